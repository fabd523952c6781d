"""Matrix Market files. scipy's reader allocates whatever sizes a file declares."""

from typing import Any

import numpy as np

from netblocks.errors import InputError
from netblocks.network.edges import EdgeList
from netblocks.network.two_mode import side_needed
from netblocks.readers.delimited import split_text
from netblocks.readers.grid import Grid
from netblocks.readers.incidence import incidence_edges
from netblocks.readers.layout import filled
from netblocks.readers.limits import declared_nodes
from netblocks.readers.matrices import matrix_edges
from netblocks.readers.numbers import parse_numbers
from netblocks.readers.request import Request
from netblocks.runtime.arrays import Ints
from netblocks.runtime.report import counted, excerpt


def read_matrix_market(text: str, request: Request) -> EdgeList:
    """Nodes are numbered from 1, as in the file."""
    banner = text.lstrip().partition("\n")[0].lower().split()
    grid = split_text(text, " ")
    if "complex" in banner or not len(grid) or len(filled(grid.row(0)[:2])) < 2:
        raise InputError("expected a real matrix, with its rows, columns and entries on one line")
    shape, body = grid.row(0), grid[1:]
    size, width = (declared_nodes(count, grid.lines[0]) for count in shape[:2])
    if size != width and request.two_mode is None:
        cause = f"{grid.place(0)} gives a matrix of {size} × {width}, which is not square"
        raise side_needed(cause, "its rows", "its columns")
    is_half = bool({"symmetric", "hermitian", "skew-symmetric"} & set(banner))
    if is_half and size != width:
        raise InputError(f"a matrix of {size} × {width} cannot be symmetric; call it general")
    if "array" in banner:
        skew = int("skew-symmetric" in banner)
        _check_entries(body, str(size * (size + 1 - 2 * skew) // 2 if is_half else size * width), 1)
        heads, tails = (
            np.triu_indices(size, skew) if is_half else np.divmod(np.arange(size * width), size)
        )
    else:
        _check_entries(body, "".join(shape[2:]), 2 if "pattern" in banner else 3)
        tails, heads = _indices(body, 0, size), _indices(body, 1, width)
    values: Any = np.ones(len(body), bool)  # so that a repeated entry is still 1
    if "pattern" not in banner:
        cells = body.texts(body.cells([0 if "array" in banner else 2]))
        values = parse_numbers(cells, body.place, "entry")
    nodes = range(1, size + 1), range(1, width + 1)
    if request.two_mode is None:
        return matrix_edges(nodes[0], tails, heads, values, is_half, body.place, request)
    if is_half:
        raise InputError("a symmetric matrix has one kind of node; leave two_mode out")
    return incidence_edges(*nodes, tails, heads, values, body.place, request)


def _check_entries(body: Grid, declared: str, width: int) -> None:
    if declared != str(len(body)):
        raise InputError(
            f"it declares {declared or 'no'} entries but has {len(body)}; is it cut short?"
        )
    if len(bad := np.flatnonzero(body.widths != width)):
        raise InputError(
            f"{body.place(bad[0])} is {excerpt(body.row(bad[0]))}; give {counted(width, 'number')}"
        )


def _indices(body: Grid, column: int, size: int) -> Ints:
    cells = body.cells([column])
    values = body.integers(cells)
    if values is None:
        values = np.array(
            [int(x) if x.isdecimal() and len(x) < 19 else 0 for x in body.texts(cells)]
        )
    if len(bad := np.flatnonzero((values < 1) | (values > size))):
        raise InputError(
            f"{body.place(bad[0])} has the index {body.row(bad[0])[column]!r}; "
            f"give one from 1 to {size}"
        )
    return values - 1
