"""Exactly k seeds, in every solver."""

from fractions import Fraction
from itertools import combinations
from math import comb

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import netblocks as nb
from netblocks import SIR, InputError, TooLargeError, solve, solve_master, strategies
from netblocks.epidemic.draws import seeding_rule
from tests.graphs import BOWTIE, SQUARE, largest_difference

TIMES = np.array([0, 0.3, 1.2, 4])
APART = nx.Graph([*BOWTIE, (6, 7)])


@pytest.mark.parametrize("model", [nb.SEIR(2, 1, 1), nb.population.SIRS(2, 1, 1)])
def test_the_master_equation_is_the_mean_over_all_sets_of_seeds(model):
    question = {"G": [(1, 2), (2, 3), (4, 5)], "model": model, "times": TIMES, "recovered": 5}
    each = [solve_master(**question, infected=seeds) for seeds in combinations([1, 2, 3, 4], 2)]
    drawn, both = solve_master(**question, seeds=2), {1: "S", 4: "S"}
    assert drawn["R"] == pytest.approx(np.mean([x["R"] for x in each], axis=0), abs=1e-12)
    assert drawn.joint(both) == pytest.approx(np.mean([x.joint(both) for x in each], axis=0))


@settings(max_examples=25)
@given(strategies.graphs(min_nodes=2, max_nodes=6) | strategies.digraphs(min_nodes=2), st.data())
def test_random_courses(G, data):
    model, seeds = data.draw(strategies.courses(G, max_states=3)), data.draw(st.integers(1, len(G)))
    found = solve(G, model, times=TIMES, seeds=seeds)
    assert largest_difference(found, solve_master(G, model, times=TIMES, seeds=seeds)) < 1e-7


@pytest.mark.parametrize("options", [{"form": "moments"}, {"closure": "cycle:2"}])
def test_exact_moment_equations(options):
    question = {"G": BOWTIE, "model": SIR(2, 1), "times": TIMES, "seeds": 2, "recovered": 1}
    assert largest_difference(solve(**question, **options), solve_master(**question)) < 1e-7


@pytest.mark.parametrize("pool", [6, 13, 33, 101, 6001, 10**5 + 3, 10**8])
def test_five_seeds_among_any_number_of_nodes(pool):
    chances, weights, _ = seeding_rule(5, pool)
    for size in 1, pool // 3, pool:  # no seed among so many nodes
        expected = comb(pool - size, 5) / comb(pool, 5)
        assert weights @ (1 - chances) ** size == pytest.approx(expected, abs=1e-8)


@pytest.mark.parametrize("k", [1, 2, 3, 4, 5])
def test_the_hub_of_a_large_star(k):
    star, reached = nx.star_graph(999), (1 - np.exp(-2 * TIMES)) / 2
    spared = (1 - k / 1000) * (1 - reached) ** k
    assert abs(solve(star, SIR(1, 1), times=TIMES, seeds=k)["S", 0] - spared).max() < 1e-8
    ever = nb.final_size(star, SIR(1, 1), seeds=k)[0]
    assert ever == pytest.approx(1 - (1 - k / 1000) / 2**k, abs=1e-8)


def test_one_seed_on_a_path_of_five():
    sizes = nb.final_size(nx.path_graph(5), SIR(1, 1), seeds=1, fractions=True)
    assert sum(sizes.values()) == Fraction(89, 40)


def test_rounding_is_measured_and_not_hidden():
    question = {"G": nx.windmill_graph(1500, 3), "model": SIR(1, 1), "times": [1, 10], "seeds": 6}
    with pytest.raises(nb.SolverError, match=r"rounding leaves errors of about .*larger atol"):
        solve(**question)


@pytest.mark.parametrize(
    ("sample", "model"),
    [
        (nb.simulate, SIR(1, 1)),
        (nb.simulate, nb.population.SIRS(1, 1, 1)),
        (nb.estimate, SIR(1, 1, ergodic=0.1)),
    ],
)
def test_sampling(sample, model):
    question = {"G": APART, "model": model, "times": TIMES, "seeds": 2, "recovered": 2}
    found = sample(**question, seed=1, **({"runs": 10_000} if sample is nb.simulate else {}))
    assert found.total_stderr("I")[0] == 0
    assert found.total("I")[0] == pytest.approx(2)
    truth = solve_master(**question)
    for name in truth.compartments:
        assert abs(found[name] - truth[name]).max() < 0.02  # four times the largest standard error


def test_estimate_draws_across_the_parts_that_it_solves_and_samples():
    G = nx.disjoint_union(nx.path_graph(2), nx.random_regular_graph(4, 38, seed=1))
    found = nb.estimate(G, SIR(1, 1), times=[0, 50], seeds=3, seed=1)
    one, both = 2 * 3 * 37 / (40 * 39), 3 * 2 / (40 * 39)
    assert set(found.sampled) == set(range(2, 40))
    assert found["R", 0][1] == pytest.approx(0.75 * one + both, abs=1e-7)
    assert abs(found.total("I")[0] - 3) < 4 * found.total_stderr("I")[0]


def test_the_studies():
    question = {"G": BOWTIE, "model": SIR(1, 1), "times": [2]}
    assert nb.verify(**question, seeds=1).ok
    assert not nb.verify(**question, seeds=1, solution=solve(**question, rho=0.2)).ok
    expected = [solve_master(**question, seeds=k).total("R")[0] for k in (1, 5)]
    table = nb.sweep(**question, over={"seeds": [1, 5]}).to_dataframe()
    assert table["R"].tolist() == pytest.approx(expected, abs=1e-7)
    assert nb.compare(**question, seeds=1).reference.total("R") == pytest.approx(expected[0])


def test_an_approximation_says_that_its_seeds_are_independent():
    question = {"G": SQUARE, "model": SIR(1, 1), "times": TIMES, "closure": "pair"}
    found = solve(**question, seeds=2)
    assert largest_difference(found, solve(**question, rho=0.5)) == 0
    assert "seeds the nodes independently" in repr(found)
    assert "overstates" not in repr(found)


def test_beyond_the_limit():
    G, advice = nx.path_graph(100), "rho=0.2 .* or use estimate"
    assert not nb.plan(G, seeds=20).feasible
    with pytest.raises(TooLargeError, match=advice):
        solve(G, SIR(1, 1), times=1, seeds=20)
    with pytest.raises(TooLargeError, match=advice):
        nb.final_size(G, SIR(1, 1), seeds=20)
    assert nb.estimate(G, SIR(1, 1), times=0, seeds=20).total("I") == pytest.approx(20)


@pytest.mark.parametrize(
    ("start", "message"),
    [
        ({"seeds": 0}, "seeds is 0"),
        ({"seeds": 1.5}, "seeds is 1.5"),
        ({"seeds": [1, 2]}, "name them with infected"),
        ({"seeds": 4, "recovered": 1}, "more than the 3 nodes"),
        ({"seeds": 1, "recovered": {1: 0.5}}, "make that 0 or 1"),
        ({"seeds": 1, "rho": 0.1}, "both rho and seeds=1"),
        ({"seeds": 1, "initial": {1: "I"}}, "give it alone"),
    ],
)
def test_bad_input(start, message):
    with pytest.raises(InputError, match=message):
        solve(SQUARE, SIR(1, 1), times=1, **start)
