"""The regions of a piece. docs/regions.md derives their equations.

Hold a root susceptible, then any nodes that can infect a held one. A *region* is a connected
component of the rest; its *frontier* is where it can infect a held node. It has one unknown for
each way of marking frontier nodes with a stage: an array with one *axis* per frontier node.
"""

from array import array
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from netblocks.runtime.arrays import Ints, bits, pointers
from netblocks.structure.shapes import Shape


class Region(NamedTuple):
    nodes: int  # a bit mask
    frontier: list[int]
    parts: list[list[int]]  # for each frontier node, the regions left once it is held too


class Template(NamedTuple):
    """A shape's regions in flat arrays; each ``first_…`` points into the arrays after it."""

    first_axis: Ints  # per region
    axis_node: Ints
    first_arc: Ints  # per axis: the shape's arcs from its node to held nodes
    arc: Ints
    arc_head: Ints
    first_part: Ints  # per axis: the regions left once its node is held
    part: Ints
    escape_region: Ints  # per root of the shape: all of the piece but that root


def regions_of(shape: Shape) -> Iterator[Region]:
    """Every region, depth first, which meets the widest frontiers early."""
    into = shape.in_masks()
    adjacent = into.copy()
    for tail, head in shape.arcs.tolist():
        adjacent[tail] |= 1 << head
    whole = (1 << shape.size) - 1
    pending = [(whole ^ (1 << root), into[root]) for root in shape.roots.tolist()]
    seen = {_key(nodes) for nodes, _ in pending}
    while pending:
        nodes, frontier = pending.pop()
        region = Region(nodes, list(bits(frontier)), [])
        for node in region.frontier:
            region.parts.append(components_of(nodes ^ (1 << node), adjacent[node], adjacent))
            for part in region.parts[-1]:
                if (key := _key(part)) not in seen:
                    seen.add(key)
                    pending.append((part, (frontier | into[node]) & part))
        yield region


def template_of(shape: Shape) -> Template:
    arcs_from: list[list[tuple[int, int]]] = [[] for _ in range(shape.size)]
    for number, (tail, head) in enumerate(shape.arcs.tolist()):
        arcs_from[tail].append((number, head))
    # A region is named as a part before it is listed, so it has a ticket before its number.
    whole = (1 << shape.size) - 1
    tickets = {_key(whole ^ (1 << root)): k for k, root in enumerate(shape.roots.tolist())}
    listed, axes, axis_node, arc_counts, arc, part_counts, part = (array("q") for _ in range(7))
    for region in regions_of(shape):
        listed.append(tickets[_key(region.nodes)])
        axes.append(len(region.frontier))
        axis_node.extend(region.frontier)
        for node, parts in zip(region.frontier, region.parts, strict=True):
            outward = [number for number, head in arcs_from[node] if not region.nodes >> head & 1]
            arc_counts.append(len(outward))
            arc.extend(outward)
            part_counts.append(len(parts))
            part.extend(tickets.setdefault(_key(nodes), len(tickets)) for nodes in parts)
    number_of = np.argsort(listed)
    return Template(
        pointers(axes),
        np.array(axis_node),
        pointers(arc_counts),
        np.array(arc),
        shape.arcs[arc, 1],
        pointers(part_counts),
        number_of[np.array(part)],
        number_of[: len(shape.roots)],
    )


def components_of(nodes: int, touching: int, adjacent: list[int]) -> list[int]:
    """The connected components of ``nodes``, given that each holds one of ``touching``."""
    parts = []
    while unplaced := touching & nodes:
        part = layer = unplaced & -unplaced
        while layer and unplaced & ~part:
            reached = 0
            for node in bits(layer):
                reached |= adjacent[node]
            layer = reached & nodes & ~part
            part |= layer
        if not unplaced & ~part:  # the last component is all that is left
            part = nodes
        parts.append(part)
        nodes ^= part
    return parts


def _key(mask: int) -> int | bytes:
    """A dictionary key for a mask. Python's hash folds long integers, and runs of ones collide."""
    return mask if mask < 1 << 61 else mask.to_bytes((mask.bit_length() + 7) // 8)
