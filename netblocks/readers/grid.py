"""The cells of a table, from text or from a sheet, held so that a million rows are cheap."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ParamSpec, TypeVar

import numpy as np

from netblocks.readers import scanning
from netblocks.readers.numbers import plain_numbers
from netblocks.runtime.arrays import Floats, Ints, pointers
from netblocks.runtime.kernels import Kernel

P = ParamSpec("P")
R = TypeVar("R")
Row = list[str]

_SAMPLE_ROWS = 100
_BYTES_PER_STEP = 50  # text of up to a megabyte is scanned before numba has been imported


def suited(kernel: Kernel[P, R], size: int) -> Callable[P, R]:
    return kernel.suited_to(size / _BYTES_PER_STEP)


@dataclass(frozen=True)
class Grid:
    """Rows of trimmed cells, laid out as in `scanning`. The last cell is a spare, empty one."""

    data: bytearray
    starts: Ints
    firsts: Ints
    widths: Ints
    lines: Ints
    delimiter: str = ""
    comments: Sequence[tuple[int, str]] = ()
    has_header: bool = False
    """Whether the format says that the first row is a header."""

    @classmethod
    def from_rows(cls, rows: Iterable[tuple[int, Row]]) -> "Grid":
        """A grid of rows that are split already, each with its line."""
        listed = list(rows)
        cells = [cell.encode() + b"\0" for _, row in listed for cell in row] + [b"\0"]
        widths = np.array([len(row) for _, row in listed], np.int64)
        lines = np.array([line for line, _ in listed], np.int64)
        starts = pointers([len(cell) for cell in cells])
        return cls(bytearray().join(cells), starts, pointers(widths)[:-1], widths, lines)

    def __len__(self) -> int:
        return len(self.lines)

    def __getitem__(self, rows: slice | Ints) -> "Grid":
        return replace(
            self, firsts=self.firsts[rows], widths=self.widths[rows], lines=self.lines[rows]
        )

    def without_margin(self) -> "Grid":
        """The table without the empty columns to its left."""
        margin = 0
        while len(self) and self.widths.min() > margin + 1:
            if self.sizes(self.cells([margin])).any():
                break
            margin += 1
        return replace(self, firsts=self.firsts + margin, widths=self.widths - margin)

    def place(self, row: int) -> str:
        return f"{'line' if self.delimiter else 'row'} {self.lines[row]}"

    def row(self, row: int) -> Row:
        begin, end = self.starts[[self.firsts[row], self.firsts[row] + self.widths[row]]]
        return [cell.strip() for cell in self.data[begin : end - 1].decode().split("\0")]

    @cached_property
    def sample(self) -> list[Row]:
        """The first rows."""
        return [self.row(row) for row in range(min(len(self), _SAMPLE_ROWS))]

    def cells(self, columns: Sequence[int]) -> Ints:
        """The cells of some columns, row by row. A row that is too short gives empty ones."""
        cells = np.empty((len(self), len(columns)), np.int64)
        for k, column in enumerate(columns):  # broadcasting along so short an axis is slow
            np.add(self.firsts, column, out=cells[:, k])
        if len(self) and max(columns) >= self.widths.min():
            cells[np.array(columns) >= self.widths[:, None]] = len(self.starts) - 2
        return cells.ravel()

    def sizes(self, cells: Ints) -> Ints:
        return self.starts[cells + 1] - self.starts[cells] - 1

    def texts(self, cells: Ints) -> list[str]:
        joined = bytearray(int(self.sizes(cells).sum()) + len(cells))
        self._run(scanning.gather, cells, joined)
        return joined.decode().split("\0")[:-1]

    def integers(self, cells: Ints) -> Ints | None:
        """The cells' values, if all are plainly written integers."""
        values = np.empty(len(cells), np.int64)
        return values if self._run(scanning.parse_integers, cells, values) else None

    def decimals(self, cells: Ints) -> Floats | None:
        """The cells' values, if all are plainly written numbers."""
        values = np.empty(len(cells))
        self._run(scanning.parse_decimals, cells, values)
        others = np.flatnonzero(values < 0)
        if (parsed := plain_numbers(self.texts(cells[others]))) is None:
            return None
        values[others] = parsed
        return values

    def originals(self, cells: Ints) -> Ints:
        """For each of the cells, the position of the first one with the same text."""
        slots = np.empty(len(cells), np.int64)
        table = np.full(1 << (3 * len(cells) // 2).bit_length(), -1, np.int32)
        self._run(scanning.hash_cells, cells, slots)
        slots &= len(table) - 1
        self._run(scanning.find_originals, cells, slots, table)
        return slots

    def overlap(self, *columns: int) -> float:
        """The share of two columns' distinct cells that are in both. Empty cells do not count."""
        cells = self.cells(columns)
        originals, is_filled = self.originals(cells), self.sizes(cells) > 0
        first, second = (np.bincount(originals[k::2], minlength=len(cells)) > 0 for k in (0, 1))
        return (first & second & is_filled).sum() / max(((first | second) & is_filled).sum(), 1)

    def _run(self, kernel: Kernel[..., R], *arrays: Any) -> R:
        return suited(kernel, len(self.data))(self.data, self.starts, *arrays)
