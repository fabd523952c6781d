"""The `Network`, its conversion from other objects, and families of networks."""

from netblocks.network.edges import Node
from netblocks.network.network import Graph, Network, as_network

__all__ = ["Graph", "Network", "Node", "as_network"]
