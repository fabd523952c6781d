"""The generator of a Reed-Frost model, in which one event may infect several nodes."""

from functools import cache, reduce
from typing import Any

import numpy as np

from netblocks.epidemic.laws import expectation
from netblocks.epidemic.outbreak import Outbreak
from netblocks.reference.generator import Generator
from netblocks.runtime.arrays import Floats, Ints, joined

_BYTES_PER_ENTRY = 64  # of the matrix, while it is built


class BurstGenerator(Generator):
    """The flow out of the last stage arrives through a sparse matrix, with the new infections."""

    def __init__(self, outbreak: Outbreak, members: Ints) -> None:
        self._recovery, self._law = outbreak.rates.exits[-1, members], outbreak.rates.burst
        self._outcomes = cache(lambda weights: _outcomes(outbreak, weights))
        super().__init__(outbreak, members)
        self._changes.arrives[self._changes.target == self.base - 1] = 0

    def step(self, p: Floats, out: Floats, duration: float) -> None:
        super().step(p, out, duration)
        out += duration * (self._bursts @ p.ravel()).reshape(self.shape)

    def contact_rates(self) -> tuple[Floats, Floats]:
        """A burst has the rate of u's recovery, times its chance of reaching v."""
        factors = np.zeros((self.base, self.base))
        factors[0, -2] = 1
        reaching = expectation(self._law, lambda p: 1 - (1 - p) ** self._arcs)
        return self._recovery[:, None] * reaching, factors

    def _load_arcs(self, arcs: Floats) -> None:
        from scipy.sparse import block_diag

        super()._load_arcs(arcs)
        self._bursts = block_diag(list(map(self._matrix, range(len(arcs)))), format="csr")

    def _matrix(self, which: int) -> Any:
        from scipy.sparse import coo_array

        rates, sources, targets = [], [], []
        for node, weights in enumerate(self._arcs[which].T):
            source, target, outcome = _bursts_of(node, weights > 0, self.base)
            chances = self._outcomes(tuple(weights[weights > 0]))[outcome]
            rates.append(self._recovery[which, node] * chances)
            sources.append(source)
            targets.append(target)
        size = self.base ** len(rates)
        return coo_array((np.concatenate(rates), (joined(targets), joined(sources))), (size, size))


def burst_bytes(base: int, size: int) -> int:
    """At most what the matrix of a set of nodes takes."""
    return _BYTES_PER_ENTRY * size * (base + 1) ** (size - 1)


def _bursts_of(node: int, is_neighbour: Any, base: int) -> Ints:
    """For each way in which a node can recover: the states before and after, and the outcome."""
    still = [(state, state, 0) for state in range(base)]
    ways = np.zeros((3, 1), np.int64)
    for other, exposed in enumerate(is_neighbour):
        if other == node:
            moves = [(base - 2, base - 1, 0)]
        else:
            moves = [(0, 0, 1), (0, 1, 2), *still[1:]] if exposed else still
        worth = [base**other, base**other, 3 ** is_neighbour[:other].sum()]
        ways = (ways[:, None] + (np.array(moves) * worth).T[..., None]).reshape(3, -1)
    return ways


def _outcomes(outbreak: Outbreak, weights: tuple[float, ...]) -> Floats:
    """The chance of each outcome: a digit per neighbour, for immune, spared or infected."""

    def given(p: float) -> Floats:
        fates = [np.array([1, spared, 1 - spared]) for spared in (1 - p) ** np.array(weights)]
        return reduce(np.multiply.outer, reversed(fates), np.ones(1)).ravel()

    return expectation(outbreak.rates.burst, given)
