"""Solving on contacts that come and go."""

import math

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import netblocks as nb
from netblocks import SEIR, SI, SIR, Network, Schedule, Solver, solve, solve_master, strategies
from tests.graphs import BOWTIE, largest_difference
from tests.solver.test_against_master import TIMES, any_graphs, counting_always

MODELS = [
    SI(1),
    SEIR(2, 1.5, 0.5),
    SIR(Schedule([0, 0.5, 2], [2, 0, 1]), Schedule([0, 1.5], [0.2, 3])),
    SIR(lambda t: 1 + math.sin(3 * t), lambda t: 1 + t),
]


@st.composite
def questions(draw, graphs):
    graph = draw(graphs)
    model = draw(strategies.sir_models(graph) | st.sampled_from(MODELS))
    start = draw(strategies.initial_states(graph))
    if isinstance(model, SI):
        del start["recovered"]
    return {"G": draw(strategies.contacts(graph)), "model": model, "times": TIMES, **start}


def with_spells(edges, spells=3, seed=0, length=1.0):
    """Each edge has some spells at random before t = 4."""
    rng, ends = np.random.default_rng(seed), np.repeat(list(edges), spells, axis=0)
    starts = rng.uniform(0, 4, len(ends))
    return Network.from_contacts(*ends.T, starts, starts + rng.uniform(0, length, len(ends)))


def assert_exact(question, **options):
    solution = solve(**question, **options)
    assert solution.exact
    assert largest_difference(solution, solve_master(**question)) < 1e-7


SOME_MISS_THE_TIMES = pytest.mark.filterwarnings("ignore:no contact lasts")


@SOME_MISS_THE_TIMES
@pytest.mark.parametrize("form", ["regions", "moments"])
@settings(max_examples=25)
@given(question=questions(any_graphs(5)))
def test_random_spells_on_graphs_and_digraphs(form, question):
    assert_exact(question, form=form)


def test_infection_cannot_go_back_in_time():
    late, early = (
        Network.from_contacts(["a", "b"], ["b", "c"], [k, 1 - k], [k + 1, 2 - k]) for k in (1, 0)
    )
    found = [solve(G, SI(1), times=[3], infected=["a"])["I"][0] for G in (late, early)]
    p = 1 - math.exp(-1)
    assert np.array(found) == pytest.approx(np.array([[1, p, 0], [1, p, p * p]]), abs=1e-9)


@pytest.mark.parametrize(
    "closure", ["pair", "split:20", "hybrid:1", "pair+kirkwood", "max-entropy"]
)
def test_a_closure_takes_common_spells_as_it_takes_a_schedule(closure):
    graph, asked = nx.wheel_graph(5), {"times": TIMES, "rho": 0.3, "closure": closure}
    spells = [(u, v, *spell) for u, v in graph.edges for spell in [(0.2, 1), (0.5, 2)]]
    timed = solve(Network.from_contacts(*zip(*spells, strict=True)), SIR(1, 1), **asked)
    model = SIR(Schedule([0, 0.2, 0.5, 1, 2], [0, 1, 2, 1, 0]), 1)
    assert largest_difference(timed, solve(graph, model, **asked)) < 1e-7
    assert "overstates" not in str(timed)


def school():
    """Two classes of three, which meet together and then apart; one pupil has a friend."""
    rows = [(u, v, 0.2, 1) for u, v in nx.complete_graph(6).edges] + [(5, 6, 0.5, 3)]
    rows += [(u + k, v + k, 1 + k / 3, 3) for u, v in nx.complete_graph(3).edges for k in (0, 3)]
    return {"G": Network.from_contacts(*zip(*rows, strict=True)), "model": SIR(1, 1), "rho": 0.2}


def test_only_nodes_with_the_same_spells_are_counted_as_interchangeable():
    with counting_always():
        assert nb.plan(**school()).rows[0].form == "counts"
        assert_exact(school() | {"times": TIMES})


@pytest.mark.parametrize("method", ["master", "blocks", "simulation"])
def test_verify_follows_the_times(method):
    network, asked = with_spells(BOWTIE), {"model": SIR(1, 1), "times": TIMES, "rho": 0.2}
    report = nb.verify(network, **asked, method=method, runs=5000)
    assert (report.ok, report.method) == (True, method)
    timeless = solve(network.aggregated(), **asked)
    assert not nb.verify(network, **asked, solution=timeless, method=method, runs=5000).ok


def test_verify_lumps_only_nodes_with_the_same_spells(monkeypatch):
    monkeypatch.setattr("netblocks.studies.checks.most_nodes", lambda outbreak, states: 2)
    report = nb.verify(**school(), times=TIMES, method="blocks")
    assert (report.ok, report.method) == (True, "blocks")


def test_a_solver_sees_further_contacts_when_it_is_asked_about_later_times():
    network = with_spells(BOWTIE)
    solver = Solver(network)
    for times in [1], [4], [2]:
        found = solver.solve(SIR(1, 1), times=times, rho=0.2)
        assert (
            largest_difference(found, solve_master(network, SIR(1, 1), times=times, rho=0.2)) < 1e-7
        )


def test_contacts_that_are_a_rounding_error_apart_or_very_crowded():
    starts = np.append(np.arange(1500) * 1e-9 + 1, [0.1 + 0.2, 0])
    ends = np.append(starts[:-2] + 5e-10, [0.6, 0.3])
    edge = Network.from_contacts(0 * starts.astype(int), 0 * starts.astype(int) + 1, starts, ends)
    spared = solve(edge, SI(2), times=[50], infected=[0])["S"][0, 1]
    assert spared == pytest.approx(math.exp(-2 * (ends - starts).sum()), abs=1e-9)


def test_estimate_follows_the_times_in_the_components_that_it_solves_and_samples():
    dense = nx.complete_graph(range(10, 18)).edges
    network = with_spells([*BOWTIE, *dense, (20, 21)], spells=1, length=2)
    asked = {"model": SIR(1, 1), "times": [2], "infected": [1, 10]}
    found = nb.estimate(network, **asked, stderr=0.01, seed=1)
    assert largest_difference(found, solve_master(network, **asked)) < 0.04


def test_a_plan_without_times_spans_the_contacts():
    starts = np.arange(1000, 1500)
    network = Network.from_contacts([1] * 500, [2] * 500, starts, starts + 0.5)
    assert nb.plan(network).seconds == nb.plan(network, times=np.linspace(0, 1499.5, 11)).seconds
