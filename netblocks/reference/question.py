"""What the reference solvers are asked: an `Outbreak`, or a reaction model laid on a network."""

from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from netblocks.epidemic.outbreak import Outbreak, any_outbreak_of
from netblocks.epidemic.rates import AnyModel
from netblocks.epidemic.reactions import ReactionModel
from netblocks.epidemic.start import Nodes, initial_state, probabilities, refuse_initial
from netblocks.epidemic.values import checked_times
from netblocks.errors import InputError
from netblocks.network import Graph, Network, as_network
from netblocks.network.selections import by_node
from netblocks.runtime.arrays import Floats
from netblocks.runtime.checks import checked_probability

Initial: TypeAlias = Mapping[Any, Any] | None
"""Nodes mapped to their states, or states mapped to where they are found."""

_ROUNDING = 1e-12


@dataclass(frozen=True)
class Process:
    """Along an arc u → v it is u that converts v, at the induced rate times the arc's weight."""

    network: Network
    states: tuple[str, ...]
    spontaneous: Floats  # [source, target]
    induced: Floats  # [source, target, neighbour]
    start: Floats  # [node, state]; nodes start independently
    times: Floats


Question = Outbreak | Process


def states_of(question: Question) -> tuple[str, ...]:
    """The compartment of each state that a node can be in."""
    return question.states if isinstance(question, Process) else question.rates.compartments


def compartments_of(question: Question) -> list[str]:
    return list(dict.fromkeys(states_of(question)))


def question_of(
    G: Graph,
    model: AnyModel | ReactionModel,
    times: ArrayLike,
    infected: Nodes,
    rho: float | None,
    recovered: Nodes,
    initial: Initial,
    weight: str | None,
) -> Question:
    if isinstance(model, ReactionModel):
        network, times = as_network(G, weight), checked_times(times)
        return _process(network, model, times, infected, rho, recovered, initial)
    refuse_initial(initial)
    return any_outbreak_of(G, model, times, infected, rho, recovered, weight)


def _process(
    network: Network,
    model: ReactionModel,
    times: Floats,
    infected: Nodes,
    rho: float | None,
    recovered: Nodes,
    initial: Initial,
) -> Process:
    n = len(model.states)
    spontaneous, induced = np.zeros((n, n)), np.zeros((n, n, n))
    for reaction, rate in zip(model.reactions, model.rates(), strict=True):
        if reaction.neighbour is None:
            spontaneous[reaction.source, reaction.target] += rate
        else:
            induced[reaction.source, reaction.target, reaction.neighbour] += rate
    if initial is None:
        start = _epidemic_start(network, model, infected, rho, recovered)
    elif any(other is not None for other in (infected, rho, recovered)):
        raise InputError("initial is given along with infected, rho or recovered; give it alone")
    else:
        start = _general_start(network, model, initial)
    return Process(network, model.states, spontaneous, induced, start, times)


def _epidemic_start(
    network: Network, model: ReactionModel, infected: Nodes, rho: float | None, recovered: Nodes
) -> Floats:
    names = "SI" if recovered is None else "SIR"
    if missing := [name for name in names if name not in model.states]:
        raise InputError(
            f"the model has no state {missing[0]!r}, so infected, rho and recovered cannot "
            f"describe its start; give initial, as in initial={{{model.states[1]!r}: 0.1}}"
        )
    start = np.zeros((len(network.nodes), len(model.states)))
    for name, values in zip(names, initial_state(network, infected, rho, recovered), strict=False):
        start[:, model.index(name)] = values
    return start


def _general_start(network: Network, model: ReactionModel, initial: Mapping[Any, Any]) -> Floats:
    if (given := by_node(initial, "initial")) is None:
        raise InputError(
            f"initial is {initial!r}; map nodes to states, or states to a probability or to nodes"
        )
    start = np.zeros((len(network.nodes), len(model.states)))
    for key, value in given.items():
        if isinstance(value, str):
            start[network.positions([key], "initial"), model.index(value)] = 1
        else:
            start[:, model.index(key)] += _chances(network, value, f"initial {key}")
    total = start.sum(axis=1)
    if len(excess := np.flatnonzero(total > 1 + _ROUNDING)):
        raise InputError(
            f"the initial probabilities of node {network.nodes[excess[0]]!r} add up to "
            f"{total[excess[0]]:g}; make them add up to at most 1"
        )
    if (total < 1 - _ROUNDING).any():
        model.check_background(start.any(axis=0))
    start[:, 0] += np.where(total < 1, 1 - total, 0)
    return start


def _chances(network: Network, where: Any, name: str) -> Floats:
    """One probability for all nodes, a mapping from nodes to probabilities, or certain nodes."""
    if isinstance(where, Real):
        return np.full(len(network.nodes), checked_probability(where, name))
    return probabilities(network, where, name)
