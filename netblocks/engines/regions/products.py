"""Joint probabilities of a piece's nodes, as products of what a sweep has in hand."""

from collections.abc import Mapping
from itertools import pairwise

import numpy as np

from netblocks.engines.regions.listing import Regions
from netblocks.epidemic.course import Course

Product = tuple[int, ...]
"""A factor is a row of the piece's table, or else ~place: that the outside has spared a node."""


class ProductFinder:
    """For one shape. What is asked of a place is a *digit*, as in `Course.digits`."""

    def __init__(self, regions: Regions, course: Course) -> None:
        self._marks, self._base = course.marks, 1 if course.is_lasting else course.marks + 1
        self._regions = regions
        self._last_row = np.cumsum(self._base ** np.diff(regions.first_axis)) - 1
        size = regions.first_place[1]
        first = int(np.searchsorted(regions.nodes, size))
        spans = enumerate(pairwise(regions.first_axis[first:].tolist()), first)
        self._probes = {frozenset(regions.axis_place[a:b].tolist()): k for k, (a, b) in spans}

    def of_probe(self, digits: Mapping[int, int]) -> Product:
        """The places are those of a probe."""
        return tuple(sorted(self._factors(self._probes[frozenset(digits)], digits)))

    def of_arc(self, tail: int, head: int, digit: int) -> Product:
        """With the head, a root, susceptible. This needs no probe."""
        return ~head, *self._factors(self._regions.escape_region[head], {tail: digit})

    def _factors(self, region: int, digits: Mapping[int, int]) -> list[int]:
        regions, row = self._regions, int(self._last_row[region])
        for k, axis in enumerate(range(*regions.first_axis[region : region + 2].tolist())):
            place = int(regions.axis_place[axis])
            digit = digits.get(place, self._marks + 1)
            if not digit:
                parts = regions.part[slice(*regions.first_part[axis : axis + 2])].tolist()
                return [~place, *(x for part in parts for x in self._factors(part, digits))]
            if self._base > 1:
                row -= (self._base - digit) * self._base**k
        return [row]
