"""The census of a large random network made of single edges and of triangles that share no edge.

Each node has s single edges and is a corner of t triangles, so its degree is s + 2t, and these are
joined at random. The only small shapes are then trees of edges and triangles.
"""

import math
from collections.abc import Callable
from fractions import Fraction
from itertools import combinations, product
from typing import Any

from netblocks.population.forms import Exact, quotient
from netblocks.population.shapes import Shape

Choices = Callable[[int, int], Exact]
"""A node's mean number of ways to pick, in order, so many of its single edges and triangles."""


def regular_choices(degree: int, triangles: Fraction) -> Choices:
    """The nodes' numbers of triangles have this mean, and differ by at most one."""
    fewer, extra = divmod(triangles, 1)
    shares = {t: share for t, share in [(fewer, 1 - extra), (fewer + 1, extra)] if share}
    return lambda singles, corners: sum(
        share * math.perm(degree - 2 * t, singles) * math.perm(t, corners)
        for t, share in shares.items()
    )


def poisson_choices(degree: Exact, triangles: Exact) -> Choices:
    """Both numbers are Poisson, and independent."""
    return lambda singles, corners: (degree - 2 * triangles) ** singles * triangles**corners


def embeddings(shape: Shape, choices: Choices) -> Exact:
    """The ordered induced embeddings of a shape, per node."""
    triangles = [
        nodes
        for nodes in combinations(range(len(shape)), 3)
        if set(combinations(nodes, 2)) <= set(shape.edges)
    ]
    sides = [edge for nodes in triangles for edge in combinations(nodes, 2)]
    if len(set(sides)) < len(sides) or len(shape.edges) != len(shape) - 1 + len(triangles):
        return 0
    # Any other edge is single, or the side of a triangle whose third corner is not in the shape.
    others = [edge for edge in shape.edges if edge not in sides]
    total = 0
    for are_single in product([True, False], repeat=len(others)):
        singles = [edge for edge, is_single in zip(others, are_single, strict=True) if is_single]
        in_triangles = [*triangles, *(edge for edge in others if edge not in singles)]
        total += _ways(len(shape), singles, in_triangles, choices)
    return total


def _ways(size: int, singles: list[Any], in_triangles: list[Any], choices: Choices) -> Exact:
    """The product of the nodes' choices, over what those come to for each link that is joined."""
    ways = 1
    for node in range(size):
        edges, corners = (sum(node in part for part in parts) for parts in (singles, in_triangles))
        ways *= choices(edges, corners) * 2**corners  # a triangle is met in either direction
    joins = sum(len(part) - 1 for part in in_triangles)
    ends = choices(1, 0) ** len(singles) * (2 * choices(0, 1)) ** joins
    return quotient(ways, ends) if ends != 0 else 0
