"""Splitting a network at its cut vertices."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np

from netblocks.network import Graph, Network, Node, as_network
from netblocks.runtime.arrays import Bools
from netblocks.runtime.report import Report, Reportable, counted, format_count
from netblocks.structure.biconnected import blocks_of
from netblocks.structure.shapes import Shape, shapes_of
from netblocks.structure.subgraphs import per_network


class Decomposition(Reportable):
    """The blocks of a network and how they are joined, from `decompose`.

    Examples
    --------
    >>> lollipop = decompose([(1, 2), (2, 3), (2, 4), (3, 4)])
    >>> [(shape.name, shape.count) for shape in lollipop.shapes]
    [('triangle', 1), ('edge', 1)]
    """

    def __init__(self, network: Network) -> None:
        self._network = network
        self._blocks = blocks_of(network)

    @cached_property
    def blocks(self) -> list[frozenset[Node]]:
        """The maximal biconnected subgraphs. A bridge is a block; an isolated node is not."""
        return self._blocks.node_sets(self._network)

    @cached_property
    def cut_vertices(self) -> list[Node]:
        """The nodes that lie in more than one block."""
        return self._network.labels(np.flatnonzero(self._is_cut))

    @cached_property
    def bridges(self) -> list[tuple[Node, Node]]:
        """The blocks of two nodes, each as its first edge in the input."""
        network, owner = self._network, self._blocks.owner
        edges = np.flatnonzero(self._blocks.sizes[owner] == 2)
        edges = np.sort(edges[np.unique(owner[edges], return_index=True)[1]])
        ends = network.labels(network.sources[edges]), network.labels(network.targets[edges])
        return list(zip(*ends, strict=True))

    @property
    def shapes(self) -> list[Shape]:
        """The blocks grouped by isomorphism, the largest shape first."""
        return list(block_shapes(self._network))

    def block_cut_tree(self) -> Any:
        """The forest that joins each block to its cut vertices.

        Returns
        -------
        networkx.Graph
            Its nodes are ``("cut", node)`` and ``("block", k)``, where k is a position in `blocks`.
            A block's attribute ``nodes`` holds its nodes.

        Examples
        --------
        >>> lollipop = decompose([(1, 2), (2, 3), (2, 4), (3, 4)])
        >>> list(lollipop.block_cut_tree()["cut", 2])
        [('block', 0), ('block', 1)]
        """
        import networkx as nx

        tree = nx.Graph()
        tree.add_nodes_from((("block", k), {"nodes": nodes}) for k, nodes in enumerate(self.blocks))
        tree.add_nodes_from(("cut", node) for node in self.cut_vertices)
        is_cut = self._is_cut[self._blocks.nodes]
        blocks = np.repeat(np.arange(len(self._blocks)), self._blocks.sizes)[is_cut].tolist()
        cuts = self._network.labels(self._blocks.nodes[is_cut])
        tree.add_edges_from(
            (("block", k), ("cut", node)) for k, node in zip(blocks, cuts, strict=True)
        )
        return tree

    @cached_property
    def _is_cut(self) -> Bools:
        return np.bincount(self._blocks.nodes, minlength=len(self._network.nodes)) > 1

    def _report(self) -> Report:
        parts = [
            counted(len(self._blocks), "block"),
            counted(int(self._is_cut.sum()), "cut vertex", "cut vertices"),
            counted(int((self._blocks.sizes == 2).sum()), "bridge"),
        ]
        rows = [
            [shape.name, *map(format_count, (shape.count, shape.size, len(shape.edges)))]
            for shape in self.shapes
        ]
        title = f"{self._network.summary()}: {', '.join(parts)}"
        return Report(title, ["shape", "blocks", "nodes", "edges"], rows)


def decompose(G: Graph) -> Decomposition:
    """Split a network into blocks at its cut vertices, in linear time.

    Parameters
    ----------
    G : graph
        Arrows are ignored.

    Returns
    -------
    Decomposition

    Examples
    --------
    >>> lollipop = decompose([(1, 2), (2, 3), (2, 4), (3, 4)])
    >>> lollipop.blocks, lollipop.cut_vertices, lollipop.bridges
    ([frozenset({1, 2}), frozenset({2, 3, 4})], [2], [(1, 2)])
    """
    return Decomposition(as_network(G))


@per_network
def block_shapes(network: Network) -> list[Shape]:
    return shapes_of(blocks_of(network), network, directed=False)
