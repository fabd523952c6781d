"""GraphML and GEXF.

networkx's readers expand entities, name no line in an error, and fail on attributes that are
never used.
"""

import re
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from netblocks.errors import InputError
from netblocks.readers.limits import check_depth
from netblocks.readers.listing import Link, Listing

_PLACE = " place"  # no attribute of the file's own can have this name
_ARROWS = {"directed": True, "true": True, "1": True}
_ARROWS |= {"undirected": False, "mutual": False, "false": False, "0": False}


def read_graphml(text: str) -> Listing:
    root = parse_xml(text)
    graph = _only_graph(root, "graphml")
    if (hyperedge := graph.find(".//hyperedge")) is not None:
        raise InputError(f"{hyperedge.get(_PLACE)} has a hyperedge; list its pairs as edges")
    keys = root.findall("key")
    names = {key.get("id", ""): key.get("attr.name", key.get("id", "")) for key in keys}
    defaults = _defaults([key for key in keys if key.get("for", "all") in ("edge", "all")], names)

    def data(item: Element) -> dict[str, str | None]:
        return {_name(x.get("key"), names): x.text for x in item.findall("data")}

    listing = Listing(_arrow(graph, "edgedefault"))
    for k, node in enumerate(graph.iter("node")):
        # igraph makes up the ids n0, n1, ... and keeps the user's own in "name".
        label = data(node).get("name") if node.get("id") == f"n{k}" else None
        listing.add_node(node.attrib[_PLACE], node.get("id"), label)
    listing.links += [_link(edge, defaults | data(edge), "directed") for edge in graph.iter("edge")]
    return listing


def read_gexf(text: str) -> Listing:
    graph = _only_graph(parse_xml(text), "gexf")
    keys = graph.findall("attributes[@class='edge']/attribute")
    names = {key.get("id", ""): key.get("title", key.get("id", "")) for key in keys}
    defaults = _defaults(keys, names)
    listing = Listing(_arrow(graph, "defaultedgetype"))
    for node in graph.iter("node"):
        listing.add_node(node.attrib[_PLACE], node.get("id"))
    for edge in graph.iter("edge"):
        values = edge.findall("attvalues/attvalue")
        data = {_name(x.get("for"), names): x.get("value") for x in values}
        # Gephi leaves out a weight of 1.
        weight = {"weight": defaults.get("weight") or "1"} | data
        own = {"weight": edge.get("weight")} if "weight" in edge.attrib else {}
        listing.links.append(_link(edge, defaults | weight | own, "type"))
    return listing


def parse_xml(text: str | bytes, keep: bool = True) -> Element:
    """The tree, without namespaces, or only its root. Entities and deep nesting are refused."""
    parser, builder, depth = expat.ParserCreate(), TreeBuilder(), 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal depth
        depth += 1
        check_depth(depth)
        if keep or depth == 1:
            attributes[_PLACE] = f"line {parser.CurrentLineNumber}"
            builder.start(tag.rpartition(":")[2], attributes)

    def end(tag: str) -> None:
        nonlocal depth
        if keep or depth == 1:
            builder.end(tag.rpartition(":")[2])
        depth -= 1

    def entity(name: str, *_: object) -> None:
        raise InputError(f"it declares the XML entity {name!r}; write its text out instead")

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.EntityDeclHandler = entity
    if keep:
        parser.CharacterDataHandler = builder.data
    try:
        parser.Parse(_without_declaration(text) if isinstance(text, str) else text, True)
    except (expat.ExpatError, UnicodeError) as error:
        raise InputError(f"not valid XML ({error}); repair it or save it again") from None
    return builder.close()


def _without_declaration(text: str) -> str:
    """The text is decoded already, and expat would refuse a blank line above the declaration."""
    return re.sub(r"\A(\s*+)<\?xml [^>\n]*>", r"\1", text)


def _only_graph(root: Element, tag: str) -> Element:
    graphs = root.findall("graph")
    if root.tag != tag or len(graphs) != 1:
        raise InputError(
            f"it has {len(graphs)} graphs in <{root.tag}>; give a file with one, in <{tag}>"
        )
    return graphs[0]


def _name(key: str | None, names: dict[str, str]) -> str:
    return names.get(key or "", key or "")


def _defaults(keys: list[Element], names: dict[str, str]) -> dict[str, str | None]:
    values = {_name(key.get("id"), names): key.findtext("default") for key in keys}
    return {name: value for name, value in values.items() if value is not None}


def _link(edge: Element, data: dict[str, str | None], arrow: str) -> Link:
    return Link(
        edge.attrib[_PLACE], edge.get("source"), edge.get("target"), data, _arrow(edge, arrow)
    )


def _arrow(item: Element, attribute: str) -> bool | None:
    value = item.get(attribute)
    if value is not None and value.strip().lower() not in _ARROWS:
        raise InputError(
            f"{item.get(_PLACE)} has {attribute}={value!r}; say whether it is directed"
        )
    return None if value is None else _ARROWS[value.strip().lower()]
