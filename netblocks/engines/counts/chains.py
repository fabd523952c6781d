"""Which blocks can be counted, and what that costs."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from math import comb, prod
from typing import NamedTuple

import numpy as np

from netblocks.engines.counts.axes import arcs_between, axes_of
from netblocks.engines.counts.run import Chains
from netblocks.engines.division import block_of_copies
from netblocks.engines.engine import Engine, Size, auto_or_more_memory, some_labels, total_size
from netblocks.engines.triangular import STEPS_PER_TERM
from netblocks.engines.twins import TwinFinder
from netblocks.epidemic.course import Course
from netblocks.epidemic.outbreak import Outbreak
from netblocks.network import Network
from netblocks.runtime.arrays import Ints, joined
from netblocks.runtime.report import format_count
from netblocks.structure.biconnected import blocks_of
from netblocks.structure.decomposition import block_shapes
from netblocks.structure.shapes import Shape

_MOST_AXES = 20  # each at least triples the unknowns
_MOST_NODES = 2000
_BYTES_PER_UNKNOWN, _BYTES_PER_TERM = 128, 70
_STEPS_PER_UNKNOWN, _STEPS_TO_BUILD_A_TERM, _STEPS_TO_BUILD_AN_AXIS = 100, 250, 3_000_000


class Twins(NamedTuple):
    """A block's nodes: ``classes`` of interchangeable ones, and ``ports`` that lead elsewhere."""

    classes: list[Ints]
    ports: Ints

    @property
    def nodes(self) -> Ints:
        return joined([self.ports, *self.classes])

    def size(self, marks: int) -> Size:
        counts = prod(comb(len(nodes) + marks + 1, marks + 1) for nodes in self.classes)
        axes = len(self.classes) + len(self.ports)
        unknowns = counts * (marks + 2) ** len(self.ports) + axes
        terms = unknowns * axes * (marks + 2 + len(self.ports))
        return Size(
            unknowns,
            unknowns * _BYTES_PER_UNKNOWN + terms * _BYTES_PER_TERM,
            terms * _STEPS_TO_BUILD_A_TERM + axes * _STEPS_TO_BUILD_AN_AXIS,
            unknowns * _STEPS_PER_UNKNOWN + terms * STEPS_PER_TERM,
        )


def countable(network: Network, finder: TwinFinder, shape: Shape) -> Iterator[tuple[int, Twins]]:
    """The blocks of a shape that have few kinds of node, and no arc without its opposite."""
    is_port = np.bincount(blocks_of(network).nodes)[shape.members] > 1
    kept = is_port.sum(axis=1) < min(_MOST_AXES, shape.size)
    if shape.size > _MOST_NODES or not kept.any():
        return
    kept &= (network.arc_numbers(*(shape.members[:, ends] for ends in shape.arcs.T)) >= 0).all(1)
    shape, is_port = replace(shape, members=shape.members[kept]), is_port[kept]
    found = finder.twins(shape, is_port, idle_arcs_count=False)
    blocks, is_first = block_of_copies(network, shape), found == np.arange(shape.size)
    for copy in np.flatnonzero(is_first.sum(axis=1) <= _MOST_AXES):
        nodes, firsts = shape.members[copy], np.flatnonzero(is_first[copy] & ~is_port[copy])
        classes = [nodes[found[copy] == first] for first in firsts]
        yield int(blocks[copy]), Twins(classes, nodes[is_port[copy]])


class CountEngine(Engine):
    form = "counts"

    def __init__(self, network: Network, blocks: dict[int, Twins], marks: int) -> None:
        self._network, self._blocks = network, blocks
        self._sizes = {block: twins.size(marks) for block, twins in blocks.items()}
        self.size = total_size(self._sizes.values())

    @cached_property
    def rows(self) -> dict[Shape, Size]:
        rows = {}
        for shape in block_shapes(self._network):
            blocks = block_of_copies(self._network, shape)
            if (kept := np.isin(blocks, list(self._blocks))).any():
                sizes = map(self._sizes.__getitem__, blocks[kept].tolist())
                rows[replace(shape, members=shape.members[kept])] = total_size(sizes)
        return rows

    @property
    def nodes(self) -> Ints:
        return joined([twins.nodes for twins in self._blocks.values()])

    def ports(self) -> dict[Shape, Ints]:
        size, owner = len(self._network.nodes), [len(x.nodes) for x in self._blocks.values()]
        keys = np.repeat(list(self._blocks), owner) * size + self.nodes
        order = np.argsort(keys)

        def places(shape: Shape) -> Ints:
            wanted = block_of_copies(self._network, shape)[:, None] * size + shape.members
            return order[np.searchsorted(keys, wanted, sorter=order)]

        return {shape: places(shape) for shape in self.rows}

    def holds(self, nodes: Ints) -> bool:
        return any(np.isin(nodes, twins.nodes).all() for twins in self._blocks.values())

    def alike_arcs(self) -> list[Ints]:
        groups = ([*twins.ports[:, None], *twins.classes] for twins in self._blocks.values())
        sets = (arcs_between(self._network, u, v) for own in groups for u in own for v in own)
        return [arcs for arcs in sets if len(arcs)]

    def run(self, outbreak: Outbreak, course: Course) -> Chains:
        return Chains(outbreak, [axes_of(course, *twins) for twins in self._blocks.values()])

    def culprit(self) -> str:
        block = max(self._sizes, key=lambda block: self._sizes[block].memory)
        nodes = self._blocks[block].nodes
        return (
            f"the block of {len(nodes):,} nodes ({some_labels(self._network, nodes)}) has "
            f"{format_count(self._sizes[block].unknowns)} unknowns, interchangeable nodes counted"
        )

    def remedy(self) -> str:
        return auto_or_more_memory(self.size)
