"""Sharing a network's edges among pieces whose regions stay under a cap."""

from itertools import chain

import numpy as np

from netblocks.runtime.arrays import Ints
from netblocks.runtime.kernels import kernel

_MOST_NODES = 62  # a set of them is one machine word


def merged_along(cycles: list[list[int]], ends: Ints, base: int, cap: int) -> Ints:
    """A number for each edge's piece, or −1 if it stays alone.

    The pieces along each cycle in turn become one, if its unknowns are then within the cap.
    A frontier node multiplies a region's unknowns by ``base``.
    """
    fits = _fits.suited_to(len(cycles) * cap)
    nodes_of = {edge: ends[edge].tolist() for edge in set(chain(*cycles))}
    piece_of = {edge: [edge] for edge in nodes_of}
    for cycle in cycles:
        pieces = {piece_of[edge][0]: piece_of[edge] for edge in cycle}
        edges = list(chain(*pieces.values()))
        if len(pieces) == 1 or len(edges) > cap:
            continue
        adjacent = _adjacency([nodes_of[edge] for edge in edges])
        if len(adjacent) <= _MOST_NODES and fits(np.array(adjacent), base, cap):
            piece_of.update(dict.fromkeys(edges, edges))
    numbers = np.full(len(ends), -1)
    numbers[list(piece_of)] = [edges[0] if len(edges) > 1 else -1 for edges in piece_of.values()]
    return numbers


def _adjacency(edges: list[list[int]]) -> list[int]:
    """Each node's neighbours, as a bit mask."""
    place = {node: k for k, node in enumerate(dict.fromkeys(chain(*edges)))}
    adjacent = [0] * len(place)
    for one, other in edges:
        adjacent[place[one]] |= 1 << place[other]
        adjacent[place[other]] |= 1 << place[one]
    return adjacent


@kernel
def _fits(adjacent: Ints, base: int, cap: int) -> bool:
    """Count a biconnected graph's unknowns as `list_regions` would, but keep nothing."""
    size, left = len(adjacent), float(cap)
    pending = [(1 << size) - 1 - (1 << root) for root in range(size)]
    seen = set(pending)
    while len(pending) and left >= 0:
        region, unknowns = pending.pop(), 1.0
        for place in range(size):
            is_frontier = region >> place & 1 and adjacent[place] & ~region
            rest = region ^ 1 << place if is_frontier else 0
            unknowns *= base if is_frontier else 1
            while rest:
                part = _first_component(rest, adjacent)
                rest ^= part
                if part not in seen:
                    seen.add(part)
                    pending.append(part)
        left -= unknowns
    return left >= 0


@kernel
def _first_component(nodes: int, adjacent: Ints) -> int:
    part, before = nodes & -nodes, 0
    while part != before:
        before = part
        for place in range(len(adjacent)):
            part |= adjacent[place] & nodes & -(part >> place & 1)
    return part
