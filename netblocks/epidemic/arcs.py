"""The rates of arcs whose contacts come and go."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from netblocks.network import Network
from netblocks.network.contacts import Steps
from netblocks.runtime.arrays import Bools, Floats, Ints, pointers


class Spells(NamedTuple):
    """Arc ``arcs[k]`` has the rate ``rates[k]`` from ``starts[k]`` until just before ``ends[k]``.

    They are sorted by arc and then by time, and those of one arc do not overlap.
    """

    arcs: Ints
    starts: Floats
    ends: Floats
    rates: Floats


class TimedArcs:
    """Each arc's rate as a step function, which can be asked for at any time and in any order.

    >>> network = Network.from_contacts([1, 2], [2, 3], [0, 1], [2, 5], directed=True)
    >>> arcs = timed_arcs(network, np.array([3.0, 4.0]), horizon=4)
    >>> arcs.at(4), arcs.at(0), arcs.jumps
    (array([0., 4.]), array([3., 0.]), array([1., 2.]))
    """

    def __init__(self, steps: Steps) -> None:
        self.steps = steps

    def __len__(self) -> int:
        return len(self.steps.bounds) - 1

    def at(self, time: float) -> Floats:
        """At a start or an end, the new rate holds."""
        return self.steps.weights[self.entries(time)]

    def entries(self, time: float) -> Ints:
        """For each arc, the entry of ``steps`` that holds at a time."""
        times, keys = self._index
        passed = np.searchsorted(times, time, "right")
        return np.searchsorted(keys, np.arange(len(self)) * len(times) + passed) - 1

    def of(self, arcs: Ints) -> "TimedArcs":
        """Some arcs, which are numbered afresh and may repeat."""
        return TimedArcs(self.steps.of(arcs))

    @property
    def jumps(self) -> Floats:
        """The distinct times after 0 at which any rate changes."""
        return self._index[0][1:]

    @property
    def peaks(self) -> Floats:
        return np.maximum.reduceat(self.steps.weights, self.steps.bounds[:-1])

    @cached_property
    def kinds(self) -> Floats:
        """Equal numbers for the arcs whose rates are always equal, and 0 for the idle ones."""
        rows = np.column_stack([self.steps.times, self.steps.weights])
        numbers = {np.zeros(2).tobytes(): 0.0}
        courses = map(np.ndarray.tobytes, np.split(rows, self.steps.bounds[1:])[:-1])
        return np.array([numbers.setdefault(course, len(numbers)) for course in courses], float)

    def spells(self) -> Spells:
        """The steps on which a rate is above 0."""
        bounds, starts, rates = self.steps
        ends, is_live = np.roll(starts, -1), rates > 0
        ends[bounds[1:] - 1] = np.inf
        return Spells(self.steps.edges[is_live], starts[is_live], ends[is_live], rates[is_live])

    @cached_property
    def _index(self) -> tuple[Floats, Ints]:
        """The distinct times, and a key for each entry that rises with its arc and its time."""
        times, ranks = np.unique(self.steps.times, return_inverse=True)
        return times, self.steps.edges * len(times) + ranks


def timed_arcs(network: Network, rates: Floats, horizon: float) -> TimedArcs:
    """Up to the horizon, given each arc's rate during a contact of weight 1."""
    assert network.contacts is not None
    steps = network.contacts.steps.of(np.arange(len(rates)) % max(network.number_of_edges(), 1))
    scale = abs(rates[steps.edges])  # −0.0 is 0
    is_kept = (steps.times == 0) | ((steps.times <= horizon) & (scale > 0))
    return TimedArcs(_only(steps._replace(weights=steps.weights * scale), is_kept))


def _only(steps: Steps, is_kept: Bools) -> Steps:
    return Steps(pointers(is_kept)[steps.bounds], steps.times[is_kept], steps.weights[is_kept])
