"""Graphviz's DOT. pydot's parser takes a time that doubles with each level of braces."""

import re
from collections.abc import Iterator
from itertools import pairwise, product
from typing import NamedTuple

from netblocks.errors import InputError
from netblocks.network.edges import EdgeList
from netblocks.readers.limits import check_depth, check_implied_edges
from netblocks.readers.listing import Link, Listing
from netblocks.readers.request import Request

_TOKEN = re.compile(
    r"""(?P<blank>\s++|(?://|\#).*+|/\*(?s:.*?)(?:\*/|\Z))
    |"(?P<quoted>(?:[^"\\]++|\\(?s:.))*+)"
    |(?P<word>(?:[\w.]|[^\0-\x7f])++|-[\d.]++)
    |(?P<mark>--|->|.)""",
    re.VERBOSE,
)
_KEYWORDS = {"strict", "graph", "digraph", "subgraph", "node", "edge"}
_ID, _END = "id", "the end"

Attributes = dict[str, str]


class Token(NamedTuple):
    line: int
    kind: str
    """A keyword or a mark itself, or `_ID`."""
    text: str


def read_dot(text: str, request: Request) -> EdgeList:
    """Nodes go by their names, since labels are for display."""
    parser = _Parser(text)
    graphs = [parser.graph()]
    while parser.next.kind != _END:
        graphs.append(parser.graph())
    _, listing = graphs[request.choose([name for name, _ in graphs], "graph")]
    return listing.edge_list(request)


class _Parser:
    def __init__(self, text: str) -> None:
        self._tokens, self._size = _tokens(text), len(text)
        self._work = 0
        self.next = next(self._tokens)

    def graph(self) -> tuple[str, Listing]:
        is_strict = self._accept("strict")
        self._listing = Listing(self._take("graph", "digraph").kind == "digraph")
        self._subgraphs: dict[str, dict[str, None]] = {}
        name = self._id() if self.next.kind == _ID else ""
        self._block({}, 1)
        self._accept(";")
        if is_strict:
            self._listing.links = _merged(self._listing)
        return name, self._listing

    def _block(self, inherited: Attributes, depth: int) -> dict[str, None]:
        """The statements between braces. Returns the nodes that they name."""
        check_depth(depth)
        self._take("{")
        defaults = dict(inherited)
        nodes: dict[str, None] = {}
        while not self._accept("}"):
            if self._accept("edge"):
                defaults |= self._attributes()
            elif self._accept("node") or self._accept("graph"):
                self._attributes()
            elif not self._accept(";"):
                nodes.update(self._statement(defaults, depth))
        return nodes

    def _statement(self, defaults: Attributes, depth: int) -> dict[str, None]:
        """A setting, or a chain of one or more sets of nodes."""
        place, chain = f"line {self.next.line}", [self._nodes(defaults, depth)]
        while chain[0] and self._accept("->" if self._listing.directed else "--"):
            chain.append(self._nodes(defaults, depth))
        attributes = defaults | self._attributes()
        for tails, heads in pairwise(chain):
            self._spend(len(tails) * len(heads))
            self._listing.links += [
                self._link(place, *x, attributes) for x in product(tails, heads)
            ]
        return {node: None for nodes in chain for node in nodes}

    def _link(self, place: str, tail: str, head: str, attributes: Attributes) -> Link:
        arrow = attributes.get("dir") if self._listing.directed else None
        ends = (head, tail) if arrow == "back" else (tail, head)
        return Link(place, *ends, attributes, False if arrow in ("both", "none") else None)

    def _nodes(self, defaults: Attributes, depth: int) -> dict[str, None]:
        if self._accept("subgraph") or self.next.kind == "{":
            nodes = self._subgraphs.setdefault(self._id(), {}) if self.next.kind == _ID else {}
            if self.next.kind == "{":
                nodes.update(self._block(defaults, depth + 1))
            self._spend(len(nodes))
            return nodes
        nodes = {}
        while not nodes or self._accept(","):
            name = self._id()
            if self._accept("="):  # a setting, such as rankdir=LR
                self._id()
                return {}
            while self._accept(":"):  # a port
                self._id()
            nodes[name] = self._listing.labels[name] = None
        return nodes

    def _attributes(self) -> Attributes:
        attributes = {}
        while self._accept("["):
            while not self._accept("]"):
                if not (self._accept(",") or self._accept(";")):
                    name = self._id()
                    attributes[name] = self._id() if self._accept("=") else "true"
        return attributes

    def _id(self) -> str:
        parts = [self._take(_ID).text]
        while self._accept("+"):
            parts.append(self._take(_ID).text)
        return "".join(parts)

    def _spend(self, work: int) -> None:
        self._work += work
        check_implied_edges(self._work, self._size)

    def _accept(self, kind: str) -> bool:
        return self.next.kind == kind and bool(self._take(kind))

    def _take(self, *kinds: str) -> Token:
        token = self.next
        if token.kind not in kinds:
            found = _END if token.kind == _END else repr(token.text[:50])
            raise InputError(
                f"line {token.line} is not valid DOT: {found} stands in place of "
                f"{' or '.join('a name' if kind == _ID else kind for kind in kinds)}; correct it"
            )
        self.next = next(self._tokens, token)
        return token


def _merged(listing: Listing) -> list[Link]:
    """In a strict graph, a repeated edge only changes the attributes of the first."""
    links: dict[object, Link] = {}
    for link in listing.links:
        ends = link.source, link.target
        key = ends if listing.directed else frozenset(ends)
        first = links.get(key, link)
        links[key] = first._replace(attributes={**first.attributes, **link.attributes})
    return list(links.values())


def _tokens(text: str) -> Iterator[Token]:
    at, line = 0, 1
    while match := _TOKEN.match(text, at):
        end = match.end()
        if match["quoted"] is not None:
            yield Token(line, _ID, match["quoted"].replace("\\\n", "").replace('\\"', '"'))
        elif word := match["word"]:
            yield Token(line, word.lower() if word.lower() in _KEYWORDS else _ID, word)
        elif match["mark"] == "<":
            end = _past_html(text, at)
            yield Token(line, _ID, text[at + 1 : end - 1])
        elif mark := match["mark"]:
            yield Token(line, mark, mark)
        at, line = end, line + text.count("\n", at, end)
    yield Token(line, _END, "")


def _past_html(text: str, start: int) -> int:
    depth = 0
    for bracket in re.compile("[<>]").finditer(text, start):
        depth += 1 if bracket[0] == "<" else -1
        if not depth:
            return bracket.end()
    return len(text)
