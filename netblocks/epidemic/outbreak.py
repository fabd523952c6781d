"""The whole question, as the arrays that every solver works from."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from netblocks.epidemic.models import Model, checked_model
from netblocks.epidemic.rates import AnyModel, Rates, any_rates_on
from netblocks.epidemic.start import Nodes, Start, initial_state
from netblocks.epidemic.values import checked_times
from netblocks.network import Graph, Network, as_network
from netblocks.runtime.arrays import Floats


@dataclass(frozen=True)
class Outbreak:
    network: Network
    rates: Rates
    start: Start
    times: Floats

    def fastest_rate(self, time: float = 0.0) -> float:
        """The highest rate at which any one node can change state."""
        rates, nodes = self.rates, len(self.network.nodes)
        into = np.bincount(self.network.heads, rates.arcs, nodes).astype(float)
        if rates.ergodic is not None:
            into = into + (nodes - 1) * rates.ergodic
        pace = rates.pace(time)
        infection = into.max(initial=0) * rates.infectivity.max() * pace.transmission
        return float(max(infection, (rates.exits.T * pace.exits).max(initial=0)))


def outbreak_of(
    G: Graph,
    model: Model,
    times: ArrayLike,
    infected: Nodes,
    rho: float | None,
    recovered: Nodes,
    weight: str | None,
) -> Outbreak:
    return any_outbreak_of(G, checked_model(model), times, infected, rho, recovered, weight)


def any_outbreak_of(
    G: Graph,
    model: AnyModel,
    times: ArrayLike,
    infected: Nodes,
    rho: float | None,
    recovered: Nodes,
    weight: str | None,
) -> Outbreak:
    """For the solvers that honour the ``periods`` and the ``burst`` of `Rates`."""
    network, times = as_network(G, weight), checked_times(times)
    rates = any_rates_on(network, model, float(times[-1]))
    return Outbreak(network, rates, initial_state(network, infected, rho, recovered), times)
