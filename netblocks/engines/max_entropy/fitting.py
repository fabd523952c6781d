"""The pair equations, closed on triangles by maximum entropy (Pellis, House and Keeling 2015)."""

from typing import NamedTuple

import numpy as np

from netblocks.engines.engine import Signals, Wiring
from netblocks.engines.max_entropy.triangles import STATES, TrianglePart
from netblocks.epidemic.outbreak import Outbreak
from netblocks.network import Network
from netblocks.runtime.arrays import Floats, Ints
from netblocks.runtime.kernels import hot_kernel, hot_step
from netblocks.runtime.threads import even_shares, run_shares

_S, _I, _R = range(STATES)
_CELLS = STATES**3
_SETTLED = 1e-13  # the most that a cell moves in a last sweep
_MOST_SWEEPS = 500
_NEGLIGIBLE = 1e-100  # below this, a cell would go on to the slow subnormal numbers
_STEPS_PER_TRIANGLE = 3000


class _Edges(NamedTuple):
    """Per edge and end. A *force* is the rate at which an edge lowers that end's factor."""

    port: Ints
    rate: Floats  # of infection by the other end
    force: Floats
    closed_force: Floats  # the forces on this end from the third nodes of the edge's triangles
    closed_loss: Floats  # the same, shared out among the states of the other end


class TriangleBlocks:
    """Each node's escape factor, and then each edge's table of the states of its two ends.

    As in `MomentBlocks`, an entry is kept divided by the ``escape`` of its susceptible nodes. A
    closure only shares a known force out among the states of one more node, so all the tables at
    a node agree on it.
    """

    def __init__(self, network: Network, part: TrianglePart) -> None:
        self.size, self._triangles = part.size.unknowns, part.triangles()
        port, each = np.searchsorted(part.nodes, part.ends), np.arange(len(part.nodes))
        arcs = network.arc_numbers(part.ends[:, ::-1].ravel(), part.ends.ravel())
        self._is_arc = arcs.reshape(-1, 2) >= 0
        self.wiring = Wiring(part.nodes, each, each, arcs[arcs >= 0], port[self._is_arc])
        rate, force, closed_force = np.zeros((3, *port.shape))
        self._edges = _Edges(port, rate, force, closed_force, np.zeros((*port.shape, STATES)))
        self._shares = even_shares(part.count, _STEPS_PER_TRIANGLE)
        self._tables = np.empty((len(self._shares), 2, 2 * _CELLS))  # apart, for the threads' sake
        self._thirds = np.empty((part.count, 3, 2, STATES))

    def load(self, outbreak: Outbreak, x: Floats) -> None:
        rates, nodes = outbreak.rates, self.wiring.port_node
        self._rates = rates.infectivity[0] * rates.arcs[self.wiring.arc]
        self._exits = rates.exits[0, nodes]
        marks = np.column_stack(outbreak.start)[nodes]
        marks[:, _S] = marks[:, _S] > 0
        x[: len(nodes)] = marks[:, _S]
        first, second = marks[self._edges.port.T]
        self._pairs(x)[:] = first[:, :, None] * second[:, None]

    def escape_rates(self, x: Floats, dx: Floats, signals: Signals) -> None:
        edges, pairs = self._edges, self._pairs(x)
        edges.rate[self._is_arc] = signals.pace[0] * self._rates
        edges.force[:, 0], edges.force[:, 1] = pairs[:, _S, _I], pairs[:, _I, _S]
        edges.force[:] *= edges.rate
        self._forces = np.bincount(edges.port.ravel(), edges.force.ravel()).astype(float)
        self._factors = x[: len(self._forces)].copy()
        dx[: len(self._forces)] = -self._forces

    def derivatives(self, x: Floats, dx: Floats, signals: Signals) -> None:
        edges, pairs, escape = self._edges, self._pairs(x), signals.escape
        closing = self._triangles, edges.port, pairs, escape, self._tables, self._thirds
        run_shares(_close.compiled, self._shares, *closing)
        _gather.compiled(self._triangles, self._thirds, edges)
        exits = signals.pace[1] * self._exits
        _flow.compiled(pairs, self._pairs(dx), edges, self._forces, exits, escape, signals.inflow)

    def decay(self, out: Floats, signals: Signals) -> None:
        edges, nodes = self._edges, len(self._forces)
        most = np.bincount(edges.port.ravel(), edges.rate.ravel())
        hazard = np.clip(self._forces / np.maximum(self._factors, _NEGLIGIBLE), 0, most)
        leaving = np.column_stack([hazard, signals.pace[1] * self._exits, np.zeros(nodes)])
        first, second = leaving[edges.port.T]
        out[:nodes], pairs = 0, self._pairs(out)
        pairs[:] = first[:, :, None] + second[:, None]
        pairs[:, _S, _I] += edges.rate[:, 0]
        pairs[:, _I, _S] += edges.rate[:, 1]

    def _pairs(self, x: Floats) -> Floats:
        return x[len(self.wiring.port_node) :].reshape(-1, STATES, STATES)


@hot_kernel
def _close(
    share: int,
    first: int,
    last: int,
    triangles: Ints,
    port: Ints,
    pairs: Floats,
    escape: Floats,
    tables: Floats,
    thirds: Floats,
) -> None:
    """For each side of a triangle and each end: the third node, if the other end could infect it.

    Overlapping triangles can come to have pairs that no distribution fits. The sweeps are therefore
    limited, and start afresh each time, so that the result is a continuous function of the pairs.
    """
    table, before = tables[share, 0], tables[share, 1]
    a, b, c = STATES**2, STATES, 1  # the nodes' strides in the table
    for k in range(first, last):
        ab, bc, ac = triangles[k, 0], triangles[k, 1], triangles[k, 2]
        spared = escape[port[ab, 0]], escape[port[ab, 1]], escape[port[ac, 1]]
        for cell in range(_CELLS):
            table[cell] = before[cell] = 1.0
        for _ in range(_MOST_SWEEPS):
            _fit(table, pairs[ab], a, b, c, spared[2])
            _fit(table, pairs[bc], b, c, a, spared[0])
            _fit(table, pairs[ac], a, c, b, spared[1])
            if _has_settled(table, before):
                break
        for side, (one, other, third) in enumerate(((a, b, c), (b, c, a), (a, c, b))):
            _condition(thirds[k, side, 0], table, other * _I, third, spared[(side + 2) % 3])
            _condition(thirds[k, side, 1], table, one * _I, third, spared[(side + 2) % 3])


@hot_step
def _fit(table: Floats, pair: Floats, one: int, other: int, third: int, escape: float) -> None:
    """Scale the table so that its sum over the third node is the pair."""
    for row in range(STATES):
        for column in range(STATES):
            cell = row * one + column * other
            total = _total(table[cell], table[cell + third], table[cell + 2 * third], escape)
            scale = max(pair[row, column], 0.0) / total if total > _NEGLIGIBLE else 0.0
            for state in range(STATES):
                table[cell + state * third] *= scale


@hot_step
def _has_settled(table: Floats, before: Floats) -> bool:
    settled = True
    for cell in range(_CELLS):
        value = table[cell] if table[cell] > _NEGLIGIBLE else 0.0
        settled &= abs(value - before[cell]) < _SETTLED
        table[cell] = before[cell] = value
    return settled


@hot_step
def _condition(out: Floats, table: Floats, cell: int, third: int, escape: float) -> None:
    total = _total(table[cell], table[cell + third], table[cell + 2 * third], escape)
    for state in range(STATES):
        out[state] = table[cell + state * third] / total if total > _NEGLIGIBLE else 0.0


@hot_step
def _total(susceptible: float, infectious: float, recovered: float, escape: float) -> float:
    return max(escape, 0.0) * susceptible + infectious + recovered


# For each side (ab, bc, ac) and end: the other side at that node, and which of its ends that is.
_MEETS = np.array([[[2, 0], [1, 0]], [[0, 1], [2, 1]], [[0, 0], [1, 1]]])


@hot_kernel
def _gather(triangles: Ints, thirds: Floats, edges: _Edges) -> None:
    edges.closed_force[:] = 0.0
    edges.closed_loss[:] = 0.0
    for k in range(len(triangles)):
        for side in range(3):
            for end in range(2):
                force = edges.force[triangles[k, side], end]
                edge, its_end = triangles[k, _MEETS[side, end, 0]], _MEETS[side, end, 1]
                edges.closed_force[edge, its_end] += force
                for state in range(STATES):
                    edges.closed_loss[edge, its_end, state] += force * thirds[k, side, end, state]


@hot_kernel
def _flow(
    pairs: Floats,
    change: Floats,
    edges: _Edges,
    forces: Floats,
    exits: Floats,
    escape: Floats,
    inflow: Floats,
) -> None:
    """Each end in turn is infected or recovers, whatever the state of the other."""
    change[:] = 0.0
    for edge in range(len(pairs)):
        for end in range(2):
            pair, out = pairs[edge], change[edge]
            port, spared = edges.port[edge, end], escape[edges.port[edge, 1 - end]]
            open_force = forces[port] - edges.force[edge, end] - edges.closed_force[edge, end]
            at_risk = (
                max(pair[_cell(end, _S, _S)], 0.0),
                max(pair[_cell(end, _S, _I)], 0.0),
                max(pair[_cell(end, _S, _R)], 0.0),
            )
            total = _total(at_risk[_S], at_risk[_I], at_risk[_R], spared)
            hazard = open_force / total if total > _NEGLIGIBLE else 0.0
            for other in range(STATES):
                susceptible, infectious = _cell(end, _S, other), _cell(end, _I, other)
                lost = hazard * at_risk[other] + edges.closed_loss[edge, end, other]
                lost += edges.force[edge, end] * (other == _I)
                recovering = exits[port] * pair[infectious]
                out[susceptible] -= lost
                out[infectious] += escape[port] * lost + inflow[port] * pair[susceptible]
                out[infectious] -= recovering
                out[_cell(end, _R, other)] += recovering


@hot_step
def _cell(end: int, own: int, other: int) -> tuple[int, int]:
    return (other, own) if end else (own, other)
