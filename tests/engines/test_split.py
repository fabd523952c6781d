import warnings

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import netblocks
from netblocks import SEIR, SI, SIR, Schedule, plan, solve, solve_master, strategies
from netblocks.engines.split.pieces import Splitter
from tests.graphs import largest_difference, shared_file, uneven_question

GRID = nx.grid_2d_graph(4, 4)
CLAIM = "overstates infection, if anything"


@settings(max_examples=40)
@given(
    graph=strategies.graphs(min_nodes=4) | strategies.digraphs(min_nodes=4),
    model=st.sampled_from([SI(0.7), SIR(1, 1), SEIR(2, 1, 0.5)]),
    cap=st.sampled_from([20, 60, 150, 400]),
    data=st.data(),
)
def test_a_split_lies_between_pair_and_the_truth(graph, model, cap, data):
    question = {"G": data.draw(strategies.weighted(graph)), "model": model, "weight": "weight"}
    question |= {"times": [0.5, 2, 6], **data.draw(strategies.initial_states(graph))}
    if isinstance(model, SI):
        del question["recovered"]
    split = solve(**question, closure=f"split:{cap}")
    assert (solve(**question, closure="pair")["S"] <= split["S"] + 1e-7).all()
    assert (split["S"] <= solve_master(**question)["S"] + 1e-7).all()
    assert split.exact or CLAIM in str(split)


@pytest.mark.parametrize("graph", [nx.wheel_graph(6), nx.gnp_random_graph(6, 0.6, 1, True)])
def test_the_caps_lead_from_pair_to_the_exact_answer(graph):
    question = uneven_question(graph)
    master, pair = solve_master(**question), solve(**question, closure="pair")
    edges, middle, whole = (solve(**question, closure=f"split:{cap}") for cap in (0, 60, 9999))
    assert largest_difference(edges, pair) < 1e-7
    assert 1e-4 < largest_difference(middle, master) < 0.9 * largest_difference(pair, master)
    assert largest_difference(whole, master) < 1e-7
    assert [edges.exact, middle.exact, whole.exact] == [False, False, True]
    assert plan(**question, closure="split:60").unknowns == middle.unknowns


@pytest.mark.parametrize("cap", [20, 100, 1000])
def test_pieces_share_the_edges_and_keep_to_the_cap(cap):
    network = netblocks.Network(nx.convert_node_labels_to_integers(nx.les_miserables_graph()))
    shapes = Splitter(network, 1).pieces(cap).shapes
    edges = [edge for shape in shapes for edge in shape.members[:, shape.edges].reshape(-1, 2)]
    expected = zip(network.sources, network.targets, strict=True)
    assert sorted(map(sorted, edges)) == sorted(map(sorted, expected))
    largest = max(plan(shape.to_networkx()).unknowns - shape.size for shape in shapes)
    assert cap / 2 < largest <= cap


def test_no_bound_is_claimed_where_it_need_not_hold():
    question = {"G": GRID, "times": [3], "rho": 0.2, "closure": "split:100"}
    assert CLAIM in str(solve(model=SIR(1, 1), **question))
    assert CLAIM not in str(solve(model=SIR(Schedule([0, 1], [1, 2]), 1), **question))
    assert CLAIM not in str(solve(model=SIR(1, 1), **question | {"closure": "hybrid:1"}))


@pytest.mark.parametrize("closure", ["pair", "split:100", "hybrid:1", "mean-field"])
def test_few_seeds_are_warned_of(closure):
    with pytest.warns(netblocks.FewSeedsWarning, match="estimate"):
        solve(GRID, SIR(1, 1), times=[1], infected=[(0, 0)], closure=closure)


@pytest.mark.parametrize(
    "question",
    [
        {"G": GRID, "model": SIR(1, 1), "rho": 0.2},
        {"G": GRID, "model": SI(1), "infected": [(0, 0)]},
        {"G": nx.path_graph(30), "model": SIR(1, 1), "infected": [0]},
    ],
)
def test_no_warning_where_extinction_does_not_mislead(question):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert solve(**question, times=[1], closure="pair").total("S") > 0


def test_the_errors_on_the_power_grid():
    grid = netblocks.read_network(shared_file("networks/us_power_grid.gml"))
    question = {"G": grid, "model": SIR(1, 1), "times": range(11), "rho": 0.1}
    runs = netblocks.estimate(**question, stderr=0.004, seed=0)
    auto = solve(**question, closure="auto", max_memory="1GB")
    errors = np.array([auto[name] - runs[name] for name in "SIR"])
    assert abs(errors.mean(axis=2)).max() < 0.005
    assert abs(errors).max() < 0.09


def test_a_refusal_names_estimate_first():
    with pytest.raises(netblocks.TooLargeError, match=r"use estimate.* or .*'auto'"):
        solve(nx.karate_club_graph(), SIR(1, 1), times=[1], rho=0.1, max_memory="5MB")


def test_si_gives_up_a_block_of_too_many_regions_and_keeps_a_ladder():
    options = {"model": SI(1), "closure": "auto", "max_memory": "500MB"}
    assert list(map(len, plan(nx.karate_club_graph(), **options).approximate_blocks)) == [28]
    assert plan(nx.ladder_graph(25), **options).exact


def test_a_cap_that_no_machine_holds_is_refused():
    with pytest.raises(netblocks.InputError, match="lower it"):
        plan(GRID, closure="split:10000000000000")
