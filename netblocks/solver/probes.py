"""The joint probability of any few nodes, from a further piece that joins them."""

from collections.abc import Iterator, Mapping
from itertools import product
from math import prod

import numpy as np

from netblocks.engines.division import block_of_arcs
from netblocks.network import Network
from netblocks.network.edges import EdgeList
from netblocks.planning.scheme import Scheme
from netblocks.runtime.arrays import Bools, Floats, Ints
from netblocks.solver.system import System
from netblocks.solver.watch import Watch
from netblocks.structure.shapes import Shape


class _Probe(Shape):
    """It has no root, and so reads from its nodes but puts none at risk."""

    @property
    def roots(self) -> Ints:
        return np.empty(0, np.int64)


def joint_probability(scheme: Scheme, asked: Mapping[int, Floats]) -> Floats:
    """For each time. Each node has the weights of the digits that make up its state."""
    nodes = np.array(list(asked))
    holder = next((engine for engine in scheme.engines if engine.holds(nodes)), None)
    if holder:
        watch = Watch(scheme)
        weights, questions = _expanded(asked)
        factors = [(weights, watch.read_engine(holder, questions))]
    else:
        probes, apart = list(_probes(scheme, nodes)), np.zeros(len(scheme.network.nodes))
        for probe in probes:
            apart[probe.members] = 1 + probe.members
        watch = Watch(
            Scheme(scheme.outbreak, scheme.closure, None, scheme.budget, apart)
            if scheme.twins
            else scheme
        )
        factors = [_read(watch, probe, asked) for probe in probes]

    def chance(_: System, readings: Floats) -> Floats:
        """What no arc joins is independent."""
        return np.prod([weights @ readings[numbers] for weights, numbers in factors], axis=0)[None]

    return watch.solve(chance)[:, 0]


def _expanded(asked: Mapping[int, Floats]) -> tuple[Floats, list[dict[int, int]]]:
    """A product of sums of digits, as a sum of products."""
    choices = product(*(np.flatnonzero(weights).tolist() for weights in asked.values()))
    terms = [dict(zip(asked, digits, strict=True)) for digits in choices]
    return np.array([prod(asked[v][digit] for v, digit in term.items()) for term in terms]), terms


def _read(watch: Watch, probe: Shape, asked: Mapping[int, Floats]) -> tuple[Floats, Ints]:
    own = {place: asked[v] for place, v in enumerate(probe.members[0].tolist()) if v in asked}
    finder, (weights, terms) = watch.finder(probe, [list(own)]), _expanded(own)
    return weights, watch.read_pieces(probe, list(map(finder.of_probe, terms)))[0]


def _probes(scheme: Scheme, nodes: Ints) -> Iterator[_Probe]:
    """One for each connected group of the nodes' ancestors: the blocks between its nodes."""
    from scipy.sparse.csgraph import breadth_first_order, dijkstra

    network = scheme.network
    distance = dijkstra(network.arcs_into, indices=nodes, unweighted=True, min_only=True)
    matters = np.isfinite(distance)[network.heads]
    arcs, block = np.flatnonzero(matters), _blocks(scheme, matters)
    ancestry = Network(EdgeList(network.nodes, network.tails[arcs], network.heads[arcs], True))
    while len(nodes):
        reached, before = breadth_first_order(ancestry.arcs_into, nodes[0], directed=False)
        is_joined = np.isin(nodes, reached)
        steps = _steps_back(before, nodes[is_joined])
        crossed = network.arc_numbers(*np.concatenate([steps, steps[:, ::-1]]).T)
        chosen = matters & np.isin(block, block[crossed[(crossed >= 0) & matters[crossed]]])
        ends = np.concatenate([network.tails[chosen], network.heads[chosen], nodes[:1]])
        members, places = np.unique(ends, return_inverse=True)
        yield _Probe(places[:-1].reshape(2, -1).T, True, members[None], network.nodes)
        nodes = nodes[~is_joined]


def _steps_back(before: Ints, nodes: Ints) -> Ints:
    """The pairs of nodes on the paths from these back to the root of a search."""
    steps: dict[int, int] = {}
    for node in nodes.tolist():
        while before[node] >= 0 and node not in steps:
            steps[node] = int(before[node])
            node = steps[node]
    return np.array(list(steps.items()), np.int64).reshape(-1, 2)


def _blocks(scheme: Scheme, arcs: Bools) -> Ints:
    """A number for each arc's block among these arcs; or for its piece, in a split block."""
    network = scheme.network
    kept = arcs[: network.number_of_edges()]
    edges = EdgeList(network.nodes, network.sources[kept], network.targets[kept], network.directed)
    found, taken = np.full(len(arcs), -1), len(arcs)
    found[arcs] = block_of_arcs(Network(edges))
    is_split = scheme.inexact[block_of_arcs(network)]
    for shape in (shape for engine in scheme.engines for shape, _ in engine.pieces()):
        rooted = shape.arcs[np.isin(shape.arcs[:, 1], shape.roots)]
        own = network.arc_numbers(*(shape.members[:, ends] for ends in rooted.T))
        found[own] = np.where(is_split[own], taken + np.arange(shape.count)[:, None], found[own])
        taken += shape.count
    return found
