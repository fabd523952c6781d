"""From delimited text to a `Grid`."""

import re
from dataclasses import replace
from itertools import islice

import numpy as np

from netblocks.errors import InputError
from netblocks.readers.grid import Grid, Row, suited
from netblocks.readers.limits import MOST_COLUMNS
from netblocks.readers.scanning import split_rows

# In order of preference: semicolons go with decimal commas, but commas with semicolons seldom.
DELIMITERS = {"\t": "tab", ";": "semicolon", ",": "comma", "|": "bar", " ": "space"}


def split_text(text: str, delimiter: str | None = None) -> Grid:
    """Split at the delimiter, or else at whichever one fits the text."""
    grid, broken = _split(text, delimiter or _delimiter(text))
    if broken:
        raise InputError(
            f"line {broken} has a quote that is not closed at the end of its cell; "
            "close it, and double any quote inside the cell"
        )
    if grid.widths.max(initial=0) > MOST_COLUMNS:
        raise InputError(
            f"{grid.place(int(grid.widths.argmax()))} has more than {MOST_COLUMNS:,} cells; "
            "give one edge a line"
        )
    return grid


def split_line(line: str, delimiter: str) -> Row:
    """The cells of one line; none if it cannot be split."""
    grid, _ = _split(line, delimiter)
    return grid.row(0) if len(grid) else []


def _split(text: str, delimiter: str) -> tuple[Grid, int]:
    raw = (text if text.endswith("\n") else text + "\n").encode(errors="replace")
    codes = np.frombuffer(raw, np.uint8)
    most_rows = np.count_nonzero(codes == ord("\n"))
    breaks = " \t" if delimiter == " " else delimiter
    most_cells = most_rows + sum(np.count_nonzero(codes == ord(mark)) for mark in breaks)
    data, starts = bytearray(len(raw) + 1), np.empty(most_cells + 2, np.int64)
    firsts, lines = np.empty((2, most_rows + 1), np.int64)
    rows, broken = suited(split_rows, len(raw))(raw, ord(delimiter), data, starts, firsts, lines)
    spare = firsts[rows]
    data[starts[spare]], starts[spare + 1] = 0, starts[spare] + 1
    widths = np.diff(firsts[: rows + 1])
    grid = Grid(data, starts[: spare + 2], firsts[:rows], widths, lines[:rows], delimiter)
    return _without_comments(grid), broken


def _without_comments(grid: Grid) -> Grid:
    notes = grid[np.flatnonzero(grid.lines < 0)]
    if not len(notes):
        return grid
    comments = list(zip((-notes.lines).tolist(), notes.texts(notes.firsts), strict=True))
    return replace(grid[np.flatnonzero(grid.lines > 0)], comments=comments)


def _delimiter(text: str) -> str:
    """The one that splits the most of the first rows. Spaces are a last resort: names have them."""
    lines = re.finditer(r"(?m)^(?![,; \t]*+$)[ \t]*+[^#%\n].{0,2000}", text)
    head = [line[0] for line in islice(lines, 30)]
    counts = {mark: sum(_splits(line, mark) for line in head) for mark in DELIMITERS}
    spaced = counts.pop(" ")
    best = max(counts, key=counts.__getitem__)
    numbers = sum(bool(re.match(r"\s*\d+\s+\d+\s*$", line)) for line in head)
    return " " if spaced > 3 * counts[best] or numbers > counts[best] else best


def _splits(line: str, delimiter: str) -> bool:
    """Whether the delimiter makes a row of the line, and leaves no sign of being the wrong one."""
    unquoted = re.sub(r'"[^"]*"', "x", line)
    cells = unquoted.split(None if delimiter == " " else delimiter)
    cells = [cell.strip() for cell in cells if cell.strip()]
    if delimiter == " " or len(cells) < 2:
        return len(cells) > 1
    has_numbers = len(cells) == 2 and re.fullmatch(r"\S+ +\S+ +\d+|\d+ +\d+", cells[0])
    is_cut_short = has_numbers and re.fullmatch(r"[\d.]+", cells[1])  # as in "1 2 0,5"
    return not (is_cut_short or " {" in cells[0] or cells[0].endswith((",", ";")))
