"""What a node transmits in all, if its course branches or its seeds start further on."""

from typing import NamedTuple

import numpy as np

from netblocks.epidemic.course import Course
from netblocks.runtime.arrays import Floats, Ints, grouped
from netblocks.runtime.kernels import hot_step


class Branches(NamedTuple):
    """A course without loops, in which nothing leaves S but by contact."""

    first_move: Ints  # per state: those that leave it
    target: Ints
    rates: Floats  # [move, node], or a single column for all
    infectivity: Floats  # per state, as is the next
    entry: Floats
    start: Floats  # [state, node]
    work: Floats  # two rows, with a column for each state


_INTS, _ROW, _TABLE = np.empty(0, np.int64), np.empty(0), np.empty((0, 0))
NO_BRANCHES = Branches(_INTS, _INTS, _TABLE, _ROW, _ROW, _TABLE, _TABLE)


def is_plain(course: Course) -> bool:
    """Whether all infections and seeds pass through one chain, which takes less arithmetic."""
    return course.is_chain and not course.start[2:-1].any()


def branches_of(course: Course) -> Branches:
    moves = np.flatnonzero((course.source > 0) & (course.source <= course.marks))
    first_move, order = grouped(course.source[moves], len(course.entry))
    moves, work = moves[order], np.zeros((2, len(course.entry)), course.start.dtype)
    target, rates, start = course.target[moves], course.rates[moves], course.start.copy()
    return Branches(first_move, target, rates, course.infectivity, course.entry, start, work)


@hot_step
def in_branches(node: int, tried: float, rate: float, b: Branches) -> tuple[float, float]:
    """The chances that an arc transmits and its tail began in S, and that it does from a seed.

    Both are given that its other arcs, of total rate ``tried``, do not.
    """
    silent, sending = b.work[0], b.work[1]  # from each state on: the others do not; only this does
    column = node if b.rates.shape[1] > 1 else 0
    for state in range(len(silent) - 1, 0, -1):
        leaving: float = 0
        silent[state] = sending[state] = 0
        for move in range(b.first_move[state], b.first_move[state + 1]):
            leaving += b.rates[move, column]
            silent[state] += b.rates[move, column] * silent[b.target[move]]
            sending[state] += b.rates[move, column] * sending[b.target[move]]
        level = b.infectivity[state]
        silent[state] = _share(silent[state], leaving + level * tried, 1)
        own = level * rate * silent[state]
        sending[state] = _share(sending[state] + own, leaving + level * (tried + rate), 0)
    given: float = 0
    if_infected: float = 0
    from_seed: float = 0
    for state in range(1, len(silent)):
        infected = b.start[0, node] * b.entry[state]
        given += (infected + b.start[state, node]) * silent[state]
        if_infected += infected * sending[state]
        from_seed += b.start[state, node] * sending[state]
    return _share(if_infected, given, 0), _share(from_seed, given, 0)


@hot_step
def _share(part: float, whole: float, otherwise: float) -> float:
    return part / whole if whole else otherwise
