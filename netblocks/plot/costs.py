"""What accuracy costs."""

from __future__ import annotations

import math
from collections import defaultdict
from typing import Any

from netblocks.errors import InputError
from netblocks.plot import style
from netblocks.plot.style import Axes, matplotlib
from netblocks.results.estimates import SimulatedSolution
from netblocks.studies.compare import Comparison

_COSTS = {"unknowns": "unknowns integrated", "equations": "moment equations", "seconds": "seconds"}
_ERRORS = {
    "max_error": "largest error at a node",
    "total_error": "largest error in a total, per node",
}
_PRECISION = 1e-7  # what the integrator promises; smaller differences mean nothing
_MARKERS = "osD^vP<X>"


def error_against_cost(
    comparison: Comparison, *, cost: str = "unknowns", error: str = "max_error", ax: Axes = None
) -> Axes:
    """A point for each closure of `compare`, on logarithmic axes.

    A grey band covers the errors that the reference cannot resolve.

    Parameters
    ----------
    comparison : Comparison
        What `compare` returned.
    cost : {"unknowns", "equations", "seconds"}, optional
    error : {"max_error", "total_error"}, optional
        The largest at any node, or in any total.
    ax : matplotlib axes, optional

    Returns
    -------
    matplotlib axes

    Raises
    ------
    InputError
        If an argument is none of those.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> from netblocks import SIR, compare
    >>> triangle = [(1, 2), (2, 3), (3, 1)]
    >>> table = compare(triangle, SIR(1, 1), times=[1], infected=[1], closures=["pair"])
    >>> error_against_cost(table, ax=Figure().subplots()).get_xlabel()
    'unknowns integrated'
    """
    if not isinstance(comparison, Comparison):
        raise InputError("error_against_cost takes what compare returned")
    for name, value, choices in [("cost", cost, _COSTS), ("error", error, _ERRORS)]:
        if value not in choices:
            raise InputError(f"{name} is {value!r}; choose from {', '.join(choices)}")
    ax = style.axes(ax)
    points, missing = _points(comparison, cost, error)
    entries = []
    for k, (point, names) in enumerate(points.items()):
        look = {"color": style.COLOURS[k % 7], "marker": _MARKERS[k % 9], "markersize": 8, "ls": ""}
        entries.append((ax.plot(*point, **look)[0], ", ".join(names)))
    floor, reason = _resolution(comparison, error)
    ax.set(xscale="log", yscale="log")
    errors, costs = [floor, *(y for _, y in points)], [x for x, _ in points] or [1]
    ax.set(xlim=(min(costs) / 2, max(costs) * 2), ylim=(min(errors) / 3, max(errors) * 3))
    entries.append((ax.axhspan(min(errors) / 3, floor, color=style.GREY, alpha=0.2, lw=0), reason))
    entries += [(matplotlib("lines").Line2D([], [], ls=""), note) for note in missing]
    style.legend(ax, entries, "beside")  # among the points, its markers would pass for more
    _plain_ticks(ax.xaxis, decades=math.log10(4 * max(costs) / min(costs)))
    return style.label_axes(ax, _COSTS[cost], _ERRORS[error])


def _plain_ticks(axis: Any, decades: float) -> None:
    ticker = matplotlib("ticker")
    axis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5) if decades < 1.8 else (1,)))
    axis.set_major_formatter("{x:,.10g}")
    axis.set_minor_formatter(ticker.NullFormatter())


def _points(
    comparison: Comparison, cost: str, error: str
) -> tuple[dict[tuple[float, float], list[str]], list[str]]:
    """The closures at each point, and a note for each that has none."""
    points: dict[tuple[float, float], list[str]] = defaultdict(list)
    missing = []
    for row in comparison.rows:
        if x := getattr(row, cost):
            points[float(x), float(f"{max(getattr(row, error), _PRECISION):.3g}")] += [row.closure]
        else:
            missing.append(f"{row.closure}: {'not solved' if row.failure else 'not counted'}")
    return points, missing


def _resolution(comparison: Comparison, error: str) -> tuple[float, str]:
    reference = comparison.reference
    if isinstance(reference, SimulatedSolution) and reference.runs > 1:
        nodes = max(reference.stderr(c).max(initial=0) for c in reference.compartments)
        totals = max(reference.total_stderr(c).max() for c in reference.compartments)
        noise = nodes if error == "max_error" else totals / max(len(reference.nodes), 1)
        return max(3 * noise, _PRECISION), f"3 standard errors of {reference.runs:,} runs"
    return _PRECISION, "within the integrator's error"
