"""d-chordality (Wuyts and Sieber 2022, section VII B).

G^d joins the nodes within distance d, and G is d-chordal if G^d is chordal. Arrows are ignored
throughout: a digraph stands for its underlying graph.
"""

from __future__ import annotations

from bisect import bisect_left
from collections import deque
from collections.abc import Iterable
from functools import cache

from netblocks.errors import TooLargeError
from netblocks.network import Graph, Network, Node, as_network
from netblocks.runtime.checks import checked_count
from netblocks.runtime.memory import memory_budget, require_memory
from netblocks.structure.distances import Powers
from netblocks.structure.elimination import chordality_test
from netblocks.structure.powers import BYTES_PER_PAIR, Neighbours, diameter, power

Clique = frozenset[int]

_MOST_CLIQUE_STEPS = 5 * 10**11  # about half a minute


def is_d_chordal(G: Graph, d: int) -> bool:
    """Whether every cycle of four or more nodes in G^d has a chord.

    Every graph is 0-chordal. `chordless_cycle` gives the reason for a "no".

    Parameters
    ----------
    G : graph
        Arrows are ignored.
    d : int
        G^d joins the nodes within this distance.

    Returns
    -------
    bool

    Raises
    ------
    InputError
        If d is not a whole number of at least 0.
    TooLargeError
        If G^d does not fit in memory.

    References
    ----------
    Wuyts and Sieber (2022), Phys. Rev. E 106, 054312, section VII B.
    https://doi.org/10.1103/PhysRevE.106.054312

    Examples
    --------
    >>> square = [(1, 2), (2, 3), (3, 4), (4, 1)]
    >>> is_d_chordal(square, 1), is_d_chordal(square, 2)
    (False, True)
    """
    _, witness = chordality_test(power(as_network(G), d))
    return witness is None


def chordless_cycle(G: Graph, d: int) -> list[Node] | None:
    """A cycle of G^d with four or more nodes and no chord.

    Parameters
    ----------
    G : graph
        Arrows are ignored.
    d : int
        G^d joins the nodes within this distance.

    Returns
    -------
    list or None
        The nodes in order, or None if G is d-chordal. Those next to each other on the cycle are
        within distance d, and no others are.

    Raises
    ------
    InputError
        If d is not a whole number of at least 0.
    TooLargeError
        If G^d does not fit in memory.

    Examples
    --------
    >>> chordless_cycle([(1, 2), (2, 3), (3, 4), (4, 1)], 1)
    [1, 2, 3, 4]
    """
    network = as_network(G)
    neighbours = power(network, d)
    earlier, witness = chordality_test(neighbours)
    if witness is None:
        return None
    # Any two neighbours of a search's last node that are not adjacent are joined by a path that
    # avoids its other neighbours (Berry, Blair, Bordat and Simonet 2010).
    start, node, end = witness
    among = earlier.keys() - {node, *neighbours[node]} | {end}
    return network.labels(_in_input_order([node, *_shortest_path(neighbours, start, end, among)]))


def chordal_distances(G: Graph, *, max_d: int | None = None) -> list[int]:
    """The values of d for which a graph is d-chordal.

    A "yes" for d implies one for d + 2 (Duchet's theorem), but not for d + 1.

    Parameters
    ----------
    G : graph
        Arrows are ignored.
    max_d : int, optional
        The largest d to test. By default the diameter, from which on every graph is d-chordal.

    Returns
    -------
    list of int
        In order, from 1 on.

    Raises
    ------
    InputError
        If ``max_d`` is not a positive whole number.
    TooLargeError
        If the diameter or a power of the graph is too costly to find.

    Examples
    --------
    >>> square = [(1, 2), (2, 3), (3, 4), (4, 1)]
    >>> chordal_distances(square + [(corner, -corner) for corner in (1, 2, 3, 4)])
    [2, 4]
    """
    network = as_network(G)
    if max_d is None:
        max_d = max(diameter(network, "give max_d"), 1)
    max_d, powers = checked_count(max_d, "max_d"), Powers(network)
    require_memory(50 * max_d, f"a list of {max_d:,} distances", "lower max_d, or leave it out")
    distances = range(1, max_d + 1)
    return sorted(d for parity in (0, 1) for d in _chordal_among(powers, distances[parity::2]))


def d_cliques(G: Graph, d: int) -> list[frozenset[Node]]:
    """The maximal sets of nodes that are all within distance d of each other.

    Parameters
    ----------
    G : graph
        Arrows are ignored.
    d : int
        G^d joins the nodes within this distance.

    Returns
    -------
    list of frozenset
        The maximal cliques of G^d. An isolated node is one.

    Raises
    ------
    InputError
        If d is not a whole number of at least 0.
    TooLargeError
        If they are too many, as they can be in a graph that is not d-chordal.

    References
    ----------
    Wuyts and Sieber (2022), Phys. Rev. E 106, 054312, section VII B.
    https://doi.org/10.1103/PhysRevE.106.054312

    Examples
    --------
    >>> d_cliques([(1, 2), (2, 3), (3, 4)], 2)
    [frozenset({1, 2, 3}), frozenset({2, 3, 4})]
    """
    network = as_network(G)
    return labelled(network, maximal_cliques(power(network, d)))


def maximal_cliques(neighbours: Neighbours) -> list[Clique]:
    """In the order of their nodes."""
    import igraph

    edges = ((u, v) for u, around in enumerate(neighbours) for v in around if u < v)
    graph = igraph.Graph(len(neighbours), edges)
    cores = graph.coreness()
    largest = max(cores, default=0) + 1
    if sum(core**3 for core in cores) > _MOST_CLIQUE_STEPS and chordality_test(neighbours)[1]:
        raise TooLargeError(
            f"G^d is not chordal, and with cliques of up to {largest:,} nodes the search for them "
            f"could take over the limit of {_MOST_CLIQUE_STEPS:.0e} steps; choose a smaller d"
        )
    most = max(memory_budget() // (largest * BYTES_PER_PAIR), len(neighbours))
    cliques = graph.maximal_cliques(max_results=most + 1)
    if len(cliques) > most:
        raise TooLargeError(
            f"G^d has more than {most:,} maximal cliques of up to {largest:,} nodes, too many for "
            "the memory budget; choose another d, or use junction_tree, which triangulates first"
        )
    return [frozenset(clique) for clique in sorted(map(sorted, cliques))]


def labelled(network: Network, sets: Iterable[Clique]) -> list[frozenset[Node]]:
    return [frozenset(network.labels(sorted(nodes))) for nodes in sets]


def _chordal_among(powers: Powers, distances: range) -> range:
    """Those from the first "yes" on. Doubling before bisecting avoids needlessly large powers."""
    is_chordal = cache(powers.is_chordal)
    reach = 1
    while reach < len(distances) and not is_chordal(distances[reach - 1]):
        reach *= 2
    return distances[bisect_left(distances[:reach], True, lo=reach // 2, key=is_chordal) :]


def _shortest_path(neighbours: Neighbours, start: int, end: int, among: set[int]) -> list[int]:
    came_from, queue = {start: start}, deque([start])
    while end not in came_from:
        node = queue.popleft()
        reached = [other for other in neighbours[node] if other in among and other not in came_from]
        came_from |= dict.fromkeys(reached, node)
        queue += reached
    path = [end]
    while path[-1] != start:
        path.append(came_from[path[-1]])
    return path


def _in_input_order(cycle: list[int]) -> list[int]:
    """The cycle from its first node in the input, toward the earlier of that one's neighbours."""
    first = cycle.index(min(cycle))
    rest = cycle[first + 1 :] + cycle[:first]
    return [cycle[first], *min(rest, rest[::-1])]
