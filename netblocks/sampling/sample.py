"""Sampling until the standard errors are small enough, in lanes or event by event.

Stopping when the errors look small would favour the samples that stray towards 0 or 1. So trial
runs, which are the same for every seed and are thrown away, settle the number of runs beforehand.
They also count the work, which is stated in nominal seconds of one core.
"""

import math
from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from functools import partial
from typing import Any

import numpy as np

from netblocks.epidemic.outbreak import Outbreak
from netblocks.errors import TooLargeError
from netblocks.reference.ensemble import in_chunks
from netblocks.reference.question import Question, compartments_of, states_of
from netblocks.reference.simulation import sampler_of
from netblocks.results.frequencies import Counter, Frequencies
from netblocks.runtime.arrays import Floats
from netblocks.runtime.memory import require_memory
from netblocks.runtime.progress import report_progress
from netblocks.runtime.report import format_count
from netblocks.runtime.threads import thread_count
from netblocks.sampling.work import CELL, LANE_STEP, serial_work, suits_lanes, typical_work

BATCH = 64  # runs come in multiples of this

_TRIAL_SEED = 0x243F6A8885A308D313198A2E03707344  # digits of π
_TRIAL_SHARE, _MOST_TRIALS = 1 / 32, 4096
_FEWEST_TO_SAVE = 8 * BATCH  # with no more runs at stake, all are taken
_SURE = 5.0  # standard deviations

_BRIEF = 0.02  # seconds for which the caller's own thread may be busy
_CHUNK_SECONDS = 0.0013, 0.25  # worth handing over, and soon done
_CHUNKS_TO_SEND = 4  # an executor's worker may have to receive the network each time
_MOST_SECONDS = 10**5


def most_runs(stderr: float) -> int:
    """Enough for a probability of ½, and so for any."""
    return _runs_for(0.25, stderr)


class Sampling:
    """After its trial runs, it knows the ``work`` per node and run, and the ``runs`` it needs."""

    def __init__(
        self, question: Question, stderr: float, budget: int, held: int, executor: Executor | None
    ) -> None:
        """The caller has ``held`` so many bytes of the ``budget``."""
        self._question, self._stderr, self._budget, self._held = question, stderr, budget, held
        self._names, self._nodes = compartments_of(question), len(question.network.nodes)
        self._cells = self._nodes * len(question.times) * len(self._names)
        self._in_lanes, self._executor = suits_lanes(question), executor
        self._sampler = self._new_sampler()
        self.work, self.runs = typical_work(question), most_runs(stderr)
        trials = BATCH
        if self.runs > _FEWEST_TO_SAVE:
            trials = _whole_batches(min(_TRIAL_SHARE * self.runs, _MOST_TRIALS))
        if trials > BATCH and trials * self.work.sum() > _BRIEF:
            self._trial(BATCH)  # to find the quicker way for the others
        trial = self._trial(trials)
        if self.runs > _FEWEST_TO_SAVE:
            self.runs = _runs_for(_variance_bound(trial), stderr)

    def frequencies(self, seed: int) -> Frequencies:
        self._require_feasible()
        found = self._sample(seed, self.runs, "sampling", self._executor)[0]
        if found.largest_stderr() > self._stderr:  # the trial was far off, once in a million
            del found
            return self._sample(seed, most_runs(self._stderr), "sampling", self._executor)[0]
        return found

    def _trial(self, runs: int) -> Frequencies:
        found, steps = self._sample(_TRIAL_SEED, runs, "trial runs", None)
        if isinstance(self._question, Outbreak):
            start, spared = self._question.start, found.means[states_of(self._question)[0]][-1]
            infected = np.maximum(1 - spared - start.recovered, 0)
            self.work = serial_work(self._question, infected) + CELL * (start.susceptible < 1)
        if self._in_lanes and not self._sampler.in_turn:
            if (side_by_side := LANE_STEP * steps / runs).sum() < self.work.sum():
                self.work = side_by_side
            else:
                self._sampler.take_turns()
        return found

    def _new_sampler(self) -> Any:
        if not self._in_lanes:
            return sampler_of(self._question)
        from netblocks.sampling.lanes import Lanes

        assert isinstance(self._question, Outbreak)
        return Lanes(self._question)

    def _sample(
        self, seed: int, runs: int, task: str, executor: Executor | None
    ) -> tuple[Frequencies, Floats]:
        """The frequencies, and the steps that the lanes took at each node."""
        size = self._chunk_size(runs)
        threads, room = self._workers(math.ceil(runs / size), executor)
        work: Callable[[range], Any] = partial(_tallies, self._sampler, seed, size)
        if executor is not None and runs >= _CHUNKS_TO_SEND**3 * size:
            size *= _CHUNKS_TO_SEND
        counter = Counter(self._nodes, len(self._question.times), self._names)
        steps = np.zeros(self._nodes)
        is_brief = self._in_lanes and threads == 1 and runs * self.work.sum() < _BRIEF
        if is_brief and executor is None:
            tallies: Iterable[Any] = [work(range(runs))]
            report_progress(task, 1)
        else:
            tallies = in_chunks(work, runs, size, executor, threads, room, task)
        for tally in tallies:
            counter.add(tally)
            if self._in_lanes:
                steps += tally.steps
        return counter.frequencies(runs), steps

    def _chunk_size(self, runs: int) -> int:
        """Some random numbers belong to a chunk, so this depends on the question alone."""
        each = self.work.sum() + CELL * self._cells / self._nodes
        least, most = _CHUNK_SECONDS
        seconds = max(min(runs * each / 8, most), least, 10 * CELL * self._cells)
        size = int(min(seconds / each, self._sampler.longest_chunk)) or 1
        return _whole_batches(size) if self._in_lanes else size

    def _workers(self, chunks: int, executor: Executor | None) -> tuple[int, int]:
        """How many threads fit the budget, and how many chunks at once."""
        result, each = self._held + 24 * self._cells, 12 * self._cells + self._sampler.worker_bytes
        remedy = "ask about fewer times, or raise max_memory"
        require_memory(result + each, "the sampling", remedy, self._budget)
        spare = self._budget - result
        threads = min(thread_count(10**9), chunks, spare // each)
        if self._in_lanes:
            each += self._sampler.keep_delays(spare // threads - each)
        return threads, threads + 1 if executor is None else spare // each

    def _require_feasible(self) -> None:
        """An executor may be a whole cluster, so it is allowed more."""
        limit = _MOST_SECONDS * (1 if self._executor is None else 100)
        if (seconds := self.runs * (self.work.sum() + CELL)) > limit:
            raise TooLargeError(
                f"stderr={self._stderr:g} takes {format_count(self.runs)} runs, or about "
                f"{seconds / 3600:.2g} hours of one core; raise stderr to "
                f"{1.1 * self._stderr * math.sqrt(seconds / limit):.2g} or more"
            )


def _tallies(sampler: Any, seed: int, size: int, runs: range) -> Any:
    """The sum over chunks of this size."""
    total = sampler(seed, runs[:size])
    for first in range(size, len(runs), size):
        tally = sampler(seed, runs[first : first + size])
        squares = total.squares.astype(object) + tally.squares
        total = total._replace(changes=total.changes + tally.changes, squares=squares)
    return total


def _variance_bound(trial: Frequencies) -> float:
    """Of any one node's being in a compartment, from the end of Wilson's interval nearest to ½."""
    p = 0.5 - min(float(abs(means - 0.5).min()) for means in trial.means.values())
    weight = _SURE**2 / trial.runs
    high = (p + weight / 2 + math.sqrt(weight * p * (1 - p) + weight**2 / 4)) / (1 + weight)
    return min(high, 0.5) * (1 - min(high, 0.5))


def _runs_for(variance: float, stderr: float) -> int:
    return _whole_batches(variance / stderr**2 + 2)


def _whole_batches(runs: float) -> int:
    return BATCH * math.ceil(runs / BATCH)
