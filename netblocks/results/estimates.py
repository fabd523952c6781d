"""The answer of a simulation: frequencies, with their standard errors."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from netblocks.network import Network
from netblocks.results.joint import JointSolution, JointTable
from netblocks.runtime.arrays import Floats, Ints
from netblocks.runtime.report import Report, counted


class Estimates(JointSolution):
    """A `Solution` whose probabilities are frequencies among ``runs`` simulated epidemics.

    ``seed`` repeats them, also where `simulate` was given none. ``exact`` is false.
    """

    def __init__(
        self,
        times: Floats,
        network: Network,
        counts: Mapping[str, Ints],
        squares: Mapping[str, Sequence[int]],
        joint_table: JointTable,
        *,
        runs: int,
        seed: int,
    ) -> None:
        """``counts``, shaped (times, nodes), says in how many runs a node was in a compartment.

        ``squares`` sums over the runs the square of the compartment's size, at each time.
        """
        frequencies = {name: count / runs for name, count in counts.items()}
        super().__init__(
            times, network, frequencies, joint_table, exact=False, unknowns=0, method="simulation"
        )
        self.runs, self.seed = runs, seed
        self._variances = {name: _variances(counts[name], squares[name], runs) for name in counts}

    def stderr(self, compartment: str) -> Floats:
        """The standard error of each probability, shaped (times, nodes); nan after one run."""
        frequency = self[compartment]
        return self._error_of_mean(frequency * (1 - frequency))

    def total_stderr(self, compartment: str) -> Floats:
        """The standard error of `total` at each time, which allows for correlated nodes."""
        self._table(compartment)  # raises for an unknown one
        return self._error_of_mean(self._variances[compartment])

    def _error_of_mean(self, variance: Floats) -> Floats:
        return np.sqrt(variance / (self.runs - 1 or np.nan))

    def _report(self) -> Report:
        title = (
            f"Estimates for {counted(len(self.nodes), 'node')} from {counted(self.runs, 'run')} "
            f"(seed {self.seed}); mean numbers:"
        )
        report = super()._report()
        errors = [f"{name} {self.total_stderr(name).max():.2g}" for name in self.compartments]
        notes = [f"Largest standard errors: {', '.join(errors)}"] * (self.runs > 1)
        return replace(report, title=title, notes=[*report.notes, *notes])


def _variances(counts: Ints, squares: Sequence[int], runs: int) -> Floats:
    """Python's whole numbers neither overflow nor cancel."""
    sums = zip(counts.sum(axis=1).tolist(), map(int, squares), strict=True)
    return np.array([(runs * square - total**2) / runs**2 for total, square in sums])
