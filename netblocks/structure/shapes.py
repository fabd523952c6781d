"""Shapes: subgraphs grouped by canonical form."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from netblocks.network import Network, Node
from netblocks.runtime.arrays import Ints, distinct_rows, grouped
from netblocks.runtime.report import Report, Reportable, counted
from netblocks.structure.subgraphs import Subgraphs

_SMALL_NAMES = {(2, 1): "edge", (3, 3): "triangle", (4, 4): "square", (4, 5): "toast"}


@dataclass(frozen=True, eq=False, repr=False)
class Shape(Reportable):
    """A graph on the nodes 0 to ``size`` − 1, and its ``count`` copies in a network.

    Attributes
    ----------
    edges : ndarray
        A row for each edge, or for each arc if ``directed``.
    directed : bool
    members : ndarray
        A row for each copy: the network's positions of the nodes that stand for 0, 1 and so on.
    labels : sequence
        The network's nodes, by position.

    Examples
    --------
    >>> from netblocks import decompose
    >>> decompose([(1, 2), (2, 3)]).shapes
    [<2 × edge of 2 nodes and 1 edge>]
    """

    edges: Ints
    directed: bool
    members: Ints
    labels: Sequence[Node]

    @property
    def size(self) -> int:
        return self.members.shape[1]

    @property
    def count(self) -> int:
        return len(self.members)

    @property
    def blocks(self) -> list[frozenset[Node]]:
        """The nodes of each copy."""
        return [frozenset(self.labels[node] for node in row) for row in self.members.tolist()]

    @property
    def name(self) -> str:
        if self.is_symmetric:
            edges = len(self.arcs) // 2
            if self.is_clique or self.is_cycle or (self.size, edges) == (4, 5):
                return _SMALL_NAMES.get((self.size, edges), "clique" if self.is_clique else "cycle")
            return "other"
        return "arc" if self.size == 2 else "directed"

    def to_networkx(self) -> Any:
        return Network.from_edges(*self.edges.T, directed=self.directed).to_networkx()

    @cached_property
    def arcs(self) -> Ints:
        return self.edges if self.directed else np.concatenate([self.edges, self.edges[:, ::-1]])

    @cached_property
    def in_degrees(self) -> Ints:
        return np.bincount(self.arcs[:, 1], minlength=self.size)

    @cached_property
    def is_symmetric(self) -> bool:
        if not self.directed:
            return True
        tails, heads = self.edges.T
        return 2 * len(np.unique(_codes(tails, heads, self.size, False))) == len(tails)

    @property
    def is_clique(self) -> bool:
        return len(self.arcs) == self.size * (self.size - 1)

    @property
    def is_cycle(self) -> bool:
        return self.is_symmetric and bool((self.in_degrees == 2).all())

    @cached_property
    def roots(self) -> Ints:
        """The nodes of the sink strong components: in a piece, those that all others reach."""
        if self.is_symmetric:
            return np.arange(self.size)
        _, _, is_sink = strong_components(self.size, *self.edges.T)
        return np.flatnonzero(is_sink)

    def matrix(self) -> Any:
        """A sparse matrix with an entry [v, u] for each arc u → v."""
        return _arcs_into(self.size, *self.arcs.T)

    def in_masks(self) -> list[int]:
        """Each node's in-neighbours as a bit mask."""
        masks = [0] * self.size
        for tail, head in self.arcs.tolist():
            masks[head] |= 1 << tail
        return masks

    def summary(self) -> str:
        links = counted(len(self.edges), "arc" if self.directed else "edge")
        return f"{counted(self.size, 'node')} and {links}"

    def _report(self) -> Report:
        return Report(f"<{self.count:,} × {self.name} of {self.summary()}>")


def strong_components(size: int, tails: Ints, heads: Ints) -> tuple[int, Ints, Any]:
    """The number of strong components, each node's, and whether that one is a sink."""
    from scipy.sparse.csgraph import connected_components

    count, component = connected_components(_arcs_into(size, tails, heads), connection="strong")
    is_sink = np.ones(count, bool)
    is_sink[component[tails][component[tails] != component[heads]]] = False
    return count, component.astype(np.int64), is_sink[component]


def shapes_of(subgraphs: Subgraphs, network: Network, directed: bool) -> list[Shape]:
    """Group subgraphs by isomorphism, the largest shape first."""
    shapes = []
    for codes, members in _by_size(subgraphs, directed, network.directed):
        size = members.shape[1]
        for form, copies in _by_form(codes, members, directed):
            edges = np.column_stack(np.divmod(form, size))
            shapes.append(Shape(edges, directed, copies, network.nodes))
    return sorted(shapes, key=lambda shape: (-shape.size, -len(shape.edges), -shape.count))


def _by_size(subgraphs: Subgraphs, directed: bool, arcs: bool) -> Iterator[tuple[Ints, Ints]]:
    """For each number of nodes and edges: a row of edge codes and a row of nodes per subgraph."""
    owner = subgraphs.owner
    codes = _codes(subgraphs.tails, subgraphs.heads, subgraphs.sizes[owner], directed)
    if arcs and not directed:  # two opposite arcs make one edge
        once, _ = distinct_rows(np.column_stack([owner, codes]))
        owner, codes = owner[once], codes[once]
    first_edge, order = grouped(owner, len(subgraphs))
    codes, edge_counts = codes[order], np.diff(first_edge)
    kinds, kind = np.unique(subgraphs.sizes << 32 | edge_counts, return_inverse=True)
    start, of_kind = grouped(kind, len(kinds))
    for alike in np.split(of_kind, start[1:])[:-1]:
        size, edges = subgraphs.sizes[alike[0]], edge_counts[alike[0]]
        yield (
            np.sort(codes[first_edge[alike, None] + np.arange(edges)]),
            subgraphs.nodes[subgraphs.start[alike, None] + np.arange(size)],
        )


def _by_form(codes: Ints, members: Ints, directed: bool) -> Iterator[tuple[Ints, Ints]]:
    """Split graphs of one size by canonical form, found once for each distinct numbering."""
    if (codes == codes[0]).all():
        yield codes[0], members
        return
    first, numbering = distinct_rows(codes)
    start, order = grouped(numbering, len(first))
    forms = defaultdict(list)
    for k in np.argsort(first):
        form, places = _canonical(codes[first[k]], members.shape[1], directed)
        forms[form.tobytes()].append(members[order[start[k] : start[k + 1]]][:, np.argsort(places)])
    for key, copies in forms.items():
        yield np.frombuffer(key, np.int64), np.concatenate(copies)


def _canonical(codes: Ints, size: int, directed: bool) -> tuple[Ints, Ints]:
    """The edge codes of the canonical form, and each node's place in it."""
    import igraph

    tails, heads = np.divmod(codes, size)
    graph = igraph.Graph(size, np.column_stack([tails, heads]).tolist(), directed=directed)
    graph.vs["old"] = range(size)
    # Reading the permutation off the result holds whichever way round igraph states it.
    places = np.argsort(graph.permute_vertices(graph.canonical_permutation()).vs["old"])
    return np.sort(_codes(places[tails], places[heads], size, directed)), places


def _codes(tails: Ints, heads: Ints, size: Ints | int, directed: bool) -> Ints:
    if not directed:
        tails, heads = np.minimum(tails, heads), np.maximum(tails, heads)
    return tails * size + heads


def _arcs_into(size: int, tails: Ints, heads: Ints) -> Any:
    from scipy.sparse import csr_array

    return csr_array((np.ones(len(tails)), (heads, tails)), (size, size))
