"""The sweeps through a circuit, over one panel after another."""

from functools import partial

import numpy as np

from netblocks.engines.nodes import PanelRates
from netblocks.engines.regions.tables import Scratch
from netblocks.epidemic.course import Course
from netblocks.runtime.arrays import Floats
from netblocks.runtime.lanes import table_of
from netblocks.runtime.threads import run_wave
from netblocks.solver.circuit import ALL, Circuit, Task, Waves
from netblocks.solver.start import start_of
from netblocks.solver.visits import Movement, State, make_visits


class Sweeps:
    """The unknowns of a circuit during one solve. The course is in the circuit's order."""

    def __init__(self, circuit: Circuit, course: Course, arcs: Floats, varies: bool) -> None:
        self._circuit, junctions = circuit, circuit.junctions
        old, links = start_of(circuit, course), junctions.first_link[-1]
        exposure = table_of(links + len(circuit.order) + junctions.first_span[-1])
        signals = table_of(links), exposure, table_of(circuit.readings)
        self.state = State(arcs[circuit.arc], old, old.copy(), *signals)
        self.totals = exposure[links : links + len(circuit.order)]
        self.tables = circuit.tables()
        self.scratch = [_scratch(circuit, course, varies) for _ in self.tables]

    def run(self, waves: Waves, rates: PanelRates) -> Movement:
        work = partial(self._visit, rates)
        found = [x for wave in waves for x in run_wave(work, wave, self._circuit.threads)]
        return Movement(*map(max, zip((0.0, 0.0, 0.0), *found, strict=True)))

    def keep_readings(self, count: int) -> Floats:
        """A table of so many rows, in which the sweeps will leave the circuit's products."""
        self.state = self.state._replace(readings=table_of(count))
        return self.state.readings

    def set_arcs(self, arcs: Floats) -> None:
        self.state.arcs[:] = arcs[self._circuit.arc]

    def accept(self) -> None:
        self.state = self.state._replace(old=self.state.new, new=self.state.old)

    def _visit(self, rates: PanelRates, thread: int, task: Task) -> tuple[float, ...]:
        circuit, table = self._circuit, self.tables[thread if task.highest == ALL else 0]
        structure = circuit.junctions, circuit.pieces, circuit.regions, circuit.products
        return make_visits.compiled(
            task.visits,
            task.lowest,
            task.highest,
            *structure,
            rates,
            self.state,
            table,
            self.scratch[thread],
        )


def _scratch(circuit: Circuit, course: Course, varies: bool) -> Scratch:
    regions, rows = circuit.regions, circuit.pieces.rows
    widest, axes = rows.max(initial=course.marks + 1), np.diff(regions.first_axis)
    matches = np.repeat(rows, axes) * np.diff(regions.first_part)
    rates = table_of if varies else np.empty
    # The margins keep two threads' small arrays out of one line of the cache.
    axes, margin = axes.max(initial=0) + 16, 16
    return Scratch(
        table_of(widest + 1),
        rates(widest + margin),
        np.empty(axes),
        np.empty(axes, np.int64),
        rates(course.marks + 1 + margin),
        np.empty(matches.max(initial=0) + margin, np.int64),
    )
