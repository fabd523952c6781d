from itertools import pairwise

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from scipy.integrate import solve_ivp

import netblocks
from netblocks import SEIR, SIR, Closure, plan, solve, solve_master, strategies
from netblocks.engines.moments.generation import generate
from tests.graphs import (
    BOWTIE,
    COLLIDER,
    SQUARE,
    TRIANGLE,
    largest_difference,
    uneven_question,
)

TIMES = np.linspace(0, 4, 5)


def written_out(graph, closure, tau, gamma, ergodic, infected):
    """The first- and second-order closures of Klimenko et al., on dense matrices."""
    n = len(graph)
    rates = tau * nx.to_numpy_array(graph)

    def derivative(_, state):
        (s, i), (ss, si) = state[: 2 * n].reshape(2, n), state[2 * n :].reshape(2, n, n)
        if closure == "mean-field":
            si = np.outer(s, i)
        outside = tau * ergodic * (i.sum() - i)
        force = (rates * si).sum(1)
        others = (force + outside * s)[:, None] - rates * si  # on the row's node, less one arc
        if closure == "direct":
            on_ss, on_si, to_is = others * s, others * i, others * s
        else:
            on_ss, on_si, to_is = (others / s[:, None] * pair for pair in (ss, si, ss))
        singles = -force - outside * s, force + outside * s - gamma * i
        pairs = -on_ss - on_ss.T, to_is.T - on_si - (rates + gamma) * si
        return np.concatenate([np.ravel(singles), np.ravel(pairs)])

    s, i = 1 - infected, infected
    start = np.concatenate([s, i, np.outer(s, s).ravel(), np.outer(s, i).ravel()])
    return solve_ivp(derivative, (0, 4), start, t_eval=TIMES, rtol=1e-11, atol=1e-12).y[n : 2 * n].T


@pytest.mark.parametrize(
    ("closure", "form", "ergodic"),
    [
        ("mean-field", None, 0),
        ("mean-field", None, 0.05),
        ("direct", None, 0),
        ("pair", "regions", 0),
        ("pair", "regions", 0.05),
        ("pair", "moments", 0.05),
    ],
)
def test_low_orders_match_their_equations_written_out(closure, form, ergodic):
    graph, infected = nx.krackhardt_kite_graph(), np.linspace(0, 0.3, 10)
    question = {"times": TIMES, "infected": dict(enumerate(infected)), "closure": closure}
    solution = solve(graph, SIR(0.2, 0.7, ergodic=ergodic), **question, form=form)
    expected = written_out(graph, closure, 0.2, 0.7, ergodic, infected)
    assert solution["I"] == pytest.approx(expected, abs=1e-7)
    assert not solution.exact


@pytest.mark.parametrize("closure", ["exact", "auto", "none", "hybrid:1", "cycle:1+kirkwood"])
def test_the_ergodic_term_is_right_to_first_order_and_never_called_exact(closure):
    def infected(solver, ergodic, **options):
        return solver(BOWTIE, SIR(1, 1, ergodic=ergodic), times=[0.02], rho=0.1, **options)

    with_term = infected(solve, 0.5, closure=closure)
    gain = infected(solve_master, 0.5)["I"] - infected(solve_master, 0)["I"]
    assert with_term["I"] - infected(solve, 0, closure=closure)["I"] == pytest.approx(
        gain, rel=0.05
    )
    assert not with_term.exact


@pytest.mark.filterwarnings("ignore:this closure leaves")
@pytest.mark.parametrize(
    "closure",
    [
        "pair",
        "cycle:1",
        "size:1",
        "exact-size:1",
        "hybrid:2,1",
        "published-exact",
        "cycle:1+kirkwood",
    ],
)
@settings(max_examples=20)
@given(graph=strategies.graphs(max_nodes=5) | strategies.digraphs(max_nodes=5))
def test_what_is_called_exact_is_exact_and_plans_come_true(closure, graph):
    question = uneven_question(graph)
    solution, planned = solve(**question, closure=closure), plan(graph, closure=closure)
    assert (planned.unknowns, planned.exact) == (solution.unknowns, solution.exact)
    assert planned.equations == netblocks.count_equations(graph, closure=closure)
    assert not solution.exact or largest_difference(solution, solve_master(**question)) < 1e-7


def test_the_published_rule_is_not_called_exact_on_the_collider():
    question = {"times": [60], "infected": {1: 0.5, 2: 0.5}, "closure": "published-exact"}
    solution = solve(COLLIDER, SIR(1, 1), **question)
    assert solution["S"][0, solution.nodes.index(4)] == pytest.approx(0.503227, abs=1e-6)
    assert not solution.exact


def test_a_rule_of_ones_own_sees_the_labels():
    graph = nx.relabel_nodes(nx.Graph(BOWTIE), str)
    question = uneven_question(graph)

    def at_the_cut_vertex(n, nodes, k):
        return k == "3" and all((node < "3") != (n < "3") for node in nodes - {k})

    solution = solve(**question, closure=at_the_cut_vertex)
    assert largest_difference(solution, solve_master(**question)) < 1e-7
    assert netblocks.count_equations(graph, closure=at_the_cut_vertex) == 40
    assert solution.exact


@pytest.mark.parametrize("graph", [nx.balanced_tree(2, 2), nx.DiGraph([(0, 2), (1, 2), (2, 3)])])
def test_any_rule_is_exact_where_there_is_no_loop(graph):
    def arbitrary(n, nodes, k):
        return (n + sum(nodes)) % 2

    question = uneven_question(graph)
    solution = solve(**question, closure=arbitrary)
    assert solution.exact
    assert largest_difference(solution, solve_master(**question)) < 1e-7


def test_kirkwood_from_a_pure_start_is_the_limit_of_mixed_starts():
    def infected(blur):
        start = {1: 1 - blur, 2: blur, 3: blur}
        return solve(TRIANGLE, SIR(1, 1), times=TIMES, infected=start, closure="pair+kirkwood")["I"]

    assert infected(0) == pytest.approx(infected(1e-7), abs=1e-5)


def test_an_approximation_that_leaves_the_unit_interval_warns_and_is_not_clipped():
    with pytest.warns(netblocks.NetblocksWarning, match=r"leaves \[0, 1\]"):
        solution = solve(nx.wheel_graph(7), SIR(3, 1), times=TIMES, rho=0.3, closure="size:1")
    assert min(solution[name].min() for name in "SIR") < -1e-3


@pytest.mark.parametrize("model", [SIR(1, 1), SEIR(1, 2, 1)])
def test_auto_is_exact_when_all_fits(model):
    question = uneven_question(nx.Graph([*SQUARE, (4, 5)])) | {"model": model}
    solution = solve(**question, closure="auto")
    assert solution.exact
    assert largest_difference(solution, solve_master(**question)) < 1e-7


@pytest.mark.parametrize(("model", "budget"), [(SIR(1, 1), "1.5MB"), (SEIR(1, 2, 1), "6MB")])
def test_auto_approximates_only_the_block_that_does_not_fit(model, budget):
    grid = nx.grid_2d_graph(3, 5)
    graph = nx.compose(grid, nx.complete_graph([(0, 0), "a", "b", "c"]))
    question = {"G": graph, "model": model, "times": TIMES, "rho": 0.1}
    exact, auto = solve(**question), solve(**question, closure="auto", max_memory=budget)
    planned = plan(graph, model, closure="auto", max_memory=budget)
    assert auto.approximate_blocks == planned.approximate_blocks
    assert list(auto.approximate_blocks) == [frozenset(grid)]
    assert auto.approximate_blocks[frozenset(grid)].startswith("split:")
    assert (auto.exact, auto.unknowns) == (False, planned.unknowns)
    pair = solve(**question, closure="pair")
    assert largest_difference(auto, exact) < largest_difference(pair, exact) / 3


def test_a_hybrid_that_leaves_the_range_says_so():
    with pytest.warns(netblocks.NetblocksWarning, match="leaves"):
        solve(nx.grid_2d_graph(8, 8), SIR(3, 1), times=TIMES, rho=0.3, closure="hybrid:3")


def test_higher_orders_come_closer():
    question = uneven_question(nx.wheel_graph(6))
    master = solve_master(**question)
    errors = [
        largest_difference(solve(**question, closure=f"hybrid:{x}"), master) for x in range(5)
    ]
    assert all(after < before for before, after in pairwise(errors))
    assert errors[-1] < 1e-7


@pytest.mark.parametrize("closure", ["pair", "hybrid:1", "auto"])
@pytest.mark.parametrize("start", [{"infected": [5]}, {"rho": 0.3}])
def test_hubs_on_loops_stay_in_range(closure, start):
    fan = nx.wheel_graph(60 if closure != "pair" else 3000)
    solution = solve(
        fan, SIR(1, 1), times=[0.1, 1, 100], closure=closure, **start, max_memory="9MB"
    )
    assert all(((solution[name] >= 0) & (solution[name] <= 1)).all() for name in "SIR")
    assert solution["I"][-1].max() < 1e-7


@pytest.mark.parametrize(
    "name",
    [
        "exact",
        "none",
        "pair",
        "auto",
        "split",
        "split:30",
        "exact-size:2",
        "published-hybrid:2,1+kirkwood",
    ],
)
def test_a_closure_prints_as_its_name(name):
    assert str(Closure.parse(name)) == name


@pytest.mark.parametrize(
    ("closure", "message"),
    [("pairs", "'hybrid:x'"), (3, "'mean-field'"), ("cycle:-1", "-1"), ("size:1.5", "size:1.5")],
)
def test_bad_closures_are_refused(closure, message):
    with pytest.raises(netblocks.InputError, match=message):
        solve(TRIANGLE, SIR(1, 1), times=[1], rho=0.1, closure=closure)


def test_an_order_that_outgrows_the_budget_suggests_a_hybrid():
    lattice = nx.triangular_lattice_graph(20, 40)
    with pytest.raises(netblocks.TooLargeError, match="hybrid:1"):
        solve(lattice, SIR(1, 1), times=[1], rho=0.1, closure="cycle:1")


@pytest.mark.parametrize("closure", ["none", "exact", "cycle:1", "size:2", "hybrid:2+kirkwood"])
@settings(max_examples=20)
@given(graph=strategies.graphs() | strategies.digraphs())
def test_a_system_that_just_fits_is_not_given_up_early(closure, graph):
    arguments = netblocks.Network(graph), Closure.parse(closure)
    states = len(generate(*arguments, most_states=10**6))
    assert len(generate(*arguments, most_states=states)) == states
