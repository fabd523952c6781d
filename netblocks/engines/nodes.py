"""Each node's own probabilities, given the chance that an infectious contact has reached it."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from netblocks.engines.collocation import INTEGRAL, Panel, collocate, roughness
from netblocks.epidemic.course import Course
from netblocks.runtime.arrays import Floats, Ints, grouped
from netblocks.runtime.kernels import hot_kernel, hot_step
from netblocks.runtime.lanes import WIDTH, Lanes, largest, last, load, store, table_of, total
from netblocks.runtime.threads import run_wave, task_size, thread_count

SETTLED = 1e-13  # the most that a turn round a loop of states may still change
_MOST_TURNS = 40
_NOISE = 2e-15  # in the roughness of a probability
_STEPS_PER_STATE, _STEPS_PER_OUTPUT = 30, 3


class PanelRates(NamedTuple):
    """A course's rates on one panel. The states between S and the last count from 0 here.

    A node's row of ``table`` has, for each state, the rate of leaving it; then the rate at which
    being susceptible feeds its mark; then the rate from S; and then the moves between the states.
    """

    infectivity: Floats  # a table with an entry for each state, and a 0 for the last
    table: Floats
    row_length: int  # 0 if all nodes share a row
    spared: Floats  # per node: the chance of having begun in S, and not having left it by itself
    marks: int
    entry: Any  # this and the next are tuples for SIR, so that its loops unroll
    digits: Any  # the state of each mark of a region's axis; no mark counts as the last state
    first_move: Ints  # per state: the moves into it
    move_source: Ints
    turns: int


class Quality(NamedTuple):
    """Of a panel. ``error`` is in units of the tolerance."""

    error: float
    drift: float  # about the sum of the nodes' errors at the panel's end, which may add up later
    infected: float  # the expected number that have left S


class Output(NamedTuple):
    tables: Floats  # shaped (compartments, times, nodes)
    compartment: Ints  # per state
    first_time: int
    weights: Floats  # a row of `interpolation` for each time in the panel


class Nodes:
    """The states of all nodes. Each has its `follow` unknowns, and then its probabilities."""

    def __init__(self, course: Course) -> None:
        states, count = course.start.shape
        self._course = replace(course, start=np.broadcast_to(0.0, (states, count)))  # frees it
        self._old = np.ascontiguousarray(np.vstack([course.start[1:-1], course.start]).T).ravel()
        self._new = np.empty_like(self._old)
        self._spared = self._next_spared = course.start[0].copy()
        self._columns, first_move, move_source = rate_columns(course)
        vector = tuple if states == 3 and not course.is_lasting else np.array
        digits = [0] if course.is_lasting else [*range(course.marks), states - 2]
        vectors = map(vector, (course.entry[1:-1].tolist(), digits))
        turns = _MOST_TURNS if course.has_loop else 1
        self._fixed: Any = course.marks, *vectors, first_move, move_source, turns
        self._threads = thread_count(count * states * _STEPS_PER_STATE)
        self._scratch = [(table_of(2 * states), np.empty(states)) for _ in range(self._threads)]

    def rates_in(self, panel: Panel) -> PanelRates:
        course, lanes = self._course, panel.pace.shape[1:]
        moves = np.einsum("mn,m...->mn...", course.rates, panel.pace[course.clock])
        rows, width = course.rates.shape[1], self._columns.shape[0]
        table = self._columns @ moves.reshape(len(moves), rows * int(np.prod(lanes)))
        table = table.reshape(width, rows, *lanes).swapaxes(0, 1).copy().reshape(-1, *lanes)
        spared = self._spared
        if (course.source == 0).any():
            leaving = moves[course.source == 0].sum(axis=0).reshape(rows, -1) * np.ones(WIDTH)
            spared = spared[:, None] * np.exp(-leaving @ INTEGRAL)
            self._next_spared = spared[:, -1].copy()
        paces = panel.pace[course.infectivity_clock]
        infectivity = np.einsum("s,s...->s...", course.infectivity, paces)[1:]
        return PanelRates(infectivity, table, width * (rows > 1), spared, *self._fixed)

    def advance(
        self, rates: PanelRates, exposure: Floats, output: Output | None, rtol: float, atol: float
    ) -> Quality:
        """``exposure`` has a row for each node. The sums do not depend on the threads."""
        states, count = self._course.start.shape
        output = output or Output(
            np.empty((1, 0, 0)), np.zeros(states, int), 0, np.empty((0, WIDTH))
        )
        each = states * (_STEPS_PER_STATE + _STEPS_PER_OUTPUT * len(output.weights))
        size = max(int(task_size(count * each) // each), 1)
        arrays = rates, exposure, self._old, self._new, output, rtol, atol

        def work(thread: int, first: int) -> tuple[float, float, float]:
            return advance_nodes.compiled(
                first, min(first + size, count), *arrays, *self._scratch[thread]
            )

        found = run_wave(work, range(0, count, size), self._threads)
        errors, drifts, infected = zip((0.0, 0.0, 0.0), *found, strict=True)
        return Quality(max(errors), sum(drifts), sum(infected))

    def chances(self) -> Floats:
        states, count = self._course.start.shape
        return self._old.reshape(count, 2 * states - 2)[:, states - 2 :].T.copy()

    def starts(self) -> list[Floats]:
        return [self._old, self._spared]

    def accept(self) -> None:
        self._old, self._new, self._spared = self._new, self._old, self._next_spared


def rate_columns(course: Course) -> tuple[Any, Ints, Ints]:
    """The matrix from the rates of the moves to a row of `PanelRates`, and the inner moves."""
    from scipy.sparse import csr_array

    states, source, target = len(course.entry) - 2, course.source, course.target
    leaves, enters, skips = source > 0, target <= states, source == 0
    inner = np.flatnonzero(leaves & enters)
    first_move, order = grouped(target[inner] - 1, states)
    share = np.where(skips, -1, course.entry[source])
    entered, direct = (x.ravel() for x in np.meshgrid(np.arange(states), np.flatnonzero(skips)))
    terms: list[Any] = [
        (source[leaves] - 1, np.flatnonzero(leaves), 1.0),
        (states + source[leaves] - 1, np.flatnonzero(leaves), share[leaves]),
        (states + target[enters] - 1, np.flatnonzero(enters), -share[enters]),
        (states + entered, direct, -course.entry[entered + 1]),
        (2 * states + target[skips & enters] - 1, np.flatnonzero(skips & enters), 1.0),
        (3 * states + np.arange(len(inner)), inner[order], 1.0),
    ]
    rows, moves, values = map(
        np.concatenate, zip(*(np.broadcast_arrays(*t) for t in terms), strict=True)
    )
    matrix = csr_array((values, (rows, moves)), (3 * states + len(inner), len(source)))
    return matrix.tocoo(), first_move, source[inner[order]] - 1


@hot_step
def follow(
    rates: PanelRates,
    node: int,
    states: int,
    out: float,
    reached: Lanes,
    old: Floats,
    new: Floats,
    at: int,
    values: Floats,
) -> bool:
    """Solve for a node's first few states, while it has sent no contact at the rate ``out``.

    ``reached`` is the chance that an infectious contact has reached it while susceptible. Each
    of ``values`` is a state's probability less its share of that, and so small while all is quiet.
    Returns whether any loop has settled.
    """
    count, row = len(rates.entry), node * rates.row_length
    if rates.turns > 1:
        for state in range(states):
            store(values, state, old[at + state])
    for _ in range(rates.turns):
        change = 0.0
        for state in range(min(states, count)):
            sending = out * load(rates.infectivity, state)
            feeding = load(rates.table, row + count + state) + rates.entry[state] * sending
            gain = load(rates.spared, node) * load(rates.table, row + 2 * count + state)
            gain = gain - reached * feeding
            for move in range(rates.first_move[state], rates.first_move[state + 1]):
                rate = load(rates.table, row + 3 * count + move)
                gain += rate * load(values, rates.move_source[move])
            solved = collocate(
                load(old, at + state), load(rates.table, row + state) + sending, gain
            )
            if rates.turns > 1:
                change = max(change, largest(solved - load(values, state)))
            store(values, state, solved)
            store(new, at + state, last(solved))
        if change < SETTLED:
            return True
    return False


@hot_kernel
def advance_nodes(
    first: int,
    end: int,
    rates: PanelRates,
    exposure: Floats,
    old: Floats,
    new: Floats,
    output: Output,
    rtol: float,
    atol: float,
    values: Floats,
    starts: Floats,
) -> tuple[float, float, float]:
    """``values`` holds those of `follow`, and then each compartment's change since ``starts``."""
    count, error, drift, infected = len(rates.entry), 0.0, 0.0, 0.0
    tables = output.tables
    for node in range(first, end):
        at, reached = node * (2 * count + 2), load(rates.spared, node) * load(exposure, node)
        if not follow(rates, node, count, 0.0, reached, old, new, at, values):
            error = np.inf
        for compartment in range(len(tables)):
            store(values, count + compartment, 0.0)
            store(starts, compartment, 0.0)
        rest = 0.0 * reached
        for state in range(count + 2):
            before = load(old, at + count + state)
            if state == 0:
                change = load(rates.spared, node) - reached - before
            elif state <= count:
                change = load(values, state - 1) + rates.entry[state - 1] * reached - before
            else:
                change = rest
            rest -= change
            store(new, at + count + state, before + last(change))
            rough, size = roughness(change), largest(change)
            error = max(error, rough / (atol + rtol * (abs(before) + size)) if size < 9 else np.inf)
            if rough > _NOISE:
                drift += rough * min(1.0, rough / size)
            compartment = load(output.compartment, state)
            store(values, count + compartment, load(values, count + compartment) + change)
            store(starts, compartment, load(starts, compartment) + before)
        infected += 1.0 - load(new, at + count)
        for time in range(len(output.weights)):
            for compartment in range(len(tables)):
                moved = total(load(output.weights, time) * load(values, count + compartment))
                tables[compartment, output.first_time + time, node] = starts[compartment] + moved
    return error, drift, infected
