"""What is the smallest graph on which the best node to vaccinate is not the worst seed?

The worst seed starts the largest outbreak. The best node to vaccinate leaves the smallest one,
from a seed drawn at random among the others. Holme (2017) asked this of all graphs of up to seven
nodes, and of all rates; here tau = gamma.
"""

from pathlib import Path

import networkx as nx
from matplotlib.figure import Figure

from netblocks import SIR, influence, plot

MODEL = SIR(tau=1, gamma=1)


def extremes(values, best):
    """All the nodes that tie."""
    return {node for node, value in values.items() if abs(value - best(values.values())) < 1e-6}


def first_disagreement(graphs):
    for graph in graphs:
        alone, drawn = influence(graph, MODEL), influence(graph, MODEL, seeds=1)
        if not extremes(alone.seeded, max) & extremes(drawn.vaccinated, min):
            return graph, alone, drawn
    raise ValueError("the two agree on all these graphs")


def main(small=False, folder="."):
    atlas = nx.graph_atlas_g()  # by their nodes, and then by their edges
    graph, alone, drawn = first_disagreement(g for g in atlas if len(g) > 2 and nx.is_connected(g))
    print(f"The smallest has {len(graph)} nodes and the edges: {list(graph.edges)}")
    print("The worst seeds:", *extremes(alone.seeded, max))
    print("The best to vaccinate:", *extremes(drawn.vaccinated, min))

    figure = Figure((10, 4), layout="constrained")
    for found, ax in zip([alone, drawn], figure.subplots(1, 2), strict=True):
        plot.influence(found, ax=ax)
    figure.savefig(Path(folder, "two_faces.png"), dpi=30 if small else 110)


if __name__ == "__main__":
    main()
