"""The cost of an exact solve on trees and households, in simulated realisations."""

import os
from functools import partial
from typing import NamedTuple

import numpy as np
from measure import (
    SIX_DIGITS,
    TIMES,
    in_new_process,
    interruptions,
    peak_bytes,
    realisation_seconds,
    report,
    seconds,
    timed,
)
from netblocks.solver.assembly import assembled

import netblocks
from netblocks import SIR, Network, families
from netblocks.epidemic.outbreak import outbreak_of
from netblocks.planning.closures import EXACT
from netblocks.planning.scheme import Scheme
from netblocks.runtime.memory import memory_budget


class Cost(NamedTuple):
    seconds: float
    added: int  # bytes, to the peak of the process
    planned: int
    wait: float


def tree(nodes):
    network = families.random_tree(nodes, seed=1)
    return network.sources, network.targets, None, 1.0


def households(nodes):
    """Of 2 to 6, with every rate drawn from 0.5 to 1.5."""
    network, rng = families.households(nodes // 4, range(2, 7), seed=1), np.random.default_rng(1)
    gamma = dict(enumerate(rng.uniform(0.5, 1.5, len(network.nodes)).tolist()))
    return network.sources, network.targets, rng.uniform(0.5, 1.5, len(network.sources)), gamma


def solved(sources, targets, weights, gamma, times=TIMES, rho=0.1, **options):
    network = Network.from_edges(sources, targets, weights=weights)
    return netblocks.solve(network, SIR(1, gamma), times=times, rho=rho, **options)


def cost(family, nodes, repeats):
    solved(*family(100))
    edges, before = family(nodes), peak_bytes()
    with interruptions() as waits:
        duration = seconds(lambda: solved(*edges, **SIX_DIGITS), repeats)
    added = peak_bytes() - before
    return Cost(duration, added, netblocks.plan(Network.from_edges(*edges[:2])).memory, max(waits))


def in_realisations(family, repeats, targets):
    name, edges = f"{family.__name__}, 100,000 nodes", family(100_000)
    truth = solved(*edges, rtol=1e-10, atol=1e-10)
    cases = [(name, SIX_DIGITS, 1e-6), (f"{name}, default tolerances", {}, 1e-7)]
    for (label, options, error), target in zip(cases, targets, strict=True):
        solution, duration = timed(partial(solved, *edges, **options), repeats)
        unit = realisation_seconds(*edges[:2], 1.0 if edges[2] is None else edges[2])
        report(label, duration / unit, "realisations", at_most=target)
        report("  time", duration, "s")
        report("  error", max(abs(solution[x] - truth[x]).max() for x in "SIR"), at_most=error)


def tenfold(family, repeats, gigabytes):
    name = f"{family.__name__}, a million nodes"
    small, _ = in_new_process(cost, family, 100_000, repeats)
    large, peak = in_new_process(cost, family, 1_000_000, 1)
    report(f"{name}: the whole process", peak / 1e9, "GB", at_most=gigabytes)
    report("  time against 100,000", large.seconds / small.seconds, "times", at_most=15)
    report("  memory against 100,000", large.added / small.added, "times", at_most=11)
    report("  planned over measured memory", large.planned / large.added, "times")
    report("  the longest wait for Ctrl-C", large.wait, "s", at_most=2)


def threads():
    durations = []
    for count in "12":
        os.environ["NUMBA_NUM_THREADS"] = count
        durations.append(in_new_process(cost, households, 100_000, 1)[0].seconds)
    del os.environ["NUMBA_NUM_THREADS"]
    report("households: two threads against one", np.divide(*durations), "times", at_least=1.6)


def hub():
    leaves, options = np.arange(1, 100_001), {"times": 10 * TIMES, "rho": 0.3}
    star, path = (
        seconds(lambda others=others: solved(others, leaves, None, 1.0, **options))
        for others in (0 * leaves, leaves - 1)
    )
    report("star of 100,000 leaves against a path", star / path, "times", at_most=3)


def bandwidth(family, nodes):
    """The least traffic of one right-hand side, beside a copy that moves as many bytes."""
    sources, targets, weights, gamma = family(nodes)
    network = Network.from_edges(sources, targets, weights=weights)
    outbreak = outbreak_of(network, SIR(1, gamma), TIMES, None, 0.1, None, None)
    system = assembled(Scheme(outbreak, EXACT, None, memory_budget()), floor=0.0)
    x = system.load(outbreak)
    dx = np.empty_like(x)
    # The state and the rates are read and the derivative written; each signal goes out and back.
    moved = 2 * x.nbytes + outbreak.rates.arcs.nbytes + 5 * system.escape.nbytes
    speed = moved / seconds(lambda: system.derivative(0.0, x, dx), 10)
    source, copy = np.ones((2, moved // 16))
    limit = moved / seconds(lambda: np.copyto(copy, source), 10)
    report(f"{family.__name__}: the right-hand side moves", speed / 1e9, "GB/s")
    report("  a plain copy moves", limit / 1e9, "GB/s")


def main():
    in_realisations(tree, 5, targets=[60, 300])
    in_realisations(households, 1, targets=[600, None])
    hub()
    bandwidth(tree, 1_000_000)
    bandwidth(households, 100_000)
    threads()
    tenfold(tree, 3, gigabytes=1.5)
    tenfold(households, 1, gigabytes=8)


if __name__ == "__main__":
    main()
