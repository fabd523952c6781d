"""Running one compiled kernel on several threads.

Plain threads serve here, not numba's parallel loops: those compile slowly, and their back ends
are unsafe either after a fork or when the caller has threads of their own.
"""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from functools import cache
from itertools import pairwise
from typing import TypeVar

import numpy as np

from netblocks.runtime.arrays import Bools, Floats, Ints
from netblocks.runtime.cores import usable_cores

T = TypeVar("T")
R = TypeVar("R")
Shares = list[tuple[int, int]]

# Waking a thread takes about as long as this many elementary steps.
_STEPS_PER_THREAD = 100_000
_LONGEST_TASK = 50_000_000  # Ctrl-C waits for it
_TASKS_PER_WAVE = 32


def thread_count(steps: float) -> int:
    """How many threads work of this size can keep busy, up to ``NUMBA_NUM_THREADS``."""
    asked = os.environ.get("NUMBA_NUM_THREADS", "")
    most = int(asked) if asked.isdecimal() else usable_cores()
    return max(1, min(most, int(steps // _STEPS_PER_THREAD)))


def even_shares(count: int, steps_each: float) -> Shares:
    """Cut ``range(count)`` into one run per thread."""
    threads = thread_count(count * steps_each)
    return list(pairwise(count * thread // threads for thread in range(threads + 1)))


def task_size(steps: float) -> float:
    """How much of some work to hand a thread at once: enough to pay, and little enough to share."""
    return float(np.clip(steps / _TASKS_PER_WAVE, 2 * _STEPS_PER_THREAD, _LONGEST_TASK))


def waves_of(steps: Floats, stage: Ints, may_cut: Bools | None = None) -> list[Shares]:
    """Cut items into tasks, in waves: a wave's tasks may run at once, when the last wave is done.

    A stage of items needs the earlier stages. Its own items need nothing from each other, or at
    least nothing from before a place where ``may_cut`` is true.
    """
    done = np.concatenate([[0], np.cumsum(steps, dtype=float)])
    ends = np.concatenate([[0], np.flatnonzero(np.diff(stage)) + 1, [len(stage)]])

    def tasks(first: int, last: int, size: float, allowed: Bools | None = None) -> Shares:
        cuts = np.arange(first + 1, last)
        cuts = cuts if allowed is None else cuts[allowed[first + 1 : last]]
        places = np.searchsorted(done[cuts], np.arange(done[first] + size, done[last], size))
        return list(pairwise(sorted({first, *cuts[places[places < len(cuts)]].tolist(), last})))

    waves: list[Shares] = []
    reached = 0
    for heavy in np.flatnonzero(np.diff(done[ends]) > _STEPS_PER_THREAD):
        first, last = ends[heavy : heavy + 2].tolist()
        if len(wave := tasks(first, last, task_size(done[last] - done[first]), may_cut)) > 1:
            waves += [*([task] for task in tasks(reached, first, _LONGEST_TASK)), wave]
            reached = last
    return waves + [[task] for task in tasks(reached, len(stage), _LONGEST_TASK)]


def run_wave(function: Callable[[int, T], R], tasks: Sequence[T], threads: int) -> list[R]:
    """Call ``function(thread, task)`` for each task, on whichever thread is free."""
    if threads == 1 or len(tasks) < 2:
        return [function(0, task) for task in tasks]
    results: dict[int, R] = {}
    pending = iter(list(enumerate(tasks)))

    def work(thread: int, *_: int) -> None:
        try:
            for place, task in pending:
                results[place] = function(thread, task)
        finally:
            list(pending)  # after an interruption, the other threads take no more

    run_shares(work, [(0, 0)] * min(threads, len(tasks)))
    return [results[place] for place in range(len(tasks))]


def run_shares(function: Callable[..., object], shares: Shares, *args: object) -> list[object]:
    """Call ``function(share, first, last, *args)`` for all shares at once."""
    others = [_pool().submit(function, k, *shares[k], *args) for k in range(1, len(shares))]
    try:
        return [function(0, *shares[0], *args), *(other.result() for other in others)]
    except BaseException:
        wait(others)  # they are still writing to the caller's arrays
        raise


@cache
def _pool() -> ThreadPoolExecutor:
    return ThreadPoolExecutor(os.cpu_count(), thread_name_prefix="netblocks")


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_pool.cache_clear)  # threads do not survive a fork
