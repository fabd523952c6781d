"""The generator of moment equations (Sharkey and Wilkinson 2015, equations 13 and 16)."""

from array import array
from collections import deque
from collections.abc import Sequence
from itertools import compress
from math import comb, inf

import numpy as np

from netblocks.engines.moments.arrays import Hazard, Moments, Numbering, Quotient
from netblocks.engines.moments.foresight import fewest_states
from netblocks.engines.moments.rule import Rule
from netblocks.engines.moments.subsystems import Exposure, Subsystem, Subsystems
from netblocks.errors import TooLargeError
from netblocks.network import Network
from netblocks.runtime.arrays import Bools
from netblocks.runtime.progress import report_progress

_LOST, _GAINED = 0, 1
_STATES_BEFORE_FORESIGHT = 40_000  # a smaller system is written in a second or two


def generate(
    network: Network,
    closure: Rule,
    most_states: int,
    transmits: Sequence[bool] = (True,),
    fed: Bools | None = None,
    with_infected: bool = True,
) -> Moments:
    """Every state reached from the single nodes, with its equation.

    ``transmits`` has an entry per stage. ``fed`` marks the nodes that can be infected from outside
    the network. Without ``with_infected``, an infected node alone is a state only where needed.
    """
    return _Generator(network, closure, most_states, transmits, fed).run(with_infected)


class _Generator:
    """A state's *marks* hold each node's stage, in ``width`` bits, the first node lowest."""

    def __init__(
        self,
        network: Network,
        closure: Rule,
        most_states: int,
        transmits: Sequence[bool],
        fed: Bools | None,
    ) -> None:
        self.network, self.closure = network, closure
        self.most_states = most_states
        self.subsystems = Subsystems(network, closure)
        self.rates = Numbering(len(transmits), len(network.tails), len(network.nodes))
        self.fed = set() if fed is None else set(np.flatnonzero(fed).tolist())
        self.infectious = [stage for stage, does in enumerate(transmits, 1) if does]
        self.width = len(transmits).bit_length()
        self.digit = (1 << self.width) - 1
        self.closed: dict[Hazard | Quotient, int] = {}
        self.states: list[tuple[tuple[int, ...], int]] = []
        self.pending: deque[tuple[Subsystem, int]] = deque()
        self.foreseen: dict[tuple[int, ...], int] = {}
        self.least_states = 0
        self.subject, self.first_term = array("q"), array("q", [0])
        self.column, self.factor = array("i"), array("i")

    def run(self, with_infected: bool) -> Moments:
        nodes, stages = range(self.rates.nodes), range(1, self.rates.stages + 1)
        for node in nodes:
            self.single(node, 0)
        susceptible, self.pending = self.pending, deque()
        for node in nodes if with_infected else ():
            for stage in stages:
                self.single(node, stage)
        for subsystem, marks in susceptible:
            self.write_equation(subsystem, marks)
        source = np.zeros((len(stages), self.rates.arcs), np.int64)
        for stage in self.infectious:
            source[stage - 1] = [self.source(n, k, stage) for n, k in self.subsystems.arcs]
        while self.pending:
            self.write_equation(*self.pending.pop())
        equations = np.asarray(self.subject), np.asarray(self.first_term)
        terms = np.asarray(self.column), np.asarray(self.factor)
        return Moments(self.states, *equations, *terms, self.rates, list(self.closed), source)

    def write_equation(self, subsystem: Subsystem, marks: int) -> None:
        nodes, own = subsystem.nodes, subsystem.states[marks]
        if subsystem.exposures is None:
            subsystem.exposures = [self.subsystems.exposure(subsystem, k) for k in nodes]
            self.foresee(subsystem, subsystem.exposures, marks)
        for at, exposure in enumerate(subsystem.exposures):
            k, stage = nodes[at], marks >> self.width * at & self.digit
            before = marks - (1 << self.width * at) if stage else marks
            if stage:
                self.term(own, self.rates.exit(stage - 1, k), _LOST)
            if stage > 1:
                self.term(self.state(subsystem, before), self.rates.exit(stage - 2, k), _GAINED)
                continue
            # Infecting this node leads into the state if it is in stage 1 there, else out of it.
            self.write_infections(subsystem, exposure, before, stage)
            self.write_closed(subsystem, exposure, before, at, stage)
            if stage and k in self.fed:
                self.term(self.state(subsystem, before), self.rates.inflow(k), _GAINED)
        self.subject.append(own)
        self.first_term.append(len(self.column))
        if len(self.subject) % 4096 == 0:
            report_progress("writing equations", len(self.subject) / len(self.states))

    def write_infections(
        self, subsystem: Subsystem, exposure: Exposure, before: int, sign: int
    ) -> None:
        width, transmission = self.width, self.rates.transmission
        for arc, at in exposure.inside:
            if (stage := before >> width * at & self.digit) in self.infectious:
                self.term(self.state(subsystem, before), transmission(stage - 1, arc), sign)
        for arc, at, larger in exposure.unclosed:
            below = before & (1 << width * at) - 1
            for stage in self.infectious:
                marks = (before - below) << width | stage << width * at | below
                self.term(self.state(larger, marks), transmission(stage - 1, arc), sign)

    def write_closed(
        self, subsystem: Subsystem, exposure: Exposure, before: int, at: int, sign: int
    ) -> None:
        nodes, product = subsystem.nodes, self.closure.product
        if exposure.left_out is not None:
            hazard = Hazard(nodes[at], exposure.left_out, product not in ("direct", "mean-field"))
            if product == "direct":
                column = self.single(*self.marked(nodes, before, 1 - at))
            else:
                column = self.state(subsystem, before)
            self.term(column, self.rate_of(hazard), sign)
        for arc, n, places in exposure.tied:
            others = [self.marked(nodes, before, place) for place in places]
            for stage in self.infectious:
                quotient = self.kirkwood(arc, (n, stage), nodes[at], others)
                self.term(self.state(subsystem, before), self.rate_of(quotient), sign)

    def kirkwood(
        self, arc: int, infector: tuple[int, int], k: int, others: list[tuple[int, int]]
    ) -> Quotient:
        """<S_k I_n> / <S_k>, times <A_j I_n> / (<A_j> <I_n>) for each other node j at n."""
        above = [self.pair(*infector, *node) for node in [(k, 0), *others]]
        below = [self.single(*node) for node in [(k, 0), *others, *[infector] * len(others)]]
        return Quotient(arc, infector[1] - 1, tuple(above), tuple(below))

    def term(self, column: int, rate: int, sign: int) -> None:
        self.column.append(column)
        self.factor.append(2 * rate + sign)

    def rate_of(self, closed: Hazard | Quotient) -> int:
        return self.rates.closed(self.closed.setdefault(closed, len(self.closed)))

    def marked(self, nodes: tuple[int, ...], marks: int, at: int) -> tuple[int, int]:
        return nodes[at], marks >> self.width * at & self.digit

    def source(self, n: int, k: int, stage: int) -> int:
        is_mean_field = self.closure.product == "mean-field"
        return self.single(n, stage) if is_mean_field else self.pair(n, stage, k, 0)

    def single(self, node: int, stage: int) -> int:
        return self.state(self.subsystems.on((node,)), stage)

    def pair(self, node: int, stage: int, other: int, other_stage: int) -> int:
        if other < node:
            return self.pair(other, other_stage, node, stage)
        return self.state(self.subsystems.on((node, other)), other_stage << self.width | stage)

    def state(self, subsystem: Subsystem, marks: int) -> int:
        number = subsystem.states.get(marks)
        if number is None:
            number = subsystem.states[marks] = len(self.states)
            self.states.append((subsystem.nodes, marks))
            # New sets of nodes come first, and so a system that is too large is met early.
            is_new = len(subsystem.states) == 1
            (self.pending.append if is_new else self.pending.appendleft)((subsystem, marks))
            if number >= self.most_states:
                raise self.too_large()
            if number == _STATES_BEFORE_FORESIGHT:
                self.look_ahead()
        return number

    def look_ahead(self) -> None:
        """Give up now, if the states that are still to come can be shown to be too many."""
        closure = self.closure
        if closure.gap == 0 or closure.rule is not None or not self.infectious:
            return
        most_nodes = inf if closure.size is None else closure.size + 2
        states = fewest_states(self.network, self.subsystems, most_nodes, self.most_states)
        if states > self.most_states:
            raise self.too_large()

    def foresee(self, subsystem: Subsystem, exposures: list[Exposure], marks: int) -> None:
        """Count states still to come, so as to give up long before the memory is full."""
        nodes = subsystem.nodes
        if len(nodes) == 1 or self.closure.gap == 0 or not self.infectious:
            return
        stages = [self.marked(nodes, marks, at)[1] for at in range(len(nodes))]
        # Last place first, any infected nodes that still have an infector can be made susceptible.
        undone = sum(
            bool(exposure.unclosed or exposure.left_out is not None)
            or any(other < at and stages[other] in self.infectious for _, other in exposure.inside)
            for at, exposure in compress(enumerate(exposures), stages)
        )
        if self.closure.rule is None:
            self.foresee_joining(nodes, exposures, [at for at, s in enumerate(stages) if not s])
        if max(self.least_states, 1 << undone) > self.most_states:
            raise self.too_large()

    def foresee_joining(
        self, nodes: tuple[int, ...], exposures: list[Exposure], places: list[int]
    ) -> None:
        """Any unclosed infectors of the susceptible nodes, at ``places``, can be added."""
        size = self.closure.size
        joining = len({larger for at in places for _, _, larger in exposures[at].unclosed})
        room = joining if size is None else min(size + 2 - len(nodes), joining)
        coming = 1 << joining if room == joining else comb(joining + 1, room)
        susceptible = tuple(nodes[at] for at in places)
        counted = self.foreseen.get(susceptible, 1)
        if coming > counted:
            self.foreseen[susceptible] = coming
            self.least_states += coming - counted

    def too_large(self) -> TooLargeError:
        return TooLargeError(
            f"the closure '{self.closure}' gives more than {self.most_states:,} moment equations "
            f"on this network, which is over the budget; {cheaper_than(self.closure)}"
        )


def cheaper_than(closure: Rule, *others: str) -> str:
    """The remedy for a system that is too large, with any other closures that the caller takes."""
    if closure.is_pair or closure.gap == 0:
        return "raise max_memory"
    order = 1 if closure.size is None else closure.size - 1
    names = f"hybrid:{order}" if order > 0 else "pair", *others
    return f"try {' or '.join(f'closure={name!r}' for name in names)}, or raise max_memory"
