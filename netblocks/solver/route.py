"""The order in which to visit nodes and pieces, and how threads share the visits.

Pieces and their roots form trees. A sweep goes in from the leaves to the heaviest piece, and out
again. On a digraph each tree waits for those that it reads from. What cannot be peeled off as a
tree is the *core*, whose visits are repeated until they settle.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from netblocks.runtime.arrays import Bools, Floats, Ints, grouped, inverse, joined, narrowed
from netblocks.runtime.kernels import kernel
from netblocks.runtime.threads import Shares, task_size, waves_of
from netblocks.structure.shapes import Shape

LARGE_PIECE = 5_000_000  # steps; threads then share its regions, and no other piece is in hand
_STEPS_PER_NODE, _STEPS_PER_LINK = 10, 10


class Route(NamedTuple):
    """A *visit* is twice a vertex, plus 1 if outward. The nodes are the first vertices.

    All but ``nodes`` and ``pieces`` count the vertices in the order of the route.
    """

    nodes: Ints
    pieces: Ints  # numbered shape by shape
    piece_above: Ints  # per node, or −1
    node_above: Ints  # per piece, or −1
    visits: Ints
    legs: list[list[Shares]]  # waves of visits: inward, the core's nodes, its pieces, and outward


class _Forest(NamedTuple):
    """All is in the ``order`` of the vertices, in which each subtree is a run from its root."""

    order: Ints
    parent: Ints  # its place in that order, or −1
    root: Ints  # a vertex
    weight: Floats  # of each subtree
    is_core: Bools


def route_of(nodes: int, shapes: Sequence[Shape], steps: Sequence[float], linked: Ints) -> Route:
    """``steps`` is the work of one copy of each shape, and should ascend.

    The ``linked`` nodes have further links, and so are part of the core.
    """
    (ends, pieces), (read, readers) = _ports(nodes, shapes, True), _ports(nodes, shapes, False)
    own = _STEPS_PER_NODE + _STEPS_PER_LINK * np.bincount(ends, minlength=nodes)
    work = np.append(own, np.repeat(steps, [shape.count for shape in shapes]))
    forest = _forest(ends, pieces, work, linked)
    level = _levels(forest, read, readers)
    if len(read) and (forest.is_core.any() or (level < 0).any()):  # a tree may lead back to a guest
        forest, level = _forest(ends, pieces, work, np.arange(len(work))), 0 * level
    is_piece = forest.order >= nodes
    listed = forest.order[~is_piece], forest.order[is_piece]
    number = np.append(np.where(is_piece, nodes + is_piece.cumsum(), (~is_piece).cumsum()) - 1, -1)
    vertices, is_outward, legs = _visits(forest, level, work[forest.order], is_piece)
    piece_above, node_above = (number[forest.parent[own]] for own in (~is_piece, is_piece))
    piece_above = np.where(piece_above < 0, -1, piece_above - nodes)
    visits = narrowed(2 * number[vertices] + is_outward)
    return Route(listed[0], listed[1] - nodes, piece_above, node_above, visits, legs)


def _ports(nodes: int, shapes: Sequence[Shape], roots: bool) -> tuple[Ints, Ints]:
    """The node and the piece of each port that is a root, or of each that is not."""
    ends, pieces = [], []
    for shape in shapes:
        places = np.flatnonzero(np.isin(np.arange(shape.size), shape.roots) == roots)
        ends.append(shape.members[:, places])
        pieces.append(np.repeat(nodes + np.arange(shape.count), len(places)))
        nodes += shape.count
    return joined(ends), joined(pieces)


def _forest(ends: Ints, pieces: Ints, work: Floats, pinned: Ints) -> _Forest:
    size, tails, heads = len(work), np.append(ends, pieces), np.append(pieces, ends)
    degree = np.bincount(tails, minlength=size)
    degree[pinned] += 2
    others = np.bincount(tails, heads, size).astype(np.int64)
    weight = np.where(work > LARGE_PIECE, np.inf, work)
    position, parent, root = _peel.suited_to(10 * size)(degree, others, weight)
    order = inverse(position)
    above = np.append(position, -1)[parent[order]]
    return _Forest(order, above, root[order], weight[order], (degree > 1)[order])


def _levels(forest: _Forest, read: Ints, readers: Ints) -> Ints:
    """For each vertex in order, how many trees in a row its own must wait for."""
    size = len(forest.order)
    if not len(read):
        return np.zeros(size, np.int64)
    tails, heads = forest.root[inverse(forest.order)[np.array([read, readers])]]
    first, order = grouped(tails, size)
    waiting = np.bincount(heads, minlength=size)
    return _longest_paths.suited_to(10 * size)(first, heads[order], waiting)[forest.root]


def _visits(
    forest: _Forest, level: Ints, work: Floats, is_piece: Bools
) -> tuple[Ints, Bools, list[list[Shares]]]:
    """Light subtrees are tasks for the threads; what lies above them is visited in one run."""
    is_light = (forest.weight < task_size(work.sum())) & ~forest.is_core
    is_crown = is_light & ~np.append(is_light, False)[forest.parent]
    inward = np.flatnonzero(forest.parent >= 0)[::-1]
    vertices = np.append(inward, np.arange(len(work)))
    is_outward = np.arange(len(vertices)) >= len(inward)
    # Light in, heavy in, the core's nodes, its pieces, its large pieces, heavy out, light out.
    step = np.where(is_outward, 5 + is_light[vertices], 1 - is_light[vertices])
    in_core = forest.is_core[vertices]
    step[in_core] = 2 + is_piece[vertices[in_core]] * (1 + (work[vertices[in_core]] > LARGE_PIECE))
    stage = 7 * level[vertices] + step
    order = grouped(stage, stage.max(initial=0) + 1)[1]
    vertices, is_outward, stage, step = (
        vertices[order],
        is_outward[order],
        stage[order],
        step[order],
    )
    crown = is_crown[vertices]
    ends_subtree = np.append(
        False, crown[:-1] | (forest.root[vertices[1:]] != forest.root[vertices[:-1]])
    )
    may_cut = np.where(step == 0, ends_subtree, (step == 2) | (step == 3) | crown & (step == 6))
    cuts = np.searchsorted(step, [2, 3, 5]).tolist() if in_core.any() else [len(step)] * 3

    def waves(first: int, last: int) -> list[Shares]:
        found = waves_of(work[vertices[first:last]], stage[first:last], may_cut[first:last])
        return [[(first + low, first + high) for low, high in wave] for wave in found]

    return vertices, is_outward, [waves(*leg) for leg in pairwise([0, *cuts, len(step)])]


@kernel
def _peel(degree: Ints, others: Ints, weight: Floats) -> tuple[Ints, Ints, Ints]:
    """Remove leaves, the lowest first; give each vertex's position, parent and root.

    ``others`` is the sum of each vertex's neighbours, and so at a leaf its parent.
    """
    size = len(degree)
    position, parent, root = np.zeros(size, np.int64), degree * 0 - 1, np.arange(size)
    peeled, span, count = np.zeros(size, np.int64), degree * 0 + 1, 0
    for scanned in range(size):
        leaf = scanned
        while leaf <= scanned and degree[leaf] == 1:
            above = parent[leaf] = others[leaf]
            degree[leaf], peeled[count], count = 0, leaf, count + 1
            degree[above] -= 1
            others[above] -= leaf
            weight[above] += weight[leaf]
            position[leaf] = span[above]  # after its parent
            span[above] += span[leaf]
            leaf = above
    taken = 0
    for vertex in range(size):
        if parent[vertex] < 0:
            position[vertex], taken = taken, taken + span[vertex]
    for back in range(count):
        leaf = peeled[count - 1 - back]
        position[leaf] += position[parent[leaf]]
        root[leaf] = root[parent[leaf]]
    return position, parent, root


@kernel
def _longest_paths(first: Ints, heads: Ints, waiting: Ints) -> Ints:
    """The longest path into each vertex; negative at and behind a cycle."""
    level, ready = np.zeros(len(waiting), np.int64), np.zeros(len(waiting), np.int64)
    count = 0
    for vertex in range(len(waiting)):
        ready[count] = vertex
        count += waiting[vertex] == 0
    done = 0
    while done < count:
        tail, done = ready[done], done + 1
        for head in heads[first[tail] : first[tail + 1]]:
            level[head] = max(level[head], level[tail] + 1)
            waiting[head] -= 1
            if not waiting[head]:
                ready[count], count = head, count + 1
    return level - (waiting > 0) * (level + 1)
