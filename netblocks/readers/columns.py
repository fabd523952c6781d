"""Which columns of an edge table to read."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from netblocks.errors import InputError
from netblocks.network.columns import Preview, headed_ends
from netblocks.network.headings import Pair
from netblocks.readers.grid import Grid
from netblocks.readers.layout import Table
from netblocks.readers.request import TIMES, Request
from netblocks.readers.times import fixed_duration
from netblocks.runtime.report import excerpt

_MOST_UNNAMED = 4  # source, target, weight and time
_BY_NAME = "name them with source and target, or set format to 'matrix' if it is one"


def with_row_names(table: Table) -> Table:
    """R writes no heading above its row names, so that the header is one cell short."""
    body, width = table.body, table.width
    is_wider = table.header and (body.widths == width + 1).all() and body.sample[0][-1]
    if not (is_wider and _counts_rows(body, 0)):
        return table
    has_names = width > 2 or body.overlap(1, 2) or _may_be_second_pair(table, 0, 1, 2)
    return replace(table, header=["", *table.header]) if has_names else table


def spell_columns(table: Table, request: Request) -> dict[str, int]:
    """The columns of whichever of start, end and duration are in the table."""
    names = {name: x for name in TIMES if (x := getattr(request, name)) is not None}
    if "duration" in names:  # a number is a length, so a column's is written as "column 4"
        names["duration"] = str(request.duration).removeprefix("column ")
        if fixed_duration(request) is not None:
            del names["duration"]
    columns = {name: table.column(column) for name, column in names.items()}
    if len(set(columns.values())) < len(columns):
        raise InputError(f"{' and '.join(columns)} are one column; name two")
    return columns


def end_columns(table: Table, request: Request, times: Collection[int]) -> Pair:
    """``times`` are the columns that are known to hold no ids."""
    if request.source is None and request.target is None:
        if not table.header:
            return _beside(table, request, times) if times else _by_cells(table, request)
        header = ["" if k in times else heading for k, heading in enumerate(table.header)]
        preview = replace(table.preview, header=header)
        return headed_ends(preview, request.weight, request.two_mode, _BY_NAME)
    if request.source is None or request.target is None:
        raise InputError("only one of source and target is given; give both")
    source, target = table.column(request.source), table.column(request.target)
    if source == target:
        raise InputError(f"source and target are both {request.source!r}; name two columns")
    if source in times or target in times:
        raise InputError("a column is given for both ids and times; name one for each")
    return source, target


def _beside(table: Table, request: Request, times: Collection[int]) -> Pair:
    """Without a header, the ends are the first two columns that hold neither times nor weights."""
    taken = {*times, int(str(request.weight)) - 1} if str(request.weight).isdecimal() else times
    left = [column for column in range(table.width) if column not in taken]
    if len(left) < 2:
        raise InputError(
            f"the times leave no two columns of {excerpt(table.body.row(0))} for the ids; "
            "if every contact lasts as long, give that number as duration"
        )
    return left[0], left[1]


def _by_cells(table: Table, request: Request) -> Pair:
    """Without a header the first two columns are the ends, unless the cells speak against it."""
    body, cells = table.body, table.preview
    used = sorted({k for row in body.sample for k, cell in enumerate(row) if cell})
    used = [k for k in used if k < body.widths[0]]
    first, second, *others = used
    if others and _counts_rows(body, first) and not any(map(cells.is_numeric, used[1:3])):
        return second, others[0]
    is_weighted = len(used) == 3 and request.weight in ("weight", 3, "3")
    rival = None if is_weighted or not others else _rival(table, used)
    if rival:
        raise InputError(
            f"there is no header, and the edges' ends may be in columns {first + 1} and "
            f"{second + 1} or {rival[0] + 1} and {rival[1] + 1} of {excerpt(body.row(0))}; "
            "give their numbers as source and target, or set format to 'matrix' if it is one"
        )
    if not request.two_mode and (odd := cells.unlike_ids(first, second)) is not None:
        raise InputError(
            f"there is no header, and column {odd + 1} of {excerpt(body.row(0))} looks like times "
            "or weights; give the numbers of the ends' columns as source and target"
        )
    return first, second


def _rival(table: Table, used: list[int]) -> Pair | None:
    """Other columns than the first two that may be the ends."""
    cells, (first, second, third) = table.preview, used[:3]
    if len(used) > _MOST_UNNAMED or _may_be_second_pair(table, first, second, third):
        return second, third
    if _may_be_outer_pair(cells, first, second, third):
        return first, third
    if len(used) == 4 and _may_be_last_pair(cells, *used):
        return third, used[3]
    return None


def _may_be_second_pair(table: Table, first: int, second: int, third: int) -> bool:
    """Whether the first column could be an index or a time, and the next two the ends."""
    body = table.body
    kinds = [table.preview.kind(column) for column in (first, second, third)]
    if kinds[1] != kinds[2]:
        return False
    if kinds[0] != kinds[1]:
        return True
    if len(body) > 1 and len(set(table.preview.cells(third))) == 1 and body.overlap(first, second):
        return False  # every weight is 1
    later = body.overlap(second, third)
    is_index = len(body) > 4 and _counts_rows(body, first)
    return later > (0 if is_index else body.overlap(first, second))


def _may_be_outer_pair(cells: Preview, first: int, second: int, third: int) -> bool:
    """Whether the second column could be a weight, a time or a relation between two ends."""
    is_apart = cells.kind(first) == "text" or cells.kind(first) != cells.kind(second)
    if not (is_apart and cells.may_be_ends(first, third)):
        return False
    return cells.overlap(first, third) > cells.overlap(first, second) == 0


def _may_be_last_pair(cells: Preview, first: int, second: int, *ends: int) -> bool:
    """Whether the first two columns could be a start and an end in time."""
    if cells.has_times(first) and cells.has_times(second):
        return True
    if not (cells.may_be_spells(first, second) and cells.may_be_ends(*ends)):
        return False
    usual = cells.overlap(first, second)
    if not usual and cells.has_fractions(first) and not cells.has_fractions(ends[0]):
        return True
    return not (usual and cells.may_be_spells(*ends)) and cells.overlap(*ends) > usual


def _counts_rows(body: Grid, column: int) -> bool:
    values = body.integers(body.cells([column]))
    return values is not None and values[0] in (0, 1) and bool((np.diff(values) == 1).all())
