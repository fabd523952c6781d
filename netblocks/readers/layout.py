"""Where a table's titles and header end and its rows begin."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from netblocks.errors import InputError, warn
from netblocks.network import headings
from netblocks.network.columns import Preview
from netblocks.network.headings import certain_ends, named_ends, words
from netblocks.readers.delimited import split_line
from netblocks.readers.grid import Grid, Row
from netblocks.readers.numbers import is_number
from netblocks.readers.request import Request
from netblocks.runtime.report import counted, excerpt

_MOST_TITLES = 30
_HEADING_WORDS = re.compile(
    "ids?|name|node|vertex|person|individual|participant|patient|case|contact|partner|actor|"
    "animal|host|farm|site|user|friend|neighbou?r|column|weight"
)


@dataclass(frozen=True)
class Table:
    titles: Grid
    header: Row
    """Empty if there is none."""
    body: Grid

    @property
    def width(self) -> int:
        return len(self.header) or int(self.body.widths[0])

    @property
    def preview(self) -> Preview:
        return Preview(self.header, self.body.sample, self.body.overlap)

    def name(self, column: int) -> str:
        return repr(self.header[column]) if any(self.header[column:][:1]) else str(column + 1)

    def column(self, name: str | int) -> int:
        """The column with this heading, in any case, or else with this number from 1."""
        exact = [k for k, heading in enumerate(self.header) if heading == name]
        folded = name.casefold() if isinstance(name, str) else None
        found = exact or [k for k, text in enumerate(self.header) if text.casefold() == folded]
        if len(found) > 1:
            numbers = excerpt([k + 1 for k in found])
            raise InputError(f"the columns {numbers} are all called {name!r}; give one's number")
        if found:
            return found[0]
        if str(name).isdecimal() and 1 <= int(name) <= self.width:
            return int(name) - 1
        names = f"one of {excerpt(self.header, 12)} or " if self.header else ""
        raise InputError(
            f"there is no column {name!r}; give {names}a number from 1 to {self.width}"
        )


def filled(row: Row) -> Row:
    return [cell for cell in row if cell]


def first_wide_row(grid: Grid) -> int:
    """The first row that could be more than a title, which has one cell."""
    for k, row in enumerate(grid.sample):
        if len(filled(row)) > 1:
            return k
    if not len(grid):
        raise InputError("it is empty; give one edge a line, as source and target")
    raise InputError(
        f"{grid.place(0)} has only {filled(grid.row(0))[:1]!r:.80}, and no line has two cells; "
        "separate them by commas, semicolons, tabs or spaces"
    )


def find_table(grid: Grid, request: Request) -> Table:
    """Split the rows of an edge table into titles, header and body."""
    start = first_wide_row(grid)
    named = 0 if grid.has_header else named_header(grid, request)
    if named is not None:
        return Table(grid[:named], grid.row(named), grid[named + 1 :])
    start = _past_wordy_titles(grid.sample, start)
    if header := commented_header(grid, start, lambda row: names_ends(row, request, named_ends)):
        return Table(grid[:start], header, grid[start:])
    if _is_header(grid[start:]):
        return Table(grid[:start], grid.row(start), grid[start + 1 :])
    return Table(grid[:start], [], grid[start:])


def named_header(grid: Grid, request: Request) -> int | None:
    """The first row that has the headings asked for, or such headings as from and to."""
    rows = grid.sample
    for k, row in enumerate(rows[:_MOST_TITLES]):
        # Split at its spaces, a title such as "trips from farm to farm" has those words too.
        fits = grid.delimiter != " " or all(0 <= len(x) - len(row) <= 1 for x in rows[k + 1 :][:1])
        if (fits or len(row) <= 3) and len(filled(row)) > 1 and names_ends(row, request):
            return k
    return None


def commented_header(grid: Grid, start: int, is_header: Callable[[Row], bool]) -> Row:
    """The header in a comment above the first row, where numpy and SNAP put it."""
    above = [text for line, text in grid.comments if line < grid.lines[start]]
    for text in reversed(above[-3:]):
        row = split_line(text.lstrip("#% "), grid.delimiter)
        if len(row) == grid.widths[start] - 1 and text[1:2] in " \t":
            row = ["", *row]  # the mark itself heads a column of row numbers
        if len(row) == grid.widths[start] and is_header(row):
            return row
    return []


def names_ends(
    row: Row, request: Request, ends: Callable[[Row], Sequence[object]] = certain_ends
) -> bool:
    asked = request.headings
    is_line_list = any(headings.names_infector(row[k]) for k, _ in headings.line_list_ends(row))
    return bool(ends(row) or is_line_list or (asked and asked <= {cell.casefold() for cell in row}))


def _past_wordy_titles(rows: list[Row], start: int) -> int:
    """Skip titles that the delimiter has split: rows of words, unlike the table in width."""
    width, _ = Counter(len(row) for row in reversed(rows[start:])).most_common(1)[0]
    first = next(k for k in range(start, len(rows)) if len(rows[k]) == width)
    is_numeric = all(is_number(cell) for row in rows[first + 1 :] for cell in row[:2])
    has_header = bool(named_ends(rows[first]) or headings.roster_ends(rows[first]))
    above = rows[start:first]
    if (
        not above
        or len(filled(rows[first])) < 2
        or named_ends(above[-1])
        or any(is_number(row[0]) for row in above)
    ):
        return start
    return first if has_header or (is_numeric and len(rows) > first + 1) else start


def _is_header(grid: Grid) -> bool:
    """Whether the first row is a header, although its names are none of the usual ones."""
    first, *below = grid.sample
    if not below:
        return len(first) > 2 and bool(named_ends(first)) and not any(map(is_number, first))
    if not first[0] and all(row[0] for row in below):
        return True  # above a row index
    if any(is_number(cell) or re.fullmatch(r"\d[-\d/.:T ]+", cell) for cell in first):  # or a date
        return False
    columns = [filled([row[k] for row in below if k < len(row)]) for k in range(len(first))]
    pairs = [(name, cells) for name, cells in zip(first, columns, strict=True) if name and cells]
    recurs = [_recurs(name, grid) for name in filled(first)[:2]]
    if all(recurs):
        return False
    if any(all(map(is_number, cells)) for _, cells in pairs[2 * any(recurs) :]):
        return True
    if any(recurs) or all(_has_serial(name, cells) for name, cells in pairs[:2]):
        return False
    if named_ends(first) or headings.roster_ends(first):
        return True
    if any(_is_heading(name, cells) for name, cells in pairs):
        return True
    warn(
        f"{grid.place(0)} ({excerpt(first)}) was read as an edge, but may be a header; if it is, "
        "name its columns with source and target, and if not, put the header source, target above"
    )
    return False


def _recurs(name: str, grid: Grid) -> bool:
    """Whether a cell of the first row is also a cell further down."""
    return grid.data.find(b"\0%b\0" % name.encode(), grid.starts[grid.firsts[1]] - 1) >= 0


def _has_serial(name: str, cells: Row) -> bool:
    """Whether the name is one of a series with the cells, as P7 is with P12."""
    series = {re.sub(r"\d+", "0", cell) for cell in cells}
    return bool(re.search(r"\d", name)) and re.sub(r"\d+", "0", name) in series


def _is_heading(name: str, cells: Row) -> bool:
    """Whether the name is a word for a kind of node or lacks a serial number, unlike the cells."""
    if len(cells) > 2 and not re.search(r"\d", name) and all(re.search(r"\d", x) for x in cells):
        return True
    return any(map(_HEADING_WORDS.fullmatch, set(words(name)).difference(*map(words, cells))))


def check_no_total(body: Grid) -> None:
    """A last row of totals must not become a node."""
    if len(body) > 1 and is_total(next(iter(filled(body.row(len(body) - 1))), "")):
        raise InputError(f"{body.place(len(body) - 1)} looks like a row of totals; delete it")


def is_total(name: str) -> bool:
    return name.casefold().rstrip(":") in ("total", "totals", "grand total", "sum")


def check_widths(table: Table, may_be_short: bool) -> None:
    """A row with cells to spare, or too few of them, may have its values in the wrong columns."""
    body, width = table.body, table.width
    ends = body.firsts + body.widths
    long = np.flatnonzero(body.widths > width)
    surplus = body.starts[ends[long]] - body.starts[body.firsts[long] + width]
    bad = long[surplus > body.widths[long] - width]  # more than the zero bytes of empty cells
    if not (may_be_short or (table.header and body.delimiter != " ")):
        needed = max(k for k, cell in enumerate(table.header or body.row(0)) if cell) + 1
        bad = np.union1d(bad, np.flatnonzero(body.widths < needed))
    if len(bad):
        row = body.row(bad[0])
        raise InputError(
            f"{body.place(bad[0])} has {counted(len(row), 'cell')} where the "
            f"{'header' if table.header else 'first row'} has {width}: {excerpt(row)}; "
            "give every row the same columns, with quotes around cells that hold the delimiter"
            + ("" if table.header else ", or give format='adjlist' if rows list neighbours")
        )
