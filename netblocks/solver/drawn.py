"""Exactly k seeds: one integration for each chance of being a seed, all on the same panels."""

from collections.abc import Callable
from contextlib import suppress

import numpy as np

from netblocks.epidemic.draws import instead_of_drawing, seeding_rule
from netblocks.epidemic.outbreak import Outbreak, independent_starts
from netblocks.errors import SolverError
from netblocks.planning.scheme import Scheme
from netblocks.runtime.arrays import Floats
from netblocks.runtime.progress import report_progress
from netblocks.solver.circuit import Circuit
from netblocks.solver.panels import UnsettledError, integrate
from netblocks.solver.system import USUAL, System, Tolerance

TO_ROUNDING = Tolerance(1e-14, 1e-14)  # the weights magnify whatever an iteration leaves unsettled
_MARGIN = 10  # the panels are chosen for independent seeds, which are a little easier
_MOST_TRIES = 6

Integration = Callable[[System, Floats | None], Floats]
"""Integrates a system, between any cuts that are given, and returns some probabilities."""


def mean_over_starts(
    result: Integration, circuit: Circuit, scheme: Scheme, outbreak: Outbreak, tolerance: Tolerance
) -> Floats:
    """Just one integration, unless the seeds are drawn and the equations exact."""
    if not (outbreak.draw and scheme.exact):
        return result(System(circuit, scheme, outbreak, tolerance), None)
    stricter = Tolerance(*(max(bound / _MARGIN, TO_ROUNDING.relative) for bound in tolerance))
    panels = integrate(System(circuit, scheme, outbreak, stricter), outbreak)
    cuts, (count, pool) = np.array([0.0, *(end for _, end in panels)]), outbreak.draw[:2]
    for _ in range(_MOST_TRIES):
        with suppress(UnsettledError):
            total, error = _add_up(result, circuit, scheme, outbreak, cuts)
            if error > max(sum(tolerance), sum(USUAL)):
                raise SolverError(
                    f"with seeds={count}, rounding leaves errors of about {error:.0e} on this "
                    f"network; accept them with a larger atol, {instead_of_drawing(count, pool)}"
                )
            return total
        cuts = np.union1d(cuts, (cuts[1:] + cuts[:-1]) / 2)
    raise SolverError(f"the equations do not settle; {instead_of_drawing(count, pool)}")


def _add_up(
    result: Integration, circuit: Circuit, scheme: Scheme, outbreak: Outbreak, cuts: Floats
) -> tuple[Floats, float]:
    """Also returns about the largest error."""
    assert outbreak.draw
    checks = seeding_rule(*outbreak.draw[:2]).check
    for k, (weight, part) in enumerate(independent_starts(outbreak)):
        report_progress("drawing seeds", k / len(checks))
        tables = result(System(circuit, scheme, part, TO_ROUNDING), cuts)
        if not k:
            total, errors = np.zeros(tables.shape), np.zeros(tables.shape)
        for own, sums, error in zip(tables, total, errors, strict=True):
            sums += weight * own
            error += checks[k] * own
        del tables, own
    return total, float(np.abs(errors, out=errors).max(initial=0))
