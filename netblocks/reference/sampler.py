"""An outbreak laid out for the compiled simulator."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from netblocks.epidemic.draws import Draw
from netblocks.epidemic.laws import draw
from netblocks.epidemic.outbreak import Outbreak
from netblocks.epidemic.rates import Rates
from netblocks.epidemic.steps import steps_of
from netblocks.reference.events import (
    ROUNDING,
    SEED,
    Clocks,
    Run,
    Setting,
    Tally,
    Trace,
    run_epidemics,
)
from netblocks.reference.histories import History, staged_history
from netblocks.reference.infections import Infections
from netblocks.results.frequencies import longest_chunk
from netblocks.runtime.arrays import Floats, Ints, grouped
from netblocks.runtime.heaps import empty_heap

_DRAWS_PER_BLOCK = 2**16
_MOST_TIMES_PER_STEP = 8  # beyond that, a run skips the times at which nothing changes


class Sampler:
    """Tallies any range of runs, with the joint states of the ``watched`` nodes. It pickles."""

    def __init__(self, outbreak: Outbreak, watched: Ints) -> None:
        self._setting, self._watched = _setting(outbreak), watched
        self._periods, self._burst = outbreak.rates.periods, outbreak.rates.burst
        self._nodes = len(outbreak.network.nodes)
        # Each node enters each state once at most, and each arc transmits once at most.
        self.steps = self._nodes * (outbreak.rates.stages + 2) + len(self._setting.heads)
        self.steps += min(len(outbreak.times), _MOST_TIMES_PER_STEP * self.steps + 1)
        self.longest_chunk = longest_chunk(self._nodes)
        self.worker_bytes = 32 * (self.steps + len(outbreak.times))

    def __call__(self, seed: int, runs: range, totals: bool = False) -> Tally:
        return self._run(seed, runs, totals, self._new_run())

    def history(self, seed: int, runs: range) -> History:
        """Of the last of a chunk's runs."""
        rng = np.random.default_rng([runs[-1], seed, 1])  # for what the run itself leaves open
        run = self._new_run()._replace(
            entered=np.full((self._nodes, len(self._setting.compartment)), np.inf),
            trace=new_trace(self._nodes, 1),
        )
        self._run(seed, runs[-1:], False, run)
        return staged_history(run.entered, run.first, run.trace.infector, self._setting, rng)

    def infections(self, seed: int, runs: range) -> Infections:
        trace = new_trace(self._nodes, len(runs))
        self._run(seed, runs, False, self._new_run()._replace(trace=trace))
        return Infections(*trace.infections[: trace.filled[0]].T)

    def _run(self, seed: int, runs: range, totals: bool, run: Run) -> Tally:
        times, base = len(self._setting.times), self._setting.compartment.max() + 1
        tally = empty_tally(self._nodes, times, base, self._watched, len(runs) if totals else 0)
        key = np.random.SeedSequence(seed).generate_state(2, np.uint64)
        for first, periods, bursts in self._blocks(seed, runs):
            row = first - runs.start
            run_epidemics.compiled(first, row, key, periods, bursts, self._setting, run, tally)
        for steps in (tally.squares, tally.joint, tally.totals):
            steps.cumsum(axis=-2, out=steps)
        return tally

    def _blocks(self, seed: int, runs: range) -> Iterator[tuple[Any, ...]]:
        """scipy draws for a fixed block of runs at once, wherever the range begins and ends."""
        if not self._periods and self._burst is None:
            yield runs.start, np.empty((len(runs), 0, 0)), np.empty((len(runs), 0))
            return
        size = max(1, _DRAWS_PER_BLOCK // max(self._nodes, 1))
        for start in range(runs.start - runs.start % size, max(runs.stop, 1), size):
            first = max(start, runs.start)
            rows = slice(first - start, runs.stop - start)
            yield first, *(table[rows] for table in self._draws(seed, start, size))

    def _draws(self, seed: int, start: int, runs: int) -> tuple[Floats, Floats]:
        """Each node's periods, and the dose that it sheds as it recovers."""
        rng, shape = np.random.default_rng([start, seed]), (runs, self._nodes)
        periods = np.empty((*shape, len(self._periods)))
        for stage, law in enumerate(self._periods):
            periods[..., stage] = draw(law, shape, rng)
        if self._burst is None:
            return periods, np.empty((runs, 0))
        with np.errstate(divide="ignore"):
            return periods, -np.log1p(-draw(self._burst, shape, rng).astype(float))

    def _new_run(self) -> Run:
        states, times = len(self._setting.compartment), len(self._setting.times)
        columns = self._setting.compartment.max() + 2
        return Run(
            random=np.zeros(4, np.uint64),
            queue=empty_heap(self.steps),
            thresholds=empty_heap(len(self._setting.ergodic)),
            occupancy=np.zeros(states, np.int64),
            due=np.full(self._nodes, np.inf),
            settled=np.empty(self._nodes, np.int64),
            first=np.ones(self._nodes, np.int64),
            entered=np.empty((self._nodes, states)),
            places=np.empty(self._setting.drawn, np.int64),
            is_drawn=np.zeros(len(self._setting.pool), bool),
            opened=np.zeros(states),
            doses=np.zeros(states),
            changes=np.zeros((times, columns), np.int64),
            totals=np.zeros(columns, np.int64),
            trace=new_trace(0, 0),
        )


def new_trace(nodes: int, runs: int) -> Trace:
    return Trace(
        infector=np.full(nodes, SEED),
        ties=np.zeros(nodes, np.int64),
        random=np.zeros(4, np.uint64),
        infections=np.empty((runs * nodes, len(Infections._fields)), np.int64),
        filled=np.zeros(1, np.int64),
    )


def empty_tally(nodes: int, times: int, base: int, watched: Ints, totals: int) -> Tally:
    places = np.zeros(nodes, np.int64)
    places[watched] = base ** np.arange(len(watched))[::-1]
    return Tally(
        changes=np.zeros((nodes, times, base), np.int32),
        squares=np.zeros((times, base), np.int64),
        joint=np.zeros((times, base ** len(watched)), np.int64),
        places=places,
        sizes=np.zeros(nodes + 1, np.int64),
        totals=np.zeros((totals, times, base), np.int64),
    )


def pool_of(seeds: Draw | None) -> tuple[int, Ints]:
    """How many seeds to draw, and the node in each place to draw from: -1 if it is elsewhere."""
    if not seeds:
        return 0, np.empty(0, np.int64)
    nodes = np.flatnonzero(seeds.candidates)
    return seeds.count, np.pad(nodes, (0, seeds.pool - len(nodes)), constant_values=-1)


def _setting(outbreak: Outbreak) -> Setting:
    network, rates, chances = outbreak.network, outbreak.rates, outbreak.chances
    spells = rates.spells()
    first_arc, order = grouped(network.tails[spells.arcs], len(network.nodes))
    timed = order[:0] if rates.contacts is None else order
    names = list(dict.fromkeys(rates.compartments))
    drawn, pool = pool_of(outbreak.draw)
    seeds = np.setdiff1d(np.flatnonzero(chances[1:].any(axis=0)), pool, assume_unique=True)
    states = 1 + np.flatnonzero(chances[1:].any(axis=1))
    return Setting(
        first_arc=first_arc,
        heads=network.heads[spells.arcs[order]].astype(np.uint32),
        arc_rates=abs(spells.rates[order]),  # a rate of −0.0 would make the wait −∞
        spells=np.column_stack([spells.starts[timed], spells.ends[timed]]),
        ergodic=np.empty(0) if rates.ergodic is None else abs(rates.ergodic),
        exits=np.empty((0, 0)) if rates.periods else abs(rates.exits).T.copy(),
        infectivity=np.pad(rates.infectivity, 1),
        compartment=np.array([names.index(name) for name in rates.compartments]),
        is_infected=outbreak.course.is_infected,
        seeds=seeds,
        seed_states=states,
        seed_chances=chances[np.ix_(states, seeds)].cumsum(axis=0).T.copy(),
        drawn=drawn,
        pool=pool,
        clocks=_clocks(rates, outbreak.times),
        times=outbreak.times * (1 + ROUNDING),
    )


def _clocks(rates: Rates, times: Floats) -> Clocks:
    knots, paces = steps_of(rates, times)
    readings = np.zeros(paces.shape)
    readings[:, 1:] = np.cumsum(paces[:, :-1] * np.diff(knots), axis=1)
    return Clocks(knots, paces, readings)
