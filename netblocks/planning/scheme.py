"""Choosing how each block is modelled."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from netblocks.engines.division import block_of_copies, edge_shapes, restricted, subnetwork
from netblocks.engines.max_entropy.triangles import TrianglePart, require_one_stage
from netblocks.engines.moments.arrays import BYTES_PER_STATE
from netblocks.engines.regions.sizing import BYTES_PER_UNKNOWN, Size, Sizer, fixed_memory
from netblocks.engines.twins import Twins, twins_in
from netblocks.epidemic.outbreak import Outbreak
from netblocks.errors import InputError, TooLargeError
from netblocks.network import Node
from netblocks.planning.closures import EXACT, MAX_ENTROPY, PAIR, Closure
from netblocks.planning.exactness import inexact_blocks
from netblocks.planning.parts import (
    CountedPart,
    MomentPart,
    Part,
    RegionPart,
    counted_size,
    total_size,
)
from netblocks.runtime.arrays import Bools, Floats, Ints
from netblocks.runtime.memory import format_bytes
from netblocks.runtime.report import counted, excerpt
from netblocks.structure.biconnected import blocks_of
from netblocks.structure.decomposition import block_shapes
from netblocks.structure.pieces import Pieces, pieces_of
from netblocks.structure.shapes import Shape

_COUNTING_PAYS = 50_000  # region unknowns; below this a plan does not depend on rates or start
_COUNTING_COSTS = 8  # a counted unknown, in region unknowns
_HYBRID_STATES = (300_000, 2_000_000)  # written in seconds, and in a minute
_HYBRID_STATES_PER_ARC = 12
_SPARSE_DEGREE = 4  # where nodes have more infectors, orders above 1 often do worse than order 1


class Scheme:
    """The parts of the system that answers a question under a closure, within a budget."""

    def __init__(self, outbreak: Outbreak, closure: Closure, form: str | None, budget: int) -> None:
        self.outbreak, self.closure, self.budget = outbreak, closure, budget
        self.form = _checked_form(form, closure)
        self.network, self._stages = outbreak.network, outbreak.rates.stages
        if closure == MAX_ENTROPY:
            require_one_stage(self._stages)
        self._sizer = Sizer(self._stages)
        self._fixed = fixed_size(outbreak)
        self._room = budget - self._fixed.memory
        self.failed: Closure | None = None  # an order that ``auto`` has tried in vain

    @cached_property
    def parts(self) -> list[Part]:
        if self.closure == MAX_ENTROPY:
            triangles = TrianglePart(self.network)
            pairs = RegionPart(self.network, Pieces(triangles.others), self._sizer, self._room)
            return [pairs, triangles] if triangles.count else [pairs]
        if self.form == "moments":
            return [self._moments(None, self.closure, self._room // BYTES_PER_STATE)]
        if self.closure.is_pair:
            return [self._pairs(self._all)]
        twins = {block: twins for block, twins in self.twins.items() if not self.too_large[block]}
        listed = ~self.too_large
        listed[list(twins)] = False
        parts: list[Part] = [CountedPart(self.network, twins, self._stages)] if twins else []
        parts.append(self._regions(listed, self._room - sum(part.size.memory for part in parts)))
        if self.too_large.any():
            parts.append(self._best_affordable(self._room - sum(p.size.memory for p in parts)))
        return parts

    @property
    def size(self) -> Size:
        return total_size([self._fixed, *(part.size for part in self.parts)])

    @cached_property
    def twins(self) -> dict[int, Twins]:
        """The blocks in which counting interchangeable nodes beats listing regions."""
        is_listed = self.form == "moments" or self.closure.is_pair
        return {} if is_listed or self.outbreak.rates.ergodic is not None else dict(self._twins())

    @cached_property
    def too_large(self) -> Bools:
        """The blocks that ``auto`` approximates: the costliest, until the rest fit."""
        given_up = ~self._all
        if not self.closure.auto:
            return given_up
        room = self._room - self._pairs(self._all).size.memory
        while (costs := self._costs(~given_up, room)).sum() > max(room, 0):
            order = np.argsort(costs, kind="stable")
            given_up[order[np.cumsum(costs[order]) > room]] = True
        return given_up

    @property
    def approximation(self) -> Closure:
        """The closure of the blocks that are not solved exactly."""
        if not self.closure.auto:
            return self.closure
        return self.parts[-1].closure if isinstance(self.parts[-1], MomentPart) else PAIR

    @cached_property
    def inexact(self) -> Bools:
        among = self.too_large if self.closure.auto else None
        return inexact_blocks(self.network, self.approximation, among)

    @property
    def exact(self) -> bool:
        return self.outbreak.rates.ergodic is None and not self.inexact.any()

    def lowered(self) -> "Scheme":
        """The same choice of exact blocks, and a lower order for the others."""
        lower = Scheme(self.outbreak, self.closure, self.form, self.budget)
        lower._sizer, lower.too_large, lower.failed = (
            self._sizer,
            self.too_large,
            self.approximation,
        )
        return lower

    def suits(self, outbreak: Outbreak) -> bool:
        """Whether another question about the network can be put to the same equations."""
        other = Scheme(outbreak, self.closure, self.form, self.budget)
        other._sizer = self._sizer
        fits = self.size.memory - self._fixed.memory <= other._room
        return fits and other._signature() == self._signature()

    def approximate_blocks(self) -> dict[frozenset[Node], str]:
        blocks = blocks_of(self.network).select(self.inexact).node_sets(self.network)
        return dict.fromkeys(blocks, str(self.approximation))

    def caveat(self) -> str:
        """What keeps the result from being exact."""
        sizes, reasons = blocks_of(self.network).sizes[self.inexact], []
        if len(sizes):
            reasons.append(
                f"'{self.approximation}' approximates {counted(len(sizes), 'block')} of "
                f"{len(self.inexact):,}, the largest of {counted(int(sizes.max()), 'node')}"
            )
        if self.failed:
            reasons.append(f"'{self.failed}' broke down at these rates")
        if self.outbreak.rates.ergodic is not None:
            reasons.append("the ergodic term is averaged")
        return "; ".join(reasons)

    def obstacle(self) -> str | None:
        """Why the solve would be refused, if it would be."""
        size, budget = self.size, format_bytes(self.budget)
        need = format_bytes(size.memory)
        need = need if size.known else f"at least {need} and perhaps far more"
        over = f"the solve needs {need}, over the memory budget of {budget}"
        if size.memory <= self.budget and size.listable:
            return None
        if 2 * self._fixed.memory > size.memory > self.budget:
            return f"{over}; ask for fewer times, or raise max_memory"
        part = max(self.parts, key=lambda part: (not part.size.listable, part.size.memory))
        return f"{part.culprit()}{f': {over}' * (size.memory > self.budget)}; {part.remedy()}"

    def require_feasible(self) -> None:
        if obstacle := self.obstacle():
            raise TooLargeError(obstacle)

    def _signature(self) -> object:
        rates = self.outbreak.rates
        classes = {block: twins.partition() for block, twins in self.twins.items()}
        return (rates.infectivity > 0).tolist(), rates.ergodic is None, classes

    @property
    def _all(self) -> Bools:
        return np.ones(len(blocks_of(self.network)), bool)

    def _regions(self, blocks: Bools, room: int) -> RegionPart:
        return RegionPart(
            self.network, pieces_of(restricted(self.network, blocks)), self._sizer, room
        )

    def _pairs(self, blocks: Bools) -> RegionPart:
        pieces = Pieces(edge_shapes(restricted(self.network, blocks)))
        return RegionPart(self.network, pieces, self._sizer, self._room)

    def _moments(self, blocks: Bools | None, closure: Closure, most: int) -> MomentPart:
        inner, rates = subnetwork(self.network, blocks), self.outbreak.rates
        in_degrees = np.diff(self.network.arcs_into.indptr)[inner.nodes]
        fed = (in_degrees > np.diff(inner.network.arcs_into.indptr)) | (rates.ergodic is not None)
        return MomentPart(inner, closure, (rates.infectivity > 0).tolist(), fed, max(most, 0))

    def _twins(self) -> Iterator[tuple[int, Twins]]:
        base = self._stages + 2
        for shape in block_shapes(self.network):
            if base ** min(shape.size, 64) <= _COUNTING_PAYS:
                return
            for copy, block in enumerate(block_of_copies(self.network, shape).tolist()):
                twins = twins_in(self.outbreak, shape, copy)
                if twins is None or counted_size(twins, self._stages).memory > self._room:
                    continue
                even = max(_COUNTING_COSTS * twins.unknowns(self._stages), _COUNTING_PAYS)
                # Any subset of a class is the frontier of a region, so a large one settles it.
                if base ** max(map(len, twins.classes)) > even or self._exceeds(shape, even):
                    yield block, twins

    def _exceeds(self, shape: Shape, unknowns: int) -> bool:
        size = self._sizer.size(shape, shape.count * unknowns * BYTES_PER_UNKNOWN)
        return size.unknowns > shape.count * unknowns

    def _costs(self, blocks: Bools, room: int) -> Floats:
        """The bytes that each of some blocks takes if it is solved exactly."""
        costs, listed = np.zeros(len(blocks)), blocks.copy()
        for block, twins in self.twins.items():
            costs[block] = blocks[block] * counted_size(twins, self._stages).memory
            listed[block] = False
        regions = self._regions(listed, room)
        for shape, size in regions.sizes.items():
            fits = size.known and size.listable and size.memory <= room * shape.count
            each = size.memory / shape.count if fits else np.inf
            np.add.at(costs, block_of_copies(self.network, shape), each)
        if not regions.complete:
            costs[np.argmax(blocks_of(self.network).sizes * listed)] = np.inf
        return costs

    def _best_affordable(self, room: int) -> Part:
        """The highest trusted hybrid order that fits the memory and is soon written."""
        best: Part = self._pairs(self.too_large)
        heads = restricted(self.network, self.too_large).heads
        effort = int(np.clip(_HYBRID_STATES_PER_ARC * len(heads), *_HYBRID_STATES))
        most, left = min(effort, room // BYTES_PER_STATE), 2 * effort
        for order in range(1, self._highest_order(heads) + 1):
            if best.size.unknowns > 3 * min(most, left):
                break
            part = self._moments(self.too_large, Closure(gap=order, size=order), min(most, left))
            if part.moments is None:
                break
            left -= len(part.moments)
            if any(len(nodes) > 2 for nodes, _ in part.moments.states):
                best = part
        return best

    def _highest_order(self, heads: Ints) -> int:
        if self.failed:
            return (self.failed.size or 0) - 1
        if np.bincount(heads).max() > _SPARSE_DEGREE:
            return 1
        return int(blocks_of(self.network).sizes[self.too_large].max()) - 2


def fixed_size(outbreak: Outbreak) -> Size:
    """What any solve takes: the network, each node's own unknowns, and the output."""
    network, rates = outbreak.network, outbreak.rates
    unknowns = len(network.nodes) * (rates.stages + (rates.ergodic is not None))
    memory = fixed_memory(network, rates.stages, len(outbreak.times))
    return Size(unknowns, memory + unknowns * BYTES_PER_UNKNOWN, True, True)


def _checked_form(form: str | None, closure: Closure) -> str:
    forms = ["regions", "moments"] if closure == EXACT or closure.is_pair else ["moments"]
    forms = ["regions"] if closure.auto else forms
    if form is not None and form not in forms:
        raise InputError(f"form is {form!r}; the closure '{closure}' takes {excerpt(forms)}")
    return form or forms[0]
