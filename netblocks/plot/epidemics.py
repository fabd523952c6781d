"""Pictures of how an epidemic runs."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import cycle, product
from typing import Any, TypeGuard

from netblocks.errors import InputError
from netblocks.plot import style
from netblocks.plot.style import Axes, matplotlib
from netblocks.results.saving import Closed, Sampled
from netblocks.results.solution import Solution

_DASHES = ["-", "--", ":", "-.", (0, (6, 1.5, 1, 1.5, 1, 1.5)), (0, (8, 3)), (0, (1, 3))]
_ERRORS_IN_A_BAND = 1.96  # 95% confidence


def curves(
    *solutions: Solution,
    labels: Sequence[str] | None = None,
    compartments: str | Sequence[str] | None = None,
    ax: Axes = None,
) -> Axes:
    """The expected number of nodes in each compartment over time.

    What was sampled is drawn as dots, in the 95% confidence band of its mean.

    Parameters
    ----------
    *solutions : Solution
        Several are told apart by their dashes; if there is just one compartment, by colour too.
    labels : sequence of str, optional
        A name for each solution; by default its closure or its method.
    compartments : str or sequence of str, optional
        By default all.
    ax : matplotlib axes, optional

    Returns
    -------
    matplotlib axes

    Raises
    ------
    InputError
        If there is no solution, no such compartment, or not one label for each solution.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> from netblocks import SIR, solve_master
    >>> solution = solve_master([(1, 2)], SIR(1, 1), times=range(5), infected=[1])
    >>> curves(solution, compartments="I", ax=Figure().subplots()).get_ylabel()
    'expected number of nodes in I'
    """
    labels = _checked_labels(solutions, labels)
    compartments = [compartments] if isinstance(compartments, str) else compartments
    if compartments is None:
        compartments = list(dict.fromkeys(c for each in solutions for c in each.compartments))
    for name in compartments:
        if not any(name in solution.compartments for solution in solutions):
            solutions[0][name]  # raises, with the choices
    ax, line = style.axes(ax), matplotlib("lines").Line2D
    colours = style.colours_of(compartments)
    strokes = _strokes(solutions, coloured=len(compartments) == 1 < len(solutions))
    for (solution, stroke), name in product(zip(solutions, strokes, strict=True), compartments):
        if name in solution.compartments:
            _curve(ax, solution, name, {"color": colours[name]} | stroke)
    entries = [(line([], [], color=c), name) for name, c in colours.items() if len(colours) > 1]
    if len(solutions) > 1 or _has_runs(solutions[0]):
        keys = [line([], [], **{"color": style.INK} | stroke) for stroke in strokes]
        entries += zip(keys, labels, strict=True)
    style.legend(ax, entries)
    ax.margins(x=0)
    ax.set_ylim(bottom=min(0, ax.dataLim.ymin))
    which = f" in {compartments[0]}" if len(compartments) == 1 else ""
    return style.label_axes(ax, "time", f"expected number of nodes{which}")


def _checked_labels(solutions: Sequence[object], labels: Sequence[str] | None) -> list[str]:
    found = [each for each in solutions if isinstance(each, Solution)]
    if not found or len(found) < len(solutions):
        raise InputError("curves takes one or more solutions, as in curves(exact, simulated)")
    if labels is None:
        return [_name(solution) for solution in found]
    if isinstance(labels, str) or len(labels) != len(found):
        raise InputError(f"labels is {labels!r}; give a list of {len(found)}, one per solution")
    return [str(label) for label in labels]


def _has_runs(solution: object) -> TypeGuard[Sampled]:
    return isinstance(solution, Sampled) and solution.runs > 0


def _name(solution: Solution) -> str:
    if _has_runs(solution):
        return f"mean of {solution.runs:,} runs, 95% band"
    if isinstance(solution, Closed):
        return solution.closure
    return f"{'exact' if solution.exact else 'approximate'} ({solution.method})"


def _strokes(solutions: Sequence[Solution], coloured: bool) -> list[dict[str, Any]]:
    dashes, markers = cycle(_DASHES), cycle("os^Dv")
    return [
        (
            {"marker": next(markers), "markersize": 3.5, "linestyle": "", "zorder": 3}
            if _has_runs(solution)
            else {"linestyle": next(dashes)}
        )
        | ({"color": colour} if coloured else {})
        for solution, colour in zip(solutions, cycle(style.COLOURS))
    ]


def _curve(ax: Axes, solution: Solution, name: str, stroke: dict[str, Any]) -> None:
    times, total = solution.times, solution.total(name)
    if _has_runs(solution):
        error = _ERRORS_IN_A_BAND * solution.total_stderr(name)
        ax.fill_between(
            times, total - error, total + error, color=stroke["color"], alpha=0.25, lw=0
        )
        stroke = stroke | {"markevery": max(1, len(times) // 25)}
    ax.plot(times, total, **({"marker": "o"} if len(times) == 1 else {}) | stroke)
