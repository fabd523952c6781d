"""The answer of `estimate`: exact for some components of the network, and sampled for the rest."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from netblocks.network import Node
from netblocks.results.frequencies import Frequencies
from netblocks.results.solution import Solution, Tracer
from netblocks.runtime.arrays import Bools, Floats
from netblocks.runtime.report import Report, counted


class Sample(NamedTuple):
    nodes: Bools  # those that were sampled
    frequencies: Frequencies  # of those alone
    reason: str  # why they were not solved


class EstimatedSolution(Solution):
    """A `Solution` that knows its own error, from `estimate`.

    Attributes
    ----------
    sampled : frozenset
        The nodes whose probabilities are frequencies among the runs. The others were solved
        exactly, and have a standard error of 0. If it is empty, ``exact`` is true.
    method : {"solved", "sampled", "solved and sampled"}
    runs : int
        How many epidemics were sampled; 0 if none were.
    seed : int
        Repeats them.

    Examples
    --------
    >>> from netblocks import SIR, estimate
    >>> found = estimate([(1, 2)], SIR(1, 1), times=[50], infected=[1])
    >>> found.method, found.runs, found.stderr("R")
    ('solved', 0, array([[0., 0.]]))
    """

    def __init__(
        self,
        times: Floats,
        nodes: Sequence[Node],
        probabilities: Mapping[str, Floats],
        sample: Sample | None,
        *,
        unknowns: int,
        seed: int,
        trace: Tracer,
    ) -> None:
        method = "solved"
        if sample is not None:
            method = "sampled" if sample.nodes.all() else "solved and sampled"
        exact = sample is None
        super().__init__(
            times, nodes, probabilities, exact=exact, unknowns=unknowns, method=method, trace=trace
        )
        self.runs = 0 if sample is None else sample.frequencies.runs
        self.seed, self._sample = seed, sample

    @cached_property
    def sampled(self) -> frozenset[Node]:
        """The nodes whose probabilities are not exact."""
        positions = [] if self._sample is None else np.flatnonzero(self._sample.nodes).tolist()
        return frozenset(self.nodes[position] for position in positions)

    def stderr(self, compartment: str) -> Floats:
        """The standard error of each probability.

        Parameters
        ----------
        compartment : str

        Returns
        -------
        ndarray
            Shaped (times, nodes); 0 where it was solved.

        Raises
        ------
        InputError
            If there is no such compartment.
        """
        errors = np.zeros(self._table(compartment).shape)
        if self._sample is not None:
            errors[:, self._sample.nodes] = self._sample.frequencies.stderr(compartment)
        return errors

    def total_stderr(self, compartment: str) -> Floats:
        """The standard error of `total`, which allows for correlated nodes.

        Parameters
        ----------
        compartment : str

        Returns
        -------
        ndarray
            One for each time.

        Raises
        ------
        InputError
            If there is no such compartment.
        """
        self._table(compartment)  # raises for an unknown one
        if self._sample is None:
            return np.zeros(len(self.times))
        return self._sample.frequencies.total_stderr(compartment)

    def _report(self) -> Report:
        report, nodes = super()._report(), counted(len(self.nodes), "node")
        if self._sample is None:
            title = f"Exact solution for {nodes} ({counted(self.unknowns, 'unknown')})"
            notes = ["Nothing was sampled, so there is no sampling error."]
        else:
            title = f"Estimate for {nodes} from {counted(self.runs, 'run')} (seed {self.seed})"
            notes = self._notes(self._sample)
        return replace(report, title=f"{title}; expected numbers:", notes=[*report.notes, *notes])

    def _notes(self, sample: Sample) -> list[str]:
        count, notes = int(sample.nodes.sum()), []
        if count < len(self.nodes):
            notes.append(f"Solved exactly: {counted(len(self.nodes) - count, 'node')}.")
        totals = [f"{name} {self.total_stderr(name).max():.2g}" for name in self.compartments]
        return [
            *notes,
            f"Sampled: {counted(count, 'node')}, since {sample.reason}.",
            f"Largest standard errors: {sample.frequencies.largest_stderr():.2g} at a node; "
            f"in the totals, {', '.join(totals)}.",
        ]
