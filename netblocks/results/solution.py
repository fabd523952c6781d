"""The answer: each node's probabilities at each time."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from netblocks.errors import InputError
from netblocks.network import Node
from netblocks.network.network import unknown_node
from netblocks.results import saving
from netblocks.results.transmissions import Transmissions
from netblocks.runtime.arrays import Floats
from netblocks.runtime.extras import require
from netblocks.runtime.report import Report, Reportable, counted, excerpt
from netblocks.runtime.writing import FilePath, checked_suffix

Tracer = Callable[[], Transmissions]
"""Works out who infected whom, when that is first asked. It pickles."""

_ROWS_SHOWN = 11


class Solution(Reportable):
    """Each node's probability of each compartment, at each time.

    ``solution["I"]`` holds the probabilities of being infectious, shaped (times, nodes), and
    ``solution["I", node]`` is the column of the node with that label. `solve`, `solve_master`,
    `simulate` and `estimate` each return a subclass.

    Attributes
    ----------
    times : ndarray
        The time of each row.
    nodes : sequence
        The label of each column.
    compartments : tuple of str
        Their names, such as ``("S", "I", "R")``.
    exact : bool
        Whether the equations were exact.
    method : str
        Which they were.
    unknowns : int
        How many were integrated.

    Examples
    --------
    >>> from netblocks import SIR, solve_master
    >>> solution = solve_master([("a", "b")], SIR(1, 1), times=[0, 50], infected=["a"])
    >>> solution["R", "b"].round(6), solution.total("R").round(6)
    (array([0. , 0.5]), array([0. , 1.5]))
    """

    __iter__ = None  # or Python would try solution[0]

    def __init__(
        self,
        times: Floats,
        nodes: Sequence[Node],
        probabilities: Mapping[str, Floats],
        *,
        exact: bool,
        unknowns: int,
        method: str,
        trace: Tracer | None = None,
    ) -> None:
        self.times = times
        self.nodes = nodes
        self.exact = exact
        self.unknowns = unknowns
        self.method = method
        self._probabilities = probabilities
        self._trace = trace

    @property
    def compartments(self) -> tuple[str, ...]:
        return tuple(self._probabilities)

    def __getitem__(self, key: str | tuple[str, Node]) -> Floats:
        if isinstance(key, tuple) and len(key) == 2:
            return self._table(key[0])[:, self._column(key[1])]
        return self._table(key)

    def total(self, compartment: str) -> Floats:
        """The expected number of nodes in a compartment.

        Parameters
        ----------
        compartment : str
            One of ``compartments``.

        Returns
        -------
        ndarray
            A value for each time.

        Raises
        ------
        InputError
            If there is no such compartment.
        """
        return self._table(compartment).sum(axis=1)

    def transmissions(self) -> Transmissions:
        """Who has infected whom: the chance that each arc has carried the infection, at each time.

        The first call solves the equations again, or replays the simulation from its seed.

        Returns
        -------
        Transmissions
            ``[u, v]`` is the probability that u has infected v. It also has `secondary_cases`,
            `likeliest_infectors`, `by_contact`, `stderr`, `to_dataframe` and `to_networkx`.

        Raises
        ------
        InputError
            If the model lets contacts change one node twice, or the solution does not know its
            network and model, as after loading.
        TooLargeError
            If the work does not fit the memory budget that the solution was given.

        Examples
        --------
        >>> from netblocks import SIR, solve_master
        >>> path = solve_master([(1, 2), (2, 3)], SIR(1, 1), times=[0, 50], infected=[1])
        >>> path.transmissions()[2, 3].round(6)
        array([0.  , 0.25])
        """
        return self._transmissions

    @cached_property
    def _transmissions(self) -> Transmissions:
        if self._trace is None:
            raise InputError(
                "this solution does not know who infected whom, which files do not keep; ask a "
                "fresh result of solve, estimate, solve_master or simulate"
            )
        return self._trace()

    def to_dataframe(self) -> Any:
        """The probabilities as a table.

        Returns
        -------
        pandas.DataFrame
            A row per time and node, with ``time``, ``node``, the compartments, and any standard
            errors.
        """
        pd = require("pandas", "tables")
        nodes = pd.Index(self.nodes, tupleize_cols=False).to_numpy()
        columns = {name: values.ravel() for name, values in saving.columns(self).items()}
        times = np.repeat(self.times, len(nodes))
        return pd.DataFrame({"time": times, "node": np.tile(nodes, len(self.times)), **columns})

    def save(self, path: FilePath) -> None:
        """Write a ``.csv``, ``.json`` or ``.npz`` file, whole or not at all.

        Parameters
        ----------
        path : str or path-like
            Its suffix chooses the format. The CSV has the columns of `to_dataframe`. The other two
            also hold the totals, the attributes, and a ``format_version``.

        Raises
        ------
        InputError
            If the suffix is another, or the file cannot be written.
        """
        saving.WRITERS[checked_suffix(path, saving.WRITERS)](self, path)

    @staticmethod
    def load(path: FilePath) -> Solution:
        """Open a file that `save` wrote.

        The probabilities and any standard errors come back to the last digit. The network and the
        model were not saved, so ``joint``, `transmissions` and single runs do not.

        Parameters
        ----------
        path : str or path-like
            JSON keeps the most. In npz and CSV the labels are text, unless all are integers. A CSV
            does not say how it was found, so ``exact`` is false and ``method`` is ``"unknown"``.

        Returns
        -------
        Solution

        Raises
        ------
        InputError
            If the file is missing, damaged, of another kind, or from a later version.
        TooLargeError
            If its arrays do not fit the memory.

        Examples
        --------
        >>> from tempfile import TemporaryDirectory
        >>> from netblocks import SIR, solve_master
        >>> solution = solve_master([("a", "b")], SIR(1, 1), times=[50], infected=["a"])
        >>> with TemporaryDirectory() as folder:
        ...     solution.save(f"{folder}/edge.json")
        ...     loaded = Solution.load(f"{folder}/edge.json")
        >>> loaded.exact, loaded["R", "b"].round(6)
        (True, array([0.5]))
        """
        from netblocks.results.loaded import load  # it derives from this class

        return load(path)

    def _table(self, compartment: object) -> Floats:
        if not isinstance(compartment, str) or compartment not in self._probabilities:
            raise InputError(
                f"there is no compartment {compartment!r}; choose from {excerpt(self.compartments)}"
            )
        return self._probabilities[compartment]

    def _column(self, node: Node) -> int:
        try:
            return self._columns[node]
        except (KeyError, TypeError):
            raise unknown_node(node, self.nodes, "solution") from None

    @cached_property
    def _columns(self) -> dict[Node, int]:
        return {node: column for column, node in enumerate(self.nodes)}

    def _report(self) -> Report:
        kind = "Exact" if self.exact else "Approximate"
        title = (
            f"{kind} solution for {counted(len(self.nodes), 'node')} "
            f"({self.method}, {counted(self.unknowns, 'unknown')}); expected numbers:"
        )
        shown = np.unique(np.linspace(0, len(self.times) - 1, _ROWS_SHOWN).round().astype(int))
        totals = [self.total(name) for name in self.compartments]
        rows = [[f"{self.times[k]:g}", *(f"{total[k]:.6f}" for total in totals)] for k in shown]
        hidden = len(shown) < len(self.times)
        notes = [f"({len(shown)} of {len(self.times):,} times shown)"] * hidden
        return Report(title, ["time", *self.compartments], rows, notes)


def by_compartment(states: Floats, compartments: Sequence[str]) -> dict[str, Floats]:
    """Add up the states, along the first axis, that share a compartment."""
    pooled: dict[str, Floats] = {}
    for name, values in zip(compartments, states, strict=True):
        pooled[name] = pooled[name] + values if name in pooled else values
    return pooled
