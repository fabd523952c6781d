"""The result of a sweep: one tidy table."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from netblocks.errors import InputError
from netblocks.runtime.extras import require
from netblocks.runtime.progress import report_progress
from netblocks.runtime.report import Report, Reportable, counted, excerpt
from netblocks.runtime.writing import FilePath, cell, checked_suffix, write_csv
from netblocks.studies.sweeps.checkpoint import read_checkpoint
from netblocks.studies.sweeps.layout import Layout
from netblocks.studies.sweeps.points import Answer

_ROWS_SHOWN, _FAILURES_SHOWN = 12, 3
_ROWS_AT_ONCE = 2**16


class Sweep(Reportable):
    """A table with a row for each point and time, and node if asked; ``table["R"]`` is a column.

    `sweep` returns it. Iterating gives the rows as dicts. A point that failed has one row, whose
    values are nan.

    Attributes
    ----------
    columns : tuple of str
        The axes, ``time``, ``node``, the values, ``exact`` and ``error``.
    seed : int or None
        The one that all sampled points share.

    Examples
    --------
    >>> from netblocks import SIR, sweep
    >>> table = sweep([(1, 2)], SIR(1, 1), {"tau": [1, 3]}, method="final_size", infected=[1])
    >>> table.columns, table["final_size"]
    (('tau', 'final_size', 'exact', 'error'), array([1.5 , 1.75]))
    """

    def __init__(self, layout: Layout, answers: Mapping[int, Answer]) -> None:
        self._layout, self._answers = layout, dict(sorted(answers.items()))
        self.seed = layout.seed
        self._values = list(dict.fromkeys(x for a in self._answers.values() for x in a.values))
        self.columns = (*layout.axes, *layout.inner_columns, *self._values, "exact", "error")

    @classmethod
    def load(cls, checkpoint: FilePath) -> Sweep:
        """The points that a checkpoint holds so far. Its sweep may still be running.

        Parameters
        ----------
        checkpoint : path
            The file that `sweep` was given.

        Returns
        -------
        Sweep

        Raises
        ------
        InputError
            If the file cannot be read, is no checkpoint, or is damaged.
        """
        return cls(*read_checkpoint(checkpoint))

    @property
    def failures(self) -> list[dict[str, Any]]:
        """Where each failed point is on the axes, and its ``error``."""
        return [
            self._layout.labels(number) | {"error": answer.error}
            for number, answer in self._answers.items()
            if answer.error
        ]

    def __len__(self) -> int:
        return sum(self._heights)

    def __getitem__(self, column: str) -> Any:
        if column not in self.columns:
            raise InputError(
                f"there is no column {column!r}; choose from {excerpt(self.columns, 20)}"
            )
        answers = self._answers.values()
        if column in self._layout.axes:
            places = self._layout.places(np.array(list(self._answers), np.int64))[column]
            return np.repeat(_array(self._layout.axes[column])[places], self._heights)
        if column in ("exact", "error"):
            kind = bool if column == "exact" else object
            return np.repeat(np.array([getattr(x, column) for x in answers], kind), self._heights)
        return np.concatenate(list(self._pieces(column)) or [np.empty(0)])

    def __iter__(self) -> Iterator[dict[str, Any]]:
        """The rows, as dicts."""
        rows = zip(*(self[column].tolist() for column in self.columns), strict=True)
        return (dict(zip(self.columns, row, strict=True)) for row in rows)

    def to_dataframe(self) -> Any:
        """The same table in pandas.

        Returns
        -------
        pandas.DataFrame

        Raises
        ------
        NetblocksError
            If pandas is not installed.
        """
        pd = require("pandas", "tables")
        return pd.DataFrame({column: self[column] for column in self.columns})

    def save(self, path: FilePath) -> None:
        """Write the table as a ``.csv`` file, whole or not at all.

        Parameters
        ----------
        path : path

        Raises
        ------
        InputError
            If it has another suffix, or cannot be written.
        """
        checked_suffix(path, [".csv"])
        write_csv(path, list(map(cell, self.columns)), self._rows())

    def _rows(self) -> Iterator[tuple[Any, ...]]:
        columns = [self[column] for column in self.columns]
        for first in range(0, len(self), _ROWS_AT_ONCE):
            report_progress("writing the table", first / len(self))
            yield from zip(
                *(_cells(x[first : first + _ROWS_AT_ONCE]) for x in columns), strict=True
            )

    @cached_property
    def _heights(self) -> list[int]:
        return [1 if x.error else self._layout.height(k) for k, x in self._answers.items()]

    def _pieces(self, column: str) -> Iterator[Any]:
        """Each point's part of a column of times, nodes or values."""
        layout = self._layout
        nodes = list(map(_array, layout.nodes or [])) if column == "node" else []
        for (number, answer), height in zip(self._answers.items(), self._heights, strict=True):
            if column in self._values or answer.error:
                yield answer.values.get(column, np.full(height, None if nodes else math.nan))
            elif nodes:
                yield np.resize(nodes[layout.network(number)], height)
            elif layout.times is not None:
                yield np.repeat(layout.times, height // len(layout.times))

    def _report(self) -> Report:
        points, failures = len(self._layout), self.failures
        done = "" if len(self._answers) == points else f"{len(self._answers):,} of "
        title = f"Sweep of {done}{counted(points, 'point')} by {self._layout.method}"
        title += "" if self.seed is None else f" (seed {self.seed})"
        header = self.columns[:-1]
        cells = [list(map(_shown, self[name][:_ROWS_SHOWN].tolist())) for name in header]
        notes = [f"({_ROWS_SHOWN} of {len(self):,} rows shown)"] if len(self) > _ROWS_SHOWN else []
        for *place, (_, error) in (failure.items() for failure in failures[:_FAILURES_SHOWN]):
            where = ", ".join(f"{name} = {_shown(label)}" for name, label in place)
            notes.append(f"Failed at {where}: {error}" if where else f"Failed: {error}")
        if len(failures) > _FAILURES_SHOWN:
            notes.append(f"({_FAILURES_SHOWN} of {len(failures):,} failures shown)")
        return Report(title, header, list(zip(*cells, strict=True)), notes)


def _array(labels: Sequence[Any]) -> Any:
    """Numbers as numbers; anything else stays as it is, tuples too."""
    is_small = all(type(x) is float or (type(x) is int and abs(x) < 2**53) for x in labels)
    return np.array(labels) if is_small else np.fromiter(labels, object, len(labels))


def _cells(column: Any) -> list[Any]:
    if column.dtype != object and not np.isnan(column).any():
        return column.tolist()
    return ["" if _is_absent(x) else cell(x) for x in column.tolist()]


def _is_absent(value: Any) -> bool:
    return value is None or (isinstance(value, float) and math.isnan(value))


def _shown(value: Any) -> str:
    if _is_absent(value):
        return "-"
    return f"{value:.6g}" if isinstance(value, float) else f"{value!s:.40}"
