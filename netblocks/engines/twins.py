"""Twins: nodes of a block that can trade places without changing any rate or start."""

from collections.abc import Iterable
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from netblocks.network import Network
from netblocks.runtime.arrays import Bools, Floats, Ints
from netblocks.structure.shapes import Shape

Hashes = NDArray[np.uint64]


class TwinFinder:
    """Compares nodes by 64-bit random sums over their traits and the rates of their arcs.

    A trait has a value for each node, or one for all.
    """

    def __init__(self, network: Network, arcs: Floats, traits: Iterable[Floats]) -> None:
        self._network, self._arcs, self._traits = network, arcs, traits
        self._rng = np.random.default_rng(0)

    def twins(self, shape: Shape, apart: Bools, idle_arcs_count: bool) -> Ints:
        """For each place of each copy, the first place that is its twin. Some stay ``apart``."""
        members = shape.members.ravel()
        ports = np.arange(len(members)).reshape(shape.members.shape)
        tails, heads = (ports[:, ends].ravel() for ends in shape.arcs.T)
        arcs = self._network.arc_numbers(members[tails], members[heads])
        rates = self._arc_hashes[arcs]
        if not idle_arcs_count:
            rates[self._arcs[arcs] == 0] = 0
        as_head, as_tail, unique = (self._random(len(members)) for _ in range(3))
        sums = np.where(apart.ravel(), unique, self._hashes[members])
        np.add.at(sums, tails, rates * as_head[heads])
        np.add.at(sums, heads, rates * as_tail[tails])
        # A node with no live arc has the same sum in every copy.
        sums += np.repeat(self._random(shape.count), shape.size)
        _, first, which = np.unique(sums, return_index=True, return_inverse=True)
        twins = first[which]
        # Twins that are neighbours differ by the two arcs between them.
        as_both = as_head + as_tail
        agree = sums[tails] - rates * as_both[heads] == sums[heads] - rates * as_both[tails]
        np.minimum.at(twins, tails[agree], heads[agree])
        return twins.reshape(ports.shape) - ports[:, :1]

    @cached_property
    def _arc_hashes(self) -> Hashes:
        return self._hashed(self._arcs)

    @cached_property
    def _hashes(self) -> Hashes:
        return sum(map(self._hashed, self._traits), np.zeros(len(self._network.nodes), np.uint64))

    def _hashed(self, values: NDArray[Any]) -> Hashes:
        if values.dtype == object:  # equal exact numbers are one object
            values = np.array([id(value) for value in values])
        distinct, which = np.unique(values, return_inverse=True)
        return self._random(len(distinct))[which]

    def _random(self, count: int) -> Hashes:
        return self._rng.integers(2**64, size=count, dtype=np.uint64)
