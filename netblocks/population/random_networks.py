"""Large random networks of a given degree and clustering."""

from __future__ import annotations

import math
from abc import abstractmethod
from dataclasses import dataclass, field
from fractions import Fraction
from numbers import Real
from typing import Any

from netblocks.errors import InputError
from netblocks.population.clustering import Choices, embeddings, poisson_choices, regular_choices
from netblocks.population.forms import Exact
from netblocks.population.networks import Ensemble
from netblocks.population.shapes import Shape, all_shapes, shape_of, trees
from netblocks.runtime.checks import checked_count, checked_probability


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
            found = {tree: self._unclustered(tree) for tree in trees(size)}
        elif size == 3:
            triangles = self._triangles_at_a_node()
            found = {trees(3)[0]: 2 * triangles * (1 - self.clustering) / self.clustering}
            found[shape_of(3, [(0, 1), (1, 2), (0, 2)])] = 2 * triangles
        else:
            choices = self._choices()
            found = {shape: embeddings(shape, choices) for shape in all_shapes(size, most_links=2)}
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


def _symbolic(value: Any) -> Any:
    """The value as a sympy expression, or None if it has no symbol."""
    if isinstance(value, str) and value.isidentifier():
        import sympy

        return sympy.Symbol(value)
    return value if getattr(value, "free_symbols", None) else None
