"""Final sizes that depend on when things happen, by integrating until nothing changes."""

from dataclasses import replace

import numpy as np

from netblocks.epidemic.course import EVER_INFECTED
from netblocks.epidemic.outbreak import Outbreak
from netblocks.errors import SolverError, TooLargeError
from netblocks.planning.closures import EXACT
from netblocks.planning.scheme import Scheme
from netblocks.runtime.arrays import Floats
from netblocks.solver.rest import longest_wait
from netblocks.solver.solve import solve_scheme

_MEAN_WAITS = 64  # of the slowest event, in the first try
_LONGER, _MOST_TRIES = 32, 6
_AT_REST = 1e-7  # over the second half of the time; far less than that is left after it


def why_integrated(outbreak: Outbreak) -> str | None:
    """What keeps the final sizes from being found by a search alone, if anything does."""
    course = outbreak.course
    if not outbreak.rates.is_constant:
        return "a rate changes in time"
    if (course.source == 0).any():
        return f"nodes leave {course.compartments[0]} without contact"
    if ((course.target < course.source) & (course.source <= course.marks)).any():
        return "an infected node can return to an earlier state"
    if (course.is_infected[course.target] > course.is_infected[course.source]).any():
        return "nodes count as infected without contact"
    return None


def integrated_sizes(outbreak: Outbreak, budget: int) -> Floats:
    outbreak = outbreak.with_course(outbreak.course.by_infection())
    last_jump = max(outbreak.rates.jumps, default=0.0)
    span = _MEAN_WAITS * longest_wait(outbreak)
    for _ in range(_MOST_TRIES):
        times = last_jump + span * np.array([0.5, 1])
        scheme = Scheme(replace(outbreak, times=times), EXACT, None, budget)
        if obstacle := scheme.obstacle():
            problem = obstacle.rpartition("; ")[0]
            raise TooLargeError(f"{problem}; use estimate, with times that outlast the epidemic")
        halfway, sizes = solve_scheme(scheme)[EVER_INFECTED]
        if abs(sizes - halfway).max(initial=0) <= _AT_REST:
            return sizes
        span *= _LONGER
    raise SolverError(f"the epidemic has not ended by t = {times[-1]:.3g}; use solve, with times")
