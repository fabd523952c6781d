"""How pieces meet at their nodes, and the order in which to visit them.

A *port* is a node of a piece. A node has a *leaf* for each piece that has it as a root: the
chance that the piece would infect it.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from netblocks.network import Network
from netblocks.runtime.arrays import Ints, grouped, joined, pointers
from netblocks.runtime.kernels import kernel
from netblocks.structure.shapes import Shape, strong_components


class Layout(NamedTuple):
    """Each ``first_…`` points into the arrays after it."""

    kind: Ints  # per piece
    first_arc: Ints  # per piece
    arc: Ints
    first_port: Ints  # per piece
    port_node: Ints
    port_leaf: Ints  # counted from the node's first, or −1 if the node is no root here
    first_omitted: Ints  # per port: the node's leaves whose arcs lie in this piece
    omitted: Ints
    first_leaf: Ints  # per node


def layout_of(network: Network, shapes: Sequence[Shape]) -> Layout:
    kind = np.repeat(np.arange(len(shapes)), [shape.count for shape in shapes])
    sizes = np.array([(len(shape.arcs), shape.size) for shape in shapes])
    first_arc, first_port = map(pointers, sizes[kind].T)
    port_node = joined([shape.members for shape in shapes])
    starts = np.split(first_port[:-1, None], pointers([shape.count for shape in shapes])[1:-1])
    tails, heads, roots = (
        joined([start + shape_places for start, shape_places in zip(starts, places, strict=True)])
        for places in zip(*((*shape.arcs.T, shape.roots) for shape in shapes), strict=True)
    )
    arc = network.arc_numbers(port_node[tails], port_node[heads])
    first_leaf, order = grouped(port_node[roots], len(network.nodes))
    port_leaf = np.full(len(port_node), -1)
    port_leaf[roots[order]] = np.arange(len(roots)) - first_leaf[port_node[roots[order]]]
    omitted = _omitted(arc, heads, port_leaf)
    return Layout(kind, first_arc, arc, first_port, port_node, port_leaf, *omitted, first_leaf)


def _omitted(arc: Ints, heads: Ints, port_leaf: Ints) -> tuple[Ints, Ints]:
    """An arc counts toward the leaf of the one piece that has its head as a root."""
    from scipy.sparse import csr_array

    leaf = np.full(arc.max() + 1, -1)
    np.maximum.at(leaf, arc, port_leaf[heads])
    table = csr_array((np.ones(len(arc), bool), (heads, leaf[arc])), (len(port_leaf), len(arc)))
    return table.indptr.astype(np.int64), table.indices.astype(np.int64)


def visiting_order(network: Network, layout: Layout) -> Ints:
    """The pieces of a strong component form a tree: go in to its first piece, and out again.

    Each component comes after its ancestors.
    """
    pieces, ports = len(layout.kind), np.flatnonzero(layout.port_leaf >= 0)
    piece = np.repeat(np.arange(pieces), np.diff(layout.first_port))[ports]
    node = pieces + layout.port_node[ports]
    links = np.concatenate([piece, node]), np.concatenate([node, piece])
    inward, is_centre = _postorder_of(pieces + len(network.nodes), *links)
    inward = inward[inward < pieces]
    has_more_roots = np.bincount(piece) > 1
    visits = np.concatenate(
        [inward, inward[(has_more_roots & (is_centre[:pieces] == 0))[inward]][::-1]]
    )
    if not network.directed:
        return visits
    count, component, _ = strong_components(len(network.nodes), network.tails, network.heads)
    ordered, _ = _postorder_of(count, component[network.heads], component[network.tails])
    turn = np.empty(pieces, np.int64)
    turn[piece] = np.argsort(ordered)[component[node - pieces]]
    return visits[np.argsort(turn[visits], kind="stable")]


def _postorder_of(size: int, tails: Ints, heads: Ints) -> tuple[Ints, Ints]:
    first, order = grouped(tails, size)
    return _postorder.suited_to(size + len(heads))(first, heads[order])


@kernel
def _postorder(first: Ints, heads: Ints) -> tuple[Ints, Ints]:
    """The order in which a depth-first search leaves the vertices, and 1 where it starts anew."""
    size = len(first) - 1
    order, path, is_start = np.zeros((3, size), np.int64)
    next_arc = np.full(size, -1)
    done = 0
    for start in range(size):
        if next_arc[start] >= 0:
            continue
        depth, path[0], next_arc[start], is_start[start] = 0, start, first[start], 1
        while depth >= 0:
            vertex = path[depth]
            if next_arc[vertex] == first[vertex + 1]:
                order[done], done, depth = vertex, done + 1, depth - 1
                continue
            head = heads[next_arc[vertex]]
            next_arc[vertex] += 1
            if next_arc[head] < 0:
                depth += 1
                path[depth], next_arc[head] = head, first[head]
    return order, is_start
