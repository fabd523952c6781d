"""A function of time, sampled once and restated as a `Schedule` or a `Curve`.

An interval on which no polynomial matches the samples is cut in two: at a jump or a kink if it has
one, and otherwise in the middle.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from time import thread_time
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import chebyshev, polynomial

from netblocks.epidemic.curves import DEGREE, Curve
from netblocks.epidemic.schedules import Schedule, Timed, rate_at
from netblocks.errors import InputError, TooLargeError
from netblocks.runtime.arrays import Floats

_EVEN_SAMPLES = 2**15
_EARLY_SAMPLES = np.geomspace(1e-9, 2**-7, 3200)  # 0.5% apart, until the even ones are closer
_ACCURACY = 1e-10
_MOST_NOISE = 1e-6  # a function that computes in single precision stays under this
_MOST_PIECES = 50_000
_INSTANT = 2e-15  # times that differ by this share are the same, but for rounding
_TRIAL_STRIDE = 67
_SLOW_CALL = 1.5e-6  # seconds

_NODES = chebyshev.chebpts2(2 * DEGREE + 3)
_POWERS = polynomial.polyvander(_NODES, DEGREE)
_FIT = np.linalg.pinv(_POWERS[1:-1])


class _Piece(NamedTuple):
    begin: float
    coefficients: tuple[float, ...]

    @property
    def is_constant(self) -> bool:
        return not any(self.coefficients[1:])


def is_function(rate: object) -> bool:
    """Whether a rate is the user's own function, which has yet to be sampled."""
    return callable(rate) and not isinstance(rate, Schedule | Curve)


def described(function: Timed, horizon: float, name: str) -> Schedule | Curve:
    """The function from 0 to ``horizon``, as data.

    >>> described(lambda t: 2.0 * (100 <= t < 107), 3650, "tau")
    Schedule(times=(0.0, 100.0, 107.0), rates=(0.0, 2.0, 0.0))
    """
    if not horizon:
        return Schedule([0], [rate_at(function, 0.0, name)])
    pieces = _Samples(function, horizon, name).pieces()
    times, coefficients = zip(*pieces, strict=True)
    if not all(piece.is_constant for piece in pieces):
        return Curve(times, horizon, coefficients)
    return Schedule(times, [piece[0] for piece in coefficients])


def sample_times(horizon: float) -> Floats:
    """Checkpoints know a function by its values at these times, so they must never change."""
    return horizon * np.union1d(np.linspace(0, 1, _EVEN_SAMPLES + 1), _EARLY_SAMPLES)


def sampled(function: Timed, times: Floats, name: str, at_once: bool = False) -> Floats:
    """The checked rate at each time, by one call for each unless the function takes arrays."""
    with suppress(Exception):  # single calls will name the time at fault
        calling: Any = function
        rates = np.array(calling(times.copy()) if at_once else list(map(calling, times.tolist())))
        is_numbers = rates.shape == times.shape and rates.dtype.kind in "biuf"
        if is_numbers and rates.min() >= 0 and rates.max() < math.inf:
            return rates.astype(float)
    return np.array([rate_at(function, time, name) for time in times.tolist()])


def _is_worth_arrays(function: Any, times: Floats) -> bool:
    """Whether single calls are slow, as scipy's interpolants are, and an array gives the same."""
    started = thread_time()
    singly = list(map(function, times.tolist()))
    if thread_time() - started < _SLOW_CALL * len(times):
        return False
    with suppress(Exception):
        rates = function(times.copy())
        return rates.shape == times.shape and np.allclose(rates, singly, rtol=1e-13, atol=0)
    return False


class _Samples:
    """A function, and its values on a fine grid that every piece must match."""

    def __init__(self, function: Timed, horizon: float, name: str) -> None:
        self._function, self._horizon, self._name = function, horizon, name
        self._times = sample_times(horizon)
        self._at_once = _is_worth_arrays(function, self._times[::_TRIAL_STRIDE])
        self._rates = self._sampled(self._times)
        # Errors are relative to the rate nearby, except where that is too low to matter.
        self._low = min(self._rates.max() / 100, 100 / horizon) or 1 / horizon
        self._accuracy = max(_ACCURACY, 10 * self._noise())

    def pieces(self) -> list[_Piece]:
        pieces: list[_Piece] = []
        for piece, end in self._fitting_intervals():
            if pieces and piece.is_constant and piece.coefficients == pieces[-1].coefficients:
                continue
            if pieces and (joined := self._fit(pieces[-1].begin, end)):
                pieces[-1] = joined
            else:
                pieces.append(piece if pieces else piece._replace(begin=0.0))
        return pieces

    def _fitting_intervals(self) -> Iterator[tuple[_Piece, float]]:
        """In order of time. What lasts only an instant is left to the piece before it."""
        begin, ends = 0.0, [self._horizon]
        for _ in range(2 * _MOST_PIECES):
            if not ends:
                return
            if ends[-1] - begin < 64 * self._instant(ends[-1]):
                begin = ends.pop()
            elif piece := self._fit(begin, ends[-1]):
                begin = ends.pop()
                yield piece, begin
            else:
                ends.append(self._cut(begin, ends[-1]))
        raise self._too_rough()

    def _fit(self, begin: float, end: float) -> _Piece | None:
        """The polynomial, if there is one. The value at either end itself does not count."""
        first, last = begin + self._instant(end), end - self._instant(end)
        nodes = (begin + (end - begin) * (1 + _NODES) / 2).clip(first, last)
        rates = self._sampled(nodes)
        least, most = rates.min(), rates.max()
        blur = (most - least) * (self._instant(end) / (end - begin))  # from rounding the times
        allowed = self._accuracy * max(most, self._low) + 4 * blur
        coefficients = _FIT @ (rates[1:-1] - rates[1])  # so that a constant comes out exact
        coefficients[0] += rates[1]
        if abs(_POWERS @ coefficients - rates).max() > allowed:
            return None
        inside = slice(*self._times.searchsorted([first, last]))
        x = 2 * (self._times[inside] - begin) / (end - begin) - 1
        if len(x) and abs(np.polyval(coefficients[::-1], x) - self._rates[inside]).max() > allowed:
            return None
        return _Piece(begin, tuple(coefficients.tolist()))

    def _cut(self, begin: float, end: float) -> float:
        """Close in on the sharpest bend. Unless it flattens as h², it is a jump or a kink."""
        margin = self._instant(end)
        times = [begin + margin, (begin + end) / 2, end - margin]
        rates, bends = list(map(self._rate, times)), [0.0] * 4
        flat = self._accuracy * max(*rates, self._low) / 100
        while times[2] - times[0] > self._instant(times[2]) / 2:
            for place in 2, 1:
                times.insert(place, (times[place - 1] + times[place]) / 2)
                rates.insert(place, self._rate(times[place]))
            bend, k = max((abs(rates[k] - 2 * rates[k + 1] + rates[k + 2]), k) for k in range(3))
            if 200 * bend < bends[-4] or (bend <= flat and not bends[-4]):
                return (begin + end) / 2
            if bend <= flat:
                break
            times, rates = times[k : k + 3], rates[k : k + 3]
            bends.append(bend)
        return _roundest(times[0], times[-1])

    def _noise(self) -> float:
        """The function's own relative error, from high differences over very short times."""
        step = self._horizon / _EVEN_SAMPLES / 16
        places = np.arange(1, 101) * (math.sqrt(5) - 1) / 2 % 1  # in step with no period
        times = np.outer(places, self._horizon - 9 * step + step * np.arange(9) / 2)
        times += step * np.arange(9) / 2
        rates = self._sampled(times.ravel()).reshape(times.shape)
        relative = rates / np.maximum(rates.max(axis=1, keepdims=True), self._low)
        noise = abs(np.diff(relative, 8)).ravel() / math.sqrt(math.comb(16, 8))
        if np.mean(noise > _MOST_NOISE) > 0.7:
            raise self._too_rough()
        return float(np.quantile(noise[noise <= _MOST_NOISE], 0.9))

    def _sampled(self, times: Floats) -> Floats:
        return sampled(self._function, times, self._name, self._at_once)

    def _rate(self, time: float) -> float:
        return float(self._function(time))

    def _instant(self, time: float) -> float:
        return _INSTANT * max(time, self._times[1])

    def _too_rough(self) -> InputError | TooLargeError:
        if any(self._rate(time) != self._rate(time) for time in self._times[::100].tolist()):
            return InputError(
                f"{self._name} gives different rates for the same time; draw its random numbers "
                "beforehand, and give them as a Schedule"
            )
        return TooLargeError(
            f"{self._name} changes too often up to t = {self._horizon:g}: it takes over the limit "
            f"of {_MOST_PIECES:,} smooth pieces; shorten the times, or give it as a Schedule"
        )


def _roundest(low: float, high: float) -> float:
    """The number with the fewest digits in a range, which is likely the one the user wrote."""
    middle = (low + high) / 2
    candidates = (float(f"{middle:.{digits}e}") for digits in range(17))
    return next(candidate for candidate in candidates if low <= candidate <= high)
