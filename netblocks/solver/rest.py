"""Integrating until the epidemic has ended."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from netblocks.engines.collocation import Panel
from netblocks.epidemic.outbreak import Outbreak
from netblocks.errors import SolverError
from netblocks.solver.panels import UnsettledError, integrate
from netblocks.solver.system import System

_CALM_WAITS, _MOST_WAITS = 5, 1e12
_LEAPS = 10, 300, 1e4, 1e4, 1e4, 1e4  # in the longest waits
_MOST_EVENTS, _AFTER_LEAPS = 1000, 1e-11
_AT_REST = 1e-9  # the most that any probability changes in a calm panel


def integrate_to_rest(system: System, outbreak: Outbreak) -> Iterator[tuple[Panel, float]]:
    """As `integrate`, until nothing has changed over several of the longest waits."""
    last_jump, wait = max(system.jumps, default=0.0), longest_wait(outbreak)
    endless = replace(outbreak, times=np.array([last_jump + _MOST_WAITS * wait]))
    before = system.chances()
    for panel, end in integrate(system, endless):
        yield panel, end
        change = abs(before - (before := system.chances())).max(initial=0)
        if panel.start >= last_jump and panel.length >= _CALM_WAITS * wait and change <= _AT_REST:
            return
    raise SolverError(f"the epidemic has not ended by t = {endless.times[0]:.3g}; give a time")


def may_leap(outbreak: Outbreak) -> bool:
    """Whether it does not matter when a node is infected, and nothing magnifies rounding."""
    course = outbreak.course
    is_timeless = outbreak.rates.is_constant and not (course.source == 0).any()
    return is_timeless and not (course.has_loop or course.draw)


def leap_to_rest(system: System, outbreak: Outbreak) -> Iterator[tuple[Panel, float]]:
    """A few very long panels, of which only the last one's end is right. It needs `may_leap`.

    Exact equations then have linear invariants that settle the final state, and collocation keeps
    those on any panels. Raises `UnsettledError` where rounding could show.
    """
    ends = np.cumsum([0, *_LEAPS]) * longest_wait(outbreak)
    before, moved, fastest = system.chances(), 0.0, outbreak.fastest_rate()
    for panel, end in integrate(system, outbreak, cuts=ends):
        change = abs(before - (before := system.chances())).max(initial=0)
        if panel.length * fastest * change > _MOST_EVENTS:
            break
        yield panel, end
        if panel.start > ends[1] and change**2 <= _AFTER_LEAPS * moved:  # it shrinks geometrically
            return
        moved = change
    raise UnsettledError("the panels are too long")


def longest_wait(outbreak: Outbreak) -> float:
    """The mean, for any event that can still happen after the last jump; 1 if there is none.

    An arc counts only if its tail may stay infectious for ever.
    """
    course, time = outbreak.course, max(outbreak.rates.jumps, default=0.0)
    pace = outbreak.rates.pace(time)
    rates = course.rates * pace[course.clock, None]
    levels = course.infectivity * pace[course.infectivity_clock]
    is_left = [(rates[course.source == s].sum(axis=0) > 0).all() for s in np.flatnonzero(levels)]
    if course.has_loop or not all(is_left):
        ergodic = outbreak.rates.ergodic
        arcs = np.append(outbreak.rates.arcs_at(time), [] if ergodic is None else ergodic)
        rates = np.append(rates, arcs[arcs > 0].min(initial=np.inf) * levels[levels > 0])
    slowest = rates[rates > 0].min(initial=np.inf)
    return float(1 / slowest) if slowest < np.inf else 1.0
