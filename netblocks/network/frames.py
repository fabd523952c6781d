"""Edge lists from the tables of pandas, Arrow and polars."""

from dataclasses import replace
from typing import Any

import numpy as np

from netblocks.errors import InputError
from netblocks.network.columns import Preview, headed_ends, incidence_margin
from netblocks.network.edges import EdgeList, announce_unnamed
from netblocks.network.headings import is_roster
from netblocks.network.matrices import from_incidence, from_matrix
from netblocks.network.rows import Rows
from netblocks.network.two_mode import side_needed
from netblocks.runtime.extras import require
from netblocks.runtime.report import excerpt

_SAMPLE_ROWS = 100
_RENAME = "call the columns of the ends source and target"


def as_pandas(table: Any) -> Any:
    """An Arrow or polars table, with its integers intact where some are missing."""
    pandas, pyarrow = require("pandas", "tables"), require("pyarrow", "tables")
    table = table.collect() if hasattr(table, "collect") else table
    table = table.to_arrow() if hasattr(table, "to_arrow") else table
    return table.to_pandas(
        types_mapper=lambda kind: (
            pandas.ArrowDtype(kind) if pyarrow.types.is_integer(kind) else None
        )
    )


def from_frame(
    frame: Any, weight: str | None, directed: bool | None, two_mode: str | None
) -> EdgeList:
    """An edge table, an adjacency matrix with the same labels both ways, or an incidence matrix."""
    import pandas as pd

    frame = _with_row_names(frame)
    names = frame.columns.tolist()
    is_square = len(frame) == len(names) == len(set(names)) and set(frame.index) == set(names)
    if is_square and isinstance(frame.columns, pd.RangeIndex) and len(names) in (2, 3):
        raise InputError(
            "a square table without names may be a matrix or a list of edges; "
            "give table.to_numpy(), or call its columns source and target"
        )
    is_crosstab = is_roster(str(frame.index.name), str(frame.columns.name))
    if is_square and two_mode is None and not is_crosstab:
        announce_unnamed(weight)
        return replace(from_matrix(_entries(frame.loc[names])), nodes=names).oriented(directed)
    if (matrix := frame if is_square else _incidence(frame, two_mode)) is None:
        return _from_edge_table(frame, weight, bool(directed), two_mode)
    if two_mode is None:
        cause = "the table looks like an incidence matrix"
        raise side_needed(cause, "its rows", "its columns", f"; if it lists edges, {_RENAME}")
    if matrix.index.has_duplicates or matrix.columns.has_duplicates:
        raise InputError("the matrix repeats the name of a row or a column; make them distinct")
    labels = matrix.index.tolist(), matrix.columns.tolist()
    return replace(from_incidence(_entries(matrix), labels), directed=bool(directed))


def _with_row_names(frame: Any) -> Any:
    """An adjacency matrix that has its rows' names in a column, as Arrow's must, is given them."""
    names = frame.columns.tolist()
    is_matrix = len(frame) == len(names) - 1 > 1 and all(x.kind in "biuf" for x in frame.dtypes[1:])
    if is_matrix and isinstance(names[0], str) and set(frame.iloc[:, 0]) == set(names[1:]):
        return frame.set_index(names[0])
    return frame


def _incidence(frame: Any, two_mode: str | None) -> Any:
    """The entries under the names of their rows, if the table looks like an incidence matrix."""
    table = _preview(frame)
    if frame.columns.tolist() == [0, 1]:
        table = replace(table, header=[])
    if table.header and (frame.index.dtype.kind not in "iu" or (two_mode and frame.index.name)):
        rows = [[str(name), *row] for name, row in zip(frame.index, table.rows, strict=False)]
        if incidence_margin(replace(table, header=["", *table.header], rows=rows), two_mode):
            return frame
    margin = incidence_margin(table, two_mode)
    if margin is None:
        return None
    return frame.set_index(frame.columns[0]) if margin else frame


def _entries(frame: Any) -> Any:
    """The cells as numbers, if their columns are numeric. A nullable column's gaps are zero."""
    if not all(kind.kind in "biuf" for kind in frame.dtypes):
        return frame.to_numpy()
    is_nullable = not all(isinstance(kind, np.dtype) for kind in frame.dtypes)
    return (
        frame.astype("Float64").to_numpy(float, na_value=0)
        if is_nullable
        else frame.to_numpy(float)
    )


def _from_edge_table(
    frame: Any, weight: str | None, directed: bool, two_mode: str | None
) -> EdgeList:
    table, names = _preview(frame), frame.columns.tolist()
    if weight is not None and weight not in names:
        raise InputError(f"there is no column {weight!r}; choose from {excerpt(names, 12)}")
    remedy = "call them source and target, or give them to Network.from_edges"
    source, target = headed_ends(table, str(weight), two_mode, remedy)
    rows = _rows(frame.iloc[:, source], frame.iloc[:, target])
    rows = replace(rows, names=(table.header[source], table.header[target]))
    rows = rows.with_unknowns(None, two_mode, "give the rows that are edges to Network.from_edges")
    if rows.ids and rows.ids[-1] is _EMPTY:
        row = frame.index.tolist()[(rows.ends == len(rows.ids) - 1).argmax() // 2]
        raise InputError(f"row {row!r} lacks a source or a target; complete it or drop it")
    if two_mode is None:
        rows.check_one_mode(f"; if they are of one kind, {_RENAME}")
    weights = None if weight is None else frame[weight].to_numpy()[rows.complete]
    return rows.edge_list(directed, weights, two_mode)


class _Empty(str):
    """The id of a cell without a value, which is told from "" by its identity."""


_EMPTY = _Empty()


def _rows(sources: Any, targets: Any) -> Rows:
    import pandas as pd

    columns = [_ids(sources), _ids(targets)]
    if columns[0].dtype != columns[1].dtype:  # or integers would become floats
        columns = [column.astype(object) for column in columns]
    positions, ids = pd.factorize(np.column_stack(columns).ravel())
    if positions.min(initial=0) >= 0:
        return Rows(ids.tolist(), positions.reshape(-1, 2))
    return Rows(
        [*ids.tolist(), _EMPTY], np.where(positions < 0, len(ids), positions).reshape(-1, 2)
    )


def _ids(column: Any) -> Any:
    """The cells as an array. Integers stay so, though pandas makes floats of them beside a gap."""
    if column.dtype.kind == "f" and column.hasnans and (column.dropna() % 1 == 0).all():
        column = column.astype("Int64")
    is_plain = column.dtype.kind in "biuf" and not column.hasnans
    return column.to_numpy() if is_plain else column.astype(object).to_numpy()


def _preview(frame: Any) -> Preview:
    def overlap(*columns: int) -> float:
        first, second = (set(frame.iloc[:, column].dropna().unique()) for column in columns)
        return len(first & second) / max(len(first | second), 1)

    head = frame.head(_SAMPLE_ROWS).astype(object)
    cells = head.where(head.notna(), "").to_numpy().tolist()
    rows = [[str(cell).removesuffix(".0") for cell in row] for row in cells]
    return Preview(list(map(str, frame.columns)), rows, overlap)
