"""All the equations of a solve, one long window of time after another."""

from typing import Any

import numpy as np

from netblocks.engines.collocation import Panel
from netblocks.engines.nodes import Output, PanelRates
from netblocks.epidemic.outbreak import Outbreak
from netblocks.epidemic.timings import jumps_of
from netblocks.planning.scheme import Scheme
from netblocks.runtime.lanes import table_of
from netblocks.solver.circuit import Circuit
from netblocks.solver.local.jobs import exposures, signal_count, state_jobs, sweep_jobs
from netblocks.solver.local.signals import BYTES_PER_SEGMENT, TO_SERIES, new_signals
from netblocks.solver.local.stepping import Accuracy, Window, Workspace, run_jobs
from netblocks.solver.system import System, Tolerance

_SHARE = 0.1  # of the tolerance, for each signal; a travelling wave adds their errors up
_CROWDING = 4  # this power of the share of its room that a window fills counts as its error
_VARYING = "infectivity", "table", "spared"  # of the `PanelRates`
_FEWEST_SEGMENTS, _USUAL_SEGMENTS = 4, 12  # for each signal
_SPARE_SEGMENTS = 2**17  # too few to be worth saving
_BYTES_PER_SIGNAL, _BYTES_PER_STEP, _BYTES_PER_UNKNOWN = 250, 100, 16  # beside the segments


def windows_for(
    circuit: Circuit, scheme: Scheme, outbreak: Outbreak, tolerance: Tolerance
) -> "Windows | None":
    """None unless local time steps are possible, pay, and fit the memory."""
    if circuit.core_nodes or scheme.local_work(outbreak) is None:
        return None
    segments = _affordable_segments(circuit, scheme, outbreak)
    return Windows(circuit, scheme, outbreak, tolerance, segments) if segments else None


def _affordable_segments(circuit: Circuit, scheme: Scheme, outbreak: Outbreak) -> int:
    """How many to keep in the memory that the solve leaves free; 0 if that is too little."""
    assert outbreak.rates.contacts is not None
    signals, steps = signal_count(circuit), len(outbreak.rates.contacts.steps.times)
    room = scheme.budget - scheme.size.memory - _BYTES_PER_UNKNOWN * scheme.size.unknowns
    most = (room - _BYTES_PER_SIGNAL * signals - _BYTES_PER_STEP * steps) // BYTES_PER_SEGMENT
    wanted = _USUAL_SEGMENTS * signals + _SPARE_SEGMENTS
    return min(most, wanted) if most >= _FEWEST_SEGMENTS * signals else 0


class Windows(System):
    """A system without a core, whose panels are windows.

    A window is as long as the clocks allow, and the room for so many ``segments`` of signals.
    Its only result is the output: no one panel holds the `sweeps` of all pieces.
    """

    def __init__(
        self,
        circuit: Circuit,
        scheme: Scheme,
        outbreak: Outbreak,
        tolerance: Tolerance,
        segments: int,
    ) -> None:
        super().__init__(circuit, scheme, outbreak, tolerance)
        assert self._contacts is not None
        self.jumps, self._timed = jumps_of(self.clocks), self._contacts.of(circuit.arc)
        self._accuracy = Accuracy(
            _SHARE * sum(tolerance), float(self._noise), *map(float, self._tolerance)
        )
        of_pieces, of_nodes = self.sweeps.state.old, self._nodes.starts()[0]
        self._unknowns = np.append(of_pieces, of_nodes)
        self._legs = [
            sweep_jobs(circuit, outbreak.course.marks),
            state_jobs(circuit, len(of_pieces), len(of_nodes) // len(circuit.order)),
        ]
        self._work, self._signals = self._workspace(), new_signals(signal_count(circuit), segments)

    def advance(self, panel: Panel, output: Output | None = None) -> float:
        """Solve a window. Above 1 the result says that it was too long."""
        assert output is not None
        rates = self._nodes.rates_in(panel)
        whole, error = self._as_series(rates)
        if not error <= 1:
            return error
        times = self.outbreak.times[output.first_time :][: len(output.weights)]
        span, entries = (panel.start, panel.start + panel.length), self._timed.entries(panel.start)
        window = Window(*span, whole, entries, self._unknowns, times, self._accuracy)
        own: dict[str, Any] = {name: getattr(rates, name).copy() for name in _VARYING}
        output = output._replace(weights=table_of(len(times)))
        return max(error, self._sweep(window, rates._replace(**own), output) ** _CROWDING)

    def accept(self) -> None:
        self._unknowns = self._work.state.old.copy()
        self._nodes.accept()

    def _sweep(self, window: Window, rates: PanelRates, output: Output) -> float:
        """Returns the share that it took of its panels or its room; infinite if it ran out."""
        signals, effort = self._signals, 0.0
        signals.used[0] = 0
        for jobs in self._legs:
            job = 0
            while job < len(jobs.kind) and effort <= 1:
                job, own = run_jobs.compiled(jobs, job, window, rates, self._work, signals, output)
                effort = max(effort, own)
        return max(effort, signals.used[0] / len(signals.following))

    def _as_series(self, rates: PanelRates) -> tuple[PanelRates, float]:
        """With a series in place of any lanes; and their error, in units of what is allowed."""
        series: dict[str, Any] = {}
        error, allowed = 0.0, max(self._accuracy.share, 10 * self._accuracy.noise)
        for name in _VARYING:
            if (values := getattr(rates, name)).ndim > 1:
                series[name] = own = values @ TO_SERIES
                sizes = 1.0 if name == "spared" else abs(values).max(axis=1) + 1e-300
                error = max(error, (abs(own[:, -1]) / sizes).max(initial=0) / allowed)
        return rates._replace(**series), error

    def _workspace(self) -> Workspace:
        """That of the sweeps, but with all signals in one table and all unknowns in one array."""
        circuit, sweeps, states = self.circuit, self.sweeps, len(self.outbreak.course.start)
        lanes, old, new = table_of(signal_count(circuit)), *np.array([self._unknowns] * 2)
        exposure, risk = np.split(lanes, [exposures(circuit)])
        return Workspace(
            circuit.junctions,
            circuit.pieces._replace(parent=circuit.pieces.parent.copy()),
            circuit.regions,
            circuit.products,
            sweeps.state._replace(old=old, new=new, risk=risk, exposure=exposure),
            lanes,
            sweeps.tables[0],
            sweeps.scratch[0],
            self._timed.steps,
            np.zeros(len(circuit.arc), np.int64),
            table_of(2 * states),
            np.empty(states),
        )
