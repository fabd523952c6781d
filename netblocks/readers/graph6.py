"""graph6 and sparse6, in which each line is a graph."""

import re

from netblocks.errors import InputError
from netblocks.network.convert import edge_list
from netblocks.network.edges import EdgeList
from netblocks.readers.content import damaged
from netblocks.readers.limits import declared_nodes
from netblocks.readers.request import Request


def read_graph6(text: str, request: Request) -> EdgeList:
    """Nodes are numbered from 0."""
    import networkx as nx
    from networkx.readwrite.graph6 import data_to_n

    request.refuse("graph6", "weight")
    if request.directed:
        raise InputError("it declares an undirected graph; leave directed out")
    lines = re.sub(r">>(graph|sparse)6<<", "", text).split()
    if not lines:
        raise InputError("it is empty; give a graph on each line")
    number = request.choose([str(k + 1) for k in range(len(lines))], "graph")
    line = lines[number]
    if not re.fullmatch(r":?[?-~]+", line):
        raise InputError(f"graph {number + 1} ({line!r:.50}) is not graph6; save it again")
    with damaged("graph6"):
        size, _ = data_to_n([ord(mark) - 63 for mark in line.lstrip(":")[:8]])
        declared_nodes(str(size), number + 1)
        read = nx.from_sparse6_bytes if line.startswith(":") else nx.from_graph6_bytes
        return edge_list(read(line.encode()), None, None, None)
