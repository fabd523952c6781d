"""Node-link JSON, as networkx and D3 write it."""

import json
import re
from typing import Any

import numpy as np

from netblocks.errors import InputError
from netblocks.network.edges import EdgeList
from netblocks.readers.content import damaged
from netblocks.readers.limits import check_depth
from netblocks.readers.listing import Link, Listing
from netblocks.readers.request import Request


def read_node_link(text: str, request: Request) -> EdgeList:
    check_depth(_depth(text))
    with damaged("JSON"):
        graph = json.loads(text)
    keys = [key for key in ("links", "edges") if isinstance(graph, dict) and key in graph]
    if len(keys) != 1:
        raise InputError('this is not node-link JSON; give "nodes", and either "links" or "edges"')
    if not isinstance(graph.get("directed"), bool | None):
        raise InputError(f'"directed" is {graph["directed"]!r:.50}; give true or false')
    nodes, links = _objects(graph, "nodes"), _objects(graph, keys[0])
    listing = Listing(graph.get("directed"))
    by_position = _links_by_position(nodes, links)
    for k, node in enumerate(nodes):
        name = _text(node.get("id", node.get("name")))
        listing.add_node(f'entry {k + 1} of "nodes"', str(k) if by_position else name, name, node)
    for k, link in enumerate(links):
        ends = _text(link.pop("source", None)), _text(link.pop("target", None))
        place = f'entry {k + 1} of "{keys[0]}"'
        if request.weight and link.get(str(request.weight), 1) is None:  # as pandas writes a gap
            raise InputError(f"{place} has the weight null; give a finite number")
        listing.links.append(Link(place, *ends, link))
    return listing.edge_list(request)


def _depth(text: str) -> int:
    brackets = re.sub(r'"(?:[^"\\]++|\\.)*+"?|[^\[\]{}"]++', "", text).encode()
    return int(np.cumsum(np.where(np.isin(bytearray(brackets), list(b"[{")), 1, -1)).max(initial=0))


def _objects(graph: dict[str, Any], key: str) -> list[dict[str, Any]]:
    items = graph.get(key, [])
    if not isinstance(items, list) or not all(isinstance(item, dict) for item in items):
        raise InputError(f'"{key}" is {items!r:.50}; give a list of objects')
    return items


def _links_by_position(nodes: list[dict[str, Any]], links: list[dict[str, Any]]) -> bool:
    """Older files point into the list of nodes. It shows when numbers match none of the names."""
    names = {_text(node.get("id", node.get("name"))) for node in nodes}
    ends = [link.get(end) for link in links for end in ("source", "target")]
    is_named = all(isinstance(node.get("id", ""), str) for node in nodes)
    return is_named and all(type(end) is int and str(end) not in names for end in ends)


def _text(id: Any) -> str | None:
    """An id as text. The D3 library replaces a link's ends by the nodes themselves."""
    id = id.get("id") if isinstance(id, dict) else id
    return None if id is None else str(tuple(id) if isinstance(id, list) else id)
