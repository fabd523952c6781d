"""Taking some of a network's blocks by themselves."""

from typing import NamedTuple

import numpy as np

from netblocks.network import Network
from netblocks.network.edges import EdgeList
from netblocks.runtime.arrays import Bools, Ints
from netblocks.structure.biconnected import blocks_of
from netblocks.structure.shapes import Shape


class Subnetwork(NamedTuple):
    """A network of its own, with the whole network's number for each of its nodes and arcs."""

    network: Network
    nodes: Ints
    arcs: Ints


def block_of_arcs(network: Network) -> Ints:
    return np.tile(blocks_of(network).owner, 1 if network.directed else 2)


def block_of_copies(network: Network, shape: Shape) -> Ints:
    """The block in which each copy of a shape lies."""
    ends = shape.members[:, shape.edges[0]].T
    arcs = np.maximum(network.arc_numbers(*ends), network.arc_numbers(*ends[::-1]))
    return block_of_arcs(network)[arcs]


def restricted(network: Network, blocks: Bools) -> Network:
    """All the nodes, and the edges of some blocks."""
    if blocks.all():
        return network
    kept = blocks[blocks_of(network).owner]
    ends = network.sources[kept], network.targets[kept]
    return Network(EdgeList(network.nodes, *ends, network.directed))


def subnetwork(network: Network, blocks: Bools | None = None) -> Subnetwork:
    """The nodes and edges of some blocks; by default the whole network, isolated nodes too."""
    if blocks is None:
        return Subnetwork(network, np.arange(len(network.nodes)), np.arange(len(network.tails)))
    part = restricted(network, blocks)
    nodes, ends = np.unique(np.concatenate([part.sources, part.targets]), return_inverse=True)
    sources, targets = ends.reshape(2, -1)
    alone = Network(EdgeList(network.labels(nodes), sources, targets, network.directed))
    return Subnetwork(alone, nodes, np.flatnonzero(blocks[block_of_arcs(network)]))


def edge_shapes(network: Network) -> list[Shape]:
    """Every edge as a piece of its own, which is the pair closure."""
    ends = np.column_stack([network.sources, network.targets])
    kinds = [([[0, 1]], ends)]
    if network.directed:
        mutual = network.arc_numbers(network.targets, network.sources) >= 0
        once = mutual & (network.sources < network.targets)
        kinds = [([[0, 1], [1, 0]], ends[once]), ([[0, 1]], ends[~mutual])]
    return [
        Shape(np.array(edges), network.directed, members, network.nodes)
        for edges, members in kinds
        if len(members)
    ]
