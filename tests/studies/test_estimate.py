"""`estimate`: what it solves, how many runs it takes, and that nothing else changes its result."""

import pickle
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import networkx as nx
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

from netblocks import (
    SI,
    SIR,
    InputError,
    Network,
    Periods,
    ReedFrost,
    SolverError,
    TooLargeError,
    estimate,
    plan,
    simulate,
    solve,
    solve_master,
    sweep,
)
from netblocks.population import ReactionModel
from netblocks.runtime.progress import listening
from netblocks.sampling import sample
from netblocks.studies.estimates import answer, choice
from tests.graphs import largest_difference, uneven_question
from tests.reference.questions import MODELS, assert_plausible, question

CLUB = nx.karate_club_graph()
ASKED = {"G": CLUB, "model": SIR(1, 1), "times": [1, 5], "rho": 0.1, "seed": 1}
SIS = ReactionModel({"S + I -> I + I": 2, "I -> S": 1, "I -> R": 0.1})


@pytest.fixture
def never_solved(monkeypatch):
    monkeypatch.setattr(answer, "solvable_parts", lambda *_: [])


def largest_stderr(found):
    return max(found.stderr(name).max() for name in found.compartments)


def fingerprint(found):
    return [(found[c].tobytes(), found.total_stderr(c).tobytes()) for c in found.compartments]


@pytest.mark.parametrize("name", ["SIR", "relapse", "lockdown"])
def test_a_small_network_is_solved(name):
    found = estimate(**question(MODELS[name]))
    assert largest_difference(found, solve_master(**question(MODELS[name]))) < 1e-7
    assert (found.exact, found.method, found.runs, found.sampled) == (True, "solved", 0, set())
    assert largest_stderr(found) == found.total_stderr("I").max() == 0
    assert "Nothing was sampled" in repr(found)


@pytest.mark.usefixtures("never_solved")
@pytest.mark.parametrize(
    "model",
    [
        *(MODELS[name] for name in ["SEIR", "lockdown", "ergodic"]),
        SIR(lambda t: 1 + np.sin(t), 1),
        ReedFrost(stats.beta(2, 2), 0.5, latent_stages=2),
        SIS,
    ],
)
def test_every_kind_of_model_is_sampled_rightly(model):
    found, truth = estimate(**question(model), seed=1), solve_master(**question(model))
    assert (found.exact, found.method) == (False, "sampled")
    assert 0.004 < largest_stderr(found) <= 0.005
    for name in truth.compartments:
        assert_plausible(found[name], truth[name], found.runs)


def test_components_are_decided_one_by_one():
    easy = nx.disjoint_union_all([nx.path_graph(5), nx.cycle_graph(4), nx.empty_graph(1)])
    graph = nx.Graph()
    graph.add_nodes_from(np.random.default_rng(0).permutation(78).tolist())  # interleaved
    graph.add_edges_from(nx.disjoint_union_all([easy, CLUB, CLUB]).edges)
    asked = uneven_question(graph)
    asked["infected"] = {node: p for node, p in asked["infected"].items() if node < 44}
    found = estimate(**asked, seed=1)
    assert (found.method, found.sampled) == ("solved and sampled", set(range(10, 44)))
    assert "Solved exactly: 44 nodes.\nSampled: 34 nodes" in repr(found)

    def alone(nodes, method, **options):
        start = {x: {v: asked[x][v] for v in nodes} for x in ("infected", "recovered")}
        model = SIR(1, {v: asked["model"].gamma[v] for v in nodes})
        return method(
            **asked | start | {"G": asked["G"].subgraph(nodes), "model": model}, **options
        )

    exact, club = (
        alone(range(10), solve_master),
        alone(range(10, 44), estimate, stderr=0.001, seed=2),
    )
    for node, errors in zip(found.nodes, found.stderr("R").T, strict=True):
        assert errors.any() == (node in found.sampled)
        if node < 10:
            assert_allclose(found["R", node], exact["R", node], atol=1e-7)
        elif node < 44:
            assert_allclose(found["R", node], club["R", node], atol=0.025)
        else:  # it has no seed
            assert_array_equal(found["R", node], asked["recovered"][node])
    assert_allclose(found.total_stderr("R"), club.total_stderr("R") * 5, rtol=0.1)


def test_transmissions_are_solved_or_sampled_as_the_nodes_are():
    graph = nx.union_all([nx.path_graph("xy"), CLUB, nx.path_graph("abc")])
    asked = {"G": graph, "model": SIR(1, 1), "times": [50], "infected": [11, "a"]}
    found = estimate(**asked, stderr=0.01, seed=1)
    traced = pickle.loads(pickle.dumps(found)).transmissions()
    assert (traced.exact, traced["x", "y"][0], traced.stderr("b", "c")[0]) == (False, 0, 0)
    assert traced["b", "c"][0] == pytest.approx(0.25, abs=1e-7)
    assert_plausible(traced[11, 0], 0.5, traced.runs)
    assert 0.009 < traced.stderr(11, 0)[0] == traced.secondary_stderr()[11] <= 0.01
    assert estimate(**asked | {"infected": ["a"]}).transmissions().exact


@pytest.mark.parametrize("start", [{"seeds": 2}, {"initial": {"X": [0, "a"]}}])
def test_a_course_in_contacts_that_come_and_go(start):
    """Each kind of component, and states with other names and in another order."""
    spells = [(u, v, k % 3, k % 3 + 1.5) for k, (u, v) in enumerate(CLUB.edges)]
    spells += [("a", "b", 1, 2), ("b", "c", 0, 1), ("x", "y", 0, 9)]
    model = ReactionModel(
        {"U + X -> X + X": 2, "X -> Z": 0.5}, states=list("UZX"), infectiousness={"a": 2}
    )
    if "seeds" in start:
        model = SIR(2, 0.5)
    asked = {"G": Network.from_contacts(*zip(*spells, strict=True)), "model": model, **start}
    found = estimate(**asked, times=[1, 4], seed=1)
    runs = simulate(**asked, times=[1, 4], seed=1, runs=40_000)
    assert (found.compartments, found.sampled) == (runs.compartments, set(CLUB))
    assert largest_difference(found, runs) < 5 * np.hypot(0.005, 0.0025)


def test_many_small_components_are_solved_together(monkeypatch):
    solves, solve_scheme = [], answer.solve_scheme
    monkeypatch.setattr(answer, "solve_scheme", lambda s: solves.append(s) or solve_scheme(s))
    graph = nx.disjoint_union_all([nx.path_graph(3), nx.cycle_graph(3), nx.cycle_graph(4)] * 300)
    found = estimate(**ASKED | {"G": graph}, stderr=0.001)
    assert (found.exact, len(solves)) == (True, 1)
    assert largest_difference(found, solve(graph, SIR(1, 1), times=[1, 5], rho=0.1)) < 1e-7


def test_the_less_work_decides():
    grid = ASKED | {"G": nx.grid_2d_graph(4, 5)}
    assert plan(grid["G"]).feasible
    assert estimate(**grid, stderr=0.01).method == "sampled"
    assert estimate(**ASKED | {"G": nx.grid_2d_graph(3, 4)}, stderr=1e-5).method == "solved"


@pytest.mark.parametrize(
    ("model", "start"),
    [
        (SI(1), {"rho": 0.5, "stderr": 0.001}),
        (ReactionModel({"S + I -> I + I": 1, "I -> R": 1, "I -> Q": 1}), {"infected": [0]}),
    ],
)
def test_a_solve_that_is_plainly_cheaper_needs_no_trial(model, start, monkeypatch):
    monkeypatch.setattr(answer, "Sampling", None)
    assert estimate(nx.balanced_tree(3, 7), model, times=[1], **start).exact


def test_what_does_not_fit_or_fails_is_sampled(monkeypatch):
    def fail(_):
        raise SolverError("too stiff")

    asked = ASKED | {"G": nx.grid_2d_graph(4, 4), "stderr": 0.001}
    assert estimate(**asked, max_memory="200kB").method == "sampled"
    monkeypatch.setattr(answer, "solve_scheme", fail)
    assert "since the solve failed (too stiff)" in repr(estimate(**ASKED | {"G": [(1, 2)]}))


@pytest.mark.parametrize(
    "graph",
    [
        nx.path_graph(2),
        nx.cycle_graph(9),
        nx.complete_graph(30),
        nx.wheel_graph(8),
        nx.petersen_graph(),
    ],
)
def test_the_floor_is_under_the_unknowns(graph):
    unknowns = solve(graph, SIR(1, 1), times=[0], rho=0.1).unknowns
    assert 2 <= choice.fewest_unknowns(Network(graph)).sum() <= unknowns


def test_the_ergodic_term_reaches_a_component_without_a_seed():
    found = estimate([(1, 2), (3, 4)], SI(1, ergodic=1), times=[99], infected=[1], stderr=0.1)
    assert found["I"].tolist() == [[1, 1, 1, 1]]


def test_small_probabilities_take_fewer_runs_whatever_the_seed():
    asked = ASKED | {"model": SIR(0.02, 1), "rho": 0.01, "stderr": 0.002}
    first, second = estimate(**asked), estimate(**asked | {"seed": 2})
    assert first.runs == second.runs < sample.most_runs(0.002) / 4
    assert 0.001 < largest_stderr(first) <= 0.002
    assert fingerprint(first) != fingerprint(second)


def test_a_misleading_trial_does_not_leave_the_error_too_large(monkeypatch):
    monkeypatch.setattr(sample, "_variance_bound", lambda trial: 0.01)
    assert largest_stderr(estimate(**ASKED)) <= 0.005


@pytest.mark.usefixtures("never_solved")
def test_the_errors_are_as_stated_and_without_bias():
    """Over 300 seeds, to five standard deviations of the mean and of the spread."""
    asked = {"G": [(0, 1)], "model": SIR(0.05, 1), "times": [99], "infected": [0], "stderr": 0.01}
    found = [estimate(**asked, seed=seed) for seed in range(300)]
    errors = np.array([each["R", 1][0] for each in found]) - 1 / 21
    stated = np.mean([each.stderr("R")[0, 1] for each in found])
    assert abs(errors.mean()) < 5 * stated / np.sqrt(300)
    assert errors.std() == pytest.approx(stated, rel=5 / np.sqrt(600))


@pytest.mark.parametrize(
    "change",
    [
        {},
        {"model": Periods(1, stats.expon())},
        {"model": SIR(1, 1, ergodic=0.01)},
        {"model": SIS, "times": [0.5]},
        {"G": nx.grid_2d_graph(20, 20), "model": SIR(0.3, 1), "rho": 0.003},  # lanes in turn
    ],
)
def test_threads_executors_and_memory_change_nothing(change, monkeypatch):
    monkeypatch.setattr(sample, "_CHUNK_SECONDS", (0, 0))
    monkeypatch.setattr(sample, "_CHUNKS_TO_SEND", 2)
    asked = ASKED | change | {"stderr": 0.015}
    expected = fingerprint(estimate(**asked))
    with ThreadPoolExecutor(3) as pool:
        assert fingerprint(estimate(**asked, executor=pool)) == expected
    monkeypatch.setattr(sample, "thread_count", lambda steps: 3)
    assert fingerprint(estimate(**asked, max_memory="2.9MB")) == expected


def test_memory_keeps_to_the_budget_whatever_the_runs():
    def peak(**options):
        tracemalloc.start()
        estimate(**ASKED | {"G": graph}, **options)
        _, most = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        return most

    graph = Network(nx.gnm_random_graph(1000, 10_000, seed=1))
    peak(stderr=0.3)
    assert peak(stderr=0.1) > 5e6
    assert max(peak(stderr=stderr, max_memory="3MB") for stderr in (0.1, 0.01)) < 3e6


def test_progress_and_a_seed_that_repeats_it():
    heard = []
    with listening(lambda *report: heard.append(report)):
        first = estimate(**ASKED | {"seed": None})
    assert heard[-1] == ("sampling", 1)
    again = pickle.loads(pickle.dumps(estimate(**ASKED | {"seed": first.seed})))
    assert fingerprint(again) == fingerprint(first)


def test_in_a_sweep(tmp_path):
    networks, asked = {"edge": [(1, 2)], "club": CLUB}, {"times": [5], "rho": 0.1, "stderr": 0.02}
    options = asked | {"method": "estimate", "checkpoint": tmp_path / "sweep.jsonl"}
    table = sweep(networks, SIR(1, 1), **options)
    club = estimate(CLUB, SIR(1, 1), **asked, seed=table.seed)
    assert table["exact"].tolist() == [True, False]
    assert table["stderr_R"].tolist() == [0, club.total_stderr("R")[0]]
    assert list(sweep(networks, SIR(1, 1), **options)) == list(table)


def test_nothing_to_do():
    assert estimate(**ASKED | {"G": nx.Graph()})["S"].shape == (2, 0)
    assert estimate(**ASKED | {"rho": 0}).exact


@pytest.mark.parametrize(
    ("change", "error", "message"),
    [
        ({"stderr": 0}, InputError, "stderr is 0"),
        ({"stderr": np.nan}, InputError, "stderr is nan"),
        ({"stderr": "0.1"}, InputError, "stderr is '0.1'"),
        ({"seed": -1}, InputError, "seed is -1"),
        ({"executor": 4, "G": [(1, 2)]}, InputError, "executor is 4"),
        ({"initial": {1: "I"}}, InputError, "give it alone"),
        ({"max_memory": "5kB"}, TooLargeError, "raise max_memory"),
        ({"stderr": 1e-7, "max_memory": "1MB"}, TooLargeError, "raise stderr"),
    ],
)
def test_bad_input(change, error, message):
    with pytest.raises(error, match=message):
        estimate(**ASKED | change)
