"""The ergodic term (Klimenko et al. 2026, equations 32 to 34)."""

import numpy as np

from netblocks.engines.engine import Signals, Wiring
from netblocks.epidemic.outbreak import Outbreak
from netblocks.runtime.arrays import Floats


class ErgodicBlocks:
    """One more escape factor for each node, which falls with the others' mean infectiousness."""

    def __init__(self, nodes: int) -> None:
        self.size = nodes
        each = np.arange(nodes)
        self.wiring = Wiring(each, each, each, each[:0], each[:0])

    def load(self, outbreak: Outbreak, x: Floats) -> None:
        self._rates = outbreak.rates
        x[:] = 1

    def expose(self, node_states: Floats) -> None:
        infectious = self._rates.infectivity @ node_states[1:-1]
        self._hazard = self._rates.ergodic * (infectious.sum() - infectious)

    def escape_rates(self, x: Floats, dx: Floats, signals: Signals) -> None:
        dx[:] = -signals.pace[0] * self._hazard * x

    def derivatives(self, x: Floats, dx: Floats, signals: Signals) -> None:
        """Every unknown is a factor, so `escape_rates` has written them all."""

    def decay(self, out: Floats, signals: Signals) -> None:
        out[:] = signals.pace[0] * self._hazard
