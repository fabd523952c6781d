"""Where a closure is exact: by the size of the transmission blocks (Sharkey and Wilkinson 2015,
theorems 3.2 and B.1), or because it closes only where the exact rule does.
"""

import math

import numpy as np

from netblocks.engines.division import block_of_arcs, block_of_copies, restricted
from netblocks.network import Network
from netblocks.planning.closures import Closure
from netblocks.planning.wrong_closures import closes_wrongly
from netblocks.runtime.arrays import Bools
from netblocks.structure.ancestry import ancestor_blocks, most_ancestors
from netblocks.structure.biconnected import blocks_of
from netblocks.structure.shapes import shapes_of


def inexact_blocks(
    network: Network, closure: Closure, among: Bools | None = None, *, fits: bool = True
) -> Bools:
    """For each block, whether the closure may get it wrong.

    Going through a rule's closures can take as long as writing its equations, so that is done
    only if the system ``fits``.
    """
    suspect = _beyond_reach(network, closure, among)
    if not fits or not suspect.any() or 0 in (closure.gap, closure.size):
        return suspect
    if closure.gap is None or closure.rule is not None:  # it looks beyond a block's shape
        return suspect & closes_wrongly(network, closure)
    for shape in shapes_of(blocks_of(network), network, network.directed):
        copies = block_of_copies(network, shape)
        if suspect[copies].any():
            block = Network.from_edges(*shape.edges.T, directed=shape.directed)
            suspect[copies] &= closes_wrongly(block, closure)
    return suspect


def _beyond_reach(network: Network, closure: Closure, among: Bools | None) -> Bools:
    """For each block, whether it has a transmission block larger than the closure can follow."""
    reach = _reach(network, closure)
    suspect = (blocks_of(network).sizes > reach) & (True if among is None else among)
    if reach < 2 or _is_symmetric(network):
        return suspect
    found = np.zeros_like(suspect)
    while (more := _first_found(network, suspect & ~found, reach)).any():
        found |= more
    return found


def _reach(network: Network, closure: Closure) -> float:
    """The most nodes in a transmission block that the closure is sure to solve exactly."""
    if closure.product in ("direct", "mean-field"):
        return 0
    if closure.rule is not None:  # where there is no loop, it cannot close wrongly
        return 2
    size = math.inf if closure.size is None else closure.size + 2
    if closure.gap is None:  # its states outgrow their blocks, so the cap can fall anywhere
        return math.inf if size == math.inf or most_ancestors(network) <= size else 2
    if closure.published and not _is_symmetric(network):
        return 2
    return min(closure.gap + 2, size)


def _is_symmetric(network: Network) -> bool:
    return not network.directed or bool(
        (network.arc_numbers(network.heads, network.tails) >= 0).all()
    )


def _first_found(network: Network, suspect: Bools, reach: float) -> Bools:
    """Some of the guilty blocks, if any: a giant one would take long to search to its end."""
    found = np.zeros_like(suspect)
    if suspect.any():
        owner = block_of_arcs(network)[suspect[block_of_arcs(network)]]
        for blocks, arcs, _ in ancestor_blocks(restricted(network, suspect), sinks_only=True):
            found[owner[arcs[blocks.sizes[blocks.owner] > reach]]] = True
            if found.any():
                break
    return found
