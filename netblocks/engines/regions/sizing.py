"""How many unknowns the region equations of a shape have, and what they cost."""

from collections import Counter
from collections.abc import Mapping
from math import comb
from typing import Any

import numpy as np

from netblocks.engines.division import block_of_copies
from netblocks.engines.engine import Engine, Size, auto_or_more_memory, some_labels, total_size
from netblocks.engines.regions.listing import Regions, fewest_regions, list_regions
from netblocks.epidemic.course import Course
from netblocks.network import Network
from netblocks.runtime.arrays import Ints
from netblocks.structure.pieces import Pieces
from netblocks.structure.shapes import Shape

_BYTES_PER_UNKNOWN = 16  # at the start of a panel, and at its end
_BYTES_PER_ROW = 64  # in the table of the piece in hand
_BYTES_PER_WIDEST_ROW = 160  # working space
_BYTES_PER_REGION, _BYTES_PER_AXIS, _BYTES_PER_PORT = 120, 60, 180
_STEPS_TO_LIST_AN_AXIS, _STEPS_TO_BUILD_A_PORT, _STEPS_TO_START_A_ROW = 3500, 400, 10

_MOST_REGIONS = 2**20
_PATIENCE = 3_000_000  # axes listed, each counted once for every node of its shape
_SMALL_SHAPE = 10  # nodes; its regions are listed in milliseconds
_WIDE_FRONTIER = 64  # no machine holds such a region


def most_regions(shape: Shape) -> int:
    """The limit on a shape's regions: each is listed as a bit mask over the shape's nodes."""
    return _MOST_REGIONS * 1024 // max(shape.size, 1024)


def sweep_steps(width: Any, base: int) -> Any:
    """The work of a sweep through a region with this many frontier nodes."""
    return base**width * (25 + 3 * width) + 25 * width


def region_bytes(shape: Shape, width: int, base: int) -> int:
    """For a region with this many frontier nodes, in all copies of a shape."""
    state = int(base**width) * (shape.count * _BYTES_PER_UNKNOWN + _BYTES_PER_ROW)
    return state + _BYTES_PER_REGION + shape.size // 2 + width * _BYTES_PER_AXIS


class Sizer:
    """Sizes shapes by listing their regions, and keeps the lists for the solve.

    A listing that has passed its memory limit goes on only while a shared patience lasts. SI's
    regions take little memory but as long to list, so for this they count as if they had marks.
    """

    def __init__(self, course: Course) -> None:
        self._marks, self._is_lasting = course.marks, course.is_lasting
        self._patience = 4 * _PATIENCE if self._is_lasting else _PATIENCE
        self._listed: dict[bytes, Regions] = {}

    def regions(self, shape: Shape) -> Regions:
        if (key := shape.arcs.tobytes()) not in self._listed:
            self._listed[key] = list_regions(shape)  # type: ignore[assignment]
        return self._listed[key]

    def size(self, shape: Shape, limit: int) -> Size:
        n = shape.size
        if shape.is_clique:
            return self._of(shape, {width: comb(n, width) for width in range(1, n)}, True)
        if shape.is_cycle:
            return self._of(shape, {1: n, 2: n * (n - 2)}, True)
        if n > _SMALL_SHAPE and shape.arcs.tobytes() not in self._listed:
            floor = self.floor(shape)
            if not floor.listable or (floor.memory > limit and self._patience <= 0):
                return floor
            if unfinished := self._try_listing(shape, limit):
                return max(floor, unfinished, key=lambda size: (not size.listable, size.memory))
        widths, counts = np.unique(np.diff(self.regions(shape).first_axis), return_counts=True)
        return self._of(shape, dict(zip(widths.tolist(), counts.tolist(), strict=True)), True)

    def floor(self, shape: Shape) -> Size:
        """A lower bound, for which nothing is listed."""
        narrow = Counter({1: fewest_regions(shape, shape.size) - 1})
        return self._of(shape, narrow + Counter([_wide_frontier(shape)]), False)

    def at_a_glance(self, shape: Shape) -> Size:
        """Its size while patience lasts, and then the plainest of lower bounds."""
        if self._patience > 0:
            return self.size(shape, 0)
        return self._of(shape, {1: fewest_regions(shape, shape.size)}, False)

    def exceeds(self, shape: Shape, unknowns: int) -> bool:
        """Whether one copy of the shape has more than so many unknowns."""
        left, base = unknowns, self._marks + 1

        def admit(axes: list[int]) -> bool:
            nonlocal left
            left -= base ** len(axes)
            return left >= 0

        if not (shape.is_clique or shape.is_cycle or shape.arcs.tobytes() in self._listed):
            fewest = fewest_regions(shape, shape.size)
            if base * fewest > unknowns or fewest > most_regions(shape):
                return True
            if (regions := list_regions(shape, admit=admit)) is None:
                return True
            self._listed[shape.arcs.tobytes()] = regions
        return self.size(shape, 0).unknowns > shape.count * unknowns

    def _try_listing(self, shape: Shape, limit: int) -> Size | None:
        """The size of as much as was listed, if that is not all."""
        widths: Counter[int] = Counter()
        memory, room = 0, most_regions(shape)

        def admit(axes: list[int]) -> bool:
            nonlocal memory, room
            widths[len(axes)] += 1
            memory, room = memory + region_bytes(shape, len(axes), self._marks + 1), room - 1
            if memory > limit:
                self._patience -= len(axes) * shape.size
            return room >= 0 and (memory <= limit or self._patience > 0)

        if (regions := list_regions(shape, admit=admit)) is None:
            size = self._of(shape, widths, False)
            return size._replace(listable=False) if size.memory <= limit else size
        self._listed[shape.arcs.tobytes()] = regions
        return None

    def _of(self, shape: Shape, widths: Mapping[int, int], known: bool) -> Size:
        """``widths`` says how many regions have each number of frontier nodes."""
        base, ports = self._base(shape), shape.members.size
        unknowns = sum(n * (self._marks + 1) ** width for width, n in widths.items())
        memory = sum(n * self._memory(shape, width) for width, n in widths.items())
        memory += ports * _BYTES_PER_PORT + base ** max(widths) * _BYTES_PER_WIDEST_ROW
        rows = shape.count * sum(n * base**width for width, n in widths.items())
        build = _STEPS_TO_LIST_AN_AXIS * sum(n * width for width, n in widths.items())
        build += ports * _STEPS_TO_BUILD_A_PORT + rows * _STEPS_TO_START_A_ROW
        sweep = shape.count * sum(n * sweep_steps(width, base) for width, n in widths.items())
        listable = sum(widths.values()) <= most_regions(shape)
        return Size(shape.count * unknowns, memory, build, sweep, known, listable)

    def _memory(self, shape: Shape, width: int) -> int:
        return region_bytes(shape, width, self._base(shape))

    def _base(self, shape: Shape) -> int:
        """In SI a region needs no marks, and so solves just one of its equations."""
        return 1 if self._is_lasting and shape.size > 2 else self._marks + 1


class RegionEngine(Engine):
    """The region equations of some pieces."""

    def __init__(self, network: Network, pieces: Pieces, sizer: Sizer, room: int) -> None:
        self._network, self._sizer, self.is_whole = network, sizer, pieces.complete
        self._sizes: dict[Shape, Size] = {}
        hopeless = self._hopeless(pieces.shapes, room)
        for shape in reversed(pieces.shapes):  # small ones first, while the sizer's patience lasts
            size = sizer.at_a_glance(shape) if shape in hopeless else sizer.size(shape, room)
            self._sizes[shape], room = size, room - size.memory
        whole = Size(known=self.is_whole, listable=self.is_whole)
        self.size = total_size([whole, *self._sizes.values()])

    def _hopeless(self, shapes: list[Shape], room: int) -> set[Shape]:
        """In a digraph, thousands of pieces may share a block with one that can never fit."""
        if not self._network.directed or not shapes or shapes[0].size <= _SMALL_SHAPE:
            return set()
        if self._sizer.floor(shapes[0]).memory <= room:
            return set()
        blocks = block_of_copies(self._network, shapes[0])
        large = (shape for shape in shapes[1:] if shape.size > _SMALL_SHAPE)
        return {s for s in large if np.isin(block_of_copies(self._network, s), blocks).all()}

    @property
    def rows(self) -> dict[Shape, Size]:
        return dict(reversed(self._sizes.items()))

    def pieces(self) -> list[tuple[Shape, Regions]]:
        return [(shape, self._sizer.regions(shape)) for shape in self._sizes]

    def culprit(self) -> str:
        shape, size = max(self.rows.items(), key=lambda row: (not row[1].listable, row[1].memory))
        text = f"the block of {shape.summary()} ({some_labels(self._network, shape.members[0])})"
        text += f" has {size.described()} unknowns"
        if shape.count > 1:
            text += f" over its {shape.count:,} copies"
        if not size.listable:
            return f"{text}, in more regions than can be listed"
        return text if self.is_whole else f"{text}, and more overlap it than can be listed"

    def remedy(self) -> str:
        if all(shape.size == 2 for shape in self._sizes):
            return "raise max_memory"
        return auto_or_more_memory(self.size)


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
