"""Trees in which sets of nodes are joined through what they share."""

from __future__ import annotations

import textwrap
from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

import numpy as np

from netblocks.network import Graph, Network, Node, as_network
from netblocks.plot import style
from netblocks.plot.layout import Points, is_too_large, points_of, tiers
from netblocks.plot.sketch import Sketch, xy
from netblocks.plot.style import Axes, matplotlib
from netblocks.runtime.arrays import Ints
from netblocks.structure import junctions
from netblocks.structure.decomposition import decompose

_MOST_BOXES = 100
_MOST_LISTED = 6
_MOST_BESIDE, _MOST_FILL_NAMED = 30, 3
_FILL = {"color": style.VERMILION, "linestyle": "--", "linewidth": 1.4}
_SMALLEST_FONT, _LARGEST_FONT = 5, 10
_SET, _JOINT = "#BFE1F6", "#F7DFA8"  # tints of the sky blue and the orange


class _Tree(NamedTuple):
    """Each link joins the set at one position to the joint at another."""

    sets: Sequence[Collection[Node]]
    joints: Sequence[Collection[Node]]
    links: Sequence[tuple[int, int]]


def block_cut_tree(G: Graph, *, ax: Axes = None) -> Axes:
    """Each block, joined to its cut vertices.

    The boxes list their nodes where there is room; otherwise blocks are dots that grow with their
    size. A tree too large for `blocks` to draw is summarised in the same way.

    Parameters
    ----------
    G : graph
        Arrows are ignored.
    ax : matplotlib axes, optional

    Returns
    -------
    matplotlib axes

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> ax = block_cut_tree([(1, 2), (2, 3), (3, 1), (3, 4)], ax=Figure().subplots())
    >>> sorted(text.get_text() for text in ax.texts)
    ['1, 2, 3', '3', '3, 4']
    """
    network = as_network(G)
    parts = decompose(network)
    cuts = {node: k for k, node in enumerate(parts.cut_vertices)}
    links = [(b, cuts[v]) for b, block in enumerate(parts.blocks) for v in block if v in cuts]
    tree = _Tree(parts.blocks, [[node] for node in cuts], sorted(links))
    return _draw(style.axes(ax), network, tree, "block", "cut vertex")


def junction_tree(G: Graph, d: int, *, ax: Axes = None) -> Axes:
    """The cliques of `netblocks.junction_tree`, joined through their separators.

    The legend names any fill edges, and a network of up to 30 nodes is drawn beside the tree with
    those dashed. A large tree is drawn or summarised as in `block_cut_tree`.

    Parameters
    ----------
    G : graph
        Arrows are ignored.
    d : int
        The nodes of a clique lie within this distance, but for the fill edges.
    ax : matplotlib axes, optional

    Returns
    -------
    matplotlib axes

    Raises
    ------
    InputError
        If ``d`` is negative, or no whole number.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> ax = junction_tree([(1, 2), (2, 3), (3, 4), (4, 1)], 1, ax=Figure().subplots())
    >>> [text.get_text() for text in ax.get_legend().get_texts()]
    ['clique', 'separator', 'fill edge: 2-4']
    """
    network = as_network(G)
    found = junctions.junction_tree(network, d)
    links = [(clique, k) for k, pair in enumerate(found.links) for clique in pair]
    tree = _Tree(found.cliques, found.separators, links)
    ax, entries = style.axes(ax), []
    if fill := found.fill_edges:
        entries.append((matplotlib("lines").Line2D([], [], **_FILL), _fill_caption(fill)))
        if len(network.nodes) <= _MOST_BESIDE and (side := style.side_panel(ax)):
            _draw_fill(Sketch(network, points_of(network), side), fill)
    return _draw(ax, network, tree, "clique", "separator", entries)


def _fill_caption(fill: Sequence[tuple[Node, Node]]) -> str:
    if len(fill) > _MOST_FILL_NAMED:
        return f"{len(fill):,} fill edges"
    names = ", ".join(f"{style.caption(u)}-{style.caption(v)}" for u, v in fill)
    return f"fill edge: {names}" if len(fill) == 1 else f"fill edges: {names}"


def _draw_fill(sketch: Sketch, fill: Sequence[tuple[Node, Node]]) -> None:
    ends = sketch.network.positions([node for edge in fill for node in edge], "fill edge")
    lines = xy(sketch.points[ends.reshape(-1, 2)])
    sketch.edges()
    sketch.ax.add_collection(matplotlib("collections").LineCollection(lines, **_FILL))
    sketch.nodes(color="white")
    sketch.labels()


def _draw(
    ax: Axes,
    network: Network,
    tree: _Tree,
    set_name: str,
    joint_name: str,
    more: Sequence[Any] = (),
) -> Axes:
    sizes = np.array([len(nodes) for nodes in tree.sets], int)
    sets, joints = np.array(tree.links, int).reshape(-1, 2).T
    graph = Network.from_edges(sets, joints + len(sizes), nodes=len(sizes) + len(tree.joints))
    if is_too_large(graph):
        return style.size_summary(ax, sizes, set_name, network.summary())
    if len(graph.nodes) > _MOST_BOXES or not _boxes(ax, graph, _names(network, tree), len(sizes)):
        _dots(Sketch(graph, points_of(graph), ax), sizes)
    patch = matplotlib("patches").Patch
    names = [(_SET, set_name), (_JOINT, joint_name)]
    entries = [(patch(fc=fill, ec=style.GREY), name) for fill, name in names]
    style.legend(ax, [*entries, *more], "below")
    return ax


def _names(network: Network, tree: _Tree) -> list[str]:
    def listed(nodes: Collection[Node]) -> str:
        labels = network.labels(np.sort(network.positions([*nodes], "node")))
        return ", ".join(style.caption(v).replace(" ", "\N{NO-BREAK SPACE}") for v in labels)

    sets = [*tree.sets, *tree.joints]
    return [listed(s) if len(s) <= _MOST_LISTED else f"{len(s):,} nodes" for s in sets]


def _boxes(ax: Axes, graph: Network, names: Sequence[str], sets: int) -> bool:
    """Write out the sets in the arrangement that allows the largest font, if that is legible."""
    layouts = [(points_of(graph), 0j), _filling(ax, tiers(graph))]
    choices = [
        (_fitting_font(Sketch(graph, points, ax, margin), texts), points, margin, texts)
        for points, margin in layouts
        for texts in (_wrapped(names, width) for width in (40, 20, 10))
    ]
    size, points, margin, texts = max(choices, key=lambda choice: choice[0])
    if size < _SMALLEST_FONT:
        return False
    Sketch(graph, points, ax, margin).edges()
    for k, (point, text) in enumerate(zip(points, texts, strict=True)):
        shape, fill = ("round", _SET) if k < sets else ("square", _JOINT)
        box = {"boxstyle": f"{shape},pad=0.35", "fc": fill, "ec": style.GREY, "lw": 0.7}
        ax.text(point.real, point.imag, text, size=size, bbox=box, **style.CENTRED)
    return True


def _filling(ax: Axes, points: Points) -> tuple[Points, complex]:
    """Points on a grid, stretched to the shape of the axes, and half a cell of that grid."""
    span = np.ptp(xy(points), axis=0) if len(points) else 0
    width, height = np.array(style.inches(ax)) / (span + 1)
    return width * points.real + 1j * height * points.imag, complex(width, height) / 2


def _wrapped(names: Sequence[str], width: int) -> list[str]:
    return [textwrap.fill(n, width, break_long_words=False, break_on_hyphens=False) for n in names]


def _fitting_font(sketch: Sketch, texts: Sequence[str]) -> float:
    """The largest at which no two boxes meet, judging a letter as 0.6 by 1.3 times its size."""
    lines = [text.split("\n") for text in texts]
    widths = np.array([0.6 * max(map(len, each)) + 1.2 for each in lines])
    heights = np.array([1.3 * len(each) + 1.3 for each in lines])
    i, j = np.triu_indices(len(texts), 1)
    gaps = 2 * sketch.scale * (sketch.points[i] - sketch.points[j])
    across, up = (
        abs(gaps.real) / (widths[i] + widths[j]),
        abs(gaps.imag) / (heights[i] + heights[j]),
    )
    return float(np.maximum(across, up).min(initial=_LARGEST_FONT))


def _dots(sketch: Sketch, sizes: Ints) -> None:
    """Each set is a dot that grows with its size, which is written in it if there is room."""
    is_set = np.arange(len(sketch.points)) < len(sizes)
    diameters = sketch.diameter * np.maximum(sizes / 2, 1) ** (1 / 3)
    sketch.edges()
    sketch.nodes(~is_set, size=0.7, color=_JOINT, marker="s")
    sketch.nodes(is_set, color=_SET).set_sizes(diameters**2)
    for point, size, diameter in zip(sketch.points[is_set], sizes, diameters, strict=True):
        if diameter > 4 * len(str(size)) + 5:
            sketch.ax.text(point.real, point.imag, str(size), size=6, **style.CENTRED)
