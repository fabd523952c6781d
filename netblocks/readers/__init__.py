"""Reading networks from files."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

from netblocks.errors import InputError
from netblocks.network.edges import EdgeList, Node
from netblocks.network.network import Network
from netblocks.network.two_mode import ONE_SIDE, weight_to_read
from netblocks.readers import formats
from netblocks.readers.content import FilePath, content_of, text_of
from netblocks.readers.delimited import DELIMITERS, split_text
from netblocks.readers.edge_tables import read_edge_table
from netblocks.readers.gml import read_gml
from netblocks.readers.grid import Grid
from netblocks.readers.incidence import find_incidence, read_incidence
from netblocks.readers.layout import names_ends
from netblocks.readers.listing import Listing
from netblocks.readers.matrices import find_matrix, read_matrix
from netblocks.readers.matrix_market import read_matrix_market
from netblocks.readers.node_link import read_node_link
from netblocks.readers.node_tables import names_nodes, node_values
from netblocks.readers.pajek import read_pajek
from netblocks.readers.request import Request
from netblocks.readers.workbook import read_sheet
from netblocks.readers.xml_graphs import read_gexf, read_graphml

_LISTINGS: dict[str, Callable[[str], Listing]] = {
    "graphml": read_graphml,
    "gexf": read_gexf,
    "gml": read_gml,
    "pajek": read_pajek,
    "json": read_node_link,
}


def read_network(
    path: FilePath,
    *,
    directed: bool | None = None,
    source: str | int | None = None,
    target: str | int | None = None,
    weight: str | int | None = None,
    sheet: str | int | None = None,
    format: str | None = None,
    duplicates: str | None = None,
    encoding: str | None = None,
    two_mode: str | None = None,
    missing: str | int | Iterable[str | int] | None = None,
) -> Network:
    """Read a network from a file, which may be compressed, or from standard input for ``"-"``.

    The file is an edge table or an adjacency matrix, in delimited text or xlsx, or is GraphML,
    GEXF, GML, Pajek, Matrix Market or node-link JSON. Its format, encoding, delimiter and columns
    are worked out from what it holds, and the result's ``origin`` says what was found. Where
    that is in doubt, an `InputError` or a warning names the option that settles it.

    ``source``, ``target``, ``weight`` and ``sheet`` are names, or numbers from 1. Weights are read
    only when asked for; ``weight="weight"`` also means a matrix's entries or an unnamed third
    column. An edge table is undirected unless ``directed`` is true; the other formats say which
    they are. Ids become integers only if every one is a plainly written integer.

    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     file = pathlib.Path(folder, "contacts.csv")
    ...     _ = file.write_text("Ward 3\\nhours;To;From\\n1,5;007;12\\n")
    ...     network = read_network(file, weight="hours")
    >>> network.nodes, network.weights
    (('12', '007'), array([1.5]))
    """
    with _naming(path) as name:
        format = formats.checked_format(format)
        column = weight_to_read(weight, two_mode)
        request = Request(
            directed, source, target, column, sheet, format, encoding, two_mode, _ids(missing)
        )
        network = Network(
            _edges(content_of(path, request), name, request),
            weight=None if weight is None or str(weight).isdecimal() else str(weight),
            duplicates=duplicates,
            directed=directed,
            two_mode=two_mode,
        )
    network.origin = f"{name}: {', '.join([*request.notes, *_outcome(network, request)])}"
    return network


def read_node_table(path: FilePath, network: Network) -> dict[str, dict[Node, float]]:
    """Read a table with a header and a row per node, as ``{heading: {node: number}}``.

    The ids are matched to the network's labels. Columns of text are left out, and so is a node
    from a column in which its cell is empty.
    """
    with _naming(path):
        request = Request()
        content = content_of(path, request)
        if formats.is_workbook(content):
            return node_values(read_sheet(content, request, names_nodes), network)
        return node_values(split_text(text_of(content, request)), network)


@contextmanager
def _naming(path: FilePath) -> Iterator[str]:
    """Put the file's name in front of an error."""
    name = "standard input" if path == "-" else str(path)
    try:
        yield name
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def _ids(missing: str | int | Iterable[str | int] | None) -> frozenset[str] | None:
    if missing is None:
        return None
    ids = missing if isinstance(missing, Iterable) and not isinstance(missing, str) else [missing]
    return frozenset(str(id).strip() for id in ids)


def _outcome(network: Network, request: Request) -> Iterator[str]:
    if request.two_mode:
        yield "both sides" if request.two_mode == "both" else f"the {request.two_mode} side"
    yield "directed" if network.directed else "undirected"
    if request.weight is not None:
        yield f"weights from {request.weight!r}"
    elif network.weights is None:
        yield "unweighted"
    else:
        yield f"weights count {'shared groups' if request.two_mode in ONE_SIDE else 'repeats'}"


def _edges(content: bytes, name: str, request: Request) -> EdgeList:
    if formats.is_workbook(content):
        return _from_grid(
            read_sheet(content, request, lambda row: names_ends(row, request)), request
        )
    if request.format == "xlsx":
        raise InputError("this is no xlsx workbook; leave format out")
    request.refuse("a text file", "sheet")
    text = text_of(content, request)
    format = request.format or formats.text_format(text, name)
    if format in formats.TABLES:
        grid = split_text(text, "\t" if format == "tsv" else None)
        request.notes.append(f"{DELIMITERS[grid.delimiter]}-separated")
        return _from_grid(grid, request)
    request.refuse(f"the format {format}", "source", "target", "missing")
    request.notes.append(format)
    if format == "mtx":
        return read_matrix_market(text, request)
    return _LISTINGS[format](text).edge_list(request)


def _from_grid(grid: Grid, request: Request) -> EdgeList:
    # A square of ones and zeros is an adjacency matrix, unless two_mode says otherwise.
    if request.two_mode is None and (matrix := find_matrix(grid, request)):
        return read_matrix(matrix, request)
    if incidence := find_incidence(grid, request):
        return read_incidence(*incidence, request)
    return read_edge_table(grid, request)
