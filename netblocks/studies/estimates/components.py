"""Asking about some of a network's components by themselves."""

from dataclasses import replace

import numpy as np

from netblocks.epidemic.outbreak import Outbreak
from netblocks.epidemic.start import Start
from netblocks.network import Network
from netblocks.network.edges import EdgeList
from netblocks.runtime.arrays import Bools
from netblocks.structure.components import component_of_nodes


def is_seeded(outbreak: Outbreak) -> Bools:
    """Whether each node's component may hold a seed. The ergodic term joins all components."""
    component = component_of_nodes(outbreak.network)
    if outbreak.rates.ergodic is not None:
        component = np.zeros_like(component)
    return (np.bincount(component, outbreak.start.infected) > 0)[component]


def confined(outbreak: Outbreak, nodes: Bools) -> Outbreak:
    """The outbreak in whole components."""
    if nodes.all():
        return outbreak
    network, rates = outbreak.network, outbreak.rates
    edges, number = nodes[network.sources], np.cumsum(nodes) - 1
    ends = number[network.sources[edges]], number[network.targets[edges]]
    return Outbreak(
        Network(EdgeList(network.labels(np.flatnonzero(nodes)), *ends, network.directed)),
        replace(rates, arcs=rates.arcs[nodes[network.tails]], exits=rates.exits[:, nodes]),
        Start(*(chances[nodes] for chances in outbreak.start)),
        outbreak.times,
    )
