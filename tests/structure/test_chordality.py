import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

from netblocks import InputError, NetblocksWarning, TooLargeError
from netblocks.network import families
from netblocks.strategies import digraphs, graphs
from netblocks.structure import chordality, distances
from netblocks.structure.chordality import (
    chordal_distances,
    chordless_cycle,
    d_cliques,
    is_d_chordal,
)
from netblocks.structure.formulas import closure_formula
from netblocks.structure.junctions import junction_graph, junction_tree
from tests.graphs import SQUARE
from tests.structure import naive

TAKING_D = [
    is_d_chordal,
    chordless_cycle,
    d_cliques,
    junction_tree,
    junction_graph,
    closure_formula,
]


@given(graphs(min_nodes=0, max_nodes=8) | digraphs(), st.integers(0, 3))
def test_the_verdict_and_the_cliques_follow_the_definitions(G, d):
    power = naive.power(G, d)
    assert is_d_chordal(G, d) is naive.is_chordal(power) is (chordless_cycle(G, d) is None)
    assert d_cliques(G, d) == sorted(naive.cliques(power), key=sorted)


@pytest.mark.parametrize("seed", range(20))
def test_every_no_has_a_chordless_cycle_and_the_distances_list_every_yes(seed):
    G = nx.connected_watts_strogatz_graph(24, 2 + 2 * (seed % 2), 0.1, seed=seed)
    G = nx.compose(G, nx.path_graph([0, 12]))
    yes = []
    for d in range(1, nx.diameter(G) + 1):
        power, cycle = naive.power(G, d), chordless_cycle(G, d)
        if nx.is_chordal(power):
            yes.append(d)
        else:
            assert len(set(cycle)) == len(cycle) >= 4
            assert nx.utils.edges_equal(power.subgraph(cycle).edges, nx.cycle_graph(cycle).edges)
    assert chordal_distances(G) == yes
    assert chordal_distances(G, max_d=4) == [d for d in yes if d <= 4]


def test_it_is_not_monotone_in_d():
    assert chordal_distances(nx.corona_product(nx.cycle_graph(4), nx.empty_graph(1))) == [2, 4]


@pytest.mark.parametrize("n", range(3, 14))
def test_a_cycle_is_d_chordal_from_half_its_length(n):
    assert chordal_distances(nx.cycle_graph(n), max_d=9) == list(range(n // 2, 10))


def test_a_clique_with_a_self_loop_is_chordal():
    with pytest.warns(NetblocksWarning, match="self-loop"):
        assert is_d_chordal([*nx.complete_graph(4).edges, (2, 2)], 1)


@pytest.mark.parametrize("ask", TAKING_D)
def test_a_doubled_edge_and_arrows_change_no_answer(ask):
    with pytest.warns(NetblocksWarning, match="repeated edge"):
        doubled = ask([*SQUARE, (2, 1)], 1)
    assert repr(doubled) == repr(ask(nx.DiGraph([*SQUARE, (2, 1)]), 1)) == repr(ask(SQUARE, 1))


@pytest.mark.parametrize("ask", TAKING_D)
@pytest.mark.parametrize("d", [-1, 1.5, "2", True, float("inf"), float("nan")])
def test_d_must_be_a_whole_number(ask, d):
    with pytest.raises(InputError, match=r"d is .*; give a whole number >= 0"):
        ask(SQUARE, d)


def test_the_smallest_graphs_and_the_largest_d():
    assert d_cliques([], 1) == []
    assert d_cliques(nx.empty_graph(1), 1) == [{0}]
    assert chordal_distances([]) == chordal_distances(nx.empty_graph(1)) == [1]
    assert d_cliques(SQUARE, 10**30) == [{1, 2, 3, 4}]


def test_a_long_cycle_needs_no_recursion():
    assert chordless_cycle(nx.cycle_graph(5000), 1) == list(range(5000))


@pytest.mark.parametrize(
    ("G", "d", "message"),
    [
        (families.star([(0, 1)], 2000), 2, r"G\^2 of 2,001 nodes"),
        (nx.cycle_graph(2000), 30, r"G\^30 of 2,000 nodes"),
        (nx.complete_multipartite_graph(*[3] * 20), 1, "maximal cliques"),
    ],
)
def test_what_would_outgrow_memory_is_refused(monkeypatch, G, d, message):
    monkeypatch.setattr("netblocks.runtime.memory._available", lambda: 10**7)
    with pytest.raises(TooLargeError, match=message):
        d_cliques(G, d)


def test_a_costly_diameter_is_refused():
    with pytest.raises(TooLargeError, match="give max_d"):
        chordal_distances(families.random_tree(200_000, seed=0))


@given(graphs() | digraphs())
def test_the_table_of_distances_agrees_with_the_search(G):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(distances, "_PAIRS_PER_NODE", 0)
        assert chordal_distances(G, max_d=4) == [d for d in range(1, 5) if is_d_chordal(G, d)]


def test_a_long_search_for_cliques_is_refused(monkeypatch):
    monkeypatch.setattr(chordality, "_MOST_CLIQUE_STEPS", 1000)
    assert len(d_cliques(nx.path_graph(50), 5)) == 45
    with pytest.raises(TooLargeError, match="choose a smaller d"):
        d_cliques(nx.cycle_graph(50), 5)


def test_long_rings_get_an_answer_or_a_refusal(monkeypatch):
    assert chordal_distances(nx.cycle_graph(601)) == [300]
    with pytest.raises(TooLargeError, match="lower max_d"):
        chordal_distances(SQUARE, max_d=10**14)
    monkeypatch.setattr(distances, "_MOST_TABLE_NODES", 0)
    monkeypatch.setattr(distances, "_MOST_PAIRS", 0)
    with pytest.raises(TooLargeError, match="give max_d=15 or less"):
        chordal_distances(nx.cycle_graph(601))
    assert chordal_distances(nx.cycle_graph(601), max_d=15) == []
