"""An outbreak laid out for the compiled simulator."""

import numpy as np

from netblocks.epidemic.laws import draw
from netblocks.epidemic.outbreak import Outbreak
from netblocks.epidemic.rates import Rates
from netblocks.epidemic.steps import steps_of
from netblocks.reference.events import Clocks, Heap, Run, Setting, Tally, run_epidemics
from netblocks.runtime.arrays import Floats, Ints, grouped

_DRAWS_PER_BLOCK = 2**16
# Constant periods put events at the very times asked for, and 0.1 + 0.1 + 0.1 exceeds 0.3.
_ROUNDING = 1e-12


class Sampler:
    """Tallies any range of runs, with the joint states of the ``watched`` nodes. It pickles."""

    def __init__(self, outbreak: Outbreak, seed: int, watched: Ints) -> None:
        self._setting, self._seed, self._watched = _setting(outbreak), seed, watched
        self._periods, self._burst = outbreak.rates.periods, outbreak.rates.burst
        self._nodes = len(outbreak.network.nodes)
        # Each node enters each state once at most, and each arc transmits once at most.
        self.steps = self._nodes * (outbreak.rates.stages + 2) + len(outbreak.rates.arcs)
        self.steps += len(outbreak.times)

    def __call__(self, runs: range) -> Tally:
        times, base = len(self._setting.times), self._setting.compartment.max() + 1
        tally = empty_tally(self._nodes, times, base, self._watched)
        run = self._new_run(tally)
        key = np.random.SeedSequence(self._seed).generate_state(2, np.uint64)
        # scipy draws for a fixed block of runs at once, wherever the range begins and ends.
        size = max(1, _DRAWS_PER_BLOCK // max(self._nodes, 1))
        for start in range(runs.start - runs.start % size, max(runs.stop, 1), size):
            first = max(start, runs.start)
            rows = slice(first - start, runs.stop - start)
            periods, bursts = (table[rows] for table in self._draws(start, size))
            run_epidemics.compiled(first, key, periods, bursts, self._setting, run, tally)
        return tally

    def _draws(self, start: int, runs: int) -> tuple[Floats, Floats]:
        """Each node's periods, and the dose that it sheds as it recovers."""
        rng, shape = np.random.default_rng([start, self._seed]), (runs, self._nodes)
        periods = np.empty((*shape, len(self._periods)))
        for stage, law in enumerate(self._periods):
            periods[..., stage] = draw(law, shape, rng)
        if self._burst is None:
            return periods, np.empty((runs, 0))
        with np.errstate(divide="ignore"):
            return periods, -np.log1p(-draw(self._burst, shape, rng).astype(float))

    def _new_run(self, tally: Tally) -> Run:
        states, (times, compartments) = len(self._setting.compartment), tally.squares.shape
        return Run(
            random=np.zeros(4, np.uint64),
            queue=_heap(self.steps),
            thresholds=_heap(len(self._setting.ergodic)),
            occupancy=np.zeros(states, np.int64),
            due=np.full(self._nodes, np.inf),
            settled=np.empty(self._nodes, np.int64),
            entered=np.empty((self._nodes, states)),
            opened=np.zeros(states),
            doses=np.zeros(states),
            changes=np.zeros((times, compartments + 1), np.int64),
        )


def empty_tally(nodes: int, times: int, base: int, watched: Ints) -> Tally:
    places = np.zeros(nodes, np.int64)
    places[watched] = base ** np.arange(len(watched))[::-1]
    return Tally(
        changes=np.zeros((nodes, times, base), np.int32),
        squares=np.zeros((times, base), np.int64),
        joint=np.zeros((times, base ** len(watched)), np.int64),
        places=places,
    )


def _heap(capacity: int) -> Heap:
    return Heap(np.empty(capacity), np.empty(capacity, np.int64), np.zeros(1, np.int64))


def _setting(outbreak: Outbreak) -> Setting:
    network, rates, start = outbreak.network, outbreak.rates, outbreak.start
    first_arc, order = grouped(network.tails, len(network.nodes))
    names = list(dict.fromkeys(rates.compartments))
    seeds = np.flatnonzero(start.infected + start.recovered)
    return Setting(
        first_arc=first_arc,
        heads=network.heads[order].astype(np.uint32),
        arc_rates=abs(rates.arcs[order]),  # a rate of −0.0 would make the wait −∞
        ergodic=np.empty(0) if rates.ergodic is None else abs(rates.ergodic),
        exits=np.empty((0, 0)) if rates.periods else abs(rates.exits).T.copy(),
        infectivity=np.pad(rates.infectivity, 1),
        compartment=np.array([names.index(name) for name in rates.compartments]),
        seeds=seeds,
        seed_chances=np.column_stack([start.infected, start.infected + start.recovered])[seeds],
        clocks=_clocks(rates, outbreak.times),
        times=outbreak.times * (1 + _ROUNDING),
    )


def _clocks(rates: Rates, times: Floats) -> Clocks:
    knots, paces = steps_of(rates, times)
    readings = np.zeros(paces.shape)
    readings[:, 1:] = np.cumsum(paces[:, :-1] * np.diff(knots), axis=1)
    return Clocks(knots, paces, readings)
