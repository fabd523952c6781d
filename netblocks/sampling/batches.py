"""Running one batch of epidemics after another, in compiled code."""

from typing import Any

import numpy as np

from netblocks.runtime.kernels import hot_kernel
from netblocks.sampling.draws import skip
from netblocks.sampling.instructions import LANES
from netblocks.sampling.paths import run_side_by_side
from netblocks.sampling.queues import run_in_turn
from netblocks.sampling.state import COURSES, Batch, Layout, Queue, Sums
from netblocks.sampling.tally import add_squares


@hot_kernel
def run_batches(
    first: int, last: int, key: Any, s: Layout, batch: Batch, queue: Queue, sums: Sums
) -> int:
    """Lane by lane if the queue has room for that, and otherwise side by side.

    Returns the next batch to run: ``last``, unless the courses drawn beforehand run low.
    """
    phases = len(s.infectivity)
    per_arc = phases * (2 if len(s.spells.starts) else 1)
    draws = LANES * len(s.seeds) + s.mean_stays.size + per_arc * len(s.heads)  # at most, in a batch
    draws += LANES * (len(batch.chosen) + s.skips.size)
    batch.filled[COURSES] = 0
    for number in range(first, last):
        if not s.predrawn:
            batch.filled[COURSES] = 0
        elif batch.filled[COURSES] + phases * len(s.positions) > len(batch.courses):
            return number
        stream = skip(key, np.uint64(number) * np.uint64(draws))
        if len(queue.infected):
            run_in_turn(stream, s, batch, queue, sums)
        else:
            run_side_by_side(stream, s, batch, sums)
        add_squares(s, batch, sums.squares)
    return last
