"""The formats that list each node's neighbours: adjacency lists, SIF and LGL."""

import tempfile
from dataclasses import replace

import numpy as np

from netblocks.errors import InputError
from netblocks.network.edges import EdgeList
from netblocks.network.repeats import originals
from netblocks.network.rows import UNKNOWN, Rows
from netblocks.readers.content import damaged
from netblocks.readers.delimited import split_text
from netblocks.readers.grid import Grid
from netblocks.readers.ids import spelling, with_labels
from netblocks.readers.layout import filled
from netblocks.readers.listing import Link, Listing
from netblocks.readers.request import Request


def read_adjacency_list(text: str, request: Request) -> EdgeList:
    """A node and its neighbours in each row. An edge may be listed at both its ends."""
    edges = _from_rows(split_text(text), 1, request)
    kept = edges.sources == edges.sources[originals(edges.keys())]
    return replace(edges, sources=edges.sources[kept], targets=edges.targets[kept])


def read_sif(text: str, request: Request) -> EdgeList:
    """A node, a kind of relation and the nodes so related, in each row."""
    grid = split_text(text)
    for row in np.flatnonzero(grid.widths > 1).tolist():
        if len(cells := filled(grid.row(row))) == 2:
            raise InputError(
                f"{grid.place(row)} has the relation {cells[1]!r:.50} but no second node; "
                "add it, or give format='edgelist'"
            )
    return _from_rows(grid, 2, request)


def read_lgl(text: str, request: Request) -> EdgeList:
    import igraph

    with tempfile.TemporaryFile() as file, damaged("LGL"):
        file.write(text.strip().encode() + b"\n")
        file.seek(0)
        graph = igraph.Graph.Read_Lgl(file, directed=True)
    names = graph.vs["name"] if graph.vcount() else []
    listing = Listing(None, dict.fromkeys(names))
    for edge in graph.es:
        place = f"the list of {names[edge.source]!r}"
        listing.links.append(Link(place, names[edge.source], names[edge.target], edge.attributes()))
    return listing.edge_list(request)


def _from_rows(grid: Grid, skipped: int, request: Request) -> EdgeList:
    """Edges from each row's first cell to those after the first ``skipped``."""
    request.refuse("a list of neighbours", "weight")
    if not len(grid):
        raise InputError("it is empty; give a node and its neighbours on each line")
    positions: dict[str, int] = {}
    ends = []
    for row in range(len(grid)):
        cells = filled(grid.row(row)) or [""]
        ids = [spelling(id) for id in (cells[0], *cells[skipped:])]
        node, *others = (positions.setdefault(id, len(positions)) for id in ids)
        ends += [(node, other) for other in others or [UNKNOWN]]
    rows = Rows(list(positions), np.array(ends, np.int64))
    edges = rows.edge_list(bool(request.directed), None, request.two_mode)
    return with_labels(edges, request.two_mode)
