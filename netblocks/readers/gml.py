"""GML. networkx's reader recurses, and refuses repeated edges and labels."""

import html
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from netblocks.errors import InputError
from netblocks.network.edges import EdgeList
from netblocks.readers.limits import check_depth
from netblocks.readers.listing import Link, Listing
from netblocks.readers.request import Request

_TOKEN = re.compile(r'\n|#.*|"[^"]*+"?|[\[\]]|[^\s\[\]"]++')
_ENTITY = re.compile(r"&#?\w{1,10};")


class Entry(NamedTuple):
    line: int
    key: str
    value: Any
    """Text, or a list of entries."""


def read_gml(text: str, request: Request) -> EdgeList:
    graphs = _lists(_entries(text), "graph")
    if not graphs:
        raise InputError("it has no list 'graph [ ... ]'; is it a GML file?")
    names = [_fields(graph.value).get("label", "") for graph in graphs]
    entries = graphs[request.choose(names, "graph")].value
    directed = _fields(entries).get("directed")
    if directed not in (None, "0", "1"):
        raise InputError(f"directed is {directed!r}; give 0 or 1")
    listing = Listing(None if directed is None else directed == "1")
    for line, _, node in _lists(entries, "node"):
        fields = _fields(node)
        label = fields.get("label", fields.get("name"))
        listing.add_node(f"line {line}", fields.get("id"), label, fields)
    for line, _, edge in _lists(entries, "edge"):
        fields = _fields(edge)
        ends = fields.pop("source", None), fields.pop("target", None)
        listing.links.append(Link(f"line {line}", *ends, fields))
    return listing.edge_list(request)


def _lists(entries: list[Entry], key: str) -> list[Entry]:
    found = [entry for entry in entries if entry.key == key]
    for line, _, value in found:
        if not isinstance(value, list):
            raise InputError(f"line {line} has {key} {value!r:.50}; write {key} [ ... ]")
    return found


def _fields(entries: list[Entry]) -> dict[str, str]:
    return {key: value for _, key, value in entries if isinstance(value, str)}


def _entries(text: str) -> list[Entry]:
    stack: list[list[Entry]] = [[]]
    tokens = _tokens(text)
    for line, key in tokens:
        if key == "]" and len(stack) > 1:
            stack.pop()
            continue
        _, value = next(tokens, (line, "]"))
        if value == "]" or not (key[0].isalpha() or key[0] == "_"):
            raise InputError(f"line {line} is not valid GML at {key!r:.50}; give a key and a value")
        stack[-1].append(Entry(line, key, [] if value == "[" else _unquoted(value)))
        if value == "[":
            stack.append(stack[-1][-1].value)
            check_depth(len(stack) - 1)
    if len(stack) > 1:
        raise InputError(f"the [ on line {stack[-2][-1].line} is never closed; is it cut short?")
    return stack[0]


def _tokens(text: str) -> Iterator[tuple[int, str]]:
    line = 1
    for match in _TOKEN.finditer(text):
        token = match[0]
        if token[0] not in "\n#":
            yield line, token
        line += token.count("\n")


def _unquoted(value: str) -> str:
    return _ENTITY.sub(lambda entity: html.unescape(entity[0]), value.strip('"'))
