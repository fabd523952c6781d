"""Which columns of an edge table to read."""

from dataclasses import replace

import numpy as np

from netblocks.errors import InputError
from netblocks.network.headings import Pair, named_ends, plain_columns
from netblocks.readers.grid import Grid
from netblocks.readers.layout import Table
from netblocks.readers.numbers import is_number
from netblocks.readers.request import Request
from netblocks.runtime.report import excerpt

_MOST_UNNAMED = 4  # source, target, weight and time


def with_row_names(table: Table) -> Table:
    """R writes no heading above its row names, so that the header is one cell short."""
    body, width = table.body, table.width
    is_wider = table.header and (body.widths == width + 1).all() and body.sample[0][-1]
    if not (is_wider and _counts_rows(body, 0)):
        return table
    has_names = width > 2 or _overlap(body, 1, 2) or _may_be_second_pair(body, 0, 1, 2)
    return replace(table, header=["", *table.header]) if has_names else table


def end_columns(table: Table, request: Request) -> Pair:
    if request.source is None and request.target is None:
        return _by_headings(table, request) if table.header else _by_cells(table.body, request)
    if request.source is None or request.target is None:
        raise InputError("only one of source and target is given; give both")
    source, target = table.column(request.source), table.column(request.target)
    if source == target:
        raise InputError(f"source and target are both {request.source!r}; name two columns")
    return source, target


def _by_headings(table: Table, request: Request) -> Pair:
    named = named_ends(table.header)
    if len(named) == 1:
        return named[0]
    if named:
        choices = " or ".join(f"{table.name(u)} and {table.name(v)}" for u, v in named[:4])
        raise InputError(f"the edges' ends may be in {choices}; choose with source and target")
    plain = plain_columns(table.header, request.weight)
    measures = [column for column in plain if _kind(table.body, column) == "measure"]
    if len(plain) == 2 and (len(measures) != 1 or table.width == 2):
        return plain[0], plain[1]
    texts = [column for column in plain if not _is_numeric(table.body, column)]
    if len(texts) == 2 and _overlap(table.body, *texts):
        return texts[0], texts[1]
    raise InputError(
        f"cannot tell which of the columns {excerpt(table.header, 12)} hold the edges' ends; "
        "name them with source and target, or set format to 'matrix' if it is one"
    )


def _by_cells(body: Grid, request: Request) -> Pair:
    """Without a header the first two columns are the ends, unless the cells speak against it."""
    used = sorted({k for row in body.sample for k, cell in enumerate(row) if cell})
    used = [k for k in used if k < body.widths[0]]
    if len(used) == 2 or (len(used) == 3 and request.weight in ("weight", 3, "3")):
        return used[0], used[1]
    first, second, third = used[:3]
    if _counts_rows(body, first) and not (_is_numeric(body, second) or _is_numeric(body, third)):
        return second, third
    if len(used) > _MOST_UNNAMED or _may_be_second_pair(body, first, second, third):
        raise InputError(
            f"there is no header, and the edges' ends may be in columns {first + 1} and "
            f"{second + 1} or {second + 1} and {third + 1} of {excerpt(body.row(0))}; "
            "give their numbers as source and target, or set format to 'matrix' if it is one"
        )
    return first, second


def _may_be_second_pair(body: Grid, first: int, second: int, third: int) -> bool:
    """Whether the first column could be an index or a time, and the next two the ends."""
    kinds = [_kind(body, column) for column in (first, second, third)]
    if kinds[1] != kinds[2]:
        return False
    if kinds[0] != kinds[1]:
        return True
    later = _overlap(body, second, third)
    is_index = len(body) > 4 and _counts_rows(body, first)
    return later > (0 if is_index else _overlap(body, first, second))


def _kind(body: Grid, column: int) -> str:
    cells = _sampled(body, column)
    if all(cell.isdecimal() for cell in cells):
        return "integer"
    if all(cell[:1].isdecimal() and not cell.isalnum() for cell in cells):
        return "measure"  # a decimal, a date or a time
    return "measure" if _is_numeric(body, column) else "text"


def _sampled(body: Grid, column: int) -> list[str]:
    return [row[column] for row in body.sample if column < len(row) and row[column]]


def _is_numeric(body: Grid, column: int) -> bool:
    return all(map(is_number, _sampled(body, column)))


def _counts_rows(body: Grid, column: int) -> bool:
    values = body.integers(body.cells([column]))
    return values is not None and values[0] in (0, 1) and bool((np.diff(values) == 1).all())


def _overlap(body: Grid, *columns: int) -> float:
    """The share of two columns' distinct cells that are in both, as ids at both ends tend to be."""
    originals = body.originals(body.cells(columns)).reshape(-1, 2)
    first, second = (np.bincount(column, minlength=originals.size) > 0 for column in originals.T)
    return (first & second).sum() / (first | second).sum()
