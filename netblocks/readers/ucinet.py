"""UCINET's DL. igraph's reader refuses weighted matrices, two modes, and what UCINET exports."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from netblocks.errors import InputError
from netblocks.network.edges import EdgeList
from netblocks.readers.ids import typed
from netblocks.readers.incidence import incidence_edges
from netblocks.readers.limits import declared_nodes
from netblocks.readers.matrices import matrix_edges
from netblocks.readers.numbers import checked_weights, parse_numbers
from netblocks.readers.request import Request
from netblocks.runtime.arrays import Ints
from netblocks.runtime.report import excerpt

_CELL = re.compile(r'"[^"\n]*"|[^\s,]+')
_KEYWORD = re.compile(
    r"""(?ix) "[^"\n]*" | (?<![^\s,]) (?:
      (?P<size>n[rcm]?) (?:\s*=\s*|\s+(?=\d)) (?P<count>\w+)
    | format [\s=]+ (?P<format>\w+)
    | diagonal [\s=]+ (?P<diagonal>present|absent)
    | (?:(?P<side>row|col|matrix|level)\w*\s+)? labels? \s* (?:(?P<embedded>embedded)\s*:?|:)
    | (?P<data>data) \s*: )"""
)
_SHORT = {"fm": "fullmatrix", "uh": "upperhalf", "lh": "lowerhalf", "el1": "edgelist1"}
_SHORT |= {"el2": "edgelist2", "nl1": "nodelist1", "nl2": "nodelist2"}
_SHORT |= {"edgelist": "edgelist1", "nodelist": "nodelist1"}

Line = tuple[int, list[str]]
Entries = tuple[Ints, Ints, list[str], list[int]]
"""Rows, columns, values and lines."""


@dataclass
class _Header:
    sizes: dict[str, int] = field(default_factory=dict)
    labels: dict[str, list[str]] = field(default_factory=dict)
    embedded: set[str] = field(default_factory=set)
    format: str = "fullmatrix"
    has_diagonal: bool = True

    @property
    def is_two_mode(self) -> bool:
        rows, columns = self.labels.get("row"), self.labels.get("col")
        has_other_labels = bool(rows and columns and rows != columns)
        return self.format[-1] == "2" or self.size("row") != self.size("col") or has_other_labels

    def size(self, side: str) -> int:
        if (size := self.sizes.get(f"n{side[0]}", self.sizes.get("n"))) is None:
            raise InputError("it does not say how many nodes it has; give n=, or nr= and nc=")
        return size


class _Side:
    """The nodes of the rows or of the columns, which embedded labels name as they appear."""

    def __init__(self, size: int, labels: list[str], is_embedded: bool) -> None:
        if labels and (len(labels) != size or len(set(labels)) < size):
            raise InputError(
                f"the labels {excerpt(labels)} are not {size} distinct ones; mend them"
            )
        self.size, self.is_embedded, self.labels = size, is_embedded, list(labels)
        self._positions = {label.casefold(): k for k, label in enumerate(labels)}

    def position(self, cell: str, line: int) -> int:
        if not self.is_embedded and cell.isdecimal() and len(cell) < 20:
            position = int(cell) - 1
        elif (position := self._positions.get(cell.casefold(), -1)) < 0 and self.is_embedded:
            position = self._positions[cell.casefold()] = len(self.labels)
            self.labels.append(cell)
        if not 0 <= position < self.size:
            raise InputError(
                f"line {line} has {cell!r:.50}, which is none of the {self.size} nodes declared; "
                "correct the number of nodes, or declare 'labels embedded'"
            )
        return position

    def names(self) -> list[str]:
        """Nodes without a label go by numbers from 1."""
        numbers = (str(k + 1) for k in range(len(self.labels), self.size))
        return [*self.labels, *(f"#{x}" if x in self._positions else x for x in numbers)]


def read_ucinet(text: str, request: Request) -> EdgeList:
    """A list gives arcs, and a matrix is undirected if it is symmetric."""
    header, lines = _parts(text)
    is_two_mode = header.is_two_mode or (request.two_mode is not None and "nr" in header.sizes)
    rows = _side(header, "row", is_two_mode)
    columns = _side(header, "col", is_two_mode) if is_two_mode else rows
    count = header.sizes.get("nm", 1)
    names = header.labels.get("matrix") or [str(k + 1) for k in range(min(count, len(text)))]
    chosen = request.choose(names, "relation")
    is_list = "list" in header.format
    read = _list_entries if is_list else _matrix_entries
    tails, heads, cells, places = read(header, lines, chosen, rows, columns)

    def place(entry: int) -> str:
        return f"line {places[entry]}"

    values = parse_numbers(cells, place, "entry")
    if is_two_mode:
        return incidence_edges(rows.names(), columns.names(), tails, heads, values, place, request)
    nodes = typed(rows.names())
    if not is_list:
        return matrix_edges(nodes, tails, heads, values, "half" in header.format, place, request)
    kept = values != 0
    edges = EdgeList(nodes, tails[kept], heads[kept], request.directed is not False)
    weights = None if request.weight is None else checked_weights(values, place)[kept]
    return replace(edges, weights=weights)


def _parts(text: str) -> tuple[_Header, list[Line]]:
    header, open_labels, start, line = _Header(), None, 0, 1
    for match in _KEYWORD.finditer(text):
        if match[0].startswith('"') or (open_labels is not None and _is_label(match)):
            continue
        if open_labels is not None:
            header.labels[open_labels] = _cells(text[start : match.start()])
        line += text.count("\n", start, match.end())
        open_labels, start = _declare(header, match, line), match.end()
        if match["data"]:
            numbered = enumerate(text[start:].split("\n"), line)
            return header, [(k, cells) for k, row in numbered if (cells := _cells(row))]
    raise InputError("it has no line 'data:'; is it a UCINET file?")


def _is_label(match: re.Match[str]) -> bool:
    """Among labels, "n 5" is two of them."""
    return bool(match["size"]) and "=" not in match[0]


def _declare(header: _Header, match: re.Match[str], line: int) -> str | None:
    """Note one keyword. Returns whose labels follow it, if any do."""
    side = (match["side"] or "").lower().replace("level", "matrix")
    if match["size"]:
        header.sizes[match["size"].lower()] = declared_nodes(match["count"], line)
    elif match["format"]:
        header.format = _SHORT.get(match["format"].lower(), match["format"].lower())
        if header.format not in _SHORT.values():
            known = ", ".join(dict.fromkeys(_SHORT.values()))
            raise InputError(f"UCINET's format {match['format']!r:.50} is not read; use {known}")
    elif match["diagonal"]:
        header.has_diagonal = match["diagonal"].lower() == "present"
    elif match["embedded"]:
        header.embedded |= {side} if side else {"row", "col"}
    elif not match["data"]:
        return side
    return None


def _cells(text: str) -> list[str]:
    return [cell.strip('"') for cell in _CELL.findall(text)]


def _side(header: _Header, side: str, is_two_mode: bool) -> _Side:
    keys = [side] if is_two_mode else ["", "row", "col"]
    labels = next((header.labels[key] for key in keys if key in header.labels), [])
    is_embedded = side in header.embedded if is_two_mode else bool(header.embedded)
    return _Side(header.size(side), labels, is_embedded)


def _list_entries(
    header: _Header, lines: list[Line], chosen: int, rows: _Side, columns: _Side
) -> Entries:
    """A line of just ! or | ends each relation."""
    ends, values, places, relation = [], [], [], 0
    for line, (first, *rest) in lines:
        if first in ("!", "|"):
            relation += 1
            if relation >= header.sizes.get("nm", 1) and line != lines[-1][0]:
                raise InputError(f"line {line} begins one relation too many; correct nm=")
            continue
        if header.format.startswith("edge") and len(rest) > 2:
            raise InputError(f"line {line} has {excerpt([first, *rest])}; give two nodes, a value")
        tail, is_edge = rows.position(first, line), header.format.startswith("edge")
        heads = [columns.position(cell, line) for cell in (rest[:1] if is_edge else rest)]
        if relation == chosen:
            ends += [(tail, head) for head in heads]
            values += [rest[1] if is_edge and len(rest) > 1 else "1"] * len(heads)
            places += [line] * len(heads)
    tails, targets = np.array(ends, np.int64).reshape(-1, 2).T
    return tails, targets, values, places


def _matrix_entries(
    header: _Header, lines: list[Line], chosen: int, rows: _Side, columns: _Side
) -> Entries:
    """Rows may run over several lines, and the relations follow one another."""
    cells = ((line, cell) for line, row in lines for cell in row if cell not in ("!", "|"))
    matrices = []
    try:
        for _ in range(header.sizes.get("nm", 1) if rows.size * columns.size > 1 else 1):
            matrices.append(_matrix(header, cells, rows, columns))
        entries = matrices[chosen]
    except (StopIteration, IndexError):
        raise InputError("it has fewer entries than it declares; is it cut short?") from None
    if surplus := next(cells, None):
        raise InputError(f"line {surplus[0]} has more entries than were declared; correct n=")
    tails, heads = np.array([entry[:2] for entry in entries], np.int64).reshape(-1, 2).T
    return tails, heads, [entry[3] for entry in entries], [entry[2] for entry in entries]


def _matrix(
    header: _Header, cells: Iterator[tuple[int, str]], rows: _Side, columns: _Side
) -> list[tuple[int, int, int, str]]:
    def position(side: _Side, name: str, usual: int) -> int:
        if name not in header.embedded:
            return usual
        line, label = next(cells)
        return side.position(label, line)

    heads, entries = [position(columns, "col", k) for k in range(columns.size)], []
    for row in range(rows.size):
        tail = position(rows, "row", row)
        start = row if header.format == "upperhalf" else 0
        for column in range(start, row + 1 if header.format == "lowerhalf" else columns.size):
            if header.has_diagonal or column != row:
                entries.append((tail, heads[column], *next(cells)))
    return entries
