"""Who infected whom, from the master equation and from simulation."""

import pickle
from collections import Counter

import networkx as nx
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from netblocks import SI, SIR, InputError, Network, ReedFrost, TooLargeError, simulate, solve_master
from netblocks.population import ReactionModel
from tests.reference.questions import MODELS, assert_plausible, question

TRIANGLE = [(1, 2), (2, 3), (3, 1)]
SILENT = {"S + I -> A + I": 0.7, "S + I -> I + I": 1, "S + A -> A + A": 0.4, "A -> I": 1}
CLOSED = {name: model for name, model in MODELS.items() if "ergodic" not in name} | {
    "function": SIR(lambda t: 1 + np.sin(t), 1),
    "Reed-Frost": ReedFrost(stats.beta(2, 2), 0.5, latent_stages=2),
    "reactions": ReactionModel(SILENT | {"I -> R": 1}),
}
OPEN = {
    "ergodic": MODELS["ergodic in stages"],
    "from outside": ReactionModel(SILENT | {"I -> R": 1, "S -> I": 0.3, "S -> R": 0.2}),
}


def test_a_triangle_by_hand():
    """1 reaches 2 first, or 3 first, and then races 3 (if still infectious) to reach 2."""
    traced = solve_master(TRIANGLE, SIR(1, 1), times=[0, 60], infected=[1]).transmissions()
    assert_allclose(traced[1, 2], [0, 1 / 3 + (1 / 4 + 1 / 8) / 3], atol=1e-12)
    assert_allclose(traced[3, 2], [0, (1 / 4 + 1 / 8) / 3], atol=1e-12)
    assert traced.secondary_cases() == pytest.approx({1: 11 / 12, 2: 1 / 8, 3: 1 / 8})
    assert traced.likeliest_infectors() == {1: None, 2: 1, 3: 1}
    assert traced.likeliest_infectors(0) == dict.fromkeys([1, 2, 3])
    assert (traced.exact, traced.runs, traced.stderr(1, 2).tolist()) == (True, 0, [0, 0])


@pytest.mark.parametrize("name", CLOSED)
def test_the_arcs_into_a_node_add_up_to_its_infection(name):
    asked = question(CLOSED[name])
    asked["times"] = [0, *asked["times"]]
    solution = solve_master(**asked)
    for time, lost in zip(solution.times, solution["S"][0] - solution["S"], strict=True):
        assert_allclose(list(solution.transmissions().by_contact(time).values()), lost, atol=1e-8)


@pytest.mark.parametrize("name", CLOSED | OPEN)
def test_simulation_agrees_with_the_master_equation(name):
    asked = question((CLOSED | OPEN)[name])
    sampled = simulate(**asked, runs=20_000, seed=1).transmissions()
    assert_plausible(
        sampled.probabilities, solve_master(**asked).transmissions().probabilities, 20_000
    )
    assert (sampled.exact, sampled.runs) == (False, 20_000)
    assert ("ergodic" in repr(sampled)) == (name == "ergodic")


@pytest.mark.parametrize("name", ["SIR", "reactions"])
def test_they_agree_on_contacts_in_time(name):
    spells = [1, 2, 1, 3, 1, 2], [2, 3, 3, 4, 2, 4], [0, 0.5, 1, 0, 2, 1], [1, 2, 3, 2, 9, 1.5]
    network = Network.from_contacts(*spells, weights=[1, 3, 1, 2, 2, 4])
    asked = {"G": network, "model": CLOSED[name], "times": [1.2, 4], "rho": 0.3}
    sampled = simulate(**asked, runs=20_000, seed=1).transmissions()
    exact = solve_master(**asked).transmissions()
    assert_plausible(sampled.probabilities, exact.probabilities, 20_000)


def test_components_and_overlapping_ancestors_are_traced_apart():
    graph = nx.DiGraph([(0, 1), (1, 2), (1, 3), (4, 5), (6, 7), (7, 8)])
    traced = solve_master(graph, SIR(1, 1), times=[60], infected=[0, 4, 7]).transmissions()
    expected = dict(zip(graph.edges, [1 / 2, 1 / 4, 1 / 4, 1 / 2, 0, 1 / 2], strict=True))
    assert {arc: traced[arc][0] for arc in traced.arcs} == pytest.approx(expected)
    assert traced[1, 0].tolist() == [0]


@pytest.mark.parametrize("model", [SIR(2, 1), ReedFrost(0.7), OPEN["from outside"]])
def test_they_are_those_of_the_single_runs(model):
    runs = simulate(nx.wheel_graph(5), model, times=[1, 9], infected=[1], runs=40, seed=1)
    traced, outbreaks = runs.transmissions(), [runs.outbreak(k) for k in range(40)]
    for row, time in enumerate(runs.times):
        arcs = [[(u, v) for v, u in x.infector.items() if x.infected[v] <= time] for x in outbreaks]
        for arc in traced.arcs:
            carried = [arc in each for each in arcs]
            assert traced[arc][row] == pytest.approx(np.mean(carried))
            assert traced.stderr(*arc)[row] == pytest.approx(stats.sem(carried))
        cases = [Counter(u for u, _ in each) for each in arcs]
        errors = {node: stats.sem([each[node] for each in cases]) for node in runs.nodes}
        assert traced.secondary_stderr(time) == pytest.approx(errors)


def test_a_tie_goes_to_each_infector_alike():
    runs = simulate(
        nx.star_graph(3), ReedFrost(1), times=[5], infected=[1, 2, 3], runs=9000, seed=1
    )
    assert_plausible([runs.transmissions()[u, 0] for u in (1, 2, 3)], 1 / 3, 9000)


def test_tables_graphs_and_the_report():
    runs = simulate([("a", (1, 2))], SI(1), times=[0, 99], infected=["a"], runs=10, seed=3)
    traced = pickle.loads(pickle.dumps(runs)).transmissions()
    assert traced.to_dataframe().values.tolist()[2] == [99, "a", (1, 2), 1, 0]
    graph = traced.to_networkx()
    assert graph["a"][1, 2] == {"probability": 1, "stderr": 0}
    assert (graph.nodes["a"], traced.to_networkx(0).size("probability")) == (
        {"secondary_cases": 1},
        0,
    )
    assert repr(traced).startswith("Who has infected whom by t = 99, from 10 runs (seed 3):")
    assert "Most secondary cases: 1.000000, from node a" in repr(traced)


@pytest.mark.parametrize("graph", [nx.Graph(), nx.empty_graph(2)])
def test_without_arcs(graph):
    asked = {"G": graph, "model": SIR(1, 1), "times": [1], "rho": 0.5}
    for solution in solve_master(**asked), simulate(**asked, runs=3):
        assert solution.transmissions().secondary_cases() == dict.fromkeys(graph, 0)
        assert "along all arcs: 0.0" in repr(solution.transmissions())


def test_refusals():
    asked = {"G": TRIANGLE, "times": [1], "infected": [1]}
    sis = ReactionModel({"S + I -> I + I": 1, "I -> S": 1})
    for solution in solve_master(model=sis, **asked), simulate(model=sis, **asked, runs=1):
        with pytest.raises(InputError, match="several infectors"):
            solution.transmissions()
    traced = solve_master(model=SI(1), **asked).transmissions()
    for bad, message in [(1, "is no arc"), ((1, 9), "node 9 is not")]:
        with pytest.raises(InputError, match=message):
            traced[bad]
    with pytest.raises(InputError, match="no time 2"):
        traced.secondary_cases(2)
    dense = {"G": nx.complete_graph(60), "times": range(99), "runs": 1, "max_memory": "2MB"}
    runs = simulate(model=SI(1), **asked | dense)
    with pytest.raises(TooLargeError, match="fewer times"):
        runs.transmissions()
