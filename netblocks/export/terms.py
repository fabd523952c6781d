"""Each equation as a sum of monomials, which is what every export is written from."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from netblocks.engines.moments.arrays import Hazard, Quotient
from netblocks.engines.moments.generation import cheaper_than, generate
from netblocks.epidemic.models import SIR, Model, Staged, checked_model
from netblocks.epidemic.rates import rates_on
from netblocks.epidemic.reactions import SCALES
from netblocks.epidemic.values import is_mapping
from netblocks.errors import TooLargeError
from netblocks.network import Network
from netblocks.planning.closures import Closure, hierarchy
from netblocks.planning.counts import counted_bounds
from netblocks.runtime.progress import report_progress
from netblocks.runtime.report import format_count


class Term(NamedTuple):
    """A number, times a named rate if any, times the variables ``above``, over those ``below``."""

    number: float
    parameter: str | None
    above: tuple[int, ...] = ()
    below: tuple[int, ...] = ()


class Terms:
    """The right-hand sides of a system.

    The variables are the states and then ``totals``, each the sum of one stage over all nodes,
    which only the ergodic term needs. A rate that all nodes share is one of ``parameters``: a
    number, a function of time, a sympy expression, or None if it is left open.
    """

    def __init__(
        self, network: Network, model: Model | None, closure: Closure, most_states: int
    ) -> None:
        network.refuse_times("the written equations")
        self.network, self.closure = network, closure
        self.parameters, names, outline = _parameters(model)
        self.rates = rates_on(network, outline)
        self._exit_names = np.repeat(np.array(names, object), [s.stages for s in outline.chain])
        self._infectious = np.flatnonzero(self.rates.infectivity).tolist()
        self._is_ergodic = self.rates.ergodic is not None
        fed = np.full(len(network.nodes), self._is_ergodic)
        transmits = (self.rates.infectivity > 0).tolist()
        rule = hierarchy(closure)
        if any(transmits):
            _require_few(network, closure, most_states)
        self.moments = generate(network, rule, most_states, transmits, fed)
        self.totals = self._infectious if self._is_ergodic else []

    def single(self, stage: int, node: int) -> int:
        """The state of one node in one stage, counted from 0."""
        return len(self.network.nodes) + node * self.rates.stages + stage

    def summands(self, stage: int) -> list[Term]:
        """What makes up one of `totals`."""
        return [Term(1, None, (self.single(stage, k),)) for k in range(len(self.network.nodes))]

    def count(self) -> int:
        """About how many terms there are. At a hub they far outnumber the states."""
        moments, degrees = self.moments, np.diff(self.network.arcs_into.indptr)
        sizes = np.ones(moments.numbering.closed(len(moments.closed)), np.int64)
        for number, rate in enumerate(moments.closed, moments.numbering.closed(0)):
            if isinstance(rate, Hazard):
                sizes[number] = (degrees[rate.node] - len(rate.left_out)) * len(self._infectious)
        return int(sizes[moments.factor // 2].sum())

    def __iter__(self) -> Iterator[list[Term]]:
        """The derivative of each state in turn, with like terms collected."""
        for state, equation in enumerate(np.argsort(self.moments.subject).tolist()):
            if state % 256 == 0:
                report_progress("writing equations", state / len(self.moments))
            numbers: dict[Any, float] = defaultdict(float)
            for column, factor in self._products(state, equation):
                for number, parameter, above, below in self._rate(factor // 2):
                    key = parameter, (column, *above), below
                    numbers[key] += number if factor % 2 else -number
            yield [Term(float(number), *key) for key, number in numbers.items() if number]

    def _products(self, state: int, equation: int) -> Iterator[tuple[int, int]]:
        moments = self.moments
        span = slice(*moments.first_term[equation : equation + 2])
        yield from zip(moments.column[span].tolist(), moments.factor[span].tolist(), strict=True)
        if self._is_ergodic:  # `Moments` lists what an inflow gains, but not what it loses
            exposed = [node for node, stage in moments.marked(state) if not stage]
            yield from ((state, 2 * moments.numbering.inflow(node)) for node in exposed)

    def _rate(self, number: int) -> list[Term]:
        numbering = self.moments.numbering
        if number < numbering.exit(0, 0):
            return [self._transmission(*divmod(number, numbering.arcs))]
        if number < numbering.inflow(0):
            stage, node = divmod(number - numbering.exit(0, 0), numbering.nodes)
            return [Term(self.rates.exits[stage, node], self._exit_names[stage])]
        if number < numbering.closed(0):
            return list(self._ergodic(number - numbering.inflow(0)))
        rate = self.moments.closed[number - numbering.closed(0)]
        if isinstance(rate, Quotient):
            return [self._transmission(rate.stage, rate.arc, rate.above, rate.below)]
        return list(self._hazard(rate))

    def _transmission(
        self, stage: int, arc: int, above: tuple[int, ...] = (), below: tuple[int, ...] = ()
    ) -> Term:
        return Term(self.rates.infectivity[stage] * self.rates.arcs[arc], "tau", above, below)

    def _hazard(self, hazard: Hazard) -> Iterator[Term]:
        into, below = self.network.arcs_into, (hazard.node,) * hazard.conditional
        arcs = (into.data[into.indptr[hazard.node] : into.indptr[hazard.node + 1]] - 1).tolist()
        for arc in sorted(set(arcs).difference(hazard.left_out)):
            for stage in self._infectious:
                yield self._transmission(stage, arc, (int(self.moments.source[stage, arc]),), below)

    def _ergodic(self, node: int) -> Iterator[Term]:
        assert self.rates.ergodic is not None
        for total, stage in enumerate(self.totals, len(self.moments)):
            rate = self.rates.ergodic[node] * self.rates.infectivity[stage]
            yield Term(rate, "tau", (total,))
            yield Term(-rate, "tau", (self.single(stage, node),))


def _require_few(network: Network, closure: Closure, most_states: int) -> None:
    """Counting takes seconds, where writing until the memory is full would take minutes."""
    bounds = None if closure.is_pair else counted_bounds(network, closure, most_states)
    if bounds and bounds.low > most_states:
        raise TooLargeError(
            f"the closure '{closure}' gives at least {format_count(bounds.low)} moment equations "
            f"on this network, over the budget of {most_states:,}; {cheaper_than(closure)}"
        )


def _parameters(model: Model | None) -> tuple[dict[str, Any], list[str | None], Model]:
    """The named rates, the name of each link's exit, and the model with those rates set to 1."""
    if model is None:
        parameters, names, outline = _parameters(SIR(1, 1))
        return dict.fromkeys(parameters), names, outline
    parameters, names, chain = {"tau": checked_model(model).tau}, [], []
    for name, stage in zip(model.exit_names, model.chain, strict=True):
        if name and not is_mapping(stage.exit_rate):
            parameters[name], stage = stage.exit_rate, replace(stage, exit_rate=1)
        names.append(name if name in parameters else None)
        chain.append(stage)
    scales = {name: getattr(model, name) for name in (*SCALES, "ergodic")}
    return parameters, names, Staged(1, chain, **scales)
