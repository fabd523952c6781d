"""The pieces of a split. Those of a single edge make the pair closure."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from netblocks.engines.split.cycles import short_cycles
from netblocks.engines.split.merging import merged_along
from netblocks.network import Network
from netblocks.network.edges import EdgeList
from netblocks.runtime.arrays import Bools, Ints
from netblocks.structure.pieces import Pieces, pieces_of
from netblocks.structure.shapes import Shape


class Splitter:
    """Splits one network under any cap. Arrows are ignored until the edges have been shared."""

    def __init__(self, network: Network, marks: int) -> None:
        self._network, self._base = network, marks + 1

    @cached_property
    def edges_on_cycles(self) -> int:
        return len({edge for cycle in self._cycles for edge in cycle})

    def pieces(self, cap: int) -> Pieces:
        """Each has at most ``cap`` unknowns, or is a single edge."""
        if not cap or not self._cycles:
            return Pieces(edge_shapes(self._network))
        ends, edge_of = self._skeleton
        piece = merged_along(self._cycles, ends, self._base, cap)[edge_of]
        return Pieces([*self._shapes(piece), *edge_shapes(self._network, piece < 0)])

    @cached_property
    def _skeleton(self) -> tuple[Ints, Ints]:
        """The ends of the undirected edges, and which of those each edge or arc is."""
        network = self._network
        ends = np.column_stack([network.sources, network.targets])
        if not network.directed:
            return ends, np.arange(len(ends))
        codes = np.sort(ends) @ [len(network.nodes), 1]
        _, first, edge_of = np.unique(codes, return_index=True, return_inverse=True)
        return ends[first], edge_of

    @cached_property
    def _cycles(self) -> list[list[int]]:
        return short_cycles(len(self._network.nodes), self._skeleton[0])

    def _shapes(self, piece: Ints) -> list[Shape]:
        """Those of a network in which each piece has its own copies of its nodes."""
        network, kept = self._network, piece >= 0
        size = len(network.nodes)
        codes = piece[kept] * size + [network.sources[kept], network.targets[kept]]
        copies, ends = np.unique(codes.ravel(), return_inverse=True)
        sources, targets = ends.reshape(2, -1)
        nodes = copies.astype(np.int64) % size
        apart = Network(EdgeList(range(len(copies)), sources, targets, network.directed))
        return [
            replace(shape, members=nodes[shape.members], labels=network.nodes)
            for shape in pieces_of(apart).shapes
        ]


def edge_shapes(network: Network, chosen: Bools | slice = slice(None)) -> list[Shape]:
    """Every edge as a piece of its own. Of two opposite arcs, choose both or neither."""
    sources, targets = network.sources[chosen], network.targets[chosen]
    ends = np.column_stack([sources, targets])
    kinds = [([[0, 1]], ends)]
    if network.directed:
        mutual = network.arc_numbers(targets, sources) >= 0
        kinds = [([[0, 1], [1, 0]], ends[mutual & (sources < targets)]), ([[0, 1]], ends[~mutual])]
    return [
        Shape(np.array(edges), network.directed, members, network.nodes)
        for edges, members in kinds
        if len(members)
    ]
