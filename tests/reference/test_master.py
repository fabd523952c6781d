import pickle
from itertools import product

import networkx as nx
import numpy as np
import pytest
from scipy import stats

from netblocks import SEIR, SI, SIR, InputError, Schedule, TooLargeError, solve_master
from netblocks.epidemic import reactions
from netblocks.epidemic.periods import Periods, ReedFrost
from tests.graphs import COLLIDER, SQUARE, TRIANGLE, largest_difference, uneven_question
from tests.reference.questions import LOCKDOWN, MODELS, question
from tests.reference.twins import NaiveChain, NaiveReedFrost


@pytest.mark.parametrize("name", MODELS)
def test_agrees_with_the_dense_matrix(name):
    asked = question(MODELS[name])
    solution, naive = solve_master(**asked), NaiveChain(**asked)
    assert solution.exact
    assert largest_difference(solution, naive) < 1e-12
    for first, second in product(solution.compartments, repeat=2):
        states = {4: first, 2: second, 3: "S"}
        assert solution.joint(states) == pytest.approx(naive.joint(states), abs=1e-12)


def test_known_final_sizes():
    def ever(graph, **start):
        return 1 - solve_master(graph, SIR(1, 1), times=[60], **start)["S"][0]

    assert ever(TRIANGLE, infected=[1]) == pytest.approx([1, 7 / 12, 7 / 12], abs=1e-12)
    assert ever(SQUARE, infected=[1]) == pytest.approx([1, 13 / 24, 5 / 12, 13 / 24], abs=1e-12)
    assert ever(COLLIDER, infected={1: 0.5, 2: 0.5})[1] == pytest.approx(143 / 288, abs=1e-12)
    assert ever([(1, 2), (2, 3)], infected=[1], recovered=[2])[2] == pytest.approx(0, abs=1e-15)


def test_erlang_period_keeps_its_mean():
    solution = solve_master([(1, 2)], SIR(1, 1, stages=2), times=[40], infected=[1])
    assert solution["R"][0, 1] == pytest.approx(5 / 9, abs=1e-12)


@pytest.mark.parametrize("tau", [Schedule([0, 1], [1, 0]), lambda t: float(t < 1)])
def test_transmission_that_stops(tau):
    solution = solve_master([(1, 2)], SIR(tau, 1), times=[1, 1, 40], infected=[1])
    assert 1 - solution["S"][:, 1] == pytest.approx((1 - np.exp(-2)) / 2, abs=1e-8)


def test_a_function_of_time_changes_the_clock():
    """Scaling every rate by 2t takes the epidemic to where constant rates have it at t²."""
    asked = question(SEIR(lambda t: 4 * t, lambda t: 3 * t, lambda t: 2 * t))
    constant = {**asked, "model": SEIR(2, 1.5, 1), "times": np.square(asked["times"])}
    varying, expected = solve_master(**asked), solve_master(**constant)
    assert largest_difference(varying, expected) < 1e-9
    assert varying.joint({1: "E", 3: "S"}) == pytest.approx(expected.joint({1: "E", 3: "S"}))


def test_a_function_beside_a_schedule():
    mixed = solve_master(**question(SIR(LOCKDOWN, lambda t: 0.6)))
    assert largest_difference(mixed, solve_master(**question(SIR(LOCKDOWN, 0.6)))) < 1e-9


def test_a_late_pulse_is_not_passed_over():
    model = SI(lambda t: np.exp(-(((t - 30) / 0.3) ** 2)))
    spared = solve_master([(1, 2)], model, times=[50], infected=[1])["S"][0, 1]
    assert spared == pytest.approx(np.exp(-0.3 * np.sqrt(np.pi)), abs=1e-8)


def test_the_ergodic_term_joins_components():
    start = {"times": [0.5, 3], "infected": [0]}
    apart = solve_master(nx.empty_graph(4), SIR(2, 1, ergodic=0.25), **start)
    clique = solve_master(nx.complete_graph(4), SIR(0.5, 1), **start)
    assert largest_difference(apart, clique) < 1e-13
    assert apart.joint({1: "I", 2: "S"}) == pytest.approx(clique.joint({1: "I", 2: "S"}))


def test_components_and_ancestor_sets_are_solved_alone():
    fan = nx.DiGraph([(0, 1), *((1, leaf) for leaf in range(2, 40))])
    solution = solve_master(fan, SIR(1, 1), times=[50], infected=[0])
    assert solution.unknowns == 38 * 27
    assert solution["R"][0, 2:] == pytest.approx(1 / 4)
    assert solution.joint({2: "R", 3: "R"}) == pytest.approx(1 / 6)


def test_enough_nodes_to_need_rows_and_columns():
    asked = uneven_question(nx.path_graph(8, nx.DiGraph))
    head = {**asked, "G": asked["G"].subgraph(range(4))}
    head |= {key: {v: asked[key][v] for v in range(4)} for key in ("infected", "recovered")}
    assert solve_master(**asked)["I"][:, :4] == pytest.approx(NaiveChain(**head)["I"], abs=1e-12)


ABSCISSAE, WEIGHTS = np.polynomial.legendre.leggauss(30)
ROOTS = (ABSCISSAE + 1) / 2  # 1 − p = root⁶ makes the integrands smooth


@pytest.mark.parametrize(
    ("p", "chances"),
    [
        (0.4, {0.4: 1}),
        (1, {1: 1}),
        (stats.bernoulli(0.3), {0: 0.7, 1: 0.3}),
        (stats.rv_discrete(values=([0.2, 0.9], [0.9999, 0.0001])), {0.2: 0.9999, 0.9: 0.0001}),
        (stats.uniform(), dict(zip(1 - ROOTS**6, 3 * WEIGHTS * ROOTS**5, strict=True))),
    ],
)
def test_reed_frost(p, chances):
    asked = question(ReedFrost(p, 0.8, latent_stages=2, susceptibility={2: 3}))
    solution, naive = solve_master(**asked), NaiveReedFrost(chances, **asked)
    assert largest_difference(solution, naive) < 1e-10
    states = {1: "R", 2: "E", 3: "E"}
    assert solution.joint(states) == pytest.approx(naive.joint(states), abs=1e-10)


def test_reed_frost_on_several_components():
    graph = nx.disjoint_union(nx.complete_graph(3), nx.path_graph(3))
    solution = solve_master(graph, ReedFrost(0.5, latent_stages=3), times=[40], infected=[0, 3])
    assert solution["R"][0] == pytest.approx([1, 5 / 8, 5 / 8, 1, 1 / 2, 1 / 4])


@pytest.mark.parametrize("model", [Periods(1, 1), ReedFrost(0.5)])
def test_other_periods_are_sent_to_simulate(model):
    with pytest.raises(InputError, match="use simulate"):
        solve_master(TRIANGLE, model, times=[1], infected=[1])


def test_a_reaction_model_is_handed_on():
    asked = question(SIR(2, 1))
    expected = solve_master(**asked)
    initial = {"I": asked.pop("infected"), "R": asked.pop("recovered")}
    found = solve_master(**asked | {"model": reactions.SIR(2, 1)}, initial=initial)
    assert largest_difference(found, expected) < 1e-12
    assert largest_difference(solve_master(**asked, initial=initial), expected) < 1e-12


def test_too_large():
    with pytest.raises(TooLargeError, match=r"40 nodes.*3\^40.*use solve"):
        solve_master(nx.path_graph(40), SIR(1, 1), times=[1], rho=0.1)
    with pytest.raises(TooLargeError, match="40 nodes"):
        solve_master(nx.empty_graph(40), SIR(1, 1, ergodic=0.1), times=[1], rho=0.1)
    with pytest.raises(TooLargeError, match="use simulate"):
        solve_master(nx.path_graph(40), ReedFrost(0.5, latent_stages=1), times=[1], rho=0.1)
    with pytest.raises(TooLargeError, match="shorten the times"):
        solve_master(TRIANGLE, SIR(1, 1), times=[1e9], rho=0.1)
    apart = solve_master(nx.empty_graph(40), SIR(1, 1), times=[1], rho=0.1)
    with pytest.raises(TooLargeError, match=r"40 nodes.*use simulate"):
        apart.joint(dict.fromkeys(range(40), "S"))


@pytest.mark.parametrize(
    ("states", "message"),
    [({}, "map nodes"), ([1], "map nodes"), ({9: "S"}, "node 9"), ({1: "E"}, "compartment 'E'")],
)
def test_bad_joint_question(states, message):
    with pytest.raises(InputError, match=message):
        solve_master(TRIANGLE, SIR(1, 1), times=[1], rho=0.1).joint(states)


def test_a_solution_pickles():
    solution = solve_master(TRIANGLE, SIR(1, 1), times=[0], rho=0.1)
    assert pickle.loads(pickle.dumps(solution)).joint({1: "I", 2: "I"}) == pytest.approx(0.01)


@pytest.mark.parametrize(("tau", "power"), [(1, 1), (lambda t: 2 * t, 2)])
def test_many_times(tau, power):
    times = np.sort(np.r_[np.linspace(0, 3, 20_000), [1] * 5000, [3] * 5000])
    solution = solve_master([(0, 1)], SI(tau), times=times, infected=0)
    assert abs(solution["S"][:, 1] - np.exp(-(times**power))).max() < 1e-9
    assert abs(solution.joint({0: "I", 1: "S"}) - solution["S"][:, 1]).max() < 1e-12
    with pytest.raises(TooLargeError, match="at 30,000 times needs"):
        solve_master([(0, 1)], SI(tau), times=times, infected=0, max_memory="1MB")
