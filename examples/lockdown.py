"""When does a lockdown end in a second wave, on a network of four weakly linked communities?

The top row follows figure 9 of Klimenko, Rozycki and Lu (2026). They do not say how their
communities are linked; here two edges between nodes of low degree join each one to the first.

Under the pair closure a trace of infection always takes hold in a new community, which gives a
plateau or a late wave. The simulated mean has a second peak only if the lockdown is lifted, and
then a far lower one.

The bottom row has rates by edge and time: a lockdown that cuts only the links between the
communities, and is then lifted. Nothing crosses while it lasts, but the first wave runs its course.
"""

import math
from itertools import product
from pathlib import Path

import networkx as nx
import numpy as np
from matplotlib.figure import Figure
from scipy.signal import find_peaks

from netblocks import SIR, Network, Schedule, plot, simulate, solve

GAMMA = 0.0035
TAU, BEGIN, END = 0.005, 333, 1000
ALWAYS = [(0, math.inf)]
# The rate of transmission, and when the links between communities are open.
LOCKDOWNS = {
    "Lockdown kept": (Schedule(times=[0, BEGIN], rates=[TAU, TAU / 5]), ALWAYS),
    "Lockdown lifted": (Schedule(times=[0, BEGIN, END], rates=[TAU, TAU / 5, TAU]), ALWAYS),
    "Links cut": (TAU, [(0, BEGIN), (END, math.inf)]),
}


def communities(sizes):
    """Barabási-Albert graphs. Node (k, j) is the j-th last to have joined community k."""
    G = nx.Graph()
    for k, size in enumerate(sizes):
        part = nx.barabasi_albert_graph(size, 2, seed=k)
        G.add_edges_from(((k, size - u), (k, size - v)) for u, v in part.edges)
    G.add_edges_from(((0, 2 * k + j), (k, 1 + j)) for k in range(1, len(sizes)) for j in (0, 1))
    return G


def with_spells(G, of_links):
    """Edges within a community always transmit, and links between two only in their spells."""
    number = {node: k for k, node in enumerate(G)}
    contacts = [
        (number[u], number[v], *spell)
        for u, v in G.edges
        for spell in (ALWAYS if u[0] == v[0] else of_links)
    ]
    return Network.from_contacts(*zip(*contacts, strict=True))


def peaks(solution):
    total = solution.total("I")
    found = find_peaks(total, prominence=1)[0]
    return " and ".join(f"{total[k]:.0f} at step {solution.times[k]:.0f}" for k in found)


def crossings(runs, community):
    """The mean number of infections between communities before, during and after the lockdown."""
    found = runs.transmissions()
    total = sum(found[u, v] for u, v in found.arcs if community[u] != community[v])
    return np.diff(total[np.searchsorted(runs.times, [0, BEGIN, END, runs.times[-1]])])


def main(small=False, folder="."):
    G = communities([20, 10, 10, 10] if small else [500, 300, 300, 300])
    times = np.union1d(np.linspace(0, 4500, 226), [BEGIN, END])
    nodes, community = list(G), np.array([community for community, _ in G])
    seeds = {"central": max((node for node in G if node[0] == 0), key=G.degree)}
    if not small:
        seeds["peripheral"] = 0, 1

    figure = Figure((11, 11), layout="constrained")
    figure.suptitle("Shaded: the three other communities, under the pair closure")
    for panel, (lockdown, place) in enumerate(product(LOCKDOWNS, seeds), 1):
        (tau, spells), title = LOCKDOWNS[lockdown], f"{lockdown}, {place} seed"
        question = {"G": with_spells(G, spells), "model": SIR(tau, GAMMA), "times": times}
        question["infected"] = [nodes.index(seeds[place])]
        pair = solve(**question, closure="pair")
        runs = simulate(**question, runs=100 if small else 10_000, seed=0)
        print(f"{title}\n  pair peaks: {peaks(pair)}\n  simulated peaks: {peaks(runs)}")
        before, during, after = crossings(runs, community)
        print(f"  crossings: {before:.2f} before, {during:.2f} during, {after:.2f} after")

        ax = figure.add_subplot(len(LOCKDOWNS), len(seeds), panel, title=title)
        plot.curves(pair, runs, labels=["pair", "simulation"], compartments="I", ax=ax)
        ax.fill_between(times, pair["I"][:, community > 0].sum(axis=1), alpha=0.2)
        for jump in [BEGIN] if lockdown == "Lockdown kept" else [BEGIN, END]:
            ax.axvline(jump, color="grey", linewidth=1)
    figure.savefig(Path(folder, "lockdown.png"), dpi=30 if small else 110)


if __name__ == "__main__":
    main()
