"""Solving a Markov chain by uniformization: a sum of positive terms with a known remainder."""

import itertools
import math
from collections.abc import Callable, Iterable, Iterator
from typing import Protocol

import numpy as np

from netblocks.epidemic.schedules import stretches
from netblocks.errors import TooLargeError
from netblocks.runtime.arrays import Floats
from netblocks.runtime.progress import report_progress

Observer = Callable[[Floats], Floats]
"""A linear function of the distribution."""

_REMAINDER = 1e-14
_MOST_JUMPS = 10**7
TIMES_PER_PASS = 2048  # every jump weighs in at every time of its pass


class Chain(Protocol):
    def set_time(self, time: float) -> None: ...
    def start(self) -> Floats: ...
    def fastest_exit(self) -> float: ...
    def step(self, p: Floats, out: Floats, duration: float) -> None: ...


def uniformized(
    chain: Chain, all_times: Floats, observe: Observer, changes: Iterable[float] = ()
) -> Floats:
    """What is observed at each time. The rates are constant between the ``changes``."""
    p, series, horizon = chain.start(), [], all_times[-1]
    for begin, end, times, rate in _passes(chain, all_times, changes):
        observed = np.zeros((len(times), *observe(p).shape))
        final = np.zeros_like(p) if end < horizon else None
        mass = np.zeros(len(times) + 1)
        for weights, term, done in _terms(chain, p, rate, np.append(times, end) - begin):
            mass += weights
            if weights[:-1].max(initial=0) > _REMAINDER**2:
                observed += np.multiply.outer(weights[:-1], observe(term))
            if final is not None:
                final += weights[-1] * term
            report_progress("master equation", (begin + done * (end - begin)) / (horizon or 1))
        series.append((observed.T / mass[:-1]).T)  # the weights of a long run carry rounding errors
        if final is not None:
            np.divide(final, mass[-1], out=p)
    return np.concatenate(series)


def _passes(
    chain: Chain, all_times: Floats, changes: Iterable[float]
) -> Iterator[tuple[float, float, Floats, float]]:
    """Spans of constant rates and few times, each with a rate that no state exceeds."""
    jumps = 0.0
    for begin, end, times in stretches(all_times, changes):
        chain.set_time(begin)
        # The margin keeps each diagonal entry, and so each probability, clear of rounding below 0.
        rate = 1.001 * chain.fastest_exit()
        if (jumps := jumps + rate * (end - begin)) > _MOST_JUMPS:
            raise TooLargeError(
                f"the master equation would take {jumps:.3g} steps to cover a time of {end:g} at "
                f"rates up to {rate:.3g}, and the limit is {_MOST_JUMPS:,}; shorten the times"
            )
        cuts = np.unique(times[TIMES_PER_PASS::TIMES_PER_PASS])
        cuts = cuts[cuts < end]
        shares = np.split(times, np.searchsorted(times, cuts))
        yield from zip([begin, *cuts], [*cuts, end], shares, itertools.repeat(rate))


def _terms(
    chain: Chain, p: Floats, rate: float, waits: Floats
) -> Iterator[tuple[Floats, Floats, float]]:
    """The distribution after 0, 1, 2, … jumps, with its weight after each wait, and the progress.

    At a rate that no state exceeds, the chain jumps as a Poisson process. One pass serves all
    the waits, so only two distributions are ever held; ``p`` is one of them.
    """
    from scipy.special import gammaln, pdtrc, xlogy

    expected = rate * waits
    following, most = np.empty_like(p), expected[-1] + 8 * math.sqrt(expected[-1]) + 9
    for jumps in itertools.count():
        weights = np.exp(xlogy(jumps, expected) - expected - gammaln(jumps + 1))
        yield weights, p, min(jumps / most, 1)
        if pdtrc(jumps, expected[-1]) < _REMAINDER:
            return
        chain.step(p, following, 1 / rate)
        p, following = following, p
