"""The right-hand side for blocks whose interchangeable nodes are counted."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from netblocks.engines.counts.axes import Matrix, axes_of, factors_of, start_of, terms_of
from netblocks.engines.division import block_of_arcs
from netblocks.engines.engine import Signals, Wiring
from netblocks.engines.twins import Twins
from netblocks.epidemic.outbreak import Outbreak
from netblocks.network import Network
from netblocks.runtime.arrays import Floats, Ints, grouped, joined, pointers
from netblocks.runtime.kernels import hot_kernel
from netblocks.runtime.threads import run_shares, weighted_shares
from netblocks.structure.shapes import Shape

_Entries = tuple[Ints, Ints, Floats, Ints]  # rows, columns, values, and the signal of each


class CountedBlocks:
    """The unknowns are a factor for each port and class of each block, and then the blocks' arrays.

    Each term is a value times an unknown times a signal. The signals are the paces, then each
    port's escape times the pace of transmission, and then each port's inflow.
    """

    def __init__(self, network: Network, blocks: dict[int, Twins], stages: int) -> None:
        self._network, self._blocks = network, list(blocks.values())
        groups = [[*twins.ports[:, None], *twins.classes] for twins in self._blocks]
        nodes = [np.concatenate(group) for group in groups]
        self._first_port = pointers(list(map(len, nodes)))
        self._first_factor = pointers(list(map(len, groups)))
        arrays = [twins.unknowns(stages) for twins in self._blocks] - np.diff(self._first_factor)
        self._first_unknown = self._first_factor[-1] + pointers(arrays)
        self.size = int(self._first_unknown[-1])
        members = [len(members) for group in groups for members in group]
        factor = np.repeat(np.arange(len(members)), members)
        arcs = list(_arcs_and_ports(network, list(blocks), nodes))
        arc_port = joined([port + self._first_port[k] for k, (_, port) in enumerate(arcs)])
        arc = joined([arc for arc, _ in arcs])
        self.wiring = Wiring(joined(nodes), np.arange(len(factor)), factor, arc, arc_port)

    def ports(self) -> dict[Shape, Ints]:
        """The port of each node of each block, which has a shape to itself."""
        network, wiring, found = self._network, self.wiring, {}
        for first, last in pairwise(self._first_port):
            nodes = wiring.port_node[first:last]
            edges = np.argwhere(np.triu(network.arcs_into[nodes][:, nodes].toarray()))
            found[Shape(edges, False, nodes[None], network.nodes)] = np.arange(first, last)[None]
        return found

    def load(self, outbreak: Outbreak, x: Floats) -> None:
        x[: self._first_factor[-1]] = 1
        entries = [
            e for block in range(len(self._blocks)) for e in self._entries(outbreak, block, x)
        ]
        rows, *terms = map(np.concatenate, zip(*entries, strict=True))
        self._first_term, order = grouped(rows, self.size)
        self._terms = [values[order] for values in terms]
        self._shares = weighted_shares(3 * np.diff(self._first_term))

    def escape_rates(self, x: Floats, dx: Floats, signals: Signals) -> None:
        arrays = (x, dx, self._first_term, *self._terms, signals.pace)
        _multiply.compiled(0, 0, int(self._first_factor[-1]), *arrays)

    def derivatives(self, x: Floats, dx: Floats, signals: Signals) -> None:
        arrays = (x, dx, self._first_term, *self._terms, _flattened(signals))
        run_shares(_multiply.compiled, self._shares, *arrays)

    def decay(self, out: Floats, signals: Signals) -> None:
        column, value, signal = self._terms
        own = column == np.repeat(np.arange(self.size), np.diff(self._first_term))
        out[:] = -np.bincount(column[own], value[own] * _flattened(signals)[signal[own]], self.size)

    def _entries(self, outbreak: Outbreak, block: int, x: Floats) -> Iterator[_Entries]:
        """Write a block's initial state, and list its terms."""
        from scipy.sparse import csr_array

        twins, first = self._blocks[block], self._first_unknown[block]
        axes = axes_of(outbreak, twins.classes, twins.ports)
        x[first : self._first_unknown[block + 1]] = start_of(axes)
        terms = terms_of(outbreak, axes, len(twins.ports))
        falls = csr_array(factors_of(axes)) @ terms.transmission
        yield _placed(falls, self._first_factor[block], first, 0)
        escapes = outbreak.rates.stages + 1 + self._first_port[block]
        inflows = escapes + self._first_port[-1]
        for signal, matrix in [
            *enumerate([terms.transmission, *terms.exits]),
            *enumerate(terms.escapes, escapes),
            *enumerate(terms.inflows, inflows),
        ]:
            yield _placed(matrix, first, first, signal)


def _arcs_and_ports(
    network: Network, blocks: Sequence[int], nodes: Sequence[Ints]
) -> Iterator[tuple[Ints, Ints]]:
    """Each block's arcs, and the places of their heads among its nodes."""
    owner = block_of_arcs(network)
    start, arcs = grouped(owner, owner.max() + 1)
    place = np.empty(len(network.nodes), np.int64)
    for block, members in zip(blocks, nodes, strict=True):
        own = arcs[start[block] : start[block + 1]]
        place[members] = np.arange(len(members))
        yield own, place[network.heads[own]]


def _placed(matrix: Matrix, first_row: int, first_column: int, signal: int) -> _Entries:
    entries = matrix.tocoo()
    entries.eliminate_zeros()
    rows, columns = entries.row + np.int64(first_row), entries.col + np.int64(first_column)
    return rows, columns, entries.data, np.full(entries.nnz, signal, np.int32)


def _flattened(signals: Signals) -> Floats:
    return np.concatenate([signals.pace, signals.pace[0] * signals.escape, signals.inflow])


@hot_kernel
def _multiply(
    share: int,
    first: int,
    last: int,
    x: Floats,
    dx: Floats,
    first_term: Ints,
    column: Ints,
    value: Floats,
    signal: Ints,
    signals: Floats,
) -> None:
    for row in range(first, last):
        total = 0.0
        for term in range(first_term[row], first_term[row + 1]):
            total += value[term] * signals[signal[term]] * x[column[term]]
        dx[row] = total
