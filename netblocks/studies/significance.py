"""Whether a simulation contradicts a solution. No test here rests on a normal approximation."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from netblocks.results.estimates import SimulatedSolution
from netblocks.results.solution import Solution
from netblocks.runtime.arrays import Floats, Ints


class Trial(NamedTuple):
    """``p_value`` is the least of all the ``comparisons``, corrected for their number."""

    runs: int
    seed: int
    significance: float
    comparisons: int
    p_value: float
    suspect: str  # the comparison that it comes from

    @property
    def ok(self) -> bool:
        return self.p_value >= self.significance

    @property
    def resolution(self) -> float:
        """The error in one probability of ½ that would be caught about half the time."""
        from scipy.special import ndtri

        return float(-ndtri(self.significance / 4 / self.comparisons) / 2 / np.sqrt(self.runs))


class _Family(NamedTuple):
    """Tests that share a part of the significance equally."""

    p_values: Floats  # shaped (times, subjects)
    parts: int  # of the significance: the family has one
    subject: Callable[[int], str]


def trial(
    solution: Solution,
    arcs: Floats | None,
    estimates: SimulatedSolution,
    nodes: Ints,
    tolerance: float,
    significance: float,
) -> Trial:
    """Test the claim that the solution is within ``tolerance`` of the truth.

    Equal shares of the significance go to the probabilities of these nodes; to the totals of the
    network, which show a small bias that many nodes share; and to the transmissions ``arcs``, if
    they are given. Bonferroni's rule divides each share.
    """
    shares, names = 2 if arcs is None else 3, estimates.compartments
    families = [
        test(solution, estimates, name, nodes, tolerance, shares * len(names))
        for name in names
        for test in (_at_nodes, _in_total)
    ]
    if arcs is not None:
        families.append(_along_arcs(arcs, estimates, nodes, tolerance, shares))
    found = []
    for values, parts, subject in families:
        if values.size:
            time, place = np.unravel_index(values.argmin(), values.shape)
            suspect = f"{subject(int(place))} at t = {estimates.times[time]:g}"
            found.append((parts * values.size * float(values[time, place]), suspect))
    (p_value, suspect), count = min(found), sum(family.p_values.size for family in families)
    return Trial(estimates.runs, estimates.seed, significance, count, min(p_value, 1.0), suspect)


def _at_nodes(
    solution: Solution,
    estimates: SimulatedSolution,
    name: str,
    nodes: Ints,
    tolerance: float,
    parts: int,
) -> _Family:
    values = _binomial(estimates[name][:, nodes], solution[name][:, nodes], estimates, tolerance)
    return _Family(values, parts, lambda k: f"{name} of node {solution.nodes[nodes[k]]!r}")


def _in_total(
    solution: Solution,
    estimates: SimulatedSolution,
    name: str,
    _: Ints,
    tolerance: float,
    parts: int,
) -> _Family:
    gap = abs(estimates.total(name) - solution.total(name)) - tolerance * len(solution.nodes)
    values = _bernstein(gap, estimates.total_stderr(name), len(solution.nodes), estimates.runs)
    return _Family(values[:, None], parts, lambda _: f"{name} in total")


def _along_arcs(
    claim: Floats, estimates: SimulatedSolution, nodes: Ints, tolerance: float, parts: int
) -> _Family:
    traced = estimates.transmissions()
    arcs = np.flatnonzero(np.isin(traced.network.heads, nodes))
    values = _binomial(traced.probabilities[:, arcs], claim[:, arcs], estimates, tolerance)
    return _Family(values, parts, lambda k: "{!r} infecting {!r}".format(*traced.arcs[arcs[k]]))


def _binomial(
    frequency: Floats, claim: Floats, estimates: SimulatedSolution, tolerance: float
) -> Floats:
    """Twice the smaller exact tail; 0 for a claim that is no probability."""
    from scipy.special import bdtr, bdtrc

    count = np.rint(frequency * estimates.runs).astype(int)
    too_few = bdtr(count, estimates.runs, np.maximum(claim - tolerance, 0))
    too_many = bdtrc(count - 1, estimates.runs, np.minimum(claim + tolerance, 1))
    return np.nan_to_num(2 * np.minimum(too_few, too_many))


def _bernstein(gap: Floats, stderr: Floats, span: int, runs: int) -> Floats:
    """A bound on the chance of such a gap between a mean and its estimate.

    Outbreak sizes can be so skewed that a t-test would raise false alarms. For any distribution
    on [0, span], the gap exceeds stderr √(2L) + 7 span L / 3(runs − 1) with probability at most
    4 exp(−L) (Maurer and Pontil 2009, theorem 4, on both sides).
    """
    linear, square = np.sqrt(2) * stderr, 7 * span / (3 * (runs - 1))
    root = (np.sqrt(linear**2 + 4 * square * np.maximum(gap, 0)) - linear) / (2 * square)
    return np.nan_to_num(4 * np.exp(-(root**2)))
