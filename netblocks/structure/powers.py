"""G^d, the graph that joins the nodes within distance d. Arrows are ignored."""

from collections.abc import Iterator
from itertools import accumulate, chain
from typing import Any

import numpy as np

from netblocks.errors import TooLargeError
from netblocks.network import Network
from netblocks.runtime.checks import checked_count
from netblocks.runtime.memory import format_bytes, memory_budget
from netblocks.structure.subgraphs import per_network

Neighbours = list[list[int]]

BYTES_PER_PAIR = 100  # a node's place in the lists and sets of another
_BATCHES = 256
_MOST_DIAMETER_STEPS = 2 * 10**9


@per_network
def underlying(network: Network) -> Any:
    """The simple undirected igraph graph on the network's positions."""
    import igraph

    edges = zip(network.sources.tolist(), network.targets.tolist(), strict=True)
    graph = igraph.Graph(len(network.nodes), edges)
    return graph.simplify() if network.directed else graph


def power(network: Network, d: int) -> Neighbours:
    """Each node's neighbours in G^d."""
    graph, d = underlying(network), min(checked_count(d, "d", least=0), len(network.nodes))
    if d == 0:
        return [[] for _ in network.nodes]
    if d > 1 and graph.vcount() ** 2 * BYTES_PER_PAIR > memory_budget():
        _require_room(graph, d)
    return graph.neighborhood(order=d, mindist=1)


def diameter(network: Network, remedy: str) -> int:
    """The largest finite distance."""
    graph = underlying(network)
    if graph.vcount() * graph.ecount() > _MOST_DIAMETER_STEPS:
        raise TooLargeError(
            f"the diameter of {network.summary()} is too costly to find: the limit on nodes times "
            f"edges is {_MOST_DIAMETER_STEPS:,}; {remedy}"
        )
    return int(graph.diameter()) if network.nodes else 0


def has_more_pairs(graph: Any, d: int, most: int) -> bool:
    """Whether G^d has more than so many ordered pairs of neighbours."""
    return graph.vcount() ** 2 > most and any(pairs > most for pairs in _pairs_so_far(graph, d))


def _require_room(graph: Any, d: int) -> None:
    budget = memory_budget()
    for pairs in _pairs_so_far(graph, d):
        if pairs * BYTES_PER_PAIR > budget:
            raise TooLargeError(
                f"G^{d} of {graph.vcount():,} nodes has at least {pairs // 2:,} edges, too many "
                f"for the memory budget of {format_bytes(budget)}; choose a smaller d"
            )


def _pairs_so_far(graph: Any, d: int) -> Iterator[int]:
    """Lower bounds on the pairs of G^d, ending in their number, so that a caller can stop early."""
    # The nodes within d/2 of any one are a clique of G^d.
    clique = graph.neighborhood_size(int(np.argmax(graph.degree())), order=d // 2)
    batches = (range(first, graph.vcount(), _BATCHES) for first in range(_BATCHES))
    counts = (sum(graph.neighborhood_size(nodes, order=d, mindist=1)) for nodes in batches)
    return chain([clique * (clique - 1)], accumulate(counts))
