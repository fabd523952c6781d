"""The functions of time in a sweep's models and axes."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from netblocks.epidemic.curves import Curve
from netblocks.epidemic.functions import described, is_function, sample_times, sampled
from netblocks.epidemic.models import Model, Stage
from netblocks.epidemic.periods import Periods
from netblocks.epidemic.schedules import Schedule, Timed

_TIMED = ("tau", "sigma", "gamma", "exit_rate")


class Functions:
    """Holds each function as it was when the sweep began."""

    def __init__(self, horizon: float) -> None:
        self._horizon = horizon
        self._described: dict[int, Schedule | Curve] = {}

    def sample(self, functions: Iterable[Timed]) -> None:
        for function in functions:
            if id(function) not in self._described:
                with suppress(Exception):  # its points will meet this error, and report it
                    self._described[id(function)] = described(function, self._horizon, "a rate")

    def fixed(self, value: Any) -> Any:
        """The value, with their descriptions in place of the functions that were sampled."""
        if not self._described:
            return value
        return _replaced(value, lambda function: self._described.get(id(function), function))

    def trace(self, function: Timed) -> bytes:
        """Its samples and jumps, rounded since libraries differ in the last digits."""
        try:
            rates = sampled(function, sample_times(self._horizon), "a rate")
            rate = self._described.get(id(function)) or described(function, self._horizon, "a rate")
        except Exception:  # no row can come of it
            return b""
        mantissas, exponents = np.frexp(rates)
        rounded = np.ldexp(np.round(mantissas * 2**24), exponents - 24) + 0.0
        jumps = [f"{time:.9e}" for time in rate.times[1:] if _jumps_at(rate, time, rates.max())]
        return rounded.astype("<f8").tobytes() + " ".join(jumps).encode()


def functions_in(value: Any) -> list[Timed]:
    found: list[Timed] = []

    def note(function: Timed) -> Timed:
        found.append(function)
        return function

    _replaced(value, note)
    return found


def _replaced(value: Any, change: Callable[[Timed], Timed]) -> Any:
    """A model, a stage, a dict of their parameters or a list of those, with functions changed."""
    if isinstance(value, list | tuple):
        return [_replaced(item, change) for item in value]
    if isinstance(value, Model | Periods | Stage):
        held = _replaced(vars(value), change)
        return replace(value, **new) if (new := _new_in(held, vars(value))) else value
    if not isinstance(value, dict):
        return value
    timed = {name: change(value[name]) for name in _TIMED if is_function(value.get(name))}
    if isinstance(value.get("stages"), list | tuple):
        timed["stages"] = _replaced(value["stages"], change)
    return value | timed


def _new_in(after: dict[str, Any], before: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in after.items() if value is not before[name]}


def _jumps_at(rate: Timed, time: float, highest: float) -> bool:
    return abs(rate(time) - rate(np.nextafter(time, 0))) > 1e-4 * highest
