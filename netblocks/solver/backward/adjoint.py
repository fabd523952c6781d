"""All the equations of a solve, transposed, one panel at a time."""

from dataclasses import replace
from functools import partial

import numpy as np

from netblocks.engines.collocation import INTEGRAL, QUADRATURE, Panel, roughness_of_worths
from netblocks.engines.gradient import Gradient, zero_gradient
from netblocks.engines.nodes import PanelRates, rate_columns
from netblocks.engines.regions.backwards import RowWorths
from netblocks.epidemic.course import Course
from netblocks.epidemic.outbreak import Outbreak
from netblocks.runtime.arrays import Floats, Ints, grouped, inverse, joined, narrowed, pointers
from netblocks.runtime.lanes import WIDTH, table_of
from netblocks.runtime.threads import run_wave
from netblocks.solver.backward.visits import Readers, Worths, reverse_visits
from netblocks.solver.circuit import Circuit
from netblocks.solver.start import worth_of_start
from netblocks.solver.system import System

_SETTLED = 1e-10  # of the largest worth
_EASY_SHARE = 2 / 3  # of the sweeps allowed; beyond it, a longer panel may not settle


class Adjoint:
    """The derivatives of a weighted count of the nodes that have been infected by the end.

    The system's course is `Course.by_infection`, and its circuit takes no shortcuts.
    """

    def __init__(self, system: System, outbreak: Outbreak, weights: Floats) -> None:
        self._system, self._circuit = system, system.circuit
        circuit, self._gradient = system.circuit, zero_gradient(outbreak)
        self._course, self._weights = outbreak.course.on(circuit.order), weights[circuit.order]
        self._columns = rate_columns(self._course)[0]
        self._runs = [(run.adjoint(), links) for run, links in system.runs.values()]
        self._readers, self._cuts = _readers(circuit, [links for _, links in self._runs])
        self._worths = _worths(system, self._readers, self._columns.shape[0], self._course.marks)
        self._rows = [
            RowWorths(table_of(len(table)), table_of(len(scratch.gain)))
            for table, scratch in zip(system.sweeps.tables, system.sweeps.scratch, strict=True)
        ]
        self._arcs, self._spared = np.zeros(len(circuit.arc)), np.zeros(len(weights))
        self._is_last = True

    def reverse(self, panel: Panel, tolerance: float, most_sweeps: int) -> float:
        """Through the panel that the system has just solved. Returns its error, as that does."""
        rates, (inward, *_, outward) = self._system.rates, self._circuit.legs
        self._worths.susceptible[:] = 0
        ports, *_, own = np.split(self._worths.susceptible, self._cuts)
        own[:] = -self._weights[:, None] * QUADRATURE * self._leaving(panel, self._to_safety)
        own[:, -1] -= self._is_last * self._weights
        with np.errstate(all="ignore"):
            if not self._run(outward, rates):
                return np.inf
            effort = self._settle(panel, rates, most_sweeps) if self._circuit.core_nodes else 0.0
            if effort > 1 or not self._run(inward, rates):
                return np.inf
            scale = abs(self._weights).max(initial=0) + abs(ports) @ np.ones(WIDTH)
            rough = [(roughness_of_worths(ports) / scale).max(initial=0)]
        rough += [run.roughness() for run, _ in self._runs]
        return max(np.max(rough) / tolerance, effort)

    def accept(self, panel: Panel) -> None:
        """Add the panel's share to the gradient, and move to its start."""
        worths, gradient, marks = self._worths, self._gradient, self._course.marks
        self._arcs += worths.arcs * self._system.sweeps.state.arcs
        gradient.infectivity[1 : marks + 1] += worths.infectivity.reshape(-1, marks or 1).sum(0)
        gradient.moves += self._through_ports(panel) + self._through_nodes(panel)
        for run, _ in self._runs:
            run.accept(panel, gradient)
        self._worths, self._is_last = worths._replace(old=worths.new, new=worths.old), False

    def gradient(self) -> Gradient:
        """As if the epidemic began where the last accepted panel does."""
        course, circuit, sums = self._course, self._circuit, self._gradient
        start = worth_of_start(circuit, course, self._worths.new)
        start[0] += self._spared + self._weights
        start[course.is_infected] += self._weights
        start = start[:, inverse(circuit.order)]
        for run, _ in self._runs:
            run.add_to_start(start)
        arcs = np.bincount(circuit.arc, self._arcs, len(sums.arcs))
        return replace(sums, start=start, arcs=sums.arcs + arcs)

    def _run(self, waves: list[list[Ints]], rates: PanelRates) -> bool:
        work, threads = partial(self._visit, rates), self._circuit.threads
        return all(all(run_wave(work, wave, threads)) for wave in reversed(waves))

    def _visit(self, rates: PanelRates, thread: int, visits: Ints) -> bool:
        circuit, sweeps = self._circuit, self._system.sweeps
        structure = circuit.junctions, self._readers, circuit.pieces, circuit.regions
        space = sweeps.tables[thread], sweeps.scratch[thread], self._rows[thread]
        return reverse_visits.compiled(
            visits, *structure, rates, sweeps.state, self._worths, *space
        )

    def _settle(self, panel: Panel, rates: PanelRates, most_sweeps: int) -> float:
        """Repeat the core's visits. The result is 1 if they only just settle, and more if not."""
        _, nodes, pieces, _ = self._circuit.legs
        escape, exposure = self._worths.escape, self._system.sweeps.state.exposure
        linked = np.split(self._worths.susceptible, self._cuts)[1:-1]
        self._run(nodes, rates)
        for sweep in range(most_sweeps):
            before, is_settled = escape.copy(), self._run(pieces, rates)
            for (run, links), worths in zip(self._runs, linked, strict=True):
                worths[:] = run.reverse(panel, exposure[links], escape[links])
                is_settled &= run.is_settled
            self._run(nodes, rates)
            size = abs(escape).max(axis=1) + abs(self._weights).max()
            change = (abs(escape - before).max(axis=1) / size).max()
            if is_settled and change <= _SETTLED:
                return min(sweep / (_EASY_SHARE * most_sweeps), 1.0) ** 8
            if not change < np.inf:
                break
        return np.inf

    @property
    def _to_safety(self) -> Ints:
        """The moves out of S after which a node is never infected."""
        return np.flatnonzero(
            (self._course.source == 0) & ~self._course.is_infected[self._course.target]
        )

    def _leaving(self, panel: Panel, moves: Ints) -> Floats:
        """The rate of some moves together, for each node or for all, and at each point."""
        pace = _pace_of_moves(self._course, panel)[moves] * np.ones(WIDTH)
        return self._course.rates[moves].T @ pace

    def _through_ports(self, panel: Panel) -> Floats:
        course, ports = self._course, self._circuit.pieces.port_node
        pace = _pace_of_moves(course, panel)
        worths = self._worths.rates.reshape(len(ports), self._columns.shape[0], pace.shape[1])
        rates = course.rates[:, ports] if course.rates.shape[1] > 1 else course.rates
        found = np.zeros(len(pace))
        for column, move, factor in zip(*self._columns.coords, self._columns.data, strict=True):
            found[move] += factor * (rates[move] * (worths[:, column] @ pace[move])).sum()
        return found

    def _through_nodes(self, panel: Panel) -> Floats:
        """The share of the moves out of S. It also takes the worth of being spared to the start."""
        course, worth = self._course, self._worths.spared
        worth[:, -1] += self._spared
        if not len(moves := np.flatnonzero(course.source == 0)):
            self._spared = worth @ np.ones(WIDTH)
            return np.zeros(len(course.source))
        spared, found = self._system.rates.spared, np.zeros(len(course.source))
        self._spared = (worth * np.exp(-self._leaving(panel, moves) @ INTEGRAL)).sum(axis=1)
        by_leaving = -(worth * spared) @ INTEGRAL.T
        saved = self._weights[:, None] * QUADRATURE * spared * (1 - self._system.sweeps.totals)
        for move in moves.tolist():
            own = by_leaving if course.is_infected[course.target[move]] else by_leaving - saved
            found[move] = (own * self._leaving(panel, np.array([move]))).sum()
        return found


def _pace_of_moves(course: Course, panel: Panel) -> Floats:
    """A row for each, with one column or one for each point. There may be no moves."""
    return panel.pace.reshape(len(panel.pace), -1)[course.clock]


def _readers(circuit: Circuit, linked: list[Ints]) -> tuple[Readers, Ints]:
    """Also where the ports end among the readers, and where each run's links do."""
    first_link, nodes = circuit.junctions.first_link, np.arange(len(circuit.order))
    owners = [np.searchsorted(first_link, links, "right") - 1 for links in linked]
    signals = [circuit.pieces.port_signal, *linked, first_link[-1] + nodes]
    first, order = grouped(joined([circuit.pieces.port_node, *owners, nodes]), len(nodes))
    readers = Readers(*map(narrowed, (first, order, joined(signals))))
    return readers, pointers(list(map(len, signals)))[1:-1]


def _worths(system: System, readers: Readers, width: int, marks: int) -> Worths:
    state, ports = system.sweeps.state, len(system.circuit.pieces.port_node)
    return Worths(
        old=np.zeros(len(state.old)),
        new=np.zeros(len(state.old)),
        escape=table_of(len(state.risk)),
        susceptible=table_of(len(readers.signal)),
        spared=table_of(len(system.circuit.order)),
        arcs=np.zeros(len(state.arcs)),
        rates=(table_of if system.varies else np.zeros)(ports * width),
        infectivity=np.zeros(ports * marks),
        signals=table_of(len(state.exposure)),
        before=table_of(len(state.risk)),
    )
