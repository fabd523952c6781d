"""A lower bound on the number of moment equations, found far sooner than they are written.

Wherever n may infect a node k of a state and the rule does not close, there is a larger state in
which k is susceptible and n infectious. A state with j infected nodes arises so from at most j
smaller ones. So each way to grow a state counts 1/j, and the largest states need never be listed.
"""

from bisect import bisect
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from netblocks.engines.moments.subsystems import Subsystems
from netblocks.network import Network

_MOST_STATES_VISITED = 200_000  # a few seconds


class _State(NamedTuple):
    nodes: tuple[int, ...]
    infected: frozenset[int]
    arc: int  # as a `Subsystem` has it


def fewest_states(network: Network, subsystems: Subsystems, most_nodes: float, enough: int) -> int:
    """As many states as a short search can prove. It stops once they are more than ``enough``."""
    bound = 0.0
    bounds = _Search(subsystems, most_nodes).rising_bounds(network)
    for bound in islice(bounds, _MOST_STATES_VISITED):
        if bound > enough:
            break
    return int(bound)


class _Search:
    """Depth first from the hubs, where a state can grow in the most ways."""

    def __init__(self, subsystems: Subsystems, most_nodes: float) -> None:
        self._subsystems, self._most_nodes = subsystems, most_nodes
        self._counted: dict[tuple[tuple[int, ...], frozenset[int]], int] = {}
        self._seen: set[tuple[tuple[int, ...], frozenset[int]]] = set()
        self._bound = 0.0

    def rising_bounds(self, network: Network) -> Iterator[float]:
        hubs = np.argsort(-np.bincount(network.heads), kind="stable").tolist()
        stack: list[Iterator[_State]] = [(_State((node,), frozenset(), -1) for node in hubs)]
        while stack:
            if (state := next(stack[-1], None)) is None:
                stack.pop()
                continue
            if state[:2] not in self._seen:
                self._seen.add(state[:2])
                stack.append(self._grown(state))
            yield self._bound

    def _grown(self, state: _State) -> Iterator[_State]:
        """Count the states with one more node, and yield those that may grow again."""
        nodes = state.nodes
        for k in nodes:
            joining, still = self._subsystems.joining(nodes, state.arc, k), state.infected - {k}
            if (more := len(joining) - self._counted.get((nodes, still), 0)) > 0:
                self._counted[nodes, still] = len(joining)
                self._bound += more / (len(still) + 1)
            if len(nodes) + 1 < self._most_nodes:
                for n in sorted(joining):
                    at = bisect(nodes, n)
                    arc = self._subsystems.arc(n, k) if len(nodes) == 1 else state.arc
                    yield _State((*nodes[:at], n, *nodes[at:]), still | {n}, arc)
