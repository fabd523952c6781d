"""Families of structured networks, built from arrays, and the named graphs of the papers.

All but `named` number their nodes from 0.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from netblocks.errors import InputError
from netblocks.network.edges import Node
from netblocks.network.network import Graph, Network, as_network
from netblocks.runtime.arrays import Ints, pointers
from netblocks.runtime.checks import checked_count, checked_probability
from netblocks.runtime.memory import require_memory

__all__ = [
    "NAMES",
    "block_graph",
    "bounded_digraph",
    "cactus",
    "chain",
    "households",
    "motif_tree",
    "named",
    "random_tree",
    "star",
    "triangle_tree",
]

Seed = int | np.random.Generator | None
Sizes = int | Sequence[int]

_BYTES_PER_ITEM = 100  # a node or an edge, while the network is built

# Each pair of digits is an edge, and "u>v" is an arc.
_NAMED = {
    "edge": "12",
    "triangle": "12 23 13",
    "square": "12 23 34 41",
    "toast": "12 23 34 41 13",
    "lollipop": "12 23 24 34",
    "square-and-triangle": "12 23 34 41 15 56 16",
    "three-paths": "12 23 14 34 15 35",
    "wheel": "12 13 14 15 16 17 23 34 45 56 67 72",
    "collider": "1>4 2>4 1>3 2>3 3>4",
    "bowtie": "12 23 13 34 45 35",
    "3-star": "12 23 24",
    "martini-glass": "12 23 34 24",
    "toast-b": "12 23 34 41 24",
    "4-full": "12 13 14 23 24 34",
    "kite-empty": "12 23 34 45 52",
    "kite-diag-a": "12 23 34 45 52 24",
    "kite-diag-b": "12 23 34 45 52 35",
    "kite-full": "12 23 34 45 52 24 35",
    "fish-empty": "12 23 34 45 56 63",
    "fish-diag-a": "12 23 34 45 56 63 35",
    "fish-diag-b": "12 23 34 45 56 63 46",
    "fish-full": "12 23 34 45 56 63 35 46",
}
NAMES = tuple(_NAMED)


def named(name: str) -> Network:
    """A small graph of the papers, with its nodes numbered from 1.

    Parameters
    ----------
    name : str
        One of `NAMES`. Those from "edge" to "toast" are the blocks of Kiss et al. Those from
        "lollipop" to "wheel" are figures 2a, 2b, 2c and 7 of Sharkey and Wilkinson, and
        "collider" is a digraph on which their test for an exact closure fails. Those from
        "bowtie" on are motifs of Pellis, House and Keeling, whose ToastA is "toast".

    Returns
    -------
    Network

    Raises
    ------
    InputError
        If the name is unknown.

    References
    ----------
    Sharkey and Wilkinson (2015), Math. Biosci. 264, 74, which extends Kiss et al. (2015).

    Pellis, House and Keeling (2015), "Exact and approximate moment closures for non-Markovian
    network epidemics", section 7.

    Examples
    --------
    >>> named("lollipop")
    Undirected network of 4 nodes and 4 edges
    """
    if name not in NAMES:
        raise InputError(f"name is {name!r}; choose from {', '.join(NAMES)}")
    sources, targets = ([int(edge[end]) for edge in _NAMED[name].split()] for end in (0, -1))
    return Network.from_edges(sources, targets, directed=">" in _NAMED[name])


def random_tree(nodes: int, *, seed: Seed = None) -> Network:
    """A random recursive tree: each node is joined to a uniformly chosen earlier one.

    Parameters
    ----------
    nodes : int
    seed : int or numpy.random.Generator, optional
        Repeats the random choices.

    Returns
    -------
    Network

    Raises
    ------
    InputError
        If ``nodes`` is not a positive whole number.
    TooLargeError
        If the network would not fit in memory.

    Examples
    --------
    >>> random_tree(1000, seed=1)
    Undirected network of 1,000 nodes and 999 edges
    """
    return households(checked_count(nodes, "nodes"), 1, seed=seed)


def households(count: int, size: Sizes = 4, *, seed: Seed = None) -> Network:
    """Cliques of consecutive nodes, each joined by one edge to a random earlier node.

    Parameters
    ----------
    count : int
        The number of households.
    size : int or sequence of int
        The nodes in a household. Each draws its own from a sequence, in which a size may be
        repeated to make it likelier.
    seed : int or numpy.random.Generator, optional
        Repeats the random choices.

    Returns
    -------
    Network

    Raises
    ------
    InputError
        If the count or a size is not a positive whole number.
    TooLargeError
        If the network would not fit in memory.

    Examples
    --------
    >>> households(250, 4, seed=1)
    Undirected network of 1,000 nodes and 1,749 edges
    """
    return motif_tree([_clique(n) for n in _sizes(size, 1)], count, bridges=True, seed=seed)


def block_graph(count: int, size: Sizes = (2, 3, 4, 5), *, seed: Seed = None) -> Network:
    """Cliques, each sharing one random node with the earlier ones. They are the blocks.

    Parameters
    ----------
    count : int
        The number of cliques.
    size : int or sequence of int
        The nodes in a clique. Each draws its own from a sequence, in which a size may be
        repeated to make it likelier.
    seed : int or numpy.random.Generator, optional
        Repeats the random choices.

    Returns
    -------
    Network

    Raises
    ------
    InputError
        If the count is below 1, or a size below 2.
    TooLargeError
        If the network would not fit in memory.

    Examples
    --------
    >>> block_graph(10, 4)
    Undirected network of 31 nodes and 60 edges
    """
    return motif_tree([_clique(n) for n in _sizes(size, 2)], count, seed=seed)


def cactus(count: int, size: Sizes = (3, 4, 5, 6), *, seed: Seed = None) -> Network:
    """Cycles, each sharing one random node with the earlier ones.

    Parameters
    ----------
    count : int
        The number of cycles.
    size : int or sequence of int
        The nodes in a cycle. Each draws its own from a sequence, in which a size may be
        repeated to make it likelier. Size 2 gives a single edge.
    seed : int or numpy.random.Generator, optional
        Repeats the random choices.

    Returns
    -------
    Network

    Raises
    ------
    InputError
        If the count is below 1, or a size below 2.
    TooLargeError
        If the network would not fit in memory.

    Examples
    --------
    >>> cactus(10, 5)
    Undirected network of 41 nodes and 50 edges
    """
    return motif_tree([_cycle(n) for n in _sizes(size, 2)], count, seed=seed)


def triangle_tree(count: int, *, seed: Seed = None) -> Network:
    """Triangles, each sharing one random node with the earlier ones.

    Parameters
    ----------
    count : int
        The number of triangles.
    seed : int or numpy.random.Generator, optional
        Repeats the random choices.

    Returns
    -------
    Network

    Raises
    ------
    InputError
        If the count is not a positive whole number.
    TooLargeError
        If the network would not fit in memory.

    Examples
    --------
    >>> triangle_tree(10)
    Undirected network of 21 nodes and 30 edges
    """
    return cactus(count, 3, seed=seed)


def motif_tree(
    motifs: Sequence[Graph], count: int, *, bridges: bool = False, seed: Seed = None
) -> Network:
    """Copies of randomly chosen motifs, each attached by its first node to a random earlier node.

    Parameters
    ----------
    motifs : sequence of graphs
        Their arrows are kept, and their weights are not.
    count : int
        The number of copies in all.
    bridges : bool
        Join the two nodes by an edge. Otherwise they become one.
    seed : int or numpy.random.Generator, optional
        Repeats the random choices.

    Returns
    -------
    Network

    Raises
    ------
    InputError
        If there is no motif, one has no nodes, or the count is below 1.
    TooLargeError
        If the network would not fit in memory.

    Examples
    --------
    >>> motif_tree([named("toast")], 10, bridges=True)
    Undirected network of 40 nodes and 59 edges
    """
    if not isinstance(motifs, Sequence) or not motifs:
        raise InputError(f"motifs is {motifs!r}; give a list of one or more graphs")
    kinds, rng = [_motif(motif) for motif in motifs], _generator(seed)
    directed, shared = any(kind.directed for kind in kinds), 0 if bridges else 1
    drawn = rng.integers(len(kinds), size=_copies(count, kinds))
    start = pointers(np.array([len(kind.nodes) - shared for kind in kinds])[drawn])
    anchors = rng.integers(np.maximum(start[:-1] + shared, 1))
    edges = []
    for k, kind in enumerate(kinds):
        members = start[:-1][drawn == k, None] + np.arange(len(kind.nodes))
        if not bridges:
            members[:, 0] = anchors[drawn == k]
        edges.append(_laid_on(members, Network(kind, directed=directed)))
    if bridges:
        ends = np.column_stack([anchors, start[:-1]])[1:]
        edges.append(_laid_on(ends, Network(_clique(2), directed=directed)))
    return Network.from_edges(*np.hstack(edges), directed=directed, nodes=start[-1] + shared)


def star(motif: Graph, count: int, *, at: Node | None = None) -> Network:
    """Copies of a motif that share one node, which becomes node 0.

    Parameters
    ----------
    motif : graph
    count : int
        The number of copies.
    at : node, optional
        The motif's shared node; by default its first.

    Returns
    -------
    Network

    Raises
    ------
    InputError
        If ``at`` is no node of the motif, or the count is below 1.
    TooLargeError
        If the network would not fit in memory.

    Examples
    --------
    >>> star(named("triangle"), 5)
    Undirected network of 11 nodes and 15 edges
    """
    network = _motif(motif)
    centre = 0 if at is None else network.positions([at], "at")[0]
    return _of_copies(_fresh_nodes(network, count, centre), network)


def chain(motif: Graph, count: int, *, ends: tuple[Node, Node] | None = None) -> Network:
    """Copies of a motif in a row, each sharing a node with the next.

    Parameters
    ----------
    motif : graph
    count : int
        The number of copies.
    ends : pair of nodes, optional
        The second of them in each copy is the first in the next. By default they are the motif's
        first and last nodes.

    Returns
    -------
    Network

    Raises
    ------
    InputError
        If the ends are not two different nodes of the motif, or the count is below 1.
    TooLargeError
        If the network would not fit in memory.

    Examples
    --------
    >>> chain(named("square"), 5, ends=(1, 3))
    Undirected network of 16 nodes and 20 edges
    """
    network = _motif(motif)
    ends = (network.nodes[0], network.nodes[-1]) if ends is None else ends
    places = network.positions(list(ends) if isinstance(ends, tuple) else ends, "ends")
    if len(places) != 2 or places[0] == places[1]:
        raise InputError(f"ends is {ends!r}; give two different nodes of the motif")
    members = _fresh_nodes(network, count, places[0])
    members[1:, places[0]] = members[:-1, places[1]]
    return _of_copies(members, network)


def bounded_digraph(
    count: int, size: int = 4, *, density: float = 0.5, sinks: int | None = None, seed: Seed = None
) -> Network:
    """A random digraph whose transmission blocks are small, though its blocks may be giant.

    It has small groups, and sinks with arcs from up to three groups. The loops through the sinks
    can make one giant block, but no node can be reached from all of such a loop.

    Parameters
    ----------
    count : int
        The number of groups.
    size : int
        The nodes in a group, and so the most in a transmission block.
    density : float
        The probability of each arc within a group.
    sinks : int, optional
        By default one for each group.
    seed : int or numpy.random.Generator, optional
        Repeats the random choices.

    Returns
    -------
    Network

    Raises
    ------
    InputError
        If the count or the size is below 1, or the density is no probability.
    TooLargeError
        If the network would not fit in memory.

    Examples
    --------
    >>> from netblocks import transmission_blocks
    >>> max(map(len, transmission_blocks(bounded_digraph(100, 5, seed=1))))
    5
    """
    group, rng = Network(_clique(checked_count(size, "size")), directed=True), _generator(seed)
    count, size = _copies(count, [group]), len(group.nodes)
    sinks = count if sinks is None else checked_count(sinks, "sinks", least=0)
    _require_room(4 * sinks)
    arcs = _laid_on(np.arange(count * size).reshape(count, size), group)
    arcs = arcs[:, rng.random(arcs.shape[1]) < checked_probability(density, "density")]
    fed = np.unique(np.repeat(np.arange(sinks), 3) * count + rng.integers(count, size=3 * sinks))
    feeds = fed % count * size + rng.integers(size, size=len(fed)), count * size + fed // count
    return Network.from_edges(*np.hstack([arcs, feeds]), directed=True, nodes=count * size + sinks)


def _clique(size: int) -> Network:
    _require_room(size**2 // 2)
    return Network.from_edges(*np.triu_indices(size, 1), nodes=size)


def _cycle(size: int) -> Network:
    _require_room(2 * size)
    nodes = np.arange(size)
    return Network.from_edges(nodes, np.roll(nodes, -1)) if size > 2 else _clique(size)


def _fresh_nodes(motif: Network, count: int, shared: int) -> Ints:
    """A row of nodes for each copy: 0 in the shared place, and new numbers elsewhere."""
    shape = _copies(count, [motif]), len(motif.nodes) - 1
    return np.insert(1 + np.arange(shape[0] * shape[1]).reshape(shape), shared, 0, axis=1)


def _laid_on(members: Ints, motif: Network) -> Ints:
    """The sources and the targets of the motif's edges, laid on each row of nodes."""
    return np.stack([members[:, motif.sources].ravel(), members[:, motif.targets].ravel()])


def _of_copies(members: Ints, motif: Network) -> Network:
    nodes = members.max() + 1
    return Network.from_edges(*_laid_on(members, motif), directed=motif.directed, nodes=nodes)


def _motif(motif: Graph) -> Network:
    network = as_network(motif)
    network.refuse_times("a motif", "Network.from_contacts")
    if not network.nodes:
        raise InputError("the motif has no nodes; give a graph with at least one")
    return network


def _sizes(size: Any, least: int) -> list[int]:
    sizes = list(size) if isinstance(size, Iterable) and not isinstance(size, str) else [size]
    return [checked_count(n, "size", least) for n in sizes or [size]]


def _copies(count: int, motifs: list[Network]) -> int:
    count = checked_count(count, "count")
    _require_room(count * sum(len(m.nodes) + m.number_of_edges() for m in motifs) // len(motifs))
    return count


def _require_room(items: int) -> None:
    require_memory(items * _BYTES_PER_ITEM, "building the network", "ask for a smaller one")


def _generator(seed: Seed) -> np.random.Generator:
    if seed is None or isinstance(seed, np.random.Generator):
        return np.random.default_rng(seed)
    return np.random.default_rng(checked_count(seed, "seed", least=0))
