"""The kinds of piece: a shape with a pattern of twins, and its regions."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import prod

import numpy as np

from netblocks.engines.regions.listing import Regions, fewest_regions, list_regions
from netblocks.engines.twins import TwinFinder
from netblocks.epidemic.outbreak import Outbreak
from netblocks.errors import TooLargeError
from netblocks.runtime.arrays import Ints, distinct_rows, grouped
from netblocks.runtime.memory import format_bytes
from netblocks.runtime.report import excerpt
from netblocks.structure.pieces import fed_from_outside
from netblocks.structure.shapes import Shape

_FEWEST_NODES = 4  # a smaller piece is solved sooner than it is searched for twins
_BYTES_PER_ROW, _BYTES_PER_AXIS = 8, 500
_MOST_REGIONS = 2**21  # of up to 1,024 nodes; longer masks take longer to list


def kinds_of(
    outbreak: Outbreak, shapes: Sequence[Shape], budget: int
) -> Iterator[tuple[Shape, Regions]]:
    """Raises `TooLargeError` as soon as one piece outgrows the budget."""
    network, rates = outbreak.network, outbreak.rates
    finder = TwinFinder(network, rates.arcs, [*outbreak.chances, *outbreak.course.rates])
    for shape in shapes:
        if shape.size < _FEWEST_NODES:
            yield shape, _regions(shape, np.arange(shape.size), budget)
            continue
        twins = finder.twins(shape, fed_from_outside(shape, network), idle_arcs_count=True)
        members = shape.members
        if shape.is_clique:
            members, twins = _by_class_size(members, twins)
        first, pattern = distinct_rows(twins)
        start, copies = grouped(pattern, len(first))
        for copy, alike in zip(first, np.split(copies, start[1:-1]), strict=True):
            kind = replace(shape, members=members[alike])
            yield kind, _regions(kind, twins[copy], budget)


def _regions(shape: Shape, twins: Ints, budget: int) -> Regions:
    most, count, memory = _MOST_REGIONS * 1024 // max(shape.size, 1024), 0, 0

    def admit(axes: list[int]) -> bool:
        nonlocal count, memory
        count += 1
        memory += prod(nodes + 1 for nodes in axes) * _BYTES_PER_ROW
        memory += len(axes) * (_BYTES_PER_AXIS + shape.size // 8)
        return count <= most and memory <= budget

    if fewest_regions(shape, len(np.unique(twins))) <= most and (
        regions := list_regions(shape, twins, admit)
    ):
        return regions
    problem = f"has more than {most:,} regions"
    remedy = "use estimate, with times that outlast the epidemic"
    if memory > budget:
        problem = f"needs more than the memory budget of {format_bytes(budget)}"
        remedy = f"{remedy}, or raise max_memory"
    nodes = excerpt([shape.labels[node] for node in shape.members[0].tolist()], 3)
    raise TooLargeError(
        f"the final size on the block of {shape.summary()} ({nodes}) {problem}; {remedy}"
    )


def _by_class_size(members: Ints, twins: Ints) -> tuple[Ints, Ints]:
    """Reorder the nodes of cliques, so that those with the same sizes of classes look alike."""
    copies, size = twins.shape
    classes = twins + size * np.arange(copies)[:, None]
    order = np.lexsort((twins, np.bincount(classes.ravel())[classes]))
    members, twins = (np.take_along_axis(table, order, 1) for table in (members, twins))
    is_first = np.diff(twins, prepend=-1) != 0
    return members, np.maximum.accumulate(np.where(is_first, np.arange(size), 0), axis=1)
