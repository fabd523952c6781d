"""One simulated epidemic."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from netblocks.network import Node
from netblocks.runtime.arrays import Floats
from netblocks.runtime.extras import require
from netblocks.runtime.report import Report, Reportable, counted

_ROWS_SHOWN = 20


class Change(NamedTuple):
    """At ``time`` a ``node`` enters a ``compartment``, by itself or through an ``infector``."""

    time: float
    node: Node
    compartment: str
    infector: Node | None


class Realisation(Reportable):
    """One run of a simulation, up to the last of its ``times``.

    Attributes
    ----------
    infected : dict
        When each node that was infected was first so, in order of time. A seed has 0.
    infector : dict
        Who infected each of them then; None for a seed, or for an infection without a contact.
    changes : list
        Every change of compartment as ``(time, node, compartment, infector)``, in order of time.
        Nodes that do not start in the first compartment change at time 0.
    """

    def __init__(
        self,
        run: int,
        times: Floats,
        nodes: Sequence[Node],
        compartments: Sequence[str],
        changes: list[Change],
        infections: list[Change],
    ) -> None:
        self.run, self.times, self.nodes, self.compartments = run, times, nodes, tuple(compartments)
        self.changes = changes
        self.infected = {change.node: change.time for change in infections}
        self.infector = {change.node: change.infector for change in infections}

    def to_dataframe(self) -> Any:
        """The ``changes`` as a pandas table: ``time``, ``node``, ``compartment``, ``infector``."""
        pd = require("pandas", "tables")
        table = pd.DataFrame(self.changes, columns=Change._fields, dtype=object)  # 1 is not 1.0
        return table.astype({"time": float})

    def to_networkx(self) -> Any:
        """The transmission tree, or a forest if there are several seeds.

        Returns
        -------
        networkx.DiGraph
            An arc leads from each infector to those that it infected. A node has the attributes
            ``time``, of its infection, and ``changes``, a list of (time, compartment).
        """
        import networkx as nx

        tree = nx.DiGraph()
        tree.add_nodes_from((v, {"time": time, "changes": []}) for v, time in self.infected.items())
        tree.add_edges_from((u, v) for v, u in self.infector.items() if u in self.infected)
        for time, node, compartment, _ in self.changes:
            if node in tree:
                tree.nodes[node]["changes"].append((time, compartment))
        return tree

    def _report(self) -> Report:
        title = (
            f"Run {self.run}: {len(self.infected):,} of {counted(len(self.nodes), 'node')} "
            f"infected by t = {self.times[-1]:g}"
        )
        rows = [
            [f"{time:.6g}", str(node), compartment, "" if infector is None else str(infector)]
            for time, node, compartment, infector in self.changes[:_ROWS_SHOWN]
        ]
        notes = []
        if len(rows) < len(self.changes):
            notes.append(f"({len(rows)} of {len(self.changes):,} changes shown)")
        return Report(title, Change._fields, rows, notes)
