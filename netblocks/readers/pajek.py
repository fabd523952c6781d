"""Pajek. The readers of networkx and igraph skip lines, or lose the arrows of a mixed file."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from netblocks.errors import InputError
from netblocks.network.edges import EdgeList
from netblocks.readers.limits import declared_nodes
from netblocks.readers.listing import Link, Listing
from netblocks.readers.numbers import is_number
from netblocks.readers.request import Request

_LINKS = ("*arcs", "*edges", "*arcslist", "*edgeslist", "*matrix")
_OTHER_OBJECTS = ("*partition", "*vector", "*permutation", "*cluster", "*hierarchy")

Line = tuple[int, list[str]]


@dataclass
class _Section:
    line: int
    keyword: str
    arguments: list[str]
    rows: list[Line] = field(default_factory=list)


def read_pajek(text: str, request: Request) -> EdgeList:
    """One network of a file or a project. Its relations are read together."""
    networks = _networks(text)
    if not networks:
        raise InputError("it has no *Vertices line; is it a Pajek file?")
    _, (vertices, *sections) = networks[request.choose([name for name, _ in networks], "network")]
    listing, first_side = _vertices(vertices)
    for section in sections:
        if section.keyword not in _LINKS:
            raise _misplaced(section)
        listing.directed = listing.directed or "arcs" in section.keyword
        if section.keyword == "*matrix":
            listing.links += _matrix(section, len(listing.labels), first_side)
        else:
            listing.links += [
                link for row in section.rows for link in _links(section.keyword, *row)
            ]
    return listing.edge_list(request)


def _networks(text: str) -> list[tuple[str, list[_Section]]]:
    """Each network's name and sections, without the partitions and vectors of a project."""
    networks: list[tuple[str, list[_Section]]] = []
    is_skipping = False
    for section in _sections(text):
        if section.keyword == "*network" or (not networks and section.keyword == "*vertices"):
            is_named = section.keyword == "*network"
            networks.append((" ".join(section.arguments) if is_named else "", []))
            is_skipping &= not is_named
        is_skipping |= section.keyword in _OTHER_OBJECTS
        if networks and not is_skipping and section.keyword not in ("*network", "*description"):
            networks[-1][1].append(section)
    return [network for network in networks if network[1]]


def _sections(text: str) -> list[_Section]:
    """What stands above the first is a description."""
    sections: list[_Section] = []
    for number, line in enumerate(text.split("\n"), 1):
        cells = [cell.strip('"') for cell in re.findall(r'"[^"]*"|\S+', line)]
        if not cells or line.lstrip().startswith(("%", "#", "/*")):
            continue
        if cells[0].startswith("*"):
            sections.append(_Section(number, cells[0].lower().partition(":")[0], cells[1:]))
        elif sections:
            sections[-1].rows.append((number, cells))
    return sections


def _misplaced(section: _Section) -> InputError:
    return InputError(
        f"line {section.line} starts with {section.keyword!r:.50}; "
        "give one *Vertices, then *Arcs or *Edges"
    )


def _vertices(section: _Section) -> tuple[Listing, int]:
    """The nodes, and how many are on the first side: 0 unless the network has two modes."""
    if section.keyword != "*vertices":
        raise _misplaced(section)
    size = declared_nodes("".join(section.arguments[:1]), section.line)
    second = "".join(section.arguments[1:2])
    first_side = declared_nodes(second, section.line) if second.isdecimal() else 0
    listing = Listing(None, {id: id for id in map(str, range(1, size + 1))})
    if 0 < first_side < size:
        listing.marks = {id: k >= first_side for k, id in enumerate(listing.labels)}
    for line, cells in section.rows:
        if cells[0] not in listing.labels:
            raise InputError(f"line {line} has the vertex {cells[0]!r:.50}; number them from 1")
        listing.labels[cells[0]] = cells[0] if cells[:2][-1].startswith("[") else cells[:2][-1]
    return listing, first_side if listing.marks else 0


def _links(keyword: str, line: int, cells: list[str]) -> list[Link]:
    if relation := re.match(r"\d+:", cells[0]):
        cells = [cell for cell in (cells[0][relation.end() :], *cells[1:]) if cell] or [""]
    source, *rest = cells
    place, directed = f"line {line}", "arcs" in keyword
    if keyword.endswith("list"):
        return [Link(place, source, target, {"weight": 1}, directed) for target in rest]
    # The weight is optional. Drawing options such as "c Blue", or times such as [1-5], may follow.
    is_weighted = len(rest) > 1 and not (rest[1].isalpha() and len(rest) > 2)
    weight = rest[1] if is_weighted and not rest[1].startswith("[") else 1
    return [Link(place, source, rest[0] if rest else None, {"weight": weight}, directed)]


def _matrix(section: _Section, size: int, first_side: int) -> Iterator[Link]:
    """With two modes, the rows are the first side and the columns the second."""
    width, count = size - first_side, 0
    for line, cells in section.rows:
        if count % max(width, 1) + len(cells) > width or not all(map(is_number, cells)):
            raise InputError(f"line {line} is no row of the matrix; give {width} numbers")
        for entry, cell in enumerate(cells, count):
            row, column = divmod(entry, width)
            if cell.strip("0.,e+-"):
                ends = str(row + 1), str(first_side + column + 1)
                yield Link(f"line {line}", *ends, {"weight": cell}, None if first_side else True)
        count += len(cells)
    if count != (first_side or size) * width:
        raise InputError(
            f"the matrix below line {section.line} has {count} entries; "
            f"give {first_side or size} rows of {width}"
        )
