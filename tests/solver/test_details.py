"""Transmissions and joint probabilities from `solve`."""

import pickle
from itertools import product

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import netblocks
from netblocks import SEIR, SI, SIR, ReactionModel, Schedule, solve, solve_master, strategies
from netblocks.solver.watch import Watch
from tests.graphs import BOWTIE, COLLIDER, LOLLIPOP, uneven_question

TIMES = [0, 0.4, 1.5, 4]
COURSE = ReactionModel(
    {
        "S + I -> E + I": Schedule([0, 1], [1.2, 0.5]),
        "S + A -> E + A": 0.4,
        "E -> I": 0.7,
        "E -> A": 0.3,
        "I -> Q": 0.5,
        "A -> R": 0.3,
        "Q -> R": 0.2,
        "S -> V": 0.1,
        "S -> E": 0.02,
    }
)


def assert_joint(solution, truth, nodes):
    for states in product(truth.compartments, repeat=len(nodes)):
        asked = dict(zip(nodes, states, strict=True))
        assert solution.joint(asked) == pytest.approx(truth.joint(asked), abs=1e-7), asked


def assert_transmissions(solution, truth):
    found, expected = solution.transmissions(), truth.transmissions()
    assert found.exact
    assert found.probabilities == pytest.approx(expected.probabilities, abs=1e-7)


@settings(max_examples=40)
@given(graph=strategies.graphs(min_nodes=3) | strategies.digraphs(min_nodes=3), data=st.data())
def test_any_nodes_of_any_graph(graph, data):
    question = uneven_question(graph)
    solution, truth = solve(**question), solve_master(**question)
    assert_transmissions(solution, truth)
    nodes, states = st.sampled_from(list(graph)), st.sampled_from("SIR")
    asked = data.draw(st.dictionaries(nodes, states, min_size=2, max_size=4))
    assert solution.joint(asked) == pytest.approx(truth.joint(asked), abs=1e-7)
    for edge in graph.edges:
        assert_joint(solution, truth, edge)


@pytest.mark.parametrize(
    "question",
    [
        {"G": BOWTIE, "model": SI(1), "rho": 0.2},
        {"G": BOWTIE, "model": SIR(lambda t: 1 + np.sin(t), 1), "seeds": 2},
        {"G": LOLLIPOP, "model": SEIR(2, 1, 1, stages=2), "infected": [1]},
        {"G": LOLLIPOP, "model": COURSE, "initial": {"I": 0.2, "Q": 0.1}},
        {"G": COLLIDER, "model": COURSE, "initial": {"A": 0.2}},
        {
            "G": netblocks.Network.from_contacts([1, 2, 1, 3], [2, 3, 3, 4], [0, 1, 2, 0], 3),
            "model": SIR(1, 1),
            "rho": 0.2,
        },
    ],
)
def test_every_kind_of_model_and_start(question):
    solution, truth = solve(**question, times=TIMES), solve_master(**question, times=TIMES)
    assert_transmissions(solution, truth)
    assert_joint(solution, truth, [2, 3])
    first, second, *_, last = truth.compartments
    for asked in {1: last, 4: second}, {1: first, 3: last, 4: last}, {4: second}:
        assert solution.joint(asked) == pytest.approx(truth.joint(asked), abs=1e-7)


def test_a_counted_block():
    graph = nx.complete_graph(11)
    graph.add_edge(0, 11)
    question = {"G": graph, "model": SIR(0.3, 1), "times": [0.5, 2], "infected": {1: 0.5, 11: 0.5}}
    assert netblocks.plan(**question).unknowns < 20_000  # listed, the clique has 175,000
    solution = solve(**question)
    listed = solve(**question | {"model": SIR(0.3, {v: 1 + 1e-12 * v for v in graph})})
    assert_transmissions(solution, listed)
    assert_joint(solution, listed, [2, 3])
    assert_joint(solution, listed, [0, 1])
    for asked in {0: "S", 2: "I", 3: "R", 4: "S"}, {2: "I", 11: "R"}:
        assert solution.joint(asked) == pytest.approx(listed.joint(asked), abs=1e-7)


def test_all_pairs_of_neighbours_take_one_solve(monkeypatch):
    solves, original = [], Watch.solve
    monkeypatch.setattr(Watch, "solve", lambda *args: solves.append(1) or original(*args))
    solution = solve(BOWTIE, SIR(1, 1), times=TIMES, rho=0.1)
    for u, v in BOWTIE:
        total = sum(solution.joint({u: "S", v: state}) for state in "SIR")
        assert total == pytest.approx(solution["S", u], abs=1e-7)
    assert solves == [1]


@pytest.mark.parametrize("closure", ["pair", "split:100"])
def test_an_approximation_says_so_and_still_adds_up(closure):
    solution = solve(nx.grid_2d_graph(4, 4), SIR(1, 1), times=[1, 3], rho=0.1, closure=closure)
    traced = solution.transmissions()
    assert not traced.exact
    assert "Not exact" in str(traced)
    assert list(traced.by_contact().values()) == pytest.approx(0.9 - solution["S"][-1], abs=1e-7)
    both = sum(solution.joint({(0, 0): "S", (3, 3): state}) for state in "SIR")
    assert both == pytest.approx(solution["S", (0, 0)], abs=0.02)


def test_a_long_horizon_adds_no_rounding():
    traced = solve(LOLLIPOP, SIR(1e3, 1e3), times=[1e9], infected=[1]).transmissions()
    assert traced[2, 3] == pytest.approx(
        solve_master(LOLLIPOP, SIR(1, 1), times=[60], infected=[1]).transmissions()[2, 3], abs=1e-7
    )


def test_an_exact_solution_answers_whatever_its_closure_and_after_pickling():
    question = {"G": LOLLIPOP, "model": SIR(1, 1), "times": TIMES, "rho": 0.2}
    solution = pickle.loads(pickle.dumps(solve(**question, closure=lambda n, W, k: False)))
    assert_transmissions(solution, solve_master(**question))


def test_refusals():
    question = {"model": SIR(1, 1), "times": [1], "rho": 0.2}
    with pytest.raises(netblocks.InputError, match=r"'hybrid:1' cannot give.*'split'"):
        solve(nx.cycle_graph(6), **question, closure="hybrid:1").transmissions()
    solution = solve(nx.star_graph(30), **question, max_memory="10MB")
    with pytest.raises(netblocks.TooLargeError, match="fewer or nearer nodes"):
        solution.joint(dict.fromkeys(range(1, 25), "I"))
