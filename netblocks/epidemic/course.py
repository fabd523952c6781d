"""The course of a disease without reinfection, in the one form that the engines read."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from netblocks.epidemic.outbreak import Outbreak
from netblocks.epidemic.schedules import Timed
from netblocks.runtime.arrays import Floats, Ints


@dataclass(frozen=True)
class Course:
    """The states of a node, and the *moves* that it makes between them by itself.

    State 0 is S, and nothing leads back to it. The states 1 to ``marks`` are those that can still
    lead to an infection. The last state is never left. Moves lead to later states, but for those
    that close a loop.
    """

    compartments: tuple[str, ...]  # per state, as are the next two
    infectivity: Floats
    entry: Floats  # the share of infections that lead to the state
    marks: int
    source: Ints  # per move, as are the next three
    target: Ints
    clock: Ints
    rates: Floats  # with a column for each node, or one for all
    clocks: tuple[Timed | None, ...]  # factors on the rates; the first is that of transmission
    start: Floats  # shaped (states, nodes)

    @property
    def has_loop(self) -> bool:
        return bool((self.target < self.source).any())

    @cached_property
    def is_lasting(self) -> bool:
        """Whether every node that is not susceptible is infectious for good, as in SI."""
        is_plain = self.marks == 1 and self.entry[1] == 1
        return bool(is_plain and not self.rates.any() and not self.start[2:].any())

    def on(self, nodes: Ints) -> "Course":
        """The course of these nodes, in this order."""
        rates = self.rates if self.rates.shape[1] == 1 else self.rates[:, nodes]
        return replace(self, rates=rates, start=self.start[:, nodes])


def course_of(outbreak: Outbreak) -> Course:
    """An outbreak's chain of stages."""
    rates, stages = outbreak.rates, outbreak.rates.stages
    start = np.zeros((stages + 2, len(outbreak.network.nodes)))
    start[0], start[1], start[-1] = outbreak.start
    exits, stage = rates.exits, np.arange(1, stages + 1)
    return Course(
        rates.compartments,
        np.pad(rates.infectivity, 1),
        np.eye(1, stages + 2, 1)[0],
        stages,
        stage,
        stage + 1,
        stage,
        exits[:, :1] if (exits == exits[:, :1]).all() else exits,
        rates.timing,
        start,
    )
