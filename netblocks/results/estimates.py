"""The answer of a simulation: frequencies with their standard errors, and the single runs."""

from __future__ import annotations

from dataclasses import replace
from typing import Protocol

import numpy as np

from netblocks.errors import InputError
from netblocks.network import Network
from netblocks.results.frequencies import Frequencies
from netblocks.results.joint import JointSolution
from netblocks.results.realisation import Realisation
from netblocks.results.transmissions import Transmissions
from netblocks.runtime.arrays import Floats, Ints
from netblocks.runtime.checks import checked_count
from netblocks.runtime.report import Report, counted


class Replay(Protocol):
    """Repeats a simulation from its seed, to learn what was not kept."""

    @property
    def seed(self) -> int: ...
    def joint_table(self, nodes: Ints) -> Floats: ...
    def realisation(self, run: int) -> Realisation: ...
    def transmissions(self) -> Transmissions: ...
    def totals(self, runs: int) -> Ints:
        """Of the first runs, shaped (runs, times, compartments)."""


class SimulatedSolution(JointSolution):
    """A `Solution` whose probabilities are frequencies among ``runs`` simulated epidemics.

    `simulate` returns it. ``exact`` is false.

    Attributes
    ----------
    runs : int
        How many epidemics there were.
    seed : int
        Repeats them, also where `simulate` was given none.
    """

    def __init__(
        self, times: Floats, network: Network, frequencies: Frequencies, sizes: Ints, replay: Replay
    ) -> None:
        """``sizes[n]`` is the number of runs in which n nodes were infected."""
        means, table = frequencies.means, replay.joint_table
        super().__init__(
            times,
            network,
            means,
            table,
            exact=False,
            unknowns=0,
            method="simulation",
            trace=replay.transmissions,
        )
        self.runs, self.seed = frequencies.runs, replay.seed
        self._frequencies, self._sizes, self._replay = frequencies, sizes, replay

    def stderr(self, compartment: str) -> Floats:
        """The standard error of each probability.

        Parameters
        ----------
        compartment : str

        Returns
        -------
        ndarray
            Shaped (times, nodes); nan after one run.

        Raises
        ------
        InputError
            If there is no such compartment.
        """
        self._table(compartment)  # raises for an unknown one
        return self._frequencies.stderr(compartment)

    def total_stderr(self, compartment: str) -> Floats:
        """The standard error of `total`, which allows for correlated nodes.

        Parameters
        ----------
        compartment : str

        Returns
        -------
        ndarray
            A value for each time.

        Raises
        ------
        InputError
            If there is no such compartment.
        """
        self._table(compartment)
        return self._frequencies.total_stderr(compartment)

    def sizes(self) -> Floats:
        """The distribution of the outbreak's size.

        Returns
        -------
        ndarray
            Entry n, from 0 to the number of nodes, is the share of the runs in which n nodes had
            been infected by the last time. Seeds count, and nodes that start recovered do not.

        Examples
        --------
        >>> from netblocks import SIR, simulate
        >>> triangle = [(1, 2), (2, 3), (3, 1)]
        >>> runs = simulate(triangle, SIR(1, 1), times=[50], infected=[1], runs=200_000, seed=1)
        >>> runs.sizes().round(2)
        array([0.  , 0.33, 0.17, 0.5 ])
        """
        return self._sizes / self.runs

    def outbreak(self, k: int) -> Realisation:
        """Replay one of the runs.

        Parameters
        ----------
        k : int
            The number of the run, from 0 to ``runs`` − 1.

        Returns
        -------
        Realisation
            ``infected`` and ``infector`` say by node when and by whom, and ``changes`` lists every
            change of compartment. It has `to_dataframe` and `to_networkx`.

        Raises
        ------
        InputError
            If there is no such run.

        Examples
        --------
        >>> from netblocks import SI, simulate
        >>> runs = simulate([(1, 2), (2, 3)], SI(1), times=[99], infected=[1], runs=10, seed=1)
        >>> runs.outbreak(0).infector
        {1: None, 2: 1, 3: 2}
        """
        if checked_count(k, "the number of the run", least=0) >= self.runs:
            raise InputError(f"there is no run {k}; give a number from 0 to {self.runs - 1}")
        return self._replay.realisation(int(k))

    def trajectories(self, compartment: str, runs: int | None = None) -> Ints:
        """Replay the runs, and count a compartment in each.

        Parameters
        ----------
        compartment : str
        runs : int, optional
            Replay only so many, from run 0 on.

        Returns
        -------
        ndarray
            The number of nodes in the compartment, shaped (runs, times).

        Raises
        ------
        InputError
            If there is no such compartment, or there were fewer runs.
        TooLargeError
            If the table would not fit the simulation's memory budget.

        Examples
        --------
        >>> from netblocks import SI, simulate
        >>> simulate([(1, 2)], SI(1), times=[0, 99], infected=[1], runs=2).trajectories("I")
        array([[1, 2],
               [1, 2]])
        """
        self._table(compartment)
        runs = self.runs if runs is None else checked_count(runs, "runs")
        if runs > self.runs:
            raise InputError(f"runs is {runs}; give at most the {self.runs} that were simulated")
        totals = self._replay.totals(runs)
        return np.ascontiguousarray(totals[..., self.compartments.index(compartment)])

    def _report(self) -> Report:
        title = (
            f"Estimates for {counted(len(self.nodes), 'node')} from {counted(self.runs, 'run')} "
            f"(seed {self.seed}); mean numbers:"
        )
        report = super()._report()
        notes = list(report.notes)
        if self.runs > 1:
            errors = [f"{name} {self.total_stderr(name).max():.2g}" for name in self.compartments]
            notes.append(f"Largest standard errors: {', '.join(errors)}")
        return replace(report, title=title, notes=notes)


def binned(sizes: Floats, most: int) -> tuple[Ints, int, Floats]:
    """The sizes that occur, in at most so many bins: where each begins, its width and its share."""
    smallest, largest = np.flatnonzero(sizes)[[0, -1]].tolist()
    width = (largest - smallest) // most + 1
    firsts = np.arange(smallest, largest + 1, width)
    return firsts, width, np.add.reduceat(sizes, firsts)
