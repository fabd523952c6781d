"""Closure formulas: a motif as a quotient of smaller ones (Wuyts and Sieber 2022, section VII)."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable
from functools import cached_property
from typing import Any

from netblocks.errors import InputError
from netblocks.network import Graph, Network, Node, as_network
from netblocks.runtime.report import Report, Reportable
from netblocks.structure.chordality import Clique, labelled
from netblocks.structure.junctions import (
    Junctions,
    junction_graph_of,
    junction_tree_of,
    link_cliques,
)
from netblocks.structure.powers import diameter, power, underlying

_METHODS = "triangulate", "ad-hoc", "connected"
_LATEX_ESCAPES = {"\\": r"\backslash{}", "^": r"\hat{}", "~": r"\sim{}"}


class ClosureFormula(Reportable):
    """A joint probability as a product of marginals over another, from `closure_formula`.

    Attributes
    ----------
    numerator, denominator : list of frozenset
        The marginals' sets of nodes, each as often as it occurs. Every node occurs once more
        above than below.
    d : int
        The distance that was used.

    Examples
    --------
    >>> closure_formula([("a", "b"), ("b", "c")]).denominator
    [frozenset({'b'})]
    """

    def __init__(self, network: Network, exponents: Counter[Clique], d: int) -> None:
        self._network, self.d = network, d
        ordered = sorted(exponents, key=lambda nodes: (-len(nodes), sorted(nodes)))
        self._exponents = Counter({nodes: exponents[nodes] for nodes in ordered})
        self.numerator: list[frozenset[Node]] = labelled(network, (+self._exponents).elements())
        self.denominator: list[frozenset[Node]] = labelled(network, (-self._exponents).elements())

    def to_sympy(self) -> Any:
        """The quotient, as a sympy expression.

        Returns
        -------
        sympy.Expr
            Its symbols are positive, and named as they print.

        Examples
        --------
        >>> closure_formula([("a", "b"), ("b", "c")]).to_sympy()
        [ab]*[bc]/[b]
        """
        from sympy import Mul, Symbol

        exponents = self._exponents.items()
        return Mul(*(Symbol(self._name(nodes), positive=True) ** n for nodes, n in exponents))

    def to_latex(self) -> str:
        r"""The quotient, for use in math mode.

        Returns
        -------
        str

        Examples
        --------
        >>> print(closure_formula([("a", "b"), ("b", "c")]).to_latex())
        \frac{[ab][bc]}{[b]}
        """
        above, below = self._sides(lambda nodes: _escaped(self._name(nodes)), "^{{{}}}")
        return rf"\frac{{{above}}}{{{below}}}" if below else above

    def _sides(self, name: Callable[[Clique], str], exponent: str) -> tuple[str, str]:
        def factor(nodes: Clique, n: int) -> str:
            return name(nodes) if n == 1 else name(nodes) + exponent.format(n)

        above, below = (
            "".join(factor(nodes, n) for nodes, n in side.items())
            for side in (+self._exponents, -self._exponents)
        )
        return above or "1", below

    def _name(self, nodes: Clique) -> str:
        texts, comma = self._spelling
        return f"[{comma.join(texts[node] for node in sorted(nodes))}]"

    @cached_property
    def _spelling(self) -> tuple[list[str], str]:
        """Each node's text and what goes between two, so that no two sets read alike."""
        texts = [str(node) for node in self._network.nodes]
        if len(set(texts)) < len(texts) or any("," in text for text in texts):
            texts = [repr(node) for node in self._network.nodes]
        return texts, "" if all(len(text) == 1 for text in texts) else ","

    def _report(self) -> Report:
        above, below = self._sides(self._name, "^{}")
        below = f"({below})" if len(-self._exponents) > 1 else below
        return Report(f"{above}/{below}" if below else above)


def closure_formula(
    G: Graph, d: int | None = None, *, method: str = "triangulate"
) -> ClosureFormula:
    """A motif's joint probability, supposing that no dependence reaches beyond distance d.

    It is the product over the maximal d-cliques divided by the product over their separators.

    Parameters
    ----------
    G : graph
        The motif. Arrows are ignored.
    d : int, optional
        By default the diameter less one, the largest distance that splits the motif; but at
        least 1 unless the method is ``"triangulate"``.
    method : {"triangulate", "ad-hoc", "connected"}
        They differ if G is not d-chordal, or is a single d-clique.

        - ``"triangulate"`` uses `junction_tree`, and is exact under the supposition.
        - ``"ad-hoc"`` uses `junction_graph`, times the powers of single nodes that make it exact
          for independent nodes. It splits a single d-clique too, into its connected parts of one
          node fewer, so a triangle gives Kirkwood's closure.
        - ``"connected"`` is ``"ad-hoc"`` without the separators that are not connected in G. On
          the square at d = 2 it gives equation F3 of the paper.

    Returns
    -------
    ClosureFormula

    Raises
    ------
    InputError
        If the method is unknown, or d is not a whole number of at least 0.

    References
    ----------
    Wuyts and Sieber (2022), Phys. Rev. E 106, 054312, equations 20 and 21.
    https://doi.org/10.1103/PhysRevE.106.054312

    Examples
    --------
    >>> closure_formula([("a", "b"), ("b", "c"), ("b", "d")])
    [ab][bc][bd]/[b]^2
    >>> closure_formula([("a", "b"), ("b", "c"), ("c", "a")], method="ad-hoc")
    [ab][ac][bc]/([a][b][c])
    >>> closure_formula([("a", "b"), ("b", "c"), ("c", "d"), ("d", "a")], 2, method="connected")
    [abc][abd][acd][bcd]/([ab][ad][bc][cd])
    """
    if method not in _METHODS:
        raise InputError(f"method is {method!r}; choose 'triangulate', 'ad-hoc' or 'connected'")
    network, triangulates = as_network(G), method == "triangulate"
    if d is None:
        d = max(diameter(network, "give d") - 1, 0 if triangulates else 1)
    junctions = junction_tree_of(power(network, d)) if triangulates else _ad_hoc(network, d)
    separators = junctions.separators
    if method == "connected":
        graph = underlying(network)
        separators = [nodes for nodes in separators if graph.subgraph(list(nodes)).is_connected()]
    return ClosureFormula(network, _exponents(junctions.cliques, separators), int(d))


def _ad_hoc(network: Network, d: int) -> Junctions:
    junctions = junction_graph_of(power(network, d))
    if len(junctions.cliques) != 1 or len(network.nodes) == 1:
        return junctions
    whole = junctions.cliques[0]
    removable = whole.difference(underlying(network).articulation_points())
    return link_cliques([whole - {node} for node in removable])


def _exponents(cliques: list[Clique], separators: list[Clique]) -> Counter[Clique]:
    """Cliques over separators, and single nodes to make each node's exponents add up to one."""
    exponents = Counter(cliques)
    exponents.subtract(separators)
    for nodes, n in list(exponents.items()):
        exponents.subtract({frozenset([node]): n for node in nodes})
    exponents.update(frozenset([node]) for node in frozenset().union(*cliques))
    return exponents


def _escaped(text: str) -> str:
    return re.sub(r"[\\^~#$%&_{} ]", lambda c: _LATEX_ESCAPES.get(c[0], "\\" + c[0]), text)
