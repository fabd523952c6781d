"""A master equation that also adds up the flux of infection along each arc.

The sums are further unknowns of the same linear system, so whatever solves the chain solves them.
"""

import math

import numpy as np

from netblocks.reference.generator import Generator
from netblocks.runtime.arrays import Floats, Ints


class WithFluxes:
    """A chain's distribution, flattened, and then [set, v, u]: the chance that u has infected v."""

    def __init__(self, chain: Generator, members: Ints) -> None:
        (sets, size), base = members.shape, chain.base
        self._chain, self._base, self.jumps = chain, base, chain.jumps
        self._states, self._sums_shape = sets * base**size, (sets, size, size)
        self.shape = (self._states + math.prod(self._sums_shape),)
        self._low, self._high = _indicators(size // 2, base), _indicators(size - size // 2, base)
        self.set_time(0.0)

    def set_time(self, time: float) -> None:
        self._chain.set_time(time)
        self._arcs, self._factors = self._chain.contact_rates()

    def start(self) -> Floats:
        return np.append(self._chain.start(), np.zeros(self._sums_shape))

    def fastest_exit(self) -> float:
        return self._chain.fastest_exit() or 1.0

    def step(self, p: Floats, out: Floats, duration: float) -> None:
        self._chain.step(self._distribution(p), self._distribution(out), duration)
        self.sums(out)[:] = self.sums(p) + duration * self._fluxes(p)

    def derivative(self, time: float, p: Floats) -> Floats:
        self.set_time(time)
        change = self._chain.derivative(time, self._distribution(p))
        return np.append(change, self._fluxes(p))

    def sums(self, p: Floats) -> Floats:
        return p[self._states :].reshape(self._sums_shape)

    def _distribution(self, p: Floats) -> Floats:
        return p[: self._states].reshape(self._chain.shape)

    def _fluxes(self, p: Floats) -> Floats:
        return self._arcs * np.einsum("svaub,ab->svu", self._pairs(p), self._factors)

    def _pairs(self, p: Floats) -> Floats:
        """[set, v, a, u, b] is the chance that v is in the state a, and u in b."""
        (sets, size, _), low, high = self._sums_shape, self._low, self._high
        table = p[: self._states].reshape(sets, len(high), len(low))
        across = high.T @ table @ low
        among_low = (low.T * table.sum(axis=1)[:, None]) @ low
        among_high = (high.T * table.sum(axis=2)[:, None]) @ high
        pairs = np.block([[among_low, across.swapaxes(1, 2)], [across, among_high]])
        return pairs.reshape(sets, size, self._base, size, self._base)


def _indicators(nodes: int, base: int) -> Floats:
    """A row for each joint state of some nodes, and a column for each node and state."""
    digits = np.arange(base**nodes)[:, None] // base ** np.arange(nodes) % base
    return np.eye(base)[digits].reshape(base**nodes, nodes * base)
