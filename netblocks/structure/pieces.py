"""Pieces: the parts of a network that each need a system of their own.

A piece is a block of the ancestors of a strong component that meets that component; the nodes
that it has there are its *roots*. Each arc lies in just one piece that has its head as a root.
In an undirected network the pieces are the blocks, and all their nodes are roots.
"""

from typing import NamedTuple

import numpy as np

from netblocks.network import Network
from netblocks.runtime.arrays import Bools
from netblocks.structure.ancestry import ancestor_blocks
from netblocks.structure.decomposition import block_shapes
from netblocks.structure.shapes import Shape, shapes_of
from netblocks.structure.subgraphs import concatenated, per_network

# Pieces can overlap quadratically, so the listing stops at this many arcs, plus 20 per arc.
_MOST_ARCS = 2_000_000


class Pieces(NamedTuple):
    shapes: list[Shape]
    complete: bool = True


@per_network
def pieces_of(network: Network) -> Pieces:
    if not network.directed:
        return Pieces(block_shapes(network))
    batches = []
    room = _MOST_ARCS + 20 * network.number_of_edges()
    for found, _, meets_target in ancestor_blocks(network, sinks_only=False):
        batches.append(found.select(meets_target))
        room -= len(batches[-1].owner)
        if room < 0:
            break
    return Pieces(shapes_of(concatenated(batches), network, directed=True), complete=room >= 0)


def fed_from_outside(shape: Shape, network: Network) -> Bools:
    """For each node of each copy, whether an arc from outside the copy reaches it."""
    in_degrees = np.diff(network.arcs_into.indptr)
    return in_degrees[shape.members] > shape.in_degrees
