"""The course of a disease without reinfection, in the one form that the solvers read."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from netblocks.epidemic.draws import Draw
from netblocks.epidemic.timings import Timing
from netblocks.runtime.arrays import Bools, Floats, Ints

EVER_INFECTED, NEVER_INFECTED = "ever infected", "never infected"


@dataclass(frozen=True)
class Course:
    """The states of a node, and the *moves* that it makes between them by itself.

    State 0 is S, and nothing leads back to it. The states 1 to ``marks`` are those that can still
    lead to an infection. The last state is never left. Moves lead to later states, but for those
    that close a loop.

    A node counts as infected once it has been in a state that `is_infected`. The names say which
    of the model's rates a number comes from, and are None where it comes from none.
    """

    compartments: tuple[str, ...]  # per state, as are the next five
    infectivity: Floats
    infectivity_clock: Ints  # 0, unless the infectious states differ in their course in time
    infectivity_names: tuple[str | None, ...]
    entry: Floats  # the share of infections that lead to the state
    is_infected: Bools
    marks: int
    source: Ints  # per move, as are the next four
    target: Ints
    clock: Ints
    rates: Floats  # with a column for each node, or one for all
    move_names: tuple[str | None, ...]
    clocks: tuple[Timing, ...]  # factors on the rates; the first is that of transmission
    start: Floats  # shaped (states, nodes)
    reported: tuple[str, ...]  # the distinct compartments, in the model's own order
    draw: Draw | None = None  # if the seeds are drawn, so that the nodes do not start independently
    keeps_marks: bool = False  # even if it `is_lasting`, so that a node can be made immune

    @property
    def has_loop(self) -> bool:
        return bool((self.target < self.source).any())

    @cached_property
    def is_lasting(self) -> bool:
        """Whether every node that is not susceptible is infectious for good, as in SI."""
        is_plain = self.marks == 1 and self.entry[1] == 1 and not self.keeps_marks
        return bool(is_plain and not self.rates.any() and not self.start[2:].any())

    @cached_property
    def is_chain(self) -> bool:
        """Whether every infection passes through all the states in turn, its *stages*.

        Move k then leads out of stage k + 1, and has clock k + 1.
        """
        stages = np.arange(1, len(self.entry) - 1)
        moves = self.source, self.target - 1, self.clock
        is_in_turn = all(np.array_equal(numbers, stages) for numbers in moves)
        return is_in_turn and self.entry[1] == 1 and not self.infectivity_clock.any()

    @property
    def digits(self) -> Floats:
        """What can be asked of a node: that it is in S, each mark, and nothing.

        Each is a row, with its value in each of these: S, the marked states, and any other.
        """
        digits = np.eye(self.marks + 2)
        digits[1:-1, 0], digits[-1] = self.entry[1 : self.marks + 1], 1
        return digits

    def on(self, nodes: Ints) -> "Course":
        """The course of these nodes, in this order."""
        rates = self.rates if self.rates.shape[1] == 1 else self.rates[:, nodes]
        draw = self.draw and self.draw._replace(candidates=self.draw.candidates[nodes])
        return replace(self, rates=rates, start=self.start[:, nodes], draw=draw)

    def seeded_at(self, chance: Any) -> "Course":
        """In place of the draw, each candidate is a seed with this chance, independently."""
        assert self.draw
        start = self.start.copy()
        start[self.draw.unseeded, self.draw.candidates] = 1 - chance
        start[self.draw.seeded, self.draw.candidates] = chance
        return replace(self, start=start, draw=None)

    def by_infection(self) -> "Course":
        """The same epidemic, in the compartments `EVER_INFECTED` and `NEVER_INFECTED`.

        One state, such as R, may hold nodes of both kinds. So a node that has been infected, and
        can no longer infect, goes to a new last state. The marks stay as they are.
        """
        states = np.arange(len(self.entry))
        is_spent = self.is_infected & (states > self.marks)
        kept = np.flatnonzero(~is_spent)
        number = np.where(is_spent, len(kept), np.cumsum(~is_spent) - 1)
        is_infected = np.append(self.is_infected[kept], True)
        moves = np.flatnonzero(~is_spent[self.source])
        source, target = self.source[moves], self.target[moves]
        is_ending = self.is_infected[source] & (target > self.marks)

        def pooled(values: Floats) -> Floats:
            return np.concatenate([values[kept], values[is_spent].sum(axis=0)[None]])

        return replace(
            self,
            compartments=tuple(EVER_INFECTED if x else NEVER_INFECTED for x in is_infected),
            infectivity=pooled(self.infectivity),
            infectivity_clock=pooled(self.infectivity_clock),  # type: ignore[arg-type]
            infectivity_names=(*(self.infectivity_names[state] for state in kept), None),
            entry=pooled(self.entry),
            is_infected=is_infected,
            source=number[source],
            target=np.where(is_ending, len(kept), number[target]),
            clock=self.clock[moves],
            rates=self.rates[moves],
            move_names=tuple(self.move_names[move] for move in moves),
            start=pooled(self.start),
            reported=(NEVER_INFECTED, EVER_INFECTED),
            draw=self.draw and self.draw.renumbered(number),
        )


def shared_if_alike(rates: list[Floats]) -> Floats:
    """A row for each move, from its rate at each node or at all; one column, if that will do."""
    if all((row == row[:1]).all() for row in rates):
        return np.array([row[:1] if len(row) else [0.0] for row in rates])
    return np.array(np.broadcast_arrays(*rates))
