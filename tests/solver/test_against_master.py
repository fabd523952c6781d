"""Every exact path to a result, against the master equation."""

import math
from contextlib import contextmanager
from unittest.mock import patch

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from netblocks import SEIR, SIR, Schedule, Stage, Staged, plan, solve, solve_master, strategies
from netblocks.engines.regions import batches as regions
from netblocks.planning import scheme
from netblocks.runtime import threads
from tests.graphs import BOWTIE, SQUARE, largest_difference, uneven_question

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


def test_batches_jobs_and_threads_change_nothing():
    graph = nx.Graph([*SQUARE, (1, 3), (4, 5), (5, 6), (6, 4), (6, 7)])
    many = nx.disjoint_union_all([graph] * 19)
    question = uneven_question(many)
    with (
        patch.object(threads, "_STEPS_PER_THREAD", 10),
        patch.multiple(regions, _BATCH_UNKNOWNS=1, _JOB_STEPS=50),
    ):
        assert_exact(question)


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
