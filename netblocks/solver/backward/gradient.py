"""A solve, and then its panels from the last to the first."""

import math
from collections.abc import Iterable
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from netblocks.engines.collocation import Panel
from netblocks.engines.gradient import Gradient
from netblocks.epidemic.outbreak import Outbreak, independent_starts
from netblocks.errors import SolverError
from netblocks.planning.scheme import Scheme
from netblocks.runtime.arrays import Floats
from netblocks.runtime.progress import report_progress
from netblocks.solver.backward.adjoint import Adjoint
from netblocks.solver.backward.replay import Replay
from netblocks.solver.circuit import Circuit, circuit_of
from netblocks.solver.drawn import TO_ROUNDING
from netblocks.solver.panels import Lengths, UnsettledError, first_length, integrate
from netblocks.solver.rest import integrate_to_rest, leap_to_rest, longest_wait, may_leap
from netblocks.solver.system import USUAL, System, Tolerance

# Only the ends of panels and integrals over them are used, and those have twice the order.
_TOLERANCE, _ROUGHNESS = Tolerance(2e-5, 2e-5), 1e-3
_MOST_SWEEPS, _MOST_SWEEPS_AT_REST = 30, 600
_SHORT_WAITS_AT_REST, _IF_DRAWN = 3e5, 1e3  # rounding grows with these, and a draw magnifies it
_LONG_WAITS_AT_REST, _LONGER, _MOST_TRIES = 30, 2, 12
_EVENTS_IN_A_PANEL, _MOST_PANELS_AT_REST = 8, 20_000
_AT_REST, _BEFORE_LEAPS = 1e-9, 1e-5  # the leaps back then damp what is left


class Part(NamedTuple):
    """The weighted number of nodes infected from one independent start, and its gradient."""

    weight: float
    start: Floats
    total: float
    gradient: Gradient


def gradients(scheme: Scheme, weights: Floats, until_rest: bool) -> list[Part]:
    """One part; or if the seeds are drawn, several on the same panels."""
    circuit, outbreak = circuit_of(scheme, shortcuts=False), scheme.outbreak
    if until_rest and scheme.exact and may_leap(outbreak):
        with suppress(UnsettledError):
            return [_Passes(circuit, scheme, outbreak, USUAL, weights).leap()]
    pilot = _Passes(circuit, scheme, outbreak, _TOLERANCE, weights)
    pilot.choose_panels(until_rest)
    if not (outbreak.draw and scheme.exact):
        return [pilot.part(1)]
    parts, panels = [], pilot.reversed
    del pilot
    for weight, part in independent_starts(outbreak):
        passes = _Passes(circuit, scheme, part, TO_ROUNDING, weights)
        passes.follow(panels, until_rest)
        parts.append(passes.part(weight))
    return parts


class _Passes:
    """Forwards and backwards. ``reversed`` has the start and end of each panel on the way back."""

    def __init__(
        self,
        circuit: Circuit,
        scheme: Scheme,
        outbreak: Outbreak,
        tolerance: Tolerance,
        weights: Floats,
    ) -> None:
        self._outbreak, self._weights, self._total = outbreak, weights, 0.0
        self._system = System(circuit, scheme, outbreak, tolerance)
        self._replay, self._adjoint = Replay(self._system), Adjoint(self._system, outbreak, weights)
        self._is_exact = scheme.exact
        self.reversed: list[tuple[float, float]] = []

    def choose_panels(self, until_rest: bool) -> None:
        self._forwards(
            (integrate_to_rest if until_rest else integrate)(self._system, self._outbreak)
        )
        if until_rest:
            self._reverse_rest(_AT_REST)
        self._reverse(np.inf if until_rest else first_length(self._outbreak))

    def leap(self) -> Part:
        self._forwards(leap_to_rest(self._system, self._outbreak))
        self._reverse_rest(_BEFORE_LEAPS)
        self._reverse(np.inf)
        return self.part(1)

    def follow(self, panels: list[tuple[float, float]], until_rest: bool) -> None:
        """The panels at rest all begin at the last cut."""
        cuts = np.unique([start for start, _ in panels])
        cuts = cuts if until_rest else np.append(cuts, panels[0][1])
        self._forwards(integrate(self._system, self._outbreak, cuts=cuts))
        for start, end in panels:
            if self._step(start, end, np.inf, _MOST_SWEEPS_AT_REST) > 1:
                raise SolverError("the equations for the drawn seeds do not settle; give rho")

    def part(self, weight: float) -> Part:
        return Part(weight, self._outbreak.chances, self._total, self._adjoint.gradient())

    def _forwards(self, panels: Iterable[tuple[Panel, float]]) -> None:
        for _, end in panels:
            self._replay.record(end)
        infected = self._system.chances()[self._outbreak.course.is_infected].sum(axis=0)
        self._total = float(infected @ self._weights[self._system.circuit.order])

    def _step(self, start: float, end: float, roughness: float, most_sweeps: int) -> float:
        """Try to reverse a panel, and return its error."""
        panel = self._replay.panel(start, end)
        if (error := self._adjoint.reverse(panel, roughness, most_sweeps)) <= 1:
            self._adjoint.accept(panel)
            self.reversed.append((start, end))
        return error

    def _reverse(self, length: float) -> None:
        """The worths need panels of their own: with no seeds, the solve itself stands still."""
        end = horizon = self._replay.ends[-1]
        lengths = Lengths(length, horizon)
        while end > 0 or not self.reversed:
            stop = self._replay.end_before(end)
            reached = lengths.end_of_next(horizon - end, horizon - stop)
            start = stop if reached == horizon - stop else horizon - reached
            error = self._step(start, end, _ROUGHNESS, _MOST_SWEEPS)
            if start < end:
                lengths.learn(end - start, error, is_cut_short=start == stop)
            if error <= 1:
                end = start
                report_progress("differentiating", 1 - end / (horizon or 1))

    def _reverse_rest(self, tolerance: float) -> None:
        """Let the outbreaks that further seeds would start run their course too.

        Only where they end matters, and a very long panel gives that without following them.
        """
        outbreak = self._outbreak
        waits = _IF_DRAWN if outbreak.draw else _SHORT_WAITS_AT_REST
        length = _LONG_WAITS_AT_REST * longest_wait(outbreak)
        if not outbreak.course.has_loop:
            length = max(length, waits / (outbreak.fastest_rate(self._replay.ends[-1]) or 1))
        before, moved = self._adjoint.gradient().start, 0.0
        for tried in range(_MOST_TRIES):
            if not self._reverse_pause(length * _LONGER**tried):
                break
            after = self._adjoint.gradient().start
            change = abs(after - before).max(initial=0) / (abs(after).max(initial=0) or 1)
            if change <= tolerance or change**2 <= tolerance * moved:  # it shrinks geometrically
                return
            before, moved = after, change
        if self._is_exact:
            raise SolverError(
                "the outbreak from a further seed cannot be followed to its end, since the rates "
                "are too far apart; give a time"
            )
        raise SolverError(
            "the outbreak from a further seed does not end, since the approximation lets it "
            "circle; give a time, or a start with many seeds"
        )

    def _reverse_pause(self, length: float) -> bool:
        """In one panel; or in several, since only a few turns of a loop settle in one."""
        end, course, count = self._replay.ends[-1], self._outbreak.course, 1
        if course.has_loop:
            rates = course.rates * self._outbreak.rates.pace(end)[course.clock, None]
            count = max(math.ceil(length * rates.max() / _EVENTS_IN_A_PANEL), 1)
        return count <= _MOST_PANELS_AT_REST and all(
            self._step(end, end + length / count, np.inf, _MOST_SWEEPS_AT_REST) <= 1
            for _ in range(count)
        )
