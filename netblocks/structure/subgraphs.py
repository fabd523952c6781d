"""Many subgraphs of one network, held in flat arrays."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, wraps
from itertools import pairwise
from typing import TypeVar
from weakref import WeakKeyDictionary

import numpy as np

from netblocks.network import Network, Node
from netblocks.runtime.arrays import Bools, Ints, joined, pointers

T = TypeVar("T")


@dataclass(frozen=True)
class Subgraphs:
    """Subgraph g has the nodes ``nodes[start[g]:start[g + 1]]``.

    Edge e lies in subgraph ``owner[e]``, from its ``tails[e]``-th node to its ``heads[e]``-th.
    """

    start: Ints
    nodes: Ints
    owner: Ints
    tails: Ints
    heads: Ints

    def __len__(self) -> int:
        return len(self.start) - 1

    @cached_property
    def sizes(self) -> Ints:
        return np.diff(self.start)

    def slots(self) -> tuple[Ints, Ints]:
        """Where in ``nodes`` each edge's tail and head stand."""
        first = self.start[self.owner]
        return first + self.tails, first + self.heads

    def select(self, kept: Bools) -> "Subgraphs":
        edges = kept[self.owner]
        return Subgraphs(
            pointers(self.sizes[kept]),
            self.nodes[np.repeat(kept, self.sizes)],
            (np.cumsum(kept) - 1)[self.owner[edges]],
            self.tails[edges],
            self.heads[edges],
        )

    def node_sets(self, network: Network) -> list[frozenset[Node]]:
        labels = network.labels(self.nodes)
        return [frozenset(labels[first:last]) for first, last in pairwise(self.start.tolist())]


def concatenated(batches: Sequence[Subgraphs]) -> Subgraphs:
    before = pointers([len(batch) for batch in batches])
    return Subgraphs(
        pointers(joined([batch.sizes for batch in batches])),
        joined([batch.nodes for batch in batches]),
        joined([batch.owner + before[k] for k, batch in enumerate(batches)]),
        joined([batch.tails for batch in batches]),
        joined([batch.heads for batch in batches]),
    )


def per_network(compute: Callable[[Network], T]) -> Callable[[Network], T]:
    """Remember a result for as long as its network lives."""
    results: WeakKeyDictionary[Network, T] = WeakKeyDictionary()

    @wraps(compute)
    def remembered(network: Network) -> T:
        if network not in results:
            results[network] = compute(network)
        return results[network]

    return remembered
