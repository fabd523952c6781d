"""The lanes against the master equation and closed forms.

The pass mark: each count lies between the binomial quantiles that leave out one case in 10^7,
which at 256,000 runs and a probability of ½ is within 0.0053.
"""

from functools import partial

import networkx as nx
import numpy as np
import pytest
from scipy import stats

from netblocks import (
    SEIR,
    SI,
    SIR,
    Network,
    Periods,
    ReactionModel,
    ReedFrost,
    Stage,
    Staged,
    simulate,
    solve_master,
)
from netblocks.epidemic.start import Seeding
from netblocks.reference.question import as_solvable, compartments_of, question_of
from netblocks.results.frequencies import Counter
from netblocks.sampling.lanes import Lanes
from tests.graphs import uneven_question
from tests.reference.questions import MODELS, assert_plausible, question

RUNS = 256_000
CHAINS = {name: MODELS[name] for name in ["SI", "SIR", "Erlang", "SEIR", "relapse"]} | {
    "stages by node": SEIR(2, {1: 1, 2: 3, 3: 0, 4: 2}, 1, latent_stages=2),
    "rising": Staged(1, [Stage("I", 2, 0.3), Stage("I", 1, 2)]),
    "Reed-Frost": ReedFrost(0.4, 0.5, latent_stages=2, susceptibility={3: 2}),
    "random Reed-Frost": ReedFrost(stats.beta(0.5, 0.5), 0.5, latent_stages=1),
}


def lanes_of(G, model, times, weight=None, in_turn=False, **start):
    asked = as_solvable(question_of(G, model, times, Seeding(**start), weight))
    lanes = Lanes(asked)
    if in_turn:
        lanes.take_turns()
    return lanes, Counter(len(asked.network.nodes), len(asked.times), compartments_of(asked))


def frequencies(runs=RUNS, **asked):
    lanes, counter = lanes_of(**asked)
    counter.add(lanes(1, range(runs)))
    return counter.frequencies(runs)


@pytest.fixture(params=["side by side", "in turn"])
def sampled(request):
    return partial(frequencies, in_turn=request.param == "in turn")


def assert_agrees(found, truth):
    assert set(found.means) == set(truth.compartments)
    for name, means in found.means.items():
        assert_plausible(means, truth[name], found.runs)


@pytest.mark.parametrize("name", CHAINS)
def test_against_the_master_equation(sampled, name):
    asked = question(CHAINS[name])
    assert_agrees(sampled(**asked), solve_master(**asked))


@pytest.mark.parametrize("times", [[0.7], np.linspace(0, 4, 300)])  # counted by time, and by lane
def test_a_graph_with_many_loops(sampled, times):
    asked = uneven_question(nx.wheel_graph(7)) | {"times": times}
    assert_agrees(sampled(**asked), solve_master(**asked))


@pytest.mark.parametrize(
    ("periods", "stages"),
    [
        (Periods(1.5, stats.gamma(2, scale=0.5)), SIR(1.5, 1, stages=2)),
        (Periods(2, stats.expon(), latent=stats.expon(scale=0.5)), SEIR(2, 2, 1)),
        (ReedFrost(0.6, stats.gamma(2, scale=0.5)), ReedFrost(0.6, 1, latent_stages=2)),
    ],
)
def test_periods_against_their_stages(sampled, periods, stages):
    assert_agrees(sampled(**question(periods)), solve_master(**question(stages)))


@pytest.mark.parametrize(
    ("model", "start"),
    [
        (SIR(2, 1), {"seeds": 2, "recovered": [1]}),
        (
            SEIR(2, 1, 1, latent_stages=2),
            {"initial": {"E": 0.1, "I": {0: 0.5, 1: 0.9}, "R": {0: 0.2}}},
        ),
        (
            ReactionModel({"I -> R": 1, "E -> I": 2, "S + I -> E + I": 2}, states=list("SRIE")),
            {"seeds": 1},
        ),
    ],
)
def test_seeds_that_are_drawn_or_start_further_on(sampled, model, start):
    asked = {"G": nx.lollipop_graph(3, 2), "model": model, "times": [0, 0.4, 3], **start}
    assert_agrees(sampled(**asked), solve_master(**asked))


def test_exactly_so_many_seeds_are_drawn(sampled):
    found = sampled(6400, G=nx.path_graph(150), model=SI(1), times=[0], seeds=140)
    assert (found.means["I"].sum(), found.total_stderr("I")[0]) == (pytest.approx(140), 0)
    assert_plausible(found.means["I"], 140 / 150, 6400)


def test_a_constant_period_for_each_node(sampled):
    model = Periods(1, {0: 1, 1: 0.5, 2: 9}, latent=stats.uniform(0, 0.1))
    found = sampled(G=nx.path_graph(3), model=model, times=[0.99, 5], initial={"I": [0]})
    first, second = 1 - np.exp([-1, -0.5])
    assert found.means["I"][:, 0].tolist() == [1, 0]
    assert_plausible(found.means["R"][1], [1, first, 0], RUNS)
    assert_plausible(found.means["I"][1], [0, 0, first * second], RUNS)


def test_a_constant_period_on_a_triangle(sampled):
    found = sampled(G=nx.complete_graph(3), model=Periods(1, 1), times=[9], infected=[0])
    p = 1 - np.exp(-1)
    assert_plausible(found.means["R"], [[1, *[p + (1 - p) * p**2] * 2]], RUNS)


def test_whole_generations_and_the_briefest_periods(sampled):
    asked = {"G": nx.path_graph(9), "infected": [0], "times": [0, 2.5, 3]}
    assert sampled(64, **asked, model=ReedFrost(1)).means["R"].sum(axis=1).tolist() == [0, 2, 3]
    brief = Periods(1, stats.lognorm(100))  # often below the smallest number of single precision
    assert sampled(64, **asked, model=brief).means["I"][0, 0] == 1


@pytest.mark.parametrize("rate", [1e45, 1e-50])
def test_the_unit_of_time_changes_nothing(sampled, rate):
    def ill(rate):
        asked = {"G": nx.complete_graph(5), "times": [1 / rate], "infected": [0]}
        return sampled(640, **asked, model=SIR(rate, rate)).means["I"]

    assert ill(rate) == pytest.approx(ill(1), abs=2 / 640)  # the same draws, rounded otherwise


def test_an_event_at_a_time_asked_for_has_happened(sampled):
    asked = {"G": nx.path_graph(400), "model": ReedFrost(1, 0.1), "infected": [0]}
    found = sampled(64, **asked, times=[0.3 - 1e-9, 0.3, 30 - 1e-7, 30])
    assert found.means["R"].sum(axis=1).tolist() == [2, 3, 299, 300]


@pytest.mark.parametrize("times", [[1], np.linspace(0, 1, 150)])
def test_the_error_of_a_total_allows_for_correlation(sampled, times):
    asked = {"G": nx.complete_graph(4), "model": CHAINS["relapse"], "times": times, "rho": 0.2}
    found, reference = sampled(**asked), simulate(**asked, runs=RUNS, seed=1)
    for name in found.means:
        expected = reference.total_stderr(name)[-1]
        assert found.total_stderr(name)[-1] == pytest.approx(expected, rel=0.02)


def test_the_lanes_of_a_batch_are_independent():
    """Otherwise batches would vary more, or less, than the standard errors say."""
    lanes, _ = lanes_of([(0, 1)], SIR(1, 1), [99], infected=[0])
    counts = [-lanes(1, range(k, k + 64)).changes[1, 0, 0] for k in range(0, 64 * 4000, 64)]
    spread = np.square(np.subtract(counts, 32)).sum() / 16
    assert stats.chi2.ppf(1e-7, 4000) < spread < stats.chi2.isf(1e-7, 4000)


@pytest.mark.parametrize("weak", [1e-8, 1e-20, 1e-60])
def test_a_slow_arc_is_not_lost(sampled, weak):
    graph = nx.DiGraph([(0, 1, {"w": 1}), (1, 2, {"w": weak}), (2, 3, {"w": 1})])
    found = sampled(G=graph, model=SI(1), times=[1 / weak], infected=[0], weight="w")
    assert_plausible(found.means["S"], [[0, 0, np.exp(-1), np.exp(-1)]], RUNS)


def test_a_tiny_chance_is_not_lost():
    """A billion chances of 2 × 10^-8, a third of the grain of single precision near 1."""
    tails, heads = np.divmod(np.arange(10_000), 100)
    graph, runs = nx.DiGraph(zip(tails.tolist(), (heads + 100).tolist(), strict=True)), 128_000
    found = frequencies(runs, G=graph, model=SIR(2e-8, 1), times=[99], infected=range(100))
    assert 7 <= (found.means["R"].sum() - 100) * runs <= 52  # Poisson with a mean of 25.6


@pytest.mark.parametrize("model", [CHAINS["relapse"], Periods(1, stats.expon())])
def test_memory_changes_no_result(model):
    lanes, _ = lanes_of(nx.wheel_graph(100), model, [1, 2], rho=0.05)
    expected = lanes(1, range(640))
    for room in (0, 30_000):
        assert lanes.keep_delays(room) <= room
        assert all(map(np.array_equal, lanes(1, range(640)), expected))


def test_a_node_that_is_not_reached_costs_nothing():
    lanes, _ = lanes_of(nx.path_graph(5000), SIR(1, 1), [99], infected=[2500])
    visited = np.flatnonzero(lanes(1, range(640)).steps)
    assert 2470 < visited.min() < 2500 < visited.max() < 2530


@pytest.mark.parametrize(
    ("name", "directed", "strength"),
    [("SI", True, 0.3), ("SIR", False, 1), ("rising", False, 2), ("SEIR", True, 300)],
)
def test_contacts_in_time(name, directed, strength):
    """They overlap, begin before 0 and after the last time, and some never end."""
    rng = np.random.default_rng(0)
    sources, starts = rng.integers(4, size=25), rng.uniform(-1, 5, 25)
    ends = starts + rng.choice([0.1, 0.5, 2, np.inf], 25, p=[0.4, 0.3, 0.2, 0.1])
    spells = 1 + sources, 1 + (sources + rng.integers(1, 4, 25)) % 4, starts, ends
    weights = strength * rng.uniform(0.5, 2, 25)
    network = Network.from_contacts(*spells, directed=directed, weights=weights)
    asked = {"G": network, "model": CHAINS[name], "times": [0.5, 2, 4], "rho": 0.2}
    assert_agrees(frequencies(**asked), solve_master(**asked))


def test_a_weak_contact_after_an_overwhelming_one():
    network = Network.from_contacts(
        [0, 0, 2], [1, 2, 3], [0, 1e6, 0], [1e6, 1e6 + 0.01, 1e6], weights=[1e12, 1, 1]
    )
    found = frequencies(G=network, model=SI(10), times=[2e6], infected=[0])
    assert_plausible(found.means["S"], [[0, 0, np.exp(-0.1), 1]], RUNS)
