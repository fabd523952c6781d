"""The fourth step: the largest motifs as quotients of smaller ones (Wuyts and Sieber 2022, VII)."""

from collections import Counter
from fractions import Fraction
from functools import lru_cache
from itertools import combinations, product
from typing import NamedTuple, TypeAlias

import numpy as np

from netblocks.errors import InputError
from netblocks.population.forms import Exact, summed
from netblocks.population.motifs import Labels, Motif, motif_of
from netblocks.population.shapes import Shape, induced, is_connected
from netblocks.structure.formulas import closure_formula

Part = tuple[int, ...]

Factor: TypeAlias = tuple[tuple[Motif | None, Exact], ...]
"""The items of a form. Most factors are a single motif."""


class Term(NamedTuple):
    """A weight, times one product of factors over another."""

    weight: Fraction
    above: tuple[Factor, ...]
    below: tuple[Factor, ...]


def closed(motif: Motif, states: Labels, method: str) -> list[Term]:
    """The mean of a motif's closure formula over the symmetries of its shape."""
    shape = motif.shape
    images = sorted(set(map(tuple, np.array(motif.labels)[shape.automorphisms].tolist())))
    ways: Counter[tuple[tuple[Factor, ...], ...]] = Counter()
    for labels in images:
        above, below = (
            Counter(_factor(shape, labels, nodes, states) for nodes in side)
            for side in _formula(shape, method)
        )
        ways[_in_order(above - below), _in_order(below - above)] += 1
    return [Term(Fraction(count, len(images)), *sides) for sides, count in ways.items()]


def checked_method(method: str) -> str:
    if method not in ("triangulate", "ad-hoc"):
        raise InputError(f"method is {method!r}; choose 'triangulate' or 'ad-hoc'")
    return method


@lru_cache(2**12)
def _formula(shape: Shape, method: str) -> tuple[list[Part], ...]:
    """The sets of nodes above and below the line."""
    import igraph

    size = len(shape)
    graph = igraph.Graph(size, shape.edges)
    if method == "ad-hoc" and set(shape.degrees) == {2}:
        # Kirkwood's closure, which their appendix F extends from the triangle to longer cycles.
        formula = closure_formula(graph, size, method="connected")
    else:
        formula = closure_formula(graph, method=method)
    sides = formula.numerator, formula.denominator
    return tuple([tuple(v for v in range(size) if v in nodes) for nodes in side] for side in sides)


def _factor(shape: Shape, labels: Labels, nodes: Part, states: Labels) -> Factor:
    """The frequency of the states of some nodes.

    Nodes that are not connected form no motif, so theirs is summed from the smallest motifs that
    link them.
    """
    links = _links(shape, nodes)
    known = tuple(labels[v] for v in nodes)
    terms = [
        (motif_of(induced(shape.adjacency, nodes + link), known + free), Fraction(1, len(links)))
        for link in links
        for free in product(states, repeat=len(link))
    ]
    return tuple(sorted(summed(terms).items(), key=str))


@lru_cache(2**16)
def _links(shape: Shape, nodes: Part) -> list[Part]:
    """The smallest sets of further nodes that make these connected.

    One node is always spared, since every part of a formula leaves out an end of a diameter.
    """
    others = [v for v in range(len(shape)) if v not in nodes]
    candidates = (
        [
            c
            for c in combinations(others, count)
            if is_connected(induced(shape.adjacency, nodes + c))
        ]
        for count in range(len(others))
    )
    return next(filter(None, candidates))


def _in_order(factors: Counter[Factor]) -> tuple[Factor, ...]:
    return tuple(sorted(factors.elements(), key=str))
