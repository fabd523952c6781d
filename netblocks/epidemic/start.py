"""The initial state. Nodes start independently of each other."""

from typing import Any, NamedTuple

import numpy as np

from netblocks.errors import InputError
from netblocks.network import Network, Node
from netblocks.network.selections import selection
from netblocks.runtime.arrays import Floats
from netblocks.runtime.checks import checked_probability

Nodes = Any
"""One node, a collection of nodes, a mask, or a mapping from node to probability."""


class Start(NamedTuple):
    susceptible: Floats
    infected: Floats
    recovered: Floats


def initial_state(network: Network, infected: Nodes, rho: float | None, recovered: Nodes) -> Start:
    """``rho`` holds for every node but those that are recovered for certain."""
    if infected is None and rho is None:
        raise InputError(
            "no initial infection is given; name the seeds with infected, "
            "or give every node a probability with rho"
        )
    if infected is not None and rho is not None:
        raise InputError(f"both infected and rho={rho!r} are given; give only one")
    immune = probabilities(network, recovered, "recovered")
    if rho is not None:
        seeded = np.where(immune == 1, 0.0, checked_probability(rho, "rho"))
    elif seeds := selection(network, infected, "infected"):
        seeded = _laid_out(network, seeds, "infected")
    else:
        raise InputError("infected chooses no node; name at least one node, or give rho")
    total = seeded + immune
    if len(excess := np.flatnonzero(total > 1)):
        node = excess[0]
        raise InputError(
            f"node {network.nodes[node]!r} is both infected (probability {seeded[node]:g}) and "
            f"recovered ({immune[node]:g}); make the two add up to at most 1"
        )
    return Start(1 - total, seeded, immune)


def refuse_initial(initial: object) -> None:
    if initial is not None:
        raise InputError("initial is for a ReactionModel; give infected or rho, and recovered")


def probabilities(network: Network, nodes: Nodes, name: str) -> Floats:
    if nodes is None:  # without building the network's index of labels
        return np.zeros(len(network.nodes))
    return _laid_out(network, selection(network, nodes, name), name)


def _laid_out(network: Network, chances: dict[Node, Any], name: str) -> Floats:
    laid_out = np.zeros(len(network.nodes))
    laid_out[network.positions(list(chances), name)] = [
        p if type(p) is int and p == 1 else checked_probability(p, f"{name} of {node!r}")
        for node, p in chances.items()
    ]
    return laid_out
