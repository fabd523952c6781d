"""Rates that change in time, as the steps on which a simulator's clocks run."""

from typing import NamedTuple

import numpy as np

from netblocks.epidemic.curves import Curve
from netblocks.epidemic.rates import ArcRates
from netblocks.epidemic.timings import Timing, jumps_of, values_at
from netblocks.errors import warn
from netblocks.runtime.arrays import Floats

_HAZARD_ERROR = 1e-6
_MOST_STEPS = 2**21


class Steps(NamedTuple):
    knots: Floats  # when each step begins
    paces: Floats  # shaped (clocks, steps)


def steps_of(rates: ArcRates, times: Floats) -> Steps:
    """A schedule keeps its own steps, and a `Curve` takes its mean over each of many.

    The cumulative hazard of any arc or stage is then exact at the ``times``, and within 1e-6
    between them.
    """
    knots = np.array([0.0, *jumps_of(rates.timing)])
    for rate, factor in set(zip(rates.timing, rates.fastest_events(), strict=True)):
        if isinstance(rate, Curve):
            knots = np.unique(np.concatenate([knots, times, _knots(rate, factor)]))
    paces = {rate: _paces(rate, knots) for rate in set(rates.timing)}
    return Steps(knots, np.array([paces[rate] for rate in rates.timing]).reshape(-1, len(knots)))


def _knots(curve: Curve, factor: float) -> Floats:
    steps = curve.steps_for(_HAZARD_ERROR) * np.sqrt(factor)
    if (excess := steps.sum() / _MOST_STEPS) > 1:
        warn(
            f"a function of time is sampled in {_MOST_STEPS:,} steps, which leave errors of up to "
            f"{_HAZARD_ERROR * excess**2:.1e} in a cumulative hazard; shorten the times to mend it"
        )
    return curve.knots(steps / max(excess, 1))


def _paces(rate: Timing, knots: Floats) -> Floats:
    return rate.means(knots) if isinstance(rate, Curve) else values_at(rate, knots)
