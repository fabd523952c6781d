"""Where to draw the nodes. A point is a complex number, and the shortest edges are about one long.

The layout is sparse stress minimisation (Ortmann, Klimenta and Brandes 2016), started from pivot
scaling (Brandes and Pich 2007). Unlike those of igraph and networkx, it both untangles long
paths and takes linear time.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from netblocks.errors import InputError
from netblocks.network import Network, Node
from netblocks.runtime.arrays import Floats, Ints
from netblocks.structure.components import components
from netblocks.structure.shapes import Shape, shapes_of

Points = NDArray[np.complex128]
Positions = Mapping[Node, Any] | None

_PIVOTS = 150
_ROUNDS = 150
_GAP = 1.2  # between components
_ASPECT = 1.5


def is_too_large(network: Network) -> bool:
    """Whether a drawing would be a blot."""
    if len(network.nodes) > 10_000 or network.number_of_edges() > 30_000:
        return True
    return bool(degrees(network).max(initial=0) > 500)


def degrees(network: Network) -> Ints:
    return np.bincount(np.append(network.sources, network.targets), minlength=len(network.nodes))


def points_of(network: Network, pos: Positions = None) -> Points:
    """The positions that were given, or else a layout, which is the same every time."""
    if pos is not None:
        return _given(network, pos)
    shapes = shapes_of(components(network), network, directed=False)
    parts = [(nodes, points) for s in shapes for points in [_spread(s)] for nodes in s.members]
    isolated = np.flatnonzero(degrees(network) == 0)
    parts += [(nodes, np.zeros(1, complex)) for nodes in isolated[:, None]]
    return _packed(parts, len(network.nodes))


def tiers(forest: Network) -> Points:
    """A forest hanging from its centres, with nodes at least one apart across and down."""
    import igraph

    graph = igraph.Graph(len(forest.nodes), np.column_stack([forest.sources, forest.targets]))
    reach = graph.eccentricity()
    centres = [min(tree, key=reach.__getitem__) for tree in graph.connected_components()]
    return np.reshape(graph.layout_reingold_tilford("all", centres).coords, (-1, 2)) @ [1, -1j]


def _given(network: Network, pos: Mapping[Node, Any]) -> Points:
    points = np.empty(len(network.nodes), complex)
    for k, node in enumerate(network.nodes):
        try:
            x, y = pos[node]
            points[k] = complex(x, y)
        except (LookupError, TypeError, ValueError):
            points[k] = np.nan
        if not np.isfinite(points[k]):
            raise InputError(f"pos has no place for node {node!r}; map every node to finite (x, y)")
    return points


def _spread(shape: Shape) -> Points:
    tails, heads = shape.arcs.T
    lengths = np.maximum((shape.in_degrees[tails] + shape.in_degrees[heads]) / 5, 1) ** 0.5
    pivots, distances = _pivot_distances(shape, lengths)  # edges are longer at hubs, to make room
    points = _scaled(distances)
    far = np.maximum(distances, 1)
    # A pivot speaks for the nodes around it, but for fewer of them to its own neighbours.
    weights = (distances > 0) * np.minimum(shape.size / len(pivots), far) / far**2
    total = weights.sum(axis=1) + np.bincount(heads, 1 / lengths**2)
    for _ in range(_ROUNDS):
        pull = (weights * _pull(points[:, None] - points[pivots], distances)).sum(axis=1)
        np.add.at(pull, heads, _pull(points[heads] - points[tails], lengths) / lengths**2)
        points += 0.9 * pull / total  # a full step can swing to and fro for ever
    return _levelled(points)


def _pivot_distances(shape: Shape, lengths: Floats) -> tuple[Ints, Floats]:
    """Nodes that are far apart, and the distance from each node to each of them."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import dijkstra

    matrix, nearest = (
        csr_array((lengths, tuple(shape.arcs.T.astype(np.int32)))),
        np.full(shape.size, np.inf),
    )
    pivots, columns = [], []
    for _ in range(min(shape.size, _PIVOTS)):
        pivots.append(nearest.argmax())
        columns.append(dijkstra(matrix, indices=pivots[-1]))
        nearest = np.minimum(nearest, columns[-1])
    return np.array(pivots), np.column_stack(columns)


def _scaled(distances: Floats) -> Points:
    squares = distances**2 - (distances**2).mean(axis=0)
    axes, spreads, _ = np.linalg.svd(squares - squares.mean(axis=1)[:, None], full_matrices=False)
    points = (axes[:, :2] * np.sqrt(spreads[:2])) @ [1, 1j]
    jitter = np.random.default_rng(0).normal(0, 0.1, (len(points), 2)) @ [1, 1j]  # parts twins
    return points * distances.max() / (2 * abs(points).max()) + jitter


def _pull(offsets: Points, distances: Floats) -> Points:
    """The moves that would make each offset as long as its distance."""
    return offsets * (distances / np.maximum(abs(offsets), 1e-9) - 1)


def _levelled(points: Points) -> Points:
    """Turned so that the long axis is horizontal, and with the top left corner at 0."""
    points = points - points.mean()
    points = points * np.exp(-0.5j * np.angle((points**2).sum()))
    return points - complex(points.real.min(), points.imag.max())


def _packed(parts: list[tuple[Ints, Points]], size: int) -> Points:
    """The components in rows, like words on a page."""
    boxes = [(np.ptp(part.real) + _GAP, np.ptp(part.imag) + _GAP) for _, part in parts]
    area = sum(width * height for width, height in boxes)
    page = max([np.sqrt(_ASPECT * area), *(width for width, _ in boxes)])
    points = np.zeros(size, complex)
    x = y = row_height = 0.0
    for (nodes, part), (width, height) in zip(parts, boxes, strict=True):
        if x + width / 2 > page:
            x, y, row_height = 0.0, y - row_height, 0.0
        points[nodes] = part + complex(x, y)
        x, row_height = x + width, max(row_height, height)
    return points
