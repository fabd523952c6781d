from itertools import combinations

import networkx as nx

from netblocks import junction_tree, plot
from tests.graphs import LOLLIPOP


def joined_texts(ax):
    at = {text.get_position(): text.get_text() for text in ax.texts}
    lines = ax.collections[0].get_segments()
    return sorted((at[tuple(start)], at[tuple(end)]) for start, end in lines)


def test_the_block_cut_tree(ax):
    assert plot.block_cut_tree(LOLLIPOP, ax=ax) is ax
    assert joined_texts(ax) == [("1, 2", "2"), ("2, 3, 4", "2")]


def test_a_junction_tree_shows_its_separators(ax):
    plot.junction_tree(nx.path_graph("ab$d"), 2, ax=ax)
    assert joined_texts(ax) == [("a, b, $", "b, $"), ("b, $, d", "b, $")]


def test_boxes_do_not_overlap(ax):
    ax.figure.set(size_inches=(8, 6), dpi=100)
    plot.junction_tree(nx.florentine_families_graph(), 1, ax=ax).figure.draw_without_rendering()
    boxes = [text.get_bbox_patch().get_window_extent() for text in ax.texts]
    assert len(boxes) == 23
    assert not any(one.overlaps(other) for one, other in combinations(boxes, 2))


def test_a_larger_tree_has_dots(ax):
    plot.block_cut_tree(nx.path_graph(80), ax=ax)
    assert [len(dots.get_offsets()) for dots in ax.collections[1:]] == [78, 79]


def test_a_huge_tree_is_summarised(ax):
    plot.block_cut_tree(nx.star_graph(600), ax=ax)
    assert ax.collections[-1].get_offsets().tolist() == [[2, 600]]


def test_fill_edges_are_drawn_beside_a_junction_tree(ax):
    ring = nx.cycle_graph(6)
    for _ in range(2):
        plot.junction_tree(ring, 1, ax=ax)
    _, side = ax.figure.axes
    _, dashed, dots = side.collections
    node_at = {tuple(point): node for node, point in enumerate(dots.get_offsets().tolist())}
    drawn = [tuple(node_at[tuple(end)] for end in line) for line in dashed.get_segments()]
    assert drawn == junction_tree(ring, 1).fill_edges
