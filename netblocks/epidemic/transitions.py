"""Reactions with numbers for their rates, whether or not they make a course."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from netblocks.epidemic.course import Course
from netblocks.epidemic.reactions import ReactionModel
from netblocks.epidemic.timings import Timing, timing_of
from netblocks.epidemic.values import Number, checked_rate, node_values
from netblocks.network import Network
from netblocks.runtime.arrays import Bools, Floats


class Transition(NamedTuple):
    """A node turns from ``source`` to ``target``: by itself, or through an arc from a node in the
    state ``neighbour``. The latter is a *contact*."""

    name: str | None
    source: int
    target: int
    neighbour: int | None
    rate: Floats  # at each node, or one for all
    timing: Timing

    @property
    def is_idle(self) -> bool:
        is_stopped = not any(getattr(self.timing, "rates", [1]))
        return is_stopped or not (self.rate != 0).any()


def transitions_of(
    network: Network, model: ReactionModel, horizon: float, number: Number = checked_rate
) -> tuple[Transition, ...]:
    found = []
    for reaction in model.reactions:
        name, rate = f"the rate of {model.text(reaction)!r}", reaction.rate
        if number is checked_rate:
            model.require_number(reaction)
        values = node_values(1 if callable(rate) else rate, network, name, number)
        found.append(Transition(*reaction[:4], values, timing_of(rate, horizon, name)))
    return tuple(found)


def course_transitions(course: Course) -> tuple[Transition, ...]:
    """A contact for each infectious state and each state of entry, and then the moves."""
    contacts = [
        Transition(
            course.infectivity_names[infector],
            0,
            target,
            infector,
            course.infectivity[infector, None] * course.entry[target],
            course.clocks[course.infectivity_clock[infector]],
        )
        for target in np.flatnonzero(course.entry).tolist()
        for infector in np.flatnonzero(course.infectivity).tolist()
    ]
    columns = course.move_names, course.source.tolist(), course.target.tolist(), course.rates
    moves = [
        Transition(name, source, target, None, rate, course.clocks[clock])
        for name, source, target, rate, clock in zip(*columns, course.clock, strict=True)
    ]
    return (*contacts, *moves)


def infectious_ahead(transitions: Sequence[Transition], spared: int) -> set[int]:
    """The states in which a node can infect, then or later, without passing through ``spared``."""
    found = {t.neighbour for t in transitions if t.neighbour is not None} - {spared}
    moves = [t for t in transitions if t.neighbour is None and t.source != spared]
    while more := {t.source for t in moves if t.target in found} - found:
        found |= more
    return found


def infected_states(transitions: Sequence[Transition], states: int) -> Bools:
    """Those that a contact leads to, and those from which a node can infect, then or later.

    The state that contacts change is not one of them; or the first, if they change several.
    """
    contacts = [t for t in transitions if t.neighbour is not None]
    changed = {t.source for t in contacts}
    spared = changed.pop() if len(changed) == 1 else 0
    found = infectious_ahead(transitions, spared) | {t.target for t in contacts}
    return np.isin(np.arange(states), list(found - {spared}))


def joined_names(transitions: Iterable[Transition]) -> str | None:
    return ", ".join(dict.fromkeys(t.name for t in transitions if t.name)) or None
