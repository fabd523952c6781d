"""Networks as a population-level model sees them: by how often each shape occurs."""

from __future__ import annotations

import math
import random
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from netblocks.errors import InputError, TooLargeError
from netblocks.network import Graph, Network, as_network
from netblocks.population.forms import Exact
from netblocks.population.shapes import Shape, all_shapes, canonical, shape_of, trees
from netblocks.population.small_subgraphs import induced_counts
from netblocks.runtime.checks import checked_count
from netblocks.runtime.report import format_count

Nodes = frozenset[int]

_IGRAPH_SIZES = 5, 6
_MOST_COUNTED = 3 * 10**7  # subgraphs, by igraph
_MOST_LISTED = 10**6  # subgraphs, in Python
_USUAL_DIMENSIONS = 30


class Ensemble(ABC):
    """A network, or a kind of network."""

    largest_shape: float = math.inf

    @property
    @abstractmethod
    def is_regular(self) -> bool: ...

    @abstractmethod
    def counts(self, size: int) -> dict[Shape, Exact]:
        """Count the shapes of one size. `census` does so for all up to a size.

        Parameters
        ----------
        size : int
            The nodes in a shape.

        Returns
        -------
        dict
            For each shape that occurs, its ordered induced embeddings per node.
        """


@dataclass(frozen=True)
class Lattice(Ensemble):
    """An infinite chain, or a square, cubic or hypercubic lattice.

    Parameters
    ----------
    dimension : int
        Each node has twice as many neighbours.

    Raises
    ------
    InputError
        If the dimension is not a positive whole number.

    Examples
    --------
    >>> Lattice(3).counts(3)
    {0-1 1-2: 30}
    """

    dimension: int = 2
    is_regular = True

    def __post_init__(self) -> None:
        object.__setattr__(self, "dimension", checked_count(self.dimension, "dimension"))

    def __str__(self) -> str:
        kind = {2: "square", 3: "cubic"}.get(self.dimension, f"{self.dimension}-dimensional")
        return f"the {kind} lattice"

    def counts(self, size: int) -> dict[Shape, Exact]:
        if self.dimension > _USUAL_DIMENSIONS:  # a site's neighbours take time as its square
            stars = math.comb(2 * self.dimension, size - 1)
            _require_few(stars, size, _MOST_LISTED * _USUAL_DIMENSIONS**2 // self.dimension**2)
        # A site is one number, with a digit for each axis; a set stands for all its shifts.
        axes = [(2 * size) ** axis for axis in range(self.dimension)]
        steps = [*axes, *(-step for step in axes)]
        return _listed([0], lambda site: [site + step for step in steps], size, _shifted)


class AnyNetwork(Ensemble):
    """Every connected shape occurs, nobody knows how often."""

    is_regular = False

    def counts(self, size: int) -> dict[Shape, Exact]:
        return dict.fromkeys(all_shapes(size, most_links=size))


class GivenNetwork(Ensemble):
    def __init__(self, G: Graph) -> None:
        self._network = plain_network(G)
        self._degrees = np.bincount(self._network.heads, minlength=len(self._network.nodes))
        self.largest_shape = len(self._degrees)

    def __str__(self) -> str:
        return f"a network of {self._network.summary()}"

    @property
    def is_regular(self) -> bool:
        return bool(self._degrees.min() == self._degrees.max())

    def counts(self, size: int) -> dict[Shape, Exact]:
        totals = self._totals(size).items()
        return {shape: Fraction(total, len(self._degrees)) for shape, total in totals if total}

    def _totals(self, size: int) -> dict[Shape, int]:
        if size < 3:
            total = len(self._degrees) if size == 1 else len(self._network.heads)
            return dict.fromkeys(trees(size), total)
        if size < 5:
            found = induced_counts(self._network, size)
        elif size in _IGRAPH_SIZES:
            _require_few(self._walks(size), size, _MOST_COUNTED)
            found = _counted_by_igraph(self._network.to_igraph(), size)
        else:
            neighbours = self._network.to_igraph().get_adjlist()
            return _listed(range(len(neighbours)), neighbours.__getitem__, size, frozenset)
        return {shape: count * len(shape.automorphisms) for shape, count in found.items()}

    def _walks(self, size: int) -> int:
        """A rough number of connected subgraphs: the stars, or else the chains."""
        degrees, nodes = np.unique(self._degrees, return_counts=True)
        pairs = zip(degrees.tolist(), nodes.tolist(), strict=True)
        stars = sum(count * math.comb(degree, size - 1) for degree, count in pairs)
        onward = (self._degrees * (self._degrees - 1.0)).sum() / max(self._degrees.sum(), 1)
        chains = int(self._network.number_of_edges() * onward ** (size - 2))
        return min(max(stars, chains), math.comb(len(self._degrees), size))


def as_ensemble(network: Ensemble | Graph) -> Ensemble:
    return network if isinstance(network, Ensemble) else GivenNetwork(network)


def plain_network(G: Graph) -> Network:
    """A network that has nodes, and neither arrows nor weights."""
    network = as_network(G)
    network.refuse_times("a population-level model")
    if network.directed:
        raise InputError(
            "the network is directed, but population-level models need an undirected one; "
            "drop the arrows, as Network(G, directed=False) does"
        )
    if (network.arc_weights != 1).any():
        raise InputError(
            "the network has weights, but these models count edges alike; "
            "build or read it without weight, or give a matrix of True and False"
        )
    if not network.nodes:
        raise InputError("the network has no nodes; give one that has")
    return network


def _counted_by_igraph(graph: Any, size: int) -> dict[Shape, int]:
    state = random.getstate()  # igraph draws from it, though it samples nothing here
    try:
        counts = graph.motifs_randesu(size)
    finally:
        random.setstate(state)
    return {
        shape_of(size, graph.Isoclass(size, kind).get_edgelist()): int(count)
        for kind, count in enumerate(counts)
        if count > 0  # a disconnected kind has nan
    }


def _listed(
    roots: Iterable[int],
    neighbours: Callable[[int], list[int]],
    size: int,
    normal: Callable[[Nodes], Nodes],
) -> dict[Shape, int]:
    """Count embeddings by listing the connected sets of nodes, each in its ``normal`` form."""
    sets = {frozenset([root]) for root in roots}
    growth = 1.0
    for reached in range(1, size):
        _require_few(int(len(sets) * growth), reached + 1, _MOST_LISTED)
        rims = ((nodes, {u for v in nodes for u in neighbours(v)} - nodes) for nodes in sets)
        larger = {normal(nodes | {u}) for nodes, rim in rims for u in rim}
        sets, growth = larger, len(larger) / max(len(sets), 1)
    graphs = Counter(
        tuple(
            sum(1 << k for k, u in enumerate(nodes) if u in near) for near in map(neighbours, nodes)
        )
        for nodes in map(sorted, sets)
    )
    totals: Counter[Shape] = Counter()
    for adjacency, count in graphs.items():
        shape = canonical(adjacency)[0]
        totals[shape] += count * len(shape.automorphisms)
    return dict(totals)


def _shifted(sites: Nodes) -> Nodes:
    first = min(sites)
    return frozenset(site - first for site in sites)


def _require_few(subgraphs: int, size: int, most: int) -> None:
    if subgraphs > most:
        raise TooLargeError(
            f"the network has about {format_count(subgraphs)} connected subgraphs of {size} nodes, "
            f"and at most {format_count(most)} can be counted; lower the order"
        )
