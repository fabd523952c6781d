"""The parts of a system: each models some blocks in one way, and knows what that costs."""

from collections.abc import Sequence
from functools import cached_property
from typing import Protocol

import numpy as np

from netblocks.engines.division import Subnetwork
from netblocks.engines.moments.arrays import BYTES_PER_STATE, Moments
from netblocks.engines.moments.generation import cheaper_than, generate
from netblocks.engines.regions.sizing import BYTES_PER_UNKNOWN, Size, Sizer, most_regions
from netblocks.engines.twins import Twins
from netblocks.errors import TooLargeError
from netblocks.network import Network
from netblocks.planning.closures import Closure
from netblocks.planning.counts import counted_bounds
from netblocks.planning.states import Bounds
from netblocks.runtime.arrays import Bools, Ints
from netblocks.runtime.report import excerpt, format_count, format_floor
from netblocks.structure.pieces import Pieces
from netblocks.structure.shapes import Shape

_BYTES_PER_COUNTED_TERM = 70
_USE_AUTO = "use closure='auto', which approximates just such blocks"


class Part(Protocol):
    @property
    def size(self) -> Size: ...

    def culprit(self) -> str:
        """What makes the part as large as it is."""

    def remedy(self) -> str: ...


class RegionPart:
    """The region equations of some pieces."""

    def __init__(self, network: Network, pieces: Pieces, sizer: Sizer, room: int) -> None:
        self._network, self.complete = network, pieces.complete
        self.shapes = pieces.shapes
        self.sizes: dict[Shape, Size] = {}
        for shape in reversed(self.shapes):  # small ones first, while the sizer's patience lasts
            self.sizes[shape] = sizer.size(shape, room)
            room -= self.sizes[shape].memory
        whole = Size(0, 0, known=self.complete, listable=self.complete)
        self.size = total_size([whole, *self.sizes.values()])

    def culprit(self) -> str:
        shape = max(self.shapes, key=lambda s: (not self.sizes[s].listable, self.sizes[s].memory))
        size = self.sizes[shape]
        copies = f" over its {shape.count:,} copies" * (shape.count > 1)
        unknowns = f"{_unknowns(size)} unknowns{copies}"
        text = f"the block of {shape.summary()} ({_some(self._network, shape.members[0])}) has "
        if not size.listable:
            return f"{text}{unknowns}, in more than the {most_regions(shape):,} regions allowed"
        return text + unknowns + ", and more overlap it than can be listed" * (not self.complete)

    def remedy(self) -> str:
        if self.shapes[0].size == 2:
            return "raise max_memory"
        return _USE_AUTO + ", or raise max_memory" * self.size.listable


class CountedPart:
    """Blocks in which interchangeable nodes are counted."""

    def __init__(self, network: Network, blocks: dict[int, Twins], stages: int) -> None:
        self._network, self.blocks = network, blocks
        self.sizes = {block: counted_size(twins, stages) for block, twins in blocks.items()}
        self.size = total_size(list(self.sizes.values()))

    def culprit(self) -> str:
        block = max(self.blocks, key=lambda block: self.sizes[block].memory)
        nodes = np.concatenate([*self.blocks[block].classes, self.blocks[block].ports])
        return (
            f"the block of {len(nodes):,} nodes ({_some(self._network, nodes)}) has "
            f"{format_count(self.sizes[block].unknowns)} unknowns, interchangeable nodes counted"
        )

    def remedy(self) -> str:
        return f"{_USE_AUTO}, or raise max_memory"


class MomentPart:
    """The moment equations of some blocks, or of the whole network."""

    def __init__(
        self, inner: Subnetwork, closure: Closure, transmits: Sequence[bool], fed: Bools, most: int
    ) -> None:
        self.inner, self.closure = inner, closure
        self._transmits, self._fed, self._most = tuple(transmits), fed, most

    @cached_property
    def size(self) -> Size:
        counted = self._counted
        if counted.value is not None or counted.low > self._most:
            states, known = counted.low, counted.value is not None
        else:
            states, known = (len(self.moments), True) if self.moments else (self._most + 1, False)
        return Size(states, states * BYTES_PER_STATE, known, listable=states <= self._most)

    @cached_property
    def moments(self) -> Moments | None:
        """None if there are too many."""
        try:
            arguments = (self.inner.network, self.closure, self._most, self._transmits, self._fed)
            return generate(*arguments, with_infected=False)
        except TooLargeError:
            return None

    def for_sir(self) -> "MomentPart":
        if self._transmits == (True,):
            return self
        return MomentPart(self.inner, self.closure, [True], self._fed, self._most)

    def culprit(self) -> str:
        return f"the closure '{self.closure}' gives {_unknowns(self.size)} moment equations"

    def remedy(self) -> str:
        return cheaper_than(self.closure, "auto")

    @property
    def _counted(self) -> Bounds:
        """The number of states, where it follows from the shapes without building any."""
        network = self.inner.network
        bounds = None if self._fed.any() else counted_bounds(network, self.closure, self._most)
        if bounds is None or not any(self._transmits):
            return Bounds(0, self._most + 1)
        low = bounds.low - len(network.nodes)
        return Bounds(low, low + (bounds.value is None or len(self._transmits) > 1))


def counted_size(twins: Twins, stages: int) -> Size:
    unknowns, axes = twins.unknowns(stages), len(twins.classes) + len(twins.ports)
    terms = axes * (stages + 2 + len(twins.ports))
    return Size(
        unknowns, unknowns * (BYTES_PER_UNKNOWN + terms * _BYTES_PER_COUNTED_TERM), True, True
    )


def total_size(sizes: Sequence[Size]) -> Size:
    return Size(
        sum(size.unknowns for size in sizes),
        sum(size.memory for size in sizes),
        all(size.known for size in sizes),
        all(size.listable for size in sizes),
    )


def _unknowns(size: Size) -> str:
    return (format_count if size.known else format_floor)(size.unknowns).replace(">=", "at least")


def _some(network: Network, nodes: Ints) -> str:
    return excerpt(network.labels(np.sort(nodes)), 3)
