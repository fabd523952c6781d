"""The pair equations, closed on triangles by maximum entropy (Pellis, House and Keeling 2015)."""

from itertools import product
from typing import Any

import numpy as np

from netblocks.engines.collocation import Panel
from netblocks.engines.engine import Run
from netblocks.engines.triangular import Outside, Terms, Triangular, Unknowns
from netblocks.epidemic.outbreak import Outbreak
from netblocks.errors import warn
from netblocks.runtime.arrays import Floats, Ints, pointers
from netblocks.runtime.kernels import hot_kernel, hot_step
from netblocks.runtime.lanes import Lanes, if_above, largest, load, store, table_of
from netblocks.runtime.threads import run_wave, task_size, thread_count

STATES = 3
_S, _I, _R = range(STATES)
_PAIR, _CELLS = STATES**2, STATES**3
_SETTLED, _HARMLESS = 1e-13, 1e-10  # the most that a cell moves in a last sweep
_MOST_SWEEPS = 500
_NEGLIGIBLE = 1e-100  # below this, a cell would go on to the slow subnormal numbers
_STEPS_PER_TRIANGLE = 5000
# A hazard is at most the sum of the rates into its node, unless it is noise over noise.
_HAZARD_MARGIN = 2

# For each side (ab, bc, ac) and end: the other side at that node, and which of its ends that is.
_MEETS = np.array([[[2, 0], [1, 0]], [[0, 1], [2, 1]], [[0, 0], [1, 1]]])


class FittedPairs(Run):
    """Each edge's table of the states of its two ends, and then each node's chance of no contact.

    As in `ClosedMoments`, an entry is kept divided by the chance that the outside has spared its
    susceptible nodes. A closure only shares a known force out among the states of one more node,
    so all the tables at a node agree on it. A triangle a, b, c lists the edges ab, bc and ac.

    The signals are the two paces; each node's inflow; and for each edge, end and state of the
    other end, the end's hazard, as it is lost and as it is gained.
    """

    def __init__(self, outbreak: Outbreak, ends: Ints, triangles: Ints) -> None:
        nodes, rates, self._triangles = np.unique(ends), outbreak.rates, triangles
        self._node = np.searchsorted(nodes, ends)
        self._arcs = outbreak.network.arc_numbers(ends[:, ::-1], ends)
        self._infectivity, self._exits = rates.infectivity[0], rates.exits[0, ends]
        self._outside = Outside(outbreak.start.susceptible[nodes])
        self._cuts = cuts = pointers([2, len(nodes), 2 * STATES * ends.size])
        self._signals = table_of(cuts[-1])
        self._parts = np.split(self._signals, cuts[1:-1])
        self._forces, self._thirds = table_of(len(nodes)), table_of(6 * STATES * len(triangles))
        starts = np.column_stack(outbreak.start)[nodes]
        starts[:, _S] = starts[:, _S] > 0
        first, second = starts[self._node.T]
        start = np.append(first[:, :, None] * second[:, None], starts[:, _S])
        self._level = np.append(
            np.tile(np.add.outer([0, 1, 2], [0, 1, 2]).ravel(), len(ends)), 0 * nodes + 2
        )
        self._unknowns = Unknowns(self._equations(rates.arcs), start)
        steps = len(triangles) * _STEPS_PER_TRIANGLE
        self._tables = [table_of(2 * _CELLS + 1) for _ in range(thread_count(steps))]
        self._per_task = int(task_size(steps) // _STEPS_PER_TRIANGLE) + 1
        self._unsettled, self._has_warned = (0.0, 0.0), False

    def advance(self, panel: Panel, exposure: Floats) -> tuple[Floats, float]:
        (paces, inflow, hazards), values = self._parts, self._unknowns.values
        self._unknowns.begin(panel.start, panel.length)
        spared, inflow[:] = self._outside.signals(exposure)
        paces[:] = panel.pace.reshape(len(paces), -1)
        arrays = self._triangles, self._node, values, spared, self._thirds

        def close(thread: int, first: int) -> float:
            end = min(first + self._per_task, len(self._triangles))
            return _close.compiled(first, end, *arrays, self._tables[thread])

        tasks = range(0, len(self._triangles), self._per_task)
        self._unsettled = max(run_wave(close, tasks, len(self._tables))), panel.start
        _hazards.compiled(hazards, self._forces, self._rate, self._most, paces, *arrays)
        change = self._unknowns.solve(self._signals)
        return 1 - values[-len(exposure) :], change

    def accept(self) -> None:
        self._outside.accept()
        self._unknowns.accept()
        moved, time = self._unsettled
        if moved > _HARMLESS and not self._has_warned:
            self._has_warned = True
            warn(
                f"from t = {time:.3g}, the maximum-entropy fit of some triangle had not converged "
                f"after {_MOST_SWEEPS} sweeps, and its last value was used; check the result "
                "with compare, or choose another closure"
            )

    def set_arcs(self, arcs: Floats) -> None:
        self._unknowns.equations = self._equations(arcs)

    def _equations(self, arcs: Floats) -> Triangular:
        self._rate = np.where(self._arcs < 0, 0, self._infectivity * arcs[self._arcs])
        self._most: Any = _HAZARD_MARGIN * np.bincount(self._node.ravel(), self._rate.ravel())
        return Triangular(self._terms(self._exits, self._cuts), self._level)

    def _terms(self, exits: Floats, cuts: Ints) -> Terms:
        """Each end in turn is infected or recovers, whatever the state of the other."""
        edge, terms = np.arange(len(exits)), list[Any]()
        for end, other in product(range(2), range(STATES)):
            well, ill, recovered = (_cell(edge, end, own, other) for own in range(STATES))
            hazard, node = cuts[2] + 2 * (STATES * (2 * edge + end) + other), self._node[:, end]
            terms += [(well, well, -1.0, hazard), (ill, well, 1.0, hazard + 1)]
            terms += [(ill, well, 1.0, cuts[1] + node), (ill, ill, -exits[:, end], 1)]
            terms += [(recovered, ill, exits[:, end], 1)]
            if other == _I:
                terms += [(_PAIR * len(edge) + node, well, -self._rate[:, end], 0)]
        columns = zip(*(np.broadcast_arrays(*term) for term in terms), strict=True)
        return Terms(*map(np.concatenate, columns))


@hot_step
def _cell(edge: Lanes, end: int, own: int, other: int) -> Lanes:
    return _PAIR * edge + (STATES * other + own if end else STATES * own + other)


@hot_kernel
def _close(
    first: int,
    last: int,
    triangles: Ints,
    node: Ints,
    pairs: Floats,
    spared: Floats,
    thirds: Floats,
    table: Floats,
) -> float:
    """For each side of a triangle and each end: the third node, if the other end could infect it.

    Overlapping triangles can come to have pairs that no distribution fits. The sweeps are therefore
    limited, and start afresh each time, so that the result is a continuous function of the pairs.
    Returns the most that a cell still moved.
    """
    strides, worst = (STATES**2, STATES, 1), 0.0  # of the nodes in the table
    for k in range(first, last):
        corners = node[triangles[k, 0], 0], node[triangles[k, 0], 1], node[triangles[k, 2], 1]
        for cell in range(2 * _CELLS):
            store(table, cell, 1.0)
        moved = 0.0
        for _ in range(_MOST_SWEEPS):
            for side in range(3):
                one, other, third = strides[side & 1], strides[min(side + 1, 2)], (side + 2) % 3
                outside = load(spared, corners[third])
                _fit(table, pairs, _PAIR * triangles[k, side], one, other, strides[third], outside)
            moved = _movement(table)
            if moved < _SETTLED:
                break
        worst = max(worst, moved)
        for side in range(3):
            third, outside = strides[(side + 2) % 3], load(spared, corners[(side + 2) % 3])
            for end in range(2):
                cell = _I * strides[side & 1 if end else min(side + 1, 2)]
                whole = _total(table, cell, third, outside)
                for state in range(STATES):
                    share = if_above(whole, _NEGLIGIBLE, load(table, cell + state * third) / whole)
                    store(thirds, STATES * (6 * k + 2 * side + end) + state, share)
    return worst


@hot_step
def _fit(
    table: Floats, pairs: Floats, first: int, one: int, other: int, third: int, spared: Lanes
) -> None:
    """Scale the table so that its sum over the third node is the pair."""
    for row in range(STATES):
        for column in range(STATES):
            cell = row * one + column * other
            whole, pair = (
                _total(table, cell, third, spared),
                load(pairs, first + STATES * row + column),
            )
            scale = if_above(whole, _NEGLIGIBLE, if_above(pair, 0.0, pair) / whole)
            for state in range(STATES):
                store(table, cell + state * third, scale * load(table, cell + state * third))


@hot_step
def _movement(table: Floats) -> float:
    """The largest change of a cell since its copy in the table's second half, which is renewed."""
    moved = 0.0 * load(table, _CELLS)
    for cell in range(_CELLS):
        value = if_above(load(table, cell), _NEGLIGIBLE, load(table, cell))
        excess = abs(value - load(table, _CELLS + cell)) - moved
        moved += if_above(excess, 0.0, excess)
        store(table, cell, value)
        store(table, _CELLS + cell, value)
    return largest(moved)


@hot_step
def _total(table: Floats, first: int, stride: int, spared: Lanes) -> Lanes:
    """The sum over one node's states, none counted below 0."""
    whole = if_above(spared, 0.0, spared) * if_above(load(table, first), 0.0, load(table, first))
    for cell in first + stride, first + 2 * stride:
        whole += if_above(load(table, cell), 0.0, load(table, cell))
    return whole


@hot_kernel
def _hazards(
    out: Floats,
    forces: Floats,
    rate: Floats,
    most: Floats,
    paces: Floats,
    triangles: Ints,
    node: Ints,
    pairs: Floats,
    spared: Floats,
    thirds: Floats,
) -> None:
    """A *force* is the rate at which an edge lowers one end's chance of no contact.

    Until the last loop, ``out`` holds what triangles take from each cell, and their force.
    """
    for row in range(len(out)):
        store(out, row, 0.0)
    for row in range(len(forces)):
        store(forces, row, 0.0)
    for edge in range(len(node)):
        for end in range(2):
            force = rate[edge, end] * load(pairs, _cell(edge, end, _S, _I))
            store(forces, node[edge, end], load(forces, node[edge, end]) + force)
    for k in range(len(triangles)):
        for side in range(3):
            for end in range(2):
                edge = triangles[k, side]
                force = rate[edge, end] * load(pairs, _cell(edge, end, _S, _I))
                at = 2 * STATES * (2 * triangles[k, _MEETS[side, end, 0]] + _MEETS[side, end, 1])
                store(out, at + 1, load(out, at + 1) + force)
                for state in range(STATES):
                    share = load(thirds, STATES * (6 * k + 2 * side + end) + state)
                    store(out, at + 2 * state, load(out, at + 2 * state) + force * share)
    for edge in range(len(node)):
        for end in range(2):
            at, own = 2 * STATES * (2 * edge + end), node[edge, end]
            force = load(forces, own) - load(out, at + 1)
            force -= rate[edge, end] * load(pairs, _cell(edge, end, _S, _I))
            stride, outside = STATES if end else 1, load(spared, node[edge, 1 - end])
            whole = _total(pairs, _PAIR * edge, stride, outside)
            for other in range(STATES):
                pair = load(pairs, _cell(edge, end, _S, other))
                hazard = if_above(whole, _NEGLIGIBLE, force / whole) + rate[edge, end] * (
                    other == _I
                )
                hazard += if_above(pair, _NEGLIGIBLE, load(out, at + 2 * other) / pair)
                hazard = if_above(hazard, 0.0, hazard) - if_above(
                    hazard, most[own], hazard - most[own]
                )
                store(out, at + 2 * other, hazard * load(paces, 0))
                store(out, at + 2 * other + 1, hazard * load(paces, 0) * load(spared, own))
