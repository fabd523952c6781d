"""Epidemics as shortest paths, side by side in the lanes.

Without reinfection, a node is infected when the shortest path of random delays from a seed
reaches it. Each node holds its time in every lane, and is visited again whenever any lane reaches
it sooner. A node that no lane reaches costs nothing.
"""

import math
from typing import Any

import numpy as np

from netblocks.runtime.arrays import Ints
from netblocks.runtime.kernels import hot_kernel, hot_step
from netblocks.sampling.draws import SKIPS, aside, exponentials, skip, uniforms
from netblocks.sampling.instructions import (
    LANES,
    Vector,
    earlier,
    highest_bit,
    lanes_of,
    like,
    load,
    lowest_bit,
    prefetch,
    store,
    where,
)
from netblocks.sampling.seeds import draw_seeds
from netblocks.sampling.state import (
    COURSES,
    DELAYS,
    NODES,
    NOT_KEPT,
    SCRATCH,
    UNDRAWN,
    Batch,
    Layout,
    Sums,
)
from netblocks.sampling.tally import record

_AHEAD = 4  # arcs: their heads are fetched while this one is followed
_STEPS_TO_VISIT, _STEPS_TO_DRAW = 2, 4


@hot_kernel
def run_side_by_side(stream: Any, s: Layout, batch: Batch, sums: Sums) -> None:
    batch.filled[NODES], batch.filled[DELAYS] = 0, SCRATCH
    _seed(stream, s, batch)
    _spread(skip(stream, len(s.seeds)), s, batch, sums.steps)
    for node in batch.reached[: batch.filled[NODES]]:
        sums.steps[node] += record(node, s, batch, sums) + _STEPS_TO_DRAW * len(s.first_stage)
        store(batch.infected, node, s.never)
        batch.first_course[node] = batch.first_delay[node] = UNDRAWN


@hot_step
def _seed(stream: Any, s: Layout, batch: Batch) -> None:
    for k, node in enumerate(s.seeds):
        level = uniforms(skip(stream, k))
        immune = where(level <= s.seed_chances[k, 1], -math.inf, like(batch.infected, s.never))
        start = where(level <= s.seed_chances[k, 0], 0.0, immune)
        store(batch.infected, node, start)
        _mark(batch.due, node, lanes_of(start <= 0.0))
    for lane in range(LANES if s.pool else 0):
        for node in batch.chosen[: draw_seeds(stream, lane, s, batch)]:
            batch.infected[node, lane] = 0
            _mark(batch.due, node, 1)


@hot_step
def _mark(due: Ints, node: int, lanes: int) -> None:
    due[node >> 6] |= np.int64(lanes != 0) << (node & 63)


@hot_step
def _spread(stream: Any, s: Layout, batch: Batch, steps: Ints) -> None:
    """Sweep to and fro over the nodes that are due, until none is."""
    due, forward, busy = batch.due, True, True
    while busy:
        busy = False
        for k in range(len(due)):
            word = k if forward else len(due) - 1 - k
            ahead = due[word]
            while ahead:
                bit = lowest_bit(ahead) if forward else highest_bit(ahead)
                due[word] ^= 1 << bit
                node = 64 * word + bit
                steps[node] += _visit(stream, node, s, batch)
                ahead, busy = due[word] & (-2 << bit if forward else (1 << bit) - 1), True
        forward = not forward


@hot_step
def _visit(stream: Any, node: int, s: Layout, batch: Batch) -> int:
    """Pass a node's times on along its arcs. The steps are counted as if all delays were kept."""
    first, last = s.first_arc[node], s.first_arc[node + 1]
    if batch.first_course[node] == UNDRAWN:
        _draw_course(stream, node, s, batch)
    here = load(batch.infected, node)
    if not lanes_of(here >= 0.0) & lanes_of(here < s.never):
        return _STEPS_TO_VISIT
    here = where(here < 0.0, math.inf, here)
    steps, is_new = _STEPS_TO_VISIT + last - first, batch.first_delay[node] == UNDRAWN
    if is_new:
        batch.first_delay[node] = _room_for(last - first, batch)
        steps += _STEPS_TO_DRAW * (last - first)
    kept = batch.first_delay[node] != NOT_KEPT
    row, piece = (batch.first_delay[node], last - first) if kept else (0, SCRATCH)
    while first < last:
        end = min(first + piece, last)
        if is_new or not kept:
            _draw_delays(skip(stream, s.mean_stays.size), node, first, end, row, s, batch)
        _follow(here, first, end, row, s, batch)
        first = end
    return steps


@hot_step
def _room_for(arcs: int, batch: Batch) -> int:
    row = batch.filled[DELAYS]
    if row + arcs > len(batch.delays):
        return NOT_KEPT
    batch.filled[DELAYS] += arcs
    return row


@hot_step
def _draw_course(stream: Any, node: int, s: Layout, batch: Batch) -> None:
    row = batch.first_course[node] = batch.filled[COURSES]
    batch.reached[batch.filled[NODES]] = node
    batch.filled[NODES] += 1
    batch.filled[COURSES] += len(s.infectivity)
    draws = skip(stream, node * s.mean_stays.shape[1])
    for phase in range(len(s.first_stage) - 1 if s.mean_stays.size else 0):
        length = like(batch.courses, 0.0)
        for stage in range(s.first_stage[phase], s.first_stage[phase + 1]):
            stay = like(batch.courses, exponentials(skip(draws, stage)))
            length = length + stay * s.mean_stays[node, stage]
        store(batch.courses, row + phase, length)
    for phase, scale in enumerate(s.scales[node]):
        store(batch.courses, row + phase, load(batch.courses, row + phase) * scale)
    if s.skips.size and lanes_of(load(batch.infected, node) <= 0.0):
        _skip_phases(skip(aside(stream, SKIPS), node), node, row, s, batch)


@hot_step
def _skip_phases(stream: Any, node: int, row: int, s: Layout, batch: Batch) -> None:
    """A seed that starts in a later phase takes no time over the earlier ones."""
    level = where(load(batch.infected, node) <= 0.0, uniforms(stream), math.inf)
    for phase, chance in enumerate(s.skips[node]):
        length = where(level <= chance, 0.0, load(batch.courses, row + phase))
        store(batch.courses, row + phase, length)


@hot_step
def _draw_delays(
    stream: Any, node: int, first: int, last: int, row: int, s: Layout, batch: Batch
) -> None:
    """Waiting has no memory, so each phase is a chance of its own to transmit."""
    for arc in range(last - first):
        store(batch.delays, row + arc, math.inf)
    begins = like(batch.delays, 0.0)
    for phase, infectivity in enumerate(s.infectivity):
        length = load(batch.courses, batch.first_course[node] + phase)
        takes_time = phase < len(s.first_stage) - 1
        for arc in range(first, last if infectivity else first):
            draws = exponentials(skip(stream, phase * len(s.heads) + arc))
            wait = like(batch.delays, draws) * (s.mean_waits[arc] / infectivity)
            delay = where(wait < length, begins + wait if takes_time else begins, math.inf)
            place = row + arc - first
            store(batch.delays, place, earlier(delay, load(batch.delays, place)))
        begins = begins + length


@hot_step
def _follow(here: Vector, first: int, last: int, row: int, s: Layout, batch: Batch) -> None:
    infected, delays, heads, due = batch.infected, batch.delays, s.heads, batch.due
    for arc in range(first, last):
        prefetch(infected, heads[np.uint64(arc + _AHEAD)])
        head = heads[np.uint64(arc)]
        arrival, there = here + load(delays, row + arc - first), load(infected, head)
        store(infected, head, earlier(arrival, there))
        _mark(due, head, lanes_of(arrival < there))
