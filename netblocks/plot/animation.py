"""An epidemic on its network, frame by frame."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from math import inf
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from netblocks.epidemic.values import checked_times
from netblocks.errors import InputError, TooLargeError
from netblocks.network import Graph, Network, as_network
from netblocks.plot import style
from netblocks.plot.layout import Positions, is_too_large, points_of
from netblocks.plot.networks import ceiling, check_nodes, node_values
from netblocks.plot.sketch import Sketch, xy
from netblocks.plot.style import Axes, matplotlib
from netblocks.results.realisation import Realisation
from netblocks.results.solution import Solution
from netblocks.results.transmissions import row_of
from netblocks.runtime.arrays import Floats

Painter = Callable[[float], None]
"""Redraws what changes, for one time."""

_MOST_FRAMES, _FRAMES_OF_A_RUN = 100, 50


def animate(
    G: Graph,
    epidemic: Solution | Realisation,
    *,
    times: ArrayLike | None = None,
    compartment: str | None = None,
    fps: float = 10,
    pos: Positions = None,
    ax: Axes = None,
) -> Any:
    """A solution or one outbreak, as it runs on the network.

    A solution is coloured as by `probabilities`, on one scale throughout. In an outbreak each
    node has the colour of its compartment, and the edges that carried the infection turn dark.

    Parameters
    ----------
    G : graph
        The network on which the epidemic ran.
    epidemic : Solution or Realisation
        Any solution, or what ``simulate(...).outbreak(k)`` returned.
    times : array_like, optional
        The time of each frame. For a solution they are among its own: by default all, or 100
        spread over them. An outbreak has by default 50, from 0 to its last change.
    compartment : str, optional
        For a solution, the one whose probability is shown; by default as in `probabilities`.
    fps : float, optional
        Frames a second.
    pos : mapping, optional
        The (x, y) of each node, as in networkx.
    ax : matplotlib axes, optional

    Returns
    -------
    matplotlib.animation.FuncAnimation
        It plays in a notebook, and ``save("epidemic.gif")`` needs no other program.

    Raises
    ------
    InputError
        If the epidemic is not one on this network, or lacks a time or the compartment.
    TooLargeError
        If the network is too large for `blocks` to draw, and ``pos`` is not given.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> from netblocks import SIR, solve_master
    >>> path = [(1, 2), (2, 3)]
    >>> solution = solve_master(path, SIR(1, 1), times=[0, 1, 2], infected=[1])
    >>> animate(path, solution, ax=Figure().subplots()).to_jshtml().count("image/png")
    3
    """
    network = as_network(G)
    if not isinstance(epidemic, Solution | Realisation):
        raise InputError("animate takes a solution, or one run such as simulate(...).outbreak(0)")
    if not isinstance(fps, Real) or not 0 < fps < inf:
        raise InputError(f"fps is {fps!r}; give a positive number of frames a second")
    if isinstance(epidemic, Realisation) and compartment is not None:
        raise InputError("an outbreak shows every compartment; leave out compartment")
    check_nodes(network, epidemic.nodes)
    if pos is None and is_too_large(network):
        raise TooLargeError(f"{network.summary()} are too many to lay out; give pos")
    frames = _frames(epidemic, times)
    sketch = Sketch(network, points_of(network, pos), style.axes(ax))
    sketch.edges()
    if isinstance(epidemic, Solution):
        paint = _solution_painter(sketch, epidemic, frames, compartment)
    else:
        paint = _outbreak_painter(sketch, epidemic)
    sketch.labels()
    return _played(sketch.ax, paint, frames, fps)


def _frames(epidemic: Solution | Realisation, times: ArrayLike | None) -> Floats:
    own = epidemic.times
    if times is not None:
        if (frames := checked_times(times))[-1] > own[-1] * (1 + 1e-9):
            raise InputError(f"times reach {frames[-1]:g}; give none after {own[-1]:g}, the last")
        return frames
    if isinstance(epidemic, Solution):
        return own[np.unique(np.linspace(0, len(own) - 1, _MOST_FRAMES).round().astype(int))]
    last = max((change.time for change in epidemic.changes), default=0)
    return np.linspace(0, last or own[-1], _FRAMES_OF_A_RUN)


def _solution_painter(
    sketch: Sketch, solution: Solution, frames: Floats, compartment: str | None
) -> Painter:
    rows = [row_of(solution.times, time) for time in frames]
    values, meaning = node_values(solution, rows, compartment)
    dots = sketch.nodes(size=1.15, c=values[0], cmap="viridis", vmin=0, vmax=ceiling(values))
    style.colour_bar(sketch.ax, dots, meaning)
    return lambda time: dots.set_array(values[np.searchsorted(frames, time)])


def _outbreak_painter(sketch: Sketch, outbreak: Realisation) -> Painter:
    network, colours = sketch.network, style.colours_of(outbreak.compartments)
    palette = matplotlib("colors").to_rgba_array(list(colours.values()))
    changed = network.positions([change.node for change in outbreak.changes], "outbreak")
    entered = [outbreak.compartments.index(change.compartment) for change in outbreak.changes]
    moments = [change.time for change in outbreak.changes]
    passed, ends = _infections(network, outbreak)
    lines = matplotlib("collections").LineCollection([], colors=style.INK, zorder=2.5)
    sketch.ax.add_collection(lines).set_linewidth(np.clip(sketch.diameter / 5, 0.6, 2.5))
    dots = sketch.nodes(size=1.15)
    key = matplotlib("lines").Line2D
    entries = [(key([], [], color=c, marker="o", ls=""), name) for name, c in colours.items()]
    style.legend(sketch.ax, [*entries, (key([], [], color=style.INK, lw=2), "infection")], "below")

    def paint(time: float) -> None:
        states, done = np.zeros(len(network.nodes), int), np.searchsorted(moments, time, "right")
        for node, state in zip(changed[:done], entered, strict=False):
            states[node] = state
        dots.set_facecolor(palette[states])
        lines.set_segments(xy(sketch.points[ends[passed <= time]]))

    return paint


def _infections(network: Network, outbreak: Realisation) -> tuple[Floats, Any]:
    """When each change by contact happened, and the positions of its two nodes."""
    caused = [change for change in outbreak.changes if change.infector is not None]
    ends = [node for change in caused for node in (change.infector, change.node)]
    times = np.array([change.time for change in caused])
    return times, network.positions(ends, "outbreak").reshape(-1, 2)


def _played(ax: Axes, paint: Painter, frames: Floats, fps: float) -> Any:
    def draw(time: float) -> None:
        paint(time)
        ax.set_title(f"t = {time:.4g}", loc="left", size="medium")

    draw(frames[0])
    return _animation_type()(ax.figure.figure, draw, frames.tolist(), interval=1000 / fps)


@cache
def _animation_type() -> Any:
    """Defined on first use, since matplotlib is an extra."""

    class Animation(matplotlib("animation").FuncAnimation):  # type: ignore[misc]
        def save(self, filename: Any, writer: Any = None, *args: Any, **options: Any) -> None:
            if writer is None and Path(filename).suffix.lower() == ".gif":
                writer = "pillow"  # it comes with matplotlib, and ffmpeg does not
            super().save(filename, writer, *args, **options)

        def _repr_html_(self) -> str:
            matplotlib("pyplot").close(self._fig)  # or a notebook shows a still beside it
            return self.to_jshtml()

    return Animation
