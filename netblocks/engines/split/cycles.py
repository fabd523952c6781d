"""The short cycles of a network, which are what a split should keep whole."""

from typing import NamedTuple

import numpy as np

from netblocks.runtime.arrays import Ints, distinct_rows, grouped, narrowed
from netblocks.runtime.kernels import kernel

LONGEST_CYCLE = 8  # edges; an infection seldom goes all the way round a longer one
_CYCLES_PER_EDGE = 4
_ARCS_IN_ALL, _ARCS_PER_EDGE = 100_000_000, 60  # that the searches may scan


class _Graph(NamedTuple):
    ends: Ints  # per edge
    first: Ints  # per node: its arcs
    head: Ints  # per arc, as is the next
    edge: Ints


class _Search(NamedTuple):
    side: Ints  # per node: twice the edge whose search last reached it, plus that edge's end
    via: Ints  # per node: the edge by which it was reached
    queues: Ints  # per end


def short_cycles(size: int, ends: Ints) -> list[list[int]]:
    """The edges of each edge's first few shortest cycles, if they are short and soon found.

    The shortest come first, and among those the ones whose nodes have the fewest edges.
    """
    first, order = grouped(ends.ravel(), size)
    graph = _Graph(*map(narrowed, (ends, first, ends[:, ::-1].ravel()[order], order // 2)))
    effort = max(_ARCS_IN_ALL // (len(ends) + 1), _ARCS_PER_EDGE)
    cycles = _shortest_cycles.suited_to(len(ends) * min(len(ends), effort))(graph, effort)
    cycles = np.sort(cycles.reshape(-1, LONGEST_CYCLE))
    cycles = cycles[np.sort(distinct_rows(cycles)[0])]
    crowd = np.append(np.diff(first)[ends].sum(axis=1), 0)[cycles].sum(axis=1)
    lengths = (cycles >= 0).sum(axis=1)
    order = np.lexsort((crowd, lengths))
    rows = zip(cycles[order].tolist(), lengths[order].tolist(), strict=True)
    return [cycle[-length:] for cycle, length in rows]


@kernel
def _shortest_cycles(graph: _Graph, effort: int) -> Ints:
    """One after another, each filled up with −1."""
    size, ends = len(graph.first) - 1, graph.ends
    search = _Search(np.full(size, -1), np.full(size, -1), np.full((2, size), -1))
    meetings, cycles = np.full(_CYCLES_PER_EDGE, -1), [0 for _ in range(0)]
    for edge in range(len(ends)):
        for meeting in meetings[: _meet(graph, edge, effort, search, meetings)]:
            cycles.append(edge)
            cycles.append(meeting)
            for node in ends[meeting]:
                while search.via[node] != edge:
                    back = search.via[node]
                    cycles.append(back)
                    node = ends[back, 0] + ends[back, 1] - node
            while len(cycles) % LONGEST_CYCLE:
                cycles.append(-1)
    return np.array(cycles, np.int64)


@kernel
def _meet(graph: _Graph, edge: int, effort: int, search: _Search, meetings: Ints) -> int:
    """Search outwards from both ends of an edge; note and count the edges at which they meet."""
    side, via, queues = search
    done, queued, arcs, met = np.full(2, 0), np.full(2, 1), np.full(2, 0), 0
    for end in range(2):
        node = graph.ends[edge, end]
        queues[end, 0], side[node], via[node] = node, 2 * edge + end, edge
        arcs[end] = graph.first[node + 1] - graph.first[node]
    for _ in range(LONGEST_CYCLE - 1):
        end = int(arcs[1] < arcs[0])
        effort -= arcs[end]
        if met or effort < 0:
            break
        layer, done[end], arcs[end] = queues[end, done[end] : queued[end]], queued[end], 0
        for node in layer:
            for arc in range(graph.first[node], graph.first[node + 1]):
                head = graph.head[arc]
                if side[head] < 2 * edge:
                    side[head], via[head] = 2 * edge + end, graph.edge[arc]
                    queues[end, queued[end]] = head
                    queued[end] += 1
                    arcs[end] += graph.first[head + 1] - graph.first[head]
                elif side[head] != 2 * edge + end and graph.edge[arc] != edge:
                    meetings[met], met = graph.edge[arc], met + 1
                    if met == len(meetings):
                        return met
    return met
