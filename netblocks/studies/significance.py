"""Whether a simulation contradicts a solution. No test here rests on a normal approximation."""

from typing import NamedTuple

import numpy as np

from netblocks.results.estimates import Estimates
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


def trial(
    solution: Solution, estimates: Estimates, nodes: Ints, tolerance: float, significance: float
) -> Trial:
    """Test the claim that the solution is within ``tolerance`` of the truth.

    Half the significance goes to the probabilities of these nodes, and half to the totals of the
    network, which show a small bias that many nodes share. Bonferroni's rule divides each half.
    """
    names, times, found, comparisons = estimates.compartments, estimates.times, [], 0
    for name in names:
        each = _binomial(estimates[name][:, nodes], solution[name][:, nodes], estimates, tolerance)
        gap = abs(estimates.total(name) - solution.total(name)) - tolerance * len(solution.nodes)
        totals = _bernstein(gap, estimates.total_stderr(name), len(solution.nodes), estimates.runs)
        for values in (each, totals[:, None]):
            time, place = np.unravel_index(values.argmin(), values.shape)
            whose = f"of node {solution.nodes[nodes[place]]!r}" if values is each else "in total"
            corrected = 2 * len(names) * values.size * float(values[time, place])
            found.append((corrected, f"{name} {whose} at t = {times[time]:g}"))
            comparisons += values.size
    p_value, suspect = min(found)
    p_value = min(p_value, 1.0)
    return Trial(estimates.runs, estimates.seed, significance, comparisons, p_value, suspect)


def _binomial(frequency: Floats, claim: Floats, estimates: Estimates, tolerance: float) -> Floats:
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
