"""Counting the connected subgraphs of three and four nodes without listing them.

A hub of degree 1,500 lies in half a billion of them. Counts of subgraphs that need not be induced
follow from degrees and common neighbours, and the induced ones from those by subtraction.
"""

from typing import Any

import numpy as np

from netblocks.errors import TooLargeError
from netblocks.network import Network
from netblocks.population.shapes import Shape, shape_of
from netblocks.runtime.report import format_count

_MOST_STEPS = 10**9
_STEPS_PER_BATCH = 2**21

_PATH = [(0, 1), (1, 2), (2, 3)]
_STAR = [(0, 1), (0, 2), (0, 3)]


def induced_counts(network: Network, size: int) -> dict[Shape, int]:
    """How many sets of ``size`` nodes, 3 or 4, induce each connected shape."""
    adjacency = network.arcs_into.astype(bool).astype(np.int64)
    degrees = np.diff(adjacency.indptr).astype(object)  # their powers can overflow 64 bits
    wedges = _choices(degrees, 2)
    _require_quick(2 * wedges, size)
    edge_triangles, node_triangles, squares = _common_neighbours(adjacency)
    triangles = int(node_triangles.sum()) // 3
    if size == 3:
        triangle = [(0, 1), (1, 2), (0, 2)]
        return {shape_of(3, _PATH[:2]): wedges - 3 * triangles, shape_of(3, triangle): triangles}
    cliques = _four_cliques(adjacency)
    diamonds = _choices(edge_triangles, 2) // 2 - 6 * cliques
    squares -= diamonds + 3 * cliques
    paws = int(node_triangles @ (degrees - 2)) - 4 * diamonds - 12 * cliques
    stars = _choices(degrees, 3) - paws - 2 * diamonds - 4 * cliques
    paths = int((degrees[network.sources] - 1) @ (degrees[network.targets] - 1)) - 3 * triangles
    paths -= 2 * paws + 4 * squares + 6 * diamonds + 12 * cliques
    return {
        shape_of(4, _STAR): stars,
        shape_of(4, _PATH): paths,
        shape_of(4, [*_STAR, (1, 2)]): paws,
        shape_of(4, [*_PATH, (0, 3)]): squares,
        shape_of(4, [*_STAR, (1, 2), (2, 3)]): diamonds,
        shape_of(4, [*_STAR, (1, 2), (2, 3), (1, 3)]): cliques,
    }


def _common_neighbours(adjacency: Any) -> tuple[Any, Any, int]:
    """The triangles on each arc that has any and at each node, and the number of 4-cycles."""
    degrees = np.diff(adjacency.indptr)
    batches = np.cumsum(adjacency @ degrees) // _STEPS_PER_BATCH
    on_arcs, at_nodes, pairs = [], [], 0
    for rows in np.split(np.arange(len(degrees)), np.flatnonzero(np.diff(batches)) + 1):
        common = adjacency[rows] @ adjacency
        closed = common * adjacency[rows]
        on_arcs.append(closed.data)
        at_nodes.append(closed.sum(axis=1) // 2)
        pairs += _choices(common.data, 2)
    squares = (pairs - _choices(degrees.astype(np.int64), 2)) // 4  # less each node with itself
    return np.concatenate(on_arcs), np.concatenate(at_nodes).astype(object), squares


def _four_cliques(adjacency: Any) -> int:
    """Each is a triangle among the neighbours of higher degree of its lowest node."""
    from scipy.sparse import triu

    order = np.argsort(np.diff(adjacency.indptr), kind="stable")
    upward = triu(adjacency[order][:, order], format="csr").astype(float)
    in_triangles = (upward @ upward * upward).sum(axis=1)
    cliques = 0
    for node in np.flatnonzero(in_triangles >= 3):
        above = upward.indices[upward.indptr[node] : upward.indptr[node + 1]]
        among = upward[above][:, above].toarray()
        cliques += int((among @ among * among).sum())
    return cliques


def _choices(counts: Any, k: int) -> int:
    """The sum of the binomial coefficients."""
    ways = counts
    for taken in range(1, k):
        ways = ways * (counts - taken) // (taken + 1)
    return int(ways.sum())


def _require_quick(steps: int, size: int) -> None:
    if steps > _MOST_STEPS:
        raise TooLargeError(
            f"counting connected subgraphs of {size} nodes takes {format_count(steps)} steps, "
            f"over the limit of {format_count(_MOST_STEPS)}; lower the order"
        )
