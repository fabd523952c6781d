"""What the moment equations of a network cost."""

from collections.abc import Sequence
from functools import cached_property
from math import comb

import numpy as np

from netblocks.engines.engine import Engine, Size
from netblocks.engines.moments.arrays import BYTES_PER_STATE, Moments
from netblocks.engines.moments.closing import ClosedMoments
from netblocks.engines.moments.generation import cheaper_than, generate
from netblocks.engines.moments.rule import Rule
from netblocks.epidemic.course import Course
from netblocks.epidemic.outbreak import Outbreak
from netblocks.errors import TooLargeError
from netblocks.network import Network
from netblocks.runtime.arrays import Ints
from netblocks.structure.ancestry import most_ancestors

_STEPS_TO_WRITE_A_STATE, _STEPS_PER_STATE = 25_000, 120


class MomentEngine(Engine):
    """The moment equations of a network, up to the ``most`` that fit.

    Its nodes may be ``fed`` from outside. ``counted`` bounds the number of equations for SIR,
    where that follows from the shapes.
    """

    form = "moments"
    has_feedback = True

    def __init__(
        self,
        network: Network,
        rule: Rule,
        transmits: Sequence[bool],
        fed: bool,
        most: int,
        counted: tuple[int, int] | None = None,
    ) -> None:
        self._network, self.rule = network, rule
        self._transmits, self._fed, self._most = tuple(transmits), fed, most
        states, known = 0, False
        if counted and any(transmits):
            states = counted[0] - len(network.nodes)
            known = counted[0] == counted[1] and len(transmits) == 1
        if not known and states <= most:
            states, known = (len(self.moments), True) if self.moments else (most + 1, False)
        work = states * _STEPS_TO_WRITE_A_STATE, states * _STEPS_PER_STATE
        self.size = Size(states, states * BYTES_PER_STATE, *work, known, states <= most)

    @cached_property
    def moments(self) -> Moments | None:
        """None if there are too many."""
        fed = np.full(len(self._network.nodes), self._fed)
        try:
            arguments = (self._network, self.rule, self._most, self._transmits, fed)
            return generate(*arguments, with_infected=False)
        except TooLargeError:
            return None

    def other_equations(self) -> tuple[int, int]:
        if self._transmits != (True,):
            sir = MomentEngine(self._network, self.rule, [True], self._fed, self._most)
            return sir.other_equations()
        if self.moments is not None:
            count = sum(len(nodes) > 1 for nodes, _ in self.moments.states)
            return count, count
        nodes, cap = len(self._network.nodes), self._cap()
        most = sum(comb(nodes, k) << k for k in range(cap + 1)) if cap < 64 else 3**nodes
        return max(self.size.unknowns - 2 * nodes, 0), most

    def largest_state(self) -> int:
        return max(len(nodes) for nodes, _ in self.moments.states) if self.moments else self._cap()

    @property
    def nodes(self) -> Ints:
        return np.arange(len(self._network.nodes))

    def run(self, outbreak: Outbreak, course: Course) -> ClosedMoments:
        assert self.moments is not None
        return ClosedMoments(self.moments, outbreak)

    def culprit(self) -> str:
        return f"the closure '{self.rule}' gives {self.size.described()} moment equations"

    def remedy(self) -> str:
        return cheaper_than(self.rule, "auto")

    def _cap(self) -> int:
        most = most_ancestors(self._network)
        return most if self.rule.size is None else min(most, self.rule.size + 2)
