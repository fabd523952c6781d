"""Edge lists from other libraries' graph objects."""

import os
import sys
from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Sequence, Set
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from netblocks.errors import InputError
from netblocks.network.edges import EdgeList, Node, announce_unnamed
from netblocks.network.frames import as_pandas, from_frame
from netblocks.network.headings import certain_ends
from netblocks.network.matrices import from_incidence, from_matrix
from netblocks.network.rows import Rows
from netblocks.network.two_mode import marked_sides
from netblocks.runtime.report import excerpt

_VIEWS = "networkx.classes.reportviews"


def edge_list(
    graph: Any, weight: str | None, directed: bool | None, two_mode: str | None
) -> EdgeList:
    if directed not in (None, True, False):
        raise InputError(f"directed is {directed!r}; give True or False")
    if _is_instance(graph, "networkx", "Graph"):
        return _from_networkx(graph, weight, two_mode).oriented(directed)
    if _is_instance(graph, "igraph", "Graph"):
        return _from_igraph(graph, weight, two_mode).oriented(directed)
    if _is_matrix(graph):
        announce_unnamed(weight)
        if two_mode:
            return replace(from_incidence(graph), directed=bool(directed))
        return from_matrix(graph).oriented(directed)
    if _is_table(graph):
        frame = graph if _is_instance(graph, "pandas", "DataFrame") else as_pandas(graph)
        return from_frame(frame, weight, directed, two_mode)
    if isinstance(graph, str | os.PathLike):
        raise InputError(f"{graph!r} is not a graph; to read a file, use read_network({graph!r})")
    items = _without_keys(graph)
    is_degrees = _is_instance(items, _VIEWS, "DiDegreeView")  # pairs, but not of nodes
    if isinstance(items, Iterable) and not (isinstance(items, Mapping) or is_degrees):
        are_arcs = _is_view_of_arcs(graph) if directed is None else directed
        return _from_iterable(list(plain_values(items)), weight, are_arcs, two_mode)
    raise InputError(
        f"cannot make a network of a {type(graph).__name__}; give a networkx or igraph graph, "
        "a square matrix, an edge table or an iterable of edges"
    )


def plain_values(values: Any) -> Any:
    """An Arrow array as a list, since its own items equal nothing else. Anything else as it is."""
    return (
        values.to_pylist() if _is_instance(values, "pyarrow", "Array", "ChunkedArray") else values
    )


def from_arrays(
    sources: ArrayLike, targets: ArrayLike, directed: bool, weights: Any, nodes: Any
) -> EdgeList:
    tails, heads = _label_array(sources), _label_array(targets)
    if tails.ndim != 1 or tails.shape != heads.shape:
        raise InputError(
            f"sources has shape {tails.shape} and targets {heads.shape}; "
            "give two flat arrays of one length"
        )
    extra = _label_array(np.arange(nodes) if isinstance(nodes, int | np.integer) else nodes)
    masks = [np.ma.getmaskarray(x) for x in (sources, targets, weights) if np.ma.isMaskedArray(x)]
    if masks and all(np.shape(x) == tails.shape for x in (*masks, weights) if x is not None):
        kept = ~np.any(masks, axis=0)
        ends = [np.ma.compressed(ids) for ids in (sources, targets) if np.size(ids)]
        weights = None if weights is None else np.asarray(weights)[kept]
        ids = [id for part in (extra, *ends) for id in part.tolist()]
        return from_arrays(tails[kept], heads[kept], directed, weights, ids)
    parts = [part for part in (tails, heads, extra) if part.size]
    kinds = {part.dtype.kind for part in parts}
    if not kinds <= set("iu") or any(part.max() > np.iinfo(np.int64).max for part in parts):
        pairs = zip(tails.tolist(), heads.tolist(), strict=True)
        return _complete(
            EdgeList.from_pairs(pairs, directed, weights, dict.fromkeys(extra.tolist()))
        )
    labels, ends = _numbered(np.concatenate([x.astype(np.int64) for x in (tails, heads, extra)]))
    count = len(tails)
    return EdgeList(labels.tolist(), ends[:count], ends[count : 2 * count], directed, weights)


def _label_array(labels: Any) -> Any:
    """An array of the labels, in which a list's mixed numbers and text have not all become text."""
    if (
        isinstance(labels, Iterable)
        and not isinstance(labels, str)
        and not hasattr(labels, "dtype")
    ):
        labels = labels if isinstance(labels, range) else list(plain_values(labels))
    if isinstance(labels, list) and tuple in set(map(type, labels)):
        return np.fromiter(labels, object, len(labels))
    array = np.asarray(() if labels is None else labels)
    return np.array(labels, object) if array.dtype.kind == "U" else array


def _numbered(ids: Any) -> tuple[Any, Any]:
    if len(ids) and ids.min() >= 0 and ids.max() < 4 * len(ids):  # dense ids need no sorting
        present = np.bincount(ids) > 0
        return np.flatnonzero(present), (np.cumsum(present) - 1)[ids]
    return np.unique(ids, return_inverse=True)


def _is_instance(value: object, module: str, *classes: str) -> bool:
    """Like `isinstance`, without importing a library that the user has not."""
    library = sys.modules.get(module)
    return library is not None and isinstance(value, tuple(getattr(library, c) for c in classes))


def _is_matrix(value: object) -> bool:
    is_sparse = _is_instance(value, "scipy.sparse", "sparray", "spmatrix")
    return is_sparse or isinstance(value, np.ndarray)


def _is_table(value: object) -> bool:
    return (
        _is_instance(value, "pandas", "DataFrame")
        or _is_instance(value, "pyarrow", "Table", "RecordBatch")
        or _is_instance(value, "polars", "DataFrame", "LazyFrame")
    )


def _is_view_of_arcs(edges: Any) -> bool:
    """networkx calls a digraph's views of its edges Out… and In…."""
    kind = type(edges)
    return kind.__module__ == _VIEWS and kind.__name__.startswith(("Out", "In"))


def _without_keys(edges: Any) -> Any:
    """A networkx view of edges as plain edges: it is also a mapping, and may hold keys."""
    if _is_instance(edges, _VIEWS, "OutEdgeView"):
        return edges.data()
    if _is_instance(edges, _VIEWS, "OutMultiEdgeDataView") and edges.keys:
        return [edge[:2] + edge[3:] for edge in edges]
    return edges


def _from_networkx(graph: Any, weight: str | None, two_mode: str | None) -> EdgeList:
    data = [] if weight is None else [data for _, _, data in graph.edges(data=True)]
    weights = named_weights(data, weight)
    edges = EdgeList.from_pairs(graph.edges(), graph.is_directed(), weights, graph)
    if two_mode is None:
        return edges
    return replace(edges, sides=marked_sides([side for _, side in graph.nodes(data="bipartite")]))


def _from_igraph(graph: Any, weight: str | None, two_mode: str | None) -> EdgeList:
    nodes: Sequence[Node] = range(graph.vcount())
    if "name" in graph.vs.attributes():
        nodes = graph.vs["name"]
        if repeated := [name for name, count in Counter(nodes).items() if count > 1]:
            raise InputError(
                f"several vertices are named {excerpt(repeated)}; make the names distinct"
            )
    sources, targets = np.array(graph.get_edgelist(), np.int64).reshape(-1, 2).T
    weights = named_weights([edge.attributes() for edge in graph.es], weight) if weight else None
    marks = [name for name in ("type", "bipartite") if two_mode and name in graph.vs.attributes()]
    sides = marked_sides(graph.vs[marks[0]]) if marks else None
    return EdgeList(nodes, sources, targets, graph.is_directed(), weights, sides)


def _from_iterable(
    items: list[Any], weight: str | None, directed: bool, two_mode: str | None
) -> EdgeList:
    fields = getattr(items[0], "_fields", ()) if items else ()
    if any(max(pair) > 1 for pair in certain_ends(fields)):
        raise InputError(
            f"{items[0]!r} does not begin with its source and target; give the table itself"
        )
    listed = [_edge(item) for item in items]
    if _is_small_matrix(items):
        raise InputError(
            f"{items!r} may be a matrix or three edges; give numpy.array of it, or edges as tuples"
        )
    extras: list[Any] = [edge[2] if len(edge) == 3 else {} for edge in listed]
    data = [extra if isinstance(extra, Mapping) else {weight: extra} for extra in extras]
    edges = _complete(EdgeList.from_pairs((edge[:2] for edge in listed), directed))
    rows = Rows(edges.nodes, np.column_stack([edges.sources, edges.targets]))
    return rows.edge_list(directed, named_weights(data, weight), two_mode)


def _is_small_matrix(items: list[Any]) -> bool:
    """Whether three lists of three have zeros on their diagonal."""
    is_square = len(items) == 3 and all(isinstance(x, list) and len(x) == 3 for x in items)
    return is_square and all(row[k] == 0 for k, row in enumerate(items))


def _complete(edges: EdgeList) -> EdgeList:
    """Refuse the marks of a missing value, which would otherwise become nodes."""
    absent = getattr(sys.modules.get("pandas"), "NA", None)
    for node in edges.nodes:
        if node is None or node is absent or node != node:
            raise InputError(f"a node id is {node}; remove the edges with a missing end")
    return edges


def _edge(item: Any) -> tuple[Any, ...]:
    if not isinstance(item, tuple | list):
        _check_single(item)
    edge = tuple(item) if isinstance(item, Iterable) and not isinstance(item, str | bytes) else ()
    if len(edge) == 3 and all(isinstance(part, tuple) and len(part) == 2 for part in edge):
        raise InputError(f"{item!r} looks like a list of edges; give one graph at a time")
    if len(edge) not in (2, 3) or not all(isinstance(end, Hashable) for end in edge[:2]):
        raise InputError(
            f"{item!r} is not an edge; give (source, target) or (source, target, weight), "
            "with hashable nodes"
        )
    return edge


def _check_single(item: Any) -> None:
    """Refuse what has two or three parts, as an edge has, but is something else."""
    kind = type(item).__name__
    is_graph = hasattr(item, "number_of_nodes") or _is_instance(item, "igraph", "Graph")
    is_view = type(item).__module__ == _VIEWS
    if is_graph or is_view or _is_table(item) or (_is_matrix(item) and item.ndim > 1):
        raise InputError(
            f"a whole {kind} is not an edge; give one graph at a time, or join them first, "
            "as networkx.compose_all does"
        )
    if isinstance(item, Mapping):
        raise InputError(f"a {kind} is not an edge; for records, give pandas.DataFrame(records)")
    if isinstance(item, Set) and len(item) > 2:
        raise InputError(
            f"the set {excerpt(list(item))} is not an edge; for groups, give (member, group) pairs "
            "and two_mode='first'"
        )


def named_weights(data: Sequence[Mapping[Any, Any]], weight: str | None) -> list[Any] | None:
    """Each edge's attribute of that name. As in networkx, an edge without it has weight 1."""
    if weight is None:
        return None
    values = [attributes.get(weight) for attributes in data]
    if values and all(value is None for value in values):
        names = list(dict.fromkeys(name for attributes in data for name in attributes))
        remedy = f"choose from {excerpt(names)}" if names else "leave weight out"
        raise InputError(f"no edge has the attribute {weight!r}; {remedy}")
    return [1 if value is None else value for value in values]
