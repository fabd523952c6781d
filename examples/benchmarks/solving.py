"""The cost of an exact solve on trees and households, in simulated realisations."""

import os
from functools import partial
from typing import NamedTuple

import numpy as np
from measure import (
    TIMES,
    in_new_process,
    interruptions,
    peak_bytes,
    realisation_seconds,
    report,
    seconds,
    timed,
)

import netblocks
from netblocks import SIR, Network, families


class Cost(NamedTuple):
    seconds: float
    added: int  # bytes, to the peak of the process
    planned: int
    planned_seconds: float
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
        duration = seconds(lambda: solved(*edges), repeats)
    added = peak_bytes() - before
    planned = netblocks.plan(Network.from_edges(*edges[:2]), rho=0.1)
    return Cost(duration, added, planned.memory, planned.seconds, max(waits))


def in_realisations(family, repeats, target):
    edges = family(100_000)
    truth = solved(*edges, rtol=1e-10, atol=1e-10)
    solution, duration = timed(partial(solved, *edges), repeats)
    unit = realisation_seconds(*edges[:2], 1.0 if edges[2] is None else edges[2])
    report(f"{family.__name__}, 100,000 nodes", duration / unit, "realisations", at_most=target)
    report("  time", duration, "s")
    report("  error", max(abs(solution[x] - truth[x]).max() for x in "SIR"), at_most=1e-7)
    loose, duration = timed(partial(solved, *edges, rtol=1e-4, atol=1e-4), repeats)
    report("  with rtol = atol = 1e-4", duration / unit, "realisations")
    report("    error", max(abs(loose[x] - truth[x]).max() for x in "SIR"))


def tenfold(family, repeats, gigabytes):
    name = f"{family.__name__}, a million nodes"
    small, _ = in_new_process(cost, family, 100_000, repeats)
    large, peak = in_new_process(cost, family, 1_000_000, repeats)
    report(f"{name}: the whole process", peak / 1e9, "GB", at_most=gigabytes)
    report("  time against 100,000", large.seconds / small.seconds, "times", at_most=12)
    report("  memory against 100,000", large.added / small.added, "times", at_most=11)
    report("  planned over measured memory", large.planned / large.added, "times")
    report("  planned over measured time", large.planned_seconds / large.seconds, "times")
    report("  the longest wait for Ctrl-C", large.wait, "s", at_most=2)


def threads():
    durations = []
    for count in "12":
        os.environ["NUMBA_NUM_THREADS"] = count
        durations.append(in_new_process(cost, households, 100_000, 3)[0].seconds)
    del os.environ["NUMBA_NUM_THREADS"]
    report("households: two threads against one", np.divide(*durations), "times", at_least=1.6)


def hub():
    leaves, options = np.arange(1, 100_001), {"times": 10 * TIMES, "rho": 0.3}
    star, path = (
        seconds(lambda others=others: solved(others, leaves, None, 1.0, **options))
        for others in (0 * leaves, leaves - 1)
    )
    report("star of 100,000 leaves against a path", star / path, "times", at_most=3)


def influence_cost(time):
    def work(sources, targets, weights, gamma):
        network = Network.from_edges(sources, targets, weights=weights)
        return netblocks.influence(network, SIR(1, gamma), time=time, rho=0.1)

    work(*households(100))
    edges, before = households(100_000), peak_bytes()
    return seconds(lambda: work(*edges), 2), peak_bytes() - before


def other_questions():
    """Each against a solve of the same households."""
    plain, _ = in_new_process(cost, households, 100_000, 3)
    for time in TIMES[-1], None:
        (duration, added), _ = in_new_process(influence_cost, time)
        report(f"influence, time={time}", duration / plain.seconds, "times", at_most=6)
        report("  memory", added / plain.added, "times", at_most=3)
    edges = households(100_000)
    solution, duration = timed(lambda: solved(*edges), 2)
    pairs = list(zip(edges[0].tolist(), edges[1].tolist(), strict=True))
    report("transmissions", seconds(solution.transmissions, 1) / duration, "times")
    for label, asked in ("the first pair of neighbours", pairs[:1]), ("  all the others", pairs):
        spent = seconds(lambda own=asked: [solution.joint({u: "S", v: "I"}) for u, v in own], 1)
        report(label, spent / duration, "times")


def main():
    in_realisations(tree, 5, target=25)
    in_realisations(households, 3, target=130)
    hub()
    threads()
    other_questions()
    tenfold(tree, 3, gigabytes=1.3)
    tenfold(households, 2, gigabytes=2.5)


if __name__ == "__main__":
    main()
