"""Quantities that each node draws for itself."""

import math
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np

from netblocks.epidemic.values import checked_rate, checked_rates
from netblocks.errors import InputError, SolverError
from netblocks.runtime.arrays import Floats
from netblocks.runtime.checks import checked_probability

Law: TypeAlias = Any
"""A number, or a scipy.stats distribution of either the classic or the newer kind.

A period may also be a number for each node: a mapping in a model, and an array on a network.
"""

_QUADRATURE_ERROR = 1e-11


def checked_law(law: Law, name: str, most: float = math.inf) -> Law:
    if not hasattr(law, "support"):
        return checked_probability(law, name) if most == 1 else checked_rate(law, name)
    try:
        low, high = np.array(law.support(), float).tolist()
    except TypeError:  # its shape parameters are missing
        low = high = math.nan
    if not isinstance(low, float) or math.isnan(low):
        raise InputError(
            f"{name} is a distribution with missing, invalid or several parameters; "
            "give a single one, such as scipy.stats.beta(2, 3)"
        )
    if low < 0 or high > most:
        raise InputError(
            f"{name} is a distribution from {low:g} to {high:g}; "
            f"give one that stays between 0 and {most:g}"
        )
    return law


def checked_period(period: Law, name: str) -> Law:
    if hasattr(period, "support"):
        return checked_law(period, name)
    if isinstance(lengths := checked_rates(period, name), dict):
        return {node: checked_rate(length, name) for node, length in lengths.items()}
    return checked_rate(lengths, name)


def law_on(law: Law, nodes: Any) -> Law:
    """Of one node or several, by position."""
    return law[nodes] if isinstance(law, np.ndarray) else law


def draw(law: Law, shape: tuple[int, ...], rng: np.random.Generator) -> Floats:
    if isinstance(law, float | np.ndarray):
        return np.full(shape, law)
    if hasattr(law, "rvs"):
        return law.rvs(size=shape, random_state=rng)
    return law.sample(shape, rng=rng)


def expectation(law: Law, function: Callable[[float], Floats]) -> Floats:
    """The mean of a bounded function of a probability."""
    from scipy.integrate import quad_vec
    from scipy.special import betainc

    if atoms := _atoms(law):
        return np.sum([mass * function(value) for value, mass in atoms], axis=0)
    quantile = law.ppf if hasattr(law, "ppf") else law.icdf

    def integrand(x: float) -> Floats:
        # Quantiles are singular at 0 and 1. This change of variable flattens both ends.
        level = min(betainc(5, 5, x), math.nextafter(1, 0))
        return 630 * (x * (1 - x)) ** 4 * function(quantile(level))

    mean, error = quad_vec(integrand, 0, 1, _QUADRATURE_ERROR, 0, norm="max")
    if not error <= _QUADRATURE_ERROR:
        raise SolverError(f"a mean over a distribution has an error of {error:.1e}; use simulate")
    return mean


def _atoms(law: Law) -> list[tuple[float, float]]:
    """The values and masses of a law from 0 to 1, if it is discrete."""
    if isinstance(law, float):
        return [(law, 1.0)]
    values = np.unique(getattr(getattr(law, "dist", law), "xk", law.support()))
    masses = law.pmf(values) if hasattr(law, "pmf") else np.zeros(1)
    return list(zip(values, masses, strict=True)) if abs(masses.sum() - 1) < 1e-12 else []
