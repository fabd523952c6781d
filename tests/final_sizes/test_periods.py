"""Final sizes under any infectious period, and under the Reed-Frost model."""

import math
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
import sympy
from scipy import special, stats

from netblocks import (
    SIR,
    InputError,
    Network,
    Periods,
    ReedFrost,
    Schedule,
    SolverError,
    final_size,
    simulate,
    solve_master,
)
from netblocks.final_sizes.doses import doses_of
from tests.graphs import COLLIDER, uneven_question
from tests.reference.questions import assert_plausible

TRIANGLE = [(1, 2), (2, 3), (3, 1)]
BOWTIE = nx.Graph([*TRIANGLE, (3, 4), (4, 5), (5, 3)])


def uneven(graph):
    return {k: v for k, v in uneven_question(graph).items() if k not in ("model", "times")}


def ever_infected(solution):
    return 1 - solution["S"][-1] - solution["R"][0]


def test_a_constant_period_on_a_triangle():
    p = 1 - 1 / math.e
    for model in Periods(1, 1), Periods(2, 0.5, latent=stats.expon()), ReedFrost(p):
        assert final_size(TRIANGLE, model, infected=[1])[2] == pytest.approx(
            p + (1 - p) * p**2, 1e-14
        )


def test_a_constant_period_for_each_node():
    p, q = 1 - np.exp([-1, -2])
    found = final_size(TRIANGLE, Periods(1, {1: 1, 2: 0, 3: 2}), infected=[1])
    assert found == pytest.approx({1: 1, 2: p + (1 - p) * p * q, 3: p}, 1e-14)
    model = Periods(
        1, {1: 1, 2: 0.2, 3: 2, 4: 0.5, 5: 3}, latent=dict.fromkeys(BOWTIE, 1), ergodic=0.1
    )
    runs = simulate(BOWTIE, model, times=[99], seeds=1, runs=20_000, seed=1)
    assert_plausible(runs["R"][0], list(final_size(BOWTIE, model, seeds=1).values()), 20_000)
    with pytest.raises(InputError, match="no value for 3"):
        final_size(TRIANGLE, Periods(1, {1: 1, 2: 1}), infected=[1])


@pytest.mark.parametrize(
    ("law", "transform"),
    [
        (stats.gamma(0.05), lambda a: (1 + a) ** -0.05),
        (stats.gamma(400, scale=0.01), lambda a: np.exp(-400 * np.log1p(a / 100))),
        (stats.levy(), lambda a: np.exp(-np.sqrt(2 * a))),
        (stats.Uniform(a=0, b=2), lambda a: special.exprel(-2 * a)),
        (stats.triang(0.5, scale=2), lambda a: special.exprel(-a) ** 2),
        (stats.poisson(3), lambda a: np.exp(3 * np.expm1(-a))),
        (stats.rv_discrete(values=([0, 2.5], [0.3, 0.7])), lambda a: 0.3 + 0.7 * np.exp(-2.5 * a)),
        (
            stats.rv_histogram(([1, 0, 3], [0, 1, 2, 3]), density=False),
            lambda a: special.exprel(-a) * (1 + 3 * np.exp(-2 * a)) / 4,
        ),
        (stats.uniform(1e9, 1), lambda a: 0 * a),
    ],
)
def test_the_mixture_has_the_transform(law, transform):
    values, masses = doses_of(law, False, Network([(1, 2)]), np.array([1e-4, 1e3]))
    rates = np.geomspace(1e-4, 1e3, 101)
    assert abs(np.exp(-np.outer(rates, values)) @ masses - transform(rates)).max() < 2e-12


@pytest.mark.parametrize("graph", [BOWTIE, COLLIDER, nx.wheel_graph(8)])
def test_a_gamma_period_is_a_chain_of_stages(graph):
    options = {"ergodic": 0.1 * (len(graph) < 6), "susceptibility": {1: 0.3}}
    expected = final_size(model=SIR(1.5, 0.5, stages=3, **options), **uneven(graph))
    model = Periods(1.5, stats.gamma(3, scale=2 / 3), **options)
    assert final_size(model=model, **uneven(graph)) == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize("p", [0.4, 0, 1, stats.beta(0.5, 0.5), stats.bernoulli(0.6)])
def test_reed_frost_against_the_master_equation(p):
    asked = uneven(BOWTIE) | {"model": ReedFrost(p, latent_stages=1)}
    expected = ever_infected(solve_master(**asked, times=[0, 60]))
    assert list(final_size(**asked).values()) == pytest.approx(expected, abs=1e-9)


def test_a_discrete_period_with_a_heavy_tail():
    days = np.arange(1, 999)
    spared = (np.exp(-0.3 * days) / days**2).sum() * 6 / math.pi**2
    found = final_size([(1, 2)], Periods(0.3, stats.zipf(2)), infected=[1])
    assert found[2] == pytest.approx(1 - spared, abs=1e-12)


def test_a_lognormal_period_against_simulation():
    asked = uneven(nx.petersen_graph()) | {"model": Periods(0.7, stats.lognorm(1.5), latent=2)}
    runs = simulate(**asked, times=[1e9], runs=50_000, seed=1)
    susceptible = [1 - asked["recovered"][v] - chance for v, chance in final_size(**asked).items()]
    assert_plausible(runs["S"][-1], susceptible, runs.runs)


def test_reed_frost_in_fractions():
    assert final_size(TRIANGLE, ReedFrost(0.5), infected=[1], fractions=True)[2] == Fraction(5, 8)
    asked = uneven(BOWTIE) | {
        "G": BOWTIE,
        "weight": None,
        "model": ReedFrost(0.3, susceptibility={1: 5, 2: 0}),
    }
    assert final_size(**asked, fractions=True) == pytest.approx(final_size(**asked), abs=1e-14)


@pytest.mark.parametrize("tau", [0, 1e-200, 1e200])
def test_extreme_rates(tau):
    expected = final_size(TRIANGLE, SIR(tau, 1), infected=[1])
    found = final_size(TRIANGLE, Periods(tau, stats.expon()), infected=[1])
    assert found == pytest.approx(expected, rel=1e-9, abs=0)


class Noisy(stats.rv_continuous):
    def _cdf(self, x):
        return x

    def _ppf(self, level):
        return abs(level + 1e-4 * np.sin(1e9 * level))


@pytest.mark.parametrize(
    ("model", "fractions", "error", "message"),
    [
        (Periods(1, 1), True, InputError, "leave fractions out"),
        (Periods(sympy.Symbol("tau"), 1), False, InputError, "give numbers"),
        (ReedFrost(stats.beta(1, 1)), True, InputError, "leave fractions out"),
        (ReedFrost(0.5, susceptibility=0.5), True, InputError, "is 1/2"),
        (Periods(Schedule([0, 1], [1, 0]), 1), False, InputError, "changes in time"),
        (Periods(1, Noisy(a=0, b=1)), False, SolverError, "use estimate"),
    ],
)
def test_refusals(model, fractions, error, message):
    with pytest.raises(error, match=message):
        final_size(TRIANGLE, model, infected=[1], fractions=fractions)
