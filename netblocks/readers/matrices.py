"""Adjacency matrices in tables. Entry [u, v] is the arc u → v."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from netblocks.errors import InputError, warn
from netblocks.network.edges import EdgeList, Node
from netblocks.network.headings import named_ends
from netblocks.network.matrices import from_matrix
from netblocks.readers.grid import Grid, Row
from netblocks.readers.ids import typed
from netblocks.readers.layout import Table, check_widths, filled, first_wide_row, named_header
from netblocks.readers.numbers import Place, checked_weights, is_number, parse_numbers
from netblocks.readers.request import Request
from netblocks.runtime.arrays import Floats, Ints
from netblocks.runtime.report import excerpt

_BLANKS = {"", "-", "NA", "x", "X"}  # on the diagonal


def find_matrix(grid: Grid, request: Request) -> Table | None:
    """The table as a matrix, if it is one. A row's label, if any, is under an extra heading."""
    is_asked = request.format == "matrix"
    is_edges = request.format == "edgelist" or request.source is not None
    if not is_asked and (is_edges or named_header(grid, request) is not None):
        return None
    start = first_wide_row(grid)
    for top in range(start, min(start + 5, len(grid))):  # a title may have been split
        if table := _labelled(grid, top):
            if is_number(table.header[0]) and table.width < 5 and not is_asked:
                if not _has_empty_diagonal(table):
                    break
                raise _doubt(grid, top)
            return table
        if all(map(is_number, filled(grid.row(top)))):
            break
    for table in _unlabelled(grid, start):
        if is_asked or _is_plainly_matrix(table):
            return table
    if is_asked or _resembles_matrix(grid[start:]):
        rows = [filled(row)[0] for row in grid.sample[start + 1 :] if any(row)]
        raise InputError(
            f"this is no square matrix: the columns are {excerpt(filled(grid.row(start)))} and "
            f"the rows {excerpt(rows)}; give each node one row and one column of the same name, "
            "or give two_mode for an incidence matrix"
        )
    return None


def read_matrix(table: Table, request: Request) -> EdgeList:
    request.refuse("a matrix", "source", "target", "missing")
    request.notes.append("adjacency matrix")
    body, size = table.body, len(table.body)
    margin = table.width - size
    labels = table.header[margin:] or [str(k) for k in range(size)]
    position = {label: k for k, label in enumerate(labels)}
    if len(position) < size:
        raise InputError(f"the columns {excerpt(labels)} repeat a name; make the names distinct")
    order = [position[name] for name in _row_labels(body, margin - 1)] if margin else range(size)
    cells = body.cells(range(margin, table.width))
    rows, columns = np.divmod(np.flatnonzero(body.sizes(cells)), size)
    texts = body.texts(cells[rows * size + columns])
    tails = np.array(order)[rows]
    for k in np.flatnonzero(tails == columns):
        texts[k] = "0" if texts[k] in _BLANKS else texts[k]
    is_one_sided = (tails <= columns).all() or (tails >= columns).all()
    is_half = is_one_sided and (tails != columns).sum() == size * (size - 1) // 2 > 1
    check_widths(table, may_be_short=True)
    if not is_half and body.delimiter and (body.widths < table.width).any():
        raise InputError(f"{body.place(int(body.widths.argmin()))} is too short; complete it")

    def place(entry: int) -> str:
        return body.place(rows[entry])

    values = parse_numbers(texts, place, "entry", body.delimiter)
    return matrix_edges(typed(labels), tails, columns, values, bool(is_half), place, request)


def _labelled(grid: Grid, top: int) -> Table | None:
    """A matrix whose rows have the names of its columns, in any order."""
    header, body = _without_last_blanks(grid.row(top)), grid[top + 1 :]
    is_ragged = any(len(_without_last_blanks(row)) != len(header) for row in body.sample)
    if len(body) == len(header) and is_ragged:  # nothing above the row names, as R writes it
        header = ["", *header]
    margin = len(header) - len(body)
    if margin < 1 or len(body) < 2 or any(header[: margin - 1]):
        return None
    entries = [cell for row in body.sample[:3] for cell in row[margin:] if cell not in _BLANKS]
    is_square = sorted(_row_labels(body, margin - 1)) == sorted(header[margin:])
    is_wide = body.widths.max() >= len(header) - 1 and any(map(is_number, entries))
    is_bare = is_number(header[0]) and len(set(header[margin:])) < len(body)
    return Table(grid[:top], header, body) if is_square and is_wide and not is_bare else None


def _has_empty_diagonal(table: Table) -> bool:
    columns = {name: k for k, name in enumerate(table.header) if k}
    cells = [row[k] for row in table.body.sample if (k := columns.get(row[0], len(row))) < len(row)]
    return all(cell in _BLANKS or not cell.strip("0.,") for cell in cells)


def _resembles_matrix(grid: Grid) -> bool:
    """Whether, below an empty corner, some row has the name of a column."""
    (corner, *names), *rows = grid.sample
    return not corner and any(row[0] in filled(names) and not is_number(row[0]) for row in rows)


def _unlabelled(grid: Grid, start: int) -> list[Table]:
    """The squares of numbers that the table could be: bare, or under a header."""
    first = _without_last_blanks(grid.row(start))
    tables = [Table(grid[:start], [], grid[start:]), Table(grid[:start], first, grid[start + 1 :])]
    return [
        table
        for table in (tables[1:] if grid.has_header else tables)
        if len(table.body) == len(first) == table.width == table.body.widths.min()
        and all(is_number(cell) for row in table.body.sample[:4] for cell in row[: len(first)])
    ]


def _is_plainly_matrix(table: Table) -> bool:
    """Whether a square of numbers is a matrix or a few edges; if it could be either, raise."""
    rows = [row[: table.width] for row in table.body.sample]
    zeros = [not row[k].strip("0.,e+") for k, row in enumerate(rows)]
    is_binary = {cell for row in rows for cell in row} <= {"0", "1"}
    if table.width > 3 and (all(zeros) or is_binary):
        return True
    has_ids = all(cell.lstrip("-").isdecimal() for row in rows for cell in row[:2])
    if table.width == 2 and all(map(is_number, table.header or ["x"])) and rows[0] != rows[1][::-1]:
        return False  # three edges, of which the first would have to be a header
    if table.width > 4 or all(zeros) or is_binary or not (has_ids or named_ends(table.header)):
        raise _doubt(table.body, 0)
    return False


def _doubt(grid: Grid, row: int) -> InputError:
    return InputError(
        f"the square table at {grid.place(row)} may be an adjacency matrix or a list of edges; "
        "set format to 'matrix' or 'edgelist', or give two_mode for an incidence matrix"
    )


def _without_last_blanks(row: Row) -> Row:
    return row[: max((k + 1 for k, cell in enumerate(row) if cell), default=0)]


def _row_labels(body: Grid, column: int) -> Row:
    return [label.strip() for label in body.texts(body.cells([column]))]


def matrix_edges(
    nodes: Sequence[Node],
    tails: Ints,
    heads: Ints,
    values: Floats,
    is_half: bool,
    place: Place,
    request: Request,
) -> EdgeList:
    """The entries that are not zero. Half a matrix, or a symmetric one, is undirected."""
    from scipy.sparse import coo_array

    check_entries(np.where(tails == heads, 0, values), place, request)
    kept = values != 0
    edges = EdgeList(nodes, tails[kept], heads[kept], False, abs(values[kept]))
    if not is_half:
        matrix = coo_array((edges.weights, (edges.sources, edges.targets)), (len(nodes),) * 2)
        edges = replace(from_matrix(matrix), nodes=nodes)
    weights = None if request.weight is None else edges.weights.astype(float)
    return replace(edges, weights=weights).oriented(request.directed)


def check_entries(values: Floats, place: Place, request: Request) -> None:
    if request.weight is not None:
        checked_weights(values, place)
    elif not np.isin(values, (0, 1)).all():
        warn("entries other than 0 were read as plain edges; to use them, set weight to 'weight'")
