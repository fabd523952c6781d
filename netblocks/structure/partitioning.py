"""Dynamical partitioning (Sharkey and Wilkinson 2015, sections 3.1 and 4.1)."""

from __future__ import annotations

import math
from functools import cache
from itertools import combinations
from typing import Any

from netblocks.errors import InputError
from netblocks.network import Graph, Network, as_network
from netblocks.network.selections import members
from netblocks.runtime.checks import checked_count
from netblocks.runtime.report import excerpt
from netblocks.structure.separation import Adjacency
from netblocks.structure.sub_blocks import smallest_directed_sub_block
from netblocks.structure.subgraphs import per_network
from netblocks.structure.transmission import maximal_sub_blocks


def is_partitioning(
    G: Graph, X: Any, Y: Any, Z: Any, *, published: bool = False, order: int | None = None
) -> bool:
    """Whether the network makes X and Y independent, given that all of Z is susceptible.

    It does if Z separates them among the ancestors of all three, arrows ignored.

    Parameters
    ----------
    G : graph
    X, Y, Z : node or collection of nodes
        Disjoint sets, of which only Z may be empty.
    published : bool
        Ask instead, as the paper does, whether X and Y have no common ancestor once Z is deleted.
        That is the same on an undirected network. On a directed one it can pass dependent sets,
        since Z's escape is evidence on all its ancestors.
    order : int, optional
        Overlook paths of more than so many edges, as the closure ``cycle:order`` does.

    Returns
    -------
    bool

    Raises
    ------
    InputError
        If a node is unknown, two sets share one, or X or Y is empty.

    References
    ----------
    Sharkey and Wilkinson (2015), Math. Biosci. 264, 74, definitions 3.2 and 4.2.

    Examples
    --------
    >>> collider = Network([(1, 4), (2, 4), (1, 3), (2, 3), (3, 4)], directed=True)
    >>> is_partitioning(collider, 1, 2, 4), is_partitioning(collider, 1, 2, 4, published=True)
    (False, True)
    """
    network = as_network(G)
    x, y, z = _disjoint_sets(network, X=X, Y=Y, Z=Z)
    if not x or not y:
        raise InputError(f"{'Y' if x else 'X'} is empty; give at least one node")
    steps = math.inf if order is None else min(checked_count(order, "order", 0), len(network.tails))
    graph = _adjacency(network)
    ancestors = None if published else cache(lambda: graph.ancestors(x | y | z))
    return not graph.linked(x, y, z, steps, ancestors)


def cycle_orders(G: Graph) -> list[int]:
    """The orders x for which the closures ``cycle:x`` can differ, from ``pair`` to ``exact``.

    Any other order repeats the nearest one below it, and some of these may coincide too.

    Parameters
    ----------
    G : graph

    Returns
    -------
    list of int
        0, and those from the size of the smallest directed sub-block less 2 to that of the
        largest transmission block less 2.

    References
    ----------
    Sharkey and Wilkinson (2015), Math. Biosci. 264, 74, appendix B.

    Examples
    --------
    >>> cycle_orders([(1, 2), (2, 3), (1, 4), (4, 3), (1, 5), (5, 3)])
    [0, 2, 3]
    """
    network = as_network(G)
    smallest = smallest_directed_sub_block(network)
    if smallest is None:
        return [0]
    return [0, *range(len(smallest) - 2, maximal_sub_blocks(network).sizes.max() - 1)]


def _disjoint_sets(network: Network, **given: Any) -> list[set[int]]:
    sets = {name: set(members(network, nodes, name).tolist()) for name, nodes in given.items()}
    for first, second in combinations(sets, 2):
        if shared := sets[first] & sets[second]:
            raise InputError(
                f"{first} and {second} both hold {excerpt(network.labels(sorted(shared)))}; "
                "give disjoint sets"
            )
    return list(sets.values())


@per_network
def _adjacency(network: Network) -> Adjacency:
    return Adjacency(zip(network.tails.tolist(), network.heads.tolist(), strict=True))
