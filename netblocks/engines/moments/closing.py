"""The right-hand side of the moment equations."""

import math
from typing import NamedTuple

import numpy as np

from netblocks.engines.division import Subnetwork
from netblocks.engines.engine import Signals, Wiring
from netblocks.engines.moments.arrays import Hazard, Moments, Quotient
from netblocks.epidemic.outbreak import Outbreak
from netblocks.runtime.arrays import Bools, Floats, Ints, pointers
from netblocks.runtime.kernels import hot_kernel, hot_step
from netblocks.runtime.threads import run_shares, weighted_shares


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


class MomentBlocks:
    """The moment equations of a subnetwork, driven from outside it at each node.

    A state is kept divided by the ``escape`` of each of its susceptible nodes. So S_v is just
    v's escape factor, and the outside enters only through the terms that are gained.

    Closures divide by that factor, which can fall below any tolerance at a hub, and Kirkwood's
    by states that start at 0. A divisor d is read as √(d² + floor²): 0/0 is 0, and only a
    probability of the order of ``floor`` is treated wrongly.
    """

    def __init__(self, inner: Subnetwork, moments: Moments, floor: float) -> None:
        self._inner, self._moments, self._floor = inner, moments, floor
        self.size = len(moments)
        heads, each = inner.network.heads, np.arange(len(inner.nodes))
        self.wiring = Wiring(inner.nodes, each, each, inner.arcs, heads)
        self._closed = _closed_arrays(moments, heads)
        stages = moments.numbering.stages
        # Per rate: the node that it infects; an exit or an inflow has the extra node, of escape 1.
        others = np.full((stages + 1) * len(each), len(each))
        self._infected = np.concatenate([np.tile(heads, stages), others, self._closed.node])
        self._factors = np.zeros((len(self._infected), 2))
        self._forces: tuple[Floats, Floats] = np.empty(len(heads)), np.empty(len(each))
        self._terms = moments.subject, moments.first_term, moments.column, moments.factor
        self._shares = weighted_shares(2 * np.diff(moments.first_term))
        marked = np.array([pair for k in range(self.size) for pair in moments.marked(k)], np.int32)
        self._marked = marked.reshape(-1, 2).T
        self._first_marked = pointers([len(nodes) for nodes, _ in moments.states])[:-1]

    def load(self, outbreak: Outbreak, x: Floats) -> None:
        rates, nodes = outbreak.rates, self._inner.nodes
        self._transmissions = np.outer(rates.infectivity, rates.arcs[self._inner.arcs])
        self._exits = rates.exits[:, nodes]
        marks = np.zeros((len(nodes), rates.stages + 1))
        marks[:, 0], marks[:, 1] = 1, outbreak.start.infected[nodes]
        x[:] = np.multiply.reduceat(marks[*self._marked], self._first_marked)

    def escape_rates(self, x: Floats, dx: Floats, signals: Signals) -> None:
        numbering, lost = self._moments.numbering, self._factors[:, 0]
        transmissions = signals.pace[0] * self._transmissions
        lost[: numbering.exit(0, 0)] = -transmissions.ravel()
        lost[numbering.exit(0, 0) : numbering.inflow(0)] = -(
            self._exits.T * signals.pace[1:]
        ).T.ravel()
        by_arc, by_node, heads = *self._forces, self._inner.network.heads
        _forces.compiled(by_arc, by_node, x, transmissions, self._moments.source, heads)
        closed = self._factors[numbering.closed(0) :]
        _closed_rates.compiled(
            closed, x, self._closed, transmissions.ravel(), *self._forces, self._floor
        )
        _sum_terms.compiled(0, 0, numbering.nodes, x, dx, *self._terms, self._factors.ravel())

    def derivatives(self, x: Floats, dx: Floats, signals: Signals) -> None:
        numbering = self._moments.numbering
        self._factors[numbering.inflow(0) : numbering.closed(0), 0] = -signals.inflow
        _gains.compiled(self._factors, np.append(signals.escape, 1.0), self._infected)
        run_shares(_sum_terms.compiled, self._shares, x, dx, *self._terms, self._factors.ravel())

    def decay(self, out: Floats, signals: Signals) -> None:
        subject, first_term, column, factor = self._terms
        own: Bools = column == np.repeat(subject, np.diff(first_term))
        out[:] = -np.bincount(column[own], self._factors.ravel()[factor[own]], self.size)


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
    by_node[:] = 0.0
    for arc in range(len(heads)):
        force = 0.0
        for stage in range(len(rates)):
            force += rates[stage, arc] * x[source[stage, arc]]
        by_arc[arc] = force
        by_node[heads[arc]] += force


@hot_kernel
def _closed_rates(
    out: Floats,
    x: Floats,
    closed: _Closed,
    transmissions: Floats,
    by_arc: Floats,
    by_node: Floats,
    floor: float,
) -> None:
    for k in range(len(out)):
        is_hazard = closed.transmission[k] < 0
        rate = by_node[closed.node[k]] if is_hazard else transmissions[closed.transmission[k]]
        for arc in closed.left_out[closed.first_left_out[k] : closed.first_left_out[k + 1]]:
            rate -= by_arc[arc]
        out[k, 0] = -rate * _ratio(x, closed, k, floor)


@hot_step
def _ratio(x: Floats, closed: _Closed, k: int, floor: float) -> float:
    ratio = 1.0
    for state in closed.above[closed.first_above[k] : closed.first_above[k + 1]]:
        ratio *= x[state]
    for state in closed.below[closed.first_below[k] : closed.first_below[k + 1]]:
        ratio /= math.sqrt(x[state] ** 2 + floor**2)
    return ratio


@hot_kernel
def _gains(factors: Floats, escape: Floats, infected: Ints) -> None:
    for rate in range(len(factors)):
        factors[rate, 1] = -factors[rate, 0] * escape[infected[rate]]


@hot_kernel
def _sum_terms(
    share: int,
    first: int,
    last: int,
    x: Floats,
    dx: Floats,
    subject: Ints,
    first_term: Ints,
    column: Ints,
    factor: Ints,
    factors: Floats,
) -> None:
    for equation in range(first, last):
        total = 0.0
        for term in range(first_term[equation], first_term[equation + 1]):
            total += factors[factor[term]] * x[column[term]]
        dx[subject[equation]] = total
