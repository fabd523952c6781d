"""Tallying runs in lanes, within a memory budget. This module imports numba."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from netblocks.epidemic.laws import draw
from netblocks.epidemic.outbreak import Outbreak
from netblocks.results.frequencies import longest_chunk
from netblocks.sampling.kernels import COURSES, SCRATCH, Batch, Sums, run_batches
from netblocks.sampling.layout import layout_of
from netblocks.sampling.vectors import LANES

_SPARE_COURSES = 2048  # drawn beforehand, beyond what one batch can use
_CACHE_LINE = 64


class Lanes:
    """Tallies any range of runs that begins and ends at a multiple of `LANES`. It pickles.

    An arc's delay is a function of the seed, the batch and the arc. Those that there is no room to
    keep are drawn again at each visit, so memory changes the speed and never the result.
    """

    def __init__(self, outbreak: Outbreak) -> None:
        self._layout = layout_of(outbreak)
        self._kept = len(self._layout.mean_waits)
        self._periods, self._burst = outbreak.rates.periods, outbreak.rates.burst
        self._nodes, self._phases = len(self._layout.positions), len(self._layout.infectivity)
        self._spare = _SPARE_COURSES if self._layout.predrawn else 0
        self._shape = len(outbreak.times), self._layout.compartment.max() + 1
        self._idle: list[Batch] = []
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
        return self._row_bytes * rows + 32 * self._nodes

    def keep_delays(self, room: int) -> int:
        """Let each worker keep as many as fit in so many bytes. Returns what they take."""
        kept = min(len(self._layout.mean_waits), room // self._row_bytes)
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
        rng = np.random.default_rng([runs.start, seed])
        first, last = runs.start // LANES, runs.stop // LANES
        with self._batch() as batch:
            used = min(self._nodes + self._spare, self._nodes * (last - first)) * self._phases
            batch = batch._replace(courses=batch.courses[:used])
            while True:
                self._draw(batch.courses[:used], rng)
                first = run_batches.compiled(first, last, key, self._layout, batch, sums)
                if first == last:
                    break
                used = batch.filled[COURSES]
        steps = np.empty_like(sums.steps)
        steps[self._layout.positions] = sums.steps
        return sums._replace(steps=steps)

    def _draw(self, courses: Any, rng: np.random.Generator) -> None:
        """What comes from the model's own distributions. Nodes take these rows in turn."""
        shape = len(courses) // self._phases, LANES
        for phase, law in enumerate(self._periods):
            courses[phase :: self._phases] = draw(law, shape, rng)
        if self._burst is not None:
            shape = (1, 1) if isinstance(self._burst, float) else shape
            with np.errstate(divide="ignore"):
                doses = -np.log1p(-draw(self._burst, shape, rng).astype(float))
            courses[self._phases - 1 :: self._phases] = doses

    @contextmanager
    def _batch(self) -> Iterator[Batch]:
        """A batch ends as clean as it began, and is used again: fresh memory is slow."""
        try:
            batch = self._idle.pop()
        except IndexError:
            batch = self._new_batch()
        yield batch
        self._idle.append(batch)

    @property
    def _counters(self) -> int:
        return len(self._layout.first_stage) * len(self._layout.times)

    def _new_batch(self) -> Batch:
        nodes, real = self._nodes, self._layout.times.dtype
        infected = _table(nodes, real)
        infected[:] = self._layout.never
        return Batch(
            infected=infected,
            due=np.zeros(nodes // 64 + 1, np.int64),
            reached=np.empty(nodes, np.int64),
            first_course=np.full(nodes, -1),
            first_delay=np.full(nodes, -1),
            courses=_table((nodes + self._spare) * self._phases, real),
            delays=_table(SCRATCH + self._kept, real),
            filled=np.zeros(3, np.int64),
            entered=_table(1, real),
            passed=_table(self._counters, np.int32),
            passing=_table(self._counters, np.int32),
        )


def _table(rows: int, dtype: Any) -> Any:
    """Zeros, a column for each lane, in whole lines of the cache."""
    size = rows * LANES * np.dtype(dtype).itemsize
    raw = np.zeros(size + _CACHE_LINE, np.uint8)
    return raw[-raw.ctypes.data % _CACHE_LINE :][:size].view(dtype).reshape(rows, LANES)
