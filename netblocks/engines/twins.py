"""Interchangeable nodes of a block, which can be counted instead of listed."""

from math import comb, prod
from typing import NamedTuple

import numpy as np

from netblocks.epidemic.outbreak import Outbreak
from netblocks.network import Network
from netblocks.runtime.arrays import Bools, Floats, Ints, distinct_rows
from netblocks.structure.biconnected import blocks_of
from netblocks.structure.shapes import Shape
from netblocks.structure.subgraphs import per_network

_MOST_CLASSES = 20  # each at least triples the unknowns
_MOST_NODES = 2000  # the rates are compared as a dense matrix


class Twins(NamedTuple):
    """A block's nodes: ``classes`` of interchangeable ones, and ``ports`` that lead elsewhere."""

    classes: list[Ints]
    ports: Ints

    def unknowns(self, stages: int) -> int:
        counts = prod(comb(len(nodes) + stages + 1, stages + 1) for nodes in self.classes)
        return counts * (stages + 2) ** len(self.ports) + len(self.classes) + len(self.ports)

    def partition(self) -> list[list[int]]:
        return [nodes.tolist() for nodes in self.classes]


def twins_in(outbreak: Outbreak, shape: Shape, copy: int) -> Twins | None:
    """None if the copy has too many kinds of node, or an arc without its opposite."""
    network, nodes = outbreak.network, shape.members[copy]
    is_port = _block_counts(network)[nodes] > 1
    if shape.size > _MOST_NODES or is_port.sum() > _MOST_CLASSES:
        return None
    tails, heads = shape.arcs.T
    arcs = network.arc_numbers(nodes[tails], nodes[heads])
    if (arcs < 0).any():
        return None
    rates = np.zeros((shape.size, shape.size))
    rates[tails, heads] = outbreak.rates.arcs[arcs]
    traits = [*(values[nodes] for values in outbreak.start), *outbreak.rates.exits[:, nodes]]
    classes = _classes(rates, np.column_stack(traits), is_port)
    return Twins([nodes[places] for places in classes], nodes[is_port]) if classes else None


@per_network
def _block_counts(network: Network) -> Ints:
    return np.bincount(blocks_of(network).nodes)


def _classes(rates: Floats, traits: Floats, is_port: Bools) -> list[Ints]:
    """Two nodes are alike if swapping them changes no trait and no rate."""
    _, kind = distinct_rows(traits.view(np.int64))
    left = np.flatnonzero(~is_port)
    classes: list[Ints] = []
    while len(left):
        if len(classes) + is_port.sum() == _MOST_CLASSES:
            return []
        first = left[0]
        differs = (rates[left] != rates[first]) | (rates.T[left] != rates.T[first])
        differs[:, first] = differs[np.arange(len(left)), left] = False
        alike = ~differs.any(axis=1) & (rates[first, left] == rates[left, first])
        alike &= kind[left] == kind[first]
        classes.append(left[alike])
        left = left[~alike]
    return classes
