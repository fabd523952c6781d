"""The products of escape factors that meet at the nodes.

A node is susceptible with its initial probability times all its escape factors. A block's port
sees that product without the factors of the arcs inside the block. One pass forward over the
factors and one back give all of these in linear time, and without a division.
"""

from typing import Any, NamedTuple

import numpy as np

from netblocks.engines.engine import Wiring
from netblocks.network import Network
from netblocks.runtime.arrays import Floats, Indices, Ints, as_indices, grouped, inverse
from netblocks.runtime.kernels import hot_kernel, hot_step
from netblocks.runtime.threads import run_shares, weighted_shares
from netblocks.structure.biconnected import blocks_of

_TILE = 2048  # nodes whose running products stay in the fastest cache
# Added to every product: a hub's would otherwise linger among the slow subnormal numbers.
_GUARD = 1e-100

_Falling = tuple[float, float]  # a value, and the rate at which it falls


class _Factors(NamedTuple):
    """Tile by tile, and within a tile in the order of the ports."""

    first_of_tile: Ints
    node: Indices
    unknown: Indices
    port: Indices


class _Spanning(NamedTuple):
    """Ports whose block holds the arcs of several factors, with those that it leaves outside."""

    port: Ints
    node: Ints
    first_kept: Ints
    kept_unknown: Ints


class Junctions:
    """The nodes are renumbered to follow the blocks; ``order`` gives the network's number of each.

    ``place`` gives the new number of each of the network's nodes.
    ``escape`` and ``inflow`` have an entry per port, and then one per node, for all its factors.
    """

    def __init__(self, network: Network, wiring: Wiring) -> None:
        nodes, ports = len(network.nodes), len(wiring.port_node)
        self.order = _following_blocks(network)
        self.place = inverse(self.order)
        node_of = self.place[wiring.port_node]
        unknown_at = np.full(ports, -1)
        unknown_at[wiring.factor_port] = wiring.factor_unknown
        hosts = np.flatnonzero(unknown_at >= 0)
        first_of_tile, by_tile = grouped(node_of[hosts] // _TILE, nodes // _TILE + 1)
        hosts = hosts[by_tile]
        columns = node_of[hosts], unknown_at[hosts], hosts
        self._factors = _Factors(first_of_tile, *map(as_indices, columns))
        self._shares = weighted_shares(8 * np.diff(first_of_tile) + _TILE)
        self._later = np.empty((len(self._shares), 2, _TILE))
        self.escape, self.inflow = self._signals = np.zeros((2, ports + nodes))
        self.susceptible = self.escape[ports:]
        self._guests, self._sources, self._spanning = _guests(network, wiring, node_of, unknown_at)

    def load(self, susceptible: Floats) -> None:
        self._start = susceptible[self.order]

    def update(self, x: Floats, dx: Floats) -> None:
        """Write ``escape`` and ``inflow``, from the factors and their derivatives."""
        arrays = x, dx, self._start, self.escape, self.inflow
        run_shares(_all_but_one.compiled, self._shares, *arrays, *self._factors, self._later)
        if len(self._guests):
            self._signals[:, self._guests] = self._signals[:, self._sources]
        if len(self._spanning.port):
            _all_but_several.compiled(*arrays, self._spanning)

    def products(self, x: Floats) -> Floats:
        """Each node's chance of being susceptible."""
        products = self._start.copy()
        with np.errstate(under="ignore"):
            np.multiply.at(products, self._factors.node, x[self._factors.unknown])
        return products


def _following_blocks(network: Network) -> Ints:
    members = blocks_of(network).nodes
    place = np.full(len(network.nodes), len(members))
    np.minimum.at(place, members, np.arange(len(members)))
    return grouped(place, len(members) + 1)[1]


def _guests(
    network: Network, wiring: Wiring, node_of: Ints, unknown_at: Ints
) -> tuple[Ints, Ints, _Spanning]:
    """A digraph's ports that have no factor: those that copy an entry, which one, and the rest."""
    ports, nodes = len(node_of), len(network.nodes)
    guests = np.flatnonzero(unknown_at < 0)
    if not len(guests):
        return guests, guests, _Spanning(*[guests] * 4)
    # An arc counts toward the factor of the one block in which its head has a factor.
    is_host = unknown_at[wiring.arc_port] >= 0
    host = np.empty(len(network.tails), np.int64)
    host[wiring.arc[is_host]] = wiring.arc_port[is_host]
    inside = _pattern(wiring.arc_port, host[wiring.arc], (ports, ports))[guests]
    counts = np.diff(inside.indptr)
    sources = ports + node_of[guests]
    sources[counts == 1] = inside[counts == 1].indices
    several = guests[counts > 1]
    hosts = _pattern(node_of[wiring.factor_port], wiring.factor_port, (nodes, ports))
    kept = hosts[node_of[several]] > inside[counts > 1]
    first_kept = kept.indptr.astype(np.int64)
    spanning = _Spanning(several, node_of[several], first_kept, unknown_at[kept.indices])
    return guests[counts < 2], sources[counts < 2], spanning


def _pattern(rows: Ints, columns: Ints, shape: tuple[int, int]) -> Any:
    from scipy.sparse import csr_array

    return csr_array((np.ones(len(rows), bool), (rows, columns)), shape)


@hot_kernel
def _all_but_one(
    share: int,
    first: int,
    last: int,
    x: Floats,
    dx: Floats,
    start: Floats,
    escape: Floats,
    inflow: Floats,
    first_of_tile: Ints,
    nodes: Indices,
    unknowns: Indices,
    ports: Indices,
    later: Floats,
) -> None:
    """A port gets the product of the factors before its own, and then of those after it."""
    before = escape[len(escape) - len(start) :], inflow[len(escape) - len(start) :]
    after, signals = (later[share, 0], later[share, 1]), (escape, inflow)
    for tile in range(first, last):
        for node in range(tile * _TILE, min((tile + 1) * _TILE, len(start))):
            _put(before, np.uint64(node), (start[np.uint64(node)], 0.0))
        later[share, 0], later[share, 1] = 1.0, 0.0
        low, high = first_of_tile[tile], first_of_tile[tile + 1]
        node_of, unknown_of, port_of = nodes[low:high], unknowns[low:high], ports[low:high]
        for k in range(high - low):
            place, unknown, port = node_of[k], unknown_of[k], port_of[k]
            factor = x[unknown], -dx[unknown]
            _put(signals, port, _get(before, place))
            _accumulate(before, place, factor)
        for back in range(high - low):
            j = np.uint64(high - low - 1 - back)
            place, unknown, port = node_of[j] % np.uint64(_TILE), unknown_of[j], port_of[j]
            factor = x[unknown], -dx[unknown]
            _put(signals, port, _times(_get(after, place), _get(signals, port)))
            _accumulate(after, place, factor)


@hot_kernel
def _all_but_several(
    x: Floats, dx: Floats, start: Floats, escape: Floats, inflow: Floats, spanning: _Spanning
) -> None:
    for k in range(len(spanning.port)):
        _put((escape, inflow), spanning.port[k], (start[spanning.node[k]], 0.0))
        for unknown in spanning.kept_unknown[spanning.first_kept[k] : spanning.first_kept[k + 1]]:
            _accumulate((escape, inflow), spanning.port[k], (x[unknown], -dx[unknown]))


@hot_step
def _times(left: _Falling, right: _Falling) -> _Falling:
    return left[0] * right[0], left[0] * right[1] + left[1] * right[0]


@hot_step
def _accumulate(arrays: tuple[Floats, Floats], at: Any, factor: _Falling) -> None:
    value, fall = _times(_get(arrays, at), factor)
    _put(arrays, at, (value + _GUARD, fall + _GUARD))


@hot_step
def _get(arrays: tuple[Floats, Floats], at: Any) -> _Falling:
    return arrays[0][at], arrays[1][at]


@hot_step
def _put(arrays: tuple[Floats, Floats], at: Any, entry: _Falling) -> None:
    arrays[0][at], arrays[1][at] = entry
