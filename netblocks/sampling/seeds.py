"""Drawing a fixed number of seeds."""

from typing import Any

from netblocks.runtime.kernels import hot_step
from netblocks.sampling.draws import SEEDS, aside, skip, uniform
from netblocks.sampling.state import Batch, Layout


@hot_step
def draw_seeds(stream: Any, lane: int, s: Layout, batch: Batch) -> int:
    """Into ``batch.chosen``, by Floyd's method. Returns how many lie in this part."""
    chosen, stream = batch.chosen, skip(aside(stream, SEEDS), lane * len(batch.chosen))
    for k in range(len(chosen)):
        last = s.pool - len(chosen) + k
        place = min(int(uniform(skip(stream, k)) * (last + 1)), last)
        chosen[k] = last if batch.is_chosen[place] else place
        batch.is_chosen[chosen[k]] = True
    count = 0
    for place in chosen:
        batch.is_chosen[place] = False
        if place < len(s.candidates):
            chosen[count] = s.candidates[place]
            count += 1
    return count
