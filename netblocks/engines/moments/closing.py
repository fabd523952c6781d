"""Solving the moment equations over a panel, with their closed rates from the last pass."""

from typing import NamedTuple

import numpy as np

from netblocks.engines.collocation import Panel
from netblocks.engines.engine import Run
from netblocks.engines.moments.arrays import Hazard, Moments, Quotient
from netblocks.engines.triangular import Outside, Terms, Triangular, Unknowns
from netblocks.epidemic.outbreak import Outbreak
from netblocks.runtime.arrays import Floats, Ints, pointers
from netblocks.runtime.kernels import hot_kernel
from netblocks.runtime.lanes import load, spread, square_root, store, table_of

_FLOOR = 1e-10


class _Closed(NamedTuple):
    """Each closed rate is a sum over arcs, times the states ``above``, over those ``below``.

    For a `Hazard` the sum is its node's whole force of infection, less the arcs left out.
    """

    node: Ints
    transmission: Ints  # a `Quotient`'s one rate, or −1
    first_left_out: Ints
    left_out: Ints
    first_above: Ints
    above: Ints
    first_below: Ints
    below: Ints


class ClosedMoments(Run):
    """The moment equations of a network, which the ergodic term may drive at each node.

    A state is kept divided by the chance that the outside has spared its susceptible nodes. So
    S_v is just v's chance of no contact from inside, and the outside enters only what is gained.

    Closures divide by that chance, which can fall below any tolerance at a hub, and Kirkwood's
    by states that start at 0. A divisor d is read as √(d² + floor²): 0/0 is 0, and only a
    probability of the order of the floor is treated wrongly.

    The signals are the paces; at each node, that of transmission if spared, and then the inflow;
    and each closed rate, as it is lost and as it is gained.
    """

    def __init__(self, moments: Moments, outbreak: Outbreak) -> None:
        rates, nodes, heads = outbreak.rates, outbreak.network.nodes, outbreak.network.heads
        self._moments, self._rates = moments, rates
        self._closed, self._wiring = _closed_arrays(moments, heads), (moments.source, heads)
        self._outside = Outside(outbreak.start.susceptible)
        self._cuts = cuts = pointers(
            [rates.stages + 1, len(nodes), len(nodes), 2 * len(moments.closed)]
        )
        self._signals = table_of(cuts[-1])
        self._parts = np.split(self._signals, cuts[1:-1])
        self._forces = table_of(len(heads)), table_of(len(nodes))
        first, node, stage = moments.members
        counts = (np.add.reduceat(x, first[:-1]) for x in (-1 * (stage == 0), 0 * stage - 1, stage))
        self._level = np.unique(np.column_stack(list(counts)), axis=0, return_inverse=True)[
            1
        ].ravel()
        chances = np.where(stage == 0, 1.0, outbreak.chances[stage, node])
        start = np.multiply.reduceat(chances, first[:-1])
        self._unknowns = Unknowns(self._equations(rates.arcs), start)

    def advance(self, panel: Panel, exposure: Floats) -> tuple[Floats, float]:
        (paces, if_spared, inflow, closed), values = self._parts, self._unknowns.values
        self._unknowns.begin(panel.start, panel.length)
        spared, inflow[:] = self._outside.signals(exposure)
        paces[:] = panel.pace.reshape(len(paces), -1)
        np.multiply(paces[0], spared, out=if_spared)
        if len(closed):
            _forces.compiled(*self._forces, values, self._transmissions, *self._wiring)
            rates = self._transmissions.ravel(), *self._forces, paces, if_spared
            _closed_rates.compiled(closed, values, self._closed, *rates)
        change = self._unknowns.solve(self._signals)
        return 1 - values[: len(exposure)], change

    def accept(self) -> None:
        self._outside.accept()
        self._unknowns.accept()

    def set_arcs(self, arcs: Floats) -> None:
        self._unknowns.equations = self._equations(arcs)

    def _equations(self, arcs: Floats) -> Triangular:
        moments, self._transmissions = self._moments, np.outer(self._rates.infectivity, arcs)
        weight, signal = self._factors(self._rates.exits, self._cuts)
        rows = np.repeat(moments.subject, np.diff(moments.first_term))
        terms = Terms(rows, moments.column, weight[moments.factor], signal[moments.factor])
        return Triangular(terms, self._level)

    def _factors(self, exits: Floats, cuts: Ints) -> tuple[Floats, Ints]:
        """For each rate of the `Numbering`, as lost and as gained: its weight and its signal."""
        (stages, nodes), heads = exits.shape, self._wiring[1]
        rates = np.concatenate([self._transmissions, exits, np.ones(cuts[4] // 2 + nodes)], None)
        paces, inflows = np.repeat(1 + np.arange(stages), nodes), np.arange(*cuts[2:4])
        lost = [0 * np.tile(heads, stages), paces, inflows, np.arange(cuts[3], cuts[4], 2)]
        gained = [cuts[1] + np.tile(heads, stages), paces, inflows, lost[-1] + 1]
        signal = np.column_stack([np.concatenate(lost), np.concatenate(gained)])
        return np.outer(rates[: len(signal)], [-1, 1]).ravel(), signal.ravel()


def _closed_arrays(moments: Moments, heads: Ints) -> _Closed:
    def columns(
        rate: Hazard | Quotient,
    ) -> tuple[int, int, tuple[int, ...], tuple[int, ...], tuple[int, ...]]:
        if isinstance(rate, Hazard):
            return rate.node, -1, rate.left_out, (), (rate.node,) * rate.conditional
        transmission = moments.numbering.transmission(rate.stage, rate.arc)
        return heads[rate.arc], transmission, (), rate.above, rate.below

    table = list(map(columns, moments.closed))

    def ragged(runs: list[tuple[int, ...]]) -> tuple[Ints, Ints]:
        return pointers(list(map(len, runs))), np.array([k for run in runs for k in run], np.int64)

    return _Closed(
        np.array([row[0] for row in table], np.int64),
        np.array([row[1] for row in table], np.int64),
        *ragged([row[2] for row in table]),
        *ragged([row[3] for row in table]),
        *ragged([row[4] for row in table]),
    )


@hot_kernel
def _forces(
    by_arc: Floats, by_node: Floats, x: Floats, rates: Floats, source: Ints, heads: Ints
) -> None:
    for node in range(len(by_node)):
        store(by_node, node, 0.0)
    for arc in range(len(heads)):
        force = spread(0.0)
        for stage in range(len(rates)):
            force += rates[stage, arc] * load(x, source[stage, arc])
        store(by_arc, arc, force)
        store(by_node, heads[arc], load(by_node, heads[arc]) + force)


@hot_kernel
def _closed_rates(
    out: Floats,
    x: Floats,
    closed: _Closed,
    transmissions: Floats,
    by_arc: Floats,
    by_node: Floats,
    paces: Floats,
    if_spared: Floats,
) -> None:
    for k in range(len(closed.node)):
        node, own = closed.node[k], closed.transmission[k]
        rate = load(by_node, node) if own < 0 else spread(transmissions[own])
        for j in range(closed.first_left_out[k], closed.first_left_out[k + 1]):
            rate -= load(by_arc, closed.left_out[j])
        for j in range(closed.first_above[k], closed.first_above[k + 1]):
            rate *= load(x, closed.above[j])
        for j in range(closed.first_below[k], closed.first_below[k + 1]):
            divisor = load(x, closed.below[j])
            rate /= square_root(divisor * divisor + _FLOOR**2)
        store(out, 2 * k, rate * load(paces, 0))
        store(out, 2 * k + 1, rate * load(if_spared, node))
