"""A scheme's moment equations for SIR, shape by shape and in all."""

from dataclasses import replace
from functools import cached_property
from math import comb
from typing import NamedTuple

import numpy as np

from netblocks.engines.division import block_of_copies, restricted
from netblocks.engines.moments.arrays import BYTES_PER_STATE
from netblocks.engines.regions.sizing import Size
from netblocks.planning.closures import EXACT, MAX_ENTROPY, NONE
from netblocks.planning.counts import counted_bounds, piece_counts, with_singles
from netblocks.planning.parts import CountedPart, MomentPart, Part, RegionPart, total_size
from netblocks.planning.scheme import Scheme
from netblocks.planning.states import Bounds, total
from netblocks.structure.ancestry import most_ancestors
from netblocks.structure.decomposition import block_shapes
from netblocks.structure.pieces import pieces_of
from netblocks.structure.shapes import Shape
from netblocks.structure.transmission import maximal_sub_blocks


class Row(NamedTuple):
    """The blocks of one shape that are solved in one ``form``. Single nodes do not count here."""

    shape: Shape
    equations: Bounds
    size: Size
    form: str


class Tally:
    def __init__(self, scheme: Scheme) -> None:
        self._scheme, self._network = scheme, scheme.network
        self.fallback = scheme.parts[-1] if scheme.too_large.any() else None

    @cached_property
    def rows(self) -> list[Row]:
        """The largest shape first. The blocks that ``auto`` approximates have no row."""
        scheme, network = self._scheme, self._network
        if scheme.form == "moments":
            shapes = pieces_of(network).shapes if scheme.closure == EXACT else []
            counts = reversed(piece_counts(network, shapes).items())
            return [Row(shape, count, _as_size(count), "moments") for shape, count in counts]
        sized = [x for part in scheme.parts if part is not self.fallback for x in self._sized(part)]
        sized.sort(key=lambda row: -row[0].size)
        equations = piece_counts(network, [shape for shape, _, _ in sized])
        return [Row(shape, equations[shape], size, form) for shape, size, form in sized]

    @cached_property
    def bounds(self) -> Bounds:
        scheme, network = self._scheme, self._network
        if scheme.form == "moments":
            counted = counted_bounds(network, scheme.closure)
            return counted or total([self.equations_in(scheme.parts[0])], 2 * len(network.nodes))
        complete = all(part.complete for part in scheme.parts if isinstance(part, RegionPart))
        exact = with_singles(network, {row.shape: row.equations for row in self.rows}, complete)
        return total([exact, self.equations_in(self.fallback)]) if self.fallback else exact

    def equations_in(self, part: Part) -> Bounds:
        """The states of two or more nodes."""
        if isinstance(part, RegionPart):
            return total(list(piece_counts(self._network, part.shapes).values()))
        assert isinstance(part, MomentPart)
        if (moments := (sir := part.for_sir()).moments) is not None:
            return Bounds(*[sum(len(nodes) > 1 for nodes, _ in moments.states)] * 2)
        nodes = len(part.inner.nodes)
        most = (
            sum(comb(nodes, k) << k for k in range(self._cap() + 1))
            if self._cap() < 64
            else 3**nodes
        )
        return Bounds(max(sir.size.unknowns - 2 * nodes, 0), most)

    @cached_property
    def largest_state(self) -> int:
        scheme, network = self._scheme, self._network
        if scheme.closure == NONE or not network.number_of_edges():
            return most_ancestors(network)
        if scheme.closure.is_pair or scheme.closure == MAX_ENTROPY:
            return 2
        largest = 0
        if scheme.closure == EXACT or scheme.closure.auto:
            largest = int(
                maximal_sub_blocks(restricted(network, ~scheme.too_large)).sizes.max(initial=2)
            )
        if scheme.closure != EXACT and isinstance(part := scheme.parts[-1], MomentPart):
            states = part.moments.states if part.moments else None
            largest = max(largest, *(len(nodes) for nodes, _ in states)) if states else self._cap()
        return largest

    def _cap(self) -> int:
        size, most = self._scheme.approximation.size, most_ancestors(self._network)
        return most if size is None else min(most, size + 2)

    def _sized(self, part: Part) -> list[tuple[Shape, Size, str]]:
        if isinstance(part, RegionPart):
            return [(shape, part.sizes[shape], "regions") for shape in part.shapes]
        assert isinstance(part, CountedPart)
        sized = []
        for shape in block_shapes(self._network):
            blocks = block_of_copies(self._network, shape)
            if (kept := np.isin(blocks, list(part.blocks))).any():
                size = total_size([part.sizes[block] for block in blocks[kept].tolist()])
                sized.append((replace(shape, members=shape.members[kept]), size, "counts"))
        return sized


def _as_size(states: Bounds) -> Size:
    return Size(states.low, states.low * BYTES_PER_STATE, states.value is not None, True)
