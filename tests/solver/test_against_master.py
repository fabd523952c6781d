"""Every exact path to a result, against the master equation."""

import math
import os
from contextlib import contextmanager
from unittest.mock import patch

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from netblocks import (
    SEIR,
    SI,
    SIR,
    Schedule,
    Solver,
    Stage,
    Staged,
    families,
    influence,
    plan,
    solve,
    solve_master,
    strategies,
)
from netblocks.planning import scheme
from netblocks.runtime import threads
from netblocks.solver import circuit, route
from tests.graphs import BOWTIE, largest_difference, uneven_question

TIMES = [0, 0.3, 1, 4]
FORMS = pytest.mark.parametrize("form", ["regions", "moments"])
STAGES = st.builds(
    Stage, st.sampled_from("EI"), strategies.rates(), st.sampled_from([1, 0, 0.3, 2])
)


def any_graphs(most):
    return strategies.graphs(max_nodes=most) | strategies.digraphs(max_nodes=most)


@st.composite
def questions(draw, graphs, models=None):
    graph = draw(strategies.weighted(draw(graphs)))
    model = draw(strategies.sir_models(graph) if models is None else models)
    start = draw(strategies.initial_states(graph))
    return {"G": graph, "model": model, "times": TIMES, "weight": "weight", **start}


def assert_exact(question, **options):
    solution = solve(**question, **options)
    assert solution.exact
    assert largest_difference(solution, solve_master(**question)) < 1e-7
    unasked = {name: value for name, value in question.items() if name != "times"}
    assert solution.unknowns == plan(**unasked, **options).unknowns


@FORMS
@given(question=questions(any_graphs(7) | strategies.block_graphs(max_blocks=2, cliques=False)))
def test_graphs_of_up_to_seven_nodes(form, question):
    assert_exact(question, form=form)


@FORMS
@given(
    question=questions(
        any_graphs(5),
        st.builds(Staged, strategies.rates(), st.lists(STAGES, min_size=1, max_size=3)),
    )
)
def test_chains_of_stages(form, question):
    assert_exact(question, form=form)


@settings(max_examples=20)
@given(questions(any_graphs(5)))
def test_the_unclosed_hierarchy(question):
    assert_exact(question, closure="none")


@FORMS
@pytest.mark.parametrize(
    "model",
    [
        SIR(Schedule([0, 0.3, 2], [2, 0, 1]), Schedule([0, 1.5], [0.2, 3])),
        SEIR(lambda t: 1 + math.sin(3 * t), lambda t: 1 + t, Schedule([0, 1], [0, 1])),
        SIR(lambda t: 3.0 * (1 < t < 1.2), 1),
    ],
)
def test_rates_that_change_in_time(form, model):
    assert_exact(uneven_question(nx.Graph([*BOWTIE, (5, 6)])) | {"model": model}, form=form)


def with_threads(count, question, solver=solve):
    """Even a small network is cut into many tasks, and a block of five nodes counts as large."""
    with (
        patch.dict(os.environ, NUMBA_NUM_THREADS=str(count)),
        patch.multiple(threads, _STEPS_PER_THREAD=20, _LONGEST_TASK=3000),
        patch.object(route, "LARGE_PIECE", 5000),
        patch.object(circuit, "LARGE_PIECE", 5000),
    ):
        return solver(**question)


@pytest.mark.parametrize("closure", ["exact", "pair", "hybrid:1", "max-entropy"])
@pytest.mark.parametrize("directed", [False, True])
def test_tasks_and_threads_change_nothing(closure, directed):
    graph = families.households(30, range(2, 7), seed=3).to_networkx()
    graph = nx.disjoint_union(graph, nx.path_graph(3))
    if directed:
        graph = nx.DiGraph(arc for k, arc in enumerate(graph.to_directed().edges) if k % 5)
    question = uneven_question(graph) | {"times": [0.5], "closure": closure}
    alone, shared = with_threads(1, question), with_threads(3, question)
    assert largest_difference(alone, shared) == 0
    assert largest_difference(alone, solve(**question)) < 1e-8


def test_a_large_block_is_shared_by_its_regions():
    graph = nx.Graph([*nx.wheel_graph(6).edges, (1, 6), (6, 7), (7, 8), (8, 6)])
    question = uneven_question(graph)
    assert largest_difference(with_threads(3, question), solve_master(**question)) < 1e-7


def test_large_blocks_and_threads_change_no_derivative_and_no_transmission():
    def answers(times, **question):
        traced = solve(**question, times=times).transmissions().probabilities
        return traced.tolist(), influence(**question, time=1).columns()["seeded"].tolist()

    question = uneven_question(families.households(30, range(2, 7), seed=3).to_networkx())
    alone, shared = (with_threads(count, question, answers) for count in (1, 3))
    assert alone == shared
    assert alone[1] == pytest.approx(answers(**question)[1], abs=1e-8)


@given(questions(any_graphs(7)))
def test_si_needs_one_unknown_a_region_and_counts_them_all(question):
    question |= {"model": SI(1), "recovered": None}
    assert_exact(question)
    assert solve(**question).unknowns == plan(question["G"]).unknowns


@contextmanager
def counting_always():
    with patch.multiple(scheme, _COUNTING_PAYS=0, _COUNTING_COSTS=0):
        yield


@st.composite
def symmetric_questions(draw):
    """A complete multipartite graph or a clique, with up to two tails; each side starts alike."""
    sides = draw(st.lists(st.integers(1, 3), min_size=2, max_size=3).filter(lambda s: sum(s) < 7))
    graph = nx.complete_multipartite_graph(*sides)
    side_of = dict(graph.nodes(data="subset"))
    if draw(st.booleans()):
        graph = nx.complete_graph(len(graph))
    for tail, node in enumerate(draw(st.lists(st.sampled_from(list(graph)), max_size=2))):
        graph.add_edge(node, f"tail {tail}")
    chances = [draw(st.sampled_from([0, 0.25, 1])) for _ in sides]
    infected = {node: chances[side_of[node]] if node in side_of else 0.5 for node in graph}
    models = [SIR(1.5, 1), SEIR(2, 1, 0.5), SIR(Schedule([0, 0.5], [2, 0.5]), 1)]
    recovered = {node: (1 - chance) / 4 for node, chance in infected.items()}
    start = {"infected": infected, "recovered": recovered}
    return {"G": graph, "model": draw(st.sampled_from(models)), "times": TIMES, **start}


@settings(max_examples=25)
@given(symmetric_questions())
def test_counting_interchangeable_nodes(question):
    with counting_always():
        assert "counts" in [row.form for row in plan(question["G"]).rows]
        assert_exact(question)


def test_nodes_that_recover_at_other_rates_are_no_twins():
    model = SIR(1, {0: 3, 1: 3, 2: 1, 3: 1, 4: 1, 5: 1})
    question = {"G": nx.complete_graph(6), "model": model, "times": TIMES, "rho": 0.2}
    with counting_always():
        assert plan(**question).rows[0].form == "counts"
        assert_exact(question)


def test_a_solver_builds_again_when_the_twins_change():
    graph, solver = nx.complete_graph(6), Solver(nx.complete_graph(6))
    with counting_always():
        for start in {"rho": 0.2}, {"infected": [0]}, {"infected": [5]}:
            found = solver.solve(SIR(1, 1), times=TIMES, **start)
            master = solve_master(graph, SIR(1, 1), times=TIMES, **start)
            assert largest_difference(found, master) < 1e-7
