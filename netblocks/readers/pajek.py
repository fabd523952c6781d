"""Pajek. networkx's reader skips bad lines and lists, and loses the arrows of a mixed file."""

import re
from collections.abc import Iterator

from netblocks.errors import InputError
from netblocks.readers.limits import declared_nodes
from netblocks.readers.listing import Link, Listing
from netblocks.readers.numbers import is_number

_SECTIONS = ("*vertices", "*arcs", "*edges", "*arcslist", "*edgeslist", "*matrix")


def read_pajek(text: str) -> Listing:
    listing, section, row = Listing(None), "", 0
    for line, cells in _lines(text):
        place, keyword = f"line {line}", cells[0].lower()
        if keyword == "*network" and not section:
            continue
        if keyword in _SECTIONS and (keyword == "*vertices") == (not section):
            section, row = keyword, 0
            if keyword == "*vertices":
                ids = map(str, range(1, declared_nodes("".join(cells[1:2]), line) + 1))
                listing.labels = {id: id for id in ids}
            listing.directed = listing.directed or "arcs" in keyword
        elif keyword.startswith("*") or not section:
            raise InputError(
                f"{place} starts with {cells[0]!r:.50}; give one *Vertices, then *Arcs or *Edges"
            )
        elif section == "*vertices":
            if cells[0] not in listing.labels:
                raise InputError(f"{place} has the vertex {cells[0]!r:.50}; number them from 1")
            listing.labels[cells[0]] = cells[:2][-1]
        elif section == "*matrix":
            row += 1
            listing.links += _matrix_row(place, row, cells, len(listing.labels))
        else:
            listing.links += _links(place, section, cells)
    if not section:
        raise InputError("it has no *Vertices line; is it a Pajek file?")
    return listing


def _lines(text: str) -> Iterator[tuple[int, list[str]]]:
    for number, line in enumerate(text.split("\n"), 1):
        cells = re.findall(r'"[^"]*"|\S+', line)
        if cells and cells[0][0] not in "%#":
            yield number, [cell.strip('"') for cell in cells]


def _links(place: str, section: str, cells: list[str]) -> list[Link]:
    source, *rest = cells
    directed = "arcs" in section
    if section.endswith("list"):
        return [Link(place, source, target, {"weight": 1}, directed) for target in rest]
    # The weight is optional, and drawing options such as "c Blue" may follow.
    weight = rest[1] if len(rest) > 1 and not (rest[1].isalpha() and len(rest) > 2) else 1
    return [Link(place, source, rest[0] if rest else None, {"weight": weight}, directed)]


def _matrix_row(place: str, row: int, cells: list[str], size: int) -> list[Link]:
    if len(cells) != size or not all(map(is_number, cells)):
        raise InputError(f"{place} is no row of the matrix; give {size} numbers")
    entries = [(column, cell) for column, cell in enumerate(cells, 1) if cell.strip("0.,e+-")]
    return [Link(place, str(row), str(column), {"weight": x}, True) for column, x in entries]
