"""Elimination orders: recognising a chordal graph, and making one."""

from collections.abc import Collection, Iterator, Sequence
from heapq import heapify, heappop, heappush

from netblocks.errors import TooLargeError
from netblocks.runtime.memory import memory_budget
from netblocks.structure.powers import BYTES_PER_PAIR

Adjacent = Sequence[Collection[int]]
Earlier = dict[int, dict[int, None]]
"""For each node, its neighbours that a search visited before it; both in the order of visits."""

_MOST_STEPS = 500_000_000


def chordality_test(neighbours: Adjacent) -> tuple[Earlier, tuple[int, int, int] | None]:
    """The chordality test of Tarjan and Yannakakis (1984), in linear time.

    The graph is chordal if every node's earlier neighbours are a clique. Otherwise the search
    stops at a *witness*: a node, between two earlier neighbours that are not adjacent.
    """
    earlier: Earlier = {}
    for node, before in _maximum_cardinality_search(neighbours):
        earlier[node] = before
        if len(before) > 1:
            last = next(reversed(before))
            if strangers := before.keys() - earlier[last].keys() - {last}:
                return earlier, (min(strangers), node, last)
    return earlier, None


def _maximum_cardinality_search(neighbours: Adjacent) -> Iterator[tuple[int, dict[int, None]]]:
    """Always visit a node with the most visited neighbours."""
    size = len(neighbours)
    before: list[dict[int, None]] = [{} for _ in range(size)]
    visited = [False] * size
    waiting = [list(reversed(range(size)))]  # by the number of visited neighbours
    while waiting:
        if not waiting[-1]:
            waiting.pop()
        elif not visited[node := waiting[-1].pop()]:
            visited[node] = True
            yield node, before[node]
            waiting.append([])
            for other in sorted(neighbours[node], reverse=True):
                if not visited[other]:
                    before[other][node] = None
                    waiting[len(before[other])].append(other)


def triangulated(neighbours: Adjacent) -> tuple[list[set[int]], list[tuple[int, int]]]:
    """A chordal graph that holds this one, and its new edges, none of which can be spared.

    A chordal graph stays so without an edge just if the common neighbours of its ends are a
    clique, and a fill of which no single edge can go is minimal (Rose, Tarjan and Lueker 1976).
    """
    fill = sorted(_least_degree_fill(neighbours))
    graph = [set(around) for around in neighbours]
    for u, v in fill:
        graph[u].add(v)
        graph[v].add(u)
    while len(kept := [edge for edge in fill if not _drop_if_spare(graph, *edge)]) < len(fill):
        fill = kept
    return graph, fill


def _drop_if_spare(graph: list[set[int]], u: int, v: int) -> bool:
    common = graph[u] & graph[v]
    if any(len(common - graph[node]) > 1 for node in common):
        return False
    graph[u].remove(v)
    graph[v].remove(u)
    return True


def _least_degree_fill(neighbours: Adjacent) -> list[tuple[int, int]]:
    """The edges added by removing a node of least degree and joining its neighbours, in turn."""
    edges = sum(map(len, neighbours)) // 2
    if edges**2 > _MOST_STEPS * len(neighbours):  # the fewest steps, if all degrees are alike
        raise TooLargeError(
            f"triangulating G^d is too costly: its {edges:,} edges would take over the limit of "
            f"{_MOST_STEPS:,} steps; choose a smaller d or a part of the network"
        )
    left = {node: set(around) for node, around in enumerate(neighbours)}
    queue = [(len(around), node) for node, around in left.items()]
    heapify(queue)
    fill: list[tuple[int, int]] = []
    steps, most_fill = 0, memory_budget() // (4 * BYTES_PER_PAIR)
    while left:
        degree, node = heappop(queue)
        if node not in left or degree != len(left[node]):
            continue
        around, before = left.pop(node), len(fill)
        for u in around:
            left[u].remove(node)
            missing = around - left[u] - {u}
            left[u] |= missing
            fill += [(u, v) for v in missing if u < v]
            heappush(queue, (len(left[u]), u))
        steps += degree * (degree + len(fill) - before)  # each new edge is examined again
        if steps > _MOST_STEPS or len(fill) > most_fill:
            raise TooLargeError(
                f"triangulating G^d is too costly: it has taken {len(fill):,} new edges and a "
                f"clique of {degree + 1:,} nodes, with {len(left):,} nodes to go; choose a "
                "smaller d or a part of the network, or use junction_graph"
            )
    return fill
