"""Blocks by the depth-first search of Hopcroft and Tarjan, on arrays and without recursion."""

import numpy as np

from netblocks.network import Network
from netblocks.runtime.arrays import Ints, grouped, pointers
from netblocks.runtime.kernels import kernel
from netblocks.structure.subgraphs import Subgraphs, per_network


@per_network
def blocks_of(network: Network) -> Subgraphs:
    return find_blocks(len(network.nodes), network.sources, network.targets)


def find_blocks(size: int, tails: Ints, heads: Ints) -> Subgraphs:
    """The maximal biconnected subgraphs, arrows ignored. The edges keep their order."""
    start, order = grouped(np.concatenate([tails, heads]), size)
    neighbours = np.concatenate([heads, tails])[order]
    steps = size + len(neighbours)
    visit, parent, low = _depth_first_search.suited_to(steps)(start, neighbours)
    block, rank, sizes = _assign_blocks.suited_to(steps)(parent, low)

    # From here on a node goes by its visit number.
    node_at = np.empty(size, np.int64)
    node_at[visit] = np.arange(size)
    first = pointers(sizes)
    nodes = np.empty(first[-1], np.int64)
    below = np.flatnonzero(block >= 0)
    nodes[first[block[below]] + rank[below]] = node_at[below]
    nodes[first[:-1]] = node_at[parent[rank == 1]]

    ends = visit[tails], visit[heads]
    owner = block[np.maximum(*ends)]
    places = (np.where(block[end] == owner, rank[end], 0) for end in ends)
    return Subgraphs(first, nodes, owner, *places)


@kernel
def _depth_first_search(start: Ints, neighbours: Ints) -> tuple[Ints, Ints, Ints]:
    """Each node's visit number; by visit number, its parent and the earliest its subtree meets."""
    size = len(start) - 1
    visit = np.full(size, -1)
    parent = np.full(size, -1)
    low = np.arange(size)
    next_edge = start[:-1].copy()
    path = np.empty(size, np.int64)
    visited = 0
    for root in range(size):
        if visit[root] >= 0:
            continue
        depth, path[0], visit[root] = 0, root, visited
        visited += 1
        while depth >= 0:
            node = path[depth]
            here = visit[node]
            if next_edge[node] == start[node + 1]:
                depth -= 1
                if depth >= 0:
                    low[parent[here]] = min(low[parent[here]], low[here])
                continue
            neighbour = neighbours[next_edge[node]]
            next_edge[node] += 1
            if visit[neighbour] >= 0:
                low[here] = min(low[here], visit[neighbour])
            else:
                depth += 1
                path[depth], visit[neighbour], parent[visited] = neighbour, visited, here
                visited += 1
    return visit, parent, low


@kernel
def _assign_blocks(parent: Ints, low: Ints) -> tuple[Ints, Ints, Ints]:
    """The block of the edge above each node, the node's place in that block, and block sizes.

    Place 0 belongs to the node from which the search entered the block.
    """
    block = np.full(len(parent), -1)
    rank = np.zeros(len(parent), np.int64)
    sizes = np.ones(len(parent), np.int64)
    count = 0
    for node in range(len(parent)):
        if parent[node] < 0:
            continue
        if low[node] >= parent[node]:
            block[node] = count
            count += 1
        else:
            block[node] = block[parent[node]]
        rank[node] = sizes[block[node]]
        sizes[block[node]] += 1
    return block, rank, sizes[:count]
