"""Which few edges must go for a network to be exactly solvable, and what does their loss change?

The search is greedy, so a smaller set may exist. Fewer edges can only mean fewer infections, so
the exact answer without them is a lower bound on each node's risk in the whole network.
"""

from pathlib import Path

import networkx as nx
import numpy as np
from matplotlib.figure import Figure

from netblocks import SIR, decompose, influence, plan, plot, simulate, solve


def busiest_edge(G):
    """The edge of the largest block that lies on the most shortest paths."""
    load = nx.edge_betweenness_centrality(G.subgraph(max(decompose(G).blocks, key=len)))
    return max(load, key=load.get)


def edges_to_cut(G, max_memory):
    def fits_without(edges):
        return plan(nx.restricted_view(G, [], edges), max_memory=max_memory).feasible

    cut = []
    while not fits_without(cut):
        cut.append(busiest_edge(nx.restricted_view(G, [], cut)))
    for edge in cut.copy():  # later cuts may have made an earlier one needless
        if fits_without(set(cut) - {edge}):
            cut.remove(edge)
    return cut


def main(small=False, folder="."):
    G, budget = (nx.wheel_graph(7), "100kB") if small else (nx.karate_club_graph(), "20MB")
    cut = edges_to_cut(G, budget)
    rest = nx.restricted_view(G, [], cut)
    print(f"Cut {len(cut)} of {G.size()} edges: {cut}\n\n{plan(rest, max_memory=budget)}\n")

    question = {"model": SIR(0.3, 1), "times": np.linspace(0, 10, 51), "rho": 0.1}
    exact, whole = solve(rest, **question), simulate(G, **question, runs=20_000, seed=0)
    bound, estimate = (len(G) - each.total("S")[-1] for each in (exact, whole))
    print(f"Infected by t = 10: {bound:.3f} without them, about {estimate:.1f} with them.")
    arcs = influence(rest, question["model"], time=10, rho=question["rho"]).arcs
    derivatives = {(u, v): arcs[u, v] + arcs[v, u] for u, v in rest.edges}
    edge, slope = max(derivatives.items(), key=lambda item: item[1])
    print(f"Of those left, {edge} matters most: 1% less there prevents {slope / 100:.4g}.")

    figure = Figure((11, 4.5), layout="constrained")
    left, right = figure.subplots(1, 2)
    places = nx.kamada_kawai_layout(rest, weight=None)
    plot.blocks(rest, pos=places, ax=left).set_title("The blocks left; dashed edges are cut")
    for u, v in cut:
        left.plot(*zip(places[u], places[v], strict=True), "k--", linewidth=0.7, zorder=1)
    labels = ["exact, after the cuts", "simulated, whole network"]
    plot.curves(exact, whole, labels=labels, compartments=["I", "R"], ax=right)
    figure.savefig(Path(folder, "edges_to_cut.png"), dpi=30 if small else 110)


if __name__ == "__main__":
    main()
