"""All the equations of a solve, one panel at a time."""

from typing import NamedTuple

import numpy as np

from netblocks.engines.collocation import Panel
from netblocks.engines.nodes import Nodes, Output, PanelRates
from netblocks.epidemic.outbreak import Outbreak
from netblocks.planning.scheme import Scheme
from netblocks.runtime.arrays import Floats
from netblocks.runtime.memory import return_freed_memory
from netblocks.solver.circuit import Circuit
from netblocks.solver.sweeps import Sweeps
from netblocks.solver.visits import SMALL_EXPOSURE

_MANY_NODES = 300_000
_MOST_SWEEPS = 30
_EASY_SWEEPS = 20  # beyond these, a longer panel may not settle
_SETTLED = 0.003  # of the tolerance
_DRIFT = 0.1  # of the tolerance
_ROUNDING = 2e-15  # in a roughness, for each arc into a node


class Tolerance(NamedTuple):
    relative: float
    absolute: float


USUAL = Tolerance(5e-8, 5e-8)


def slack(tolerance: Tolerance) -> float:
    """How far the integration's own error may take a probability out of [0, 1]."""
    return max(1e-7, 100 * max(tolerance)) if tolerance != USUAL else 2e-7


class System:
    """The pieces, the nodes, and the runs of the other engines."""

    def __init__(
        self, circuit: Circuit, scheme: Scheme, outbreak: Outbreak, tolerance: Tolerance
    ) -> None:
        course, engines = outbreak.course, scheme.engines
        self.circuit, self.clocks, self.outbreak = circuit, course.clocks, outbreak
        self.varies = not outbreak.rates.is_piecewise_constant
        self.jumps, self._contacts = outbreak.rates.jumps, outbreak.rates.contacts
        self.arcs = outbreak.rates.arcs
        ordered = course.on(circuit.order)
        self.sweeps = Sweeps(circuit, ordered, outbreak.rates.arcs, self.varies)
        self._nodes = Nodes(ordered)
        self.runs = {
            engine: (engine.run(outbreak, course), own)
            for engine, own in zip(engines, circuit.links, strict=True)
            if len(own)
        }
        del ordered
        if len(circuit.order) > _MANY_NODES:
            return_freed_memory()
        self._has_feedback = not scheme.exact or any(engine.has_feedback for engine in engines)
        self._noise = _ROUNDING * (10 + np.bincount(outbreak.network.heads).max(initial=0))
        self._tolerance = tolerance._replace(absolute=max(tolerance.absolute, self._noise))
        self._risk = np.zeros((len(self.sweeps.state.risk) if circuit.core_nodes else 0, 1))

    def advance(self, panel: Panel, output: Output | None = None) -> float:
        """Solve a panel; return its error in units of the tolerance, or more if it was hard."""
        self.rates = self._nodes.rates_in(panel)
        rates, circuit = self.rates, self.circuit
        self._follow_contacts(panel.start)
        if circuit.core_nodes:
            self.sweeps.state.risk[:] = self._risk
        with np.errstate(all="ignore"):  # too long a panel may overflow, and is then shortened
            moved = self.sweeps.run(circuit.inward, rates).absolute
            effort = self._settle(panel, rates) if circuit.core_nodes else 0.0
            if effort > 1 or moved + self.sweeps.run(circuit.outward, rates).absolute == np.inf:
                return np.inf
        quality = self._nodes.advance(rates, self.sweeps.totals, output, *self._tolerance)
        # Round a loop, an approximation feeds on its own errors, however small the epidemic is.
        scale = min(quality.infected, 1.0) if self._has_feedback else 1.0
        drift = quality.drift / max(_DRIFT * sum(self._tolerance) * scale, self._noise)
        return max(quality.error, drift**0.5, effort)

    def accept(self) -> None:
        self.sweeps.accept()
        self._nodes.accept()
        for run, _ in self.runs.values():
            run.accept()
        if self.circuit.core_nodes:
            self._risk = self.sweeps.state.risk[:, -1:].copy()

    def chances(self) -> Floats:
        """Of each state at the start of the next panel, with the nodes in the circuit's order."""
        return self._nodes.chances()

    def starts(self) -> list[Floats]:
        """All that the next panel starts from. To go back in time, overwrite them."""
        own = [self.sweeps.state.old, self._risk, *self._nodes.starts()]
        return own + [array for run, _ in self.runs.values() for array in run.starts()]

    def _follow_contacts(self, time: float) -> None:
        if self._contacts is None or np.array_equal(arcs := self._contacts.at(time), self.arcs):
            return
        self.arcs = arcs
        self.sweeps.set_arcs(arcs)
        for run, _ in self.runs.values():
            run.set_arcs(arcs)

    def _settle(self, panel: Panel, rates: PanelRates) -> float:
        """Repeat the core's visits. The result is 1 if they only just settle, and more if not."""
        state, unsettled, before = self.sweeps.state, np.inf, np.inf
        for sweep in range(_MOST_SWEEPS):
            moved, relative, reach = self.sweeps.run(self.circuit.core_nodes, rates)
            # A small risk must settle as far as a large one, since it may grow into one.
            share = _SETTLED * sum(self._tolerance) * reach
            is_noise, before = before / 2 <= moved <= self._noise, moved
            is_still = is_noise or relative <= share / (reach + SMALL_EXPOSURE)
            if is_still and moved < np.inf and unsettled <= max(share, self._noise):
                return min(sweep / _EASY_SWEEPS, 1.0) ** 8
            unsettled = self.sweeps.run(self.circuit.core_pieces, rates).absolute
            for run, links in self.runs.values():
                state.risk[links], change = run.advance(panel, state.exposure[links])
                unsettled = max(unsettled, change)
            if sweep and moved + unsettled == np.inf:
                break
        return np.inf
