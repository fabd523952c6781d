"""GraphML and GEXF.

networkx's readers expand entities, name no line in an error, and fail on attributes that are
never used.
"""

from collections import Counter
from collections.abc import Iterator
from typing import Any
from xml.etree.ElementTree import Element

from netblocks.errors import InputError
from netblocks.network.edges import EdgeList
from netblocks.readers.dynamic_gexf import is_timed, with_times
from netblocks.readers.listing import Link, Listing, Spells
from netblocks.readers.request import Request
from netblocks.readers.xml_tree import PLACE, parse_xml

_ARROWS = {"directed": True, "true": True, "1": True}
_ARROWS |= {"undirected": False, "mutual": False, "false": False, "0": False}


def read_graphml(text: str, request: Request) -> EdgeList:
    """The nodes go by yEd's labels if the format asked for is "yed"."""
    root = parse_xml(text)
    graph = _graph(root, "graphml", request)
    keys = root.findall("key")
    names = {key.get("id", ""): key.get("attr.name", key.get("id", "")) for key in keys}
    defaults = _defaults([key for key in keys if key.get("for", "all") in ("edge", "all")], names)

    def data(item: Element) -> dict[str, str | None]:
        return {_name(x.get("key"), names): x.text for x in item.findall("data")}

    listing = Listing(_arrow(graph, "edgedefault"))
    for item, arrow in _graphml_items(graph, None):
        if item.tag == "edge":
            listing.links.append(_link(item, defaults | data(item), "directed", arrow))
            continue
        # igraph makes up the ids n0, n1, ... and keeps the user's own in "name".
        label = data(item).get("name") if item.get("id") == f"n{len(listing.labels)}" else None
        label = _drawn_label(item) if request.format == "yed" else label
        listing.add_node(item.attrib[PLACE], item.get("id"), label, data(item))
    if request.format == "yed":
        _check_labels(listing)
    elif any("yfiles.type" in key.attrib for key in keys):
        request.notes.append("labels not used (see format='yed')")
    return listing.edge_list(request)


def _graphml_items(graph: Element, arrow: bool | None) -> Iterator[tuple[Element, bool | None]]:
    """The nodes and edges, also of nested graphs, each with its own graph's direction."""
    arrow = _arrow(graph, "edgedefault", arrow)
    for item in graph:
        if item.tag == "hyperedge":
            raise InputError(f"{item.get(PLACE)} has a hyperedge; list its pairs as edges")
        if item.tag in ("node", "edge"):
            yield item, arrow
            for inner in item.findall("graph"):
                yield from _graphml_items(inner, arrow)


def _drawn_label(node: Element) -> str | None:
    """The first label that has a text: in NodeLabel for yEd, and in Label.Text for yEd Live."""
    for item in (item for data in node.findall("data") for item in data.iter()):
        kind = item.tag.rpartition(":")[2]
        text = item.text if kind in ("NodeLabel", "Label.Text") else None
        if label := " ".join((item.get("Text", "") if kind == "Label" else text or "").split()):
            return label
    return None


def _check_labels(listing: Listing) -> None:
    counts = Counter(listing.labels.values())
    for id, label in listing.labels.items():
        if label is None or counts[label] > 1:
            fault = "has no label" if label is None else f"shares the label {label!r}"
            raise InputError(f"node {id!r} {fault}; give each its own, or leave format out for ids")


def read_gexf(text: str, request: Request) -> EdgeList:
    graph = _graph(parse_xml(text), "gexf", request)
    keys = graph.findall("attributes[@class='edge']/attribute")
    names, node_names = _titles(keys), _titles(graph.findall("attributes[@class='node']/attribute"))
    defaults = _defaults(keys, names)
    listing = Listing(_arrow(graph, "defaultedgetype"))
    items = list(_gexf_items(graph))
    for item in items:
        if item.tag == "node":
            listing.add_node(item.attrib[PLACE], item.get("id"), None, _values(item, node_names))
        else:
            listing.links.append(_link(item, _gexf_data(item, names, defaults), "type", None))
    if request.has_times and any(map(is_timed, [*items, *graph.iter("attvalue")])):
        weight_keys = {key for key, title in names.items() if request.weight in (key, title)}
        listing = with_times(listing, items, weight_keys, request)
    elif graph.get("mode") == "dynamic" and not request.has_times:
        request.notes.append("times not used")
    return listing.edge_list(request)


def _gexf_items(parent: Element) -> Iterator[Element]:
    """The nodes and edges, also those inside other nodes."""
    for item in parent:
        if item.tag in ("node", "edge"):
            yield item
        if item.tag in ("nodes", "edges", "node"):
            yield from _gexf_items(item)


def _titles(keys: list[Element]) -> dict[str, str]:
    return {key.get("id", ""): key.get("title", key.get("id", "")) for key in keys}


def _values(item: Element, names: dict[str, str]) -> dict[str, Any]:
    """Each attribute's value, or its `Spells` if that changes in time."""
    found: dict[str, list[str | None]] = {}
    for value in item.findall("attvalues/attvalue"):
        found.setdefault(_name(value.get("for"), names), []).append(value.get("value"))
    return {name: x[0] if len(set(x)) == 1 else Spells(x) for name, x in found.items()}


def _gexf_data(edge: Element, names: dict[str, str], defaults: dict[str, Any]) -> dict[str, Any]:
    """Gephi leaves out a weight of 1, and gives one that changes as an attribute, "Weight"."""
    values = _values(edge, names)
    data = defaults | values
    title = "weight" if "weight" in data else names.get("weight", "Weight")
    is_own = "weight" in edge.attrib and not isinstance(values.get(title), Spells)
    return data | {"weight": edge.get("weight") if is_own else data.get(title) or "1"}


def _graph(root: Element, tag: str, request: Request) -> Element:
    graphs = root.findall("graph")
    if root.tag != tag or not graphs:
        raise InputError(
            f"it has {len(graphs)} graphs in <{root.tag}>; give a file with one, in <{tag}>"
        )
    return graphs[request.choose([graph.get("id", "") for graph in graphs], "graph")]


def _name(key: str | None, names: dict[str, str]) -> str:
    return names.get(key or "", key or "")


def _defaults(keys: list[Element], names: dict[str, str]) -> dict[str, str | None]:
    values = {_name(key.get("id"), names): key.findtext("default") for key in keys}
    return {name: value for name, value in values.items() if value is not None}


def _link(edge: Element, data: dict[str, Any], attribute: str, usual: bool | None) -> Link:
    ends = edge.get("source"), edge.get("target")
    return Link(edge.attrib[PLACE], *ends, data, _arrow(edge, attribute, usual))


def _arrow(item: Element, attribute: str, usual: bool | None = None) -> bool | None:
    value = item.get(attribute)
    if value is not None and value.strip().lower() not in _ARROWS:
        raise InputError(f"{item.get(PLACE)} has {attribute}={value!r}; say whether it is directed")
    return usual if value is None else _ARROWS[value.strip().lower()]
