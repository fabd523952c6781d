"""Counting a batch of epidemics at the times asked for."""

from typing import Any

import numpy as np

from netblocks.runtime.arrays import Ints
from netblocks.runtime.heaps import bisect
from netblocks.runtime.kernels import hot_step
from netblocks.sampling.instructions import (
    LANES,
    Vector,
    bit_count,
    lanes_of,
    like,
    load,
    lowest_bit,
    ones_where,
    store,
    where,
)
from netblocks.sampling.state import Batch, Layout, Sums


@hot_step
def record(node: int, s: Layout, batch: Batch, sums: Sums) -> int:
    """A node's course in every lane. Returns the steps that this took."""
    changes, times, steps = sums.changes[s.positions[node]], len(s.times), 0
    entered = load(batch.infected, node)
    for phase in range(len(s.first_stage)):
        if phase:
            length = load(batch.courses, batch.first_course[node] + phase - 1)
            entered = where(entered < 0.0, entered, entered + length)
        lanes = lanes_of(entered < s.never)
        if 4 * bit_count(lanes) > times:
            _record_by_time(entered, bit_count(lanes), phase, s, batch, changes)
        else:
            store(batch.entered, 0, entered)
            _record_by_lane(lanes, phase, s, batch, changes)
        steps += min(2 * bit_count(lanes), times // 2)
    return steps


@hot_step
def _record_by_time(
    entered: Vector, total: int, phase: int, s: Layout, batch: Batch, changes: Any
) -> None:
    old, new, before = s.compartment[phase], s.compartment[phase + 1], 0
    for k, time in enumerate(s.times):
        has_entered, row = entered <= time, phase * len(s.times) + k
        count = bit_count(lanes_of(has_entered))
        changes[k, old] -= count - before
        changes[k, new] += count - before
        if count == total:  # it holds for all later times
            store(batch.passing, row, load(batch.passing, row) + ones_where(has_entered))
            return
        store(batch.passed, row, load(batch.passed, row) + ones_where(has_entered))
        before = count


@hot_step
def _record_by_lane(lanes: int, phase: int, s: Layout, batch: Batch, changes: Any) -> None:
    while lanes:
        lane = lowest_bit(lanes)
        lanes &= lanes - 1
        record_one(batch.entered[0, lane], lane, phase, s, batch, changes)


@hot_step
def record_one(time: float, lane: int, phase: int, s: Layout, batch: Batch, changes: Any) -> None:
    k = bisect(s.times, time, False)
    batch.passing[phase * len(s.times) + k, lane] += 1
    changes[k, s.compartment[phase]] -= 1
    changes[k, s.compartment[phase + 1]] += 1


@hot_step
def add_squares(s: Layout, batch: Batch, squares: Ints) -> None:
    passed, passing, times = batch.passed, batch.passing, len(s.times)
    for phase in range(len(s.first_stage)):
        so_far = like(passed, 0)
        for row in range(phase * times, (phase + 1) * times):
            so_far = so_far + load(passing, row)
            store(passed, row, load(passed, row) + so_far)
    for k in range(times):
        for compartment in range(squares.shape[1]):
            store(passing, 0, _sizes(compartment, k, s, passed))
            total = np.int64(0)
            for lane in range(LANES):
                total += np.int64(passing[0, lane]) * np.int64(passing[0, lane])
            squares[k, compartment] += total
    for row in range(len(passed)):
        store(passed, row, 0)
        store(passing, row, 0)


@hot_step
def _sizes(compartment: int, k: int, s: Layout, passed: Any) -> Vector:
    sizes = like(passed, 0 if compartment else len(s.positions))
    for phase in range(len(s.first_stage)):
        if s.compartment[phase + 1] == compartment:
            sizes = sizes + load(passed, phase * len(s.times) + k)
        if s.compartment[phase] == compartment:
            sizes = sizes - load(passed, phase * len(s.times) + k)
    return sizes
