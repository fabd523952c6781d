"""What do blocks, junction trees and epidemics look like?

This draws the pictures of the manual: run it in docs/images.
"""

from pathlib import Path

import networkx as nx
import numpy as np
from matplotlib.figure import Figure

import netblocks
from netblocks import plot

HOUSEHOLDS = nx.compose_all(map(nx.complete_graph, ["abc", "cd", "def", "dfg", "gh", "hij", "ek"]))
TWO_SINKS = nx.DiGraph([(1, 2), (1, 3), (2, 3), (1, 4), (3, 4), (1, 5), (3, 5), (5, 6)])
HOUSE = nx.compose_all(map(nx.cycle_graph, ["abcd", "cde", "ef"]))


def florentine(left, right):
    families = nx.florentine_families_graph()
    times = np.linspace(0, 6, 61)
    solution = netblocks.solve(families, netblocks.SIR(1, 1), times=times, infected=["Medici"])
    plot.blocks(families, ax=left)
    plot.curves(solution, ax=right).set_title("Exact SIR epidemic from the Medici", size="medium")


def blocks(left, right):
    plot.blocks(HOUSEHOLDS, ax=left)
    plot.block_cut_tree(HOUSEHOLDS, ax=right)


def transmission_blocks(ax):
    places = {1: (0, 1), 2: (-0.6, 0), 3: (0, -1), 4: (-2.2, 0), 5: (1.6, 0), 6: (3, 0)}
    plot.blocks(TWO_SINKS, pos=places, ax=ax)


def junction_tree(ax):
    plot.junction_tree(HOUSE, 1, ax=ax)


def closures(left, right):
    model, times = netblocks.SIR(1, 1), np.linspace(0, 6, 61)
    question = {"G": nx.florentine_families_graph(), "model": model, "infected": ["Medici"]}
    names = ["mean-field", "pair", "hybrid:1", "hybrid:3", "exact"]
    comparison = netblocks.compare(**question, times=times, closures=names)
    runs = netblocks.simulate(**question, times=times, runs=300, seed=1)
    solutions = [row.solution for row in comparison.rows]
    plot.curves(solutions[4], *solutions[:2], runs, compartments="I", ax=left)
    plot.error_against_cost(comparison, ax=right)


def probabilities(ax):
    solution = netblocks.solve(HOUSEHOLDS, netblocks.SIR(3, 1), times=[2], infected=["a"])
    plot.probabilities(HOUSEHOLDS, solution, ax=ax)


def transmissions(ax):
    solution = netblocks.solve_master(HOUSEHOLDS, netblocks.SIR(3, 1), times=[2], infected=["a"])
    plot.transmissions(solution, ax=ax)


def single_epidemics(left, middle, right):
    question = {"times": np.linspace(0, 14, 71), "infected": [0], "runs": 10_000, "seed": 1}
    club = netblocks.simulate(nx.karate_club_graph(), netblocks.SEIR(0.8, 2, 1), **question)
    plot.sizes(club, ax=left)
    plot.transmission_tree(club.outbreak(0), ax=middle)
    plot.runs(club, ax=right)


def outbreak(small, folder):
    club = nx.karate_club_graph()
    question = {"times": [14], "infected": [0], "runs": 1, "seed": 1}
    runs = netblocks.simulate(club, netblocks.SEIR(0.8, 2, 1), **question)
    ax = Figure((4.8, 4), layout="constrained").subplots()
    times = np.linspace(0, 8, 2 if small else 33)
    movie = plot.animate(club, runs.outbreak(0), times=times, fps=5, ax=ax)
    movie.save(Path(folder, "outbreak.gif"), dpi=30 if small else 90)


def main(small=False, folder="."):
    for draw, width in [
        (florentine, 2),
        (blocks, 2),
        (transmission_blocks, 1),
        (junction_tree, 1.8),
        (closures, 2.6),
        (probabilities, 1),
        (transmissions, 1),
        (single_epidemics, 3),
    ]:
        figure = Figure((4.8 * width, 3.6), layout="constrained")
        draw(*figure.subplots(1, int(width), squeeze=False)[0])
        figure.savefig(Path(folder, f"{draw.__name__}.png"), dpi=30 if small else 110)
    outbreak(small, folder)


if __name__ == "__main__":
    main()
