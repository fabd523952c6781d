"""The regions of pieces, with twins counted instead of told apart.

A *place* is a node of a shape. A class of twins goes by its first place, and its last remaining
member is the next to be held. A region's table has an *axis* for each class on its frontier, which
says how many of that class have been found.
"""

from array import array
from collections import defaultdict
from collections.abc import Sequence
from heapq import heappop, heappush
from typing import NamedTuple

import numpy as np

from netblocks.engines.regions.listing import components_of
from netblocks.errors import TooLargeError
from netblocks.runtime.arrays import Ints, bits, pointers
from netblocks.runtime.memory import format_bytes
from netblocks.runtime.report import excerpt
from netblocks.structure.shapes import Shape

_BYTES_PER_ROW, _BYTES_PER_AXIS = 8, 500
_MOST_REGIONS = 2**21  # of up to 1,024 nodes; longer masks take longer to list


class Regions(NamedTuple):
    """The regions of all *kinds* of piece; each ``first_…`` points into the arrays after it."""

    first_place: Ints  # per kind
    twin: Ints
    escape_region: Ints  # all of the piece but this place, or −1 if the place is no root
    first_region: Ints  # per kind; the smaller regions come first
    first_row: Ints
    rows: Ints
    first_axis: Ints  # per region
    axis_place: Ints
    axis_count: Ints
    first_link: Ints  # per axis: an arc to each class with held members, and how many are held
    link_arc: Ints
    link_head: Ints
    link_count: Ints
    first_part: Ints  # per axis: the regions left once one of its nodes is held
    part: Ints

    def steps(self) -> Ints:
        """For each kind of piece, about how many sums a visit takes."""
        nodes = np.add.reduceat(self.axis_count, self.first_axis[:-1])
        return np.add.reduceat(self.rows * nodes, self.first_region[:-1])


class _Region(NamedTuple):
    nodes: int  # a bit mask
    rows: int
    axes: list[int]
    parts: list[list[bytes]]  # per axis


def regions_of_kinds(kinds: Sequence[tuple[Shape, Ints]], budget: int) -> Regions:
    """Raises `TooLargeError` as soon as one piece outgrows the budget."""
    columns = {name: array("q") for name in Regions._fields}
    for shape, twins in kinds:
        _Lister(shape, twins, budget).extend(columns)
    lengths = [name for name in columns if name.startswith("first_") and name != "first_row"]
    return Regions(
        *((pointers if name in lengths else np.array)(columns[name]) for name in columns)
    )


class _Lister:
    def __init__(self, shape: Shape, twins: Ints, budget: int) -> None:
        self._shape, self._twins, self._budget = shape, twins.tolist(), budget
        self._bytes = shape.size // 8 + 1
        self._regions: dict[bytes, _Region] = {}
        self._pending: list[tuple[int, bytes, int]] = []
        self._memory = 0
        # A biconnected graph has at least n(n − 1)/2 cuts into two connected sides.
        classes = len(set(self._twins))
        self._require(classes * (classes - 1) if shape.is_symmetric else classes)
        self._members = [0] * shape.size
        for place, twin in enumerate(self._twins):
            self._members[twin] |= 1 << place
        self._links: dict[int, dict[int, int]] = defaultdict(dict)
        self._into, self._adjacent = [0] * shape.size, self._members.copy()
        for arc in np.flatnonzero(twins[shape.arcs[:, 0]] == shape.arcs[:, 0]).tolist():
            tail, head = twins[shape.arcs[arc]].tolist()
            self._links[tail].setdefault(head, arc)
            self._into[head] |= 1 << tail
            self._adjacent[head] |= self._members[tail]
            self._adjacent[tail] |= self._members[head]
        self._adjacent = [self._adjacent[twin] for twin in self._twins]

    def extend(self, columns: dict[str, "array[int]"]) -> None:
        """Add this kind's entries; where a column is of pointers, their differences."""
        whole = (1 << self._shape.size) - 1
        roots = {self._twins[root] for root in self._shape.roots.tolist()}
        escapes = {root: self._add(self._without(root, whole), self._into[root]) for root in roots}
        while self._pending:  # the widest first, so that a hopeless piece is soon refused
            self._split(*heappop(self._pending)[1:])
        ordered = sorted(self._regions, key=lambda key: self._regions[key].nodes.bit_count())
        number = {key: k for k, key in enumerate(ordered, len(columns["rows"]))}
        columns["first_place"].append(self._shape.size)
        columns["twin"].extend(self._twins)
        columns["escape_region"].extend(
            number[escapes[twin]] if twin in escapes else -1 for twin in self._twins
        )
        columns["first_region"].append(len(ordered))
        row = 0
        for region in map(self._regions.pop, ordered):
            columns["first_row"].append(row)
            columns["rows"].append(region.rows)
            columns["first_axis"].append(len(region.axes))
            row += region.rows
            for place, parts in zip(region.axes, region.parts, strict=True):
                self._extend_axis(columns, place, region.nodes)
                columns["first_part"].append(len(parts))
                columns["part"].extend(map(number.__getitem__, parts))

    def _extend_axis(self, columns: dict[str, "array[int]"], place: int, nodes: int) -> None:
        columns["axis_place"].append(place)
        columns["axis_count"].append((nodes & self._members[place]).bit_count())
        links = 0
        for head, arc in self._links[place].items():
            if held := self._members[head] & ~nodes:
                columns["link_arc"].append(arc)
                columns["link_head"].append(head)
                columns["link_count"].append(held.bit_count())
                links += 1
        columns["first_link"].append(links)

    def _split(self, key: bytes, frontier: int) -> None:
        region = self._regions[key]
        for place in region.axes:
            rest = self._without(place, region.nodes)
            is_whole = rest >> place & 1
            touching = self._adjacent[place]
            parts = [rest] if is_whole else components_of(rest, touching, self._adjacent)
            region.parts.append([self._add(part, frontier | self._into[place]) for part in parts])

    def _without(self, place: int, nodes: int) -> int:
        return nodes ^ 1 << (nodes & self._members[place]).bit_length() - 1

    def _add(self, nodes: int, frontier: int) -> bytes:
        key = nodes.to_bytes(self._bytes)  # Python's hash of a long run of ones collides
        if key not in self._regions:
            axes, rows = list(bits(frontier & nodes)), 1
            for place in axes:
                rows *= (nodes & self._members[place]).bit_count() + 1
            self._regions[key] = _Region(nodes, rows, axes, [])
            heappush(self._pending, (-rows, key, frontier))
            self._memory += rows * _BYTES_PER_ROW + len(axes) * (_BYTES_PER_AXIS + self._bytes)
            self._require(len(self._regions))
        return key

    def _require(self, regions: int) -> None:
        shape, most = self._shape, _MOST_REGIONS * 1024 // max(self._shape.size, 1024)
        if regions > most:
            problem, remedy = f"has more than {most:,} regions", "use simulate"
        elif self._memory > self._budget:
            problem = f"needs more than the memory budget of {format_bytes(self._budget)}"
            remedy = "use simulate, or raise max_memory"
        else:
            return
        nodes = excerpt([shape.labels[node] for node in shape.members[0].tolist()], 3)
        raise TooLargeError(
            f"the final size on the block of {shape.summary()} ({nodes}) {problem}; {remedy}"
        )
