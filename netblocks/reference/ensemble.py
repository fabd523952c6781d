"""Spreading the runs of a simulation over threads, processes or machines."""

import secrets
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from itertools import islice
from numbers import Integral
from typing import Any, TypeVar

from netblocks.errors import InputError
from netblocks.runtime.progress import report_progress

T = TypeVar("T")

_CHUNK_STEPS = 2**17, 2**23  # worth handing over, and done in a fraction of a second
_FEWEST_CHUNKS = 8
_MOST_IN_FLIGHT = 256


def checked_seed(seed: int | None) -> int:
    """The seed, or a new one."""
    if seed is None:
        return secrets.randbits(63)
    if not isinstance(seed, Integral) or seed < 0:
        raise InputError(f"seed is {seed!r}; give a whole number >= 0, or None")
    return int(seed)


def checked_executor(executor: Any) -> Executor | None:
    if hasattr(executor, "get_executor"):  # a Dask client, which need not hash every task
        return executor.get_executor(pure=False)
    if executor is not None and (isinstance(executor, type) or not hasattr(executor, "submit")):
        raise InputError(
            f"executor is {executor!r}; give a concurrent.futures executor, "
            "such as ProcessPoolExecutor(), or a Dask client"
        )
    return executor


def chunk_size(runs: int, steps_each: int) -> int:
    """Some random numbers belong to a chunk, so this does not depend on who runs them."""
    least, most = _CHUNK_STEPS
    return max(1, min(max(runs * steps_each // _FEWEST_CHUNKS, least), most) // steps_each)


def in_chunks(
    work: Callable[[range], T],
    runs: int,
    size: int,
    executor: Executor | None,
    threads: int,
    room: int,
    task: str,
) -> Iterator[T]:
    """What ``work`` returns for chunks of ``range(runs)``, in any order, ``room`` at a time.

    The caller's thread only waits, so Ctrl-C reaches it at once.
    """
    if executor is not None:
        yield from _completed(work, runs, size, executor, min(room, _MOST_IN_FLIGHT), task)
        return
    work(range(0))  # compile here, where Ctrl-C can interrupt it
    pool = ThreadPoolExecutor(threads, thread_name_prefix="netblocks")
    try:
        yield from _completed(work, runs, size, pool, min(room, threads + 1), task)
    finally:
        pool.shutdown(wait=False)


def _completed(
    work: Callable[[range], T], runs: int, size: int, executor: Executor, room: int, task: str
) -> Iterator[T]:
    starts = range(0, runs, size)
    chunks = (range(first, min(first + size, runs)) for first in starts)
    pending: set[Future[T]] = set()
    try:
        for count in range(len(starts)):
            for chunk in islice(chunks, room - len(pending)):
                pending.add(executor.submit(work, chunk))
            yield _first_result(pending)
            report_progress(task, (count + 1) / len(starts))
    finally:
        for future in pending:
            future.cancel()


def _first_result(pending: set[Future[T]]) -> T:
    # An endless wait cannot be interrupted on Windows.
    while not (done := wait(pending, 0.5, FIRST_COMPLETED).done):
        pass
    pending.remove(future := done.pop())
    return future.result()
