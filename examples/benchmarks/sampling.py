"""What sampling costs: `estimate` against `simulate`, a simulated run, and a master equation."""

import os
from itertools import product

import networkx as nx
import numpy as np
from measure import TIMES, in_new_process, real_network, realisation_seconds, report, seconds, timed
from scipy.stats import lognorm

from netblocks import SIR, Network, Periods, ReedFrost, estimate, simulate, solve_master

NODES, RUNS = 100_000, 100
DAY = 86_400


def random_tree():
    children = np.arange(1, NODES)
    return np.random.default_rng(0).integers(children), children


def random_graph():
    return np.array(nx.gnm_random_graph(NODES, 5 * NODES, seed=0).edges).T


def realisations_per_run(edges, threads):
    os.environ["NUMBA_NUM_THREADS"] = str(threads)
    sources, targets = edges()

    def work():
        network = Network.from_edges(sources, targets)
        simulate(network, SIR(1, 1), times=TIMES, rho=0.1, runs=RUNS, seed=0)

    return seconds(work, repeats=2) / RUNS / realisation_seconds(sources, targets)


def network_named(name):
    if name == "karate club":
        return Network(nx.karate_club_graph())
    if name == "random graph":
        return Network.from_edges(*random_graph())
    if name == "lattice":
        return Network(nx.convert_node_labels_to_integers(nx.grid_2d_graph(200, 200)))
    return real_network(name)


def speed_up(name, model, options, threads):
    """Of the whole of `estimate`, the choice and the trial runs included.

    `simulate` is timed on the same runs, or on as many as it does in a few seconds.
    """
    os.environ["NUMBA_NUM_THREADS"] = str(threads)
    if (network := network_named(name)) is None:
        return None
    question = {"model": model, "times": TIMES, "seed": 0, **options}
    stderr = 0.01 if name == "random graph" and "rho" in options else 0.005  # or it takes a minute
    estimate(Network(network), **question, stderr=0.1)  # these two compile
    simulate(network, **question, runs=1)
    repeats = 7 if len(network.nodes) < 100 else 3 if len(network.nodes) < 10_000 else 1
    found, ours = timed(lambda: estimate(Network(network), **question, stderr=stderr), repeats)
    assert found.method == "sampled" or len(found.sampled) > len(network.nodes) / 2
    runs = min(found.runs, int(found.runs * 0.5 / ours) if "rho" in options else found.runs)
    theirs = seconds(lambda: simulate(Network(network), **question, runs=runs), repeats)
    return theirs / runs * found.runs / ours


def against_simulate():
    sir, many, grid = SIR(1, 1), {"rho": 0.1}, "us_power_grid.gml"
    one = {"infected": [0], "times": 10 * TIMES}
    large = ["karate club", grid, "internet_as20.txt", "random graph"]
    for what, name, model, options, target in [
        *(("", name, sir, many, 6) for name in large),
        (", 101 times", grid, sir, many | {"times": np.linspace(0, 10, 101)}, None),
        (", lognormal period", grid, Periods(1, lognorm(0.5)), many, None),
        (", Reed-Frost", grid, ReedFrost(0.5), many, None),
        (", one seed", grid, sir, one, 1),
        (", one seed, subcritical", "random graph", SIR(0.1, 1), one, 1),
        (", one seed, near critical", "random graph", SIR(0.115, 1), one, 1),
        (", one seed, near critical", "lattice", SIR(1.1, 1), one | {"infected": [20_100]}, 1),
    ]:
        for threads in (1, 2):
            if ratio := in_new_process(speed_up, name, model, options, threads)[0]:
                label = f"estimate, {name}{what}, {counted_threads(threads)}"
                report(label, ratio, "times as fast", at_least=target)


def cost_of_times(tau, start, threads):
    """Per run, against the same edges in contact all the time, with the same mean rate."""
    os.environ["NUMBA_NUM_THREADS"] = str(threads)
    columns = {"source": "actor1", "target": "actor2", "start": "time", "duration": "duration"}
    if (network := real_network("workplace_contacts.csv", **columns)) is None:
        return None
    times = np.linspace(0, 12 * DAY, 11)
    weights = network.contacts.mean_weights(0, times[-1])
    static = Network.from_edges(network.sources, network.targets, weights=weights)

    def per_run(network):
        question = {"model": SIR(tau, 1 / (3 * DAY)), "times": times, "seed": 0, **start}
        found, duration = timed(lambda: estimate(Network(network), **question), repeats=5)
        return duration / found.runs

    return per_run(network) / per_run(static)


def against_ignoring_times():
    for tau, start, threads in product((0.001, 0.01, 1), ({"seeds": 1}, {"rho": 0.1}), (1, 2)):
        if ratio := in_new_process(cost_of_times, tau, start, threads)[0]:
            what = f"workplace, tau {tau:g} a second, {start}, {counted_threads(threads)}"
            report(what, ratio, "times the time", at_most=10)


def counted_threads(threads):
    return "1 thread" if threads == 1 else f"{threads} threads"


def florentine():
    # A longer horizon takes more time, but no more memory.
    solve_master(nx.florentine_families_graph(), SIR(1, 1), times=TIMES / 10, rho=0.1)


def main():
    against_simulate()
    against_ignoring_times()
    for name, edges in [("tree", random_tree), ("graph of mean degree 10", random_graph)]:
        for threads in (1, 2):
            ratio, _ = in_new_process(realisations_per_run, edges, threads)
            what = f"one run, {name}, {NODES:,} nodes, {counted_threads(threads)}"
            report(what, ratio, "realisations", at_most=1)
    _, peak = in_new_process(florentine)
    report("master equation of the Florentine families, 3^15 states", peak / 1e9, "GB", at_most=4)


if __name__ == "__main__":
    main()
