import sys

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import pytest

import netblocks
from netblocks import plot
from tests.graphs import BOWTIE, LOLLIPOP


def shaded_nodes(ax, pos):
    """For each shaded patch, the nodes that lie on it."""
    return [
        {node for node, point in pos.items() if patch.get_path().contains_point(point)}
        for patch in ax.patches
    ]


def test_blocks_are_shaded_and_cut_vertices_marked(ax):
    pos = {1: (0, 0), 2: (0, 2), 3: (1, 1), 4: (2, 0), 5: (2, 2)}
    assert plot.blocks(BOWTIE, pos=pos, ax=ax) is ax
    assert sorted(map(sorted, shaded_nodes(ax, pos))) == [[1, 2, 3], [3, 4, 5]]
    assert ax.patches[0].get_facecolor() != ax.patches[1].get_facecolor()
    assert ax.collections[-1].get_offsets().tolist() == [[1, 1]]


def test_the_shade_spares_a_stranger_inside_a_block(ax):
    pos = {1: (1, 0.7), 2: (0, 0), 3: (2, 0), 4: (1, 2)}
    plot.blocks(LOLLIPOP, pos=pos, ax=ax)
    assert shaded_nodes(ax, pos) == [{2, 3, 4}]


def test_overlapping_transmission_blocks_each_show(ax):
    graph = nx.DiGraph([(1, 2), (1, 3), (2, 3), (1, 4), (2, 4)])
    pos = {1: (0, 1), 2: (0, -1), 3: (-2, 0), 4: (2, 0)}
    plot.blocks(graph, pos=pos, ax=ax)
    assert sorted(map(sorted, shaded_nodes(ax, pos))) == [[1, 2, 3], [1, 2, 3, 4], [1, 2, 4]]
    assert len({patch.get_path().vertices[:, 1].max() for patch in ax.patches}) == 3


def test_labels_are_not_formulas(ax):
    labels = ["a_b$", r"$\oops$", (1, 2)]
    plot.blocks(nx.path_graph(labels), ax=ax)
    assert {text.get_text() for text in ax.texts} == set(map(str, labels))


@pytest.mark.parametrize("draw", [plot.blocks, plot.block_cut_tree])
@pytest.mark.parametrize("size", [0, 1, 2, 3])
def test_tiny_networks(ax, draw, size):
    graph = nx.path_graph(size)
    graph.add_nodes_from(["alone"] * (size == 3))
    assert np.isfinite(draw(graph, ax=ax).get_xlim()).all()


def test_a_large_network_is_summarised(ax):
    plot.blocks(nx.windmill_graph(300, 3), ax=ax)
    assert ax.collections[-1].get_offsets().tolist() == [[3, 300]]


def test_probabilities_colour_the_nodes(ax):
    solution = netblocks.solve(LOLLIPOP, netblocks.SIR(1, 1), times=[0, 0.1 * 3, 2], infected=[1])
    plot.probabilities(LOLLIPOP, solution, ax=ax)
    assert ax.collections[-1].get_array().tolist() == (1 - solution["S"][2]).tolist()
    plot.probabilities(LOLLIPOP, solution, time=0.3, compartment="I", ax=ax)
    assert ax.collections[-1].get_array().tolist() == solution["I"][1].tolist()
    with pytest.raises(netblocks.InputError, match="no time 1"):
        plot.probabilities(LOLLIPOP, solution, time=1, ax=ax)
    with pytest.raises(netblocks.InputError, match="this network"):
        plot.probabilities(BOWTIE, solution, ax=ax)


def test_many_probabilities_make_a_histogram(ax):
    star = nx.star_graph(600)
    solution = netblocks.solve(star, netblocks.SIR(1, 1), times=[0], rho=0.25)
    plot.probabilities(star, solution, ax=ax)
    assert sum(bar.get_height() for bar in ax.patches) == 601


def test_every_node_needs_a_position(ax):
    with pytest.raises(netblocks.InputError, match="node 2"):
        plot.blocks(LOLLIPOP, pos={1: (0, 0)}, ax=ax)


def test_axes_are_made_if_none_are_given():
    ax = plot.blocks(LOLLIPOP)
    assert ax is plt.gca()
    plt.close(ax.figure)


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.pyplot", None)
    with pytest.raises(netblocks.NetblocksError, match="extra 'plot'"):
        plot.blocks(LOLLIPOP)


def test_blocks_that_touch_never_share_a_colour(ax):
    plot.blocks(nx.windmill_graph(15, 3), ax=ax)
    assert len({patch.get_facecolor() for patch in ax.patches}) == 15


def test_a_second_call_replaces_the_first_and_keeps_one_colour_bar(ax):
    solution = netblocks.solve_master(LOLLIPOP, netblocks.SIR(1, 1), times=[1, 9], infected=[1])
    plot.probabilities(LOLLIPOP, solution, ax=ax)
    plot.transmissions(solution, ax=ax)
    ax.clear()
    for time in (9, 1):
        plot.probabilities(LOLLIPOP, solution, time=time, compartment="I", ax=ax)
    _, bar = ax.figure.axes
    assert (len(ax.collections), len(ax.texts)) == (2, 4)
    assert bar.get_ylabel() == "probability of I at t = 1"
    assert bar.get_ylim() == (0, solution["I"][0].max())


def test_probabilities_of_a_model_without_susceptibles(ax):
    rumour = netblocks.ReactionModel({"U + T -> T + T": 1})
    solution = netblocks.solve_master(LOLLIPOP, rumour, times=[0], initial={1: "T"})
    dots = plot.probabilities(LOLLIPOP, solution, ax=ax).collections[-1]
    assert dots.get_array().tolist() == [1, 0, 0, 0]
