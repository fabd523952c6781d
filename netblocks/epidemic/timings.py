"""How a rate changes in time, as data: a `Schedule`, a `Curve`, or None if it does not."""

import math
from collections.abc import Iterable, Sequence
from typing import Any, TypeAlias

import numpy as np

from netblocks.epidemic.curves import DEGREE, Curve
from netblocks.epidemic.functions import described, is_function
from netblocks.epidemic.schedules import Schedule
from netblocks.errors import InputError
from netblocks.runtime.arrays import Floats

Timing: TypeAlias = Schedule | Curve | None
Scaled: TypeAlias = tuple[Any, Timing]
"""A number times a timing."""

_ALIKE = 1e-9  # of the highest rate; a function of time is known a little better than this


def timing_of(rate: Any, horizon: float, name: str) -> Timing:
    """A function of time is sampled here, up to ``horizon``, and never called again."""
    if not is_function(rate):
        return rate if callable(rate) else None
    if horizon == math.inf:
        raise InputError(
            f"{name} is a function of time, which is sampled up to the last time, and this "
            "question has none; give a last time, or give the rate as a Schedule"
        )
    return described(rate, horizon, name)


def jumps_of(timings: Iterable[Timing]) -> list[float]:
    """The times after 0 at which a schedule changes, or a curve's next piece begins."""
    return sorted({time for timing in timings if timing for time in timing.times[1:]})


def values_at(timing: Timing, times: Floats) -> Floats:
    if timing is None:
        return np.ones(len(times))
    if isinstance(timing, Curve):
        return timing.at(times)
    return np.array(timing.rates)[np.searchsorted(timing.times, times, "right") - 1]


def summed(terms: Sequence[Scaled]) -> Scaled:
    """The sum of some rates, which keeps the timing of one of them if it can."""
    for _, timing in terms:
        ratios = [ratio(term, (1, timing)) for term in terms]
        if None not in ratios:
            return sum(ratios), timing
    timings = [timing for _, timing in terms]
    if curves := [timing for timing in timings if isinstance(timing, Curve)]:

        def total(time: float) -> float:
            return sum(scale * (timing(time) if timing else 1) for scale, timing in terms)

        return 1, described(total, curves[0].end, "a sum of rates")
    times = np.array([0.0, *jumps_of(timings)])
    return 1, Schedule(times, np.sum([x * values_at(timing, times) for x, timing in terms], axis=0))


def ratio(rate: Scaled, unit: Scaled) -> Any:
    """How many times the one rate is the other, if that is the same at all times; else None."""
    if not rate[0]:
        return rate[0]
    if rate[1] == unit[1] and unit[0]:
        return rate[0] / unit[0]
    times = _telling_times([rate[1], unit[1]])
    values, units = (scale * values_at(timing, times) for scale, timing in (rate, unit))
    found = values[units.argmax()] / units.max() if units.any() else 0.0
    return float(found) if abs(values - found * units).max() <= _ALIKE * values.max() else None


def _telling_times(timings: list[Timing]) -> Floats:
    """Enough times in every piece to tell its polynomial from any other."""
    begins = np.array([0.0, *jumps_of(timings)])
    if not (ends := [timing.end for timing in timings if isinstance(timing, Curve)]):
        return begins
    begins = begins[begins < min(ends)]
    lengths = np.diff(begins, append=min(ends))
    is_piece = lengths > _ALIKE * min(ends)  # two fits may place one jump a rounding error apart
    places = (np.arange(DEGREE + 1) + 0.5) / (DEGREE + 1)
    return (begins[is_piece, None] + lengths[is_piece, None] * places).ravel()
