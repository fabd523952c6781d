"""A closed system of moment equations, as arrays.

A *state* says that some nodes are susceptible (stage 0) and that others are in given stages of
the infection. Its derivative is a sum of terms, each a rate times a state, gained or lost.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from netblocks.runtime.arrays import Ints, pointers

BYTES_PER_STATE = 1500  # at the peak of a build and solve


class Hazard(NamedTuple):
    """The sum of T(n→k) × the arc's ``source``, over the arcs into k that a rule closes.

    It is divided by <S_k> if ``conditional``. It names the arcs that are left out, so that a
    hub's states stay short.
    """

    node: int
    left_out: tuple[int, ...]
    conditional: bool


class Quotient(NamedTuple):
    """One arc's rate from one stage, times the states ``above``, over the states ``below``."""

    arc: int
    stage: int  # from 0
    above: tuple[int, ...]
    below: tuple[int, ...]


class Numbering(NamedTuple):
    """The numbers of the rates: transmissions, exits, inflows, and then the closed rates."""

    stages: int
    arcs: int
    nodes: int

    def transmission(self, stage: int, arc: int) -> int:
        return stage * self.arcs + arc

    def exit(self, stage: int, node: int) -> int:
        return self.stages * self.arcs + stage * self.nodes + node

    def inflow(self, node: int) -> int:
        """Infection from outside the network, if it is part of a larger one."""
        return self.exit(self.stages, node)

    def closed(self, number: int) -> int:
        return self.inflow(self.nodes) + number


@dataclass(frozen=True)
class Moments:
    """State v is S_v, and equation v is its own.

    The terms ``first_term[e]:first_term[e + 1]`` make up the derivative of state ``subject[e]``.
    A term multiplies the state ``column`` by rate ``factor // 2``, and is gained if ``factor``
    is odd.
    """

    states: list[tuple[tuple[int, ...], int]]  # the nodes, and their stages packed in bits
    subject: Ints
    first_term: Ints
    column: Ints
    factor: Ints
    numbering: Numbering
    closed: list[Hazard | Quotient]
    source: Ints  # per stage and arc n → k: the state S_k I_n, or in the mean field I_n

    def __len__(self) -> int:
        return len(self.states)

    def marked(self, state: int) -> list[tuple[int, int]]:
        """A state's nodes, each with its stage: 0 if susceptible, and otherwise from 1."""
        (nodes, marks), width = self.states[state], self.numbering.stages.bit_length()
        return [(node, marks >> width * at & (1 << width) - 1) for at, node in enumerate(nodes)]

    @cached_property
    def members(self) -> tuple[Ints, Ints, Ints]:
        """`marked` for all states: where each one's nodes start, the nodes, and their stages."""
        marked = [x for state in range(len(self)) for pair in self.marked(state) for x in pair]
        nodes, stages = np.array(marked, np.int64).reshape(-1, 2).T
        return pointers([len(nodes) for nodes, _ in self.states]), nodes, stages
