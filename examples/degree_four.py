"""How well do closures of the first and second order do on networks of mean degree four?

This redraws figures 3 to 5 of Klimenko, Rozycki and Lu (2026): a tree of 1,457 nodes and three
random graphs of 500, drawn afresh. Time is counted in their steps.

The pair closure is exact on the tree. Among loops it overlooks that an epidemic from one node may
die out early, and so overshoots unless that node is a hub. The case of 25 seeds, which is not
in the paper, shows the error shrink with more seeds.
"""

from itertools import islice
from pathlib import Path

import networkx as nx
import numpy as np
from matplotlib.figure import Figure

from netblocks import SIR, plot, simulate, solve

MODEL = SIR(tau=0.005, gamma=0.003)
CLOSURES = ["pair", "direct", "mean-field"]


def cayley_tree(levels):
    """Every node but the leaves has four neighbours."""
    branch = nx.balanced_tree(3, levels - 1)
    return nx.join_trees([(branch, 0)] * 4)


def cases(small):
    """Each one's title, network and infected nodes."""
    levels, size = (2, 30) if small else (6, 500)
    yield "Tree, from its root", cayley_tree(levels), [0]
    regular = nx.random_regular_graph(4, size, seed=0)
    yield "Regular", regular, [0]
    poisson = nx.gnm_random_graph(size, 2 * size, seed=0)
    yield "Erdős-Rényi", poisson, [next(node for node, degree in poisson.degree if degree == 4)]
    scale_free = nx.barabasi_albert_graph(size, 2, seed=0)
    by_centrality = sorted(scale_free, key=nx.closeness_centrality(scale_free).get)
    yield "Barabási-Albert, peripheral seed", scale_free, by_centrality[:1]
    yield "Barabási-Albert, central seed", scale_free, by_centrality[-1:]
    yield "Regular, 25 seeds", regular, range(25)


def report(title, solutions):
    totals = np.array([solution.total("I") for solution in solutions])
    errors = abs(totals[:-1] - totals[-1]).max(axis=1)
    print(f"{title:<34}", *(f"{number:10.2f}" for number in [*totals.max(axis=1), *errors]))


def draw_degrees(ax, graphs):
    for title, G in graphs.items():
        ax.plot(sorted(degree for _, degree in G.degree), label=title)
    ax.set(xlabel="nodes, in order of degree", ylabel="degree", yscale="log")
    ax.legend(frameon=False)


def main(small=False, folder="."):
    times, labels = np.linspace(0, 2500, 101), [*CLOSURES, "simulation"]
    figure, graphs = Figure((15, 7.5), layout="constrained"), {}
    print(f"{'Number infectious':<35}{'peak':^44}{'largest error':^33}")
    print(f"{'':<34}", *(f"{label:>10}" for label in [*labels, *CLOSURES]))
    for panel, (title, G, seeds) in enumerate(islice(cases(small), 2 if small else None), 1):
        question = {"G": G, "model": MODEL, "times": times, "infected": seeds}
        solutions = [solve(**question, closure=closure) for closure in CLOSURES]
        solutions.append(simulate(**question, runs=100 if small else 10_000, seed=0))
        report(title, solutions)

        ax = figure.add_subplot(2, 4, panel, title=title)
        plot.curves(*solutions, labels=labels, compartments="I", ax=ax)
        if not nx.is_tree(G):
            graphs[title.partition(",")[0]] = G
    figure.axes[0].set(ylim=(0.5, None), yscale="log")
    draw_degrees(figure.add_subplot(2, 4, 7, title="The random graphs' degrees"), graphs)
    figure.savefig(Path(folder, "degree_four.png"), dpi=30 if small else 110)


if __name__ == "__main__":
    main()
