"""The distribution of three nodes, rebuilt from those of their pairs."""

from __future__ import annotations

from itertools import combinations
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from netblocks.errors import InputError, SolverError
from netblocks.runtime.arrays import Floats
from netblocks.runtime.checks import checked_count

_SLACK = 1e-7  # for the errors of whatever computed the pairs
_THIRD_AXES = -1, -3, -2  # the node that p12, p23 and p13 leave out


def open_triplet(p12: ArrayLike, p23: ArrayLike) -> Floats:
    """P(ab) P(bc) / P(b): the ends are independent given the middle.

    Parameters
    ----------
    p12, p23 : array_like
        ``p12[..., a, b]`` is the probability that node 1 is in state a and node 2 in state b, and
        so on. Leading axes, such as time, are broadcast.

    Returns
    -------
    ndarray
        Indexed ``[..., a, b, c]``. 0/0 is read as 0.

    Raises
    ------
    InputError
        If a pair is no distribution, or two disagree on a node's marginal by over 1e-7.

    References
    ----------
    Pellis, House and Keeling (2015), "Exact and approximate moment closures for non-Markovian
    network epidemics", equation 5.

    Examples
    --------
    >>> alike = [[0.4, 0.1], [0.1, 0.4]]
    >>> open_triplet(alike, alike)[0].round(6)
    array([[0.32, 0.08],
           [0.02, 0.08]])
    """
    return _chain(*_checked(p12=p12, p23=p23))


def kirkwood(p12: ArrayLike, p23: ArrayLike, p13: ArrayLike) -> Floats:
    """P(ab) P(bc) P(ac) / (P(a) P(b) P(c)), which need not sum to 1.

    Parameters
    ----------
    p12, p23, p13 : array_like
        ``p12[..., a, b]`` is the probability that node 1 is in state a and node 2 in state b, and
        so on. Leading axes, such as time, are broadcast.

    Returns
    -------
    ndarray
        Indexed ``[..., a, b, c]``. 0/0 is read as 0.

    Raises
    ------
    InputError
        If a pair is no distribution, or two disagree on a node's marginal by over 1e-7.

    References
    ----------
    Pellis, House and Keeling (2015), "Exact and approximate moment closures for non-Markovian
    network epidemics", equation 6.

    Examples
    --------
    >>> alike = [[0.4, 0.1], [0.1, 0.4]]
    >>> print(kirkwood(alike, alike, alike).sum().round(6))
    1.216
    """
    ab, bc, ac = _checked(p12=p12, p23=p23, p13=p13)
    return _ratio(_chain(ab, bc), _summed(ac, -1)) * _ratio(ac, _summed(ac, -3))


def one_step(p12: ArrayLike, p23: ArrayLike, p13: ArrayLike) -> Floats:
    """One sweep of `max_entropy`. It agrees with ``p13``, if not with the other pairs.

    Parameters
    ----------
    p12, p23, p13 : array_like
        ``p12[..., a, b]`` is the probability that node 1 is in state a and node 2 in state b, and
        so on. Leading axes, such as time, are broadcast.

    Returns
    -------
    ndarray
        Indexed ``[..., a, b, c]``. 0/0 is read as 0.

    Raises
    ------
    InputError
        If a pair is no distribution, or two disagree on a node's marginal by over 1e-7.

    References
    ----------
    Pellis, House and Keeling (2015), "Exact and approximate moment closures for non-Markovian
    network epidemics", equation 10.

    Examples
    --------
    >>> alike = [[0.4, 0.1], [0.1, 0.4]]
    >>> one_step(alike, alike, alike).sum(axis=1).round(6)
    array([[0.4, 0.1],
           [0.1, 0.4]])
    """
    ab, bc, ac = _checked(p12=p12, p23=p23, p13=p13)
    return _fitted(_chain(ab, bc), ac, -2)


def max_entropy(
    p12: ArrayLike,
    p23: ArrayLike,
    p13: ArrayLike,
    *,
    tolerance: float = 1e-10,
    max_sweeps: int = 50_000,
) -> Floats:
    """The distribution of greatest entropy that has these pairs, by iterative scaling.

    Parameters
    ----------
    p12, p23, p13 : array_like
        ``p12[..., a, b]`` is the probability that node 1 is in state a and node 2 in state b, and
        so on. Leading axes, such as time, are broadcast.
    tolerance : float
        The result's pairs are this close to the given ones, plus what those disagree by on their
        marginals.
    max_sweeps : int
        The most times that it is scaled to fit the three pairs.

    Returns
    -------
    ndarray
        Indexed ``[..., a, b, c]``. 0/0 is read as 0.

    Raises
    ------
    InputError
        If a pair is no distribution, or two disagree on a node's marginal by over 1e-7.
    SolverError
        If it is not within the tolerance by then, as when no distribution has all three pairs.

    References
    ----------
    Pellis, House and Keeling (2015), "Exact and approximate moment closures for non-Markovian
    network epidemics", equation 9.

    Examples
    --------
    >>> alike = [[0.4, 0.1], [0.1, 0.4]]
    >>> max_entropy(alike, alike, alike)[0].round(6)
    array([[0.35, 0.05],
           [0.05, 0.05]])
    """
    if not isinstance(tolerance, Real) or not 0 < float(tolerance) < 1:
        raise InputError(f"tolerance is {tolerance!r}; give a number between 0 and 1")
    sweeps, pairs = checked_count(max_sweeps, "max_sweeps"), _checked(p12=p12, p23=p23, p13=p13)
    shape = np.broadcast_shapes(*(pair.shape for pair in pairs))
    pairs = [pair.reshape(-1, *pair.shape[-3:]) for pair in pairs]
    result = np.empty((len(pairs[0]), *shape[-3:]))
    table, pending = np.ones_like(result), np.arange(len(result))
    allowed = tolerance + _disagreement(*pairs)
    for _ in range(sweeps):
        for pair, axis in zip(pairs, _THIRD_AXES, strict=True):
            table = _fitted(table, pair, axis)
        misfit = _misfit(table, pairs)
        if (done := misfit <= allowed[pending]).any():
            result[pending[done]] = table[done]
            table, pending, *pairs = (array[~done] for array in (table, pending, *pairs))
        if not len(pending):
            return result.reshape(shape)
    raise SolverError(
        f"iterative scaling is still {misfit.max():.1e} from the pairs after {sweeps:,} sweeps, "
        f"and tolerance is {tolerance:g}; raise max_sweeps or tolerance, unless no distribution "
        "has these pairs"
    )


def _chain(ab: Floats, bc: Floats) -> Floats:
    return ab * _ratio(bc, _summed(bc, -1))


def _fitted(table: Floats, pair: Floats, axis: int) -> Floats:
    return pair * _ratio(table, _summed(table, axis))


def _misfit(table: Floats, pairs: list[Floats]) -> Floats:
    gaps = (abs(_summed(table, axis) - pair) for pair, axis in zip(pairs, _THIRD_AXES, strict=True))
    return np.max([gap.max(axis=(1, 2, 3)) for gap in gaps], axis=0)


def _disagreement(ab: Floats, bc: Floats, ac: Floats) -> Floats:
    gaps = ab.sum((2, 3)) - ac.sum((2, 3)), ab.sum((1, 3)) - bc.sum((1, 3))
    return abs(np.hstack([*gaps, bc.sum((1, 2)) - ac.sum((1, 2))])).sum(axis=1)


def _summed(table: Floats, axis: int) -> Floats:
    return table.sum(axis, keepdims=True)


def _ratio(above: Floats, below: Floats) -> Floats:
    return above / np.where(below > 0, below, np.inf)


def _checked(**given: ArrayLike) -> list[Floats]:
    """The pairs with the same leading axes, and an axis of length 1 for the node left out."""
    pairs = {name: _distribution(name, pair) for name, pair in given.items()}
    try:
        leading = np.broadcast_shapes(*(pair.shape[:-2] for pair in pairs.values()))
    except ValueError:
        shapes = ", ".join(f"{name} {pair.shape}" for name, pair in pairs.items())
        raise InputError(f"the shapes are {shapes}; make the leading axes match") from None
    for first, second in combinations(pairs, 2):
        _require_agreement({first: pairs[first], second: pairs[second]})
    return [
        np.expand_dims(np.broadcast_to(pair, leading + pair.shape[-2:]), axis)
        for pair, axis in zip(pairs.values(), _THIRD_AXES, strict=False)
    ]


def _distribution(name: str, given: ArrayLike) -> Floats:
    try:
        pair = np.asarray(given, float)
    except (TypeError, ValueError):
        raise InputError(f"{name} is not an array of numbers; give a table of chances") from None
    if pair.ndim < 2:
        raise InputError(f"{name} has shape {pair.shape}; give it an axis for each of two nodes")
    if (bad := pair[~(pair >= -_SLACK)]).size:
        raise InputError(f"{name} holds {bad[0]:g}; give probabilities from 0 to 1")
    totals = pair.sum(axis=(-2, -1))[..., None]
    if (bad := totals[abs(totals - 1) > _SLACK]).size:
        raise InputError(f"{name} sums to {bad[0]:.9g}; give a distribution that sums to 1")
    return np.maximum(pair, 0)


def _require_agreement(pairs: dict[str, Floats]) -> None:
    first, second = pairs
    (node,) = set(first[1:]) & set(second[1:])
    one, other = (pair.sum(-1 if name[1] == node else -2) for name, pair in pairs.items())
    if one.shape[-1] != other.shape[-1]:
        raise InputError(
            f"node {node} has {one.shape[-1]} states in {first} and {other.shape[-1]} in {second}; "
            "give it the same states in both"
        )
    if (gap := abs(one - other).max(initial=0)) > _SLACK:
        raise InputError(
            f"{first} and {second} disagree by {gap:.3g} on the marginal of node {node}; "
            "give pairs from one distribution, each with its lower-numbered node first"
        )
