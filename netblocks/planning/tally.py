"""A scheme's moment equations for SIR, shape by shape and in all."""

from functools import cached_property
from typing import NamedTuple

from netblocks.engines.division import restricted
from netblocks.engines.engine import Engine, Size
from netblocks.engines.moments.arrays import BYTES_PER_STATE
from netblocks.planning.closures import EXACT, MAX_ENTROPY, NONE
from netblocks.planning.counts import counted_bounds, piece_counts, with_singles
from netblocks.planning.scheme import Scheme
from netblocks.planning.states import Bounds, total
from netblocks.structure.ancestry import most_ancestors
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
        self.fallback = scheme.block_engines[-1] if scheme.too_large.any() else None

    @cached_property
    def rows(self) -> list[Row]:
        """The largest shape first. The blocks that are split have no row."""
        scheme, network = self._scheme, self._network
        if scheme.form == "moments":
            shapes = pieces_of(network).shapes if scheme.closure == EXACT else []
            counts = reversed(piece_counts(network, shapes).items())
            return [Row(shape, count, _as_size(count), "moments") for shape, count in counts]
        listed = (engine for engine in scheme.block_engines if engine is not self.fallback)
        sized = [(*row, engine.form) for engine in listed for row in engine.rows.items()]
        sized.sort(key=lambda row: -row[0].size)
        equations = piece_counts(network, [shape for shape, _, _ in sized])
        return [Row(shape, equations[shape], size, form) for shape, size, form in sized]

    @cached_property
    def bounds(self) -> Bounds:
        scheme, network = self._scheme, self._network
        if scheme.form == "moments":
            return counted_bounds(network, scheme.closure) or total(
                [self.equations_in(engine) for engine in scheme.block_engines],
                2 * len(network.nodes),
            )
        is_whole = all(engine.is_whole for engine in scheme.engines)
        exact = with_singles(network, {row.shape: row.equations for row in self.rows}, is_whole)
        return total([exact, self.equations_in(self.fallback)]) if self.fallback else exact

    def equations_in(self, engine: Engine) -> Bounds:
        """The states of two or more nodes."""
        in_rows = piece_counts(self._network, list(engine.rows)).values()
        return total([*in_rows, Bounds(*engine.other_equations())])

    @cached_property
    def largest_state(self) -> int:
        scheme, network = self._scheme, self._network
        if scheme.closure == NONE or not network.number_of_edges():
            return most_ancestors(network)
        if scheme.closure.is_pair or scheme.closure == MAX_ENTROPY:
            return 2
        if scheme.closure != EXACT and not scheme.closure.splits:
            return scheme.block_engines[-1].largest_state()
        exact = maximal_sub_blocks(restricted(network, ~scheme.too_large)).sizes.max(initial=2)
        pieces = self.fallback.rows if self.fallback else []
        return max([int(exact), *(shape.size for shape in pieces)])


def _as_size(states: Bounds) -> Size:
    return Size(states.low, states.low * BYTES_PER_STATE, known=states.value is not None)
