"""Contacts that come and go, for the lanes that are run in turn.

Being infected sooner may mean recovering before a contact, so these cannot be run side by side.
Each spell of an arc counts as an arc of its own. A node's spells are laid end to end on a scale
of hazard, and an exponential step along it passes over all those that do not transmit.
"""

from typing import Any

import numpy as np

from netblocks.runtime.arrays import Floats, Ints
from netblocks.runtime.heaps import bisect, push
from netblocks.runtime.kernels import hot_step, kernel
from netblocks.sampling.draws import exponential
from netblocks.sampling.state import Layout, Queue, Spells

NO_SPELLS = Spells(*np.empty((4, 0)))

_CERTAIN = 40.0  # no exponential draw is so large; a greater hazard would only cost digits


def spells_of(
    first: Ints, starts: Floats, ends: Floats, rates: Floats, infectivity: Floats
) -> Spells:
    """Node v has the spells from ``first[v]`` to ``first[v + 1]``, in the order of their starts."""
    most = _CERTAIN / infectivity[infectivity > 0].min(initial=1)
    with np.errstate(over="ignore"):
        hazards = np.minimum(rates * (ends - starts), most)
    spells = Spells(starts, ends, ends.copy(), hazards)
    _accumulate.suited_to(len(starts))(first, spells)
    return spells


@kernel
def _accumulate(first: Ints, spells: Spells) -> None:
    for node in range(len(first) - 1):
        for k in range(first[node] + 1, first[node + 1]):
            spells.reach[k] = max(spells.reach[k], spells.reach[k - 1])
            spells.hazard[k] += spells.hazard[k - 1]


@hot_step
def transmit_in_spells(
    stream: Any, node: int, begin: float, end: float, pace: float, s: Layout, queue: Queue
) -> None:
    """The node is infectious from ``begin`` to ``end``, with an infectivity of 1 / ``pace``."""
    spells, first, last = s.spells, s.first_arc[node], s.first_arc[node + 1]
    if first == last:
        return
    k = first + bisect(spells.reach[first:last], begin, False)
    last = k + 1 + bisect(spells.starts[k:last], end, True)
    while True:
        while k < last and queue.infected[s.heads[np.uint64(k)]] < spells.starts[np.uint64(k)]:
            k += 1  # it comes too late to matter
        if k == last:
            return
        level = _hazard_before(k, first, spells) + exponential(stream, queue) * pace
        if level > spells.hazard[last - 1]:
            return
        if level > spells.hazard[k]:
            k += bisect(spells.hazard[k:last], level, False)
        head, mean_wait = s.heads[k], np.float64(s.mean_waits[k])
        arrival = spells.starts[k] + (level - _hazard_before(k, first, spells)) * mean_wait
        if arrival < begin:  # too soon, and waiting has no memory
            arrival = begin + exponential(stream, queue) * pace * mean_wait
        if arrival < min(end, spells.ends[k], queue.infected[head]):
            queue.infected[head] = arrival
            push(queue.contacts, arrival, head)
        k += 1


@hot_step
def _hazard_before(k: int, first: int, spells: Spells) -> float:
    return spells.hazard[k - 1] if k > first else 0.0
