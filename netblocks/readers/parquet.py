"""From a Parquet file to a `Grid`, by way of the text that pyarrow writes for it."""

import io
from dataclasses import replace
from typing import Any

from netblocks.readers.content import damaged
from netblocks.readers.delimited import split_text
from netblocks.readers.grid import Grid
from netblocks.readers.limits import check_unpacked
from netblocks.readers.request import Request
from netblocks.runtime.extras import require

_BYTES_PER_CELL = 2  # the least that its text could take


def read_parquet(content: bytes, request: Request) -> Grid:
    """Columns of lists, structures or raw bytes are left out."""
    arrow, parquet, csv = (require(f"pyarrow{x}", "tables") for x in ("", ".parquet", ".csv"))
    request.notes.append("parquet")
    with damaged("Parquet"):
        file = parquet.ParquetFile(io.BytesIO(content))
        _check_declared(file.metadata, len(content))
        names = _names(file.schema_arrow, arrow.types)
        # Texts stay in their dictionaries until it is known how large they would grow.
        table = parquet.ParquetFile(io.BytesIO(content), read_dictionary=names).read(names)
        check_unpacked(sum(_text_bytes(column, arrow) for column in table.columns), len(content))
        headings = ["" if name.startswith("__index_level_") else name for name in names]
        columns = [_printable(table[name], arrow) for name in names]
        text = io.BytesIO()
        csv.write_csv(arrow.table(columns, headings), text)
    grid = split_text(text.getvalue().decode().replace("\0", "").replace("\r", " "), ",")
    return replace(grid, lines=grid.lines - 1, delimiter="", has_header=True)


def _check_declared(metadata: Any, packed: int) -> None:
    groups = map(metadata.row_group, range(metadata.num_row_groups))
    check_unpacked(sum(group.total_byte_size for group in groups), packed)
    check_unpacked(metadata.num_rows * metadata.num_columns * _BYTES_PER_CELL, packed)


def _names(schema: Any, types: Any) -> list[str]:
    """The columns that have a text, and first those that pandas kept as its index."""
    index = (schema.pandas_metadata or {}).get("index_columns", [])
    unfit = types.is_nested, types.is_binary, types.is_large_binary, types.is_fixed_size_binary
    names = [column.name for column in schema if not any(test(column.type) for test in unfit)]
    return sorted(names, key=lambda name: name not in index)


def _text_bytes(column: Any, arrow: Any) -> int:
    compute = require("pyarrow.compute", "tables")
    if not arrow.types.is_dictionary(column.type):
        return column.nbytes
    sizes = (
        compute.binary_length(chunk.dictionary.cast(arrow.large_string())).take(chunk.indices)
        for chunk in column.chunks
    )
    return sum(compute.sum(size).as_py() or 0 for size in sizes)


def _printable(column: Any, arrow: Any) -> Any:
    """A duration keeps its unit, so that its ticks cannot pass for a weight."""
    compute = require("pyarrow.compute", "tables")
    if arrow.types.is_duration(column.type):
        ticks = column.cast(arrow.int64()).cast(arrow.string())
        return compute.binary_join_element_wise(ticks, column.type.unit, " ")
    if arrow.types.is_floating(column.type):  # or a long id would be written as 1e+10
        is_whole = compute.all(compute.equal(compute.floor(column), column)).as_py()
        if is_whole and compute.max(compute.abs(column)).as_py() < 2**53:
            return column.cast(arrow.int64())
    return column
