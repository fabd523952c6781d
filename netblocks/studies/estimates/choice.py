"""Which components are less work to solve than to sample.

A network may have a million components, and a plan for each would cost more than the answer. So
those that are plainly too hard are never planned, and the others are planned in groups.
"""

from collections.abc import Iterator

import numpy as np

from netblocks.epidemic.outbreak import Outbreak
from netblocks.network import Network
from netblocks.planning.closures import EXACT
from netblocks.planning.scheme import Scheme
from netblocks.runtime.arrays import Bools, Floats, Ints, distinct_rows
from netblocks.structure.biconnected import blocks_of
from netblocks.structure.components import component_of_nodes
from netblocks.studies.estimates.components import confined

START_UP = 0.1  # seconds that sampling takes to load, whatever the network

_LEAST_PER_UNKNOWN = 1e-6  # seconds
_BYTES_PER_SECOND = 2 * 10**9  # more than any solve fills
_BYTES_PER_CELL = 100  # more than its output takes


def solvable_parts(outbreak: Outbreak, sampling: Floats, budget: int) -> list[tuple[Bools, Scheme]]:
    """The nodes to solve, with their schemes: just one, if they fit the budget together.

    ``sampling`` is the work of sampling each node.
    """
    parts = list(_cheaper_groups(outbreak, sampling, budget))
    if len(parts) < 2:
        return parts
    nodes = np.logical_or.reduce([nodes for nodes, _ in parts])
    together = _scheme(confined(outbreak, nodes), sampling.sum() + START_UP, budget)
    return parts if together.obstacle() else [(nodes, together)]


def _cheaper_groups(
    outbreak: Outbreak, sampling: Floats, budget: int
) -> Iterator[tuple[Bools, Scheme]]:
    """A group's work is shared among its components in proportion to their least work."""
    component = component_of_nodes(outbreak.network)
    work = np.bincount(component, sampling)
    least, kinds = _least_work(outbreak.network, component)
    hopeful = np.flatnonzero(least <= work + START_UP)
    firsts, groups = distinct_rows(kinds[hopeful])
    for group in range(len(firsts)):
        members = hopeful[groups == group]
        floor = least[members].sum()
        # The most that the whole group may cost, for each member to be the cheaper solved.
        limits = work[members] * floor / least[members] + START_UP / len(firsts)
        if limits.max() < floor:
            continue
        nodes = np.isin(component, members)
        scheme = _scheme(confined(outbreak, nodes), limits.max(), budget)
        if scheme.obstacle() or not (cheaper := scheme.work <= limits).any():
            continue
        if not cheaper.all():
            nodes = np.isin(component, members[cheaper])
            scheme = Scheme(confined(outbreak, nodes), EXACT, None, scheme.budget)
        yield nodes, scheme


def _scheme(outbreak: Outbreak, seconds: float, budget: int) -> Scheme:
    """With no more memory than so much work can use: then counting stops early."""
    cells = len(outbreak.network.nodes) * len(outbreak.times) * (outbreak.rates.stages + 2)
    ample = _BYTES_PER_SECOND * seconds + _BYTES_PER_CELL * (cells + len(outbreak.rates.arcs))
    return Scheme(outbreak, EXACT, None, int(min(budget, ample)))


def _least_work(network: Network, component: Ints) -> tuple[Floats, Ints]:
    """For each component, a floor under its solve; and the nodes and edges of its worst block."""
    blocks, unknowns = blocks_of(network), fewest_unknowns(network)
    owner, sizes = component[blocks.nodes[blocks.start[:-1]]], np.bincount(component)
    edges = np.bincount(blocks.owner, minlength=len(blocks))
    order = np.lexsort([edges, unknowns, owner])
    worst = order[np.diff(owner[order], append=-1) != 0]
    kinds = np.tile([2, 1], (len(sizes), 1))  # a lone node goes with the trees
    kinds[owner[worst]] = np.column_stack([blocks.sizes, edges])[worst]
    return _LEAST_PER_UNKNOWN * (sizes + np.bincount(owner, unknowns, len(sizes))), kinds


def fewest_unknowns(network: Network) -> Floats:
    """A floor for each block, from its degrees alone.

    Listed, n nodes have n(n − 1) regions or more, and the rest of the block around a node of
    degree d has 2^d unknowns. Counted, only nodes of one degree can be interchangeable.
    """
    blocks = blocks_of(network)
    if network.directed or not len(blocks):  # arrows may make any block easy
        return np.ones(len(blocks))
    degrees = np.bincount(np.concatenate(blocks.slots()))
    widest = np.minimum(np.maximum.reduceat(degrees, blocks.start[:-1]), 100)
    listed = np.maximum(2.0**widest, blocks.sizes * (blocks.sizes - 1.0))
    block, span = np.repeat(np.arange(len(blocks)), blocks.sizes), degrees.max() + 1
    classes, members = np.unique(block * span + degrees, return_counts=True)
    counted = np.bincount(classes // span, np.log((members + 1) * (members + 2) / 2))
    return np.minimum(listed, np.exp(np.minimum(counted, 100)))
