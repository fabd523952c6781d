"""Transmission blocks (Sharkey and Wilkinson 2015, definition 3.7)."""

from __future__ import annotations

from collections import defaultdict
from itertools import combinations

import numpy as np

from netblocks.network import Graph, Network, Node, as_network
from netblocks.runtime.arrays import grouped
from netblocks.runtime.memory import require_memory
from netblocks.structure.ancestry import ancestor_blocks
from netblocks.structure.biconnected import blocks_of
from netblocks.structure.subgraphs import Subgraphs, concatenated

_BYTES_PER_MEMBER = 150  # its place in a frozenset, and its share of the arrays
_BYTES_PER_OVERLAP = 500


def transmission_blocks(G: Graph) -> list[frozenset[Node]]:
    """The maximal directed sub-blocks, which set the size of the exact moment equations.

    A directed sub-block has three or more nodes, is biconnected with arrows ignored, and has a
    node that all the others reach.

    Parameters
    ----------
    G : graph

    Returns
    -------
    list of frozenset
        In an undirected network, the blocks of three or more nodes. In a directed one, two of
        them can share many nodes.

    Raises
    ------
    TooLargeError
        If they overlap so much that listing them would outgrow the memory.

    References
    ----------
    Sharkey and Wilkinson (2015), Math. Biosci. 264, 74, definition 3.7.

    Examples
    --------
    >>> from netblocks import Network
    >>> transmission_blocks(Network([(1, 2), (1, 3), (2, 4), (3, 4)], directed=True))
    [frozenset({1, 2, 3, 4})]
    >>> transmission_blocks(Network([(1, 2), (1, 4), (3, 2), (3, 4)], directed=True))
    []
    """
    network = as_network(G)
    return maximal_sub_blocks(network).node_sets(network)


def transmission_overlaps(G: Graph) -> dict[tuple[int, int], frozenset[Node]]:
    """The nodes that two transmission blocks share.

    In an undirected network an overlap is one cut vertex. In a directed one it is larger where
    some nodes can infect two others that cannot infect each other.

    Parameters
    ----------
    G : graph

    Returns
    -------
    dict
        A frozenset for each pair (i, j) of positions in `transmission_blocks`, with i < j, that
        shares any node.

    Raises
    ------
    TooLargeError
        If the pairs would outgrow the memory, as at a hub.

    References
    ----------
    Sharkey and Wilkinson (2015), Math. Biosci. 264, 74, figure 3.

    Examples
    --------
    >>> from netblocks import Network
    >>> transmission_overlaps(Network([(1, 2), (1, 3), (2, 3), (1, 4), (2, 4)], directed=True))
    {(0, 1): frozenset({1, 2})}
    """
    network = as_network(G)
    blocks = maximal_sub_blocks(network)
    start, order = grouped(blocks.nodes, len(network.nodes))
    holders, counts = np.repeat(np.arange(len(blocks)), blocks.sizes)[order], np.diff(start)
    require_memory(
        int(counts @ (counts - 1)) // 2 * _BYTES_PER_OVERLAP,
        f"listing the overlaps of transmission blocks, {counts.max(initial=0):,} at one node,",
        "use decompose(G).block_cut_tree(), which names each cut vertex once",
    )
    shared = defaultdict(list)
    for node in np.flatnonzero(counts > 1):
        for pair in combinations(holders[start[node] : start[node + 1]].tolist(), 2):
            shared[pair].append(network.nodes[node])
    return {pair: frozenset(shared[pair]) for pair in sorted(shared)}


def maximal_sub_blocks(network: Network) -> Subgraphs:
    """Of the blocks of each sink's ancestors, those that are the largest at one of their arcs.

    Those are the maximal ones: a candidate that holds an arc into another's root holds all the
    other's nodes, since they are ancestors of that root.
    """
    if not network.directed:
        blocks = blocks_of(network)
        return blocks.select(blocks.sizes > 2)
    # Per arc, the best candidate so far: its size in the high bits, and the earliest wins a tie.
    best = np.zeros(network.number_of_edges(), np.int64)
    batches, scores = [], [best[:0]]
    seen = members = 0
    for found, arcs, _ in ancestor_blocks(network, sinks_only=True):
        score = (found.sizes << 36) - (seen + np.arange(len(found)))
        seen += len(found)
        np.maximum.at(best, arcs, score[found.owner])
        leads = np.zeros(len(found), bool)
        leads[found.owner[best[arcs] == score[found.owner]]] = True
        leads &= found.sizes > 2
        batches.append(found.select(leads))
        scores.append(score[leads])
        members += len(batches[-1].nodes)
        require_memory(
            members * _BYTES_PER_MEMBER,
            f"listing transmission blocks that overlap to {members:,} members and more",
            "use decompose, whose blocks share only cut vertices",
        )
    return concatenated(batches).select(np.isin(np.concatenate(scores), best))
