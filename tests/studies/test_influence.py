import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import netblocks
from netblocks import (
    SEIR,
    SI,
    SIR,
    InputError,
    Network,
    ReactionModel,
    Schedule,
    final_size,
    influence,
    solve,
    solve_master,
    strategies,
)
from netblocks.solver.backward import replay
from tests.graphs import BOWTIE, COLLIDER, LOLLIPOP

STEP = 0.02
STENCIL = {-3: -1, -2: 9, -1: -45, 1: 45, 2: -9, 3: 1}  # of order 6, over 60 steps

COURSE = {
    "S + I -> E + I": 1.2,
    "S + A -> E + A": 0.4,
    "E -> I": 0.7,
    "E -> A": 0.3,
    "I -> Q": 0.5,
    "I -> R": 0.2,
    "A -> R": 0.3,
    "Q -> I": 0.2,
    "S -> V": 0.1,
    "S -> E": 0.02,
}


def slope(function):
    return sum(weight * function(k * STEP) for k, weight in STENCIL.items()) / (60 * STEP)


def weighted_arcs(graph, seed=0):
    graph, rng = nx.DiGraph(graph), np.random.default_rng(seed)
    for *_, data in graph.edges(data=True):
        data["w"] = rng.uniform(0.3, 2)
    return graph


def check(
    graph, model_of, names, initial, time, of=None, seed="I", immune="R", solver=solve_master
):
    """Every node's two totals, and the derivative in a random direction, against a solver.

    ``model_of`` is given a factor for each of the ``names``. The ``immune`` state, unless it is
    V, counts as infected once a node has entered it.
    """
    rng = np.random.default_rng(1)
    of = of or dict.fromkeys(graph, 1.0)

    def total(graph=graph, factors=None, initial=initial):
        model = model_of(dict.fromkeys(names, 1.0) | (factors or {}))
        found = solver(graph, model, times=[0, time], initial=initial, weight="w")
        spared = found["S"][1] + found[immune][int(immune == "V")]
        return (1 - spared) @ [of.get(node, 0) for node in found.nodes]

    def with_state(node, state):
        others = {name: {**chances, node: 0} for name, chances in initial.items()}
        return others | {state: {**others.get(state, {}), node: 1}}

    model = model_of(dict.fromkeys(names, 1.0))
    found = influence(graph, model, time=time, of=of, initial=initial, weight="w")
    assert found.total == pytest.approx(total(), abs=1e-7)
    for node in list(graph)[:6]:
        expected = [total(initial=with_state(node, state)) for state in (immune, seed)]
        assert [found.vaccinated[node], found.seeded[node]] == pytest.approx(expected, abs=1e-7)
    by_arc = {arc: rng.uniform(-1, 1) for arc in graph.edges}
    by_rate = {name: rng.uniform(-1, 1) for name in names}

    def moved(step):
        scaled = graph.copy()
        for arc, direction in by_arc.items():
            scaled.edges[arc]["w"] *= np.exp(step * direction)
        return total(scaled, {name: np.exp(step * x) for name, x in by_rate.items()})

    assert set(found.rates) == set(names)
    expected = sum(found.arcs[arc] * x for arc, x in by_arc.items())
    expected += sum(found.rates[name] * x for name, x in by_rate.items())
    assert slope(moved) == pytest.approx(expected, abs=1e-7)


def mixed_start(graph, *states):
    rng = np.random.default_rng(2)
    return {state: {node: rng.uniform(0, 0.25) for node in graph} for state in states}


@settings(max_examples=15)
@given(graph=strategies.graphs(max_nodes=5) | strategies.digraphs(), data=st.data())
def test_sir_on_graphs_and_digraphs(graph, data):
    start = data.draw(strategies.initial_states(graph))
    gamma = data.draw(strategies.sir_models(graph)).gamma
    check(
        weighted_arcs(graph),
        lambda x: SIR(x["tau"], {node: rate * x["gamma"] for node, rate in gamma.items()}),
        ["tau", "gamma"],
        {"I": start["infected"], "R": start["recovered"]},
        data.draw(st.sampled_from([0, 0.5, 3])),
        {node: 1 + node for node in graph},
    )


MODELS = {
    "SI": (lambda x: SI(x["tau"]), ["tau"], "I"),
    "stages": (
        lambda x: SEIR(2 * x["tau"], x["sigma"], x["gamma"], stages=2),
        ["tau", "sigma", "gamma"],
        "E",
    ),
    "schedule": (
        lambda x: SIR(Schedule([0, 1, 2], np.multiply([2, 0, 1], x["tau"])), x["gamma"]),
        ["tau", "gamma"],
        "I",
    ),
    "functions": (
        lambda x: SIR(lambda t: x["tau"] * (1 + np.sin(t)), lambda t: x["gamma"] * t / 2),
        ["tau", "gamma"],
        "I",
    ),
}


@pytest.mark.parametrize("name", MODELS)
def test_the_named_models(name):
    model_of, names, seed = MODELS[name]
    graph = weighted_arcs(LOLLIPOP)
    check(graph, model_of, names, mixed_start(graph, seed, "R"), 3, seed=seed)


@pytest.mark.parametrize("graph", [LOLLIPOP, COLLIDER])
def test_a_course_with_branches_relapse_vaccination_and_imports(graph):
    def model_of(factors):
        return ReactionModel({name: rate * factors[name] for name, rate in COURSE.items()})

    graph = weighted_arcs(graph)
    check(graph, model_of, COURSE, mixed_start(graph, "E", "A", "V"), 3, {2: 1, 4: 3}, immune="V")


def test_a_digraph_whose_pieces_overlap():
    graph = weighted_arcs(list(nx.gnp_random_graph(9, 0.35, 35).edges))
    check(graph, *MODELS["schedule"][:2], mixed_start(graph, "I"), 3, solver=solve_tightly)


def solve_tightly(*args, **options):
    return solve(*args, **options, rtol=1e-11, atol=1e-11)


def test_counted_twins_match_the_listed_regions():
    graph = nx.complete_graph(11)
    graph.add_edges_from([(0, 11), (11, 12)])
    model = ReactionModel({"S + I -> I + I": 0.3, "I -> R": 1, "S -> R": 0.1})
    question = {"G": graph, "model": model, "time": 2, "infected": {1: 0.5, 2: 0.5, 12: 0.3}}
    assert (
        netblocks.plan(graph, model, infected=question["infected"]).unknowns < 20_000
    )  # listed, the clique has 175,000
    apart = {node: 1 + 1e-12 * node for node in graph}
    counted, listed = influence(**question), influence(**question, of=apart)
    for name in "vaccinated", "seeded", "arcs", "rates":
        assert getattr(counted, name) == pytest.approx(getattr(listed, name), abs=1e-7)


def test_a_clique_that_only_counting_can_solve():
    graph, model = nx.complete_graph(30), SIR(0.1, 1)
    sizes = final_size(graph, model, infected=[0])
    assert influence(graph, model).seeded[5] == pytest.approx(sum(sizes.values()), abs=1e-7)


def test_contacts_in_time():
    network = Network.from_contacts([1, 2, 1, 3], [2, 3, 3, 4], [0, 1, 2, 0], [2, 3, 3, 1])
    for time in 2.5, None:
        found = influence(network, SIR(1.5, 1), time=time)
        for node in network.nodes:
            truth = solve_master(network, SIR(1.5, 1), times=[time or 3], infected=[node])
            assert found.seeded[node] == pytest.approx(4 - truth.total("S")[0], abs=1e-7)


@pytest.mark.parametrize("model", [SIR(1, 1), SEIR(3, 0.01, 100), SI(1)])
@pytest.mark.parametrize("start", [{"rho": 0.1}, {"infected": [1]}, {"seeds": 2}])
def test_to_the_end_it_agrees_with_final_sizes(model, start):
    def total(**changes):
        return sum(final_size(BOWTIE, model, **start | changes).values())

    found = influence(BOWTIE, model, **start)
    assert found.total == pytest.approx(total(), abs=1e-7)
    assert found.vaccinated[3] == pytest.approx(total(recovered=[3]), abs=1e-7)
    assert sum(found.rates.values()) == pytest.approx(0, abs=1e-7)  # the unit of time is free
    assert sum(found.arcs.values()) == pytest.approx(found.rates["tau"], abs=1e-12)


@pytest.mark.parametrize(("tau", "recovery"), [(0.1, 0.1), (1, 0)])
def test_to_the_end_with_many_relapses(tau, recovery):
    model = ReactionModel({"S + I -> I + I": tau, "I -> L": 1, "L -> I": 1, "L -> R": recovery})
    expected = sum(final_size(LOLLIPOP, model, infected=[1]).values())
    assert influence(LOLLIPOP, model).seeded[1] == pytest.approx(expected, abs=1e-7)


@pytest.mark.parametrize("graph", [LOLLIPOP, nx.complete_graph(range(1, 9))])
def test_a_course_without_spontaneous_reactions(graph):
    asked = {"time": 1, "infected": [1]}
    found = influence(graph, ReactionModel({"tau: S + I -> I + I": 0.5}), **asked)
    expected = influence(graph, SI(0.5), **asked)
    assert found.vaccinated == pytest.approx(expected.vaccinated, abs=1e-7)
    assert found.rates == pytest.approx(expected.rates, abs=1e-7)


def test_a_network_without_nodes():
    found = influence(nx.Graph(), SIR(1, 1))
    assert (found.total, found.seeded, found.arcs) == (0, {}, {})


def test_a_drawn_seed_is_beside_the_others():
    found = influence(LOLLIPOP, SIR(1, 1), seeds=1, time=2)
    pairs = (solve_master(LOLLIPOP, SIR(1, 1), times=[2], infected=[1, v]) for v in (2, 3, 4))
    assert found.seeded[1] == pytest.approx(np.mean([4 - x.total("S") for x in pairs]), abs=1e-7)


@pytest.mark.parametrize(("time", "tau"), [(None, 1), (None, 300), (60, 30)])
def test_with_no_start_each_node_is_the_only_seed(time, tau):
    path = nx.path_graph(200)
    found = influence(path, SIR(tau, 1), time=time)
    assert found.total == 0
    for node in 0, 100:
        expected = sum(final_size(path, SIR(tau, 1), infected=[node]).values())
        assert found.seeded[node] == pytest.approx(expected, abs=1e-7, rel=1e-8)


@pytest.mark.parametrize(
    ("closure", "ergodic", "time"),
    [("split:60", 0, 3), ("pair", 0, None), ("exact", 0.1, 3), ("exact", 0.1, None)],
)
def test_an_approximation_gives_its_own_derivatives_and_says_so(closure, ergodic, time):
    def total(tau=0.0, gamma=0.0, mixing=0.0, seed=0.0):
        model = SEIR(0.6 * np.exp(tau), 2, np.exp(gamma), ergodic=ergodic * np.exp(mixing))
        start = dict.fromkeys(graph, 0.2) | {1: 0.2 + seed}
        found = solve_tightly(graph, model, times=[time or 200], infected=start, closure=closure)
        return len(graph) - found.total("S")[0]

    graph = nx.wheel_graph(5)
    model = SEIR(0.6, 2, 1, ergodic=ergodic)
    found = influence(graph, model, time=time, rho=0.2, closure=closure)
    assert not found.exact
    assert "derivatives of that approximation" in str(found)
    expected = found.rates["tau"] - found.rates["gamma"] + 2 * found.rates.get("ergodic", 0)
    expected += found.seeded[1] - (found.total - 0.2 * found.seeded[1]) / 0.8
    assert slope(lambda x: total(x, -x, 2 * x, x)) == pytest.approx(expected, abs=1e-6)


def test_few_stored_states_and_many_threads_change_nothing(monkeypatch):
    network = netblocks.families.households(300, range(2, 6), seed=1)
    model = SIR(Schedule(range(12), [1, 2] * 6), 1)
    monkeypatch.setenv("NUMBA_NUM_THREADS", "1")
    plain = influence(network, model, rho=0.05, time=12)
    monkeypatch.setenv("NUMBA_NUM_THREADS", "3")
    monkeypatch.setattr(replay, "_SMALL", 0)
    thrifty = influence(network, model, rho=0.05, time=12)
    assert (thrifty.vaccinated, thrifty.rates) == (plain.vaccinated, plain.rates)


def test_the_report_and_the_table_rank_the_nodes():
    found = influence(LOLLIPOP, SIR(1, 1), rho=0.1)
    assert list(found.to_dataframe()["node"]) == [2, 3, 4, 1]
    assert "only seed" in str(influence(LOLLIPOP, SIR(1, 1)))


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"time": -1}, InputError, "time is -1"),
        ({"of": [9]}, InputError, "9"),
        ({"of": {1: 0}}, InputError, "no node any weight"),
        ({"closure": "hybrid:1"}, InputError, "cannot give derivatives"),
        ({"model": SIR(lambda t: t, 1)}, InputError, "Schedule"),
        ({"G": nx.karate_club_graph(), "max_memory": "9MB"}, netblocks.TooLargeError, "B; appr"),
        ({"G": nx.grid_2d_graph(4, 4), "closure": "pair"}, netblocks.SolverError, "give a time"),
    ],
)
def test_refusals(options, error, message):
    with pytest.raises(error, match=message):
        influence(**{"G": LOLLIPOP, "model": SIR(3, 1)} | options)


def test_a_late_way_into_infection_is_refused():
    model = ReactionModel({"S + I -> I + I": 1, "S + I -> X + I": 1, "S -> V": 1, "V -> X": 1})
    with pytest.raises(InputError, match="V -> X"):
        influence(LOLLIPOP, model, time=1, rho=0.1)
