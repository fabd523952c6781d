"""The connected component of each node."""

from netblocks.network import Network
from netblocks.runtime.arrays import Ints
from netblocks.structure.subgraphs import per_network


@per_network
def component_of_nodes(network: Network) -> Ints:
    """Arrows are ignored."""
    from scipy.sparse.csgraph import connected_components

    connection = "weak" if network.directed else "strong"  # the same, with no transpose to make
    return connected_components(network.arcs_into, connection=connection)[1]
