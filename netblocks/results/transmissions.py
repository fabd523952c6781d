"""Who has infected whom, as a probability for each arc."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from netblocks.errors import InputError
from netblocks.network import Network, Node
from netblocks.runtime.arrays import Floats, Ints
from netblocks.runtime.checks import shown
from netblocks.runtime.extras import require
from netblocks.runtime.report import Report, Reportable, counted, excerpt

_ROWS_SHOWN = 10


class Errors(NamedTuple):
    """Of transmissions that were sampled."""

    runs: int
    seed: int
    arcs: Floats  # standard errors, shaped (times, arcs)
    secondary_cases: Floats  # standard errors, shaped (times, nodes)


class Transmissions(Reportable):
    """The chance that each arc has carried the infection, from `Solution.transmissions`.

    ``transmissions[u, v]`` is the probability that u has infected v, at each of the ``times``; 0
    if there is no such arc. A node has one infector at most, so the arcs into it add up to its
    chance of having been infected by a neighbour. An undirected edge is two arcs.

    Attributes
    ----------
    times : ndarray
    nodes : tuple
    arcs : list of (node, node)
        Each infector and the node that it may infect.
    probabilities : ndarray
        Shaped (times, arcs).
    exact : bool
        False if anything was sampled or approximated.
    runs : int
        How many epidemics were sampled; 0 if none were.

    Examples
    --------
    >>> from netblocks import SIR, solve_master
    >>> triangle = [(1, 2), (2, 3), (3, 1)]
    >>> traced = solve_master(triangle, SIR(1, 1), times=[50], infected=[1]).transmissions()
    >>> traced[1, 2].round(6), traced[3, 2].round(6), traced[2, 1]
    (array([0.458333]), array([0.125]), array([0.]))
    >>> traced.likeliest_infectors()
    {1: None, 2: 1, 3: 1}
    """

    __iter__ = None  # or Python would try transmissions[0]

    def __init__(
        self,
        times: Floats,
        network: Network,
        probabilities: Floats,
        *,
        exact: bool,
        errors: Errors | None = None,
        notes: Sequence[str] = (),
    ) -> None:
        """The columns of ``probabilities`` are the network's arcs. ``notes`` end the report."""
        self.times, self.network, self.nodes = times, network, network.nodes
        self.probabilities, self.exact = probabilities, exact
        self.runs = 0 if errors is None else errors.runs
        self.errors, self._notes = errors, notes

    @cached_property
    def arcs(self) -> list[tuple[Node, Node]]:
        return self._labelled(np.arange(len(self.network.tails)))

    def __getitem__(self, arc: tuple[Node, Node]) -> Floats:
        if not isinstance(arc, tuple) or len(arc) != 2:
            raise InputError(f"{shown(arc)} is no arc; give two nodes, as in transmissions[u, v]")
        return self._column(self.probabilities, *arc)

    def stderr(self, u: Node, v: Node) -> Floats:
        """The standard error of ``transmissions[u, v]``.

        Parameters
        ----------
        u, v : node
            The infector, and the node infected.

        Returns
        -------
        ndarray
            One for each time; 0 if the arc was not sampled.

        Raises
        ------
        InputError
            If there is no such node.

        Examples
        --------
        >>> from netblocks import SIR, simulate
        >>> runs = simulate([(1, 2)], SIR(1, 1), times=[50], infected=[1], runs=10_000)
        >>> runs.transmissions().stderr(1, 2).round(4)
        array([0.005])
        """
        if self.errors is None:
            return 0 * self[u, v]
        return self._column(self.errors.arcs, u, v)

    def secondary_cases(self, time: float | None = None) -> dict[Node, float]:
        """The expected number of nodes that each node has infected.

        The mean includes the epidemics that never reach the node.

        Parameters
        ----------
        time : float, optional
            One of the ``times``; by default the last.

        Returns
        -------
        dict
            The number for each node.

        Raises
        ------
        InputError
            If that is none of the times.

        Examples
        --------
        >>> from netblocks import SIR, solve_master
        >>> path = solve_master([(1, 2), (2, 3)], SIR(1, 1), times=[50], infected=[1])
        >>> {v: round(cases, 6) for v, cases in path.transmissions().secondary_cases().items()}
        {1: 0.5, 2: 0.25, 3: 0.0}
        """
        return self._sums(self.network.tails, time)

    def secondary_stderr(self, time: float | None = None) -> dict[Node, float]:
        """The standard errors of `secondary_cases`, which allow for correlated arcs.

        Parameters
        ----------
        time : float, optional
            One of the ``times``; by default the last.

        Returns
        -------
        dict
            The error for each node; 0 if it was not sampled.

        Raises
        ------
        InputError
            If that is none of the times.

        Examples
        --------
        >>> from netblocks import SIR, simulate
        >>> runs = simulate([(1, 2)], SIR(1, 1), times=[50], infected=[1], runs=10_000)
        >>> round(runs.transmissions().secondary_stderr()[1], 4)
        0.005
        """
        row = row_of(self.times, time)
        if self.errors is None:
            return dict.fromkeys(self.nodes, 0.0)
        return dict(zip(self.nodes, self.errors.secondary_cases[row].tolist(), strict=True))

    def by_contact(self, time: float | None = None) -> dict[Node, float]:
        """Each node's chance of having been infected by a neighbour: the sum of the arcs into it.

        Parameters
        ----------
        time : float, optional
            One of the ``times``; by default the last.

        Returns
        -------
        dict
            The chance for each node. It leaves out being a seed, and infection from outside.

        Raises
        ------
        InputError
            If that is none of the times.

        Examples
        --------
        >>> from netblocks import SIR, solve_master
        >>> path = solve_master([(1, 2), (2, 3)], SIR(1, 1), times=[50], infected=[1])
        >>> {v: round(chance, 6) for v, chance in path.transmissions().by_contact().items()}
        {1: 0.0, 2: 0.5, 3: 0.25}
        """
        return self._sums(self.network.heads, time)

    def likeliest_infectors(self, time: float | None = None) -> dict[Node, Node | None]:
        """The neighbour that is most likely to have infected each node.

        Parameters
        ----------
        time : float, optional
            One of the ``times``; by default the last.

        Returns
        -------
        dict
            The infector of each node, or None if no arc into it has any chance. Of equally likely
            ones it is any.

        Raises
        ------
        InputError
            If that is none of the times.

        Examples
        --------
        >>> from netblocks import SIR, solve_master
        >>> path = solve_master([(1, 2), (2, 3)], SIR(1, 1), times=[50], infected=[1])
        >>> path.transmissions().likeliest_infectors()
        {1: None, 2: 1, 3: 2}
        """
        chances = self.probabilities[row_of(self.times, time)]
        rising = np.argsort(chances, kind="stable")
        likeliest = {v: u for u, v in self._labelled(rising[chances[rising] > 0])}  # the last stays
        return {node: likeliest.get(node) for node in self.nodes}

    def to_dataframe(self) -> Any:
        """A table with a row for each time and arc.

        Returns
        -------
        pandas.DataFrame
            The columns are ``time``, ``infector``, ``node`` and ``probability``, and ``stderr`` if
            anything was sampled.

        Raises
        ------
        NetblocksError
            If pandas is not installed.

        Examples
        --------
        >>> from netblocks import SIR, solve_master
        >>> edge = solve_master([(1, 2)], SIR(1, 1), times=[50], infected=[1])
        >>> edge.transmissions().to_dataframe()
           time  infector  node  probability
        0  50.0         1     2          0.5
        1  50.0         2     1          0.0
        """
        pd = require("pandas", "tables")
        labels, times = pd.Index(self.nodes, tupleize_cols=False).to_numpy(), len(self.times)
        return pd.DataFrame(
            {
                "time": np.repeat(self.times, len(self.network.tails)),
                "infector": np.tile(labels[self.network.tails], times),
                "node": np.tile(labels[self.network.heads], times),
                **{name: table.ravel() for name, table in self.columns().items()},
            }
        )

    def to_networkx(self, time: float | None = None) -> Any:
        """The network with its arcs weighted by their chances.

        Parameters
        ----------
        time : float, optional
            One of the ``times``; by default the last.

        Returns
        -------
        networkx.DiGraph
            Each arc has a ``probability``, and a ``stderr`` if anything was sampled. Each node has
            its ``secondary_cases``.

        Raises
        ------
        InputError
            If that is none of the times.

        Examples
        --------
        >>> from netblocks import SIR, solve_master
        >>> edge = solve_master([(1, 2)], SIR(1, 1), times=[50], infected=[1])
        >>> round(edge.transmissions().to_networkx()[1][2]["probability"], 6)
        0.5
        """
        import networkx as nx

        graph, row = nx.DiGraph(), row_of(self.times, time)
        for node, cases in self.secondary_cases(time).items():
            graph.add_node(node, secondary_cases=cases)
        for name, table in self.columns().items():
            values = zip(self.arcs, table[row].tolist(), strict=True)
            graph.add_weighted_edges_from(((u, v, value) for (u, v), value in values), name)
        return graph

    # What follows serves the rest of the package.

    def columns(self) -> dict[str, Floats]:
        """Everything that is shaped (times, arcs)."""
        found = {"probability": self.probabilities}
        return found if self.errors is None else found | {"stderr": self.errors.arcs}

    def _column(self, table: Floats, u: Node, v: Node) -> Floats:
        ends = (self.network.positions([node], "transmissions") for node in (u, v))
        (arc,) = self.network.arc_numbers(*ends)
        return table[:, arc] if arc >= 0 else np.zeros(len(self.times))

    def _sums(self, ends: Ints, time: float | None) -> dict[Node, float]:
        sums = np.bincount(ends, self.probabilities[row_of(self.times, time)], len(self.nodes))
        return dict(zip(self.nodes, sums.astype(float).tolist(), strict=True))

    def _labelled(self, arcs: Ints) -> list[tuple[Node, Node]]:
        tails, heads = self.network.tails[arcs], self.network.heads[arcs]
        return list(zip(self.network.labels(tails), self.network.labels(heads), strict=True))

    def _report(self) -> Report:
        chances, columns = self.probabilities[-1], self.columns()
        # Rounded, so that arcs which are equally likely keep their order.
        likeliest = np.argsort(-chances.round(7), kind="stable")[:_ROWS_SHOWN]
        rows = [
            [str(u), str(v), *(f"{table[-1, arc]:.6f}" for table in columns.values())]
            for arc, (u, v) in zip(likeliest, self._labelled(likeliest), strict=True)
        ]
        notes = [f"Expected infections along all arcs: {chances.sum():.6f}"]
        if len(rows) < len(chances):
            notes.insert(0, f"(the likeliest {len(rows)} of {len(chances):,} arcs shown)")
        if chances.any():
            node, cases = max(self.secondary_cases().items(), key=lambda item: round(item[1], 7))
            notes.append(f"Most secondary cases: {cases:.6f}, from node {node}")
        return Report(self._title(), ["infector", "node", *columns], rows, [*notes, *self._notes])

    def _title(self) -> str:
        source = "exact" if self.exact else "approximate"
        if self.errors is not None:
            source = f"from {counted(self.runs, 'run')} (seed {self.errors.seed})"
        return f"Who has infected whom by t = {self.times[-1]:g}, {source}:"


def row_of(times: Floats, time: float | None) -> int:
    """Where a time is among those of a solution; by default, the last."""
    if time is None:
        return len(times) - 1
    if isinstance(time, Real):
        row = int(abs(times - float(time)).argmin())
        if np.isclose(times[row], float(time), rtol=1e-9, atol=0):
            return row
    raise InputError(
        f"the solution has no time {shown(time)}; choose from {excerpt(times.tolist())}"
    )
