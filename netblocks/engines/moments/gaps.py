"""Applying a closure rule to a network."""

from functools import cache, lru_cache
from math import inf

from netblocks.engines.moments.rule import Rule
from netblocks.network import Network
from netblocks.runtime.arrays import grouped
from netblocks.structure.biconnected import blocks_of
from netblocks.structure.separation import Adjacency


class Gaps:
    """Answers which in-neighbours of a node a rule leaves unclosed.

    A finite gap closes a loop, so the search never leaves the block in which it starts.
    """

    def __init__(self, network: Network, closure: Rule) -> None:
        self._network = network
        self._closure = closure
        self._owner = blocks_of(network).owner
        self._edges_of = grouped(self._owner, len(blocks_of(network)))
        self._block = cache(self._adjacency)
        self._near_one = lru_cache(2**16)(self._linked_to_one)
        self._ancestors = lru_cache(256)(lambda block, root: block.ancestors([root]))

    def unclosed(self, nodes: tuple[int, ...], arc: int, k: int, into_k: set[int]) -> set[int]:
        """Those of k's in-neighbours that join ``nodes`` in a larger state.

        ``arc`` joins two of ``nodes``, and ends at one that all the others reach.
        """
        closure, label = self._closure, self._network.nodes
        if closure.gap == 0 or closure.size == len(nodes) - 2:
            return set()
        near = into_k.difference(nodes) if closure.gap is None else self._near(nodes, arc, k)
        if closure.rule is None:
            return near
        members = frozenset(self._network.labels(nodes))
        return {n for n in sorted(near) if not closure.rule(label[n], members, label[k])}

    def _near(self, nodes: tuple[int, ...], arc: int, k: int) -> set[int]:
        order = self._closure.gap or 0
        block = self._block(self._owner[arc % len(self._owner)])
        if block.is_symmetric and order != inf:  # each node brings its own, whatever the others
            each = (self._near_one(block, other, k) for other in nodes if other != k)
            near = set[int]().union(*each)
            near.difference_update(nodes)
            return near
        candidates = block.predecessors[k].difference(nodes)
        if not candidates or (order == inf and block.is_symmetric):
            return candidates
        root = int(self._network.heads[arc])
        among = None if self._closure.published else lambda: self._ancestors(block, root)
        return block.linked(set(nodes) - {k}, candidates, {k}, order, among)

    def _linked_to_one(self, block: Adjacency, other: int, k: int) -> set[int]:
        """The last step is taken from k's side, so that it never spreads through a hub."""
        around, ball = block.predecessors, {other}
        for _ in range(int(self._closure.gap or 0) - 1):
            if not (reached := block.step(ball, around) - ball - {k}):
                break
            ball |= reached
        if 8 * len(ball) < len(around[k]):
            return around[k] & block.step(ball, around)
        return {n for n in around[k] if not around[n].isdisjoint(ball)}

    def _adjacency(self, block: int) -> Adjacency:
        start, order = self._edges_of
        edges, network = order[start[block] : start[block + 1]], self._network
        ends = network.sources[edges].tolist(), network.targets[edges].tolist()
        arcs = list(zip(*ends, strict=True))
        return Adjacency(arcs if network.directed else arcs + [(v, u) for u, v in arcs])
