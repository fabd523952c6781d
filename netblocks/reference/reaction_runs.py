"""Exact realisations of a reaction model, by Gillespie's direct method.

Node v's total rate is leaf v of a binary tree of sums, so an event costs its node's degree times
log N.
"""

from typing import Any, NamedTuple

import numpy as np

from netblocks.reference.ensemble import chunk_size
from netblocks.reference.events import Tally
from netblocks.reference.histories import History, infected_states, reaction_history
from netblocks.reference.question import Process
from netblocks.reference.sampler import empty_tally
from netblocks.runtime.arrays import Bools, Floats, Ints, grouped
from netblocks.runtime.kernels import kernel

_MANY_RUNS = 10**4


class _Rules(NamedTuple):
    first_arc: Ints  # the arcs out of u are first_arc[u] to first_arc[u + 1]
    heads: Ints
    weights: Floats
    spontaneous: Floats
    induced: Floats
    is_infected: Bools  # per state


class _Run(NamedTuple):
    states: Ints
    neighbours: Ints  # [v, c] counts v's in-neighbours in the state c
    pressure: Floats  # [v, c] is their total weight
    tree: Floats
    was_infected: Bools


class ReactionSampler:
    """A `Sampler` for a reaction model. The random numbers belong to a whole range of runs."""

    def __init__(self, process: Process, watched: Ints) -> None:
        network = process.network
        first_arc, order = grouped(network.tails, len(network.nodes))
        arcs = first_arc, network.heads[order], network.arc_weights[order]
        self._rules = _Rules(*arcs, process.spontaneous, process.induced, infected_states(process))
        self._start, self._times, self._watched = process.start, process.times, watched
        self.steps = len(order) + process.start.size * len(process.times) + 1  # roughly
        self.longest_chunk = chunk_size(_MANY_RUNS, self.steps)  # it keeps the runs' states
        self.worker_bytes = 32 * self.steps

    def history(self, seed: int, runs: range) -> History:
        """Of the last of a chunk's runs."""
        _, log = self._realise(seed, runs, np.zeros(len(self._start) + 1, np.int64), True)
        events = np.reshape(log[1:], (-1, 3)).T
        rng = np.random.default_rng([runs[-1], seed, 1])  # for what the run itself leaves open
        nodes, states = events[1:].astype(np.int64)
        return reaction_history(events[0], nodes, states, self._rules, rng)

    def _realise(self, seed: int, runs: range, sizes: Ints, logged: bool) -> tuple[Any, Any]:
        histories = np.empty((len(runs), len(self._times), len(self._start)), np.int32)
        rng = np.random.default_rng([runs.start, seed])
        asked = self._rules, self._start, self._times
        return histories, _realise.compiled(*asked, rng, histories, sizes, logged)

    def __call__(self, seed: int, runs: range, totals: bool = False) -> Tally:
        (nodes, base), times = self._start.shape, len(self._times)
        tally = empty_tally(nodes, times, base, self._watched, len(runs) if totals else 0)
        histories, _ = self._realise(seed, runs, tally.sizes, False)
        for state in range(base):
            found, before = histories == state, len(runs) * (state == 0)
            tally.changes[..., state] = np.diff(found.sum(axis=0).T, prepend=before)
            sizes = found.sum(axis=2)
            tally.squares[:, state] = (sizes**2).sum(axis=0)
            tally.totals[..., state] = sizes[: len(tally.totals)]
        joint = histories[..., self._watched] @ tally.places[self._watched]
        np.add.at(tally.joint, (np.arange(times), joint), 1)
        return tally


@kernel
def _realise(
    rules: _Rules,
    start: Floats,
    times: Floats,
    rng: np.random.Generator,
    histories: Any,
    sizes: Ints,
    logged: bool,
) -> list[tuple[float, int, int]]:
    """If ``logged``, returns the last run's start and changes, as (time, node, state)."""
    log = [(0.0, 0, 0)]  # a dummy, from which numba learns the type
    for k, history in enumerate(histories):
        run, now = _started(rules, start, rng), 0.0
        logs = logged and k == len(histories) - 1
        for v in range(len(start) if logs else 0):
            log.append((0.0, v, run.states[v]))
        for moment in range(len(times)):
            while run.tree[1] > 0:
                now += rng.exponential() / run.tree[1]
                if now > times[moment]:
                    break
                v = _fire(rules, run, rng)
                if logs:
                    log.append((now, v, run.states[v]))
            now = times[moment]  # waiting has no memory, so the overshoot may be forgotten
            for v in range(len(start)):
                history[moment, v] = run.states[v]
        sizes[run.was_infected.sum()] += 1
    return log


@kernel
def _started(rules: _Rules, start: Floats, rng: np.random.Generator) -> _Run:
    size = len(start)
    counts, pressure = np.zeros(start.shape, np.int64), np.zeros(start.shape)
    tree, was_infected = np.zeros(2 * size + 2), np.zeros(size, np.bool_)
    run = _Run(np.zeros(size, np.int64), counts, pressure, tree, was_infected)
    for v in range(size):
        run.states[v] = _draw(start[v], rng)
        was_infected[v] = rules.is_infected[run.states[v]]
        _influence(rules, run, v, 1)
    for v in range(size):
        _refresh(rules, run, v)
    return run


@kernel
def _fire(rules: _Rules, run: _Run, rng: np.random.Generator) -> int:
    v = _draw_leaf(run.tree, rng)
    rates = np.empty(len(rules.spontaneous))
    for target in range(len(rates)):
        rates[target] = _rate(rules, run, v, target)
    _influence(rules, run, v, -1)
    run.states[v] = _draw(rates, rng)
    run.was_infected[v] |= rules.is_infected[run.states[v]]
    _influence(rules, run, v, 1)
    _refresh(rules, run, v)
    for arc in range(rules.first_arc[v], rules.first_arc[v + 1]):
        _refresh(rules, run, rules.heads[arc])
    return v


@kernel
def _influence(rules: _Rules, run: _Run, u: int, sign: int) -> None:
    """Add or withdraw the pressure of u on its out-neighbours."""
    state = run.states[u]
    for arc in range(rules.first_arc[u], rules.first_arc[u + 1]):
        v = rules.heads[arc]
        if rules.weights[arc] > 0:
            run.neighbours[v, state] += sign
            run.pressure[v, state] += sign * rules.weights[arc]
        if not run.neighbours[v, state]:
            run.pressure[v, state] = 0.0  # rounding must not leave a rate behind


@kernel
def _rate(rules: _Rules, run: _Run, v: int, target: int) -> float:
    rate = rules.spontaneous[run.states[v], target]
    for state in range(len(rules.spontaneous)):
        rate += run.pressure[v, state] * rules.induced[run.states[v], target, state]
    return rate


@kernel
def _refresh(rules: _Rules, run: _Run, v: int) -> None:
    total = 0.0
    for target in range(len(rules.spontaneous)):
        total += _rate(rules, run, v, target)
    place = len(run.tree) // 2 + v
    run.tree[place] = total
    while place > 1:
        place //= 2
        run.tree[place] = run.tree[2 * place] + run.tree[2 * place + 1]


@kernel
def _draw_leaf(tree: Floats, rng: np.random.Generator) -> int:
    place, remaining = 1, rng.random() * tree[1]
    while place < len(tree) // 2:
        place *= 2
        if remaining >= tree[place] and tree[place + 1] > 0:
            remaining -= tree[place]
            place += 1
    return place - len(tree) // 2


@kernel
def _draw(weights: Floats, rng: np.random.Generator) -> int:
    """A position, with probability in proportion to its weight."""
    remaining, chosen = rng.random() * weights.sum(), 0
    for position in range(len(weights)):
        if weights[position] > 0 and remaining >= 0:
            remaining, chosen = remaining - weights[position], position
    return chosen
