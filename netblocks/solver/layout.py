"""How pieces meet at their nodes.

A *port* is a node of a piece. Where that node is a root, the port is also a *link*, along which
the piece puts the node at risk. A digraph's other ports are *guests*, which only read.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from netblocks.network import Network
from netblocks.runtime.arrays import Ints, grouped, inverse, joined, narrowed, pointers
from netblocks.solver.route import Route
from netblocks.structure.shapes import Shape


class Layout(NamedTuple):
    """Nodes and pieces are numbered along a route; each ``first_…`` points into what follows."""

    kind: Ints  # per piece: its shape
    parent: Ints  # per piece: the place of the node above it, or −1
    first_arc: Ints  # per piece
    arc: Ints  # the network's number
    first_port: Ints  # per piece
    port_node: Ints
    port_link: Ints  # or −1
    first_link: Ints  # per node; the link to the piece above it comes first


def layout_of(
    network: Network, shapes: Sequence[Shape], route: Route, linked: Ints
) -> tuple[Layout, Ints]:
    """Also gives the further links of the ``linked`` nodes."""
    kind = np.repeat(np.arange(len(shapes)), [shape.count for shape in shapes])[route.pieces]
    sizes = np.array([(len(shape.arcs), shape.size) for shape in shapes], int).reshape(-1, 2)
    first_arc, first_port = map(pointers, sizes[kind].T)
    node_number, piece_number = inverse(route.nodes), inverse(route.pieces)
    arc, port_node = np.empty(first_arc[-1], np.int64), np.empty(first_port[-1], np.int64)
    is_root = np.zeros(len(port_node), bool)
    copies = np.split(piece_number, pointers([shape.count for shape in shapes])[1:])
    for shape, pieces in zip(shapes, copies, strict=False):
        ends = (shape.members[:, places] for places in shape.arcs.T)
        arc[first_arc[pieces, None] + np.arange(len(shape.arcs))] = network.arc_numbers(*ends)
        port_node[first_port[pieces, None] + np.arange(shape.size)] = node_number[shape.members]
        is_root[first_port[pieces, None] + shape.roots] = True
    piece = np.repeat(np.arange(len(kind)), np.diff(first_port))
    is_above = route.node_above[piece] == port_node
    parent = np.full(len(kind), -1)
    parent[piece[is_above]] = np.flatnonzero(is_above) - first_port[piece[is_above]]
    keys = (2 * port_node + (route.piece_above[port_node] != piece))[is_root]
    first, order = grouped(np.append(keys, 2 * node_number[linked] + 1), 2 * len(node_number))
    links, port_link = inverse(order), np.full(len(port_node), -1)
    port_link[is_root] = links[: len(keys)]
    columns = kind, parent, first_arc, arc, first_port, port_node, port_link, first[::2].copy()
    return Layout(*map(narrowed, columns)), links[len(keys) :]


def omitted_links(layout: Layout, shapes: Sequence[Shape]) -> tuple[Ints, Ints]:
    """For each port in turn, its node's links whose arcs lie in the port's own piece.

    An arc counts toward the link of the one piece that has its head as a root.
    """
    from scipy.sparse import csr_array

    if (layout.port_link >= 0).all():
        return np.arange(len(layout.port_link) + 1), layout.port_link.astype(np.int64)
    places = joined([shape.arcs[:, 1] for shape in shapes])
    first_place = pointers([len(shape.arcs) for shape in shapes])
    piece = np.repeat(np.arange(len(layout.kind)), np.diff(layout.first_arc))
    within = np.arange(len(piece)) - layout.first_arc[piece]
    heads = layout.first_port[piece] + places[first_place[layout.kind[piece]] + within]
    link = np.full(layout.arc.max(initial=0) + 1, -1)
    np.maximum.at(link, layout.arc, layout.port_link[heads])
    shape = len(layout.port_link), layout.first_link[-1]
    table = csr_array((np.ones(len(heads), bool), (heads, link[layout.arc])), shape)
    return table.indptr.astype(np.int64), table.indices.astype(np.int64)
