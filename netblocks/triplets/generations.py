"""An epidemic followed generation by generation, exactly.

With a constant latent period, the generations of a Reed-Frost model are its course in time. For
any other model they are not, but they end in the same final state: that depends on which contacts
each node would make, and not on when.
"""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from itertools import combinations
from math import comb
from typing import NamedTuple

import numpy as np

from netblocks.epidemic.laws import expectation, law_on
from netblocks.epidemic.outbreak import Outbreak
from netblocks.errors import InputError, TooLargeError
from netblocks.results.joint import JointSolution
from netblocks.runtime.arrays import Floats, Ints, bits
from netblocks.runtime.memory import format_bytes

_MOST_OUTCOMES = 3_000_000  # some seconds
_BYTES_PER_OUTCOME = 250


class State(NamedTuple):
    """Sets of nodes, as bit masks. The others have recovered."""

    susceptible: int
    waiting: int  # infected, and to make their contacts in the next generation
    spreading: int  # still to make them in this one


Distribution = dict[State, float]


def by_generations(
    outbreak: Outbreak, times: Floats, generations: Floats, budget: int
) -> JointSolution:
    """The joint distribution at times by which so many generations have passed, or all have."""
    chain, size = _Generations(outbreak, budget), len(outbreak.network.nodes)
    history = [chain.start()]
    while len(history) <= generations[-1] and any(state.waiting for state in history[-1]):
        history.append(chain.next_generation(history[-1]))
    asked = np.minimum(generations, len(history) - 1).astype(int)
    compartments = list(dict.fromkeys(outbreak.rates.compartments))

    def joint_table(nodes: Ints) -> Floats:
        tables = {k: _marginal(history[k], nodes.tolist(), len(compartments)) for k in set(asked)}
        return np.array([tables[k] for k in asked])

    singles = np.stack([joint_table(np.array([node])) for node in range(size)], axis=-1)
    probabilities = dict(zip(compartments, singles.swapaxes(0, 1), strict=True))
    unknowns = max(map(len, history))
    return JointSolution(
        times,
        outbreak.network,
        probabilities,
        joint_table,
        exact=True,
        unknowns=unknowns,
        method="generations",
    )


def _marginal(distribution: Distribution, nodes: list[int], compartments: int) -> Floats:
    table = np.zeros([compartments] * len(nodes))
    for (susceptible, waiting, _), chance in distribution.items():
        cell = (0 if susceptible >> v & 1 else 1 if waiting >> v & 1 else -1 for v in nodes)
        table[tuple(cell)] += chance
    return table


def _require_generations(outbreak: Outbreak) -> None:
    rates, remedy = outbreak.rates, "give times that outlast the epidemic"
    outbreak.network.refuse_times("a study of final states", "times that outlast the epidemic")
    if not outbreak.course.is_chain or outbreak.chances[2:-1].any():
        raise InputError(
            f"final states need all cases to pass through the same stages, from the first; {remedy}"
        )
    if not rates.is_constant or rates.ergodic is not None or not rates.exits.all():
        raise InputError(
            "final states need rates that are constant in time, nodes that recover, and no "
            f"ergodic term; {remedy}"
        )


class _Generations:
    def __init__(self, outbreak: Outbreak, budget: int) -> None:
        self._outbreak, self._budget, self._outcomes = outbreak, budget, 0
        _require_generations(outbreak)
        network, rates = outbreak.network, outbreak.rates
        self._rates: list[dict[int, float]] = [{} for _ in network.nodes]
        for tail, head, rate in zip(network.tails, network.heads, rates.arcs, strict=True):
            if rate:
                self._rates[tail][int(head)] = rate
        self._neighbours = [sum(1 << head for head in heads) for heads in self._rates]
        self._infections = cache(self._chances_of_infections)
        self._escapes = cache(self._chances_of_escape)

    def start(self) -> Distribution:
        if not (draw := self._outbreak.draw):
            return self._independent(np.transpose(self._outbreak.start))
        distribution: Distribution = defaultdict(float)
        share = 1 / comb(draw.pool, draw.count)
        for seeds in combinations(np.flatnonzero(draw.candidates), draw.count):
            chances = np.transpose(self._outbreak.start)
            chances[draw.candidates], chances[list(seeds)] = (1, 0, 0), (0, 1, 0)
            for state, chance in self._independent(chances).items():
                distribution[state] += share * chance
        return distribution

    def _independent(self, chances: Floats) -> Distribution:
        distribution = {State(0, 0, 0): 1.0}
        for node, (susceptible, infected, recovered) in enumerate(chances):
            ways = [(1 << node, 0, susceptible), (0, 1 << node, infected), (0, 0, recovered)]
            ways = [way for way in ways if way[-1] > 0]
            self._count(len(distribution) * len(ways))
            distribution = {
                State(state.susceptible | s, state.waiting | i, 0): chance * factor
                for state, chance in distribution.items()
                for s, i, factor in ways
            }
        return distribution

    def next_generation(self, before: Distribution) -> Distribution:
        distribution = {State(s.susceptible, 0, s.waiting): p for s, p in before.items()}
        for node in sorted({node for state in before for node in bits(state.waiting)}):
            after: Distribution = defaultdict(float)
            for state, chance in distribution.items():
                for outcome, factor in self._spread(node, state):
                    after[outcome] += chance * factor
            distribution = after
        return distribution

    def _spread(self, node: int, state: State) -> Iterator[tuple[State, float]]:
        susceptible, waiting, spreading = state
        if not spreading >> node & 1:
            self._count(1)
            yield state, 1.0
            return
        exposed = susceptible & self._neighbours[node]
        self._count(1 << exposed.bit_count())
        for infected, chance in self._infections(node, exposed):
            yield State(susceptible ^ infected, waiting | infected, spreading ^ 1 << node), chance

    def _chances_of_infections(self, node: int, exposed: int) -> list[tuple[int, float]]:
        """Each set that a node may infect among the exposed, by inclusion and exclusion."""
        targets = list(bits(exposed))
        chances = self._escapes(node, tuple(self._rates[node][v] for v in targets)).copy()
        sets = [0]
        for place, target in enumerate(targets):
            either, spared = chances.reshape(-1, 2, 1 << place).swapaxes(0, 1)
            either -= spared
            sets = [infected | 1 << target for infected in sets] + sets
        return [way for way in zip(sets, chances.tolist(), strict=True) if way[1]]

    def _chances_of_escape(self, node: int, arcs: tuple[float, ...]) -> Floats:
        """For each subset of arcs with these rates, the chance that none of them transmits."""
        rates, sums = self._outbreak.rates, np.zeros(1)
        for rate in arcs:
            sums = np.concatenate([sums, sums + rate])
        if rates.burst is not None:
            return expectation(rates.burst, lambda p: (1 - p) ** sums)
        if rates.periods:
            period = law_on(rates.periods[-1], node)
            return expectation(period, lambda length: np.exp(-sums * length))
        exits = rates.exits[:, node, None]
        return (exits / (exits + rates.infectivity[:, None] * sums)).prod(axis=0)

    def _count(self, outcomes: int) -> None:
        self._outcomes += outcomes
        if self._outcomes > _MOST_OUTCOMES:
            raise TooLargeError(
                f"the generations of this epidemic have over {_MOST_OUTCOMES:,} outcomes; "
                "give times and runs, to simulate it"
            )
        if self._outcomes * _BYTES_PER_OUTCOME > self._budget:
            raise TooLargeError(
                "the generations of this epidemic outgrow the memory budget of "
                f"{format_bytes(self._budget)}; raise max_memory, or give times and runs"
            )
