"""The same shortest paths, one lane after another, by Dijkstra's method.

Near the threshold the lanes reach different nodes, or the same ones at very different times, and
a vector would carry one epidemic at a time. Only the random numbers are then drawn as vectors.
"""

import math
from typing import Any

import numpy as np

from netblocks.runtime.heaps import pop, push
from netblocks.runtime.kernels import hot_kernel, hot_step
from netblocks.sampling.draws import SKIPS, aside, exponential, skip, uniform
from netblocks.sampling.instructions import (
    LANES,
)
from netblocks.sampling.seeds import draw_seeds
from netblocks.sampling.spells import transmit_in_spells
from netblocks.sampling.state import (
    COURSES,
    Batch,
    Layout,
    Queue,
    Sums,
)
from netblocks.sampling.tally import record_one


@hot_kernel
def run_in_turn(stream: Any, s: Layout, batch: Batch, queue: Queue, sums: Sums) -> None:
    queue.drawn[0], most = 0, 0
    for lane in range(LANES):
        count = _seed(skip(stream, lane * len(s.seeds)), lane, s, batch, queue, sums)
        for node in batch.chosen[: draw_seeds(stream, lane, s, batch)]:
            queue.infected[node] = 0.0
            push(queue.contacts, 0.0, node)
        while queue.contacts.size[0]:
            time, node = pop(queue.contacts)
            if time == queue.infected[node]:  # or an earlier contact has overtaken it
                row = batch.filled[COURSES] + count * len(s.infectivity)
                batch.reached[count] = node
                count += 1
                _infect(skip(stream, LANES * len(s.seeds)), node, lane, row, s, batch, queue, sums)
        for node in batch.reached[:count]:
            queue.infected[node] = queue.never
        most = max(most, count)
    batch.filled[COURSES] += most * len(s.infectivity)


@hot_step
def _seed(stream: Any, lane: int, s: Layout, batch: Batch, queue: Queue, sums: Sums) -> int:
    """Returns how many nodes start recovered."""
    count = 0
    for k, node in enumerate(s.seeds):
        level = uniform(skip(stream, k))
        if level <= s.seed_chances[k, 0]:
            queue.infected[node] = 0.0
            push(queue.contacts, 0.0, node)
        elif level <= s.seed_chances[k, 1]:
            queue.infected[node], batch.reached[count] = -math.inf, node
            count += 1
            for phase in range(len(s.first_stage)):
                record_one(0.0, lane, phase, s, batch, sums.changes[s.positions[node]])
    return count


@hot_step
def _infect(
    stream: Any, node: int, lane: int, row: int, s: Layout, batch: Batch, queue: Queue, sums: Sums
) -> None:
    """Take a node through its phases. Any that were drawn beforehand begin at this row."""
    time, timed = np.float64(queue.infected[node]), len(s.first_stage) - 1
    level = math.inf
    if s.skips.size and not time:
        level = uniform(skip(aside(stream, SKIPS), lane * len(s.skips) + node))
    for phase in range(timed + 1):
        if not time <= s.times[-1]:
            return
        record_one(time, lane, phase, s, batch, sums.changes[s.positions[node]])
        if phase == len(s.infectivity):
            return
        if phase < s.skips.shape[1] and level <= s.skips[node, phase]:
            continue
        predrawn = batch.courses[row + phase, lane] if s.predrawn else 0.0
        length = _length(stream, node, phase, predrawn, s, queue)
        infectivity = np.float64(s.infectivity[phase])
        if infectivity:
            pace = 1 / infectivity if phase < timed else 0.0
            if len(s.spells.starts):
                transmit_in_spells(stream, node, time, time + length, pace, s, queue)
            else:
                _transmit(stream, node, time, length * infectivity, pace, s, queue)
        time += length


@hot_step
def _length(stream: Any, node: int, phase: int, predrawn: float, s: Layout, queue: Queue) -> float:
    if phase < s.scales.shape[1]:
        return np.float64(predrawn * s.scales[node, phase])
    if phase == len(s.first_stage) - 1 or not s.mean_stays.size:
        return np.float64(predrawn)
    length = 0.0
    for stage in range(s.first_stage[phase], s.first_stage[phase + 1]):
        length += exponential(stream, queue) * np.float64(s.mean_stays[node, stage])
    return length


@hot_step
def _transmit(
    stream: Any, node: int, time: float, dose: float, pace: float, s: Layout, queue: Queue
) -> None:
    """From this time on the node sheds a dose, and takes ``pace`` over each unit of it."""
    for arc in range(s.first_arc[node], s.first_arc[node + 1]):
        needed = exponential(stream, queue) * np.float64(s.mean_waits[np.uint64(arc)])
        head, arrival = s.heads[np.uint64(arc)], time + needed * pace
        if (needed < dose) & (arrival < queue.infected[head]):  # one branch to guess, not two
            queue.infected[head] = arrival
            push(queue.contacts, arrival, head)
