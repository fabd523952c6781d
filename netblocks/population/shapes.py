"""Small connected graphs, up to isomorphism."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

import numpy as np

from netblocks.errors import TooLargeError
from netblocks.runtime.arrays import Ints, bits

Adjacency = tuple[int, ...]
"""Each node's neighbours, as a bit mask."""

_MOST_ORDERS = 100_000


@dataclass(frozen=True, repr=False)
class Shape:
    """A connected graph on the nodes 0, 1, …, numbered so that isomorphic graphs are equal.

    A chain or a cycle is numbered from end to end. ``len`` counts the nodes.
    """

    adjacency: Adjacency
    automorphisms: Ints = field(compare=False)  # a permutation in each row

    def __len__(self) -> int:
        return len(self.adjacency)

    def __repr__(self) -> str:
        return " ".join(f"{u}-{v}" for u, v in self.edges) or "node"

    @cached_property
    def edges(self) -> tuple[tuple[int, int], ...]:
        return tuple((u, v) for u in range(len(self)) for v in bits(self.adjacency[u]) if u < v)

    @property
    def degrees(self) -> list[int]:
        return [neighbours.bit_count() for neighbours in self.adjacency]

    @property
    def is_chain(self) -> bool:
        return len(self.edges) == len(self) - 1 and max(self.degrees) <= 2


@lru_cache(2**17)
def canonical(adjacency: Adjacency) -> tuple[Shape, tuple[int, ...]]:
    """A connected graph's shape, and the graph's node at each of the shape's.

    Nodes are placed one by one, keeping every order that ties for the best next node. The orders
    that survive differ by the automorphisms. A library's canonical form may change with its
    version, and the names and the choice of variables would change with it.
    """

    def merit(order: tuple[int, ...]) -> tuple[int, int]:
        return _renumbered(adjacency[order[-1]], order), -adjacency[order[-1]].bit_count()

    orders: list[tuple[int, ...]] = [()]
    for _ in adjacency:
        longer = [(*order, v) for order in orders for v in range(len(adjacency)) if v not in order]
        if len(longer) > _MOST_ORDERS:
            raise TooLargeError(
                f"a shape of {len(adjacency)} nodes has over {_MOST_ORDERS:,} numberings that "
                "look alike; lower the order"
            )
        merits = list(map(merit, longer))
        best = max(merits)
        orders = [order for order, value in zip(longer, merits, strict=True) if value == best]
    symmetries = np.argsort(orders[0])[np.array(orders)]
    return Shape(induced(adjacency, orders[0]), symmetries), orders[0]


def shape_of(size: int, edges: Iterable[Sequence[int]]) -> Shape:
    """
    >>> shape_of(3, [(0, 1), (0, 2)])
    0-1 1-2
    """
    return canonical(adjacency_of(size, edges))[0]


def adjacency_of(size: int, edges: Iterable[Sequence[int]]) -> Adjacency:
    masks = [0] * size
    for u, v in edges:
        masks[u] |= 1 << v
        masks[v] |= 1 << u
    return tuple(masks)


def induced(adjacency: Adjacency, nodes: Sequence[int]) -> Adjacency:
    return tuple(_renumbered(adjacency[v], nodes) for v in nodes)


def extensions(shape: Shape, most_links: int) -> Iterator[Adjacency]:
    """The shape with one more node, which comes last, linked to the others in every way."""
    size = len(shape)
    for links in range(1, 2**size):
        if links.bit_count() <= most_links:
            old = (mask | (links >> v & 1) << size for v, mask in enumerate(shape.adjacency))
            yield (*old, links)


def trees(size: int) -> list[Shape]:
    return all_shapes(size, most_links=1)


def all_shapes(size: int, most_links: int) -> list[Shape]:
    """Those that can be built node by node, each with at most so many links to earlier ones."""
    shapes = [shape_of(1, [])]
    for _ in range(size - 1):
        larger = (graph for shape in shapes for graph in extensions(shape, most_links))
        shapes = list(dict.fromkeys(canonical(graph)[0] for graph in larger))
    return shapes


def is_connected(adjacency: Adjacency) -> bool:
    reached = [0]
    for v in reached:
        reached.extend(u for u in bits(adjacency[v]) if u not in reached)
    return len(reached) == len(adjacency)


def _renumbered(mask: int, nodes: Sequence[int]) -> int:
    return sum(1 << place for place, v in enumerate(nodes) if mask >> v & 1)
