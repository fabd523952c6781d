"""Tallying runs in lanes, within a memory budget. This module imports numba."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from netblocks.epidemic.laws import Law, draw
from netblocks.epidemic.outbreak import Outbreak
from netblocks.results.frequencies import longest_chunk
from netblocks.runtime.heaps import empty_heap
from netblocks.sampling.batches import run_batches
from netblocks.sampling.instructions import LANES
from netblocks.sampling.layout import layout_of
from netblocks.sampling.precision import is_continuous
from netblocks.sampling.state import COURSES, SCRATCH, UNDRAWN, Batch, Queue, Sums

_SPARE_COURSES = 2048  # drawn beforehand, beyond what one batch can use
_CACHE_LINE = 64


class Lanes:
    """Tallies any range of runs that begins and ends at a multiple of `LANES`. It pickles.

    An arc's delay is a function of the seed, the batch and the arc. Those that there is no room to
    keep are drawn again at each visit, so memory changes the speed and never the result.
    """

    def __init__(self, outbreak: Outbreak) -> None:
        self._layout = layout_of(outbreak)
        self._drawn = outbreak.draw.count if outbreak.draw else 0
        self._periods, self._burst = outbreak.rates.periods, outbreak.rates.burst
        self._nodes, self._phases = len(self._layout.positions), len(self._layout.infectivity)
        self._spare = _SPARE_COURSES if self._layout.predrawn else 0
        self._shape = len(outbreak.times), self._layout.compartment.max() + 1
        self._idle: list[tuple[Batch, Queue]] = []
        self.in_turn = outbreak.rates.contacts is not None
        self._kept = 0 if self.in_turn else len(self._layout.mean_waits)
        self.longest_chunk = longest_chunk(self._nodes)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_idle": []}

    @property
    def _row_bytes(self) -> int:
        return LANES * self._layout.times.itemsize

    @property
    def worker_bytes(self) -> int:
        """What a worker holds besides the delays that it keeps."""
        courses = (self._nodes + self._spare) * (self._phases + 3 * self._layout.predrawn)
        rows = self._nodes + courses + SCRATCH + 2 * self._counters
        return self._row_bytes * rows + 40 * self._nodes + 16 * self.in_turn * self._most_contacts

    def take_turns(self) -> None:
        """From now on, run the lanes of a batch one after another."""
        self.in_turn, self._kept, self._idle = True, 0, []

    def keep_delays(self, room: int) -> int:
        """Let each worker keep as many as fit in so many bytes. Returns what they take."""
        kept = 0 if self.in_turn else min(len(self._layout.mean_waits), room // self._row_bytes)
        if kept != self._kept:
            self._kept, self._idle = kept, []
        return kept * self._row_bytes

    def __call__(self, seed: int, runs: range) -> Sums:
        sums = Sums(
            changes=np.zeros((self._nodes, *self._shape), np.int32),
            squares=np.zeros(self._shape, np.int64),
            steps=np.zeros(self._nodes, np.int64),
        )
        key = np.random.SeedSequence(seed).generate_state(1, np.uint64)[0]
        rng = np.random.default_rng([runs.start, seed]) if self._layout.predrawn else None
        first, last = runs.start // LANES, runs.stop // LANES
        with self._workspace() as (batch, queue):
            used = min(self._nodes + self._spare, self._nodes * (last - first)) * self._phases
            batch = batch._replace(courses=batch.courses[:used])
            while True:
                if rng is not None:
                    self._draw(batch.courses[:used], rng)
                first = run_batches.compiled(first, last, key, self._layout, batch, queue, sums)
                if first == last:
                    break
                used = batch.filled[COURSES]
        steps = np.empty_like(sums.steps)
        steps[self._layout.positions] = sums.steps
        return sums._replace(steps=steps)

    def _draw(self, courses: Any, rng: np.random.Generator) -> None:
        """What comes from the model's own distributions. Nodes take these rows in turn."""
        shape = len(courses) // self._phases, LANES
        with np.errstate(divide="ignore", over="ignore"):
            for phase, law in enumerate(self._periods):
                lengths = courses[phase :: self._phases]
                lengths[:] = _drawn(law, shape, rng)
                if is_continuous(law):  # it has not ended at 0, however short
                    np.maximum(lengths, np.finfo(lengths.dtype).tiny, out=lengths)
            if self._burst is not None:
                doses = -np.log1p(-_drawn(self._burst, shape, rng))
                courses[self._phases - 1 :: self._phases] = doses

    @contextmanager
    def _workspace(self) -> Iterator[tuple[Batch, Queue]]:
        """A batch ends as clean as it began, and is used again: fresh memory is slow."""
        try:
            workspace = self._idle.pop()
        except IndexError:
            workspace = self._new_batch(), self._new_queue()
        yield workspace
        self._idle.append(workspace)

    @property
    def _counters(self) -> int:
        return len(self._layout.first_stage) * len(self._layout.times)

    def _new_batch(self) -> Batch:
        nodes, real = self._nodes, self._layout.times.dtype
        side_by_side = 0 if self.in_turn else nodes
        infected = _table(side_by_side, real)
        infected[:] = self._layout.never
        return Batch(
            infected=infected,
            due=np.zeros(nodes // 64 + 1, np.int64),
            reached=np.empty(nodes, np.int64),
            first_course=np.full(side_by_side, UNDRAWN),
            first_delay=np.full(side_by_side, UNDRAWN),
            courses=_table((nodes + self._spare) * self._phases, real),
            delays=_table(SCRATCH + self._kept, real),
            filled=np.zeros(3, np.int64),
            chosen=np.empty(self._drawn, np.int64),
            is_chosen=np.zeros(self._layout.pool, bool),
            entered=_table(1, real),
            passed=_table(self._counters, np.int32),
            passing=_table(self._counters, np.int32),
        )

    def _new_queue(self) -> Queue:
        nodes, contacts = (self._nodes, self._most_contacts) if self.in_turn else (0, 0)
        never = np.nextafter(float(self._layout.times[-1]), np.inf)
        draws, drawn = _table(1, np.float32), np.zeros(1, np.int64)
        return Queue(np.full(nodes, never), never, empty_heap(contacts), draws, drawn)

    @property
    def _most_contacts(self) -> int:
        return len(self._layout.seeds) + self._drawn + len(self._layout.mean_waits)


def _drawn(law: Law, shape: tuple[int, int], rng: np.random.Generator) -> Any:
    if isinstance(law, np.ndarray):  # each node scales it to its own length
        return 1.0
    return law if isinstance(law, float) else np.asarray(draw(law, shape, rng), float)


def _table(rows: int, dtype: Any) -> Any:
    """Zeros, a column for each lane, in whole lines of the cache."""
    size = rows * LANES * np.dtype(dtype).itemsize
    raw = np.zeros(size + _CACHE_LINE, np.uint8)
    return raw[-raw.ctypes.data % _CACHE_LINE :][:size].view(dtype).reshape(rows, LANES)
