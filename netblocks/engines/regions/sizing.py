"""How many unknowns the region equations of a shape have, and how much memory they take."""

from collections import Counter
from math import comb
from typing import NamedTuple

import numpy as np

from netblocks.engines.regions.listing import regions_of
from netblocks.network import Network
from netblocks.runtime.arrays import Ints
from netblocks.structure.shapes import Shape

BYTES_PER_UNKNOWN = 16 * 8  # the integrator's vectors
_BYTES_PER_REGION = 200
_BYTES_PER_AXIS = 120
_BYTES_PER_MEMBER = 100
_BYTES_PER_ARC = 100

_MOST_REGIONS = 2**20
_SMALL_SHAPE = 10  # nodes; its regions are listed in milliseconds
_WIDE_FRONTIER = 64  # no machine holds such a region


class Size(NamedTuple):
    """Of some equations. If not ``known``, these are lower bounds."""

    unknowns: int
    memory: int
    known: bool
    listable: bool


def most_regions(shape: Shape) -> int:
    """The limit on a shape's regions: each is listed as a bit mask over the shape's nodes."""
    return _MOST_REGIONS * 1024 // max(shape.size, 1024)


def fixed_memory(network: Network, stages: int, times: int) -> int:
    """The bytes of the network and of the output."""
    per_node = 8 * (stages + 2) * (times + 4)
    return len(network.nodes) * per_node + len(network.tails) * _BYTES_PER_ARC


class Sizer:
    """Sizes shapes by listing their regions.

    A listing that has passed its memory limit goes on only while a shared patience lasts.
    """

    def __init__(self, stages: int) -> None:
        self._base = stages + 1
        self._patience = 3_000_000
        self._widths: dict[bytes, Counter[int]] = {}  # of the shapes that were listed to the end

    def size(self, shape: Shape, limit: int) -> Size:
        n = shape.size
        if shape.is_clique:
            return self._of(shape, {width: comb(n, width) for width in range(1, n)}, True)
        if shape.is_cycle:
            return self._of(shape, {1: n, 2: n * (n - 2)}, True)
        if widths := self._widths.get(shape.arcs.tobytes()):
            return self._of(shape, widths, True)
        if n <= _SMALL_SHAPE:
            return self._of(shape, Counter(len(r.frontier) for r in regions_of(shape)), True)
        # A biconnected graph has at least n(n − 1)/2 cuts into two connected sides.
        fewest = n * (n - 1) if shape.is_symmetric else n - 1
        floor = self._of(shape, Counter({1: fewest - 1}) + Counter([_wide_frontier(shape)]), False)
        if floor.listable and (floor.memory <= limit or self._patience > 0):
            listed = self._listed(shape, limit)
            return listed if listed.known or listed.memory > floor.memory else floor
        return floor

    def _listed(self, shape: Shape, limit: int) -> Size:
        widths: Counter[int] = Counter()
        memory, most = 0, most_regions(shape)
        for count, region in enumerate(regions_of(shape), 1):
            width = len(region.frontier)
            widths[width] += 1
            memory += self._memory(shape, width)
            if memory > limit:
                self._patience -= width * shape.size
            if count > most or (memory > limit and self._patience <= 0):
                return self._of(shape, widths, False)
        self._widths[shape.arcs.tobytes()] = widths
        return self._of(shape, widths, True)

    def _of(self, shape: Shape, widths: dict[int, int], known: bool) -> Size:
        """``widths`` says how many regions have each number of frontier nodes."""
        unknowns = shape.count * sum(n * self._base**width for width, n in widths.items())
        memory = sum(n * self._memory(shape, width) for width, n in widths.items())
        memory += shape.members.size * _BYTES_PER_MEMBER
        return Size(unknowns, memory, known, sum(widths.values()) <= most_regions(shape))

    def _memory(self, shape: Shape, width: int) -> int:
        state = shape.count * self._base**width * BYTES_PER_UNKNOWN
        return state + _BYTES_PER_REGION + shape.size // 8 + width * _BYTES_PER_AXIS


def _wide_frontier(shape: Shape) -> int:
    """The widest frontier met by holding ever more of the nodes nearest to a root."""
    from scipy.sparse.csgraph import breadth_first_order, connected_components

    into = shape.matrix()
    nearest: Ints = breadth_first_order(into, shape.roots[0], return_predecessors=False)
    widest, held = 1, 1
    while held < shape.size and widest < _WIDE_FRONTIER:
        rest = nearest[held:]
        _, region = connected_components(into[rest][:, rest], directed=False)
        is_frontier = into[nearest[:held]][:, rest].sum(axis=0) > 0
        widest = max(widest, int(np.bincount(region[is_frontier]).max()))
        held *= 4
    return widest
