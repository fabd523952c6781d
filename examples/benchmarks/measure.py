"""What all benchmarks share: timing, peak memory, the yardstick, and one way to print a result."""

import multiprocessing
import os
import resource
import signal
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

import netblocks

TIMES = np.linspace(0, 10, 11)


def real_network(name, **options):
    """A file from the folder that NETWORKS names; the repository holds none of them."""
    path = Path(os.environ.get("NETWORKS", "../shared/networks"), name)
    if path.exists():
        return netblocks.read_network(path, **options)
    print(f"{name} is left out: set NETWORKS to the folder that holds it")
    return None


def timed(work, repeats=3):
    """The result, and the shortest of some runs. Compile beforehand if there is only one."""
    durations = []
    for _ in range(repeats):
        result, began = None, time.perf_counter()  # the last result must not add to the peak
        result = work()
        durations.append(time.perf_counter() - began)
    return result, min(durations)


def seconds(work, repeats=3):
    return timed(work, repeats)[1]


@contextmanager
def interruptions():
    """Collects the waits between the moments at which Python could attend to a signal."""
    waits, last = [], time.perf_counter()

    def attend(*_):
        nonlocal last
        waits.append(time.perf_counter() - last)
        last = time.perf_counter()

    signal.signal(signal.SIGALRM, attend)
    signal.setitimer(signal.ITIMER_REAL, 0.05, 0.05)
    try:
        yield waits
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)


def in_new_process(work, *args):
    """What a top-level function returns in a process of its own, and that one's peak bytes."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_with_peak, work, *args).result()


def peak_bytes():
    if sys.platform != "linux":
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    with open("/proc/self/status") as status:  # getrusage would include the parent's peak
        return next(1024 * int(line.split()[1]) for line in status if line.startswith("VmHWM"))


def _with_peak(work, *args):
    return work(*args), peak_bytes()


def realisation_seconds(sources, targets, weights=1.0, rho=0.1):
    """The yardstick: one SIR epidemic on an undirected graph, drawn as a shortest-path search."""
    rng = np.random.default_rng(0)
    tails, heads = np.concatenate([sources, targets]), np.concatenate([targets, sources])
    rates = np.tile(np.broadcast_to(weights, len(sources)), 2)
    size = tails.max() + 1

    def realisation():
        period = rng.exponential(size=size)
        delay = rng.exponential(size=len(tails)) / rates
        kept = delay < period[tails]
        arcs = csr_array((delay[kept], (tails[kept], heads[kept])), (size, size))
        dijkstra(arcs, indices=np.flatnonzero(rng.random(size) < rho), min_only=True)

    return float(np.median([seconds(realisation, 1) for _ in range(9)]))


def report(what, value, unit="", at_most=None, at_least=None):
    """Print one figure, beside its target if it has one."""
    verdict = ""
    if at_most is not None:
        verdict = f"target <= {at_most:g}: {'met' if value <= at_most else 'MISSED'}"
    if at_least is not None:
        verdict = f"target >= {at_least:g}: {'met' if value >= at_least else 'MISSED'}"
    figure = f"{value:,.0f}" if value >= 1000 else f"{value:.3g}"
    print(f"{what:<64} {figure:>8} {unit:<13} {verdict}".rstrip(), flush=True)
