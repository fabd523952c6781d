"""A picture of who infects whom."""

from __future__ import annotations

import numpy as np

from netblocks.errors import InputError
from netblocks.plot import style
from netblocks.plot.layout import Points, Positions, is_too_large, points_of
from netblocks.plot.sketch import Sketch, xy
from netblocks.plot.style import Axes, matplotlib
from netblocks.results.solution import Solution
from netblocks.results.transmissions import Transmissions, row_of
from netblocks.runtime.arrays import Floats

_FAINTEST = 0.005  # of the likeliest arc's chance


def transmissions(
    traced: Transmissions | Solution,
    *,
    time: float | None = None,
    pos: Positions = None,
    ax: Axes = None,
) -> Axes:
    """The network, with an arrow on each arc that may have carried the infection.

    An arrow is the wider and darker the likelier that is, and a node is the larger the more
    secondary cases it is expected to cause. A network too large for `blocks` to draw gets a
    histogram of the arcs' probabilities instead.

    Parameters
    ----------
    traced : Transmissions or Solution
        What ``solution.transmissions()`` returned, or that solution.
    time : float, optional
        One of its times; by default the last.
    pos : mapping, optional
        The (x, y) of each node, as in networkx.
    ax : matplotlib axes, optional

    Returns
    -------
    matplotlib axes

    Raises
    ------
    InputError
        If ``traced`` is neither of those, or has no such time.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> from netblocks import SIR, solve_master
    >>> path = solve_master([(1, 2), (2, 3)], SIR(1, 1), times=[50], infected=[1])
    >>> transmissions(path, ax=Figure().subplots()).get_title()
    'Who has infected whom by t = 50'
    """
    if isinstance(traced, Solution):
        traced = traced.transmissions()
    if not isinstance(traced, Transmissions):
        raise InputError(f"traced is a {type(traced).__name__}; give solution.transmissions()")
    network, row = traced.network, row_of(traced.times, time)
    chances, ax = traced.probabilities[row], style.axes(ax)
    if pos is None and is_too_large(network):
        ax.hist(chances, bins=50, color=style.BLUE, log=True)
        ax.set_title(f"{network.summary()}: too many to draw")
        return style.label_axes(
            ax, f"probability of infection by t = {traced.times[row]:g}", "arcs"
        )
    with style.replacing(ax):
        arrows = _draw(Sketch(network, points_of(network, pos), ax), chances)
    ax.set_title(f"Who has infected whom by t = {traced.times[row]:g}", size="medium")
    style.colour_bar(ax, arrows, "probability")
    return ax


def _draw(sketch: Sketch, chances: Floats) -> object:
    """Returns the arrows, for the colour bar."""
    network = sketch.network
    lines = xy(sketch.points[np.column_stack([network.sources, network.targets])])
    sketch.ax.add_collection(matplotlib("collections").LineCollection(lines, colors="#ccc", lw=0.5))
    cases = np.bincount(network.tails, chances, len(network.nodes))
    sizes = np.sqrt(0.3 + 2 * cases / (cases.max(initial=0) or 1))
    arrows = _arrows(sketch, chances, sizes)
    sketch.nodes(color="white").set_sizes((sizes * sketch.diameter) ** 2)
    sketch.labels()
    return arrows


def _arrows(sketch: Sketch, chances: Floats, sizes: Floats) -> object:
    """From rim to rim, with the likeliest on top."""
    highest = chances.max(initial=0) or 1.0
    arcs = np.argsort(chances, kind="stable")
    arcs = arcs[chances[arcs] > _FAINTEST * highest]
    tails, heads = sketch.network.tails[arcs], sketch.network.heads[arcs]
    diameter, steps = sketch.diameter / sketch.scale, sketch.points[heads] - sketch.points[tails]
    widths = diameter * (0.04 + 0.36 * chances[arcs] / highest)
    outlines = _half_arrows(np.abs(steps), diameter / 2 * sizes[heads], widths, diameter)
    placed = sketch.points[tails, None] + outlines * np.exp(1j * np.angle(steps))[:, None]
    shades = matplotlib("cm").YlOrRd(np.linspace(0.25, 1, 64))
    arrows = matplotlib("collections").PolyCollection(
        xy(placed), array=chances[arcs], cmap=matplotlib("colors").ListedColormap(shades), lw=0
    )
    arrows.set(clim=(0, highest), zorder=2.5)
    return sketch.ax.add_collection(arrows)


def _half_arrows(lengths: Floats, rims: Floats, widths: Floats, diameter: float) -> Points:
    """From 0 along the real axis and to the right of it, so that opposite arcs lie side by side."""
    tips = np.maximum(lengths - rims, lengths / 2)
    necks = tips - np.minimum(0.6 * diameter + 2 * widths, tips / 2)
    barbs = 0.2 * diameter + 1.6 * widths
    corners = [0 * tips, tips, necks - 1j * barbs, necks - 1j * widths, -1j * widths]
    return np.column_stack(corners) - 0.04j * diameter
