"""Connected components, arrows ignored."""

import numpy as np

from netblocks.network import Network
from netblocks.runtime.arrays import Ints, grouped
from netblocks.structure.subgraphs import Subgraphs, per_network


@per_network
def component_of_nodes(network: Network) -> Ints:
    from scipy.sparse.csgraph import connected_components

    connection = "weak" if network.directed else "strong"  # the same, with no transpose to make
    return connected_components(network.arcs_into, connection=connection)[1]


def components(network: Network) -> Subgraphs:
    """Those that have an edge."""
    component = component_of_nodes(network)
    start, nodes = grouped(component, component.max(initial=-1) + 1)
    rank = np.empty_like(nodes)
    rank[nodes] = np.arange(len(nodes)) - start[component[nodes]]
    sources, targets = network.sources, network.targets
    found = Subgraphs(start, nodes, component[sources], rank[sources], rank[targets])
    return found.select(found.sizes > 1)
