"""What each node, arc and rate does to the size of an epidemic."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from netblocks.network import Network, Node
from netblocks.runtime.arrays import Floats, Ints
from netblocks.runtime.extras import require
from netblocks.runtime.report import Report, Reportable, counted

_ROWS_SHOWN = 10


class Influence(Reportable):
    """How an epidemic would change with each node, arc and rate, from `influence`.

    Attributes
    ----------
    total : float
        The expected number of the nodes ``of`` that have been infected by the ``time``, seeds
        included.
    vaccinated : dict
        For each node, that total if the node were immune.
    seeded : dict
        For each node, that total if the node were a seed, beside any others.
    arcs : dict
        ``arcs[u, v]`` is the total's derivative by the logarithm of the rate from u to v: 1% less
        contact prevents a hundredth of it. An undirected edge is two arcs.
    rates : dict
        The same for each of the model's rates, changed at all nodes and times together.
    time : float or None
        None stands for the end of the epidemic.
    exact : bool
        False if a block was split. The numbers are then derivatives of that approximation.
    nodes : tuple

    Examples
    --------
    >>> from netblocks import SIR, influence
    >>> found = influence([(1, 2), (2, 3)], SIR(1, 1), infected=[1])
    >>> round(found.total, 6), round(found.vaccinated[2], 6), round(found.arcs[2, 3], 6)
    (1.75, 1.0, 0.125)
    """

    def __init__(
        self,
        network: Network,
        time: float | None,
        total: float,
        by_node: Mapping[str, Floats],
        by_arc: Floats,
        rates: dict[str, float],
        *,
        exact: bool,
        notes: Sequence[str] = (),
    ) -> None:
        """``by_node`` has the arrays ``vaccinated`` and ``seeded``. ``notes`` end the report."""
        self.network, self.nodes, self.time, self.total = network, network.nodes, time, total
        self.rates, self.exact = rates, exact
        self._by_node, self._by_arc, self._notes = by_node, by_arc, notes

    @cached_property
    def vaccinated(self) -> dict[Node, float]:
        """For each node, the total if it were immune."""
        return dict(zip(self.nodes, self._by_node["vaccinated"].tolist(), strict=True))

    @cached_property
    def seeded(self) -> dict[Node, float]:
        """For each node, the total if it were a seed."""
        return dict(zip(self.nodes, self._by_node["seeded"].tolist(), strict=True))

    @cached_property
    def arcs(self) -> dict[tuple[Node, Node], float]:
        """For each arc, the total's derivative by the logarithm of its rate."""
        ends = map(self.network.labels, (self.network.tails, self.network.heads))
        return dict(zip(zip(*ends, strict=True), self._by_arc.tolist(), strict=True))

    def to_dataframe(self) -> Any:
        """A table with a row for each node, the best to vaccinate first.

        Where nobody is infected without a further seed, the worst seed comes first.

        Returns
        -------
        pandas.DataFrame
            The columns are ``node``, ``vaccinated``, ``prevented`` (the total less that) and
            ``seeded``.

        Raises
        ------
        NetblocksError
            If pandas is not installed.

        Examples
        --------
        >>> from netblocks import SIR, influence
        >>> influence([(1, 2), (2, 3)], SIR(1, 1), rho=0.5).to_dataframe().round(3)
           node  vaccinated  prevented  seeded
        0     2        1.00      1.031     2.5
        1     1        1.25      0.781     2.5
        2     3        1.25      0.781     2.5
        """
        pd, order = require("pandas", "tables"), self.ranking()
        labels = pd.Index(self.nodes, tupleize_cols=False).to_numpy()
        columns = {"node": labels, **self.columns()}
        return pd.DataFrame({name: column[order] for name, column in columns.items()})

    # What follows serves the rest of the package.

    def columns(self) -> dict[str, Floats]:
        """Everything that has a value for each node, in the network's order."""
        vaccinated, seeded = self._by_node["vaccinated"], self._by_node["seeded"]
        return {"vaccinated": vaccinated, "prevented": self.total - vaccinated, "seeded": seeded}

    @property
    def leading(self) -> str:
        """The column that ranks the nodes."""
        return "prevented" if self.total else "seeded"

    def ranking(self) -> Ints:
        """Rounded, so that nodes which are alike keep their order."""
        values = self.columns()[self.leading]
        return np.argsort(-(values / (abs(values).max(initial=0) or 1)).round(7), kind="stable")

    def _report(self) -> Report:
        when = "in the end" if self.time is None else f"by t = {self.time:g}"
        kind = "Exact" if self.exact else "Approximate"
        title = f"{kind} influence of {counted(len(self.nodes), 'node')}"
        columns, best = self.columns(), self.ranking()[:_ROWS_SHOWN]
        if self.total:
            title += f" on the {self.total:.6f} infections expected {when}:"
        else:
            title += f"; the infections expected {when}, from each as the only seed:"
            columns = {"seeded": columns["seeded"]}
        rows = [[str(self.nodes[v]), *(_fixed(c[v]) for c in columns.values())] for v in best]
        notes = []
        if len(rows) < len(self.nodes):
            notes.append(f"(the first {len(rows)} of {len(self.nodes):,} nodes shown)")
        if self.total:
            rates = ", ".join(f"{name} {_fixed(value)}" for name, value in self.rates.items())
            notes.append(f"Derivatives by the logarithms of the rates: {rates}")
        return Report(title, ["node", *columns], rows, [*notes, *self._notes])


def _fixed(value: float) -> str:
    return f"{value:z.6f}"
