"""Taking some of a network's blocks by themselves."""

import numpy as np

from netblocks.network import Network
from netblocks.network.edges import EdgeList
from netblocks.runtime.arrays import Bools, Ints
from netblocks.structure.biconnected import blocks_of
from netblocks.structure.shapes import Shape
from netblocks.structure.subgraphs import per_network


@per_network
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
