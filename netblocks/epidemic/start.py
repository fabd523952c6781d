"""The initial state. Nodes start independently of each other."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from netblocks.epidemic.reactions import ReactionModel, state_index
from netblocks.epidemic.values import Number, checked_rate
from netblocks.errors import InputError
from netblocks.network import Network, Node
from netblocks.network.selections import by_node, selection
from netblocks.runtime.arrays import Floats
from netblocks.runtime.checks import checked_probability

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


@dataclass(frozen=True)
class Seeding:
    """The arguments that describe a start, as they were given."""

    infected: Nodes = None
    rho: float | None = None
    recovered: Nodes = None
    initial: Initial = None

    @property
    def is_empty(self) -> bool:
        return all(value is None for value in vars(self).values())

    def chances(
        self, network: Network, states: Sequence[str], number: Number = checked_rate
    ) -> Floats:
        """Of a named model, whose seeds start in its second compartment; (states, nodes)."""
        if self.initial is not None:
            return _with_background(self._named(network, states, number))
        return self._seeded(network, states, states[1], number)

    def of_reactions(
        self, network: Network, model: ReactionModel, number: Number = checked_rate
    ) -> Floats:
        """Seeds start in I. None are needed if nodes leave the first state by themselves."""
        if self.is_empty and any(r.source == 0 and r.neighbour is None for r in model.reactions):
            return Seeding(initial={}).of_reactions(network, model, number)
        if self.initial is not None:
            named = self._named(network, model.states, number)
            if (named.sum(axis=0) < 1 - _ROUNDING).any():
                model.check_background((named != 0).any(axis=1))
            return _with_background(named)
        needed = "SI" if self.recovered is None else "SIR"
        if missing := [name for name in needed if name not in model.states]:
            raise InputError(
                f"the model has no state {missing[0]!r}, so infected, rho and recovered cannot "
                f"describe its start; give initial, as in initial={{{model.states[1]!r}: 0.1}}"
            )
        return self._seeded(network, model.states, "I", number)

    def _seeded(self, network: Network, states: Sequence[str], into: str, number: Number) -> Floats:
        """``rho`` holds for every node but those that are recovered for certain."""
        if self.infected is None and self.rho is None:
            raise InputError(
                "no initial infection is given; name the seeds with infected, "
                "or give every node a probability with rho"
            )
        if self.infected is not None and self.rho is not None:
            raise InputError(f"both infected and rho={self.rho!r} are given; give only one")
        immune = _probabilities(network, self.recovered, "recovered", number)
        if self.rho is not None:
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
        return np.array([rows.get(state, 0 * immune) for state in states])

    def _named(self, network: Network, states: Sequence[str], number: Number) -> Floats:
        """The chances that ``initial`` names, which may leave some over."""
        if any(other is not None for other in (self.infected, self.rho, self.recovered)):
            raise InputError(
                "initial is given along with infected, rho or recovered; give it alone"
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
