"""Reading networks from files."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from datetime import date, time

from netblocks.errors import InputError
from netblocks.network.edges import EdgeList, Node
from netblocks.network.network import Network
from netblocks.network.two_mode import ONE_SIDE, weight_to_read
from netblocks.readers import formats
from netblocks.readers.archives import unpacked
from netblocks.readers.content import FilePath, content_of, text_of
from netblocks.readers.delimited import DELIMITERS, split_text
from netblocks.readers.dot import read_dot
from netblocks.readers.edge_tables import read_edge_table
from netblocks.readers.gml import read_gml
from netblocks.readers.graph6 import read_graph6
from netblocks.readers.grid import Grid, Row
from netblocks.readers.incidence import find_incidence, read_incidence
from netblocks.readers.layout import names_ends
from netblocks.readers.matrices import find_matrix, read_matrix
from netblocks.readers.matrix_market import read_matrix_market
from netblocks.readers.neighbours import read_adjacency_list, read_lgl, read_sif
from netblocks.readers.node_link import read_node_link
from netblocks.readers.node_tables import names_nodes, node_values
from netblocks.readers.pajek import read_pajek
from netblocks.readers.parquet import read_parquet
from netblocks.readers.request import TIMES, Request
from netblocks.readers.ucinet import read_ucinet
from netblocks.readers.workbook import read_sheet
from netblocks.readers.xml_graphs import read_gexf, read_graphml
from netblocks.runtime.report import counted

_READERS: dict[str, Callable[[str, Request], EdgeList]] = {
    "adjlist": read_adjacency_list,
    "dl": read_ucinet,
    "dot": read_dot,
    "gexf": read_gexf,
    "gml": read_gml,
    "graph6": read_graph6,
    "graphml": read_graphml,
    "json": read_node_link,
    "lgl": read_lgl,
    "mtx": read_matrix_market,
    "pajek": read_pajek,
    "sif": read_sif,
    "yed": read_graphml,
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
    start: str | int | None = None,
    end: str | int | None = None,
    duration: str | float | None = None,
    time_unit: str | float | None = None,
    time_origin: str | float | date | time | None = None,
) -> Network:
    """Read a network from a file.

    The format, encoding, delimiter and columns are worked out from what the file holds. Ids become
    integers only if every one is a plainly written integer.

    Parameters
    ----------
    path : str or path
        The file, which may be compressed or in an archive, or ``"-"`` for standard input. It is an
        edge table or a matrix, in delimited text, xlsx, xls or Parquet; or it is GraphML, GEXF,
        GML, Pajek, UCINET, DOT, Matrix Market, node-link JSON, SIF, LGL, graph6 or adjacency lists.
    directed : bool, optional
        An edge table is undirected unless this is true. Most other formats say which they are.
    source, target : str or int, optional
        The columns of the edges' ends: headings, or numbers from 1.
    weight : str or int, optional
        The column or attribute of the weights, which are read only when asked for. ``"weight"``
        also means a matrix's entries, an unnamed third column, or the number of groups shared.
    sheet : str or int, optional
        Which sheet, file of an archive, or graph to read, if there are several.
    format : str, optional
        The format, where the content leaves a doubt. ``"yed"`` calls nodes by yEd's labels.
    duplicates : {"sum", "max", "first"}, optional
        How to merge repeated edges, as for `Network`.
    encoding : str, optional
        A code page, such as ``"cp1250"``.
    two_mode : {"first", "second", "both"}, optional
        For a roster or an incidence matrix, the side that gives the nodes, as for `Network`.
    missing : str or list of str, optional
        The ids that mean unknown. A row with one gives no edge, and its other end is still a node.
        By default these are placeholders such as NA, in a column of infectors or of groups only.
    start, end, duration : optional
        Any two make each row a contact in time, as in `Network.from_contacts`. Each is a column or
        an attribute, but a number as ``duration`` is the length of every contact. For dynamic GEXF
        give ``start="start", end="end"``.
    time_unit : str or float, optional
        For dates and clock times, the unit of the result, such as ``"hours"``. For numbers, how
        many of them make one unit.
    time_origin : str, float or datetime, optional
        The time in the file at which the epidemic starts, or ``"first"``. Dates need one.

    Returns
    -------
    Network
        Its ``origin`` says how the file was read.

    Raises
    ------
    InputError
        If the file is damaged, beyond a limit, or could be read in two ways. The message names the
        line, or the option that settles the doubt.

    Examples
    --------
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
        layout = directed, source, target, column, sheet, format, encoding, two_mode, _ids(missing)
        request = Request(*layout, start, end, duration, time_unit, time_origin)
        network = Network(
            _edges(*unpacked(content_of(path), name, request), request),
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
    with _naming(path) as name:
        request = Request()
        content, _ = unpacked(content_of(path), name, request)
        grid = _binary_table(content, request, names_nodes)
        return node_values(split_text(text_of(content, request)) if grid is None else grid, network)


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
    if network.contacts is not None:
        given = [f"{name} {x!r}" for name in TIMES if (x := getattr(request, name)) is not None]
        yield f"{counted(len(network.contacts), 'contact')} with {' and '.join(given)}"
    if request.weight is not None:
        yield f"weights from {request.weight!r}"
    elif network.weights is None:
        yield "unweighted"
    else:
        yield f"weights count {'shared groups' if request.two_mode in ONE_SIDE else 'repeats'}"


def _edges(content: bytes, name: str, request: Request) -> EdgeList:
    grid = _binary_table(content, request, lambda row: names_ends(row, request))
    edges = _from_text(content, name, request) if grid is None else _from_grid(grid, request)
    request.refuse("a file of one network", "sheet")
    if edges.spells is None:
        request.refuse("a file that is no list of contacts", *TIMES)
    return edges


def _binary_table(content: bytes, request: Request, suits: Callable[[Row], bool]) -> Grid | None:
    format = formats.binary_format(content, request.format)
    if format == "parquet":
        return read_parquet(content, request)
    return None if format is None else read_sheet(content, format, request, suits)


def _from_text(content: bytes, name: str, request: Request) -> EdgeList:
    text = text_of(content, request)
    has_columns = request.source is not None and name.lower().endswith((".sif", ".adjlist"))
    format = request.format or ("csv" if has_columns else formats.text_format(text, name))
    if format in formats.TEXT_TABLES:
        grid = split_text(text, "\t" if format == "tsv" else None)
        request.notes.append(f"{DELIMITERS[grid.delimiter]}-separated")
        return _from_grid(grid, request)
    request.refuse(f"the format {format}", "source", "target", "missing")
    request.notes.append(format)
    return _READERS[format](text, request)


def _from_grid(grid: Grid, request: Request) -> EdgeList:
    # A square of ones and zeros is an adjacency matrix, unless two_mode says otherwise.
    if request.two_mode is None and (matrix := find_matrix(grid, request)):
        return read_matrix(matrix, request)
    if incidence := find_incidence(grid, request):
        return read_incidence(*incidence, request)
    return read_edge_table(grid, request)
