"""Stepping through time: panels as long as the tolerance allows, which end at each jump."""

import math
from collections.abc import Iterator

import numpy as np

from netblocks.engines.collocation import POINTS, Panel, interpolation
from netblocks.engines.nodes import Output
from netblocks.epidemic.outbreak import Outbreak
from netblocks.errors import SolverError
from netblocks.runtime.arrays import Floats, Ints
from netblocks.runtime.progress import report_progress
from netblocks.solver.system import System

_ORDER = 8  # an error grows with this power of the length
_CAUTION = 0.9
_MOST_GROWTH, _MOST_SHRINKING, _AFTER_FAILURE = 8.0, 0.1, 0.3
_FIRST_PANEL = 3.0  # mean waits of the fastest node
_SLIVER = 0.2  # of the length that was planned
_PANELS_PER_FORECAST, _MOST_PANELS = 2000, 10**6


class UnsettledError(SolverError):
    """A panel that was prescribed is too long for an iteration."""


def integrate(
    system: System,
    outbreak: Outbreak,
    tables: Floats | None = None,
    compartment: Ints | None = None,
    cuts: Floats | None = None,
) -> Iterator[tuple[Panel, float]]:
    """Yield each accepted panel and its end, when any ``tables`` have been filled for its times.

    With ``cuts``, the panels lie between those, whatever their errors.
    """
    times, filled = outbreak.times, 0
    horizon = float(times[-1] if cuts is None else cuts[-1])
    lengths, now, has_begun = Lengths(first_length(outbreak), horizon), 0.0, False
    stops = [jump for jump in system.jumps if jump < horizon] if cuts is None else cuts[1:-1]
    for stop in map(float, [*stops, horizon]):
        while now < stop or not (horizon or has_begun):  # time 0 alone takes one empty panel
            end = lengths.end_of_next(now, stop) if cuts is None else stop
            panel, output = panel_between(system, now, end), None
            reached = int(np.searchsorted(times, end, "right"))
            if tables is not None and compartment is not None:
                weights = interpolation((times[filled:reached] - now) / (panel.length or 1))
                output = Output(tables, compartment, filled, weights)
            error = system.advance(panel, output)
            if cuts is not None and not error < math.inf:
                raise UnsettledError(f"the equations do not settle at t = {now:g}; give rho")
            if panel.length:
                lengths.learn(panel.length, error, is_cut_short=end == stop)
            if error <= 1 or cuts is not None:
                system.accept()
                now, filled, has_begun = end, reached, True
                report_progress("integrating", now / (horizon or 1))
                yield panel, end


def first_length(outbreak: Outbreak) -> float:
    return _FIRST_PANEL / (outbreak.fastest_rate() or 1 / (float(outbreak.times[-1]) or 1))


def panel_between(system: System, start: float, end: float) -> Panel:
    moments = np.minimum(start + (end - start) * POINTS, math.nextafter(end, start)).tolist()
    moments = moments if system.varies else [start]
    known = {id(clock): clock or (lambda time: 1.0) for clock in system.clocks}
    paces = {key: [clock(time) for time in moments] for key, clock in known.items()}
    pace = (end - start) * np.array([paces[id(clock)] for clock in system.clocks], float)
    return Panel(start, end - start, pace if system.varies else pace.ravel())


class Lengths:
    """Chooses each panel's length from the errors of the last two."""

    def __init__(self, first: float, horizon: float) -> None:
        self._length, self._horizon = first, horizon
        self._ideal: float | None = None  # what the last accepted panel could have been
        self._tries, self._reviewed = 0, 0.0

    def end_of_next(self, now: float, stop: float) -> float:
        self._tries += 1
        is_stalled = now + self._length == now
        if self._tries % _PANELS_PER_FORECAST == 0:
            gained, self._reviewed = now - self._reviewed, now
            is_stalled |= (
                gained * _MOST_PANELS < _PANELS_PER_FORECAST * (stop - now) and gained < now / 9
            )
        if is_stalled:
            raise SolverError(
                f"the integration stalled at t = {now:.6g}, with panels of {self._length:.3g}; "
                "shorten the times, lower the fastest rates, loosen rtol, or choose another closure"
            )
        left = stop - now
        if left <= self._length * 1.05:
            self._tries -= self._tries % _PANELS_PER_FORECAST > 0  # crowded jumps are no stall
            return stop
        return now + min(self._length, left / 2)  # which leaves no sliver at the end

    def learn(self, length: float, error: float, is_cut_short: bool) -> None:
        if not error < math.inf:
            self._length, self._ideal = _AFTER_FAILURE * length, None
            return
        ideal = length * max(error, 1e-300) ** (-1 / _ORDER)
        if error > 1:
            self._length = max(_CAUTION * ideal, _MOST_SHRINKING * length)
            self._ideal = None
            return
        if is_cut_short and length < _SLIVER * self._length:
            return  # its error is only rounding
        # As an epidemic slows down, each panel can be longer than its own error suggests.
        trend = min(max(ideal / (self._ideal or ideal), 0.5) ** 0.7, 1.5)
        longest = max(_MOST_GROWTH * length, self._length if is_cut_short else 0)
        self._length, self._ideal = min(_CAUTION * trend * ideal, longest), ideal
