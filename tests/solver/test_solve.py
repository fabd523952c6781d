import copy
import math
import pickle
from concurrent.futures import ThreadPoolExecutor

import networkx as nx
import numpy as np
import pytest

import netblocks
from netblocks import SEIR, SI, SIR, Schedule, Solver, solve, solve_master
from netblocks.solver import circuit
from tests.graphs import (
    BOWTIE,
    COLLIDER,
    SQUARE,
    TRIANGLE,
    four_node_digraphs,
    largest_difference,
    uneven_question,
)

FORMS = pytest.mark.parametrize("form", ["regions", "moments"])


def ever_infected(graph, model=None, **options):
    solution = solve(graph, model or SIR(1, 1), times=[60], **options)
    return dict(zip(solution.nodes, 1 - solution["S"][0], strict=True))


def test_both_forms_agree_with_the_master_equation_on_every_digraph_of_four_nodes():
    graphs = list(four_node_digraphs())
    assert len(graphs) == 218
    for seed, graph in enumerate(graphs):
        question = uneven_question(graph, seed)
        master = solve_master(**question)
        for form in ["regions", "moments"]:
            assert largest_difference(solve(**question, form=form), master) < 1e-7, graph.edges


@FORMS
def test_final_sizes_known_by_hand(form):
    def chance(graph, node, model=None, **options):
        return pytest.approx(ever_infected(graph, model, form=form, **options)[node], abs=1e-8)

    assert chance(TRIANGLE, 2, infected=[1]) == 7 / 12
    assert chance(SQUARE, 2, infected=[1]) == 13 / 24
    assert chance(SQUARE, 3, infected=[1]) == 5 / 12
    assert chance(COLLIDER, 4, infected={1: 0.5, 2: 0.5}) == 1 - 145 / 288
    heavy = nx.Graph([(1, 2, {"weight": 2})])
    assert chance(heavy, 2, infected=[1], weight="weight") == 2 / 3
    assert chance(heavy, 2, infected=[1]) == 1 / 2
    lopsided = np.array([[0, 3], [1, 0]])
    assert chance(lopsided, 1, infected=[0]) == 3 / 4
    assert chance(lopsided, 0, infected=[1]) == 1 / 2
    assert chance(nx.path_graph(3), 2, infected=[0], recovered=[1]) == 0
    assert chance([(1, 2)], 2, SIR(1, 1, stages=2), infected=[1]) == 5 / 9
    assert chance(TRIANGLE, 2, SEIR(1, 2, 1, latent_stages=2), infected=[1]) == 7 / 12
    assert chance([(1, 2)], 2, SIR(1, 1, susceptibility={2: 3}), infected=[1]) == 3 / 4
    lockdown = SIR(Schedule([0, 1], [1, 0]), 1)
    assert chance([(1, 2)], 2, lockdown, infected=[1]) == (1 - math.exp(-2)) / 2


@FORMS
@pytest.mark.parametrize("nodes", [0, 1, 3])
def test_isolated_nodes_keep_their_equations_and_just_recover(form, nodes):
    graph = nx.empty_graph(nodes)
    solution = solve(graph, SIR(1, 2), times=[0, 1], rho=0.5, form=form)
    assert solution["I"][1] == pytest.approx([0.5 * math.exp(-2)] * nodes, abs=1e-9)
    assert netblocks.count_equations(graph) == netblocks.plan(graph).equations == 2 * nodes


@pytest.mark.parametrize("model", [SIR(1, 1), SI(1)])
@pytest.mark.parametrize(("form", "leaves"), [("regions", 20_000), ("moments", 400)])
def test_a_hub_matches_its_closed_form(model, form, leaves):
    star = netblocks.Network.from_edges(np.zeros(leaves, int), np.arange(1, leaves + 1))
    times = np.array([0, 1 / leaves, 10 / leaves, 1, 100])
    solution = solve(star, model, times=times, rho=0.3, form=form)
    leaving = 1 + model.chain[0].exit_rate
    spared = 0.7 * (1 + 0.3 * np.expm1(-leaving * times) / leaving) ** leaves
    assert solution["S"][:, 0] == pytest.approx(spared, abs=1e-7)
    assert all(((solution[name] >= 0) & (solution[name] <= 1)).all() for name in "SIR")


@pytest.mark.parametrize(("options", "error"), [({}, 1e-7), ({"rtol": 1e-9, "atol": 1e-10}, 1e-9)])
def test_idle_nodes_do_not_hide_the_error_of_the_few_that_move(options, error):
    pairs = netblocks.Network.from_edges(*np.arange(200_000).reshape(2, -1))
    times = np.arange(6)
    solution = solve(pairs, SIR(1, 1), times=times, infected=[0], **options)
    assert solution["S"][:, 100_000] == pytest.approx((1 + np.exp(-2 * times)) / 2, abs=error)


def test_looser_tolerances_are_honoured():
    question = uneven_question(nx.Graph(BOWTIE))
    master = solve_master(**question)
    assert 1e-8 < largest_difference(solve(**question, rtol=1e-3, atol=1e-3), master) < 1e-2
    assert largest_difference(solve(**question, rtol=1e-13, atol=1e-14), master) < 1e-11


def test_results_keep_the_labels_and_their_order():
    graph = nx.Graph([("b", 2), (2, (0, 1)), ((0, 1), "b"), ("b", "2")])
    solution = solve(graph, SIR(1, 1), times=[0, 0, 1], infected=[(0, 1)])
    assert list(solution.nodes) == ["b", 2, (0, 1), "2"]
    assert solution["I"][1].tolist() == [0, 0, 1, 0]


@pytest.mark.parametrize("options", [{"rtol": 0}, {"atol": -1}, {"form": "pairs"}])
def test_bad_options_are_refused(options):
    with pytest.raises(netblocks.InputError, match=next(iter(options))):
        solve(TRIANGLE, SIR(1, 1), times=[1], rho=0.1, **options)


def test_a_block_beyond_the_budget_is_refused_by_name():
    with pytest.raises(netblocks.TooLargeError, match=r"block of 900 nodes.*closure='auto'"):
        solve(nx.grid_2d_graph(30, 30), SIR(1, 1), times=[1], rho=0.1)
    with pytest.raises(netblocks.TooLargeError, match="budget of 1 MB"):
        solve(nx.grid_2d_graph(4, 4), SIR(1, 1), times=[1], rho=0.1, max_memory="1MB")


@pytest.mark.parametrize("closure", ["exact", "hybrid:1"])
def test_a_solver_builds_once_and_answers_like_solve(closure, monkeypatch):
    graph = nx.florentine_families_graph()
    questions = [
        (SIR(Schedule([0, 1], [2, 0.5]), 1), {"rho": 0.1}),
        (SIR(2, 0.5), {"infected": ["Medici"], "recovered": ["Strozzi"]}),
        (SI(1), {"infected": ["Pazzi"], "recovered": ["Ridolfi"]}),
        (SEIR(1, 1, 1), {"rho": 0.2}),
    ]
    expected = [solve(graph, m, times=[2], closure=closure, **start) for m, start in questions]
    built, build = [], circuit.Circuit
    monkeypatch.setattr(circuit, "Circuit", lambda *args: built.append(1) or build(*args))
    solver = Solver(graph, closure=closure)
    for (model, start), fresh, builds in zip(questions, expected, [1, 1, 1, 2], strict=True):
        assert largest_difference(solver.solve(model, times=[2], **start), fresh) == 0
        assert len(built) == builds


def test_a_node_is_picked_by_its_label():
    solution = solve([("ann", (0, 1))], SIR(1, 1), times=[0, 40], infected="ann")
    assert solution["R", (0, 1)] == pytest.approx([0, 0.5])
    with pytest.raises(netblocks.InputError, match="did you mean 'ann'"):
        solution["R", "anne"]


def test_a_plan_takes_the_whole_question_and_allows_for_its_times():
    question = {"G": TRIANGLE, "model": SIR(1, 1), "rho": 0.1, "max_memory": "1MB"}
    assert netblocks.plan(**question, times=[1]).feasible
    assert "fewer times" in netblocks.plan(**question, times=range(100_000)).obstacle


def test_endless_stages_are_refused():
    with pytest.raises(netblocks.TooLargeError, match="100,000,000 stages"):
        solve(TRIANGLE, SIR(1, 1, stages=10**8), times=[1], rho=0.1)
    with pytest.raises(netblocks.TooLargeError, match="100,000,000 stages"):
        netblocks.final_size(TRIANGLE, SIR(1, 1, stages=10**8), rho=0.1, fractions=True)


@pytest.mark.parametrize(
    "duplicate", [copy.copy, copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))]
)
@pytest.mark.parametrize(("closure", "reached"), [("pair", 22 / 27), ("exact", 34 / 45)])
def test_a_used_solver_can_be_copied(duplicate, closure, reached):
    solver = Solver([*TRIANGLE, (3, 4)], closure=closure)
    solver.solve(SIR(1, 1), times=[50], infected=[1])
    solution = duplicate(solver).solve(SIR(2, 1), times=[50], infected=[1])
    assert solution["R", 2] == pytest.approx([reached], abs=1e-7)


@pytest.mark.parametrize("closure", ["exact", "pair", "hybrid:1"])
def test_threads_can_share_a_solver(closure):
    graph = nx.florentine_families_graph()
    solver = Solver(graph, closure=closure)
    models = [kind(tau) for tau in (0.5, 1, 2, 4) for kind in (SI, lambda x: SIR(x, 1))] * 2
    with ThreadPoolExecutor(4) as pool:
        found = pool.map(lambda model: solver.solve(model, times=[2], rho=0.1), models)
    for model, solution in zip(models, found, strict=True):
        alone = solve(graph, model, times=[2], rho=0.1, closure=closure)
        assert largest_difference(solution, alone) == 0


def test_a_plan_counts_the_time():
    small, large = (netblocks.plan(nx.ladder_graph(n)) for n in (8, 16))
    assert 0 < 20 * small.seconds < large.seconds < math.inf
    assert netblocks.plan(nx.ladder_graph(16), times=[0.01]).seconds < large.seconds
    assert "Time: about" in repr(large)
    assert "Time: at least" in repr(netblocks.plan(nx.grid_2d_graph(30, 30)))
