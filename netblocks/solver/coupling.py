"""Coupling blocks through their nodes."""

from collections.abc import Sequence

import numpy as np

from netblocks.engines.engine import Blocks, Signals, Wiring
from netblocks.engines.ergodic import ErgodicBlocks
from netblocks.epidemic.outbreak import Outbreak
from netblocks.runtime.arrays import Floats, Ints, joined, pointers
from netblocks.runtime.kernels import hot_kernel
from netblocks.solver.junctions import Junctions


class CoupledSystem:
    """Blocks joined at their nodes.

    The state holds the blocks' unknowns, and then for each stage the probability that each node
    has left it, in the junctions' order. The stages' own probabilities are the differences.
    """

    def __init__(self, outbreak: Outbreak, parts: Sequence[Blocks]) -> None:
        self._outbreak = outbreak
        self._ergodic = [part for part in parts if isinstance(part, ErgodicBlocks)]
        unknowns = pointers([part.size for part in parts])
        ports = pointers([len(part.wiring.port_node) for part in parts])
        self._junctions = Junctions(outbreak.network, _joined_wiring(parts, unknowns, ports))
        self.escape, self.inflow = self._junctions.escape, self._junctions.inflow
        self._pace = np.ones(outbreak.rates.stages + 1)
        spans = (map(slice, ends, ends[1:]) for ends in (unknowns, ports))
        self._parts = [
            (part, own, Signals(self._pace, self.escape[span], self.inflow[span]))
            for part, own, span in zip(parts, *spans, strict=True)
        ]
        self._block_size = int(unknowns[-1])
        self.size = self._block_size + outbreak.rates.exits.size

    def load(self, outbreak: Outbreak) -> Floats:
        """Take an outbreak's rates, and return its initial state."""
        self._outbreak, self._pace[:] = outbreak, 1.0
        self._junctions.load(outbreak.start.susceptible)
        self._exits = outbreak.rates.exits.take(self._junctions.order, axis=1)
        x = np.empty(self.size)
        for part, own, _ in self._parts:
            part.load(outbreak, x[own])
        self._departed(x)[:] = outbreak.start.recovered[self._junctions.order]
        return x

    def start(self) -> Floats:
        return self.load(self._outbreak)

    def derivative(self, time: float, x: Floats, dx: Floats) -> None:
        rates = self._outbreak.rates
        if not rates.is_constant:
            self._pace[0], self._pace[1:] = rates.pace(time)
        for ergodic in self._ergodic:
            ergodic.expose(self.node_states(x))
        for part, own, signals in self._parts:
            part.escape_rates(x[own], dx[own], signals)
        self._junctions.update(x, dx)
        nodes = self._junctions.susceptible, self._departed(x), self._exits
        _departures.compiled(self._departed(dx), *nodes, self._pace)
        for part, own, signals in self._parts:
            part.derivatives(x[own], dx[own], signals)

    def decay(self) -> Floats:
        """Minus the Jacobian's diagonal, as of the last `derivative`."""
        out = np.empty(self.size)
        for part, own, signals in self._parts:
            part.decay(out[own], signals)
        self._departed(out)[:] = self._pace[1:, None] * self._exits
        return out

    def node_states(self, x: Floats) -> Floats:
        """Each node's probability of each state, shaped (states, nodes)."""
        susceptible = self._junctions.products(x)
        entered = np.vstack([1 - susceptible, self._departed(x)])
        states = np.vstack([susceptible, entered[:-1] - entered[1:], entered[-1]])
        return states.take(self._junctions.place, axis=1)

    def _departed(self, x: Floats) -> Floats:
        return x[self._block_size :].reshape(self._exits.shape)


def _joined_wiring(parts: Sequence[Blocks], unknowns: Ints, ports: Ints) -> Wiring:
    shifted = [
        (w.port_node, w.factor_port + port, w.factor_unknown + unknown, w.arc, w.arc_port + port)
        for w, unknown, port in zip((part.wiring for part in parts), unknowns, ports, strict=False)
    ]
    return Wiring(*(joined(list(column)) for column in zip(*shifted, strict=True)))


@hot_kernel
def _departures(
    out: Floats, susceptible: Floats, departed: Floats, exits: Floats, pace: Floats
) -> None:
    """The rate at which each node leaves each stage."""
    for stage in range(len(exits)):
        for node in range(len(susceptible)):
            entered = departed[stage - 1, node] if stage else 1 - susceptible[node]
            out[stage, node] = (
                pace[stage + 1] * exits[stage, node] * (entered - departed[stage, node])
            )
