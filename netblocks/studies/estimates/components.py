"""Asking about some of a network's components by themselves."""

from dataclasses import replace

import numpy as np

from netblocks.epidemic.laws import law_on
from netblocks.epidemic.outbreak import Outbreak
from netblocks.network import Network
from netblocks.network.edges import EdgeList
from netblocks.runtime.arrays import Bools
from netblocks.structure.components import component_of_nodes


def is_seeded(outbreak: Outbreak) -> Bools:
    """Whether each node's component may ever change. The ergodic term joins all components."""
    component = component_of_nodes(outbreak.network)
    if outbreak.rates.ergodic is not None:
        component = np.zeros_like(component)
    course = outbreak.course
    may_change = course.start[[*range(1, course.marks + 1), *course.source]].any(axis=0)
    return (np.bincount(component, may_change) > 0)[component]


def confined(outbreak: Outbreak, nodes: Bools) -> Outbreak:
    """The outbreak in whole components."""
    if nodes.all():
        return outbreak
    network, rates = outbreak.network, outbreak.rates
    edges, number = nodes[network.sources], np.cumsum(nodes) - 1
    ends = number[network.sources[edges]], number[network.targets[edges]]
    course = rates.course.on(np.flatnonzero(nodes))
    periods = tuple(law_on(law, nodes) for law in rates.periods)
    arcs = np.flatnonzero(nodes[network.tails])
    contacts = None if rates.contacts is None else rates.contacts.of(arcs)
    return Outbreak(
        Network(EdgeList(network.labels(np.flatnonzero(nodes)), *ends, network.directed)),
        replace(rates, arcs=rates.arcs[arcs], contacts=contacts, course=course, periods=periods),
        outbreak.times,
    )
