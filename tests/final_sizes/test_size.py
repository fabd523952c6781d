import math
from collections import Counter
from dataclasses import replace
from fractions import Fraction
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
import sympy
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import netblocks
from netblocks import SEIR, SI, SIR, InputError, Stage, Staged, TooLargeError
from netblocks.final_sizes import final_size, size
from tests.graphs import BOWTIE, COLLIDER, SQUARE, TRIANGLE, four_node_digraphs, uneven_question

tau, gamma = sympy.symbols("tau gamma")


def by_master_equation(G, model, times=None, **start):
    solution = netblocks.solve_master(G, model, times=[0, 60], **start)
    ever = 1 - solution["S"][1] - solution["R"][0]
    return dict(zip(solution.nodes, ever, strict=True))


def assert_matches_master(G, model, times=None, **start):
    expected = by_master_equation(G, model, **start)
    assert final_size(G, model, **start) == pytest.approx(expected, abs=1e-9)


def ball_mean(susceptibles, rate):
    """Ball's (1986) triangular system for a clique with one seed and gamma = 1."""
    chances = []
    for most in range(susceptibles + 1):
        escape = 1 / (1 + rate * (susceptibles - most))
        known = sum(
            math.comb(susceptibles - k, most - k) * chance / escape ** (k + 1)
            for k, chance in enumerate(chances)
        )
        chances.append((math.comb(susceptibles, most) - known) * escape ** (most + 1))
    return sum(k * chance for k, chance in enumerate(chances)) / susceptibles


@st.composite
def questions(draw):
    """Few distinct values, zero among them, so that twins and dead ends are common."""
    graph = nx.gnp_random_graph(
        draw(st.integers(2, 5)),
        draw(st.sampled_from([0.3, 0.5, 0.8, 1])),
        seed=draw(st.integers(0, 999)),
        directed=draw(st.booleans()),
    )

    def some(keys, *values):
        pool = draw(st.sampled_from([values[:1], values[:1] * 4 + values, values]))
        return {key: draw(st.sampled_from(pool)) for key in keys}

    nx.set_edge_attributes(graph, some(graph.edges, 1, 0.5, 0), "w")
    stages = [
        Stage("I", some(graph, 1, 2, 0), draw(st.sampled_from([1, 2, 0])))
        for _ in range(draw(st.integers(1, 2)))
    ]
    return {
        "G": graph,
        "model": Staged(1, stages, susceptibility=some(graph, 1, 2)),
        "infected": some(graph, 0.25, 0, 0.5),
        "recovered": some(graph, draw(st.sampled_from([0, 0.25])), 0, 0.5),
        "weight": "w" if graph.edges else None,
    }


@settings(max_examples=25, phases=[Phase.generate])
@given(questions())
def test_floats_and_fractions_match_the_master_equation(question):
    assert_matches_master(**question)
    assert final_size(**question, fractions=True) == pytest.approx(final_size(**question), 1e-13)


def test_digraphs_on_four_nodes():
    for seed, graph in enumerate(list(four_node_digraphs())[3::12]):
        assert_matches_master(**uneven_question(graph, seed))


@pytest.mark.parametrize("seed", range(6))
def test_sparse_networks_of_many_blocks_match_solve(seed):
    graph = nx.gnm_random_graph(18, 23 if seed % 3 else 19, seed, directed=bool(seed % 3))
    question = uneven_question(graph, seed) | {"times": [0, 60]}
    solution = netblocks.solve(**question)
    del question["times"]
    expected = 1 - solution["S"][1] - solution["R"][0]
    assert list(final_size(**question).values()) == pytest.approx(expected, abs=1e-7)


@pytest.mark.parametrize(
    "graph",
    [
        nx.complete_bipartite_graph(2, 5),
        nx.complete_multipartite_graph(2, 2, 3),
        nx.lollipop_graph(5, 2),
        nx.barbell_graph(4, 0),
        nx.lexicographic_product(nx.cycle_graph(4), nx.path_graph(2)),
        nx.lexicographic_product(nx.cycle_graph(3, nx.DiGraph), nx.empty_graph(2, nx.DiGraph)),
        nx.DiGraph(
            [(0, 1), (0, 2), (0, 3), (1, 4), (2, 4), (3, 4), (4, 0), (1, 5), (2, 5), (3, 6)]
        ),
    ],
)
def test_twins_are_counted_correctly(graph):
    assert_matches_master(graph, SIR(0.7, 1), rho=0.2, recovered=dict.fromkeys(graph, 0.1))
    assert_matches_master(graph, SIR(0.7, 1), infected=[next(iter(graph))])


@pytest.mark.parametrize(("nodes", "rate"), [(50, "1"), (50, "1/40"), (70, "1/40")])
def test_a_large_clique_loses_no_digits(nodes, rate):
    sizes = final_size(nx.complete_graph(nodes), SIR(Fraction(rate), 1), infected=[0])
    assert (
        sizes[1] == sizes[nodes - 1] == pytest.approx(ball_mean(nodes - 1, Fraction(rate)), 1e-13)
    )


def test_cliques_with_cut_vertices_in_different_places():
    graph = nx.disjoint_union_all([nx.complete_graph(7)] * 4)
    graph.add_edges_from([(0, 9), (10, 20), (14, 24), (3, 99)])
    expected = 1 - netblocks.solve(graph, SIR(0.4, 1), times=[60], rho=0.05)["S"][0]
    assert list(final_size(graph, SIR(0.4, 1), rho=0.05).values()) == pytest.approx(expected)


def test_small_chances_keep_their_digits_and_impossible_ones_are_zero():
    graph = nx.path_graph(900)
    sizes = final_size(graph, SIR(1, 1), infected=[0], recovered=[800])
    assert sizes[799] == pytest.approx(2.0**-799, rel=1e-12, abs=0)
    assert sizes[800] == sizes[801] == 0


def test_a_hub():
    sizes = final_size(nx.star_graph(5000), SIR(1, 1), rho=1e-4)
    escape = (1 - 1e-4) * (1 - 0.5e-4) ** 4999
    assert sizes[1] == pytest.approx(1 - (1 - 1e-4) * (1 + escape) / 2, 1e-11)


def test_si_reaches_all_that_it_can():
    graph = nx.DiGraph([(1, 2), (2, 3), (3, 1), (3, 4), (5, 4)])
    graph.add_node("alone")
    assert final_size(graph, SI(0.01), infected=2) == {1: 1, 2: 1, 3: 1, 4: 1, 5: 0, "alone": 0}
    assert final_size(graph, SI(0), infected=2)[3] == 0
    assert final_size(graph, SI(tau), infected=2)[4] == 1


def test_networks_without_edges():
    assert final_size(nx.empty_graph(2), SIR(1, 1), rho=0.25) == {0: 0.25, 1: 0.25}
    assert final_size(nx.empty_graph(1), SIR(tau, 1), rho=0.25) == {0: sympy.Rational(1, 4)}
    assert final_size(nx.Graph(), SIR(1, 1), rho=0.25, fractions=True) == {}


def test_two_stages_on_an_edge():
    assert final_size([(1, 2)], SIR(1, 1, stages=2), infected=1, fractions=True)[2] == Fraction(
        5, 9
    )


def test_a_latent_stage_changes_nothing():
    latent = SEIR(tau, sympy.Symbol("sigma"), gamma, latent_stages=3)
    assert final_size(BOWTIE, latent, infected=1) == final_size(BOWTIE, SIR(tau, gamma), infected=1)


def test_the_collider():
    sizes = final_size(COLLIDER, SIR(1, 1), infected={1: 0.5, 2: 0.5}, fractions=True)
    assert 1 - sizes[4] == Fraction(145, 288)


def test_the_closed_form_of_a_triangle():
    form = final_size(TRIANGLE, SIR(tau, gamma), infected=[1])[2]
    assert form.subs(tau, gamma) == sympy.Rational(7, 12)
    assert form == sympy.factor(form)


def test_closed_forms_in_any_expressions():
    a, b = sympy.symbols("a b")

    def model(a, b):
        stages = [Stage("E", 1 / a, b / 2), Stage("I", {1: a, 2: a * b, 3: 0.3, 4: 2}, stages=2)]
        return Staged(0.5 * a * sympy.sqrt(2), stages, susceptibility={3: sympy.exp(b)})

    start = {"infected": {1: 0.5}, "recovered": {2: 0.25}}
    forms = final_size([*TRIANGLE, (3, 4)], model(a, b), **start)
    values = {node: float(form.subs({a: 3, b: 2})) for node, form in forms.items()}
    assert values == pytest.approx(final_size([*TRIANGLE, (3, 4)], model(3, 2), **start), 1e-13)


def test_fractions_are_taken_as_given_and_floats_as_meant():
    odd = Fraction(10**20 + 1, 3 * 10**20)
    assert final_size([(1, 2)], SIR(odd, 1), infected={1: odd}, fractions=True)[2] == odd**2 / (
        1 + odd
    )
    assert final_size([(1, 2)], SI(0), rho=odd, recovered=2, fractions=True) == {1: odd, 2: 0}
    assert final_size([(1, 2)], SIR(0.1, 1 / 3), infected=1, fractions=True)[2] == Fraction(3, 13)
    clique = final_size(nx.complete_graph(15), SIR(0.1, 1), infected=0, fractions=True)
    assert clique[1] == ball_mean(14, Fraction(1, 10))


def test_the_ergodic_term_is_a_weak_arc_between_all_nodes():
    graph = nx.Graph(SQUARE)
    graph.add_node("alone")
    complete = nx.Graph()
    complete.add_weighted_edges_from(
        (u, v, graph.has_edge(u, v) + 0.25) for u, v in combinations(graph, 2)
    )
    model = SIR(1, 1, susceptibility={2: 3})
    expected = by_master_equation(complete, model, infected=1, weight="weight")
    for fractions in (False, True):
        sizes = final_size(graph, replace(model, ergodic=0.25), infected=1, fractions=fractions)
        assert sizes == pytest.approx(expected)


def test_progress_is_reported_between_runs_of_visits(monkeypatch):
    question = {"G": nx.barbell_graph(4, 3), "model": SIR(1, 1), "rho": 0.1}
    expected, reports = final_size(**question), Counter()
    monkeypatch.setattr(size, "_STEPS_PER_REPORT", 5)
    with netblocks.runtime.progress.listening(lambda task, _: reports.update([task])):
        assert final_size(**question) == expected
    assert reports["solving blocks"] > 2


@pytest.mark.parametrize(
    ("model", "options", "message"),
    [
        (SIR(lambda t: 1, 1), {"rho": 0.1}, "changes in time.*use solve"),
        (SIR(tau, {1: gamma}), {"rho": 0.1}, "gamma has no value for 2, 3"),
        (SIR(tau, 1), {"infected": 7}, "7 is not in the network"),
        (SIR(1, 1), {}, "no initial infection"),
        ("SIR", {"rho": 0.1}, "model is 'SIR'"),
    ],
)
def test_bad_input(model, options, message):
    with pytest.raises(InputError, match=message):
        final_size(TRIANGLE, model, **options)


def test_numerical_solvers_convert_fractions_and_refuse_symbols():
    solutions = [
        netblocks.solve(TRIANGLE, SI(x), times=[1], rho=0.1) for x in (Fraction(1, 2), 0.5)
    ]
    assert np.array_equal(solutions[0]["S"], solutions[1]["S"])
    with pytest.raises(InputError, match="only final_size takes symbols"):
        netblocks.solve(TRIANGLE, SIR(1, gamma), times=[1], rho=0.1)


@pytest.mark.parametrize(
    ("graph", "model", "options", "message"),
    [
        (nx.grid_2d_graph(12, 12), SIR(1, 1), {}, "144 nodes.*memory budget"),
        (nx.grid_2d_graph(4, 4), SIR(1, 1), {"max_memory": "10kB"}, "budget of 10 kB"),
        (nx.cycle_graph(3000), SIR(1, 1), {}, "regions; use estimate"),
        (nx.path_graph(2000), SIR(1, 1, ergodic=0.1), {}, "ergodic"),
        (nx.grid_2d_graph(5, 5), SIR(tau, gamma), {}, "closed forms"),
        (nx.cycle_graph(8), SIR(tau, dict(enumerate(sympy.symbols("g:8")))), {}, "fewer symbols"),
        (nx.path_graph(20_000), SIR(1, 1), {"fractions": True}, "exact fractions"),
    ],
)
def test_too_large(graph, model, options, message):
    with pytest.raises(TooLargeError, match=message):
        final_size(graph, model, rho=0.1, **options)


def test_nodes_that_recover_at_other_rates_are_no_twins():
    graph, model = nx.complete_graph(5), SIR(1, {0: 3, 1: 3, 2: 1, 3: 1, 4: 0.5})
    expected = by_master_equation(graph, model, rho=0.2)
    assert final_size(graph, model, rho=0.2) == pytest.approx(expected)
