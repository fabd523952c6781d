"""Sparse linear equations whose coefficients are signals, solved row by row over a panel."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from netblocks.engines.collocation import DERIVATIVE, collocate, collocate_backwards
from netblocks.runtime.arrays import Floats, Ints, grouped, inverse, narrowed
from netblocks.runtime.kernels import hot_kernel, hot_step
from netblocks.runtime.lanes import Lanes, largest, load, spread, store, table_of
from netblocks.runtime.threads import run_wave, thread_count, waves_of

STEPS_PER_ROW, STEPS_PER_TERM = 60, 5


class Terms(NamedTuple):
    """The derivative of unknown ``row`` has a term: ``weight`` × a signal × unknown ``column``."""

    row: Ints
    column: Ints
    weight: Floats
    signal: Ints


class _Rows(NamedTuple):
    order: Ints
    first_term: Ints
    column: Ints
    weight: Floats
    signal: Ints


class Triangular:
    """The terms, sorted. One pass solves them if each row needs only rows of lower ``level``.

    A row of a higher level is read as the last pass left it. None may read another of its own.
    """

    def __init__(self, terms: Terms, level: Ints) -> None:
        order = np.argsort(level, kind="stable")
        first, by_row = grouped(inverse(order)[terms.row], len(level))
        column, signal = narrowed(terms.column[by_row]), narrowed(terms.signal[by_row])
        self.rows = _Rows(narrowed(order), first, column, terms.weight[by_row], signal)
        steps = STEPS_PER_ROW + STEPS_PER_TERM * np.diff(first)
        self.waves, self.threads = waves_of(steps, level[order]), thread_count(steps.sum())

    def run(self, kernel: Callable[..., float], *arrays: Floats) -> float:
        """Make one pass, and return the largest change."""

        def work(thread: int, span: tuple[int, int]) -> float:
            return kernel(*span, self.rows, *arrays)

        return max(max(run_wave(work, wave, self.threads)) for wave in self.waves)

    def solve_backwards(
        self, signals: Floats, at_end: Floats, worths: Floats, gains: Floats
    ) -> float:
        """For terms that were transposed: a result's derivatives by the rows' gains."""
        return self.run(_solve_backwards.compiled, signals, at_end, worths, gains)


class Unknowns:
    """Their ``values`` on the panel in hand. Before its first pass, these are its start."""

    def __init__(self, equations: Triangular, start: Floats) -> None:
        self.equations, self.start = equations, start
        self.values = table_of(len(start))
        self._panel: tuple[float, float] | None = None

    def begin(self, start: float, length: float) -> None:
        if self._panel != (start, length):
            self._panel, self.values[:] = (start, length), self.start[:, None]

    def solve(self, signals: Floats) -> float:
        """Make one pass, and return the largest change."""
        return self.equations.run(_solve.compiled, signals, self.start, self.values)

    def accept(self) -> None:
        self.start, self._panel = self.values[:, -1].copy(), None


class Outside:
    """For equations that need the *inflow*: how fast the outside infects each linked node."""

    def __init__(self, susceptible: Floats) -> None:
        self._susceptible = susceptible[:, None]
        self._first = self._last = np.zeros_like(self._susceptible)

    def signals(self, exposure: Floats) -> tuple[Floats, Floats]:
        """The chance that a node began susceptible and the outside has spared it, and its fall."""
        self._last = exposure[:, -1:]
        inflow = (exposure - self._first) @ DERIVATIVE
        return self._susceptible * (1 - exposure), self._susceptible * inflow

    def accept(self) -> None:
        self._first = self._last


@hot_kernel
def _solve(
    first: int, last: int, rows: _Rows, signals: Floats, start: Floats, values: Floats
) -> float:
    change = 0.0
    for k in range(first, last):
        row, (loss, gain) = load(rows.order, k), _sums(rows, k, signals, values)
        solved = collocate(load(start, row), loss, gain)
        change = max(change, largest(solved - load(values, row)))
        store(values, row, solved)
    return change


@hot_kernel
def _solve_backwards(
    first: int,
    last: int,
    rows: _Rows,
    signals: Floats,
    at_end: Floats,
    worths: Floats,
    gains: Floats,
) -> float:
    change = 0.0
    for k in range(first, last):
        row, (loss, passed_on) = load(rows.order, k), _sums(rows, k, signals, gains)
        solved = collocate_backwards(load(at_end, row), loss, load(worths, row) + passed_on)
        change = max(change, largest(solved - load(gains, row)))
        store(gains, row, solved)
    return change


@hot_step
def _sums(rows: _Rows, k: int, signals: Floats, values: Floats) -> tuple[Lanes, Lanes]:
    """The loss and the gain of the k-th row in order."""
    row, gain, loss = load(rows.order, k), spread(0.0), spread(0.0)
    for term in range(load(rows.first_term, k), load(rows.first_term, k + 1)):
        rate = load(rows.weight, term) * load(signals, load(rows.signal, term))
        if load(rows.column, term) == row:
            loss -= rate
        else:
            gain += rate * load(values, load(rows.column, term))
    return loss, gain
