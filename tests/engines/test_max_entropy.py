from itertools import permutations

import networkx as nx
import numpy as np
import pytest
from scipy.integrate import solve_ivp

import netblocks
from netblocks import SEIR, SI, SIR, Schedule, families, solve, triplets
from tests.graphs import BOWTIE, LOLLIPOP, SQUARE, TRIANGLE, largest_difference, uneven_question

TIMES = [0.3, 1, 3, 10]
CLOSURE = {"closure": "max-entropy"}


def naive_twin(G, model, times, infected, recovered, weight):
    """The pair equations as the paper has them; the nodes' states, shaped (nodes, 3, times)."""
    rate = nx.to_numpy_array(G, weight=weight)
    links = list(nx.Graph(G).to_directed().edges)
    start = {v: [1 - infected[v] - recovered[v], infected[v], recovered[v]] for v in G}

    def derivative(_, x):
        pair, change = dict(zip(links, x.reshape(-1, 3, 3), strict=True)), {}
        for i, j in links:  # what happens to j
            lost = rate[i, j] * pair[i, j][:, 0] * [0, 1, 0]
            for k in set(np.flatnonzero(rate[:, j])) - {i}:
                if (i, k) in pair:
                    triplet = triplets.max_entropy(
                        pair[i, j], pair[j, k], pair[i, k], tolerance=1e-9
                    )
                else:
                    triplet = triplets.open_triplet(pair[i, j], pair[j, k])
                lost += rate[k, j] * triplet[:, 0, 1]
            recovering = model.gamma[j] * pair[i, j][:, 1]
            change[i, j] = np.column_stack([-lost, lost - recovering, recovering])
        return np.ravel([change[i, j] + change[j, i].T for i, j in links])

    x = np.ravel([np.outer(start[i], start[j]) for i, j in links])
    series = solve_ivp(derivative, (0, times[-1]), x, "DOP853", times, rtol=1e-7, atol=1e-8).y
    by_node = dict(zip((i for i, _ in links), series.reshape(len(links), 3, 3, -1), strict=True))
    return np.array([by_node[node].sum(axis=1) for node in G])


def test_the_compiled_equations_match_a_naive_twin():
    arcs = [*permutations(range(3), 2), (1, 3), (3, 2), (3, 4), (4, 3), (4, 5), (5, 0)]
    question = uneven_question(nx.DiGraph(arcs)) | {"times": [0.2, 0.5]}
    solution = solve(**question, **CLOSURE)
    found = np.array([solution[name] for name in "SIR"]).transpose(2, 0, 1)
    assert found == pytest.approx(naive_twin(**question), abs=1e-6)
    assert largest_difference(solution, solve(**question, closure="pair")) > 1e-3


@pytest.mark.parametrize(
    ("graph", "model"),
    [
        (families.triangle_tree(40, seed=1), SI(1)),
        (families.households(20, 3, seed=2), SI(Schedule([0, 1], [2, 0.5]), susceptibility={4: 3})),
        (nx.windmill_graph(200, 3), SI(1)),
    ],
)
def test_si_from_one_seed_is_exact_where_no_triangles_overlap(graph, model):
    question = {"G": graph, "model": model, "times": TIMES, "infected": [5]}
    assert largest_difference(solve(**question, **CLOSURE), solve(**question)) < 1e-7


def test_recovery_or_a_second_seed_spoils_that_and_the_result_says_so():
    for model, seeds in [(SIR(1, 1), [1]), (SI(1), [1, 5])]:
        question = {"G": [*LOLLIPOP, (4, 5)], "model": model, "times": TIMES, "infected": seeds}
        solution, exact = solve(**question, **CLOSURE), solve(**question)
        pair = solve(**question, closure="pair")
        assert 1e-5 < largest_difference(solution, exact) < largest_difference(pair, exact)
        assert not solution.exact
        assert solution.approximate_blocks == {frozenset({2, 3, 4}): "max-entropy"}


@pytest.mark.parametrize("graph", [nx.Graph(SQUARE), nx.path_graph(4), nx.empty_graph(2)])
def test_without_triangles_it_is_the_pair_closure(graph):
    question = {"G": graph, "model": SIR(1, 1, ergodic=0.1), "times": TIMES, "rho": 0.2}
    assert largest_difference(solve(**question, **CLOSURE), solve(**question, closure="pair")) == 0
    pairs = netblocks.count_equations(graph, closure="pair")
    assert netblocks.count_equations(graph, **CLOSURE) == pairs


@pytest.mark.parametrize("model", [SI(1), SIR(1, 1), SIR(300, 1)])
@pytest.mark.parametrize("start", [{"infected": [0]}, {"rho": 0.3, "recovered": [3]}])
def test_overlapping_triangles_give_probabilities(model, start):
    susceptible = solve(nx.karate_club_graph(), model, times=TIMES, **start, **CLOSURE)["S"]
    assert np.diff(susceptible, axis=0).max() < 1e-8


def test_the_plan_counts_what_is_solved():
    assert netblocks.count_equations(TRIANGLE, **CLOSURE) == 2 * 3 + 4 * 3
    graph = nx.karate_club_graph()
    plan = netblocks.plan(graph, **CLOSURE)
    assert plan.unknowns == solve(graph, SIR(1, 1), times=[0], rho=0.1, **CLOSURE).unknowns
    assert plan.equations == netblocks.count_equations(graph, **CLOSURE)
    assert (plan.largest_state, plan.exact, plan.feasible) == (2, False, True)
    assert "'max-entropy' approximates 2 blocks" in str(plan)


def test_compare_takes_it():
    closures = ["pair", "max-entropy"]
    rows = netblocks.compare(BOWTIE, SI(1), times=TIMES, infected=[1], closures=closures).rows
    assert rows[0].max_error > 1e-3 > 1e-7 > rows[1].max_error
    assert rows[1].equations == 34


def test_refusals():
    with pytest.raises(netblocks.InputError, match=r"for SI and SIR.*2 stages"):
        netblocks.plan(TRIANGLE, SEIR(1, 1, 1), **CLOSURE)
    with pytest.raises(netblocks.TooLargeError, match=r"34,220 triangles.*closure='pair'"):
        solve(nx.complete_graph(60), SI(1), times=[1], rho=0.1, max_memory="5MB", **CLOSURE)


def test_a_fit_that_does_not_converge_says_so():
    question = uneven_question(nx.gnm_random_graph(7, 12, seed=11), seed=11)
    question |= {"model": SIR(5, 1), "infected": [0], "recovered": None}
    with pytest.warns(netblocks.NetblocksWarning, match="had not converged after 500 sweeps"):
        solve(**question, **CLOSURE)
