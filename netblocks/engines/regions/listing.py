"""The regions of a piece. docs/regions.md derives their equations.

Hold a root susceptible, then any nodes that can infect a held one. A *region* is a connected
component of the rest; its *frontier* is where it can infect a held node. Its table has an *axis*
for each frontier node. A *place* is a node of a shape.

A *probe* is a further region: the whole piece, with some nodes kept on the frontier although none
is held. Its table has their joint probabilities.

Twins may be counted instead of told apart. A class of them goes by its first place and shares one
axis, and its last remaining member is the next to be held.
"""

from array import array
from collections.abc import Callable, Sequence
from heapq import heappop, heappush
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from netblocks.runtime.arrays import Ints, bits, inverse, joined, narrowed, pointers, runs
from netblocks.runtime.kernels import hot_step
from netblocks.structure.shapes import Shape

Admit = Callable[[list[int]], bool]
"""Is shown each new region's number of nodes on each axis, and says whether to go on."""


class Regions(NamedTuple):
    """The regions of one or more *kinds* of piece; each ``first_…`` points into what follows."""

    first_place: Ints  # per kind
    twin: Ints
    escape_region: Ints  # all of the piece but this place, or −1 if the place is no root
    first_arc: Ints  # per place: the arcs that leave it
    arc: Ints
    arc_head: Ints
    first_region: Ints  # per kind; the smaller regions come first
    nodes: Ints  # how many
    first_byte: Ints  # per region: its places, as a bit mask
    mask: NDArray[np.uint8]
    first_axis: Ints  # per region
    axis_place: Ints
    axis_count: Ints
    first_part: Ints  # per axis: the regions left once one of its nodes is held
    part: Ints


@hot_step
def is_held(regions: Regions, region: int, place: int) -> bool:
    """Whether a place lies outside a region."""
    return not regions.mask[regions.first_byte[region] + (place >> 3)] >> (place & 7) & 1


def list_regions(
    shape: Shape,
    twins: Ints | None = None,
    admit: Admit = lambda counts: True,
    probes: Sequence[Sequence[int]] = (),
) -> Regions | None:
    """None if ``admit`` stops the listing. It meets the widest frontiers early."""
    return _Lister(shape, np.arange(shape.size) if twins is None else twins, admit, probes).run()


def fewest_regions(shape: Shape, classes: int) -> int:
    """A biconnected graph has at least n(n − 1)/2 cuts into two connected sides."""
    return classes * (classes - 1) if shape.is_symmetric else classes - 1


def merged(kinds: Sequence[Regions]) -> Regions:
    before = pointers([len(regions.nodes) for regions in kinds])

    def column(name: str) -> Ints:
        columns = [getattr(regions, name) for regions in kinds]
        if name.startswith("first_"):
            return pointers(joined([np.diff(first) for first in columns]))
        if name in ("part", "escape_region"):
            columns = [np.where(x < 0, x, x + k) for x, k in zip(columns, before, strict=False)]
        return joined(columns)

    columns = {name: narrowed(column(name)) for name in Regions._fields if name != "mask"}
    mask = np.concatenate([np.empty(0, np.uint8), *(regions.mask for regions in kinds)])
    return Regions(mask=mask, **columns)


class _Lister:
    """Sets of places are bit masks. A region has a ticket when it is met, and a number later."""

    def __init__(
        self, shape: Shape, twins: Ints, admit: Admit, probes: Sequence[Sequence[int]]
    ) -> None:
        self._shape, self._twins, self._admit, self._probes = shape, twins, admit, probes
        self._bytes = shape.size // 8 + 1
        self._members, self._into, self._adjacent = ([0] * shape.size for _ in range(3))
        for place, twin in enumerate(twins.tolist()):
            self._members[twin] |= 1 << place
        for tail, head in set(map(tuple, twins[shape.arcs].tolist())):
            self._into[head] |= 1 << tail
            self._adjacent[head] |= self._members[tail]
            self._adjacent[tail] |= self._members[head]
        self._adjacent = [self._adjacent[twin] | self._members[twin] for twin in twins.tolist()]
        self._tickets: dict[bytes, int] = {}  # Python's hash of a long run of ones collides
        self._pending: list[tuple[int, int, int, int]] = []

    def run(self) -> Regions | None:
        whole, escapes = (1 << self._shape.size) - 1, np.full(self._shape.size, -1)
        for root in set(self._twins[self._shape.roots].tolist()):
            escapes[root] = self._ticket(self._without(root, whole), self._into[root])
        for probe in self._probes:
            self._ticket(whole, sum(1 << place for place in probe))
        listed, sizes, widths, places, counts, splits, parts = (array("q") for _ in range(7))
        while self._pending:
            _, ticket, nodes, frontier = heappop(self._pending)
            axes = list(bits(frontier))
            on_axes = [(nodes & self._members[place]).bit_count() for place in axes]
            if not self._admit(on_axes):
                return None
            listed.append(-ticket)
            sizes.append(nodes.bit_count())
            widths.append(len(axes))
            places.extend(axes)
            counts.extend(on_axes)
            for place in axes:
                found = _components(self._without(place, nodes), place, self._adjacent)
                splits.append(len(found))
                for part in found:
                    parts.append(self._ticket(part, frontier | self._into[place]))
        columns = map(np.array, (listed, sizes, widths, places, counts, splits, parts))
        return self._sorted(escapes[self._twins], *columns)

    def _without(self, place: int, nodes: int) -> int:
        return nodes ^ 1 << (nodes & self._members[place]).bit_length() - 1

    def _ticket(self, nodes: int, frontier: int) -> int:
        known, frontier = len(self._tickets), frontier & nodes
        key = nodes.to_bytes(self._bytes, "little")
        if self._probes:  # the nodes alone no longer settle the frontier
            key += frontier.to_bytes(self._bytes, "little")
        ticket = self._tickets.setdefault(key, known)
        if ticket == known:
            heappush(self._pending, (-frontier.bit_count(), -ticket, nodes, frontier))
        return ticket

    def _sorted(self, escapes: Ints, *columns: Ints) -> Regions:
        listed, sizes, widths, places, counts, splits, parts = columns
        shape, order = self._shape, np.argsort(sizes, kind="stable")
        axes, number = runs(pointers(widths), order), inverse(listed[order])
        masks = np.frombuffer(b"".join(self._tickets), np.uint8).reshape(len(listed), -1)
        arcs = np.argsort(shape.arcs[:, 0], kind="stable")
        return Regions(
            pointers([shape.size]),
            self._twins,
            np.where(escapes < 0, -1, number[escapes]),
            pointers(np.bincount(shape.arcs[:, 0], minlength=shape.size)),
            arcs,
            shape.arcs[arcs, 1],
            pointers([len(order)]),
            sizes[order],
            self._bytes * np.arange(len(order) + 1),
            masks[listed[order], : self._bytes].ravel(),
            pointers(widths[order]),
            places[axes],
            counts[axes],
            pointers(splits[axes]),
            number[parts[runs(pointers(splits), axes)]],
        )


def _components(nodes: int, held: int, adjacent: list[int]) -> list[int]:
    """The connected components of ``nodes``, which were connected together with ``held``."""
    if nodes >> held & 1:  # a twin stands in for it
        return [nodes]
    parts = []
    while unplaced := adjacent[held] & nodes:
        part = layer = unplaced & -unplaced
        while layer and unplaced & ~part:
            reached = 0
            while layer:
                place = layer.bit_length() - 1
                reached |= adjacent[place]
                layer ^= 1 << place
            layer = reached & nodes & ~part
            part |= layer
        if not unplaced & ~part:  # the last component is all that is left
            part = nodes
        parts.append(part)
        nodes ^= part
    return parts
