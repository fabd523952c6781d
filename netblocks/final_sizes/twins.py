"""Twins: nodes of a piece that can trade places, and that nothing outside the piece can infect."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from netblocks.epidemic.outbreak import Outbreak
from netblocks.runtime.arrays import Ints, distinct_rows, grouped
from netblocks.structure.pieces import fed_from_outside
from netblocks.structure.shapes import Shape

Hashes = NDArray[np.uint64]

_FEWEST_NODES = 4  # a smaller piece is solved sooner than it is searched


class TwinFinder:
    """Compares nodes by 64-bit random sums over their start, their rates and their arcs."""

    def __init__(self, outbreak: Outbreak) -> None:
        self._outbreak = outbreak
        self._rng = np.random.default_rng(0)

    def split(self, shape: Shape) -> Iterator[tuple[Shape, Ints]]:
        """Group a shape's copies by their twins: for each place, the first that is its twin."""
        if shape.size < _FEWEST_NODES:
            yield shape, np.arange(shape.size)
            return
        members, twins = shape.members, self._twins(shape)
        if shape.is_clique:
            members, twins = _by_class_size(members, twins)
        first, pattern = distinct_rows(twins)
        start, copies = grouped(pattern, len(first))
        for copy, alike in zip(first, np.split(copies, start[1:-1]), strict=True):
            yield replace(shape, members=members[alike]), twins[copy]

    def _twins(self, shape: Shape) -> Ints:
        network, members = self._outbreak.network, shape.members.ravel()
        ports = np.arange(len(members)).reshape(shape.members.shape)
        tails, heads = (ports[:, ends].ravel() for ends in shape.arcs.T)
        rates = self._arc_hashes[network.arc_numbers(members[tails], members[heads])]
        as_head, as_tail, unique = (self._random(len(members)) for _ in range(3))
        sums = np.where(fed_from_outside(shape, network).ravel(), unique, self._hashes[members])
        np.add.at(sums, tails, rates * as_head[heads])
        np.add.at(sums, heads, rates * as_tail[tails])
        _, first, which = np.unique(sums, return_index=True, return_inverse=True)
        twins = first[which]
        # Twins that are neighbours differ by the two arcs between them.
        as_both = as_head + as_tail
        agree = sums[tails] - rates * as_both[heads] == sums[heads] - rates * as_both[tails]
        np.minimum.at(twins, tails[agree], heads[agree])
        return twins.reshape(ports.shape) - ports[:, :1]

    @cached_property
    def _arc_hashes(self) -> Hashes:
        return self._hashed(self._outbreak.rates.arcs)

    @cached_property
    def _hashes(self) -> Hashes:
        traits = [*self._outbreak.start, *self._outbreak.rates.exits]
        return np.sum([self._hashed(trait) for trait in traits], axis=0)

    def _hashed(self, values: NDArray[Any]) -> Hashes:
        if values.dtype == object:  # equal exact numbers are one object
            values = np.array([id(value) for value in values])
        distinct, which = np.unique(values, return_inverse=True)
        return self._random(len(distinct))[which]

    def _random(self, count: int) -> Hashes:
        return self._rng.integers(2**64, size=count, dtype=np.uint64)


def _by_class_size(members: Ints, twins: Ints) -> tuple[Ints, Ints]:
    """Reorder the nodes of cliques, so that those with the same sizes of classes look alike."""
    copies, size = twins.shape
    classes = twins + size * np.arange(copies)[:, None]
    order = np.lexsort((twins, np.bincount(classes.ravel())[classes]))
    members, twins = (np.take_along_axis(table, order, 1) for table in (members, twins))
    is_first = np.diff(twins, prepend=-1) != 0
    return members, np.maximum.accumulate(np.where(is_first, np.arange(size), 0), axis=1)
