"""Solving one linear equation over a whole panel of time, at its eight Radau IIA points.

A function on a panel is its ``first`` value and its values at the points, as lanes. Time is in
units of the panel. The method has order 15 at the panel's end, and damps whatever is too fast
for it, so that stiff rates cost nothing more.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import chebyshev, legendre

from netblocks.runtime.arrays import Floats
from netblocks.runtime.kernels import hot_step
from netblocks.runtime.lanes import (
    WIDTH,
    Lanes,
    is_uniform,
    last,
    load,
    solve_shifted,
    swap_pairs,
    total,
    transform,
)

# A slope this far below the terms that cancel in it is their rounding error.
ROUNDING = 2.0**-46
_STIFF = 64.0  # beyond this loss, the eigenbasis's rounding would show in a derivative
_INSTANT = 1e100  # a loss as good as any greater one, whose square would overflow


class Panel(NamedTuple):
    """``pace`` has each clock's factor times the length: one number, or lanes if any varies."""

    start: float
    length: float
    pace: Floats


def _points() -> Floats:
    series = [*[0] * (WIDTH - 1), -1, 1]
    roots = np.sort(legendre.legroots(series).real)
    roots -= legendre.legval(roots, series) / legendre.legval(roots, legendre.legder(series))
    return np.append(roots[:-1], 1)


def _integral() -> Floats:
    antiderivatives = legendre.legval(_ROOTS, legendre.legint(np.eye(WIDTH), lbnd=-1)).T / 2
    return antiderivatives @ np.linalg.inv(legendre.legvander(_ROOTS, WIDTH - 1))


def _real_eigenbasis() -> tuple[Floats, Floats]:
    """The integral's eigenvectors as pairs of real columns, and its 2 × 2 blocks in that basis."""
    values, vectors = np.linalg.eig(INTEGRAL.T)
    upper = vectors[:, values.imag > 0]
    basis = np.stack([upper.real, upper.imag], axis=2).reshape(WIDTH, WIDTH)
    return basis, np.linalg.solve(basis, INTEGRAL.T @ basis)


_ROOTS = _points()
POINTS = (_ROOTS + 1) / 2

# Each matrix is a table of its columns, so that `values @ matrix` applies it.
INTEGRAL = _integral().T.copy()
DERIVATIVE = np.linalg.inv(INTEGRAL).astype(float, order="C")  # of the values less the first
_TOP = np.linalg.inv(legendre.legvander(np.append(-1, _ROOTS), WIDTH))[-1:, 1:].copy()
_CHEBYSHEV: Any = np.linalg.inv(chebyshev.chebvander(np.append(-1, _ROOTS), WIDTH))[:, 1:]
_TO_SERIES = _CHEBYSHEV, chebyshev.chebder(_CHEBYSHEV, scl=2)
_BASIS, _BLOCKS = _real_eigenbasis()
_TO_MODES = np.linalg.solve(_BASIS, INTEGRAL.T).T.astype(float, order="C")
_FROM_MODES = _BASIS.T.copy()
_EIGENVALUES = np.array([np.diag(_BLOCKS), _BLOCKS[np.arange(WIDTH), np.arange(WIDTH) ^ 1]])

_DERIVATIVE_T, _TO_MODES_T, _FROM_MODES_T = (
    matrix.T.copy() for matrix in (DERIVATIVE, _TO_MODES, _FROM_MODES)
)
_CONJUGATES = _EIGENVALUES * [[1], [-1]]
FROM_FIRST = DERIVATIVE.sum(axis=0, keepdims=True)
QUADRATURE = INTEGRAL[:, -1].copy()
_AT_REST = QUADRATURE[None].copy()
_TOP_OF_WORTH = np.linalg.inv(legendre.legvander(_ROOTS, WIDTH - 1))[-1] / QUADRATURE


def interpolation(fractions: Floats, derivative: int = 0) -> Floats:
    """For each time within a panel, the weights of the values less the first."""
    series = _TO_SERIES[derivative]
    angles = np.arccos(np.minimum(2 * fractions - 1, 1))
    weights = np.cos(angles[:, None] * np.arange(len(series))) @ series
    if not derivative:
        weights[fractions == 0] = 0
    return weights


def roughness_of_worths(worths: Floats) -> Floats:
    """A result's derivatives by a function's values are a smooth one times the `QUADRATURE`."""
    return abs(worths @ _TOP_OF_WORTH)


@hot_step
def collocate(first: float, loss: Lanes, gain: Lanes) -> Lanes:
    """The values of y, where dy/dt = gain − loss × y.

    It solves for the change in y, so that rounding moves nothing that is at rest.
    """
    slope = gain - loss * first
    return first + _solve(DERIVATIVE, _TO_MODES, _EIGENVALUES, _FROM_MODES, loss, slope)


@hot_step
def collocate_backwards(at_end: float, loss: Lanes, worth: Lanes) -> Lanes:
    """The transpose of `collocate`: a result's derivative by the gain.

    It is given those by the last value, and besides by all the values. That by the first value is
    the total of the answer times `FROM_FIRST`. This too solves for a change, from the end.
    """
    at_rest = at_end * load(_AT_REST, 0)
    slope = worth - loss * at_rest
    if last(loss) > _STIFF:
        return at_rest + solve_shifted(_DERIVATIVE_T, loss, slope)
    return at_rest + _solve(_DERIVATIVE_T, _FROM_MODES_T, _CONJUGATES, _TO_MODES_T, loss, slope)


@hot_step
def _solve(
    derivative: Floats, into: Floats, eigenvalues: Floats, back: Floats, loss: Lanes, slope: Lanes
) -> Lanes:
    """Solve (derivative + loss) x = slope; in the eigenbasis, if the loss is constant."""
    if not is_uniform(loss):
        return solve_shifted(derivative, loss, slope)
    rate = last(loss)
    if rate > _INSTANT:
        rate, slope = _INSTANT, slope * (_INSTANT / rate)
    real, imaginary = 1.0 + rate * load(eigenvalues, 0), rate * load(eigenvalues, 1)
    inverse = 1.0 / (real * real + imaginary * imaginary)
    modes = transform(into, slope)
    return transform(back, (real * inverse) * modes - (imaginary * inverse) * swap_pairs(modes))


@hot_step
def roughness(change: Lanes) -> float:
    """The top Legendre coefficient of a function, from its values less the first."""
    return abs(total(load(_TOP, 0) * change))
