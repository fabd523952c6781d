"""Directed sub-blocks (Sharkey and Wilkinson 2015, definition 3.6)."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from collections.abc import Set as AbstractSet
from dataclasses import dataclass

import numpy as np

from netblocks.network import Graph, Network, Node, as_network, selections
from netblocks.runtime.arrays import grouped
from netblocks.runtime.checks import checked_count
from netblocks.runtime.memory import require_memory
from netblocks.runtime.report import Report, Reportable, counted, excerpt
from netblocks.structure.biconnected import blocks_of
from netblocks.structure.separation import Adjacency
from netblocks.structure.shapes import strong_components

Nodes = AbstractSet[int]

_BYTES_PER_MEMBER = 60  # of a set
_ALWAYS_FITS = 1_000  # nodes


@dataclass(frozen=True, repr=False)
class SubBlockCheck(Reportable):
    """The verdict of `check_sub_block`, which is true for a directed sub-block.

    Attributes
    ----------
    roots : list
        The nodes that all the others reach; none if the verdict is false.
    reason : str or None
        Why it is false.

    Examples
    --------
    >>> check_sub_block([(1, 2)], [1, 2]).reason
    'it has 2 nodes, fewer than three'
    """

    roots: list[Node]
    reason: str | None = None

    def __bool__(self) -> bool:
        return self.reason is None

    def _report(self) -> Report:
        if self:
            return Report(f"A directed sub-block, in which all nodes reach {excerpt(self.roots)}")
        return Report(f"Not a directed sub-block: {self.reason}")


def is_directed_sub_block(G: Graph, nodes: Iterable[Node]) -> bool:
    """Whether some nodes induce a directed sub-block.

    They must be three or more, biconnected with arrows ignored, and all reach one of them without
    leaving the set. `check_sub_block` gives the roots, or the reason for a "no".

    Parameters
    ----------
    G : graph
    nodes : iterable of nodes

    Returns
    -------
    bool

    Raises
    ------
    InputError
        If a node is not in G.

    References
    ----------
    Sharkey and Wilkinson (2015), Math. Biosci. 264, 74, definition 3.6.

    Examples
    --------
    >>> is_directed_sub_block([(1, 2), (2, 3), (2, 4), (3, 4)], [2, 3, 4])
    True
    """
    return bool(check_sub_block(G, nodes))


def check_sub_block(G: Graph, nodes: Iterable[Node]) -> SubBlockCheck:
    """`is_directed_sub_block`, with the roots or the reason.

    Parameters
    ----------
    G : graph
    nodes : iterable of nodes

    Returns
    -------
    SubBlockCheck

    Raises
    ------
    InputError
        If a node is not in G.

    Examples
    --------
    >>> check_sub_block(Network([(1, 2), (1, 3), (2, 3)], directed=True), [1, 2, 3]).roots
    [3]
    >>> check_sub_block([(1, 2), (2, 3)], [1, 2, 3])
    Not a directed sub-block: node 2 is a cut vertex
    """
    import igraph

    network = as_network(G)
    members = np.unique(selections.members(network, nodes, "nodes"))
    labels = network.labels(members)
    if len(members) < 3:
        return SubBlockCheck([], f"it has {counted(len(members), 'node')}, fewer than three")
    heads, tails = network.arcs_into[members][:, members].nonzero()
    graph = igraph.Graph(len(members), np.column_stack([tails, heads]).tolist())
    if apart := set(range(len(members))).difference(graph.subcomponent(0)):
        return SubBlockCheck([], f"no path joins {labels[0]!r} and {labels[min(apart)]!r}")
    if cuts := graph.articulation_points():
        return SubBlockCheck([], f"node {labels[min(cuts)]!r} is a cut vertex")
    _, component, is_sink = strong_components(len(members), tails, heads)
    roots, sinks = network.labels(members[is_sink]), component[is_sink]
    if len(others := np.flatnonzero(sinks != sinks[0])):
        return SubBlockCheck(
            [], f"no node is reached by both {roots[0]!r} and {roots[others[0]]!r}"
        )
    return SubBlockCheck(roots)


def directed_sub_blocks(G: Graph, *, max_size: int | None = None) -> Iterator[frozenset[Node]]:
    """Each directed sub-block once, block by block.

    There can be exponentially many, so they are found as they are asked for, and none is kept.
    `transmission_blocks` gives the maximal ones.

    Parameters
    ----------
    G : graph
    max_size : int, optional
        The most nodes in one.

    Returns
    -------
    iterator of frozenset

    Raises
    ------
    TooLargeError
        If the search of a large block would outgrow the memory.

    References
    ----------
    Sharkey and Wilkinson (2015), Math. Biosci. 264, 74, definition 3.6.

    Examples
    --------
    >>> toast = [(1, 2), (2, 3), (3, 4), (4, 1), (1, 3)]
    >>> sorted(map(sorted, directed_sub_blocks(toast)))
    [[1, 2, 3], [1, 2, 3, 4], [1, 3, 4]]
    """
    network = as_network(G)
    most = len(network.nodes) if max_size is None else checked_count(max_size, "max_size", 0)
    return (
        frozenset(network.labels(sorted(found)))
        for nodes, block in _blocks_with_cycles(network)
        for found in _sub_blocks_in(block, nodes, most)
    )


def smallest_directed_sub_block(G: Graph) -> frozenset[Node] | None:
    """A directed sub-block with the fewest nodes.

    It is a shortest loop that is a directed cycle, or two directed paths with the same ends. The
    time is at worst the number of nodes times the number of arcs of a block.

    Parameters
    ----------
    G : graph

    Returns
    -------
    frozenset or None
        None if there is no directed sub-block.

    References
    ----------
    Sharkey and Wilkinson (2015), Math. Biosci. 264, 74, appendix B.

    Examples
    --------
    >>> smallest_directed_sub_block([(1, 2), (2, 3), (3, 4), (4, 1), (1, 5), (5, 2)])
    frozenset({1, 2, 5})
    """
    network = as_network(G)
    best: Nodes = set()
    for nodes, block in _blocks_with_cycles(network):
        for root in _possible_roots(block, nodes):
            best = _shortest_loop(block, root, len(best) or math.inf) or best
            if len(best) == 3:
                return frozenset(network.labels(sorted(best)))
    return frozenset(network.labels(sorted(best))) or None


def _blocks_with_cycles(network: Network) -> Iterator[tuple[set[int], Adjacency]]:
    """The blocks of three or more nodes; every sub-block lies in one."""
    blocks = blocks_of(network)
    owner = np.resize(blocks.owner, len(network.tails))
    start, order = grouped(owner, len(blocks))
    for block in np.flatnonzero(blocks.sizes > 2):
        arcs = order[start[block] : start[block + 1]]
        tails, heads = network.tails[arcs].tolist(), network.heads[arcs].tolist()
        yield {*tails, *heads}, Adjacency(zip(tails, heads, strict=True))


def _sub_blocks_in(block: Adjacency, nodes: set[int], most: int) -> Iterator[Nodes]:
    """Each sub-block is found from the first of its roots."""
    for root in _possible_roots(block, nodes):
        for found in _rooted_at(block, root, nodes, most):
            if min(_within({root}, found, len(found), block.successors)) == root:
                yield found
        if block.is_symmetric:
            nodes.remove(root)


def _possible_roots(block: Adjacency, nodes: Nodes) -> list[int]:
    """All nodes, in order; but a lone cycle needs only its first root, if it has any."""
    if not _is_cycle(block, nodes):
        return sorted(nodes)
    unreached, last = set(nodes), min(nodes)
    while unreached:  # if any node is a root, the last to start a search is
        last = unreached.pop()
        unreached -= _within({last}, unreached, len(nodes), block.predecessors)
    return [min(_within({last}, nodes, len(nodes), block.successors))]


def _rooted_at(block: Adjacency, root: int, nodes: Nodes, most: int) -> Iterator[Nodes]:
    """Take or leave one in-neighbour at a time, while some sub-block holds all that were taken."""
    pending: list[tuple[Nodes, Nodes]] = [({root}, nodes)]
    while pending:
        taken, allowed = pending.pop()
        for largest in _largest_at(block, root, _near(block, taken, allowed, most - len(taken))):
            if not taken <= largest:
                continue
            if taken == largest or _is_cycle(block, largest):
                if len(largest) <= most:
                    yield largest
            else:
                _require_room(len(largest), most)
                node = min(_within(taken, largest, 1, block.predecessors) - taken)
                pending += [(taken | {node}, largest), (taken, largest - {node})]


def _near(block: Adjacency, taken: Nodes, allowed: Nodes, room: int) -> Nodes:
    """A further node lies on a path of at most ``room`` further nodes, with both ends taken."""
    near = _within(taken, allowed, (room + 1) // 2, block.predecessors, block.successors)
    if room == 1:
        return taken | {node for node in near if len(_neighbours(block, node, taken)) > 1}
    return near


def _largest_at(block: Adjacency, root: int, allowed: Nodes) -> list[Nodes]:
    """The maximal sub-blocks with this root: the blocks of its ancestors that hold it."""
    import igraph

    nodes = sorted(_within({root}, allowed, len(allowed), block.predecessors))
    place = {node: k for k, node in enumerate(nodes)}
    edges = [(place[u], place[v]) for v in nodes for u in block.predecessors[v] & place.keys()]
    found = igraph.Graph(len(nodes), edges).biconnected_components()
    return [{nodes[k] for k in part} for part in found if len(part) > 2 and place[root] in part]


def _within(start: Nodes, among: Nodes, steps: int, *directions: dict[int, set[int]]) -> set[int]:
    found, layer = set(start), set(start)
    while layer and steps > 0:
        layer = set().union(*(way[node] & among for node in layer for way in directions)) - found
        found |= layer
        steps -= 1
    return found


def _neighbours(block: Adjacency, node: int, among: Nodes) -> set[int]:
    return block.predecessors[node] & among | block.successors[node] & among


def _is_cycle(block: Adjacency, nodes: Nodes) -> bool:
    return all(len(_neighbours(block, node, nodes)) == 2 for node in nodes)


def _require_room(size: int, most: int) -> None:
    """The search keeps a set of nodes for each that it has left out."""
    if size > _ALWAYS_FITS:
        what = f"listing the sub-blocks of up to {most:,} nodes among {size:,}"
        require_memory(size**2 * _BYTES_PER_MEMBER // 2, what, "give a smaller max_size")


def _shortest_loop(block: Adjacency, root: int, below: float) -> Nodes | None:
    """Search back from the root: an arc outside the search tree closes a loop of two branches."""
    toward, depth = {root: root}, {root: 0}
    queue, closing = [root], None
    for head in queue:
        if depth[head] + 1 >= below:
            break
        for tail in sorted(block.predecessors[head]):
            if tail not in toward:
                toward[tail], depth[tail] = head, depth[head] + 1
                queue.append(tail)
            elif tail != toward[head] and depth[tail] + depth[head] + 1 < below:
                closing, below = (tail, head), depth[tail] + depth[head] + 1
    return None if closing is None else _loop(*closing, toward, depth)


def _loop(u: int, v: int, toward: dict[int, int], depth: dict[int, int]) -> Nodes:
    """Both ends of an arc, and their branches of the tree as far as where those meet."""
    loop = {u, v}
    while u != v:
        u, v = (toward[u], v) if depth[u] > depth[v] else (u, toward[v])
        loop |= {u, v}
    return loop
