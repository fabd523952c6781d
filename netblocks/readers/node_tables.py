"""Tables with a node in each row."""

from collections.abc import Sequence
from dataclasses import replace

from netblocks.errors import InputError
from netblocks.network.edges import Node
from netblocks.network.headings import words
from netblocks.network.network import Network
from netblocks.readers.grid import Grid, Row
from netblocks.readers.ids import spelling
from netblocks.readers.layout import Table, check_widths, commented_header, filled
from netblocks.readers.numbers import UNCALCULATED, is_number, parse_numbers
from netblocks.runtime.report import excerpt

_ID_WORDS = ["node", "vertex", "id", "name", "label"]
_MISSING = {"", "NA", "N/A", "NaN", "nan"}


def names_nodes(header: Row) -> bool:
    return any(_rank(heading) < len(_ID_WORDS) for heading in header)


def node_values(grid: Grid, network: Network) -> dict[str, dict[Node, float]]:
    labels = {spelling(str(node)): node for node in network.nodes}
    table = _table(grid, labels)
    check_widths(table, may_be_short=False)
    body = table.body
    columns = [body.texts(body.cells([column])) for column in range(table.width)]
    id_column = _id_column(table, columns, labels)
    nodes = _nodes(body, columns[id_column], labels, network)
    values = {}
    for column, (heading, cells) in enumerate(zip(table.header, columns, strict=True)):
        if heading and column != id_column and _holds_numbers(cells):
            table.column(heading)  # refuses a heading that is used twice
            values[heading] = _values(body, heading, cells, nodes)
    if not values:
        raise InputError(f"none of the columns {excerpt(table.header)} holds numbers; add one")
    return values


def _rank(heading: str) -> int:
    """How well the heading suits a column of ids; the lowest is the best."""
    return min([k for k, word in enumerate(_ID_WORDS) if word in words(heading)] + [len(_ID_WORDS)])


def _table(grid: Grid, labels: dict[str, Node]) -> Table:
    """The header is the last row of words above the first row of values."""

    def is_words(row: Row) -> bool:
        return len(filled(row)) + (not row[0]) > 1 and not any(map(is_number, row))

    rows = grid.sample
    starts = [k for k, row in enumerate(rows) if any(spelling(cell) in labels for cell in row)]
    headers = [k for k, row in enumerate(rows) if is_words(row)]
    above = [k for k in headers if k < next((k for k in starts if k), len(rows))]
    if above and above[-1] + 1 < len(grid) and (above[-1] not in starts or names_nodes(rows[0])):
        top = above[-1]
        table = Table(grid[:top], rows[top], grid[top + 1 :])
        has_row_names = (table.body.widths == table.width + 1).all() and rows[top + 1][-1]
        is_r = has_row_names and (rows[top + 1][0] == "1" and grid.delimiter != ",")
        return replace(table, header=["", *table.header]) if is_r else table
    if len(grid) and (header := commented_header(grid, 0, is_words)):
        return Table(grid[:0], header, grid)
    raise InputError("expected a header, such as node,gamma, and below it a row for each node")


def _id_column(table: Table, columns: list[Row], labels: dict[str, Node]) -> int:
    """The column that is named for nodes; among several or none, the one that holds them."""
    ranks = [_rank(heading) for heading in table.header]
    named = [k for k, rank in enumerate(ranks) if rank < len(_ID_WORDS)]
    known = [sum(key in labels for key in set(map(spelling, cells))) for cells in columns]
    # An unnamed column may be a row index, which passes for ids when those are numbers too.
    return max(
        named or range(table.width), key=lambda k: (known[k], bool(table.header[k]), -ranks[k])
    )


def _nodes(body: Grid, ids: Row, labels: dict[str, Node], network: Network) -> list[Node]:
    rows: dict[Node, int] = {}
    for row, id in enumerate(ids):
        key = spelling(id)
        node = (
            labels[key]
            if key in labels
            else network.nodes[network.positions(id, body.place(row))[0]]
        )
        if rows.setdefault(node, row) != row:
            raise InputError(
                f"{body.place(row)} repeats the node {node!r} of {body.place(rows[node])}; keep one"
            )
    return list(rows)


def _holds_numbers(cells: Row) -> bool:
    """Whether at least half are numbers, so that the rest are mistakes and not descriptions."""
    given = [cell for cell in cells[:1000] if cell not in _MISSING]
    numbers = sum(is_number(cell) or cell == UNCALCULATED for cell in given)
    return 2 * numbers >= len(given) and not _MISSING.issuperset(cells)


def _values(body: Grid, heading: str, cells: Row, nodes: Sequence[Node]) -> dict[Node, float]:
    rows = [row for row, cell in enumerate(cells) if cell not in _MISSING]
    numbers = parse_numbers(
        [cells[row] for row in rows], lambda k: body.place(rows[k]), heading, body.delimiter
    )
    return dict(zip([nodes[row] for row in rows], numbers.tolist(), strict=True))
