"""Two-mode data, such as people and their households, and the networks that it gives."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from netblocks.errors import InputError
from netblocks.network.edges import EdgeList, Node, Sides
from netblocks.runtime.arrays import Ints
from netblocks.runtime.memory import require_memory

W = TypeVar("W")

ONE_SIDE = ("first", "second")
_BYTES_PER_PAIR = 120
_MARKS = {"0": False, "0.0": False, "false": False, "1": True, "1.0": True, "true": True}


def weight_to_read(weight: W, two_mode: str | None) -> W | None:
    """Check the two options. With one side, weights are counted, so none is read."""
    if two_mode not in (None, *ONE_SIDE, "both"):
        raise InputError(f"two_mode is {two_mode!r}; choose 'first', 'second' or 'both'")
    if two_mode not in ONE_SIDE:
        return weight
    if weight not in (None, "weight"):
        raise InputError(
            f"weight is {weight!r}, but with one side an edge can only count the groups that are "
            "shared; give weight='weight' for that, or two_mode='both'"
        )
    return None


def side_needed(cause: str, first: str, second: str, otherwise: str = "") -> InputError:
    return InputError(
        f"{cause}; give two_mode='first' for a network of {first}, two_mode='second' for one of "
        f"{second}, or two_mode='both'{otherwise}"
    )


def memberships(
    first: Sequence[Node], second: Sequence[Node], rows: Ints, columns: Ints, weights: Any = None
) -> EdgeList:
    """The edges from ``first[rows]`` to ``second[columns]``. A label may be on both sides."""
    sides = Sides(np.arange(len(first) + len(second)) >= len(first))
    return EdgeList([*first, *second], rows, columns + len(first), False, weights, sides)


def marked_sides(marks: Sequence[object]) -> Sides | None:
    """The sides, if every node has 0 or 1, as in networkx's ``bipartite`` and igraph's ``type``."""
    values = [_MARKS.get(str(mark).strip().lower()) for mark in marks]
    return None if None in values else Sides(np.array(values, bool))


def one_mode(edges: EdgeList, two_mode: str | None, counts: bool) -> EdgeList:
    """The network that ``two_mode`` asks for. With ``counts``, shared groups give weights."""
    if two_mode in ONE_SIDE and edges.spells is not None:
        raise InputError(
            f"two_mode is {two_mode!r}, but contacts in time must name the two who meet; "
            "list those pairs, or give two_mode='both'"
        )
    if two_mode in ONE_SIDE:
        is_second = _sides(edges).is_second
        return _projected(edges, is_second if two_mode == "second" else ~is_second, counts)
    if edges.sides is None or len(set(edges.nodes)) == len(edges.nodes):
        return edges
    if two_mode is None:
        raise side_needed("this is two-mode data, with ids on both sides", "rows", "columns")
    names = [edges.sides.names[side] for side in edges.sides.is_second.tolist()]
    return replace(edges, nodes=[f"{x} {node}" for x, node in zip(names, edges.nodes, strict=True)])


def _sides(edges: EdgeList) -> Sides:
    """The sides as they are marked, or else the targets as the second."""
    sides = edges.sides or Sides(np.bincount(edges.targets, minlength=len(edges.nodes)) > 0)
    if len(bad := np.flatnonzero(sides.is_second[edges.sources] == sides.is_second[edges.targets])):
        raise InputError(
            f"two_mode needs two sides, but both ends of {edges.describe(bad[0])} are on one; "
            "give each node the attribute 'bipartite', as 0 or 1, or leave two_mode out"
        )
    return sides


def _projected(edges: EdgeList, is_kept: Any, counts: bool) -> EdgeList:
    """The kept nodes, of which two are joined if they have a neighbour in common."""
    from scipy import sparse

    is_forward = is_kept[edges.sources]
    members = np.where(is_forward, edges.sources, edges.targets)
    groups = np.where(is_forward, edges.targets, edges.sources)
    kept, size = np.flatnonzero(is_kept), len(edges.nodes)
    belongs = sparse.csr_array((np.ones(len(members), bool), (members, groups)), (size, size))
    belongs = belongs[kept].astype(float)
    _require_room(belongs.sum(axis=0), len(kept), edges.nodes)
    shared = sparse.triu(belongs @ belongs.T, 1, format="csr").sorted_indices().tocoo()
    ends = shared.row.astype(np.int64), shared.col.astype(np.int64)
    nodes = [edges.nodes[node] for node in kept.tolist()]
    return EdgeList(nodes, *ends, False, shared.data if counts else None)


def _require_room(sizes: Any, members: int, nodes: Sequence[Node]) -> None:
    if sizes.any():
        require_memory(
            int(min(sizes @ sizes, members**2)) // 2 * _BYTES_PER_PAIR,
            f"joining the members of each group ({nodes[sizes.argmax()]!r} has {sizes.max():,.0f})",
            "leave out the largest groups, or give two_mode='both'",
        )
