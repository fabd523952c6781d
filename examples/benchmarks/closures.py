"""The closures: their errors, pair against EoN, and their cost on a million edges."""

from functools import partial
from importlib.util import find_spec

import networkx as nx
import numpy as np
from measure import TIMES, in_new_process, real_network, report, timed

import netblocks
from netblocks import SIR, Network, families

QUESTION = {"model": SIR(1, 1), "times": TIMES, "rho": 0.1}
GRAPHS = {
    "grid 10 x 10": nx.grid_2d_graph(10, 10),
    "Les Misérables": nx.les_miserables_graph(),
    "karate club": nx.karate_club_graph(),
    "triangular lattice": nx.triangular_lattice_graph(10, 20),
}


def by_pairs(graph):
    return netblocks.solve(graph, **QUESTION, closure="pair")


def errors(name, graph):
    truth = netblocks.estimate(graph, **QUESTION, stderr=0.0015, seed=1)
    for closure in "pair", "hybrid:1", "split:3000", "split":
        work = partial(netblocks.solve, graph, **QUESTION, closure=closure)
        try:
            solution, duration = timed(work, 2)
        except netblocks.SolverError:
            print(f"{name}, {closure}: fails")
            continue
        off = np.array([solution[x] - truth[x] for x in "SIR"])
        report(f"{name}, {closure}, in {duration:.2g} s: in a total", abs(off.mean(2)).max())
        report("  at a node", abs(off).max())


def against_eon():
    import EoN

    tree = nx.Graph(families.random_tree(800, seed=1).to_networkx().edges)
    solution, fast = timed(lambda: by_pairs(tree), 5)
    (_, _, infected, _), slow = timed(
        lambda: EoN.SIR_pair_based(tree, 1, 1, rho=0.1, tmax=10, tcount=len(TIMES)), 1
    )
    report("pair on a tree of 800 nodes, against EoN", slow / fast, "times as fast", at_least=200)
    report("  difference per node", abs(solution.total("I") - infected).max() / 800, at_most=1e-6)


def million_edges(closure):
    """A random graph of mean degree 4."""
    sources, targets = np.unique(
        np.sort(np.random.default_rng(1).integers(0, 500_000, (2, 10**6)), 0), axis=1
    )
    kept = sources != targets
    netblocks.solve(GRAPHS["karate club"], **QUESTION, closure=closure)
    network = Network.from_edges(sources[kept], targets[kept])
    return timed(lambda: netblocks.solve(network, **QUESTION, closure=closure), 1)[1]


def main():
    for name, graph in ({"power grid": real_network("us_power_grid.gml")} | GRAPHS).items():
        if graph is not None:
            errors(name, graph)
    if find_spec("EoN"):
        against_eon()
    else:
        print("The comparison with EoN is left out: install EoN")
    duration, peak = in_new_process(million_edges, "pair")
    report(f"pair on a million edges, in {duration:.2g} s", peak / 1e9, "GB", at_most=3)
    ratio = in_new_process(million_edges, "split")[0] / duration
    report("  split against pair", ratio, "times", at_most=3)


if __name__ == "__main__":
    main()
