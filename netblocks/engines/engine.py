"""What the coupling asks of any model of some blocks."""

from typing import NamedTuple, Protocol

from netblocks.epidemic.outbreak import Outbreak
from netblocks.runtime.arrays import Floats, Ints


class Wiring(NamedTuple):
    """How blocks meet the nodes of the network.

    A *port* is a node of a block: the block reads there what the rest of the network does to the
    node. A *factor* is an unknown, the chance that the block has spared one of its nodes.
    """

    port_node: Ints
    factor_port: Ints
    factor_unknown: Ints
    arc: Ints  # the network's number for each arc of each block
    arc_port: Ints  # the port at its head


class Signals(NamedTuple):
    """What drives the blocks at one moment."""

    pace: Floats  # the factor on all transmission, and then on the exits from each stage
    escape: Floats  # per port: the chance that the rest of the network has spared the node
    inflow: Floats  # per port: the rate at which that chance falls


class Blocks(Protocol):
    """The equations of some blocks. They are built from the structure alone."""

    size: int
    wiring: Wiring

    def load(self, outbreak: Outbreak, x: Floats) -> None:
        """Take the rates, and write the initial state."""

    def escape_rates(self, x: Floats, dx: Floats, signals: Signals) -> None:
        """Write the factors' derivatives. They must not depend on the ports, which come next."""

    def derivatives(self, x: Floats, dx: Floats, signals: Signals) -> None:
        """Write all the derivatives."""

    def decay(self, out: Floats, signals: Signals) -> None:
        """Write the rate at which each unknown falls of itself, as of the last `derivatives`."""
