"""Pictures of single epidemics, and of how they differ."""

from __future__ import annotations

from collections import defaultdict
from typing import Any

import numpy as np

from netblocks.errors import InputError
from netblocks.network import Node
from netblocks.plot import style
from netblocks.plot.style import Axes, matplotlib
from netblocks.results.estimates import SimulatedSolution, binned
from netblocks.results.realisation import Realisation

_MOST_BARS = 60
_RUNS_IN_A_BAND, _RUNS_DRAWN = 1000, 10
_BANDS = {90: 0.15, 50: 0.3}  # the percentage of the runs in each, and how dark it is
_SMALLEST_FONT = 5


def sizes(simulation: SimulatedSolution, *, ax: Axes = None) -> Axes:
    """A histogram of the number of nodes infected by the last time, with its mean.

    Parameters
    ----------
    simulation : SimulatedSolution
        What `simulate` returned. If there are many sizes, a bar stands for several.
    ax : matplotlib axes, optional

    Returns
    -------
    matplotlib axes

    Raises
    ------
    InputError
        If this is not what `simulate` returned.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> from netblocks import SI, simulate
    >>> pair = simulate([(1, 2)], SI(1), times=[0, 99], infected=[1], runs=10)
    >>> sizes(pair, ax=Figure().subplots()).get_xlabel()
    'nodes infected by t = 99'
    """
    shares = _checked(simulation, "sizes").sizes()
    mean, ax = shares @ np.arange(len(shares)), style.axes(ax)
    firsts, width, heights = binned(shares, _MOST_BARS)
    ax.bar(firsts + (width - 1) / 2, heights, 0.9 * width, color=style.BLUE)
    line = ax.axvline(mean, color=style.INK, linestyle="--", linewidth=1)
    style.legend(ax, [(line, f"mean of {simulation.runs:,} runs: {mean:,.1f}")])
    ax.xaxis.set_major_locator(
        matplotlib("ticker").MaxNLocator("auto", integer=True, min_n_ticks=1)
    )
    up = "share of runs" if width == 1 else f"share of runs, in bars of {width:,} sizes"
    return style.label_axes(ax, f"nodes infected by t = {simulation.times[-1]:g}", up)


def runs(simulation: SimulatedSolution, *, compartment: str | None = None, ax: Axes = None) -> Axes:
    """The mean number of nodes in a compartment, amid single runs and the bands that hold most.

    The bands hold the middle 50% and 90% of the first 1,000 runs at each time, which are replayed.
    Unlike the band of `curves`, they do not narrow with more runs.

    Parameters
    ----------
    simulation : SimulatedSolution
        What `simulate` returned.
    compartment : str, optional
        By default I, or else the second one.
    ax : matplotlib axes, optional

    Returns
    -------
    matplotlib axes

    Raises
    ------
    InputError
        If this is no simulation of several times, or it lacks the compartment.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> from netblocks import SI, simulate
    >>> pair = simulate([(1, 2)], SI(1), times=[0, 99], infected=[1], runs=10)
    >>> runs(pair, ax=Figure().subplots()).get_ylabel()
    'nodes in I'
    """
    names, times = _checked(simulation, "runs").compartments, simulation.times
    if len(times) < 2:
        raise InputError(f"the simulation has only the time {times[0]:g}; give it several times")
    if compartment is None:
        compartment = "I" if "I" in names else names[:2][-1]
    totals = simulation.trajectories(compartment, min(simulation.runs, _RUNS_IN_A_BAND))
    colour, ax, entries = style.colours_of(names)[compartment], style.axes(ax), []
    for percent, alpha in _BANDS.items():
        low, high = np.percentile(totals, [50 - percent / 2, 50 + percent / 2], axis=0)
        band = ax.fill_between(times, low, high, color=colour, alpha=alpha, lw=0)
        entries.append((band, f"{percent}% of runs"))
    singles = ax.plot(times, totals[:_RUNS_DRAWN].T, color=style.GREY, linewidth=0.5, alpha=0.7)
    (mean,) = ax.plot(times, simulation.total(compartment), color=colour, linewidth=2.2)
    lines = [(mean, f"mean of {simulation.runs:,} runs"), (singles[0], "single runs")]
    style.legend(ax, [*lines, *reversed(entries)])
    ax.margins(x=0)
    ax.set_ylim(bottom=0)
    return style.label_axes(ax, "time", f"nodes in {compartment}")


def transmission_tree(outbreak: Realisation, *, ax: Axes = None) -> Axes:
    """Who infected whom, and when.

    Each infected node has a row, coloured by its compartments from its infection until it
    recovers. A line drops from its infector's row. The rows are named if there is room.

    Parameters
    ----------
    outbreak : Realisation
        What ``simulate(...).outbreak(k)`` returned.
    ax : matplotlib axes, optional

    Returns
    -------
    matplotlib axes

    Raises
    ------
    InputError
        If this is no single run.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> from netblocks import SI, simulate
    >>> pair = simulate([(1, 2)], SI(1), times=[0, 99], infected=[1], runs=10)
    >>> transmission_tree(pair.outbreak(0), ax=Figure().subplots()).get_ylabel()
    'run 0: 2 infected'
    """
    if not isinstance(outbreak, Realisation):
        raise InputError("transmission_tree takes a single run, as in simulate(...).outbreak(0)")
    ax, rows, lines = style.axes(ax), _rows(outbreak), matplotlib("collections").LineCollection
    pitch = 72 * style.inches(ax)[1] / max(len(rows), 1)  # of the rows, in points
    colours, entries = style.colours_of(outbreak.compartments), []
    for name, spells in _spells(outbreak, rows).items():
        width = np.clip(0.45 * pitch, 0.3, 6)
        ax.add_collection(lines(spells, colors=colours[name], linewidths=width))
        entries.append((matplotlib("patches").Patch(color=colours[name]), name))
    links = [
        [(time, rows[outbreak.infector[node]]), (time, rows[node])]
        for node, time in outbreak.infected.items()
        if outbreak.infector[node] in rows
    ]
    ax.add_collection(lines(links, colors=style.INK, linewidths=np.clip(pitch / 12, 0.15, 0.8)))
    times = [outbreak.infected[node] for node in rows]
    ax.scatter(times, range(len(rows)), min(0.5 * pitch, 5) ** 2, style.INK, lw=0, zorder=3)
    ax.set(ylim=(max(len(rows), 1) - 0.3, -0.7), yticks=[])
    if pitch >= _SMALLEST_FONT:
        labels = list(map(style.caption, rows))
        ax.set_yticks(range(len(rows)), labels, size=min(0.9 * pitch, 9), **style.VERBATIM)
    style.legend(ax, entries, "beside")
    return style.label_axes(ax, "time", f"run {outbreak.run}: {len(rows):,} infected")


def _checked(simulation: object, name: str) -> SimulatedSolution:
    if not isinstance(simulation, SimulatedSolution):
        raise InputError(f"{name} needs single runs; give it what simulate returns")
    return simulation


def _rows(outbreak: Realisation) -> dict[Node, int]:
    """Depth first, and the latest victim first, so that no line crosses a row."""
    victims = defaultdict(list)
    for node, infector in outbreak.infector.items():
        victims[infector if infector in outbreak.infected else None].append(node)
    rows: dict[Node, int] = {}
    waiting = victims[None][::-1]
    while waiting:
        rows[node := waiting.pop()] = len(rows)
        waiting += victims[node]
    return rows


def _spells(outbreak: Realisation, rows: dict[Node, int]) -> dict[str, list[Any]]:
    """A line for each stay in a compartment, but for the first and for R."""
    spells: dict[str, list[Any]] = {name: [] for name in outbreak.compartments[1:] if name != "R"}
    ends = dict.fromkeys(rows, outbreak.times[-1])
    for time, node, name, _ in reversed(outbreak.changes):
        if node in rows:
            if name in spells:
                spells[name].append([(time, rows[node]), (ends[node], rows[node])])
            ends[node] = time
    return {name: lines for name, lines in spells.items() if lines}
