"""Epidemics as shortest paths, a batch of `LANES` at once.

Without reinfection, a node is infected when the shortest path of random delays from a seed
reaches it. Each node holds its time in every lane, and is visited again whenever any lane reaches
it sooner. A node that no lane reaches costs nothing.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from netblocks.runtime.arrays import Ints
from netblocks.runtime.kernels import hot_kernel, hot_step
from netblocks.sampling.vectors import (
    LANES,
    Vector,
    bit_count,
    earlier,
    highest_bit,
    lane_numbers,
    lanes_of,
    like,
    load,
    lowest_bit,
    ones_where,
    prefetch,
    same_bits,
    store,
    to_float,
    where,
)

SCRATCH = 16  # rows of delays, for the nodes whose delays there is no room to keep

_UNDRAWN, _NOT_KEPT = -1, -2
_AHEAD = 4  # arcs: their heads are fetched while this one is followed
_GOLDEN = 0x9E3779B97F4A7C15


class Layout(NamedTuple):
    """What all runs share. A *phase* is a row of stages with one compartment and infectivity.

    A burst of infection at recovery is a last phase, which has a dose in place of a length.
    """

    positions: Ints  # of the nodes in the network; here they are numbered in the order of a search
    first_arc: Ints  # per node, of the arcs that leave it
    heads: Any  # with a few to spare
    mean_waits: Any  # per arc, at an infectivity of 1
    mean_stays: Any  # shaped (nodes, stages); no stages if the periods are drawn beforehand
    first_stage: Ints  # per phase that has a length
    infectivity: Any  # per phase
    compartment: Ints  # of the susceptible, of each phase that has a length, and of the recovered
    seeds: Ints  # the nodes that may start infected or recovered
    seed_chances: Any  # for each, of starting infected, and of starting either way
    times: Any
    never: Any  # just after the last time
    predrawn: bool  # whether some of each course is drawn beforehand, and so used up


class Batch(NamedTuple):
    """The state of `LANES` epidemics. Each table has a column for each."""

    infected: Any  # per node, when; −∞ if it starts recovered
    due: Ints  # a bit for each node that is to be visited
    reached: Ints  # the nodes that have been visited
    first_course: Ints  # per node, its row in ``courses``
    first_delay: Ints  # per node, its row in ``delays``
    courses: Any  # the length of each phase
    delays: Any  # from the infection of an arc's tail to that of its head
    filled: Ints  # how much of ``reached``, ``courses`` and ``delays`` is taken
    entered: Any  # one row: when the node in hand enters the phase in hand
    passed: Any  # per phase and time, how many nodes have entered it by then
    passing: Any  # of further nodes, how many have since the time before


class Sums(NamedTuple):
    """Over all runs."""

    changes: Any  # shaped (nodes, times, compartments): arrivals less departures
    squares: Ints  # shaped (times, compartments), of their sizes
    steps: Ints  # per node, the work done, in arcs followed


NODES, COURSES, DELAYS = range(3)  # in ``filled``
_STEPS_TO_VISIT, _STEPS_TO_DRAW = 2, 4


@hot_kernel
def run_batches(first: int, last: int, key: Any, s: Layout, batch: Batch, sums: Sums) -> int:
    """Returns the next batch to run: ``last``, unless the courses drawn beforehand run low."""
    phases = len(s.infectivity)
    draws = len(s.seeds) + s.mean_stays.size + phases * len(s.heads)
    batch.filled[COURSES] = 0
    for number in range(first, last):
        if not s.predrawn:
            batch.filled[COURSES] = 0
        if batch.filled[COURSES] + phases * len(s.positions) > len(batch.courses):
            return number
        batch.filled[NODES], batch.filled[DELAYS] = 0, SCRATCH
        stream = _skip(key, np.uint64(number) * np.uint64(draws))
        _seed(stream, s, batch)
        _spread(_skip(stream, len(s.seeds)), s, batch, sums.steps)
        for node in batch.reached[: batch.filled[NODES]]:
            _record(node, s, batch, sums)
            store(batch.infected, node, s.never)
            batch.first_course[node] = batch.first_delay[node] = _UNDRAWN
        _add_squares(s, batch, sums.squares)
    return last


@hot_step
def _seed(stream: Any, s: Layout, batch: Batch) -> None:
    for k, node in enumerate(s.seeds):
        level = _uniforms(_skip(stream, k))
        immune = where(level <= s.seed_chances[k, 1], -math.inf, like(batch.infected, s.never))
        start = where(level <= s.seed_chances[k, 0], 0.0, immune)
        store(batch.infected, node, start)
        _mark(batch.due, node, lanes_of(start <= 0.0))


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
    if batch.first_course[node] == _UNDRAWN:
        _draw_course(stream, node, s, batch)
    here = load(batch.infected, node)
    if not lanes_of(here >= 0.0) & lanes_of(here < s.never):
        return _STEPS_TO_VISIT
    here = where(here < 0.0, math.inf, here)
    steps, is_new = _STEPS_TO_VISIT + last - first, batch.first_delay[node] == _UNDRAWN
    if is_new:
        batch.first_delay[node] = _room_for(last - first, batch)
        steps += _STEPS_TO_DRAW * (last - first)
    kept = batch.first_delay[node] != _NOT_KEPT
    row, piece = (batch.first_delay[node], last - first) if kept else (0, SCRATCH)
    while first < last:
        end = min(first + piece, last)
        if is_new or not kept:
            _draw_delays(_skip(stream, s.mean_stays.size), node, first, end, row, s, batch)
        _follow(here, first, end, row, s, batch)
        first = end
    return steps


@hot_step
def _room_for(arcs: int, batch: Batch) -> int:
    row = batch.filled[DELAYS]
    if row + arcs > len(batch.delays):
        return _NOT_KEPT
    batch.filled[DELAYS] += arcs
    return row


@hot_step
def _draw_course(stream: Any, node: int, s: Layout, batch: Batch) -> None:
    row = batch.first_course[node] = batch.filled[COURSES]
    batch.reached[batch.filled[NODES]] = node
    batch.filled[NODES] += 1
    batch.filled[COURSES] += len(s.infectivity)
    stream = _skip(stream, node * s.mean_stays.shape[1])
    for phase in range(len(s.first_stage) - 1 if s.mean_stays.size else 0):
        length = like(batch.courses, 0.0)
        for stage in range(s.first_stage[phase], s.first_stage[phase + 1]):
            length = length + _exponentials(_skip(stream, stage)) * s.mean_stays[node, stage]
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
            draws = _exponentials(_skip(stream, phase * len(s.heads) + arc))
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


@hot_step
def _record(node: int, s: Layout, batch: Batch, sums: Sums) -> None:
    changes, times = sums.changes[s.positions[node]], len(s.times)
    entered = load(batch.infected, node)
    for phase in range(len(s.first_stage)):
        if phase:
            length = load(batch.courses, batch.first_course[node] + phase - 1)
            entered = where(entered < 0.0, entered, entered + length)
        lanes = lanes_of(entered < s.never)
        if 2 * bit_count(lanes) > times:
            _record_by_time(entered, phase, s, batch, changes)
        else:
            store(batch.entered, 0, entered)
            _record_by_lane(lanes, phase, s, batch, changes)
        sums.steps[node] += min(2 * bit_count(lanes), times) + _STEPS_TO_DRAW


@hot_step
def _record_by_time(entered: Vector, phase: int, s: Layout, batch: Batch, changes: Any) -> None:
    old, new, before = s.compartment[phase], s.compartment[phase + 1], 0
    for k, time in enumerate(s.times):
        has_entered, row = entered <= time, phase * len(s.times) + k
        store(batch.passed, row, load(batch.passed, row) + ones_where(has_entered))
        count = bit_count(lanes_of(has_entered))
        changes[k, old] -= count - before
        changes[k, new] += count - before
        before = count


@hot_step
def _record_by_lane(lanes: int, phase: int, s: Layout, batch: Batch, changes: Any) -> None:
    while lanes:
        lane = lowest_bit(lanes)
        lanes &= lanes - 1
        k = _first_from(s.times, batch.entered[0, lane])
        batch.passing[phase * len(s.times) + k, lane] += 1
        changes[k, s.compartment[phase]] -= 1
        changes[k, s.compartment[phase + 1]] += 1


@hot_step
def _first_from(times: Any, time: float) -> int:
    low, size = 0, len(times)
    while size > 1:
        half = size >> 1
        low += half * (times[low + half - 1] < time)
        size -= half
    return low


@hot_step
def _add_squares(s: Layout, batch: Batch, squares: Ints) -> None:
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


@hot_step
def _skip(stream: Any, draws: Any) -> Any:
    """The state of SplitMix64 (Steele, Lea and Flood 2014) after so many draws."""
    return stream + np.uint64(draws) * np.uint64(_GOLDEN)


@hot_step
def _uniforms(stream: Any) -> Vector:
    """Above 0 and up to 1, with a grain of 2⁻⁵⁴ near 0, so that a tiny chance is not lost.

    Each lane has its own one-to-one scramble of one draw, and so is as random as that is.
    """
    word = (stream ^ (stream >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    word = (word ^ (word >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    word ^= word >> np.uint64(31)
    low, high = np.uint32(word), np.uint32(word >> np.uint64(32))
    bits = lane_numbers() * 0x9E3779B9 + low
    bits = (bits ^ (bits >> 16)) * 0x21F0AAAD + high
    bits = (bits ^ (bits >> 15)) * 0x735A2D97
    fraction = (np.float32(np.int32(high >> 9)) + np.float32(0.5)) * np.float32(2.0**-23)
    return (to_float(bits >> 1) + fraction) * 2.0**-31


@hot_step
def _exponentials(stream: Any) -> Vector:
    """−log(1 − u), as h log 2 + 2 artanh(x), where h doublings bring 1 − u close to 1."""
    u = _uniforms(stream)
    rest = same_bits(1.0 - u)
    doublings = (0x3FB504F2 - rest) & 0x7F800000  # in the exponent's bits, to just short of √2
    short = where(u < 0.29, u, 1.0 - same_bits(rest + doublings))  # 1 − u would round a small u
    x = short / (2.0 - short)
    square = x * x
    series = 2.0 + square * (2 / 3 + square * (2 / 5 + square * (2 / 7)))
    return x * series + to_float(doublings) * (math.log(2) * 2.0**-23)
