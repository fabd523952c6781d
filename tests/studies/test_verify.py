import networkx as nx
import numpy as np
import pytest

import netblocks
from netblocks import SEIR, SIR, InputError, Schedule, Solution, solve, solve_master, verify
from netblocks.engines.counts import run as counts
from tests.graphs import BOWTIE, COLLIDER, LOLLIPOP, uneven_question
from tests.reference.questions import MODELS, question

PLAIN = {"model": SIR(1, 1), "times": [0, 0.5, 2], "rho": 0.1}
SMOOTH = SEIR(lambda t: 1 + np.sin(3 * t), 2, lambda t: 0.5 + t / 4)
EXACT_MODELS = {name: m for name, m in MODELS.items() if not m.ergodic} | {"smooth": SMOOTH}
METHODS = ["master", "blocks", "simulation"]


def shifted(solution, node, amount):
    """The solution with some probability moved from I to S, at its second time."""
    tables = {name: solution[name].copy() for name in solution.compartments}
    tables["S"][1, node] += amount
    tables["I"][1, node] -= amount
    return Solution(solution.times, solution.nodes, tables, exact=True, unknowns=0, method="test")


def three_kinds():
    """A triangle, a path, and a long cycle that hangs from the path's end."""
    graph = nx.Graph([("a", "b"), ("b", "c"), ("c", "a")])
    nx.add_path(graph, range(5))
    nx.add_cycle(graph, range(4, 20))
    return graph


def clique_with_tails(size):
    graph = nx.complete_graph(size)
    graph.add_edges_from([(0, "a"), (1, "b"), (2, "c"), ("c", "d")])
    return graph


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("model", EXACT_MODELS.values(), ids=EXACT_MODELS)
def test_every_method_passes_every_model(model, method):
    report = verify(**question(model), method=method, runs=20_000)
    assert report.ok, report
    assert 1 in report.covered[method]


@pytest.mark.parametrize("seed", range(6))
def test_blocks_cover_any_small_digraph(seed):
    graph = nx.gnm_random_graph(9, 13, seed, directed=True)
    report = verify(**uneven_question(graph, seed), method="blocks")
    assert report.ok, report


def test_each_node_gets_the_best_method():
    report = verify(three_kinds(), **PLAIN, runs=5000)
    assert report.covered == {
        "master": ["a", "b", "c"],
        "blocks": [0, 1, 2, 3],
        "simulation": list(range(4, 20)),
    }
    assert (report.ok, report.method) == (True, "master+blocks+simulation")
    assert [check.max_error < 1e-7 for check in report.checks] == [True, True, False]
    assert repr(report).startswith("Passed: 16 nodes only by simulation")
    assert "corrected for 153 comparisons; below 0.001 fails" in repr(report)


def test_a_digraph_is_checked_by_ancestors():
    out_tree = nx.balanced_tree(2, 4, nx.DiGraph)
    assert verify(out_tree, **PLAIN).covered == {"master": list(out_tree)}


def test_unchecked_nodes_are_never_ok():
    report = verify(three_kinds(), **PLAIN, method="blocks")
    assert (report.ok, report.unchecked) == (False, list(range(4, 20)))
    assert report.max_error < 1e-7
    assert repr(report).startswith("Not verified: nothing could check 16 nodes")


def test_without_memory_nothing_is_checked():
    solution = solve(LOLLIPOP, **PLAIN)
    report = verify(LOLLIPOP, **PLAIN, solution=solution, max_memory=100)
    assert (report.ok, report.method, report.unchecked) == (False, "none", [1, 2, 3, 4])
    assert np.isnan(report.max_error)
    assert "raise max_memory" in repr(report)


@pytest.mark.parametrize(
    ("node", "amount", "method"),
    [
        ("b", 1e-6, "master"),
        (2, 1e-6, "blocks"),
        (9, 0.05, "simulation"),
        ("b", np.nan, "master"),
        (9, np.nan, "simulation"),
        (9, 5, "simulation"),
    ],
)
def test_a_corrupted_value_is_found(node, amount, method):
    graph = three_kinds()
    corrupted = shifted(solve(graph, **PLAIN), list(graph).index(node), amount)
    report = verify(graph, **PLAIN, solution=corrupted, runs=5000)
    assert (report.ok, report.worst_node, report.worst_time) == (False, node, 0.5)
    assert next(check.method for check in report.checks if not check.ok) == method
    assert repr(report).startswith("Failed")


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("closure", ["pair", "mean-field"])
def test_an_approximation_fails(closure, method):
    report = verify(BOWTIE, **PLAIN | {"model": SIR(2, 1)}, closure=closure, method=method)
    assert not report.ok
    assert "does not claim to be exact" in repr(report)


def test_the_published_rule_fails_on_the_collider():
    question = {"model": SIR(1, 1), "times": [20], "infected": {1: 0.5, 2: 0.5}}
    report = verify(COLLIDER, **question, closure="published-exact")
    assert (report.ok, report.worst_node) == (False, 4)
    assert report.max_error == pytest.approx(145 / 288 - 0.503227, abs=1e-6)


def test_auto_is_verified_where_it_is_exact_and_simulated_where_not():
    assert verify(BOWTIE, **PLAIN, closure="auto").ok
    dense = nx.gnm_random_graph(40, 160, seed=0)
    report = verify(dense, **PLAIN, closure="auto", max_memory="2MB", runs=20_000)
    assert (report.ok, report.method) == (False, "simulation")


def test_an_ergodic_term_joins_all_the_nodes():
    question = PLAIN | {"model": SIR(1, 1, ergodic=0.2)}
    apart = [(1, 2), (3, 4)]
    assert verify(apart, **question, solution=solve_master(apart, **question)).ok
    assert not verify(apart, **question).ok  # solve averages the term
    assert verify(apart, **question, method="blocks").unchecked == [1, 2, 3, 4]
    report = verify(nx.path_graph(30), **question, tolerance=0.2, runs=1000)
    assert (report.ok, report.method) == (True, "simulation")


def test_rates_too_fast_for_a_master_equation_are_simulated():
    question = {"model": SIR(1e5, 1), "times": [0, 1], "rho": 0.1}
    report = verify(LOLLIPOP, **question, runs=5000)
    assert (report.ok, report.method) == (True, "simulation")


def test_false_alarms_are_no_commoner_than_stated():
    options = {"solution": solve(BOWTIE, **PLAIN), "method": "simulation", "runs": 1000}
    p_values = [verify(BOWTIE, **PLAIN, **options, seed=seed).trial.p_value for seed in range(100)]
    assert 0 < sum(p < 0.3 for p in p_values) <= 30


def test_the_totals_show_a_bias_that_no_node_does():
    graph = nx.path_graph(300)
    biased = shifted(solve(graph, **PLAIN), slice(None), 0.004)
    report = verify(graph, **PLAIN, solution=biased, method="simulation", runs=20_000)
    assert not report.ok
    assert "in total at t = 0.5" in report.trial.suspect


def test_a_clique_of_fifty_with_three_cut_vertices():
    report = verify(clique_with_tails(50), SIR(0.05, 1), times=[0.5, 1], rho=0.1)
    assert (report.ok, report.method) == (True, "blocks")


def test_several_classes_with_stages_and_a_schedule():
    graph = nx.complete_bipartite_graph(2, 11)
    graph.add_edge(0, "tail")
    model = SEIR(Schedule([0, 0.5], [1, 0.2]), 2, 1, susceptibility={1: 2})
    report = verify(graph, model, times=[0.3, 1], infected={"tail": 0.5, 2: 1}, recovered={1: 0.2})
    assert (report.ok, report.method) == (True, "blocks")


def test_a_fault_in_the_counted_equations_is_found(monkeypatch):
    def faulty(*arguments, right=counts.terms_of):
        return [
            (clock, port, terms * (1.0001 if clock else 1))
            for clock, port, terms in right(*arguments)
        ]

    monkeypatch.setattr(counts, "terms_of", faulty)
    report = verify(clique_with_tails(14), SIR(0.3, 1), times=[1], rho=0.1)
    assert (report.ok, report.method) == (False, "blocks")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "guess"}, "choose from 'auto'"),
        ({"tolerance": -1}, "tolerance"),
        ({"runs": 10}, "too few"),
        ({"seed": -1}, "seed is -1"),
        ({"significance": 0}, "between 0 and 1"),
        ({"solution": [1]}, "give what solve returned"),
        ({"G": BOWTIE}, "other nodes"),
        ({"times": [1]}, "other times"),
        ({"model": SEIR(1, 1, 1)}, "not the model's"),
        ({"model": netblocks.Periods(1, 1)}, "use estimate"),
    ],
)
def test_bad_input(options, message):
    with pytest.raises(InputError, match=message):
        verify(**{"G": LOLLIPOP, **PLAIN, "solution": solve(LOLLIPOP, **PLAIN), **options})


def misattributed(solution, amount):
    """The solution with some of node 3's infections moved from one infector to another."""
    traced = solution.transmissions()
    traced[2, 3][1] -= amount
    traced[4, 3][1] += amount
    return solution


@pytest.mark.parametrize(
    ("method", "amount"), [("auto", 1e-6), ("master", 1e-6), ("simulation", 0.02)]
)
def test_a_wrong_infector_is_caught(method, amount):
    asked = {"G": LOLLIPOP, **PLAIN}
    how = {"method": method, "runs": 20_000, "solution": solve_master(**asked)}
    assert verify(**asked, **how, transmissions=True).ok
    misattributed(how["solution"], amount)
    assert verify(**asked, **how).ok
    report = verify(**asked, **how, transmissions=True)
    assert (report.ok, report.worst_node, report.worst_time) == (False, 3, 0.5)
    assert report.trial is None or "infecting 3" in report.trial.suspect


def test_the_transmissions_of_a_solve():
    report = verify(three_kinds(), **PLAIN, transmissions=True, runs=20_000)
    assert (report.ok, report.method) == (True, "master+simulation")
    assert not verify(LOLLIPOP, **PLAIN, transmissions=True, closure="pair")


@pytest.mark.parametrize("start", [{"seeds": 2}, {"initial": {"A": [1], "E": 0}}])
@pytest.mark.parametrize("method", ["master", "simulation"])
def test_a_course_on_contacts_in_time(start, method):
    contacts = [1, 2, 1, 3, 1], [2, 3, 3, 4, 2], [0, 0.5, 1, 0, 1.5], [1, 2, 3, 2, 9]
    reactions = {"S + I -> E + I": 2, "S + A -> E + A": 1, "E -> I": 2, "E -> A": 1, "I -> R": 1}
    model = netblocks.ReactionModel(reactions | {"S -> V": Schedule([0, 1], [0, 0.3])})
    asked = {"times": [1, 3], "method": method, "runs": 10_000, "transmissions": True, **start}
    assert verify(netblocks.Network.from_contacts(*contacts), model, **asked)


def test_blocks_cannot_check_transmissions():
    with pytest.raises(InputError, match="another method"):
        verify(LOLLIPOP, **PLAIN, method="blocks", transmissions=True)
