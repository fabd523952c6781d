"""The events of the contact process under feedback control."""

from typing import NamedTuple

import numpy as np

from netblocks.network import Network
from netblocks.runtime.arrays import Floats, Ints, grouped
from netblocks.runtime.kernels import hot_step, kernel


class Process(NamedTuple):
    first_arc: Ints  # the arcs out of u are arcs[first_arc[u]:first_arc[u + 1]]
    arcs: Ints
    heads: Ints
    infected: Ints  # the nodes; the first totals[2] count
    is_infected: Ints
    open_arcs: Ints  # from an infected node to a susceptible one; the first totals[0] count
    places: Ints  # each open arc's position in open_arcs
    totals: Ints  # the open arcs, all arcs out of infected nodes, and those nodes


class Feedback(NamedTuple):
    """In units of the recovery rate, the infection rate is ``highest`` less ``slope`` per case."""

    highest: float
    slope: float


def started(network: Network, count: int, rng: np.random.Generator) -> Process:
    """The process with so many random nodes infected."""
    size, arcs = len(network.nodes), len(network.heads)
    state = (np.zeros(length, np.int64) for length in (size, size, arcs, arcs, 3))
    process = Process(*grouped(network.tails, size), network.heads, *state)
    _infect_all.compiled(process, rng.choice(size, count, replace=False))
    return process


@kernel
def conserved_sweeps(
    process: Process, rng: np.random.Generator, means: Floats, snapshots: Floats
) -> bool:
    """Make a sweep for each row of ``means``, which gets the mean totals; false if it gets stuck.

    If ``snapshots`` has columns, each of its rows gets the nodes' states after that sweep.
    """
    infected, totals, count = process.infected, process.totals, process.totals[2]
    for row in range(len(means)):
        for _ in range(count):
            slot = int(rng.random() * count)
            _flip(process, infected[slot])
            if not totals[0]:
                return False
            infected[slot] = _exposed_node(process, rng.random())
            _flip(process, infected[slot])
            for k in range(3):
                means[row, k] += totals[k]
        for k in range(3):
            means[row, k] /= count
        _take_snapshot(process, snapshots[row])
    return True


@kernel
def controlled_sweeps(
    process: Process, rng: np.random.Generator, means: Floats, snapshots: Floats, law: Feedback
) -> bool:
    """As `conserved_sweeps`, by Gillespie's method. A sweep is one mean infectious period."""
    infected, totals = process.infected, process.totals
    for row in range(len(means)):
        time_left = 1.0
        while time_left > 0:
            count = totals[2]
            if not count:
                return False
            rate = count + totals[0] * max(law.highest - law.slope * count, 0.0)
            wait = -np.log1p(-rng.random()) / rate
            for k in range(3):
                means[row, k] += min(wait, time_left) * totals[k]
            time_left -= wait
            if time_left <= 0:  # the wait has no memory, so the next sweep draws it afresh
                break
            slot = int(rng.random() * rate)
            if slot < count:
                _flip(process, infected[slot])
                infected[slot] = infected[count - 1]
            else:
                infected[count] = _exposed_node(process, rng.random())
                _flip(process, infected[count])
        _take_snapshot(process, snapshots[row])
    return True


@kernel
def _infect_all(process: Process, nodes: Ints) -> None:
    for slot, node in enumerate(nodes):
        process.infected[slot] = node
        _flip(process, node)


@hot_step
def _exposed_node(process: Process, uniform: float) -> int:
    """A susceptible node, drawn in proportion to its infected neighbours."""
    return process.heads[process.open_arcs[int(uniform * process.totals[0])]]


@hot_step
def _take_snapshot(process: Process, snapshot: Floats) -> None:
    for node in range(len(snapshot)):
        snapshot[node] = process.is_infected[node]


@hot_step
def _flip(process: Process, node: int) -> None:
    """Infect or cure a node. Each of its edges then opens an arc, or closes one."""
    first_arc, arcs, heads, _, is_infected, open_arcs, places, totals = process
    state = is_infected[node] = 1 - is_infected[node]
    edges = len(heads) // 2
    for at in range(first_arc[node], first_arc[node + 1]):
        arc, other = arcs[at], is_infected[heads[arcs[at]]]
        if other:
            arc += edges if arc < edges else -edges  # the same edge, the other way
        if other != state:
            open_arcs[totals[0]], places[arc] = arc, totals[0]
            totals[0] += 1
        else:
            totals[0] -= 1
            last = open_arcs[totals[0]]
            open_arcs[places[arc]], places[last] = last, places[arc]
        totals[1] += 2 * state - 1
    totals[2] += 2 * state - 1
