"""Incidence matrices in tables: the rows are one side of two-mode data, the columns the other."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from netblocks.errors import InputError
from netblocks.network.columns import TICKS, incidence_margin, is_tick
from netblocks.network.edges import EdgeList, Node
from netblocks.network.two_mode import memberships, side_needed
from netblocks.readers.grid import Grid
from netblocks.readers.ids import check_no_failed_row, with_labels
from netblocks.readers.layout import (
    Table,
    check_no_total,
    check_widths,
    filled,
    first_wide_row,
    is_total,
    named_header,
)
from netblocks.readers.matrices import check_entries
from netblocks.readers.numbers import Place, checked_weights, is_number, parse_numbers
from netblocks.readers.request import Request
from netblocks.runtime.arrays import Floats, Ints


def find_incidence(grid: Grid, request: Request) -> tuple[Table, int] | None:
    """The table, if it is an incidence matrix, and its number of columns of row names."""
    is_edges = request.format == "edgelist" or request.source is not None
    if request.format != "matrix" and (is_edges or named_header(grid, request) is not None):
        return None
    table = _table(grid if any(row[0] for row in grid.sample) else grid.without_margin())
    if not len(table.body):
        return None
    if request.format == "matrix":
        has_names = table.header[:1] == [""] or not table.preview.is_numeric(0)
        margin: int | None = int(has_names or _counts_on(table))
    else:
        margin = incidence_margin(table.preview, request.two_mode)
    if margin is not None and request.two_mode is None:
        raise side_needed(
            "the table looks like an incidence matrix",
            "its rows",
            "its columns",
            "; if it lists edges, give format='edgelist'",
        )
    return None if margin is None else (table, margin)


def read_incidence(table: Table, margin: int, request: Request) -> EdgeList:
    """Rows and columns without names are numbered from 0."""
    request.refuse("a matrix", "source", "target", "missing")
    request.notes.append("incidence matrix")
    check_widths(table, may_be_short=not table.body.delimiter)
    body, width = table.body, table.width - margin
    first = body.texts(body.cells([0])) if margin else list(map(str, range(len(body))))
    second = table.header[margin:] or list(map(str, range(width)))
    check_no_total(body)
    check_no_failed_row(body)
    if is_total(second[-1]):
        raise InputError(f"the column {second[-1]!r} looks like one of totals; delete it")
    for names in (first, second):
        name, count = Counter(names).most_common(1)[0]
        if count > 1 or "" in names:
            fault = f"{count} called {name!r}" if count > 1 else "one without a name"
            raise InputError(f"its rows or columns include {fault}; give each its own name")
    cells = body.cells(range(margin, table.width))
    used = np.flatnonzero(body.sizes(cells))
    rows, columns = np.divmod(used, width)

    def place(entry: int) -> str:
        return body.place(rows[entry])

    texts = [TICKS.get(text.lower(), text) for text in body.texts(cells[used])]
    values = parse_numbers(texts, place, "entry", body.delimiter)
    return incidence_edges(first, second, rows, columns, values, place, request)


def incidence_edges(
    first: Sequence[Node],
    second: Sequence[Node],
    rows: Ints,
    columns: Ints,
    values: Floats,
    place: Place,
    request: Request,
) -> EdgeList:
    """The entries that are not zero."""
    if request.two_mode in (None, "both"):
        check_entries(values, place, request)
    kept = checked_weights(values, place) != 0
    weights = None if request.weight is None else values[kept]
    edges = memberships(first, second, rows[kept], columns[kept], weights)
    return with_labels(replace(edges, directed=bool(request.directed)), request.two_mode)


def _counts_on(table: Table) -> bool:
    """Whether the first column has distinct numbers, where the others have only 0 and 1."""
    return bool(table.header) and incidence_margin(table.preview, None) == 1


def _table(grid: Grid) -> Table:
    """The first row that is as wide as the table is its header, unless it holds entries."""
    start, widest = first_wide_row(grid), Counter(grid.widths[:100].tolist()).most_common(1)[0][0]
    tops = [k for k in range(start, len(grid.sample)) if grid.widths[k] >= widest - 1]
    top = tops[0] if tops else start
    first, body = grid.row(top), grid[top + 1 :]
    if len(body) and (body.widths == len(first) + 1).all():  # as R writes it
        return Table(grid[:top], ["", *first], body)
    has_entries = all(is_tick(cell) or is_number(cell) for cell in first[1:])
    is_counting = len(first) > 2 and first == list(map(str, range(len(first))))
    is_header = grid.has_header or is_counting or not (first[0] and has_entries)
    if is_header or len(filled(first)) < 2:
        while len(first) > 1 and not first[-1]:
            first = first[:-1]
        return Table(grid[:top], first, body)
    return Table(grid[:top], [], grid[top:])
