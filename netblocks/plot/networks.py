"""Pictures of the network itself."""

import numpy as np

from netblocks.errors import InputError
from netblocks.network import Graph, Network, as_network
from netblocks.plot import style
from netblocks.plot.layout import Positions, is_too_large, points_of
from netblocks.plot.shading import shade
from netblocks.plot.sketch import Sketch
from netblocks.plot.style import Axes, matplotlib
from netblocks.results.solution import Solution
from netblocks.runtime.arrays import Floats
from netblocks.runtime.report import excerpt
from netblocks.structure.biconnected import blocks_of
from netblocks.structure.subgraphs import Subgraphs
from netblocks.structure.transmission import maximal_sub_blocks

_SHADES = [style.SKY, style.ORANGE, style.GREEN, style.PURPLE, style.BLUE, style.VERMILION]
_MOST_SHADED_EDGES = 50_000


def blocks(G: Graph, *, pos: Positions = None, ax: Axes = None) -> Axes:
    """The network with its blocks shaded and its cut vertices marked; bridges stay bare.

    In a digraph the colours go to the transmission blocks, which may overlap, and any block that
    is not one of them is grey. ``pos`` maps each node to (x, y), as in networkx. Without it, a
    network of over 10,000 nodes, 30,000 edges or 500 edges at one node is summarised by its
    numbers of blocks of each size.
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
    shade(sketch, grey, ["#aaaaaa"], faint=True)
    tints = shade(sketch, coloured, _SHADES)
    sketch.edges()
    is_cut = np.bincount(plain.nodes, minlength=len(network.nodes)) > 1
    sketch.nodes(~is_cut, color=tints[~is_cut])
    sketch.nodes(is_cut, size=0.85, color=style.INK, marker="D")
    sketch.labels()
    patch, line = matplotlib("patches").Patch, matplotlib("lines").Line2D
    entries = [(line([], [], color=style.INK, marker="D", ls=""), "cut vertex")] * int(is_cut.any())
    name = "transmission block" if network.directed else "block"
    entries += [(patch(color=_SHADES[0], alpha=0.4), name)] * bool(len(coloured))
    entries += [(patch(color="#aaaaaa", alpha=0.25), "block")] * bool(len(grey))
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

    By default that is the last time, and the probability of any compartment but S. A
    network too large for `blocks` to draw gets a histogram of the probabilities instead.
    """
    network = as_network(G)
    values, meaning = _snapshot(network, solution, time, compartment)
    ax = style.axes(ax)
    if pos is None and is_too_large(network):
        ax.hist(values, bins=50, color=style.BLUE, log=True)
        ax.set_title(f"{network.summary()}: too many to draw")
        return style.label_axes(ax, meaning, "nodes")
    sketch = Sketch(network, points_of(network, pos), ax)
    sketch.edges()
    dots = sketch.nodes(size=1.15, c=values, cmap="viridis", vmin=0, vmax=_ceiling(values))
    sketch.labels()
    ax.figure.colorbar(dots, ax=ax, shrink=0.75).set_label(meaning, **style.VERBATIM)
    return ax


def _other_blocks(plain: Subgraphs, transmission: Subgraphs, network: Network) -> Subgraphs:
    shown = set(transmission.node_sets(network))
    is_other = np.array([nodes not in shown for nodes in plain.node_sets(network)], bool)
    return plain.select(is_other & (plain.sizes > 2))


def _snapshot(
    network: Network, solution: Solution, time: float | None, compartment: str | None
) -> tuple[Floats, str]:
    """Each node's probability, and what it is the probability of."""
    if not isinstance(solution, Solution) or tuple(solution.nodes) != network.nodes:
        raise InputError("the solution is not one for this network; give what solve returned")
    times = solution.times
    k = -1 if time is None else abs(times - time).argmin()
    if time is not None and not np.isclose(times[k], time, rtol=1e-9, atol=0):
        raise InputError(f"the solution has no time {time}; choose from {excerpt(times.tolist())}")
    if compartment is None:
        values, compartment = 1 - solution["S"][k], " or ".join(solution.compartments[1:])
    else:
        values = solution[compartment][k]
    return values, f"probability of {compartment} at t = {times[k]:g}"


def _ceiling(values: Floats) -> float:
    """The top of the colour scale: 1, unless that would leave every node dark."""
    return 1.0 if not 0 < values.max(initial=0) < 0.5 else float(values.max())
