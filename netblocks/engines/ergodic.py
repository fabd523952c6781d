"""The ergodic term (Klimenko et al. 2026, equations 32 to 34)."""

import numpy as np

from netblocks.engines.collocation import (
    DERIVATIVE,
    FROM_FIRST,
    INTEGRAL,
    POINTS,
    Panel,
    interpolation,
    roughness_of_worths,
)
from netblocks.engines.engine import Engine, Run, Size
from netblocks.engines.gradient import Gradient
from netblocks.engines.nodes import Nodes, Output
from netblocks.epidemic.course import Course
from netblocks.epidemic.outbreak import Outbreak
from netblocks.runtime.arrays import Floats, Ints
from netblocks.runtime.lanes import WIDTH

_BYTES_PER_STATE, _STEPS_PER_STATE = 250, 100
_SETTLED = 1e-10


class ErgodicEngine(Engine):
    """One more risk for each node, which grows with the others' mean infectiousness."""

    has_feedback = True

    def __init__(self, course: Course) -> None:
        states, self._count = course.start.shape
        each = states * self._count
        self.size = Size(self._count, each * _BYTES_PER_STATE, 0, each * _STEPS_PER_STATE)

    @property
    def nodes(self) -> Ints:
        return np.arange(self._count)

    def run(self, outbreak: Outbreak, course: Course) -> "_Hazards":
        assert outbreak.rates.ergodic is not None
        return _Hazards(outbreak.rates.ergodic, course)

    def culprit(self) -> str:
        return f"the ergodic term joins {self._count:,} nodes"


class _Hazards(Run):
    """The course is a chain, as it is in every model that has this term."""

    def __init__(self, rates: Floats, course: Course) -> None:
        self.rates, self.course, self._nodes = rates[:, None], course, Nodes(course)
        states, count = course.start.shape
        self.chances = np.empty((states, WIDTH, count))
        self._output = Output(self.chances, np.arange(states), 0, interpolation(POINTS))
        self._first = self.hazard = np.zeros((count, 1))  # summed over time
        self._panel: tuple[float, float] | None = None

    def advance(self, panel: Panel, exposure: Floats) -> tuple[Floats, float]:
        if self._panel != panel[:2]:
            self._panel, self.hazard = panel[:2], self._first
        either = exposure - (1 - exposure) * np.expm1(-self.hazard)
        self._nodes.advance(self._nodes.rates_in(panel), either, self._output, 1.0, 1.0)
        infectious = np.einsum("s,stn->nt", self.course.infectivity, self.chances)
        self.force = panel.pace[0] * self.rates * (infectious.sum(axis=0) - infectious)
        self.hazard = self._first + self.force @ INTEGRAL
        return -np.expm1(-self.hazard), 0.0

    def set_arcs(self, arcs: Floats) -> None:
        """The ergodic term acts along no arc."""

    def accept(self) -> None:
        self._first, self._panel = self.hazard[:, -1:], None
        self._nodes.accept()

    def starts(self) -> list[Floats]:
        return [self._first, *self._nodes.starts()]

    def adjoint(self) -> "_HazardsBackwards":
        return _HazardsBackwards(self)


class _HazardsBackwards:
    """The unknowns are the hazards, and each stage's chance, with that of S added to the first."""

    def __init__(self, run: _Hazards) -> None:
        self._run, self.is_settled = run, False
        stages, count = run.course.marks, len(run.rates)
        self._at_end, self._hazard_at_end = np.zeros((stages, count)), np.zeros(count)
        self._gains = np.zeros((stages + 1, count, WIDTH))
        self._susceptible = np.zeros((count, WIDTH))

    def reverse(self, panel: Panel, exposure: Floats, escapes: Floats) -> Floats:
        run, course, gains = self._run, self._run.course, self._gains
        escape, unexposed = np.exp(-run.hazard), course.start[0, :, None] * (1 - exposure)
        self._hazard = -escape * (escapes + self._susceptible * unexposed)
        self._hazard[:, -1] += self._hazard_at_end
        scaled = self._hazard @ INTEGRAL.T * panel.pace[0] * run.rates
        self._infectious = scaled.sum(axis=0) - scaled
        for stage in reversed(range(course.marks)):
            leaving = self._leaving(panel, stage)
            own = course.infectivity[stage + 1] * self._infectious + leaving * gains[stage + 1]
            matrices = DERIVATIVE + leaving[..., None] * np.eye(WIDTH)
            worth = own + np.outer(self._at_end[stage], np.eye(WIDTH)[-1])
            gains[stage] = np.linalg.solve(matrices, worth[..., None])[..., 0]
        before, self._susceptible = self._susceptible, leaving * gains[0] - own
        self.is_settled = abs(self._susceptible - before).max() <= _SETTLED * (
            abs(before).max() + 1
        )
        if not np.isfinite(self._susceptible).all():  # or the next try would start from that
            self._susceptible = np.zeros(before.shape)
        return self._susceptible * escape

    def roughness(self) -> float:
        scale = 1 + abs(self._susceptible).sum(axis=1)
        return float((roughness_of_worths(self._susceptible) / scale).max())

    def accept(self, panel: Panel, gradient: Gradient) -> None:
        run, gains = self._run, self._gains
        for stage in range(run.course.marks):
            chances, infectivity = run.chances[stage + 1].T, run.course.infectivity[stage + 1]
            gradient.infectivity[stage + 1] += infectivity * (self._infectious * chances).sum()
            moved = self._leaving(panel, stage) * chances
            gradient.moves[stage] += (moved * (gains[stage + 1] - gains[stage])).sum()
        gradient.ergodic += float((self._hazard @ INTEGRAL.T * run.force).sum())
        self._at_end, self._hazard_at_end = gains[:-1] @ FROM_FIRST[0], self._hazard.sum(axis=1)

    def add_to_start(self, start: Floats) -> None:
        start[0] += self._at_end[0]
        start[1 : len(self._at_end) + 1] += self._at_end

    def _leaving(self, panel: Panel, stage: int) -> Floats:
        course = self._run.course
        return course.rates[stage, :, None] * panel.pace[course.clock[stage]] * np.ones(WIDTH)
