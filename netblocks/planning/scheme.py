"""Giving each block an engine, and adding up the cost."""

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from netblocks.engines.counts.chains import CountEngine, Twins, countable
from netblocks.engines.division import block_of_copies, restricted
from netblocks.engines.engine import USE_ESTIMATE, Engine, Size, total_size
from netblocks.engines.ergodic import ErgodicEngine
from netblocks.engines.max_entropy.triangles import EntropyEngine, require_one_stage
from netblocks.engines.moments.arrays import BYTES_PER_STATE
from netblocks.engines.moments.hierarchy import MomentEngine
from netblocks.engines.regions.sizing import RegionEngine, Sizer
from netblocks.engines.split.pieces import Splitter, edge_shapes
from netblocks.engines.twins import TwinFinder
from netblocks.epidemic.course import Course
from netblocks.epidemic.outbreak import Outbreak
from netblocks.errors import InputError, TooLargeError
from netblocks.network import Node
from netblocks.planning.closures import EXACT, MAX_ENTROPY, PAIR, USUAL_CAP, Closure, Split
from netblocks.planning.counts import counted_bounds
from netblocks.planning.effort import expected_panels
from netblocks.planning.exactness import inexact_blocks
from netblocks.planning.windows import local_steps
from netblocks.runtime.arrays import Bools, Floats
from netblocks.runtime.memory import format_bytes
from netblocks.runtime.report import counted, excerpt
from netblocks.runtime.threads import thread_count
from netblocks.structure.biconnected import blocks_of
from netblocks.structure.decomposition import block_shapes
from netblocks.structure.pieces import Pieces, pieces_of

_COUNTING_PAYS = 50_000  # region unknowns; below this a plan does not depend on rates or start
_COUNTING_COSTS = 8  # a counted unknown, in region unknowns
_CAPS = (USUAL_CAP, 3000, 1000, 300, 100, 20, 0)  # that ``auto`` chooses from; 20 admits triangles
_MODEST = 100_000_000  # a cap times the edges on short cycles: about ten seconds of a solve

_BYTES_PER_NODE, _BYTES_PER_STATE, _BYTES_PER_ARC = 150, 48, 90
_STEPS_TO_START, _STEPS_PER_SWEEP = 3_000_000, 150_000  # in the interpreter
_STEPS_TO_BUILD_A_NODE, _STEPS_PER_STATE, _STEPS_PER_OUTPUT = 300, 30, 12
_SWEEPS_WITH_FEEDBACK = 12
_SHARED = 0.8  # what a further thread is worth


class Scheme:
    """The engines that answer a question under a closure, within a budget.

    Nodes that differ in the ``trait`` are not counted as interchangeable.
    """

    def __init__(
        self,
        outbreak: Outbreak,
        closure: Closure,
        form: str | None,
        budget: int,
        trait: Floats | None = None,
    ) -> None:
        self.outbreak, self.closure, self.budget = outbreak, closure, budget
        self._traits = [] if trait is None else [trait]
        self.form = _checked_form(form, closure)
        self.network, self.course = outbreak.network, outbreak.course
        if self.form == "moments":
            _require_chain(self.course, closure)
        if closure == MAX_ENTROPY:
            require_one_stage(outbreak.rates.stages)
        self._sizer = Sizer(self.course)
        self._ergodic = [] if outbreak.rates.ergodic is None else [ErgodicEngine(self.course)]
        self.fixed = total_size([self._own_size(), *(engine.size for engine in self._ergodic)])
        self._room, self._cap = budget - self.fixed.memory, 0

    @cached_property
    def block_engines(self) -> list[Engine]:
        """The last of them has the blocks that are split, if there are any."""
        if self.closure == MAX_ENTROPY:
            triangles = EntropyEngine(self.network)
            pairs = RegionEngine(self.network, Pieces(triangles.others), self._sizer, self._room)
            return [pairs, triangles] if triangles.count else [pairs]
        if self.form == "moments":
            return [self._moments()]
        if self.closure.is_pair:
            return [self._pairs]
        twins = {block: twins for block, twins in self.twins.items() if not self.too_large[block]}
        listed = ~self.too_large
        listed[list(twins)] = False
        engines: list[Engine] = (
            [CountEngine(self.network, twins, self.course.marks)] if twins else []
        )
        engines.append(self._regions(listed, self._room_beside(engines)))
        if self.too_large.any():
            self._cap, split = self._split(self._room_beside(engines))
            engines.append(split)
        return engines

    @property
    def engines(self) -> list[Engine]:
        return [*self.block_engines, *self._ergodic]

    @property
    def size(self) -> Size:
        return total_size([self.fixed, *(engine.size for engine in self.block_engines)])

    @property
    def work(self) -> float:
        """The seconds of a solve on one nominal core. It is counted, and so always the same."""
        return self._seconds(1)

    @property
    def seconds(self) -> float:
        return self._seconds(thread_count(min(self.size.sweep, 10**15)))

    @cached_property
    def twins(self) -> dict[int, Twins]:
        """The blocks in which counting interchangeable nodes beats listing regions."""
        is_listed = self.form == "moments" or self.closure.is_pair
        return {} if is_listed or self._ergodic else dict(self._twins())

    @cached_property
    def too_large(self) -> Bools:
        """The blocks that are split. For ``auto`` they are the costliest, until the rest fit."""
        given_up = ~self._all
        if isinstance(self.closure, Split):
            return self._over(self.closure.cap)
        if not self.closure.auto:
            return given_up
        room = self._room - self._pairs.size.memory
        while (costs := self._costs(~given_up, room)).sum() > max(room, 0):
            order = np.argsort(costs, kind="stable")
            given_up[order[np.cumsum(costs[order]) > room]] = True
        return given_up

    @property
    def approximation(self) -> Closure:
        """The closure of the blocks that are not solved exactly."""
        if not self.closure.auto or not self.block_engines:
            return self.closure
        return Split(cap=self._cap) if self._cap else PAIR

    @property
    def is_split(self) -> bool:
        """Whether every piece is a true epidemic, and only their joins are approximate."""
        return (self.closure.splits or self.closure.is_pair) and not self._ergodic

    @cached_property
    def inexact(self) -> Bools:
        if self.closure.splits:
            return inexact_blocks(self.network, PAIR, self.too_large)
        return inexact_blocks(self.network, self.closure, fits=self.size.listable)

    @property
    def exact(self) -> bool:
        return not self._ergodic and not self.inexact.any()

    def local_work(self, outbreak: Outbreak) -> float | None:
        """The steps of the panels if each piece should take its own, and otherwise None."""
        if outbreak.rates.contacts is None or outbreak.draw or not self.exact:
            return None
        if any(engine.has_feedback or len(engine.nodes) for engine in self.engines):
            return None
        return local_steps(outbreak, self.engines, self._shared_work(outbreak, 1))

    def can_borrow(self, other: "Scheme") -> bool:
        """Whether this question can be put to the engines of another about the same network."""
        if self._kind() != other._kind():
            return False
        self._sizer = other._sizer
        fits = other.size.memory - other.fixed.memory <= self._room
        return fits and self._partitions() == other._partitions()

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
        if self._ergodic:
            reasons.append("the ergodic term is averaged")
        return "; ".join(reasons)

    def obstacle(self) -> str | None:
        """Why the solve would be refused, if it would be."""
        size, budget = self.size, format_bytes(self.budget)
        need = format_bytes(size.memory)
        need = need if size.known else f"at least {need} and perhaps far more"
        over = f"the solve needs {need}, over the memory budget of {budget}"
        if size.memory <= self.budget and size.listable:
            return self._too_many_seeds()
        if 2 * self.fixed.memory > size.memory > self.budget:
            return f"{over}; ask for fewer times, or raise max_memory"
        worst = max(self.engines, key=lambda x: (not x.size.listable, x.size.memory))
        problem = f"{worst.culprit()}: {over}" if size.memory > self.budget else worst.culprit()
        return f"{problem}; {USE_ESTIMATE}, or {worst.remedy()}"

    def require_feasible(self) -> None:
        if obstacle := self.obstacle():
            raise TooLargeError(obstacle)

    def _too_many_seeds(self) -> str | None:
        try:
            self._solves()
        except TooLargeError as error:
            return str(error)
        return None

    def _solves(self) -> int:
        """Drawn seeds take one to choose the panels, and then one for each chance."""
        return 1 + self.outbreak.solves if self.course.draw and self.exact else 1

    def _own_size(self) -> Size:
        """What any solve takes: the network, each node's own unknowns, and the output."""
        states, nodes = self.course.start.shape
        times = len(self.outbreak.times)
        output = nodes * times * len(self.course.reported) * (3 if self.course.draw else 1)
        memory = nodes * (_BYTES_PER_NODE + states * _BYTES_PER_STATE) + 8 * output + 200 * times
        build = _STEPS_TO_START + nodes * _STEPS_TO_BUILD_A_NODE + output * _STEPS_PER_OUTPUT
        memory += len(self.network.tails) * _BYTES_PER_ARC
        return Size(nodes * self.course.marks, memory, build, nodes * states * _STEPS_PER_STATE)

    def _seconds(self, threads: int) -> float:
        if self.size.sweep + self.size.build > 1e200:
            return math.inf
        steps = self.local_work(self.outbreak) or self._shared_work(self.outbreak, threads)
        return (self.size.build + steps) / 1e9

    def _shared_work(self, outbreak: Outbreak, threads: int) -> float:
        size, speed, repeated = self.size, 1 + _SHARED * (threads - 1), 0
        if not self.exact or any(engine.has_feedback for engine in self.engines):
            repeated = self.block_engines[-1].size.sweep if self.closure.splits else size.sweep
        panel = _STEPS_PER_SWEEP + size.sweep / speed
        if repeated:
            panel += _SWEEPS_WITH_FEEDBACK * (_STEPS_PER_SWEEP + repeated / speed)
        solves = 1 if self._too_many_seeds() else self._solves()
        return solves * expected_panels(outbreak) * panel

    def _kind(self) -> object:
        course = self.course
        return (course.infectivity > 0).tolist(), course.marks, course.is_lasting, not self._ergodic

    def _partitions(self) -> object:
        return {block: [x.tolist() for x in twins.classes] for block, twins in self.twins.items()}

    @property
    def _all(self) -> Bools:
        return np.ones(len(blocks_of(self.network)), bool)

    def _room_beside(self, engines: list[Engine]) -> int:
        return self._room - sum(engine.size.memory for engine in engines)

    def _regions(self, blocks: Bools, room: int) -> RegionEngine:
        pieces = pieces_of(restricted(self.network, blocks))
        return RegionEngine(self.network, pieces, self._sizer, room)

    @cached_property
    def _pairs(self) -> RegionEngine:
        pieces = Pieces(edge_shapes(self.network))
        return RegionEngine(self.network, pieces, self._sizer, self._room)

    def _moments(self) -> MomentEngine:
        most, fed = max(self._room // BYTES_PER_STATE, 0), bool(self._ergodic)
        bounds = None if fed else counted_bounds(self.network, self.closure, most)
        transmits = (self.outbreak.rates.infectivity > 0).tolist()
        return MomentEngine(self.network, self.closure, transmits, fed, most, bounds)

    def _twins(self) -> Iterator[tuple[int, Twins]]:
        course, base = self.course, self.course.marks + 2
        finder = TwinFinder(
            self.network,
            self.outbreak.rates.arc_kinds,
            [*course.start, *course.rates, *self._traits],
        )
        for shape in block_shapes(self.network):
            if base ** min(shape.size, 64) <= _COUNTING_PAYS:
                return
            for block, twins in countable(self.network, finder, shape):
                if (size := twins.size(course.marks)).memory > self._room:
                    continue
                even = max(_COUNTING_COSTS * size.unknowns, _COUNTING_PAYS)
                # Any subset of a class is the frontier of a region, so a large one settles it.
                if base ** max(map(len, twins.classes)) > even or self._sizer.exceeds(shape, even):
                    yield block, twins

    def _costs(self, blocks: Bools, room: int) -> Floats:
        """The bytes that each of some blocks takes if it is solved exactly."""
        costs, listed = np.zeros(len(blocks)), blocks.copy()
        for block, twins in self.twins.items():
            costs[block] = blocks[block] * twins.size(self.course.marks).memory
            listed[block] = False
        regions = self._regions(listed, room)
        for shape, size in regions.rows.items():
            fits = size.known and size.listable and size.memory <= room * shape.count
            each = size.memory / shape.count if fits else np.inf
            np.add.at(costs, block_of_copies(self.network, shape), each)
        if not regions.is_whole:
            costs[np.argmax(blocks_of(self.network).sizes * listed)] = np.inf
        return costs

    def _over(self, cap: int) -> Bools:
        """The blocks that have a piece of more than so many unknowns."""
        over, listed = ~self._all, self._all
        for block, twins in self.twins.items():
            over[block], listed[block] = twins.size(self.course.marks).unknowns > cap, False
        while not (pieces := pieces_of(restricted(self.network, listed))).complete:
            largest = np.argmax(blocks_of(self.network).sizes * listed)
            over[largest], listed[largest] = True, False
        for shape in pieces.shapes:
            if shape.size > 2 and self._sizer.exceeds(shape, cap):
                over[block_of_copies(self.network, shape)] = True
        return over

    def _split(self, room: int) -> tuple[int, RegionEngine]:
        """For ``auto``, the highest cap that fits the memory and takes a modest time."""
        splitter = Splitter(restricted(self.network, self.too_large), self.course.marks)
        if isinstance(self.closure, Split):
            caps = [self.closure.cap]
        else:
            caps = [cap for cap in _CAPS if cap * splitter.edges_on_cycles <= _MODEST]
        for cap in caps:
            engine = RegionEngine(self.network, splitter.pieces(cap), self._sizer, room)
            if engine.size.memory <= room:
                break
        return cap, engine


def _require_chain(course: Course, closure: Closure) -> None:
    if course.is_chain:
        return
    remedy = "leave form out" if closure == EXACT or closure.is_pair else "use 'auto' or 'pair'"
    raise InputError(
        f"the moment equations of the closure '{closure}' take only a chain of stages, with one "
        f"way in, one way on from each, and one course of transmission in time; {remedy}"
    )


def _checked_form(form: str | None, closure: Closure) -> str:
    forms = ["regions", "moments"] if closure == EXACT or closure.is_pair else ["moments"]
    forms = ["regions"] if closure.splits else forms
    if form is not None and form not in forms:
        raise InputError(f"form is {form!r}; the closure '{closure}' takes {excerpt(forms)}")
    return form or forms[0]
