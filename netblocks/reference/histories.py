"""What happened in one run, and who infected whom.

The ergodic term adds up the pressure of many infectors, and never learns which of them struck.
That is drawn here afterwards, in proportion to their rates at that moment.
"""

from typing import Any, NamedTuple

import numpy as np

from netblocks.reference.events import ANYONE, SEED, Setting
from netblocks.reference.question import Question, compartments_of
from netblocks.results.realisation import Change, Realisation
from netblocks.runtime.arrays import Bools, Floats, Ints


class History(NamedTuple):
    """Each array has an entry for each change of compartment, in order of time."""

    times: Floats
    nodes: Ints
    compartments: Ints
    infectors: Ints  # negative if there is none
    is_infection: Bools  # the first of its node

    def only(self, kept: Bools) -> "History":
        arrays: list[Any] = [array[kept] for array in self]
        return History(*arrays)

    def labelled(self, run: int, question: Question) -> Realisation:
        labels, names = question.network.nodes, compartments_of(question)
        changes = [
            Change(time, labels[node], names[entered], labels[by] if by >= 0 else None)
            for time, node, entered, by in zip(*(array.tolist() for array in self[:4]), strict=True)
        ]
        infections = [changes[k] for k in np.flatnonzero(self.is_infection)]
        return Realisation(run, question.times, labels, names, changes, infections)


def staged_history(
    entered: Floats, first: Ints, infector: Ints, s: Setting, rng: np.random.Generator
) -> History:
    """``entered`` is shaped (nodes, states). A node skips the states before its ``first``."""
    happened = (entered <= s.times[-1]) & (np.arange(entered.shape[1]) >= first[:, None])
    nodes, states = np.nonzero(happened)
    order = np.argsort(entered[nodes, states], kind="stable")
    nodes, states = nodes[order], states[order]
    times, infectors = entered[nodes, states], np.where(states == 1, infector[nodes], SEED)
    if (infectors == ANYONE).any():
        _draw_from_all(nodes, states, infectors, s.infectivity, rng)
    shown = s.compartment[states] != s.compartment[states - 1]
    is_infection = (states == first[nodes]) & s.is_infected[states]
    return History(times, nodes, s.compartment[states], infectors, is_infection).only(shown)


def _draw_from_all(
    nodes: Ints, states: Ints, infectors: Ints, infectivity: Floats, rng: np.random.Generator
) -> None:
    """Replace each `ANYONE` by a node that is infectious just then."""
    members: list[list[int]] = [[] for _ in infectivity]
    place: dict[int, int] = {}
    for k, (node, state) in enumerate(zip(nodes.tolist(), states.tolist(), strict=True)):
        if infectors[k] == ANYONE:
            pool = members[_chosen(infectivity * [len(each) for each in members], rng)]
            infectors[k] = pool[rng.integers(len(pool))]
        if node in place:  # the last member takes its place
            last = members[state - 1][place[node]] = members[state - 1][-1]
            place[last] = place[node]
            members[state - 1].pop()
        place[node] = len(members[state])
        members[state].append(node)


def reaction_history(
    times: Floats, nodes: Ints, states: Ints, infectors: Ints, rules: Any
) -> History:
    """The log begins with the start of each node, in order."""
    size = len(rules.first_arc) - 1
    infected, is_first = np.flatnonzero(rules.is_infected[states]), np.zeros(len(nodes), bool)
    is_first[infected[np.unique(nodes[infected], return_index=True)[1]]] = True
    shown = (np.arange(len(nodes)) >= size) | (states > 0)
    return History(times, nodes, rules.compartment[states], infectors, is_first).only(shown)


def _chosen(weights: Floats, rng: np.random.Generator) -> int:
    sums = weights.cumsum()
    return int(np.searchsorted(sums, rng.random() * sums[-1], "right"))
