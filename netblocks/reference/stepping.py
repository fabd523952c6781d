"""Integration by scipy, so that the solver's own integrator takes no part in checking it."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from netblocks.epidemic.outbreak import Scenario
from netblocks.errors import SolverError
from netblocks.runtime.arrays import Floats
from netblocks.runtime.progress import report_progress

Derivative = Callable[[float, Floats], Floats]

BYTES_PER_STATE = 300  # scipy's stepper and its interpolant


def stepped_over(
    derivative: Derivative, y: Floats, begin: float, end: float, times: Floats, scenario: Scenario
) -> Iterator[Floats]:
    """The state at some times of a stretch, and then at its end."""
    stepper, interpolant = _stepper(derivative, y, begin, end, scenario), None
    for time in times:
        if stepper.t < time:
            interpolant = None
            _advance(stepper, time, scenario)
        if time == stepper.t:
            yield stepper.y
        else:
            interpolant = interpolant or stepper.dense_output()
            yield interpolant(time)
    _advance(stepper, end, scenario)
    y = stepper.y
    vars(stepper).clear()  # it refers to itself, so its arrays would outlive it
    yield y


def _stepper(
    derivative: Derivative, y: Floats, begin: float, end: float, scenario: Scenario
) -> Any:
    from scipy.integrate import DOP853

    # scipy controls the root-mean-square error, which is the largest error over √size at worst.
    # It controls only the ends of a step, and its interpolant errs some ten times as much.
    rtol = max(1e-10 / np.sqrt(len(y)), 1e-13)
    before_jump = np.nextafter(end, begin)
    return DOP853(
        lambda time, y: derivative(min(time, before_jump), y),
        begin,
        y,
        end,
        rtol=rtol,
        atol=rtol / 10,
        first_step=min(0.1 / (scenario.fastest_rate(begin) or 1.0), end - begin) or None,
    )


def _advance(stepper: Any, time: float, scenario: Scenario) -> None:
    while stepper.t < time:
        if failure := stepper.step():
            raise SolverError(f"a master equation failed at t = {stepper.t:g}: {failure}")
        report_progress("master equation", stepper.t / scenario.times[-1])
