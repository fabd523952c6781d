"""Exact realisations of any reactions, by Gillespie's direct method.

Node v's total rate is leaf v of a binary tree of sums, so an event costs its node's degree times
log N. A rate that changes smoothly is taken at its highest between two jumps, and each of its
events is then kept with the chance that makes up for that.
"""

from typing import Any, NamedTuple

import numpy as np

from netblocks.epidemic.rates import ArcRates, ReactionRates
from netblocks.epidemic.steps import steps_of
from netblocks.epidemic.transitions import Transition, infected_states
from netblocks.reference.ensemble import chunk_size
from netblocks.reference.events import SEED, Tally, Trace, reseed, uniform
from netblocks.reference.histories import History, reaction_history
from netblocks.reference.infections import Infections
from netblocks.reference.question import Question, compartments_of
from netblocks.reference.sampler import empty_tally, new_trace, pool_of
from netblocks.runtime.arrays import Bools, Floats, Ints, grouped, pointers
from netblocks.runtime.heaps import bisect
from netblocks.runtime.kernels import hot_step, kernel

_MANY_RUNS = 10**4
_NONE = -1  # in place of a neighbour's state, or of a reaction


class _Rules(NamedTuple):
    first_arc: Ints  # the arcs out of u are first_arc[u] to first_arc[u + 1]
    heads: Ints
    weights: Floats
    starts: Floats  # if contacts have times, each spell is an arc; it is open from this to the next
    ends: Floats
    first_reaction: Ints  # per state: those that leave it, in the order of their targets
    target: Ints  # per reaction, as are the next two
    neighbour: Ints
    rates: Floats  # with a column for each node, or one for all
    is_infected: Bools  # per state, as is the next
    compartment: Ints
    drawn: int  # this and the next as in `Setting`
    pool: Ints
    drawn_states: Ints  # of the candidates that are not drawn, and of those that are


class _Tracing(NamedTuple):
    """What it takes to name infectors, with random numbers that leave the runs as they are."""

    first_into: Ints  # per node, in ``arcs``; empty if no infector is wanted
    arcs: Ints
    tails: Ints  # of those arcs
    key: Any
    first: int  # the number of the first run
    trace: Trace


class _Switches(NamedTuple):
    """The moments after 0 at which an arc opens or closes, in order, and then infinity."""

    times: Floats
    arcs: Ints
    tails: Ints


class _Clocks(NamedTuple):
    """A run goes from one *stop* to the next: a time that is asked about, or a jump."""

    stops: Floats
    is_jump: Bools
    bounds: Floats  # [stretch between jumps, reaction]: the highest pace
    knots: Floats  # this and the next as in `Steps`
    paces: Floats


class _Run(NamedTuple):
    states: Ints
    neighbours: Ints  # [v, c] counts v's in-neighbours in the state c
    pressure: Floats  # [v, c] is their total weight
    tree: Floats
    was_infected: Bools
    bounds: Floats  # of the stretch in hand
    chances: Floats  # working space, per reaction
    is_open: Bools  # per arc


class ReactionSampler:
    """A `Sampler` for any reactions. The random numbers belong to a whole range of runs."""

    def __init__(self, question: Question, watched: Ints) -> None:
        transitions = sorted(question.rates.transitions, key=lambda t: (t.source, t.target))
        self._rules = _rules_of(question, transitions)
        self._switches = _switches_of(self._rules)
        self._clocks = _clocks_of(question.rates, transitions, question.times)
        self._start, self._times = question.chances.T.copy(), len(question.times)
        self._watched = watched
        self.steps = len(self._rules.heads) + self._start.size * len(self._clocks.stops) + 1
        self.longest_chunk = chunk_size(_MANY_RUNS, self.steps)  # it keeps the runs' states
        self.worker_bytes = 32 * self.steps

    def history(self, seed: int, runs: range) -> History:
        """Of the last of a chunk's runs."""
        sizes = np.zeros(len(self._start) + 1, np.int64)
        _, log = self._realise(seed, runs, sizes, self._tracing(seed, runs, 0), True)
        events = np.reshape(log[1:], (-1, 4)).T
        nodes, states, infectors = events[1:].astype(np.int64)
        return reaction_history(events[0], nodes, states, infectors, self._rules)

    def infections(self, seed: int, runs: range) -> Infections:
        """If contacts change no node twice."""
        tracing = self._tracing(seed, runs, len(runs))
        self._realise(seed, runs, np.zeros(len(self._start) + 1, np.int64), tracing, False)
        return Infections(*tracing.trace.infections[: tracing.trace.filled[0]].T)

    def _tracing(self, seed: int, runs: range, listed: int) -> _Tracing:
        """With room for the infections of so many runs."""
        key, nodes = np.random.SeedSequence(seed).generate_state(2, np.uint64), len(self._start)
        first_into, arcs = grouped(self._rules.heads, nodes)
        tails = np.repeat(np.arange(nodes), np.diff(self._rules.first_arc))[arcs]
        return _Tracing(first_into, arcs, tails, key, runs.start, new_trace(nodes, listed))

    def _realise(
        self, seed: int, runs: range, sizes: Ints, tracing: _Tracing, logged: bool
    ) -> tuple[Any, Any]:
        histories = np.empty((len(runs), self._times, len(self._start)), np.int32)
        rng = np.random.default_rng([runs.start, seed])
        asked = self._rules, self._switches, self._clocks, self._start
        return histories, _realise.compiled(*asked, rng, histories, sizes, tracing, logged)

    def __call__(self, seed: int, runs: range, totals: bool = False) -> Tally:
        nodes, times, base = len(self._start), self._times, self._rules.compartment.max() + 1
        tally = empty_tally(nodes, times, base, self._watched, len(runs) if totals else 0)
        histories, _ = self._realise(seed, runs, tally.sizes, _untraced(), False)
        sizes = np.zeros((len(runs), times, base), np.int64)
        _count.compiled(histories, tally.changes, sizes)
        tally.squares[:], tally.totals[:] = (sizes**2).sum(axis=0), sizes[: len(tally.totals)]
        joint = histories[..., self._watched] @ tally.places[self._watched]
        np.add.at(tally.joint, (np.arange(times), joint), 1)
        return tally


def _untraced() -> _Tracing:
    nothing = np.empty(0, np.int64)
    return _Tracing(nothing, nothing, nothing, np.zeros(2, np.uint64), 0, new_trace(0, 0))


def _rules_of(question: Question, transitions: list[Transition]) -> _Rules:
    network, states = question.network, question.rates.compartments
    spells = question.rates.spells()
    first_arc, order = grouped(network.tails[spells.arcs], len(network.nodes))
    sources = np.array([t.source for t in transitions], np.int64)
    rates = np.zeros((len(transitions), max((len(t.rate) for t in transitions), default=1)))
    for row, transition in zip(rates, transitions, strict=True):
        row[:] = transition.rate
    drawn, pool = pool_of(draw := question.draw)
    return _Rules(
        first_arc=first_arc,
        heads=network.heads[spells.arcs[order]],
        weights=spells.rates[order],
        starts=spells.starts[order],
        ends=spells.ends[order],
        first_reaction=pointers(np.bincount(sources, minlength=len(states))),
        target=np.array([t.target for t in transitions], np.int64),
        neighbour=np.array(
            [_NONE if t.neighbour is None else t.neighbour for t in transitions], np.int64
        ),
        rates=rates,
        is_infected=infected_states(transitions, len(states)),
        compartment=np.array(list(map(compartments_of(question).index, states))),
        drawn=drawn,
        pool=pool,
        drawn_states=np.array([draw.unseeded, draw.seeded] if draw else [0, 0]),
    )


def _switches_of(rules: _Rules) -> _Switches:
    times = np.append(rules.starts, rules.ends)
    later = np.flatnonzero((times > 0) & (times < np.inf))
    later = later[np.argsort(times[later], kind="stable")]
    arcs = np.tile(np.arange(len(rules.heads)), 2)[later]
    tails = np.searchsorted(rules.first_arc, arcs, "right") - 1
    return _Switches(np.append(times[later], np.inf), arcs, tails)


def _clocks_of(rates: ArcRates, transitions: list[Transition], times: Floats) -> _Clocks:
    by_reaction = ReactionRates(rates.arcs, None, rates.compartments, tuple(transitions))
    knots, paces = steps_of(by_reaction, times)
    jumps = [jump for jump in by_reaction.jumps if jump < times[-1]]
    paces = paces[:, : np.searchsorted(knots, times[-1]) or 1].copy()
    bounds = np.maximum.reduceat(paces, np.searchsorted(knots, [0.0, *jumps]), axis=1)
    stops = np.append(times, jumps)
    order = np.argsort(stops, kind="stable")
    return _Clocks(
        stops[order], order >= len(times), bounds.T.copy(), knots[: paces.shape[1]], paces
    )


@kernel
def _realise(
    rules: _Rules,
    switches: _Switches,
    clocks: _Clocks,
    start: Floats,
    rng: np.random.Generator,
    histories: Any,
    sizes: Ints,
    tracing: _Tracing,
    logged: bool,
) -> list[tuple[float, int, int, int]]:
    """If ``logged``, returns the last run's start and changes.

    Each is a time, a node, its new state, and the neighbour that changed it, if any.
    """
    log = [(0.0, 0, 0, 0)]  # a dummy, from which numba learns the type
    for k, history in enumerate(histories):
        run, now, moment, switch = _started(rules, start, rng), 0.0, 0, 0
        _take_stretch(rules, run, clocks.bounds[0])
        reseed(tracing.trace.random, tracing.key[0], tracing.key[1], tracing.first + k)
        logs = logged and k == len(histories) - 1
        for v in range(len(start) if logs else 0):
            log.append((0.0, v, run.states[v], SEED))
        for stop, until in enumerate(clocks.stops):
            while True:
                now += rng.exponential() / run.tree[1] if run.tree[1] > 0 else np.inf
                if switches.times[switch] < min(now, until):
                    _switch(rules, run, switches.tails[switch], switches.arcs[switch])
                    now, switch = switches.times[switch], switch + 1
                    continue
                if now > until:
                    break
                v, reaction = _next_event(rules, clocks, run, now, rng)
                if reaction != _NONE:
                    infector = _infector(rules, run, v, rules.neighbour[reaction], tracing)
                    _list(tracing.first + k, infector, v, moment, tracing.trace)
                    _change(rules, run, v, rules.target[reaction])
                    if logs:
                        log.append((now, v, run.states[v], infector))
            now = until  # waiting has no memory, so the overshoot may be forgotten
            if clocks.is_jump[stop]:
                _take_stretch(rules, run, clocks.bounds[stop - moment + 1])
                continue
            for v in range(len(start)):
                history[moment, v] = rules.compartment[run.states[v]]
            moment += 1
        sizes[run.was_infected.sum()] += 1
    return log


@kernel
def _count(histories: Any, changes: Any, sizes: Ints) -> None:
    """Every node counts as having begun in the first compartment."""
    for k, history in enumerate(histories):
        for moment, row in enumerate(history):
            for v, new in enumerate(row):
                old = history[moment - 1, v] if moment else 0
                sizes[k, moment, new] += 1
                if new != old:
                    changes[v, moment, old] -= 1
                    changes[v, moment, new] += 1


@kernel
def _started(rules: _Rules, start: Floats, rng: np.random.Generator) -> _Run:
    size, reactions = len(start), len(rules.target)
    counts, pressure = np.zeros(start.shape, np.int64), np.zeros(start.shape)
    tree, was_infected = np.zeros(2 * size + 2), np.zeros(size, np.bool_)
    bounds, chances = np.zeros(reactions), np.zeros(reactions)
    states, is_open = np.zeros(size, np.int64), (rules.starts == 0) & (rules.weights > 0)
    run = _Run(states, counts, pressure, tree, was_infected, bounds, chances, is_open)
    for v in range(size):
        run.states[v] = _pick(start[v], rng.random())
    wanted = rules.drawn
    for place, v in enumerate(rules.pool):  # each in turn, with its share of what is still wanted
        is_seed = int(rng.random() * (len(rules.pool) - place) < wanted)
        wanted -= is_seed
        if v >= 0:
            run.states[v] = rules.drawn_states[is_seed]
    for v in range(size):
        was_infected[v] = rules.is_infected[run.states[v]]
        _influence(rules, run, v, 1)
    return run


@hot_step
def _take_stretch(rules: _Rules, run: _Run, bounds: Floats) -> None:
    for reaction, bound in enumerate(bounds):
        run.bounds[reaction] = bound
    leaves = len(run.tree) // 2
    for v in range(len(run.states)):
        run.tree[leaves + v] = _total_rate(rules, run, v)
    for place in range(leaves - 1, 0, -1):
        run.tree[place] = run.tree[2 * place] + run.tree[2 * place + 1]


@hot_step
def _next_event(
    rules: _Rules, clocks: _Clocks, run: _Run, now: float, rng: np.random.Generator
) -> tuple[int, int]:
    """A node and its reaction, or none if the event is not kept."""
    v = _pick_leaf(run.tree, rng.random())
    first, end = rules.first_reaction[run.states[v]], rules.first_reaction[run.states[v] + 1]
    for reaction in range(first, end):
        run.chances[reaction] = _rate(rules, run, v, reaction)
    reaction = first + _pick(run.chances[first:end], rng.random())
    pace = clocks.paces[reaction, bisect(clocks.knots, now, True)]
    if pace < run.bounds[reaction] and rng.random() * run.bounds[reaction] >= pace:
        return v, _NONE
    return v, reaction


@hot_step
def _infector(rules: _Rules, run: _Run, v: int, state: int, tracing: _Tracing) -> int:
    """One of v's neighbours in a state, in proportion to its rate just now."""
    if state == _NONE or not len(tracing.first_into):
        return SEED
    remaining, chosen = uniform(tracing.trace.random) * max(run.pressure[v, state], 0.0), SEED
    for place in range(tracing.first_into[v], tracing.first_into[v + 1]):
        arc, u = tracing.arcs[place], tracing.tails[place]
        if remaining >= 0 and run.is_open[arc] and run.states[u] == state:
            remaining, chosen = remaining - rules.weights[arc], u
    return chosen


@hot_step
def _list(number: int, infector: int, v: int, moment: int, trace: Trace) -> None:
    if infector >= 0 and len(trace.infections):
        row = trace.infections[trace.filled[0]]
        row[0], row[1], row[2], row[3] = number, infector, v, moment
        trace.filled[0] += 1


@hot_step
def _change(rules: _Rules, run: _Run, v: int, state: int) -> None:
    _influence(rules, run, v, -1)
    run.states[v] = state
    run.was_infected[v] |= rules.is_infected[state]
    _influence(rules, run, v, 1)
    _refresh(rules, run, v)
    for arc in range(rules.first_arc[v], rules.first_arc[v + 1]):
        if run.is_open[arc]:
            _refresh(rules, run, rules.heads[arc])


@hot_step
def _switch(rules: _Rules, run: _Run, u: int, arc: int) -> None:
    run.is_open[arc] = not run.is_open[arc]
    _press(rules, run, arc, run.states[u], 1 if run.is_open[arc] else -1)
    _refresh(rules, run, rules.heads[arc])


@hot_step
def _influence(rules: _Rules, run: _Run, u: int, sign: int) -> None:
    """Add or withdraw the pressure of u on its out-neighbours."""
    for arc in range(rules.first_arc[u], rules.first_arc[u + 1]):
        if run.is_open[arc]:
            _press(rules, run, arc, run.states[u], sign)


@hot_step
def _press(rules: _Rules, run: _Run, arc: int, state: int, sign: int) -> None:
    v = rules.heads[arc]
    run.neighbours[v, state] += sign
    run.pressure[v, state] += sign * rules.weights[arc]
    if not run.neighbours[v, state]:
        run.pressure[v, state] = 0.0  # rounding must not leave a rate behind


@hot_step
def _rate(rules: _Rules, run: _Run, v: int, reaction: int) -> float:
    rate = run.bounds[reaction] * rules.rates[reaction, v if rules.rates.shape[1] > 1 else 0]
    neighbour = rules.neighbour[reaction]
    return rate if neighbour == _NONE else rate * run.pressure[v, neighbour]


@hot_step
def _total_rate(rules: _Rules, run: _Run, v: int) -> float:
    state, total = run.states[v], 0.0
    for reaction in range(rules.first_reaction[state], rules.first_reaction[state + 1]):
        total += _rate(rules, run, v, reaction)
    return total


@hot_step
def _refresh(rules: _Rules, run: _Run, v: int) -> None:
    place, total = len(run.tree) // 2 + v, _total_rate(rules, run, v)
    if total != run.tree[place]:
        run.tree[place] = total
        while place > 1:
            place //= 2
            run.tree[place] = run.tree[2 * place] + run.tree[2 * place + 1]


@hot_step
def _pick_leaf(tree: Floats, level: float) -> int:
    place, remaining = 1, level * tree[1]
    while place < len(tree) // 2:
        place *= 2
        if remaining >= tree[place] and tree[place + 1] > 0:
            remaining -= tree[place]
            place += 1
    return place - len(tree) // 2


@hot_step
def _pick(weights: Floats, level: float) -> int:
    """A position, with probability in proportion to its weight if ``level`` is uniform."""
    total = 0.0
    for weight in weights:
        total += weight
    remaining, chosen = level * total, 0
    for position, weight in enumerate(weights):
        if weight > 0 and remaining >= 0:
            remaining, chosen = remaining - weight, position
    return chosen
