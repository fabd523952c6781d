"""Where is the epidemic on a scale-free network, and how does it pass between communities?

This redraws figures 6 to 8 of Klimenko, Rozycki and Lu (2026), on graphs drawn afresh. A node's
colour mixes its chances of being susceptible (green), infectious (red) and recovered (blue). Its
area shows its degree, and a ring marks the seed. Time is counted in their steps.

They do not say how their communities are linked; here two edges between nodes of low degree join
each one to the first. The dendrogram is that of igraph's walktrap method, not of their own.
"""

from pathlib import Path

import networkx as nx
import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from scipy.cluster.hierarchy import dendrogram

from netblocks import SIR, Network, simulate, solve

MODEL = SIR(tau=0.005, gamma=0.003)
COLOURS = np.array([to_rgb(colour) for colour in ("#7FD6A8", "#D7191C", "#0050B0")])


def central_and_peripheral(G):
    closeness = nx.closeness_centrality(G)
    return {"central": max(G, key=closeness.get), "peripheral": min(G, key=closeness.get)}


def draw(ax, G, places, chances, seed, title):
    """``chances`` has a row for each node, and a column for each of S, I and R."""
    ax.add_collection(LineCollection(places[list(G.edges)], colors="0.8", linewidths=0.3, zorder=0))
    degrees = np.array([degree for _, degree in G.degree])
    ax.scatter(*places.T, s=3 * degrees, c=chances.round(6) @ COLOURS, linewidths=0)
    ax.scatter(*places[seed], s=260, facecolors="none", edgecolors="black")
    ax.set_title(title, size="medium")
    ax.set_axis_off()


def layout(G):
    return np.array(Network(G).to_igraph().layout_kamada_kawai().coords)


def chances_of(solution):
    return np.stack([solution[compartment] for compartment in "SIR"], axis=-1)


def one_community(size, times):
    G = nx.barabasi_albert_graph(size, 2, seed=0)
    figure, places = Figure((11, 14), layout="constrained"), layout(G)
    rows = iter(figure.subplots(4, len(times), squeeze=False))
    for place, seed in reversed(central_and_peripheral(G).items()):
        question = {"G": G, "model": MODEL, "times": times, "infected": [seed]}
        pair, run = solve(**question, closure="pair"), simulate(**question, runs=1, seed=0)
        print(f"From a {place} seed, infected:", *(f"{size - s:.1f}" for s in pair.total("S")))
        for name, solution in ("pair closure", pair), ("one run", run):
            for ax, time, chances in zip(next(rows), times, chances_of(solution), strict=True):
                draw(ax, G, places, chances, seed, f"{place} seed, {name}, step {time}")
    return figure


def composite(parts):
    """The last nodes to join a Barabási-Albert graph have low degrees."""
    G, ends = nx.disjoint_union_all(parts), np.cumsum([len(part) for part in parts]).tolist()
    G.add_edges_from((ends[0] - 2 * k - j, ends[k] - 1 - j) for k in (1, 2, 3) for j in (0, 1))
    return G


def hierarchy(G):
    clusters = Network(G).to_igraph().community_walktrap(steps=8)
    print("Sizes of four clusters:", *sorted(clusters.as_clustering(4).sizes(), reverse=True))
    sizes, linkage = [1] * len(G), []
    for first, second in clusters.merges:
        sizes.append(sizes[first] + sizes[second])
        linkage.append([first, second, sizes[-1], sizes[-1]])
    figure = Figure((10, 4), layout="constrained")
    ax = figure.add_subplot(xlabel="nodes", ylabel="nodes in the cluster")
    above_four = min(sizes[-3:])
    dendrogram(np.array(linkage, float), no_labels=True, color_threshold=above_four, ax=ax)
    return figure


def four_communities(G, first, times):
    figure, places = Figure((11, 10), layout="constrained"), layout(G)
    rows = figure.subplots(2, len(times), squeeze=False)
    for axes, (place, seed) in zip(rows, central_and_peripheral(first).items(), strict=True):
        pair = solve(G, MODEL, times=times, infected=[seed], closure="pair")
        for ax, time, chances in zip(axes, times, chances_of(pair), strict=True):
            draw(ax, G, places, chances, seed, f"{place} seed, step {time}")
    return figure


def main(small=False, folder="."):
    sizes = [40, 20, 20, 20] if small else [500, 300, 300, 300]
    parts = [nx.barabasi_albert_graph(size, 2, seed=k) for k, size in enumerate(sizes)]
    G = composite(parts)
    figures = {
        "one_community": one_community(sizes[0], [100] if small else [100, 300, 500]),
        "dendrogram": hierarchy(G),
        "four_communities": four_communities(G, parts[0], [200] if small else [200, 400, 1000]),
    }
    for name, figure in figures.items():
        figure.savefig(Path(folder, f"{name}.png"), dpi=20 if small else 110)


if __name__ == "__main__":
    main()
