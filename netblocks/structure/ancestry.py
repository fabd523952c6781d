"""Blocks of ancestor sets, from which both pieces and transmission blocks are drawn.

A path that leaves a block cannot return, so the search runs on the network with its blocks
pulled apart: there, a cut vertex has one *slot* in each of its blocks.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from netblocks.network import Network
from netblocks.runtime.arrays import Bools, Ints, grouped
from netblocks.runtime.kernels import kernel
from netblocks.runtime.progress import report_progress
from netblocks.structure.biconnected import blocks_of, find_blocks
from netblocks.structure.shapes import strong_components
from netblocks.structure.subgraphs import Subgraphs

_BATCH_ARCS = 500_000


def ancestor_blocks(network: Network, sinks_only: bool) -> Iterator[tuple[Subgraphs, Ints, Bools]]:
    """In batches, the blocks of the ancestors of each strong component, or of each sink.

    Each batch comes with the network's number for each of its arcs, and with whether each block
    meets the strong component itself.
    """
    blocks = blocks_of(network)
    tails, heads = blocks.slots()
    slots = len(blocks.nodes)
    count, component, is_sink = strong_components(slots, tails, heads)
    targets = np.unique(component[heads[is_sink[heads]] if sinks_only else heads])
    graph = (*grouped(component, count), *grouped(heads, slots), tails)
    copy_ancestors = _copy_ancestors.suited_to(int((blocks.sizes.astype(float) ** 2).sum()))
    done = 0
    while done < len(targets):
        used, copied, is_target, ends, arcs = copy_ancestors(targets[done:], *graph)
        found = find_blocks(len(copied), ends[::2], ends[1::2])
        meets_target = np.logical_or.reduceat(is_target[found.nodes], found.start[:-1])
        yield replace(found, nodes=blocks.nodes[copied[found.nodes]]), arcs, meets_target
        done += used
        report_progress("finding blocks", done / len(targets))


def most_ancestors(network: Network) -> int:
    """The size of the largest set of ancestors of one node, the node included."""
    from scipy.sparse.csgraph import breadth_first_order

    _, component, is_sink = strong_components(len(network.nodes), network.tails, network.heads)
    if not network.directed or not network.number_of_edges():
        return int(np.bincount(component).max(initial=0))
    into = network.arcs_into.astype(float)
    sinks = np.flatnonzero(is_sink)[np.unique(component[is_sink], return_index=True)[1]]
    return max(len(breadth_first_order(into, sink, return_predecessors=False)) for sink in sinks)


@kernel
def _copy_ancestors(
    targets: Ints, first_member: Ints, members: Ints, first_arc: Ints, arcs_in: Ints, tails: Ints
) -> tuple[int, Ints, Bools, Ints, Ints]:
    """Lay copies of the target components' ancestors side by side, until the batch is full.

    Returns how many targets that took; each copy's slot and whether it is in its target; and
    each copied arc's two ends and number.
    """
    copy_of = np.full(len(members), -1)
    copied, is_target, ends, arcs = [0][:0], [True][:0], [0][:0], [0][:0]  # typed and empty
    used = 0
    while used < len(targets) and len(arcs) < _BATCH_ARCS:
        first = reached = len(copied)
        for slot in members[first_member[targets[used]] : first_member[targets[used] + 1]]:
            copy_of[slot] = len(copied)
            copied.append(slot)
            is_target.append(True)
        while reached < len(copied):
            slot = copied[reached]
            for arc in arcs_in[first_arc[slot] : first_arc[slot + 1]]:
                if copy_of[tails[arc]] < first:
                    copy_of[tails[arc]] = len(copied)
                    copied.append(tails[arc])
                    is_target.append(False)
                ends.append(copy_of[tails[arc]])
                ends.append(reached)
                arcs.append(arc)
            reached += 1
            if len(copied) == first + 2 and is_target[first] and not is_target[first + 1]:
                break  # a lone node with one arc into it: that arc is its only block
        used += 1
    return used, np.array(copied), np.array(is_target), np.array(ends), np.array(arcs)
