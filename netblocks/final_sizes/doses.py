"""Any infectious period, as a mixture of constant ones with the same Laplace transform.

A node that sheds the *dose* d spares a neighbour on an arc of rate b with probability exp(−b d).
The dose is the infectious period, or −log(1 − p) in the Reed-Frost model. Only its Laplace
transform matters to a final size, and only between the least rate of an arc and the greatest total
rate out of a node.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from netblocks.epidemic.laws import Law
from netblocks.errors import SolverError
from netblocks.network import Network
from netblocks.runtime.arrays import Floats

_CERTAIN = 40.0  # exp(−40) is lost in rounding beside 1
_FARTHEST = 34.0  # the logit of the outermost quantiles, which leave out 2e-15
_FIRST_PANELS, _MOST_PANELS = 8, 20_000
_DEGREE = 16
_MOST_STEPS = 10**5  # of a discrete distribution
_ERROR = 1e-13  # of the transform, in one panel


class Doses(NamedTuple):
    values: Floats  # in increasing order
    masses: Floats


NO_DOSES = Doses(np.empty(0), np.empty(0))

Quantile = Callable[[Floats], Floats]


def doses_of(law: Law, is_chance: bool, network: Network, arcs: Floats) -> Doses:
    """``law`` is that of the period, or if ``is_chance`` that of Reed and Frost's p."""
    least = max(float(arcs.min(where=arcs > 0, initial=arcs.max(initial=0))) or 1.0, 1e-300)
    greatest = float(np.bincount(network.tails, arcs).max(initial=least))
    enough = _CERTAIN / least  # a larger dose does no more

    def dose(values: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            return np.minimum(-np.log1p(-values) if is_chance else values, enough)

    if isinstance(law, float):
        return Doses(dose(np.array([law])), np.ones(1))
    # The far quantiles of a heavy tail may be slow to find, and are all the same here.
    below = 1.0 if is_chance else float(law.cdf(enough))
    if not below:
        return Doses(np.array([enough]), np.ones(1))
    quantile = law.ppf if hasattr(law, "ppf") else law.icdf
    rates = np.geomspace(least, greatest, 2 + int(math.log2(greatest) - math.log2(least)))
    values, masses = _lattice(law, enough, below)
    if is_chance or not len(values):
        values, masses = _quadrature(lambda levels: dose(quantile(below * levels)), rates)
    values, which = np.unique(np.append(values, enough), return_inverse=True)
    shares = np.append(below * masses / masses.sum(), 1 - below)
    masses = np.bincount(which, shares).astype(float)
    return Doses(values[masses > 0], masses[masses > 0])


def _lattice(law: Law, last: float, mass: float) -> tuple[Floats, Floats]:
    """The values a whole step apart up to the last, if they are few and hold all this mass."""
    low, high = law.support()
    steps = min(high, last) - low
    if hasattr(law, "pmf") and steps < _MOST_STEPS:
        values = low + np.arange(int(steps) + 1.0)
        masses = law.pmf(values)
        if abs(masses.sum() - mass) < _ERROR:
            return values, masses
    return NO_DOSES


def _quadrature(quantile: Quantile, rates: Floats) -> tuple[Floats, Floats]:
    """Halve panels of the levels' logits, until that changes the transform at none of the rates."""
    width = 2 * _FARTHEST / _FIRST_PANELS
    lows, tried = -_FARTHEST + width * np.arange(_FIRST_PANELS), 0
    values, masses = _panels(quantile, lows, width)
    found = []
    while len(lows):
        width /= 2
        halves = np.column_stack([lows, lows + width])
        finer_values, finer_masses = _panels(quantile, halves, width)
        finer = _transform(finer_values, finer_masses, rates).sum(axis=1)
        is_done = abs(finer - _transform(values, masses, rates)).max(axis=1) <= _ERROR
        found.append(np.array([values[is_done].ravel(), masses[is_done].ravel()]))
        lows = halves[~is_done].ravel()
        values, masses = (
            x[~is_done].reshape(-1, _DEGREE + 1) for x in (finer_values, finer_masses)
        )
        if (tried := tried + len(lows)) > _MOST_PANELS:
            raise SolverError(
                "the distribution's quantiles are too rough or imprecise to give its Laplace "
                f"transform to {_ERROR:g}; use estimate, with times that outlast the epidemic"
            )
    values, masses = np.concatenate(found, axis=1)
    return values, masses


def _panels(quantile: Quantile, lows: Floats, width: float) -> tuple[Floats, Floats]:
    """By Lobatto's rule, which takes in the ends of a panel and so misses no jump."""
    from scipy.special import expit

    legendre = np.polynomial.Legendre.basis(_DEGREE)
    points = np.concatenate([[-1], legendre.deriv().roots().real, [1]])
    weights = width / (_DEGREE * (_DEGREE + 1) * legendre(points) ** 2)
    logits = lows[..., None] + width * (points + 1) / 2
    return quantile(expit(logits)), weights * expit(logits) * expit(-logits)


def _transform(values: Floats, masses: Floats, rates: Floats) -> Floats:
    """Each panel's share of it, with the rates along the last axis. Then the panel's mass."""
    with np.errstate(over="ignore"):
        shares = [(masses * np.exp(-rate * values)).sum(axis=-1) for rate in (*rates, 0.0)]
    return np.stack(shares, axis=-1)
