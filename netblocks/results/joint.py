"""Solutions that also know joint probabilities."""

from __future__ import annotations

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
        joint_table: JointTable | None,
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

        The first question about a set of nodes solves again, or replays the simulation from its
        seed. After `solve`, the first about two neighbours answers for all pairs of neighbours.

        Parameters
        ----------
        states : mapping
            From each of a few nodes to a compartment.

        Returns
        -------
        ndarray
            One probability for each time. It is exact if the solution is.

        Raises
        ------
        InputError
            For an unknown node or compartment, or after a closure other than ``exact``, ``auto``,
            ``split`` and ``pair`` that was not exact.
        TooLargeError
            If the work does not fit the memory budget that the solution was given.

        Examples
        --------
        >>> from netblocks import SIR, solve
        >>> path = solve([(1, 2), (2, 3)], SIR(1, 1), times=[0, 50], infected=[2])
        >>> path.joint({1: "R", 3: "R"}).round(6)  # not 1/4, since they share a long period
        array([0.      , 0.333333])
        """
        if not isinstance(states, Mapping) or not states:
            raise InputError(f"states is {states!r}; map nodes to compartments, as {{1: 'S'}}")
        for compartment in states.values():
            self[compartment]  # raises for an unknown one
        nodes = self._network.positions(list(states), "joint").tolist()
        asked = zip(nodes, map(self.compartments.index, states.values()), strict=True)
        return self._joint(dict(sorted(asked)))

    def _joint(self, asked: dict[int, int]) -> Floats:
        """From the nodes' positions, in order, to the numbers of their compartments."""
        key = tuple(asked)
        assert self._joint_table is not None
        if key not in self._tables:
            self._tables[key] = self._joint_table(np.array(key))
        return np.moveaxis(self._tables[key], 0, -1)[tuple(asked.values())].copy()
