"""Rates that change in time."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from netblocks.epidemic.values import PerNode, checked_rate, checked_rates, held_rate
from netblocks.errors import InputError
from netblocks.network.selections import is_view_of_pairs
from netblocks.runtime.arrays import Floats

Timed = Callable[[float], float]
Rate = float | Timed
NodeRate = PerNode | Timed


@dataclass(frozen=True, init=False)
class Schedule:
    """A rate that is ``rates[k]`` from ``times[k]`` until the next time.

    Parameters
    ----------
    times : iterable of float
        In increasing order, from 0.
    rates : iterable of float
        One for each time. The last holds for ever.

    Raises
    ------
    InputError
        If the times are out of order or do not start at 0, or a rate is missing or negative.

    Examples
    --------
    >>> lockdown = Schedule(times=[0, 5, 20], rates=[1, 0.1, 1])
    >>> lockdown(4), lockdown(5), lockdown(100)
    (1.0, 0.1, 1.0)
    """

    times: tuple[float, ...]
    rates: tuple[float, ...]

    def __init__(self, times: Iterable[float], rates: Iterable[float]) -> None:
        object.__setattr__(self, "times", _checked_numbers(times, "time"))
        object.__setattr__(self, "rates", _checked_numbers(rates, "rate"))
        if len(self.times) != len(self.rates):
            raise InputError(
                f"a schedule has {len(self.times)} times and {len(self.rates)} rates; "
                "give each rate the time at which it starts"
            )
        for earlier, later in pairwise(self.times):
            if later <= earlier:
                raise InputError(
                    f"a schedule has the time {later:g} after {earlier:g}; "
                    "sort the times in increasing order, without repeats"
                )
        if self.times[:1] != (0,):
            raise InputError(f"a schedule has the times {list(self.times)}; start them at 0")

    def __call__(self, time: float) -> float:
        return self.rates[max(bisect_right(self.times, time) - 1, 0)]


def stretches(times: Floats, jumps: Iterable[float]) -> Iterator[tuple[float, float, Floats]]:
    """The beginning and end of each stretch between jumps, with the ``times`` that fall in it."""
    cuts = [jump for jump in jumps if jump < times[-1]]
    shares = np.split(times, np.searchsorted(times, cuts))
    return zip([0.0, *cuts], [*cuts, float(times[-1])], shares, strict=True)


def checked_timed(value: Any, name: str, per_node: bool = False) -> Any:
    """A rate that may also be a `Schedule` or any function of time."""
    if callable(value) and not is_view_of_pairs(value):
        rate_at(value, 0.0, name)
        return value
    return checked_rates(value, name) if per_node else held_rate(value, name)


def rate_at(rate: Timed, time: float, name: str) -> float:
    value: Any = rate(time)
    if getattr(value, "shape", None) == ():  # as numpy.where and scipy's interpolants return
        value = value.item()
    return checked_rate(value, f"{name} at t = {time:g}")


def _checked_numbers(values: Iterable[float], noun: str) -> tuple[float, ...]:
    if not isinstance(values, Iterable):
        raise InputError(f"a schedule's {noun}s are {values!r}; give a list of numbers")
    return tuple(checked_rate(value, f"a schedule's {noun}") for value in values)
