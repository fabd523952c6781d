"""The counted blocks during one solve."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from netblocks.engines.collocation import Panel
from netblocks.engines.counts.axes import (
    Axis,
    arcs_among,
    levels_of,
    mean_of,
    outer,
    spared_of,
    start_of,
    terms_of,
)
from netblocks.engines.counts.backwards import ChainsBackwards
from netblocks.engines.engine import Adjoint, Run
from netblocks.engines.nodes import SETTLED, Nodes
from netblocks.engines.triangular import Terms, Triangular, Unknowns
from netblocks.epidemic.outbreak import Outbreak
from netblocks.runtime.arrays import Floats, joined, pointers
from netblocks.runtime.lanes import WIDTH


class Chains(Run):
    """A signal is a clock's pace: by itself, and then times each port's chance of being spared."""

    def __init__(self, outbreak: Outbreak, blocks: list[list[Axis]]) -> None:
        self.outbreak, self.blocks = outbreak, blocks
        axes = [axis for own in blocks for axis in own]
        self.sizes = [len(axis.nodes) for axis in axes]
        self.is_port = np.repeat([axis.counts is None for axis in axes], self.sizes)
        self._nodes = Nodes(outbreak.course.on(joined([axis.nodes for axis in axes])))
        starts = list(map(start_of, blocks))
        self.first = pointers(list(map(len, starts)))
        self.first_port = pointers([sum(axis.counts is None for axis in own) for own in blocks])
        self.spared = list(map(spared_of, blocks))
        self.levels = joined(list(map(levels_of, blocks)))
        self._arcs = [arcs_among(outbreak.network, own) for own in blocks]
        self.rates = self._among(outbreak.rates.arcs)
        self.unknowns = Unknowns(Triangular(self.terms(), self.levels), np.concatenate(starts))
        self.signals: Floats | None = None  # of the last pass

    def advance(self, panel: Panel, exposure: Floats) -> tuple[Floats, float]:
        spared = self._nodes.rates_in(panel).spared.reshape(len(exposure), -1)
        self.unexposed = (spared * (1 - exposure))[self.is_port]
        factors = np.vstack([np.ones(WIDTH), self.unexposed])
        signals = (factors[:, None] * panel.pace.reshape(len(panel.pace), -1)).reshape(-1, WIDTH)
        change, has_loop = 0.0, self.outbreak.course.has_loop
        if has_loop or self.signals is None or not np.array_equal(signals, self.signals):
            self.unknowns.begin(panel.start, panel.length)
            self.signals, change = signals, self.unknowns.solve(signals)
        escapes = np.vstack(list(map(np.matmul, self.spared, self.tables())))
        self.whole = np.where(self.is_port[:, None] | (spared < SETTLED), 1, spared)
        self.escapes = np.repeat(escapes, self.sizes, 0) / self.whole
        return 1 - self.escapes, change if has_loop else 0.0

    def set_arcs(self, arcs: Floats) -> None:
        if not all(map(np.array_equal, rates := self._among(arcs), self.rates)):
            self.rates, self.signals = rates, None
            self.unknowns.equations = Triangular(self.terms(), self.levels)

    def accept(self) -> None:
        self.signals = None
        self._nodes.accept()
        self.unknowns.accept()

    def starts(self) -> list[Floats]:
        return [self.unknowns.start, *self._nodes.starts()]

    def adjoint(self) -> Adjoint:
        return ChainsBackwards(self)

    def reader(self, asked: Sequence[Mapping[int, int]]) -> Callable[[], Floats]:
        """All the questions are about the same nodes."""
        nodes, course = list(asked[0]), self.outbreak.course
        block = next(
            k
            for k, axes in enumerate(self.blocks)
            if np.isin(nodes, joined([axis.nodes for axis in axes])).all()
        )
        axes, weights, held = self.blocks[block], [], []
        for digits in asked:
            own = [[digits[v] for v in nodes if v in axis.nodes] for axis in axes]
            weights.append(outer(np.multiply, list(map(mean_of, axes, [course] * len(axes), own))))
            ports = [k for k, axis in enumerate(axes) if axis.counts is None and own[k] == [0]]
            held.append(self.first_port[block] + np.array(ports, np.int64))

        def read() -> Floats:
            spared = [self.unexposed[ports].prod(axis=0) for ports in held]
            return np.array(weights) @ self.tables()[block] * spared

        return read

    def tables(self) -> list[Floats]:
        """Each block's unknowns on the panel in hand."""
        return np.split(self.unknowns.values, self.first[1:-1])

    def terms(self) -> Terms:
        clocks = len(self.outbreak.course.clocks)
        blocks = zip(self.blocks, self.rates, self.first, self.first_port, strict=False)
        terms = [
            (m.row + first, m.col + first, m.data, np.full(m.nnz, signal))
            for axes, rates, first, before in blocks
            for clock, port, m in terms_of(axes, rates)
            for signal in [clock + clocks * (0 if port is None else 1 + before + port)]
        ]
        return Terms(*map(np.concatenate, zip(*terms, strict=True)))

    def _among(self, arcs: Floats) -> list[Floats]:
        return [np.where(own < 0, 0.0, arcs[own]) for own in self._arcs]
