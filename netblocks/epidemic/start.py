"""The initial state. Nodes start independently of each other, unless the seeds are drawn."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from numbers import Real
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from netblocks.epidemic.draws import Draw
from netblocks.epidemic.reactions import ReactionModel, state_index
from netblocks.epidemic.values import Number, checked_rate
from netblocks.errors import InputError
from netblocks.network import Network, Node
from netblocks.network.selections import by_node, selection
from netblocks.runtime.arrays import Floats
from netblocks.runtime.checks import checked_count, checked_probability
from netblocks.runtime.report import counted

Nodes = Any
"""One node, a collection of nodes, a mask, or a mapping from node to probability."""

Initial: TypeAlias = Mapping[Any, Any] | None
"""Nodes mapped to their states, or states mapped to where they are found."""

_ROUNDING = 1e-12


class Start(NamedTuple):
    """Each node's chance of starting in S, in a state that counts as infected, or in any other."""

    susceptible: Floats
    infected: Floats
    recovered: Floats


class Beginning(NamedTuple):
    """Each node's chance of starting in each state, and the draw that couples them, if any."""

    chances: Floats  # shaped (states, nodes)
    draw: Draw | None = None


@dataclass(frozen=True)
class Seeding:
    """The arguments that describe a start, as they were given."""

    infected: Nodes = None
    rho: float | None = None
    recovered: Nodes = None
    initial: Initial = None
    seeds: int | None = None

    @property
    def is_empty(self) -> bool:
        return all(value is None for value in vars(self).values())

    def of_stages(
        self, network: Network, states: Sequence[str], number: Number = checked_rate
    ) -> Beginning:
        """Of a named model, whose seeds start in its second compartment."""
        if self.initial is not None:
            return Beginning(_with_background(self._named(network, states, number)))
        return self._seeded(network, states, states[1], number)

    def of_reactions(
        self, network: Network, model: ReactionModel, number: Number = checked_rate
    ) -> Beginning:
        """Seeds start in I. None are needed if nodes leave the first state by themselves."""
        if self.is_empty and model.starts_by_itself:
            return Seeding(initial={}).of_reactions(network, model, number)
        if self.initial is not None:
            named = self._named(network, model.states, number)
            if (named.sum(axis=0) < 1 - _ROUNDING).any():
                model.check_background((named != 0).any(axis=1))
            return Beginning(_with_background(named))
        needed = "SI" if self.recovered is None else "SIR"
        if missing := [name for name in needed if name not in model.states]:
            raise InputError(
                f"the model has no state {missing[0]!r}, so infected, rho, seeds and recovered "
                f"cannot describe its start; give initial, as in "
                f"initial={{{model.states[1]!r}: 0.1}}"
            )
        return self._seeded(network, model.states, "I", number)

    def _seeded(
        self, network: Network, states: Sequence[str], into: str, number: Number
    ) -> Beginning:
        """``rho`` and ``seeds`` hold for every node but those that are recovered for certain."""
        self._require_one_way()
        immune, draw = _probabilities(network, self.recovered, "recovered", number), None
        if self.seeds is not None:
            count, pool = _checked_draw(network, self.seeds, immune)
            seeded = (immune == 0) * np.array(number(Fraction(count, pool), "seeds"))
            if count < pool:
                draw = Draw(count, pool, immune == 0, states.index("S"), states.index(into))
        elif self.rho is not None:
            seeded = (immune != 1) * _chances(network, self.rho, "rho", number)
        elif seeds := selection(network, self.infected, "infected"):
            seeded = _laid_out(network, seeds, "infected", number)
        else:
            raise InputError("infected chooses no node; name at least one node, or give rho")
        if len(excess := np.flatnonzero(seeded + immune > 1)):
            node = excess[0]
            raise InputError(
                f"node {network.nodes[node]!r} is both infected (probability "
                f"{_shown(seeded[node])}) and recovered ({_shown(immune[node])}); make the two "
                "add up to at most 1"
            )
        rows = {"S": 1 - (seeded + immune), into: seeded, "R": immune}
        return Beginning(np.array([rows.get(state, 0 * immune) for state in states]), draw)

    def _require_one_way(self) -> None:
        ways = [name for name in ("infected", "rho", "seeds") if getattr(self, name) is not None]
        if not ways:
            raise InputError(
                "no initial infection is given; name the seeds with infected, give every node a "
                "probability with rho, or draw a number of them with seeds"
            )
        if len(ways) > 1:
            second = f"{ways[1]}={getattr(self, ways[1])!r}"
            raise InputError(f"both {ways[0]} and {second} are given; give only one")

    def _named(self, network: Network, states: Sequence[str], number: Number) -> Floats:
        """The chances that ``initial`` names, which may leave some over."""
        if not replace(self, initial=None).is_empty:
            raise InputError(
                "initial is given along with infected, rho, seeds or recovered; give it alone"
            )
        if (given := by_node(self.initial, "initial")) is None:
            raise InputError(
                f"initial is {self.initial!r}; map nodes to states, or states to a probability or "
                "to nodes"
            )
        start = np.full((len(states), len(network.nodes)), number(0, "initial"))
        for key, value in given.items():
            if isinstance(value, str) and (value in states or key not in states):
                start[state_index(states, value), network.positions([key], "initial")] += 1
            elif isinstance(value, Real):
                start[state_index(states, key)] += _chances(
                    network, value, f"initial {key}", number
                )
            else:
                row = state_index(states, key)
                start[row] += _probabilities(network, value, f"initial {key}", number)
        total = start.sum(axis=0)
        if len(excess := np.flatnonzero(total > 1 + _ROUNDING)):
            raise InputError(
                f"the initial probabilities of node {network.nodes[excess[0]]!r} add up to "
                f"{_shown(total[excess[0]])}; make them add up to at most 1"
            )
        return start


def _checked_draw(network: Network, seeds: Any, immune: Floats) -> tuple[int, int]:
    """The number of seeds, and that of the nodes to draw them from."""
    if isinstance(seeds, Collection):
        raise InputError(f"seeds is {seeds!r}; give how many to draw, or name them with infected")
    if len(unsure := np.flatnonzero((immune != 0) & (immune != 1))):
        raise InputError(
            f"node {network.nodes[unsure[0]]!r} is recovered with probability "
            f"{_shown(immune[unsure[0]])}, so it is open which nodes seeds are drawn from; make "
            "that 0 or 1, or give rho"
        )
    count, pool = checked_count(seeds, "seeds"), int((immune == 0).sum())
    if count > pool:
        raise InputError(
            f"seeds is {count:,}, more than the {counted(pool, 'node')} to draw from; give fewer"
        )
    return count, pool


def _with_background(start: Floats) -> Floats:
    """What is left over goes to the first state."""
    total = start.sum(axis=0)
    start[0] += np.where(total < 1, 1 - total, 0)
    return start


def _chances(network: Network, chance: Any, name: str, number: Number) -> Floats:
    checked_probability(chance, name)
    return np.full(len(network.nodes), number(chance, name))


def _probabilities(network: Network, nodes: Nodes, name: str, number: Number) -> Floats:
    if nodes is None:  # without building the network's index of labels
        return _chances(network, 0, name, number)
    return _laid_out(network, selection(network, nodes, name), name, number)


def _laid_out(network: Network, chances: dict[Node, Any], name: str, number: Number) -> Floats:
    def checked(node: Node, chance: Any) -> Any:
        checked_probability(chance, f"{name} of {node!r}")
        return number(chance, name)

    laid_out, certain = _chances(network, 0, name, number), number(1, name)
    laid_out[network.positions(list(chances), name)] = [
        certain if type(p) is int and p == 1 else checked(node, p) for node, p in chances.items()
    ]
    return laid_out


def _shown(chance: Any) -> str:
    return f"{chance:g}" if isinstance(chance, float) else str(chance)
