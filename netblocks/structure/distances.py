"""Testing many powers of one graph for chordality, from its table of distances."""

from functools import cached_property
from typing import Any

import numpy as np

from netblocks.errors import TooLargeError
from netblocks.network import Network
from netblocks.runtime.memory import memory_budget
from netblocks.runtime.report import format_count
from netblocks.structure.elimination import chordality_test
from netblocks.structure.powers import has_more_pairs, power, underlying

_MOST_TABLE_NODES = 10_000
_MOST_TABLE_STEPS = 10**9
_PAIRS_PER_NODE = 50  # beyond this, a row of the table is quicker than a node's lists
_MOST_PAIRS = 5 * 10**6
_ROWS_AT_ONCE = 256
_FAR = np.iinfo(np.uint16).max


class Powers:
    """Sparse powers are searched as lists of neighbours, and dense ones in the table."""

    def __init__(self, network: Network) -> None:
        self._network, self._size = network, len(network.nodes)
        self._has_table = (
            self._size <= _MOST_TABLE_NODES
            and self._size * network.number_of_edges() <= _MOST_TABLE_STEPS
            and 4 * self._size**2 <= memory_budget()
        )

    def is_chordal(self, d: int) -> bool:
        most = _PAIRS_PER_NODE * self._size
        if not self._has_table:
            most = max(most, _MOST_PAIRS)
        if d == 1 or not has_more_pairs(underlying(self._network), d, most):
            return chordality_test(power(self._network, d))[1] is None
        if not self._has_table:
            raise TooLargeError(
                f"G^{d} of {self._network.summary()} has over {format_count(most // 2)} edges, the "
                f"limit when many distances are tested; give max_d={d // 2} or less, or test one "
                "distance with is_d_chordal"
            )
        return _is_chordal(self._table, min(d, self._size))

    @cached_property
    def _table(self) -> Any:
        from scipy.sparse.csgraph import dijkstra

        table, arcs = np.empty((self._size,) * 2, np.uint16), self._network.arcs_into
        for first in range(0, self._size, _ROWS_AT_ONCE):
            rows = np.arange(first, min(first + _ROWS_AT_ONCE, self._size))
            found = dijkstra(arcs, not self._network.directed, rows, unweighted=True)
            table[rows] = np.minimum(found, _FAR)
        return table


def _is_chordal(distances: Any, d: int) -> bool:
    """`chordality_test` on whole rows: a node's earlier neighbours must adjoin the last of them."""
    size = len(distances)
    counts = np.zeros(size, np.int16)  # of visited neighbours; negative once visited
    turns = np.zeros(size, np.int16)  # when each node was visited, from 1
    for turn in range(1, size + 1):
        node = counts.argmax()
        near = distances[node] <= d
        earlier = turns * near
        if earlier[last := earlier.argmax()] and ((earlier > 0) & (distances[last] > d)).any():
            return False
        counts += near
        counts[node], turns[node] = -size - 1, turn
    return True
