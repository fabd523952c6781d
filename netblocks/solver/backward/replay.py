"""Putting a solve back at any earlier time, from a few stored states."""

from bisect import bisect_left, bisect_right
from itertools import pairwise

from netblocks.engines.collocation import Panel
from netblocks.errors import SolverError
from netblocks.runtime.arrays import Floats
from netblocks.solver.panels import panel_between
from netblocks.solver.system import System

_FEWEST_STATES, _MOST_STATES = 4, 500
_SMALL = 50_000_000  # bytes; more states are kept within these


class Replay:
    """It is told of each panel of a solve, and then asked for ever earlier times."""

    def __init__(self, system: System) -> None:
        self._system, self.ends = system, [0.0]
        self._stored: dict[float, list[Floats]] = {}
        size = sum(array.nbytes for array in system.starts())
        self._most = min(max(_SMALL // (size + 1), _FEWEST_STATES), _MOST_STATES)
        self._store(0.0)

    def record(self, time: float) -> None:
        self.ends.append(time)
        self._store(time)

    def end_before(self, time: float) -> float:
        return self.ends[max(bisect_left(self.ends, time) - 1, 0)]

    def panel(self, start: float, end: float) -> Panel:
        """Solve it, so that it can be reversed."""
        self._go_to(start)
        return self._solve(start, end)

    def _go_to(self, time: float) -> None:
        self._system.accept()  # which makes it forget the last panel
        while (latest := next(reversed(self._stored))) > time:
            del self._stored[latest]
        for array, stored in zip(self._system.starts(), self._stored[latest], strict=True):
            array[:] = stored
        between = self.ends[bisect_right(self.ends, latest) : bisect_left(self.ends, time)]
        for start, end in pairwise([latest, *between, time] if latest < time else []):
            self._solve(start, end)
            self._system.accept()
            if end != time:  # that one is used at once, and then no more
                self._store(end)

    def _solve(self, start: float, end: float) -> Panel:
        """A panel that lies within one of the solve's own, and so needs no check of its error."""
        panel = panel_between(self._system, start, end)
        if not self._system.advance(panel) < float("inf"):
            raise SolverError(f"the integration failed from t = {start:g} to {end:g}; give a time")
        return panel

    def _store(self, time: float) -> None:
        """If there is no room, the state goes whose loss would cost the fewest panels."""
        if len(times := [*self._stored, time]) > self._most:
            places = [bisect_left(self.ends, stored) for stored in times]
            gaps = [after - before for before, after in zip(places, places[2:], strict=False)]
            del self._stored[times[1 + gaps.index(min(gaps))]]
        self._stored[time] = [array.copy() for array in self._system.starts()]
