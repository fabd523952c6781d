import random
from fractions import Fraction
from itertools import permutations

import networkx as nx
import pytest
from hypothesis import given, settings

from netblocks import InputError, Network, TooLargeError, strategies
from netblocks.population import (
    SIS,
    ErdosRenyi,
    Lattice,
    RandomRegular,
    census,
    derive,
    enumerate_motifs,
    mean_field,
    networks,
    small_subgraphs,
)
from tests.graphs import LOLLIPOP, SQUARE


def cumulative(sizes):
    sizes = list(sizes)
    return [sum(size <= order for size in sizes) for order in range(1, 6)]


def test_the_published_numbers_of_motifs():
    motifs = enumerate_motifs(SIS(), order=5)
    on_lattice = enumerate_motifs(SIS(), Lattice(2), order=5)
    assert cumulative(map(len, {m.shape for m in motifs})) == [1, 2, 4, 10, 31]
    assert cumulative(len(m.shape) for m in motifs) == [2, 5, 15, 65, 419]
    assert cumulative(len(m.shape) for m in motifs if m.shape.is_chain) == [2, 5, 11, 21, 41]
    assert cumulative(len(m.shape) for m in on_lattice) == [2, 5, 11, 35, 113]
    reduced = [len(derive(SIS(), Lattice(2), order=k).eliminate()) for k in range(1, 6)]
    assert reduced == [1, 2, 4, 14, 38]


def test_the_embeddings_of_the_square_lattice():
    found = census(Lattice(2), 5)
    paths = [found[nx.path_graph(size)] for size in range(1, 6)]
    stars = [found[nx.star_graph(leaves)] for leaves in (3, 4)]
    fork, tailed_square = [(0, 1), (0, 2), (0, 3), (3, 4)], [*SQUARE, (4, 5)]
    assert (paths, stars) == ([1, 4, 12, 28, 68], [24, 24])
    assert (found[SQUARE], found[fork], found[tailed_square]) == (8, 40, 16)
    assert len(found) == 10
    assert LOLLIPOP not in found


@pytest.mark.parametrize(("dimension", "size"), [(1, 7), (2, 6), (3, 4), (4, 3)])
def test_a_lattice_is_a_large_torus(dimension, size):
    torus = nx.grid_graph([size + 1] * dimension, periodic=True)
    assert dict(census(Lattice(dimension), size)) == dict(census(torus, size))


def test_a_random_regular_network_is_one_without_short_cycles():
    cage = nx.LCF_graph(30, [-13, -9, 7, -7, 9, 13], 5)  # its shortest cycle has 8 nodes
    assert dict(census(RandomRegular(3), 7)) == dict(census(cage, 7))


def test_an_erdos_renyi_network_is_a_large_sample():
    sample = nx.gnm_random_graph(20_000, 30_000, seed=1)
    expected, found = census(ErdosRenyi(3), 4), census(sample, 4)
    for shape in found:
        assert float(found[shape]) == pytest.approx(float(expected[shape]), rel=0.05, abs=0.01)
    assert set(expected) <= set(found)


@settings(max_examples=20)
@given(strategies.graphs(max_nodes=6))
def test_a_census_counts_ordered_induced_embeddings(graph):
    found = census(graph, 4)
    for small in filter(nx.is_connected, nx.graph_atlas_g()[1:19]):
        embeddings = sum(
            all(graph.has_edge(nodes[u], nodes[v]) == small.has_edge(u, v) for u, v in pairs)
            for pairs in [list(permutations(small, 2))]
            for nodes in permutations(graph, len(small))
        )
        assert found[small] == Fraction(embeddings, len(graph))


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: census(nx.DiGraph(SQUARE), 3), "directed"),
        (lambda: derive(SIS(), nx.DiGraph(SQUARE), order=2), "directed"),
        (lambda: mean_field(SIS(), LOLLIPOP, order=2, constant_degree=True), "degrees differ"),
        (lambda: mean_field(SIS(), ErdosRenyi(4), order=2, constant_degree=True), "degrees differ"),
        (lambda: mean_field(SIS(), Lattice(2), order=0), "order"),
        (lambda: mean_field("SIS", Lattice(2), order=2), "give a ReactionModel"),
        (lambda: mean_field(SIS(), Lattice(2), order=2, method="best"), "'best'"),
        (lambda: mean_field(SIS(), Lattice(2), order=2, keep=["IX"]), "unknown state"),
        (lambda: mean_field(SIS(), Lattice(2), order=2, keep=["ISI"]), "keep holds"),
        (lambda: mean_field(SIS(), Lattice(2), order=2, keep=["S", "I"]), "determine each other"),
        (lambda: census(Lattice(2), 3)[SQUARE], "stops at 3"),
        (lambda: Lattice(0), "dimension"),
        (lambda: RandomRegular(2.5), "degree"),
        (lambda: ErdosRenyi(-1), "degree"),
    ],
)
def test_bad_input(build, message):
    with pytest.raises(InputError, match=message):
        build()


@pytest.mark.parametrize("network", [Lattice(2), Lattice(1), RandomRegular(3), ErdosRenyi(3)])
@pytest.mark.parametrize("order", [20, 10**6])
def test_a_high_order_is_refused_with_an_estimate(network, order):
    with pytest.raises(TooLargeError, match=r"estimated [\d,^.]+ motifs"):
        derive(SIS(), network, order=order)


def test_a_dense_network_is_refused_before_it_is_counted():
    with pytest.raises(TooLargeError, match="connected subgraphs"):
        census(nx.star_graph(100_000), 3)


@pytest.mark.parametrize("size", [3, 4])
@pytest.mark.parametrize("density", [0, 0.1, 0.3, 0.7, 1])
def test_small_subgraphs_are_counted_as_igraph_lists_them(size, density, monkeypatch):
    monkeypatch.setattr(small_subgraphs, "_STEPS_PER_BATCH", 100)
    network = Network(nx.gnp_random_graph(25, density, seed=1))
    counted = small_subgraphs.induced_counts(network, size)
    listed = networks._counted_by_igraph(network.to_igraph(), size)
    assert {shape: count for shape, count in counted.items() if count} == listed


def test_a_hub_is_counted_or_refused():
    hub = nx.star_graph(2000)
    assert census(hub, 4)[nx.star_graph(3)] == Fraction(2000 * 1999 * 1998, 2001)
    with pytest.raises(TooLargeError, match="at most 30,000,000"):
        census(hub, 5)
    with pytest.raises(TooLargeError, match="can be counted"):
        census(Lattice(10**6), 3)


def test_the_users_random_numbers_are_left_alone():
    state = random.getstate()
    census(nx.petersen_graph(), 5)
    assert random.getstate() == state
