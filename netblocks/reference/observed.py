"""Observing a master equation whose rates change smoothly, at any number of times."""

from typing import Any

import numpy as np
from numpy.polynomial import chebyshev

from netblocks.epidemic.outbreak import Scenario
from netblocks.epidemic.schedules import stretches
from netblocks.reference import stepping
from netblocks.reference.fluxes import WithFluxes
from netblocks.reference.generator import Generator
from netblocks.reference.uniformization import Observer
from netblocks.runtime.arrays import Floats

_DEGREE = 7  # of DOP853's interpolant, and so of whatever is observed within a step
_NODES = chebyshev.chebpts1(_DEGREE + 1)


def observed(generator: Generator | WithFluxes, scenario: Scenario, observe: Observer) -> Floats:
    """What is observed at each of the scenario's times."""

    def seen(p: Floats) -> Floats:
        return observe(p.reshape(generator.shape))

    p, series = generator.start().ravel(), []
    for begin, end, times in stretches(scenario.times, generator.jumps):
        stepper = stepping._stepper(generator.derivative, p, begin, end, scenario)
        done = int(np.searchsorted(times, begin, "right"))
        series.append(np.repeat(seen(p)[None], done, axis=0))
        while stepper.t < end:
            stepping._advance(stepper, np.nextafter(stepper.t, end), scenario)
            if (reached := int(np.searchsorted(times, stepper.t, "right"))) > done:
                series.append(_within_step(stepper.dense_output(), times[done:reached], seen))
                done = reached
        p = stepper.y
        vars(stepper).clear()  # it refers to itself, so its arrays would outlive it
    return np.concatenate(series)


def _within_step(interpolant: Any, times: Floats, seen: Observer) -> Floats:
    if len(times) <= len(_NODES):
        return np.array([seen(interpolant(time)) for time in times])
    begin, half = interpolant.t_old, (interpolant.t - interpolant.t_old) / 2
    values = np.array([seen(interpolant(time)) for time in begin + half * (1 + _NODES)])
    wanted, known = (chebyshev.chebvander(x, _DEGREE) for x in ((times - begin) / half - 1, _NODES))
    return np.tensordot(wanted @ np.linalg.inv(known), values, 1)
