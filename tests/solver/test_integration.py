import math

import networkx as nx
import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.linalg import expm
from scipy.stats import poisson

import netblocks
from netblocks import SEIR, SI, SIR, Network, Schedule, final_size, solve, solve_master
from netblocks.solver.system import System
from tests.graphs import BOWTIE, TRIANGLE, largest_difference, uneven_question


@pytest.fixture
def panels(monkeypatch):
    tried, advance = [], System.advance

    def counted(self, panel, output):
        tried.append(panel)
        return advance(self, panel, output)

    monkeypatch.setattr(System, "advance", counted)
    return tried


def test_stiff_rates_take_few_panels(panels):
    graph = nx.Graph(BOWTIE)
    nx.set_edge_attributes(graph, dict(zip(BOWTIE, [50, 0.01, 3, 0.0005, 1, 20], strict=True)), "w")
    question = {"G": graph, "model": SIR(1, 0.001), "infected": [1], "weight": "w"}
    times = np.linspace(0, 1000, 11)
    master = solve_master(**question, times=times)
    for form in "regions", "moments":
        panels.clear()
        assert largest_difference(solve(**question, times=times, form=form), master) < 1e-7
        assert len(panels) < 100  # stability would hold an explicit method to 10,000 steps


def test_a_small_chance_of_infection_that_grows_keeps_its_accuracy():
    tree = nx.balanced_tree(4, 6)
    question = {"G": tree, "model": SIR(1, 0.01), "times": np.arange(0, 40, 4), "rho": 1e-4}
    tight = solve(**question, rtol=1e-13, atol=1e-18)
    assert tight["S"].min() < 0.7
    assert largest_difference(solve(**question), tight) < 1e-7


def test_a_large_clique_matches_the_chain_of_counts():
    n, tau, times = 30, 0.2, [0.5, 2]
    s, i = np.indices((n + 1, n + 1))

    def derivative(_, p):
        infection, recovery = (rate * p.reshape(s.shape) for rate in (tau * s * i, i))
        gain = np.roll(infection, (-1, 1), (0, 1)) + np.roll(recovery, -1, 1)
        return (gain - infection - recovery).ravel()

    start = ((s == n - 1) & (i == 1)).ravel().astype(float)
    chances = solve_ivp(derivative, (0, 2), start, t_eval=times, rtol=1e-11, atol=1e-13).y
    solution = solve(nx.complete_graph(n), SIR(tau, 1), times=times, infected=[0])
    assert solution.total("I") == pytest.approx(i.ravel() @ chances, abs=1e-7)
    assert solution.exact
    assert solution.unknowns < 2000


def test_a_failed_integration_raises():
    with pytest.raises(netblocks.SolverError, match="stalled"):
        solve(TRIANGLE, SIR(lambda t: 1e300 * (t > 1), 0), times=[2], rho=0.1)


def test_a_rate_that_turns_bad_names_its_time():
    with pytest.raises(netblocks.InputError, match="tau at t = "):
        solve(TRIANGLE, SIR(math.cos, 1), times=[3], rho=0.1)


def test_times_between_long_steps_are_as_accurate_as_the_steps():
    question = {"G": nx.star_graph(2), "model": SEIR(4.32, 1, 0.16), "infected": [1]}
    times = np.linspace(0, 48, 161)
    master = solve_master(**question, times=times)
    assert largest_difference(solve(**question, times=times), master) < 1e-7


def test_looser_tolerances_take_fewer_panels(panels):
    counts = []
    for options in {"rtol": 1e-11}, {}, {"rtol": 1e-4, "atol": 1e-4}:
        solve(**uneven_question(nx.Graph(BOWTIE)), **options)
        counts.append(len(panels) - sum(counts))
    assert counts[0] > counts[1] > counts[2]


def test_a_wave_along_a_long_path():
    times = np.linspace(0, 400, 2001)
    solution = solve(nx.path_graph(500), SI(1), times=times, infected=[0])
    assert abs(solution["S"] - poisson.cdf(np.arange(500) - 1, times[:, None])).max() < 1e-7


@pytest.mark.parametrize("rho", [1e-5, 1e-9])
def test_a_hub_adds_up_tiny_risks_without_their_errors(rho):
    leaves, times = 100_000, np.array([1e-4, 0.01, 0.3, 2, 30])
    star = Network.from_edges(np.zeros(leaves, int), np.arange(1, leaves + 1))
    spared = (1 - rho) * np.exp(leaves * np.log1p(rho * np.expm1(-2 * times) / 2))
    assert solve(star, SIR(1, 1), times=times, rho=rho)["S", 0] == pytest.approx(spared, abs=1e-8)


def test_rates_a_million_apart_at_thousands_of_times():
    """A slow arc into a triangle with one fast edge, against the generator's exponential."""
    graph = nx.Graph(
        [(0, 1, {"w": 1e-3}), (1, 2, {"w": 1e3}), (2, 3, {"w": 1}), (1, 3, {"w": 0.1})]
    )
    rates, states = nx.to_numpy_array(graph, weight="w"), np.indices([3] * 4).reshape(4, -1).T
    generator = np.zeros((81, 81))
    for row, state in enumerate(states):
        for node in np.flatnonzero(state < 2):
            rate = 1e-3 if state[node] else rates[node] @ (state == 1)
            generator[row, [row, row + 3 ** (3 - node)]] += -rate, rate
    start = np.array([0.9, 0.1, 0])[states].prod(axis=1)
    times = np.geomspace(1e-5, 2e4, 3000)
    solution = solve(graph, SIR(1, 1e-3), times=times, rho=0.1, weight="w")
    for k in range(0, len(times), 7):
        expected = start @ expm(generator * times[k]) @ (states == 1)
        assert solution["I"][k] == pytest.approx(expected, abs=1e-7)


@pytest.mark.parametrize("horizon", [1e6, 1e15])
def test_nothing_drifts_long_after_the_end(horizon, panels):
    question = uneven_question(nx.lollipop_graph(6, 2)) | {"times": [horizon]}
    solution = solve(**question)
    del question["times"]
    ever = 1 - solution["S"][0] - np.array(list(question["recovered"].values()))
    assert ever == pytest.approx(list(final_size(**question).values()), abs=1e-9)
    assert len(panels) < 50


def test_rounding_starts_no_epidemic_where_there_is_no_seed():
    graph = nx.disjoint_union(nx.path_graph(2), nx.complete_graph(6))
    model = SIR(1.1, 0.3, susceptibility={3: 0.7})
    solution = solve(graph, model, times=[1000], infected=[0], closure="pair")
    assert (solution["S"][0, 2:] == 1).all()


def test_an_approximation_keeps_the_digits_of_a_tiny_seed():
    question = {"G": nx.complete_graph(5), "model": SIR(1, 1), "times": range(30), "rho": 1e-12}
    found = solve(**question, closure="pair")
    assert found["S"].min() < 0.3

    # On a regular graph the closure is one equation, for an arc's risk.
    def slope(_, risk):
        return -2 * risk - np.expm1(np.log1p(-1e-12) + 3 * np.log1p(-risk))

    risk = solve_ivp(slope, (0, 29), [0], "DOP853", range(30), rtol=1e-12, atol=1e-28).y[0]
    assert found["S", 0] == pytest.approx((1 - risk) ** 4, abs=1e-6)


def test_a_panel_ends_at_each_jump(panels):
    solve(TRIANGLE, SIR(Schedule([0, 0.01, 0.02], [1, 0, 1]), 1), times=[0.03], rho=0.1)
    assert [panel.start for panel in panels] == [0, 0.01, 0.02]


def test_a_million_times():
    times = np.linspace(0, 5, 10**6)
    solution = solve([(0, 1)], SIR(1, 1), times=times, infected=[0])
    assert abs(solution["S", 1] - (1 + np.exp(-2 * times)) / 2).max() < 1e-7
