"""Pictures of the network itself."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from netblocks.errors import InputError
from netblocks.network import Graph, Network, Node, as_network
from netblocks.plot import style
from netblocks.plot.layout import Positions, is_too_large, points_of
from netblocks.plot.shading import shade
from netblocks.plot.sketch import Sketch
from netblocks.plot.style import Axes, matplotlib
from netblocks.results.influence import Influence
from netblocks.results.solution import Solution
from netblocks.results.transmissions import row_of
from netblocks.runtime.arrays import Floats
from netblocks.runtime.report import excerpt
from netblocks.structure.biconnected import blocks_of
from netblocks.structure.subgraphs import Subgraphs
from netblocks.structure.transmission import maximal_sub_blocks

_SHADES = [style.SKY, style.ORANGE, style.GREEN, style.PURPLE, style.BLUE, style.VERMILION]
_GREY = "#aaaaaa"
_MOST_SHADED_EDGES = 50_000

_MEANINGS = {
    "prevented": "infections prevented if the node is immune",
    "vaccinated": "infections if the node is immune",
    "seeded": "infections if the node is a seed",
}


def blocks(G: Graph, *, pos: Positions = None, ax: Axes = None) -> Axes:
    """The network with its blocks shaded and its cut vertices marked; bridges stay bare.

    In a digraph the colours go to the transmission blocks, which may overlap, and any block that
    is not one of them is grey. Blocks that touch differ in colour.

    Parameters
    ----------
    G : graph
    pos : mapping, optional
        The (x, y) of each node, as in networkx. Without it, a network of over 10,000 nodes, 30,000
        edges or 500 edges at one node is summarised by its numbers of blocks of each size.
    ax : matplotlib axes, optional

    Returns
    -------
    matplotlib axes

    Raises
    ------
    InputError
        If ``pos`` lacks a node.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> ax = blocks([(1, 2), (2, 3), (3, 1), (3, 4)], ax=Figure().subplots())
    >>> [text.get_text() for text in ax.get_legend().get_texts()]
    ['cut vertex', 'block']
    """
    network, ax = as_network(G), style.axes(ax)
    plain = blocks_of(network)
    if pos is None and is_too_large(network):
        return style.size_summary(ax, plain.sizes, "block", network.summary())
    coloured = maximal_sub_blocks(network)
    if network.directed and len(coloured.owner) > _MOST_SHADED_EDGES:
        return style.size_summary(ax, coloured.sizes, "transmission block", network.summary())
    sketch = Sketch(network, points_of(network, pos), ax)
    grey = _other_blocks(plain, coloured, network)
    shade(sketch, grey, [_GREY], faint=True)
    tints = shade(sketch, coloured, _SHADES)
    sketch.edges()
    is_cut = np.bincount(plain.nodes, minlength=len(network.nodes)) > 1
    sketch.nodes(~is_cut, color=tints[~is_cut])
    sketch.nodes(is_cut, size=0.85, color=style.INK, marker="D")
    sketch.labels()
    patch, line, entries = matplotlib("patches").Patch, matplotlib("lines").Line2D, []
    if is_cut.any():
        entries.append((line([], [], color=style.INK, marker="D", ls=""), "cut vertex"))
    if len(coloured):
        name = "transmission block" if network.directed else "block"
        entries.append((patch(color=_SHADES[0], alpha=0.4), name))
    if len(grey):
        entries.append((patch(color=_GREY, alpha=0.25), "block"))
    style.legend(ax, entries, "below")
    return ax


def probabilities(
    G: Graph,
    solution: Solution,
    *,
    time: float | None = None,
    compartment: str | None = None,
    pos: Positions = None,
    ax: Axes = None,
) -> Axes:
    """The network, coloured by each node's probability at one of the solution's times.

    A network too large for `blocks` to draw gets a histogram of the probabilities instead. A
    second call on the same axes replaces the first.

    Parameters
    ----------
    G : graph
        The network that was solved.
    solution : Solution
    time : float, optional
        By default the last.
    compartment : str, optional
        By default any but S, or in a model without S any but the first.
    pos : mapping, optional
        The (x, y) of each node, as in networkx.
    ax : matplotlib axes, optional

    Returns
    -------
    matplotlib axes

    Raises
    ------
    InputError
        If the solution is for another network, or lacks the time or the compartment.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> from netblocks import SI, solve_master
    >>> solution = solve_master([(1, 2)], SI(1), times=[1], infected=[1])
    >>> probabilities([(1, 2)], solution, ax=Figure().subplots()).figure.axes[1].get_ylabel()
    'probability of I or R at t = 1'
    """
    network = as_network(G)
    if not isinstance(solution, Solution):
        raise InputError(f"solution is a {type(solution).__name__}; give what solve returned")
    check_nodes(network, solution.nodes)
    row = row_of(solution.times, time)
    values, meaning = node_values(solution, row, compartment)
    meaning = f"{meaning} at t = {solution.times[row]:g}"
    return _coloured(network, values, meaning, ceiling(values), pos, style.axes(ax))


def influence(
    found: Influence, *, column: str | None = None, pos: Positions = None, ax: Axes = None
) -> Axes:
    """The network, coloured by what vaccinating or seeding each node would do.

    A network too large for `blocks` to draw gets a histogram instead.

    Parameters
    ----------
    found : Influence
        What `netblocks.influence` returned.
    column : {"prevented", "vaccinated", "seeded"}, optional
        By default the infections that are prevented; or if there are none, ``"seeded"``.
    pos : mapping, optional
        The (x, y) of each node, as in networkx.
    ax : matplotlib axes, optional

    Returns
    -------
    matplotlib axes

    Raises
    ------
    InputError
        If ``found`` is something else, or there is no such column.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> import netblocks
    >>> found = netblocks.influence([(1, 2), (2, 3)], netblocks.SIR(1, 1))
    >>> influence(found, ax=Figure().subplots()).figure.axes[1].get_ylabel()
    'infections if the node is a seed'
    """
    if not isinstance(found, Influence):
        raise InputError(f"found is a {type(found).__name__}; give what influence returned")
    column = found.leading if column is None else column
    if column not in _MEANINGS:
        raise InputError(f"column is {column!r}; choose from {excerpt(list(_MEANINGS))}")
    values = found.columns()[column]
    top = float(values.max(initial=0)) or 1.0
    return _coloured(found.network, values, _MEANINGS[column], top, pos, style.axes(ax))


def _coloured(
    network: Network, values: Floats, meaning: str, top: float, pos: Positions, ax: Axes
) -> Axes:
    if pos is None and is_too_large(network):
        ax.hist(values, bins=50, color=style.BLUE, log=True)
        ax.set_title(f"{network.summary()}: too many to draw")
        return style.label_axes(ax, meaning, "nodes")
    with style.replacing(ax):
        sketch = Sketch(network, points_of(network, pos), ax)
        sketch.edges()
        dots = sketch.nodes(size=1.15, c=values, cmap="viridis", vmin=0, vmax=top)
        sketch.labels()
    style.colour_bar(ax, dots, meaning)
    return ax


def _other_blocks(plain: Subgraphs, transmission: Subgraphs, network: Network) -> Subgraphs:
    shown = set(transmission.node_sets(network))
    is_other = np.array([nodes not in shown for nodes in plain.node_sets(network)], bool)
    return plain.select(is_other & (plain.sizes > 2))


def check_nodes(network: Network, nodes: Sequence[Node]) -> None:
    """Labels are also compared as text, which is how a solution may have been saved."""
    if tuple(nodes) != network.nodes and tuple(nodes) != tuple(map(str, network.nodes)):
        raise InputError(
            "the result is not one for this network, whose nodes differ or come in another order; "
            "give the network that was solved"
        )


def node_values(
    solution: Solution, rows: int | list[int], compartment: str | None
) -> tuple[Floats, str]:
    """Each node's probability at some times, and what it is the probability of."""
    if compartment is not None:
        return solution[compartment][rows], f"probability of {compartment}"
    healthy = "S" if "S" in solution.compartments else solution.compartments[0]
    others = " or ".join(name for name in solution.compartments if name != healthy)
    return 1 - solution[healthy][rows], f"probability of {others}"


def ceiling(values: Floats) -> float:
    """The top of the colour scale: 1, unless that would leave every node dark."""
    return 1.0 if not 0 < values.max(initial=0) < 0.5 else float(values.max())
