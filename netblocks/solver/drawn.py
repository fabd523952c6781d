"""Exactly k seeds: one integration for each chance of being a seed, all on the same panels."""

from collections.abc import Callable
from itertools import pairwise

import numpy as np

from netblocks.engines.collocation import interpolation
from netblocks.engines.nodes import Output
from netblocks.epidemic.draws import instead_of_drawing, seeding_rule
from netblocks.epidemic.outbreak import Outbreak, independent_starts
from netblocks.errors import SolverError
from netblocks.runtime.arrays import Floats, Ints
from netblocks.runtime.progress import report_progress
from netblocks.solver.panels import _panel, integrate
from netblocks.solver.system import USUAL, System, Tolerance

_MARGIN = 10  # the panels are chosen for independent seeds, which are a little easier
_ROUNDING = Tolerance(1e-14, 1e-14)  # the weights magnify whatever an iteration leaves unsettled
_MOST_TRIES = 6

Systems = Callable[[Outbreak, Tolerance], System]


def integrate_drawn(
    system_of: Systems, outbreak: Outbreak, tolerance: Tolerance, tables: Floats, compartment: Ints
) -> None:
    """Fill the ``tables`` as `integrate` does. The equations must be exact."""
    stricter = Tolerance(*(max(bound / _MARGIN, _ROUNDING.relative) for bound in tolerance))
    panels = integrate(system_of(outbreak, stricter), outbreak, tables, compartment)
    cuts = np.array([0.0, *(end for _, end in panels)])
    for _ in range(_MOST_TRIES):
        if (error := _add_up(system_of, outbreak, cuts, tables, compartment)) < np.inf:
            break
        cuts = np.union1d(cuts, (cuts[1:] + cuts[:-1]) / 2)
    if error > max(sum(tolerance), sum(USUAL)):
        assert outbreak.draw
        count, pool = outbreak.draw[:2]
        raise SolverError(
            f"with seeds={count}, rounding leaves errors of about {error:.0e} on this network; "
            f"accept them with a larger atol, {instead_of_drawing(count, pool)}"
        )


def _add_up(
    system_of: Systems, outbreak: Outbreak, cuts: Floats, total: Floats, compartment: Ints
) -> float:
    """Returns about the largest error, which is infinite if a panel has not settled."""
    assert outbreak.draw
    total[:], tables, errors = 0, np.empty_like(total), np.zeros_like(total)
    checks = seeding_rule(*outbreak.draw[:2]).check
    for k, (weight, part) in enumerate(independent_starts(outbreak)):
        report_progress("drawing seeds", k / len(checks))
        if not _follow(system_of(part, _ROUNDING), cuts, outbreak.times, tables, compartment):
            return np.inf
        for own, sums, error in zip(tables, total, errors, strict=True):
            sums += weight * own
            error += checks[k] * own
    return float(np.abs(errors, out=errors).max())


def _follow(system: System, cuts: Floats, times: Floats, tables: Floats, compartment: Ints) -> bool:
    filled = 0
    for start, end in pairwise(cuts.tolist()):
        reached = int(np.searchsorted(times, end, "right"))
        weights = interpolation((times[filled:reached] - start) / (end - start or 1))
        output = Output(tables, compartment, filled, weights)
        if not system.advance(_panel(system, start, end), output) < np.inf:
            return False
        system.accept()
        filled = reached
    return True
