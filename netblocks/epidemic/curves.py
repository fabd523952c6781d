"""A rate that is a polynomial on each of some intervals of time."""

from bisect import bisect_right
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial import legendre, polynomial

from netblocks.runtime.arrays import Floats

DEGREE = 7


@dataclass(frozen=True, repr=False)
class Curve:
    """From ``times[k]`` on, a polynomial in x, which runs from −1 there to 1 at the next time.

    The last piece lasts until ``end``, and the rate stays as it is after that.
    """

    times: tuple[float, ...]
    end: float
    coefficients: tuple[tuple[float, ...], ...]  # of each piece, from the constant to x^DEGREE

    def __call__(self, time: float) -> float:
        k = max(bisect_right(self.times, time) - 1, 0)
        begin, end = self._edges[k : k + 2]
        x, rate = min(2 * (time - begin) / (end - begin) - 1, 1.0), 0.0
        for coefficient in reversed(self.coefficients[k]):
            rate = rate * x + coefficient
        return max(float(rate), 0.0)  # the fit can pass a rounding error below a rate of 0

    def at(self, times: Floats) -> Floats:
        """The rate at each of an array of times."""
        edges, pieces = np.array(self._edges), np.searchsorted(self.times, times, "right") - 1
        x = np.minimum(2 * (times - edges[pieces]) / np.diff(edges)[pieces] - 1, 1)
        rates = np.zeros(times.shape)
        for coefficients in np.transpose(self.coefficients)[::-1]:
            rates = rates * x + coefficients[pieces]
        return np.maximum(rates, 0)

    def means(self, knots: Floats) -> Floats:
        """The mean from each knot to the next, or to the end. The knots include ``times``."""
        widths = np.maximum(np.diff(knots, append=self.end), 0)
        nodes, weights = legendre.leggauss((DEGREE + 1) // 2)
        return np.dot(weights / 2, [self.at(knots + widths * (1 + x) / 2) for x in nodes])

    def steps_for(self, error: float) -> Floats:
        """How many equal steps, each at its mean, keep a piece's integral within ``error``."""
        slopes = abs(polynomial.polyder(self.coefficients, axis=1)).sum(axis=1)
        return np.sqrt(slopes * np.diff(self._edges) / (4 * error))

    def knots(self, steps: Floats) -> Floats:
        """Where the steps begin, if each piece is cut into at least so many."""
        counts, edges = np.maximum(np.ceil(steps), 1).astype(int), self._edges
        return np.interp(np.arange(counts.sum()), [0, *counts.cumsum()], edges)

    @cached_property
    def _edges(self) -> tuple[float, ...]:
        return (*self.times, self.end)

    def __repr__(self) -> str:
        return f"<a function of time up to {self.end:g}, in {len(self.times):,} pieces>"
