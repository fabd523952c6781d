"""The outcome of a verification."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from netblocks.network import Node
from netblocks.runtime.report import Report, Reportable, counted, excerpt
from netblocks.studies.significance import Trial


class Check(NamedTuple):
    """The nodes that one method covered, and the worst error that it found."""

    method: str
    nodes: list[Node]
    max_error: float
    worst_node: Node
    worst_time: float
    ok: bool


class Verification(Reportable):
    """What `verify` found, and which method covered which nodes. It is true if it is ``ok``.

    Attributes
    ----------
    ok : bool
        Every node was covered and passed.
    covered : dict
        The nodes of each method.
    unchecked : list
        The nodes that no method covered.
    method : str
        The methods that were used, joined by ``+``.
    max_error, worst_node, worst_time
        The largest absolute error in any probability, among the methods that failed if any did;
        nan and None if nothing was checked. Against a simulation it includes the sampling error.
    checks : tuple
        Those three, ``nodes`` and ``ok`` for each ``method``.
    trial : named tuple or None
        The simulation's ``runs``, ``seed``, ``significance``, ``comparisons``, corrected
        ``p_value``, the ``suspect`` comparison that gave it, and its ``resolution``.

    Examples
    --------
    >>> from netblocks import SIR, verify
    >>> found = verify([(1, 2), (2, 3), (3, 1)], SIR(1, 1), times=[2], rho=0.1, closure="pair")
    >>> found.ok, found.covered
    (False, {'master': [1, 2, 3]})
    """

    def __init__(
        self,
        checks: Sequence[Check],
        unchecked: list[Node],
        tolerance: float,
        trial: Trial | None,
        notes: Sequence[str],
    ) -> None:
        self.checks, self.unchecked, self.tolerance = tuple(checks), unchecked, tolerance
        self.trial, self._notes = trial, notes
        self.ok = not unchecked and all(check.ok for check in checks)
        self.covered = {check.method: check.nodes for check in checks if check.nodes}
        self.method = "+".join(check.method for check in checks) or "none"
        worst = max(checks, key=lambda check: (not check.ok, check.max_error), default=None)
        self.max_error = worst.max_error if worst else np.nan if unchecked else 0.0
        self.worst_node = worst.worst_node if worst else None
        self.worst_time = worst.worst_time if worst else None

    def __bool__(self) -> bool:
        return self.ok

    def _report(self) -> Report:
        notes = [f"{method}: {excerpt(nodes)}" for method, nodes in self.covered.items()]
        if self.unchecked:
            notes.append(f"unchecked: {excerpt(self.unchecked)}")
        notes += _trial_notes(self.trial) if self.trial else []
        header = ["method", "nodes", "worst error", "at node", "at time", "result"]
        return Report(self._title(), header, list(map(_cells, self.checks)), [*notes, *self._notes])

    def _title(self) -> str:
        for check in self.checks:
            if not check.ok and check.method != "simulation":
                return f"Failed: an error of {check.max_error:.1e} exceeds {self.tolerance:g}"
        if self.trial and not self.trial.ok:
            return f"Failed: simulation contradicts {self.trial.suspect}"
        if self.unchecked:
            return f"Not verified: nothing could check {counted(len(self.unchecked), 'node')}"
        if self.trial:
            sampled = counted(len(self.covered["simulation"]), "node")
            return f"Passed: {sampled} only by simulation, to about {self.trial.resolution:.1g}"
        return f"Verified: every node agrees within {self.tolerance:g}"


def _cells(check: Check) -> list[str]:
    worst = [f"{check.max_error:.1e}", str(check.worst_node), f"{check.worst_time:g}"]
    return [check.method, f"{len(check.nodes):,}", *worst, "passed" if check.ok else "FAILED"]


def _trial_notes(trial: Trial) -> list[str]:
    return [
        f"{trial.runs:,} runs (seed {trial.seed}): p = {trial.p_value:.2g}, corrected for "
        f"{trial.comparisons:,} comparisons; below {trial.significance:g} fails.",
        f"An error under about {trial.resolution:.1g} at one node could go unseen.",
    ]
