"""Solutions that also know joint probabilities."""

from collections.abc import Callable, Mapping

import numpy as np

from netblocks.errors import InputError
from netblocks.network import Network, Node
from netblocks.results.solution import Solution, Tracer
from netblocks.runtime.arrays import Floats, Ints

JointTable = Callable[[Ints], Floats]
"""Gives the distribution of nodes at sorted positions, shaped (times, compartments, …)."""


class JointSolution(Solution):
    """A `Solution` of the whole process, which can be asked about several nodes at once."""

    def __init__(
        self,
        times: Floats,
        network: Network,
        probabilities: Mapping[str, Floats],
        joint_table: JointTable,
        *,
        exact: bool,
        unknowns: int,
        method: str,
        trace: Tracer | None = None,
    ) -> None:
        super().__init__(
            times,
            network.nodes,
            probabilities,
            exact=exact,
            unknowns=unknowns,
            method=method,
            trace=trace,
        )
        self._network, self._joint_table = network, joint_table
        self._tables: dict[tuple[int, ...], Floats] = {}

    def joint(self, states: Mapping[Node, str]) -> Floats:
        """At each time, the probability that all these nodes are in these compartments.

        The first question about a set of nodes solves their master equation again, or replays
        the simulation from its seed. Later questions about that set cost nothing.

        >>> from netblocks import SI, solve_master
        >>> solve_master([(1, 2)], SI(1), times=[0], rho=0.5).joint({1: "S", 2: "I"})
        array([0.25])
        """
        if not isinstance(states, Mapping) or not states:
            raise InputError(f"states is {states!r}; map nodes to compartments, as {{1: 'S'}}")
        for compartment in states.values():
            self[compartment]  # raises for an unknown one
        nodes = self._network.positions(list(states), "joint").tolist()
        asked = dict(sorted(zip(nodes, map(self.compartments.index, states.values()), strict=True)))
        key = tuple(asked)
        if key not in self._tables:
            self._tables[key] = self._joint_table(np.array(key))
        return np.moveaxis(self._tables[key], 0, -1)[tuple(asked.values())].copy()
