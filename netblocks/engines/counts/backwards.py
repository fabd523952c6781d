"""The counted blocks, transposed. A quantity's *worth* is a result's derivative by it."""

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from netblocks.engines.collocation import FROM_FIRST, Panel, roughness_of_worths
from netblocks.engines.counts.axes import (
    Axis,
    Map,
    Matrix,
    arcs_between,
    axes_of,
    outer,
    starts_with_one,
)
from netblocks.engines.gradient import Gradient
from netblocks.engines.triangular import Terms, Triangular
from netblocks.epidemic.course import Course
from netblocks.runtime.arrays import Floats, pointers
from netblocks.runtime.lanes import WIDTH, table_of

if TYPE_CHECKING:
    from netblocks.engines.counts.run import Chains

_SETTLED = 1e-12


class _Block(NamedTuple):
    """On the panel in hand, with a dimension for each axis and one for the points."""

    axes: list[Axis]
    rates: Floats
    values: Floats
    gains: Floats
    unexposed: Floats  # per port

    def applied(self, k: int, own: Map) -> Floats:
        found = _along(own.plain, k, self.values)
        if own.spared is None:
            return found
        return found + self.unexposed[k] * _along(own.spared, k, self.values)

    def forces(self) -> list[Floats]:
        """The worth of the force of infection on each axis."""
        return [_along(a.infection.T, k, self.gains) for k, a in enumerate(self.axes)]


class ChainsBackwards:
    def __init__(self, run: "Chains") -> None:
        self._run, self._course, self.is_settled = run, run.outbreak.course, True
        self._at_end, self._gains = np.zeros(run.first[-1]), table_of(run.first[-1])
        self._transposed: tuple[Triangular, Triangular] | None = None  # of, and what it is
        self._shedding = [_shedding(self._course, axes) for axes in run.blocks]

    def reverse(self, panel: Panel, exposure: Floats, escapes: Floats) -> Floats:
        run, worths = self._run, table_of(len(self._gains))
        by_axis = np.add.reduceat(escapes / run.whole, pointers(run.sizes)[:-1])
        own = np.split(by_axis, pointers(list(map(len, run.blocks)))[1:-1])
        worths[:] = np.vstack([spared.T @ x for spared, x in zip(run.spared, own, strict=True)])
        assert run.signals is not None
        np.nan_to_num(self._gains, copy=False)
        change = self._equations().solve_backwards(run.signals, self._at_end, worths, self._gains)
        self.is_settled = not self._course.has_loop or change <= _SETTLED * abs(self._gains).max()
        found = -escapes * run.escapes / run.whole
        ports = [worth for block in self._blocks() for worth in _of_ports(block, panel)]
        found[run.is_port] = np.reshape(ports, (-1, WIDTH))
        return found

    def roughness(self) -> float:
        scale = abs(self._gains).sum(axis=1).max() or 1.0
        return float(roughness_of_worths(self._gains).max() / scale)

    def accept(self, panel: Panel, gradient: Gradient) -> None:
        network, course = self._run.outbreak.network, self._course
        moves = np.flatnonzero(course.source <= course.marks)
        for block, shedding in zip(self._blocks(), self._shedding, strict=True):
            forces = block.forces()
            for k, axis in enumerate(block.axes):
                for state, maps in shedding.items():
                    pace = panel.pace[course.infectivity_clock[state]]
                    present = pace * block.applied(k, maps[k])
                    sent = block.rates[k] * [np.vdot(force, present) for force in forces]
                    gradient.infectivity[state] += sent.sum()
                    for other, worth in zip(block.axes, sent, strict=True):
                        arcs = arcs_between(network, axis.nodes, other.nodes)
                        gradient.arcs[arcs] += worth / max(len(arcs), 1)
                for move, (clock, own) in zip(moves, axis.moves, strict=True):
                    flow = panel.pace[clock] * block.applied(k, own)
                    gradient.moves[move] += np.vdot(block.gains, flow)
        self._at_end = self._gains @ FROM_FIRST[0]

    def add_to_start(self, start: Floats) -> None:
        worths = np.split(self._at_end, self._run.first[1:-1])
        for axes, worth in zip(self._run.blocks, worths, strict=True):
            for axis in axes:
                given = [
                    worth @ outer(np.multiply, [row if a is axis else a.start for a in axes])
                    for row in starts_with_one(axis, self._course)
                ]
                start[: len(given) - 1, axis.nodes] += np.subtract(given[:-1], given[-1])[:, None]

    def _equations(self) -> Triangular:
        run = self._run
        if self._transposed is None or self._transposed[0] is not run.unknowns.equations:
            row, column, weight, signal = run.terms()
            transposed = Triangular(Terms(column, row, weight, signal), -run.levels)
            self._transposed = run.unknowns.equations, transposed
        return self._transposed[1]

    def _blocks(self) -> Iterator[_Block]:
        run = self._run
        gains = np.split(self._gains, run.first[1:-1])
        ports = np.split(run.unexposed, run.first_port[1:-1])
        for axes, rates, *tables, own in zip(
            run.blocks, run.rates, run.tables(), gains, ports, strict=True
        ):
            values, worths = (x.reshape(*(len(a.start) for a in axes), WIDTH) for x in tables)
            yield _Block(axes, rates, values, worths, own)


def _of_ports(block: _Block, panel: Panel) -> Iterator[Floats]:
    """The worth of each port's chance of being spared."""
    forces = block.forces() if len(block.unexposed) else []
    for k, axis in enumerate(block.axes[: len(block.unexposed)]):
        force = sum(rate * worth for rate, worth in zip(block.rates[k], forces, strict=True))
        found = np.zeros(block.values.shape)
        for worth, maps in (force, axis.infectious), (block.gains, axis.moves):
            for clock, own in maps:
                found += panel.pace[clock] * worth * _along(own.spared, k, block.values)
        yield found.reshape(-1, WIDTH).sum(axis=0)


def _shedding(course: Course, axes: list[Axis]) -> dict[int, list[Map]]:
    """For each infectious state, each axis's `Axis.infectious` from that state alone."""
    classes = [axis.nodes for axis in axes if axis.counts is not None]
    ports = np.array([axis.nodes[0] for axis in axes if axis.counts is None], np.int64)
    levels = np.diag(course.infectivity)
    return {
        state: [dict(axis.infectious)[clock] for axis in axes_of(alone, classes, ports)]
        for state, clock in enumerate(course.infectivity_clock.tolist())
        if course.infectivity[state]
        for alone in [replace(course, infectivity=levels[state])]
    }


def _along(matrix: Matrix, k: int, values: Floats) -> Floats:
    first = np.moveaxis(values, k, 0)
    return np.moveaxis((matrix @ first.reshape(len(first), -1)).reshape(first.shape), 0, k)
