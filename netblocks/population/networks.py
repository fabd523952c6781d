"""Networks as a population-level model sees them: by how often each shape occurs."""

import math
import random
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from fractions import Fraction
from numbers import Real
from typing import Any

import numpy as np

from netblocks.errors import InputError, TooLargeError
from netblocks.network import Graph, Network, as_network
from netblocks.population.clustering import Choices, embeddings, poisson_choices, regular_choices
from netblocks.population.forms import Exact
from netblocks.population.shapes import Shape, canonical, extensions, shape_of
from netblocks.population.small_subgraphs import induced_counts
from netblocks.runtime.checks import checked_count, checked_probability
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


@dataclass(frozen=True)
class _RandomNetwork(Ensemble):
    """Single edges, and triangles that share no edge, joined at random."""

    degree: Exact
    clustering: Exact = field(default=0, kw_only=True)

    def __post_init__(self) -> None:
        degree, clustering = _symbolic(self.degree), _symbolic(self.clustering)
        if clustering is None:
            checked_probability(self.clustering, "clustering")
            # The nearest simple fraction, so that 1 / 3 is a third and can fill a network.
            clustering = Fraction(float(self.clustering)).limit_denominator(10**12) or 0
        object.__setattr__(self, "degree", self._checked_degree() if degree is None else degree)
        object.__setattr__(self, "clustering", clustering)

    def counts(self, size: int) -> dict[Shape, Exact]:
        if self.clustering == 0 or size < 3:
            found = {tree: self._unclustered(tree) for tree in _trees(size)}
        elif size == 3:
            triangles = self._triangles_at_a_node()
            found = {_trees(3)[0]: 2 * triangles * (1 - self.clustering) / self.clustering}
            found[shape_of(3, [(0, 1), (1, 2), (0, 2)])] = 2 * triangles
        else:
            choices = self._choices()
            found = {shape: embeddings(shape, choices) for shape in _grown(size, most_links=2)}
        return {shape: count for shape, count in found.items() if count != 0}

    def _with_clustering(self, name: str) -> str:
        return name if self.clustering == 0 else f"{name} and clustering {self.clustering}"

    @abstractmethod
    def _checked_degree(self) -> Exact: ...

    @abstractmethod
    def _unclustered(self, tree: Shape) -> Exact: ...

    @abstractmethod
    def _triangles_at_a_node(self) -> Exact: ...

    @abstractmethod
    def _choices(self) -> Choices: ...


class RandomRegular(_RandomNetwork):
    """A large random network in which every node has the same degree.

    Parameters
    ----------
    degree : int, str or sympy expression
        A string names a symbol.
    clustering : float, str or sympy expression
        The share of connected triples that are triangles. With 0, the only small shapes are trees.
        Shapes of over three nodes, which orders above 2 need, are those of a network whose
        triangles share no edge and are spread over the nodes as evenly as can be. That takes
        numbers, and a clustering of at most 1 / (degree − 1) for an even degree, or 1 / degree.

    Raises
    ------
    InputError
        If the degree is not a positive whole number, or the clustering is not from 0 to 1.

    References
    ----------
    Wuyts and Sieber (2022), Phys. Rev. E 106, 054312, section VII D.
    https://doi.org/10.1103/PhysRevE.106.054312

    Examples
    --------
    >>> RandomRegular(4).counts(4)
    {0-1 1-2 2-3: 36, 0-1 1-2 1-3: 24}
    >>> RandomRegular(6, clustering=0.2).counts(3)
    {0-1 1-2: Fraction(24, 1), 0-1 0-2 1-2: Fraction(6, 1)}
    """

    is_regular = True

    def __str__(self) -> str:
        return self._with_clustering(f"a random regular network of degree {self.degree}")

    def _checked_degree(self) -> int:
        return checked_count(self.degree, "degree")

    def _unclustered(self, tree: Shape) -> Exact:
        choices = (self.degree - used for links in tree.degrees for used in range(1, links))
        return self.degree * math.prod(choices) if tree.edges else 1

    def _triangles_at_a_node(self) -> Exact:
        return self.clustering * self.degree * (self.degree - 1) / 2

    def _choices(self) -> Choices:
        if _symbolic(self.degree) is not None or _symbolic(self.clustering) is not None:
            raise InputError(
                f"on {self}, shapes of over 3 nodes have no one formula; take an order of at "
                "most 2, or give numbers for the degree and the clustering"
            )
        if self._triangles_at_a_node() > self.degree // 2:
            most = Fraction(self.degree // 2, math.comb(self.degree, 2))
            raise InputError(
                f"on {self} triangles must share edges, and its shapes of over 3 nodes are not "
                f"determined; take an order of at most 2, a clustering of at most {most}, or "
                "the network itself"
            )
        return regular_choices(self.degree, self._triangles_at_a_node())


class ErdosRenyi(_RandomNetwork):
    """A large Erdős-Rényi network, to which triangles may be added at random.

    Parameters
    ----------
    degree : float, str or sympy expression
        The mean degree. A string names a symbol.
    clustering : float, str or sympy expression
        The share of connected triples that are triangles. With 0, the only small shapes are trees.
        Otherwise a node's single edges and its triangles are two independent Poisson numbers,
        which allows a clustering of at most 1 / (degree + 1).

    Raises
    ------
    InputError
        If the degree is not positive, or the clustering is out of range.

    References
    ----------
    Wuyts and Sieber (2022), Phys. Rev. E 106, 054312, equation 31, for no clustering.
    https://doi.org/10.1103/PhysRevE.106.054312

    Examples
    --------
    >>> ErdosRenyi(4).counts(3)
    {0-1 1-2: Fraction(16, 1)}
    >>> ErdosRenyi(4, clustering=0.2).counts(3)
    {0-1 1-2: Fraction(16, 1), 0-1 0-2 1-2: Fraction(4, 1)}
    """

    is_regular = False

    def __post_init__(self) -> None:
        super().__post_init__()
        most = 1 / (self.degree + 1)
        if self.clustering == 1 or (
            _symbolic(self.clustering - most) is None and self.clustering > most
        ):
            raise InputError(
                f"clustering is {self.clustering}, but at degree {self.degree} all edges are in "
                f"triangles at {most}; give at most that, or use RandomRegular"
            )

    def __str__(self) -> str:
        return self._with_clustering(f"an Erdős-Rényi network of mean degree {self.degree}")

    def _checked_degree(self) -> Fraction:
        if not isinstance(self.degree, Real) or not 0 < float(self.degree) < math.inf:
            raise InputError(f"degree is {self.degree!r}; give a finite number above 0")
        return Fraction(str(self.degree))  # as it was written: 2.1 is 21/10

    def _unclustered(self, tree: Shape) -> Exact:
        return self.degree ** len(tree.edges)

    def _triangles_at_a_node(self) -> Exact:
        return self.clustering * self.degree**2 / (2 * (1 - self.clustering))

    def _choices(self) -> Choices:
        return poisson_choices(self.degree, self._triangles_at_a_node())


class AnyNetwork(Ensemble):
    """Every connected shape occurs, nobody knows how often."""

    is_regular = False

    def counts(self, size: int) -> dict[Shape, Exact]:
        return dict.fromkeys(_grown(size, most_links=size))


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
            return dict.fromkeys(_trees(size), total)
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
            "drop the arrows"
        )
    if (network.arc_weights != 1).any():
        raise InputError("the network has weights, but these models count edges alike; drop them")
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


def _trees(size: int) -> list[Shape]:
    return _grown(size, most_links=1)


def _grown(size: int, most_links: int) -> list[Shape]:
    shapes = [shape_of(1, [])]
    for _ in range(size - 1):
        larger = (graph for shape in shapes for graph in extensions(shape, most_links))
        shapes = list(dict.fromkeys(canonical(graph)[0] for graph in larger))
    return shapes


def _require_few(subgraphs: int, size: int, most: int) -> None:
    if subgraphs > most:
        raise TooLargeError(
            f"the network has about {format_count(subgraphs)} connected subgraphs of {size} nodes, "
            f"and at most {format_count(most)} can be counted; lower the order"
        )


def _symbolic(degree: Any) -> Any:
    """The degree as a sympy expression, or None if it is no symbol."""
    if isinstance(degree, str) and degree.isidentifier():
        import sympy

        return sympy.Symbol(degree)
    return degree if getattr(degree, "free_symbols", None) else None
