"""How often each node was in each compartment, over many runs."""

from collections.abc import Sequence
from typing import Any, Protocol

import numpy as np

from netblocks.runtime.arrays import Floats, Ints


class Counts(Protocol):
    """Of some runs, which all begin with every node in the first compartment."""

    @property
    def changes(self) -> Any:
        """Arrivals less departures since the time before, shaped (nodes, times, compartments)."""

    @property
    def squares(self) -> Ints:
        """The sum of the squares of a compartment's size, shaped (times, compartments)."""


def longest_chunk(nodes: int) -> int:
    """The most runs whose `Counts` cannot overflow."""
    return min(2**28, 2**62 // max(nodes, 1) ** 2)


class Counter:
    """Adds up `Counts`. Sums of whole numbers do not depend on their order."""

    def __init__(self, nodes: int, times: int, compartments: Sequence[str]) -> None:
        self._compartments = compartments
        self._changes = np.zeros((nodes, times, len(compartments)), np.int64)
        self._squares = np.zeros(self._changes.shape[1:], object)

    def add(self, counts: Counts) -> None:
        self._changes += counts.changes
        self._squares += counts.squares.astype(object)

    def frequencies(self, runs: int) -> "Frequencies":
        """Uses the counter up."""
        self._changes[:, 0, 0] += runs
        counts = self._changes.cumsum(axis=1, out=self._changes).T
        return Frequencies(self._compartments, counts, self._squares.T, runs)


class Frequencies:
    """``means`` has a table for each compartment, shaped (times, nodes)."""

    def __init__(self, compartments: Sequence[str], counts: Ints, squares: Any, runs: int) -> None:
        self.runs = runs
        self.means = {name: count / runs for name, count in zip(compartments, counts, strict=True)}
        variances = (_variances(*each, runs) for each in zip(counts, squares, strict=True))
        self._variances = dict(zip(compartments, variances, strict=True))

    def stderr(self, compartment: str) -> Floats:
        mean = self.means[compartment]
        return self._error_of_mean(mean * (1 - mean))

    def total_stderr(self, compartment: str) -> Floats:
        return self._error_of_mean(self._variances[compartment])

    def largest_stderr(self) -> float:
        return max(float(self.stderr(name).max(initial=0)) for name in self.means)

    def _error_of_mean(self, variance: Floats) -> Floats:
        return np.sqrt(variance / (self.runs - 1 or np.nan))


def _variances(counts: Ints, squares: Sequence[int], runs: int) -> Floats:
    """Python's whole numbers neither overflow nor cancel."""
    sums = zip(counts.sum(axis=1).tolist(), map(int, squares), strict=True)
    return np.array([(runs * square - total**2) / runs**2 for total, square in sums])
