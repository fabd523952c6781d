"""Exactly k seeds, drawn at random, as a weighted sum of independent starts.

If each of N nodes is a seed with the chance x, any result is a polynomial Σ a_j x^j, and with
exactly k seeds it is Σ a_j C(k, j) / C(N, j). That sum is linear in the polynomial's values at a
few points. Exact equations hold for a negative x too, which keeps the weights small.
"""

from fractions import Fraction
from functools import lru_cache
from math import comb
from typing import Any, NamedTuple

import numpy as np

from netblocks.errors import TooLargeError
from netblocks.runtime.arrays import Bools, Floats

# The expected numbers of seeds, N x, that the points span. A wider span takes more points, and
# gives smaller weights.
_SPANS = (-0.1, 0.1), (-0.3, 0.3), (-1, 2), (-2, 6), (-2, 10), (0, np.inf)
_MOST_POINTS = 34
_MOST_GAIN = 1e6  # by which the weights may multiply a rounding error
_MODEST_GAIN, _FEW_NODES = 5e6, 100  # times the nodes, whose errors may add up
_LARGEST_ERROR = 1e-8
_MOST_SEEDS = 100  # no point gives more of them a chance that matters
_GRAIN = 2.0**-50  # of a chance x, so that 1 − x is exact


class Draw(NamedTuple):
    """``count`` seeds among a ``pool`` of nodes, which start in ``seeded`` and not ``unseeded``.

    In a part of the network, the ``candidates`` are only some of the pool.
    """

    count: int  # type: ignore[assignment]
    pool: int
    candidates: Bools  # per node
    unseeded: int
    seeded: int

    def renumbered(self, number: Any) -> "Draw":
        return self._replace(unseeded=int(number[self.unseeded]), seeded=int(number[self.seeded]))


class Rule(NamedTuple):
    """Chances of being a seed, and the weights that turn their results into that of the draw."""

    chances: Floats
    weights: Floats
    check: Floats  # weights that give about the error, rounding included


@lru_cache(maxsize=32)
def seeding_rule(count: int, pool: int) -> Rule:
    """On any network, the weighted sum is within 1e-8 of any probability, but for rounding.

    The weights magnify errors that differ from one chance to the next, so an integration must use
    the same steps for all.

    >>> chances, weights, _ = seeding_rule(2, 1000)
    >>> round(float(weights @ (1 - chances) ** 500), 6)  # none among half of the nodes
    0.24975
    """
    best, least = None, 2 * _MOST_GAIN
    for low, high in _SPANS:
        rule = _fewest_points(count, pool, low, min(high, pool))
        if rule and (gain := abs(rule.weights).sum()) <= least / 2:
            best, least = rule, gain
        if least * max(pool, _FEW_NODES) <= _MODEST_GAIN:
            break
    if best is None:
        raise TooLargeError(
            f"seeds={count} among {pool:,} nodes is more than the exact solvers can draw without "
            f"losing accuracy; {instead_of_drawing(count, pool)}"
        )
    return best


def weights_without_one(draw: Draw) -> Floats:
    """For the chances of `seeding_rule`, if one candidate is kept out of the draw."""
    chances = seeding_rule(draw.count, draw.pool).chances
    return _weights(chances, draw.count, draw.pool - 1).astype(float)


def instead_of_drawing(count: int, pool: int) -> str:
    return f"give rho={count / pool:.3g} for so many on average, or use estimate"


def exact_seeding_weights(count: int, pool: int) -> tuple[Floats, Floats]:
    """The chances and weights in fractions, with no error at all."""
    chances = np.array([Fraction(seeds, pool) for seeds in range(pool + 1)])
    return chances, _weights(chances, count, pool)


def _fewest_points(count: int, pool: int, low: float, high: float) -> Rule | None:
    """Chebyshev's points, with from ``low`` to ``high`` seeds expected, and one to spare."""
    if high > _MOST_POINTS:
        return None
    for points in range(count + 2, min(pool + 2, _MOST_POINTS) + 1):
        places = (1 - np.cos(np.linspace(0, np.pi, points))) / 2
        chances = np.round((low + (high - low) * places) / pool / _GRAIN) * _GRAIN
        weights = _weights(chances, count, pool).astype(float)
        heaviest = abs(weights).argmax()
        others = _weights(np.delete(chances, heaviest), count, pool).astype(float)
        others = np.insert(others, heaviest, 0)
        if max(_error_bound(chances, w, count, pool) for w in (weights, others)) <= _LARGEST_ERROR:
            return Rule(chances, weights, weights - others)
    return None


def _weights(chances: Floats, count: int, pool: int) -> Floats:
    """Σ a_j C(k, j) / C(N, j) for each of Lagrange's polynomials, a row of ``series``."""
    series = np.zeros((len(chances), count + 1), chances.dtype)
    series[:, 0] = 1
    for k, root in enumerate(chances):
        others = np.arange(len(chances)) != k
        product = -root * series[others]
        product[:, 1:] += series[others, :-1]
        series[others] = product / (chances[others, None] - root)
    return series @ [Fraction(comb(count, j), comb(pool, j)) for j in range(count + 1)]


def _error_bound(chances: Floats, weights: Floats, count: int, pool: int) -> float:
    """The weighted binomial distributions should add up to the certainty of ``count`` seeds."""
    seeds, x = np.arange(min(pool, _MOST_SEEDS) + 1), chances[:, None]
    ways = np.array([comb(pool, j) / pool**j for j in seeds.tolist()])
    binomials = ways * (pool * x) ** seeds * (1 - x) ** (pool - seeds)
    return float(abs(weights @ binomials - (seeds == count)).sum())
