"""Tables with an edge in each row."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from netblocks.errors import InputError, warn
from netblocks.network.columns import time_columns
from netblocks.network.edges import EdgeList, Node
from netblocks.network.headings import Pair, is_roster
from netblocks.network.rows import UNKNOWN, Rows
from netblocks.network.two_mode import side_needed
from netblocks.readers.columns import end_columns, spell_columns, with_row_names
from netblocks.readers.delimited import split_line
from netblocks.readers.grid import Grid
from netblocks.readers.ids import (
    check_no_failed_row,
    check_placeholders,
    checked,
    numbered,
    with_labels,
)
from netblocks.readers.layout import Table, check_no_total, check_widths, filled, find_table
from netblocks.readers.numbers import checked_weights, is_number, parse_numbers
from netblocks.readers.request import Request
from netblocks.readers.times import Cells, spells_of
from netblocks.runtime.arrays import Bools, Floats, Ints
from netblocks.runtime.report import counted, excerpt


def read_edge_table(grid: Grid, request: Request) -> EdgeList:
    table = find_table(grid, request)
    if not len(table.body):
        raise InputError("it has a header but no edges; give one edge a line")
    table = with_row_names(table)
    check_widths(table, may_be_short=request.source is not None)
    times = spell_columns(table, request)
    ends = end_columns(table, request, times.values())
    rows = _rows(table, ends, request)
    _check_titles(table, ends, rows.ids)
    _check_comments(table, rows.ids)
    if request.two_mode is None and request.format != "edgelist":
        _check_one_mode(table, rows)
    _take_notes(table, ends, rows, request)
    table = replace(table, body=table.body[rows.complete])
    edges = rows.edge_list(bool(request.directed), _weights(table, ends, request), request.two_mode)
    edges = with_labels(edges, request.two_mode)
    if times:
        edges = replace(edges, spells=_spells(table, times, request))
    return edges.with_arrows(_arrows(table)) if request.directed is None else edges


def _rows(table: Table, ends: Pair, request: Request) -> Rows:
    rows = numbered(table.body, ends)
    _check_repeated_header(table, ends, rows.ids, rows.ends)
    if table.header:
        rows = replace(rows, names=(table.header[ends[0]], table.header[ends[1]]))
    rows = rows.with_unknowns(request.missing, request.two_mode, "give missing={}")
    rows = checked(rows, table.body)
    if request.two_mode or UNKNOWN in rows.ends[-1]:
        check_no_total(table.body)
    if request.missing is None:
        check_placeholders(rows, table.body)
    return rows


def _check_one_mode(table: Table, rows: Rows) -> None:
    """KONECT numbers each side from 1, and says so in its first line."""
    otherwise = "; if they are of one kind, give format='edgelist'"
    if any(re.match(r"%\s*bip\b", text) for _, text in table.body.comments[:1]) and rows.shared():
        cause = "its first line says that the columns hold two kinds of node"
        raise side_needed(cause, "the first column", "the second", otherwise)
    rows.check_one_mode(otherwise)


def _take_notes(table: Table, ends: Pair, rows: Rows, request: Request) -> None:
    notes = request.notes
    if len(table.titles):
        notes.append(f"{counted(len(table.titles), 'title line')} skipped")
    if not table.header:
        notes.append("no header")
    notes.append(f"columns {table.name(ends[0])} and {table.name(ends[1])}")
    if request.two_mode is None and is_roster(*rows.names):
        notes.append("both as nodes (see two_mode)")
    if lone := len(table.body) - len(rows.ends[rows.complete]):
        notes.append(f"{counted(lone, 'row')} without an edge")
    used = {*ends, _weight_column(table, ends, request), *spell_columns(table, request).values()}
    if times := [table.name(k) for k in time_columns(table.preview) if k not in used]:
        notes.append(f"times in {' and '.join(times[:4])} not used")


def _spells(table: Table, columns: dict[str, int], request: Request) -> Floats:
    body = table.body

    def cells(column: int) -> Cells:
        numbers = body.decimals(body.cells([column])) if len(body) else None
        return body.texts(body.cells([column])) if numbers is None else numbers

    found = {name: cells(column) for name, column in columns.items()}
    return spells_of(found, body.place, request, body.delimiter)


def _has_dicts(table: Table, ends: Pair) -> bool:
    return _has_third(table, ends) and table.body.row(0)[ends[1] + 1].startswith("{")


def _has_third(table: Table, ends: Pair) -> bool:
    """Whether an unnamed column follows the ends, and is the last."""
    if table.header or not len(table.body):
        return False
    return table.width > ends[1] + 1 and not any(table.body.row(0)[ends[1] + 2 :])


def _weight_column(table: Table, ends: Pair, request: Request) -> int | None:
    if request.weight is None:
        return None
    is_third = _has_dicts(table, ends) or (request.weight == "weight" and _has_third(table, ends))
    return ends[1] + 1 if is_third else table.column(request.weight)


def _weights(table: Table, ends: Pair, request: Request) -> Floats | None:
    body, name = table.body, request.weight
    if not len(body):
        return None if name is None else np.empty(0)
    if (column := _weight_column(table, ends, request)) is None:
        return None
    has_dicts = _has_dicts(table, ends)
    if column in ends:
        raise InputError(f"column {table.name(column)} holds ids; name another as weight")
    cells = body.cells([column])
    if (weights := body.decimals(cells)) is None:
        texts = _dict_values(body.texts(cells), str(name)) if has_dicts else body.texts(cells)
        weights = parse_numbers(texts, body.place, "weight", body.delimiter)
    return checked_weights(weights, body.place)


def _dict_values(cells: list[str], key: str) -> list[str]:
    """One value from each of networkx's ``{'weight': 2}``; 1 where it is absent, as there."""
    pattern = re.compile(rf"""['"]{re.escape(key)}['"]: *(?:np\.\w+\()?([^,}})]*)""")
    matches = [pattern.search(cell) for cell in cells]
    if not any(matches):
        raise InputError(f"no edge has the attribute {key!r}; the first has {cells[0]:.80}")
    return [match[1] if match else "1" for match in matches]


def _arrows(table: Table) -> Bools:
    """Which rows are arcs, by the column Type in which Gephi says so."""
    for column, heading in enumerate(table.header):
        if heading.casefold() == "type":
            kinds = np.array(
                [x.casefold() for x in table.body.texts(table.body.cells([column]))], object
            )
            if set(kinds) <= {"directed", "undirected"}:
                return kinds == "directed"
    return np.zeros(len(table.body), bool)


def _check_repeated_header(
    table: Table, ends: Pair, nodes: Sequence[Node], positions: Ints
) -> None:
    names = [table.header[end] for end in ends if table.header]
    if names and isinstance(nodes[0], str) and all(name in nodes for name in names):
        repeats = np.flatnonzero((positions == [nodes.index(name) for name in names]).all(axis=1))
        if len(repeats):
            raise InputError(f"{table.body.place(repeats[0])} repeats the header; delete it")


def _check_titles(table: Table, ends: Pair, nodes: Sequence[Node]) -> None:
    """A line above the table that starts with a node may be a damaged row, and no title."""
    ids = set(map(str, nodes)) if len(table.titles) else set()
    for k, row in enumerate(table.titles.sample):
        cells = [row[end] for end in ends if end < len(row) and row[end]]
        is_pair = len(cells) == 2 and (
            is_number(cells[0]) if is_number(cells[1]) else cells[1] in ids
        )
        if is_pair or (cells and (cells[0] in ids or (not table.header and cells[0].isdecimal()))):
            raise InputError(
                f"{table.titles.place(k)} ({excerpt(filled(row))}) is neither a title nor a row of "
                "the table below it; correct it, or comment it out with #"
            )


def _check_comments(table: Table, nodes: Sequence[Node]) -> None:
    """A row whose first cell starts with # or % reads as a comment, which must not go unseen."""
    body = table.body
    marked = [(line, text) for line, text in body.comments if re.match(r"[#%][^\s#%]", text)]
    check_no_failed_row(body)
    rows = ((line, text, split_line(text[1:], body.delimiter)) for line, text in marked[:100])
    for line, text, row in rows:
        if len(row) != table.width or len(filled(row)) < 2 or row == table.header:
            continue
        remedy = f"put its first cell in quotes if it is a row, or a space after the {text[0]}"
        if any(str(node).startswith(text[0]) for node in nodes):
            raise InputError(f"line {line} ({text!r:.60}) may be a comment or a row; {remedy}")
        if table.header or line > body.lines[0] or row[1] in map(str, nodes):
            warn(f"line {line} ({text!r:.60}) was skipped as a comment; {remedy}")
            return
