"""What contacts in time cost: SIR to t = 10, with random spells that fill a fifth of it."""

from functools import partial

import networkx as nx
import numpy as np
from measure import TIMES, report, timed

from netblocks import SIR, Network, families, solve

MODEL = SIR(2, 0.3)


def with_spells(G, spells=10):
    rng, ends = np.random.default_rng(0), np.repeat(list(G.edges), spells, axis=0)
    starts = rng.uniform(0, 10, len(ends))
    return Network.from_contacts(*ends.T, starts, starts + rng.exponential(2 / spells, len(ends)))


def cost(name, network):
    work = partial(solve, network, MODEL, times=TIMES, rho=0.1)
    solution, seconds = timed(work, 1)
    tight = work(rtol=1e-11, atol=1e-11)
    report(f"{name}, {len(network.contacts):,} contacts", seconds, "s")
    report("  for each contact", 1e6 * seconds / len(network.contacts), "microseconds")
    report("  largest error", max(abs(solution[x] - tight[x]).max() for x in "SIR"), at_most=1e-7)


if __name__ == "__main__":
    solve(with_spells(nx.path_graph(1000)), MODEL, times=TIMES, rho=0.1)  # compiles
    for nodes, spells in (1000, 10), (10_000, 10), (100_000, 10), (10_000, 100):
        tree = nx.random_labeled_tree(nodes, seed=1)
        cost(f"random tree of {nodes:,} nodes", with_spells(tree, spells))
    cost("tree with hubs", with_spells(nx.barabasi_albert_graph(10_000, 1, seed=1)))
    households = families.households(500, range(2, 7), seed=1).to_networkx()
    cost("households of 2 to 6 in a tree", with_spells(households))
