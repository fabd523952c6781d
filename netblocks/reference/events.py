"""Single epidemics, event by event, in compiled code.

When a node is infected, its whole course is drawn, and with it the time at which each of its arcs
would transmit; a queue takes the earliest. A rate that changes in time is a constant rate on a
*clock* that runs faster or slower: clock 0 serves transmission, and clock s stage s.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from netblocks.runtime.arrays import Bools, Floats, Ints
from netblocks.runtime.heaps import Heap, bisect, pop, push
from netblocks.runtime.kernels import hot_kernel, hot_step

_SETTLED = -1.0
# Constant periods put events at the very times asked for, and 0.1 + 0.1 + 0.1 exceeds 0.3.
ROUNDING = 1e-12
_TIMES_PER_EVENT = 8  # walking past so many costs as much as sorting one event
SEED, ANYONE = -1, -2  # in place of an infector; anyone infects through the ergodic term


class Clocks(NamedTuple):
    knots: Floats  # when each piece of the schedules begins
    paces: Floats  # shaped (clocks, pieces)
    readings: Floats  # of each clock at each knot


class Setting(NamedTuple):
    """What all runs share. State 0 is susceptible; then come the stages, and recovered."""

    first_arc: Ints  # per node, of the arcs that leave it
    heads: Any  # in 32 bits, to spare the cache
    arc_rates: Floats
    spells: Floats  # if contacts have times, each spell is an arc, and this has its start and end
    ergodic: Floats  # per node, or empty
    exits: Floats  # shaped (nodes, stages), or empty if the periods are drawn beforehand
    infectivity: Floats  # per state
    compartment: Ints  # per state
    is_infected: Bools  # per state
    seeds: Ints  # the nodes that may start in another state than S
    seed_states: Ints
    seed_chances: Floats  # for each seed, of starting in each of those states or an earlier one
    drawn: int  # so many places are drawn in each run, as seeds that start in state 1
    pool: Ints  # the node in each place, or -1 if it is in another part of the network
    clocks: Clocks
    times: Floats


class Trace(NamedTuple):
    """Who infects whom. The first two are empty unless that is asked."""

    infector: Ints  # per node
    ties: Ints  # per node, how many contacts share the earliest time
    random: Any  # a second generator, so that settling ties leaves the run as it is
    infections: Ints  # a row for each along an arc: the run, infector, node and place in the times
    filled: Ints  # one entry: the number of those rows


class Run(NamedTuple):
    """The state of one epidemic."""

    random: Any  # the four words of an SFC64 generator
    queue: Heap  # by time: a node to infect, or minus a state that some node enters
    thresholds: Heap  # the ergodic pressure that infects each node (Sellke 1983)
    occupancy: Ints  # how many nodes are in each state, if there is an ergodic term
    due: Floats  # per node, the earliest contact so far, or _SETTLED
    settled: Ints  # the nodes that are no longer susceptible
    first: Ints  # per node, its state on leaving S: 1, unless it is a seed
    entered: Floats  # per node, if settled, when it entered each state, until that is too late
    places: Ints  # of the seeds that were drawn
    is_drawn: Bools  # per place
    opened: Floats  # clock 0 as the node in hand enters each state
    doses: Floats  # what it has shed by then
    changes: Ints  # in the size of each compartment since the time before; last, in the joint state
    totals: Ints  # the same, added up to the time in hand
    trace: Trace


class Tally(NamedTuple):
    """The kernel leaves in ``squares``, ``joint`` and ``totals`` their steps from time to time."""

    changes: Any  # shaped (nodes, times, compartments): arrivals less departures, over all runs
    squares: Ints  # shaped (times, compartments)
    joint: Ints  # shaped (times, joint states)
    places: Ints  # per node, the worth of its digit in the joint state
    sizes: Ints  # for each number of nodes, the runs that infected so many
    totals: Ints  # shaped (runs, times, compartments); no runs unless they are asked for


@hot_kernel
def run_epidemics(
    first: int,
    row: int,
    key: Any,
    periods: Floats,
    bursts: Floats,
    s: Setting,
    run: Run,
    tally: Tally,
) -> None:
    """One run for each row of ``periods``, shaped (runs, nodes, stages), and of ``bursts``.

    Run ``first`` has this ``row`` in the tally.
    """
    for k in range(len(periods)):
        reseed(run.random, key[0], key[1], first + k)
        if len(run.trace.infector):
            reseed(run.trace.random, key[1], key[0], first + k)
        immune = _begin(s, run)
        count = _spread(immune, periods[k], bursts[k], s, run)
        tally.sizes[_infected(run.settled[:count], s, run)] += 1
        if len(run.trace.infector):
            _list_infections(first + k, run.settled[immune:count], s, run)
        if count > len(run.due) // 8:
            _sort_settled(run)
        for node in run.settled[:count]:
            _record(node, run.entered[node], s, run, tally)
            run.due[node] = math.inf
        _add_totals(count, row + k, s, run, tally)


@hot_step
def _begin(s: Setting, run: Run) -> int:
    """Queue the seeds, and settle and count the nodes that start recovered."""
    count = 0
    for k, node in enumerate(s.seeds):
        state = _seed_state(uniform(run.random), s.seed_chances[k], s.seed_states)
        run.first[node] = max(state, 1)
        if state == len(s.compartment) - 1:
            run.due[node], run.settled[count], run.entered[node] = _SETTLED, node, 0.0
            count += 1
        elif state:
            _contact(SEED, node, 0.0, run)
    _draw_seeds(s, run)
    run.thresholds.size[0] = run.occupancy[:] = 0
    for node, rate in enumerate(s.ergodic):
        push(run.thresholds, _wait(run.random, rate), node)
    return count


@hot_step
def _draw_seeds(s: Setting, run: Run) -> None:
    """By Floyd's method, which takes one random number for each."""
    for k in range(s.drawn):
        last = len(s.pool) - s.drawn + k
        place = int(uniform(run.random) * (last + 1))
        run.places[k] = place = last if run.is_drawn[place] else place
        run.is_drawn[place] = True
        if s.pool[place] >= 0:
            _contact(SEED, s.pool[place], 0.0, run)
    for place in run.places:
        run.is_drawn[place] = False


@hot_step
def _seed_state(level: float, chances: Floats, states: Ints) -> int:
    for k, chance in enumerate(chances):
        if level < chance:
            return states[k]
    return 0


@hot_step
def _spread(count: int, periods: Floats, bursts: Floats, s: Setting, run: Run) -> int:
    now = pressure = 0.0
    while True:
        if len(s.ergodic):
            pressure = _mix(now, pressure, s, run)
        if not run.queue.size[0]:
            return count
        now, item = pop(run.queue)
        if item < 0:
            run.occupancy[-item] += 1
            run.occupancy[-item - 1] -= 1
        elif run.due[item] != _SETTLED:
            run.due[item], run.settled[count] = _SETTLED, item
            state = _progress(item, now, periods, run.entered[item], s, run)
            end = run.entered[item, state]
            count += 1
            burst = bursts[item] if len(bursts) and end <= s.times[-1] else 0.0
            if len(s.spells):
                _transmit_in_spells(item, state, burst, s, run)
            else:
                _transmit(item, run.doses[state], burst, end, s, run)


@hot_step
def _progress(node: int, now: float, periods: Floats, entered: Floats, s: Setting, run: Run) -> int:
    """Draw a node's course, up to recovery or the first state that comes too late to matter."""
    state, horizon = 1, s.times[-1]
    entered[1], run.opened[1] = now, _reading(s.clocks, 0, now)
    while now <= horizon:
        if len(s.ergodic):
            push(run.queue, now, -state)
        if state == len(s.compartment) - 1:
            break
        if state < run.first[node]:
            pass  # a seed that starts further on
        elif len(s.exits):
            wait = _wait(run.random, s.exits[node, state - 1])
            now = max(now, _time(s.clocks, state, _reading(s.clocks, state, now) + wait))
        else:
            now += periods[node, state - 1]
        state += 1
        entered[state], run.opened[state] = now, _reading(s.clocks, 0, min(now, horizon))
        shed = s.infectivity[state - 1] * (run.opened[state] - run.opened[state - 1])
        run.doses[state] = run.doses[state - 1] + shed
    return state


@hot_step
def _transmit(node: int, dose: float, burst: float, end: float, s: Setting, run: Run) -> None:
    """Each arc transmits once the node has shed an exponential dose."""
    for arc in range(s.first_arc[node], s.first_arc[node + 1]):
        if run.due[s.heads[arc]] == _SETTLED:
            continue
        needed = _wait(run.random, s.arc_rates[arc])
        if needed < dose:
            _contact(node, s.heads[arc], _time_of_dose(needed, s, run), run)
        elif needed < dose + burst:
            _contact(node, s.heads[arc], end, run)


@hot_step
def _transmit_in_spells(node: int, last: int, burst: float, s: Setting, run: Run) -> None:
    """Only what is shed during a spell counts. ``last`` is the last state that has been drawn."""
    infected, ended = run.entered[node, 1], run.entered[node, last]
    moment = ended * (1 + ROUNDING)
    for arc in range(s.first_arc[node], s.first_arc[node + 1]):
        start, end = s.spells[arc, 0], s.spells[arc, 1]
        if end <= infected or start > moment or run.due[s.heads[arc]] == _SETTLED:
            continue
        needed = _dose_by(start, last, s, run) + _wait(run.random, s.arc_rates[arc])
        dose = _dose_by(end, last, s, run)
        if needed < dose:
            _contact(node, s.heads[arc], _time_of_dose(needed, s, run), run)
        elif needed < dose + burst and moment < end:
            _contact(node, s.heads[arc], ended, run)


@hot_step
def _dose_by(time: float, last: int, s: Setting, run: Run) -> float:
    """What the node in hand has shed by a time."""
    reading = max(_reading(s.clocks, 0, min(time, s.times[-1])), run.opened[1])
    for state in range(1, last):
        if reading < run.opened[state + 1]:
            return run.doses[state] + s.infectivity[state] * (reading - run.opened[state])
    return run.doses[last]


@hot_step
def _time_of_dose(dose: float, s: Setting, run: Run) -> float:
    """When the node in hand has shed a dose, which it does."""
    state = 1
    while run.doses[state + 1] <= dose:
        state += 1
    reading = run.opened[state] + (dose - run.doses[state]) / s.infectivity[state]
    return min(_time(s.clocks, 0, reading), s.times[-1])


@hot_step
def _mix(now: float, pressure: float, s: Setting, run: Run) -> float:
    """The ergodic pressure at the next event, which may be an infection that it causes."""
    force, since = 0.0, _reading(s.clocks, 0, now)
    for state, count in enumerate(run.occupancy):
        force += count * s.infectivity[state]
    while True:
        until = run.queue.keys[0] if run.queue.size[0] else s.times[-1]
        reached = pressure + force * (_reading(s.clocks, 0, until) - since)
        if not force or not run.thresholds.size[0] or reached <= run.thresholds.keys[0]:
            return reached
        threshold, node = pop(run.thresholds)
        time = _time(s.clocks, 0, since + (threshold - pressure) / force)
        _contact(ANYONE, node, min(time, until), run)


@hot_step
def _contact(infector: int, node: int, time: float, run: Run) -> None:
    if len(run.trace.infector) and time <= run.due[node]:
        _name_infector(infector, node, time == run.due[node], run.trace)
    if time < run.due[node]:
        run.due[node] = time
        push(run.queue, time, node)


@hot_step
def _name_infector(infector: int, node: int, is_tie: bool, trace: Trace) -> None:
    """Of several contacts at one moment each is as likely to be named, but a seed stays one."""
    if not is_tie:
        trace.infector[node], trace.ties[node] = infector, 1
    elif trace.infector[node] != SEED:
        trace.ties[node] += 1
        if uniform(trace.random) * trace.ties[node] < 1:
            trace.infector[node] = infector


@hot_step
def _infected(settled: Ints, s: Setting, run: Run) -> int:
    count = 0
    for node in settled:
        count += s.is_infected[run.first[node]]
    return count


@hot_step
def _list_infections(number: int, infected: Ints, s: Setting, run: Run) -> None:
    trace = run.trace
    for node in infected:
        if trace.infector[node] >= 0:
            row = trace.infections[trace.filled[0]]
            row[0], row[1], row[2] = number, trace.infector[node], node
            row[3] = bisect(s.times, run.entered[node, 1], False)
            trace.filled[0] += 1


@hot_step
def _sort_settled(run: Run) -> None:
    """After a large outbreak, the tallies are quicker to reach in order."""
    count = 0
    for node, due in enumerate(run.due):
        run.settled[count] = node
        count += due == _SETTLED


@hot_step
def _record(node: int, entered: Floats, s: Setting, run: Run, tally: Tally) -> None:
    for state in range(1, len(entered)):
        if entered[state] > s.times[-1]:
            break
        k = bisect(s.times, entered[state], False)
        old, new = s.compartment[state - 1], s.compartment[state]
        tally.changes[node, k, old] -= 1
        tally.changes[node, k, new] += 1
        run.changes[k, old] -= 1
        run.changes[k, new] += 1
        run.changes[k, -1] += tally.places[node] * (new - old)


@hot_step
def _add_totals(count: int, row: int, s: Setting, run: Run, tally: Tally) -> None:
    run.changes[0, 0] += len(run.due)
    tally.joint[0, 0] += 1
    if len(s.times) < _TIMES_PER_EVENT * (count + 1) * len(s.compartment):
        for k in range(len(s.times)):
            _add_changes(k, row, run, tally)
    else:  # only the times at which something has changed, sorted by the queue
        push(run.queue, 0.0, 0)
        for node in run.settled[:count]:
            for time in run.entered[node, 1:]:
                if time > s.times[-1]:
                    break
                push(run.queue, time, bisect(s.times, time, False))
        while run.queue.size[0]:
            _add_changes(pop(run.queue)[1], row, run, tally)
    run.totals[:] = 0


@hot_step
def _add_changes(k: int, row: int, run: Run, tally: Tally) -> None:
    for column in range(len(run.totals)):
        old = run.totals[column]
        new = run.totals[column] = old + run.changes[k, column]
        run.changes[k, column] = 0
        if column == tally.squares.shape[1]:
            tally.joint[k, old] -= 1
            tally.joint[k, new] += 1
        else:
            tally.squares[k, column] += new * new - old * old
            if len(tally.totals):
                tally.totals[row, k, column] += new - old


@hot_step
def _reading(clocks: Clocks, clock: int, time: float) -> float:
    k = bisect(clocks.knots, time, True)
    return clocks.readings[clock, k] + clocks.paces[clock, k] * (time - clocks.knots[k])


@hot_step
def _time(clocks: Clocks, clock: int, reading: float) -> float:
    """When a clock passes a reading; never, if it stops for good before that."""
    k = bisect(clocks.readings[clock], reading, True)
    pace = clocks.paces[clock, k]
    return clocks.knots[k] + (reading - clocks.readings[clock, k]) / pace if pace else math.inf


# numpy's generators allocate, and reseeding one costs more than a small run.


@hot_step
def reseed(random: Any, key: Any, other_key: Any, run: int) -> None:
    random[0], random[1], random[2], random[3] = key, other_key, run, 1
    for _ in range(18):
        uniform(random)


@hot_step
def uniform(random: Any) -> float:
    """Strictly between 0 and 1."""
    u, (a, b, c, counter) = np.uint64, random
    word = a + b + counter
    random[0], random[1] = b ^ (b >> u(11)), c + (c << u(3))
    random[2], random[3] = (c << u(24) | c >> u(40)) + word, counter + u(1)
    return (np.int64(word >> u(12)) + 0.5) * 2.0**-52


@hot_step
def _wait(random: Any, rate: float) -> float:
    return -math.log(uniform(random)) / rate
