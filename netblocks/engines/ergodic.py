"""The ergodic term (Klimenko et al. 2026, equations 32 to 34)."""

import numpy as np

from netblocks.engines.collocation import INTEGRAL, POINTS, Panel, interpolation
from netblocks.engines.engine import Engine, Size
from netblocks.engines.nodes import Nodes, Output
from netblocks.epidemic.course import Course
from netblocks.epidemic.outbreak import Outbreak
from netblocks.runtime.arrays import Floats, Ints
from netblocks.runtime.lanes import WIDTH

_BYTES_PER_STATE, _STEPS_PER_STATE = 250, 100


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


class _Hazards:
    def __init__(self, rates: Floats, course: Course) -> None:
        self._rates, self._infectivity, self._nodes = (
            rates[:, None],
            course.infectivity,
            Nodes(course),
        )
        states, count = course.start.shape
        tables = np.empty((states, WIDTH, count))
        self._output = Output(tables, np.arange(states), 0, interpolation(POINTS))
        self._first = self._hazard = np.zeros((count, 1))  # summed over time
        self._panel: tuple[float, float] | None = None

    def advance(self, panel: Panel, exposure: Floats) -> tuple[Floats, float]:
        if self._panel != panel[:2]:
            self._panel, self._hazard = panel[:2], self._first
        either = exposure - (1 - exposure) * np.expm1(-self._hazard)
        self._nodes.advance(self._nodes.rates_in(panel), either, self._output, 1.0, 1.0)
        infectious = np.einsum("s,stn->nt", self._infectivity, self._output.tables)
        force = panel.pace[0] * self._rates * (infectious.sum(axis=0) - infectious)
        self._hazard = self._first + force @ INTEGRAL
        return -np.expm1(-self._hazard), 0.0

    def set_arcs(self, arcs: Floats) -> None:
        """The ergodic term acts along no arc."""

    def accept(self) -> None:
        self._first = self._hazard[:, -1:]
        self._nodes.accept()
