import multiprocessing
import tracemalloc
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from itertools import product

import networkx as nx
import numpy as np
import pytest
from scipy import stats

from netblocks import SEIR, SI, SIR, InputError, Schedule, TooLargeError, solve_master
from netblocks.epidemic.periods import Periods, ReedFrost
from netblocks.epidemic.reactions import SIS
from netblocks.reference import ensemble, events, simulation
from netblocks.reference.simulation import simulate
from netblocks.runtime.progress import listening
from tests.graphs import TRIANGLE, largest_difference
from tests.reference.questions import LOCKDOWN, MODELS, assert_plausible, question

RUNS = 200_000


def assert_samples(model, same_as):
    estimates = simulate(**question(model), runs=RUNS, seed=1)
    truth = solve_master(**question(same_as))
    assert estimates.compartments == truth.compartments
    for name in truth.compartments:
        assert_plausible(estimates[name], truth[name], RUNS)
    for first, second in product(truth.compartments, repeat=2):
        states = {3: first, 1: second, 2: "S"}
        assert_plausible(estimates.joint(states), truth.joint(states), RUNS)


@pytest.mark.parametrize("name", MODELS)
def test_samples_the_master_equation(name):
    assert_samples(MODELS[name], MODELS[name])


def test_distributions_that_are_also_chains_of_stages():
    periods = Periods(LOCKDOWN, stats.gamma(2, scale=0.5), latent=stats.expon(0, 0.25), ergodic=0.2)
    assert_samples(periods, SEIR(LOCKDOWN, 4, 1, stages=2, ergodic=0.2))


@pytest.mark.parametrize("p", [0.4, 1, stats.beta(0.5, 0.7), stats.bernoulli(0.6)])
def test_reed_frost(p):
    erlang = ReedFrost(p, 0.8, latent_stages=2)
    assert_samples(erlang, erlang)
    assert_samples(ReedFrost(p, stats.gamma(2, scale=0.4)), erlang)


def test_a_reaction_model_is_handed_on():
    asked = {"G": TRIANGLE, "model": SIS(2, 1), "times": [0, 1, 3], "initial": {1: "I"}}
    assert_plausible(simulate(**asked, runs=5000, seed=1)["I"], solve_master(**asked)["I"], 5000)


def test_constant_period():
    edge = simulate([(1, 2)], Periods(1, 2), times=[1.9, 2, 9], infected=[1], runs=RUNS, seed=1)
    assert edge["I"][:, 0].tolist() == [1, 0, 0]
    assert_plausible(edge["S"][:, 1], np.exp([-1.9, -2, -2]), RUNS)


@pytest.mark.skipif(not hasattr(stats, "Uniform"), reason="needs scipy 1.15")
def test_scipys_newer_distributions():
    model = Periods(1, stats.Uniform(a=0, b=2))
    edge = simulate([(1, 2)], model, times=[9], infected=[1], runs=RUNS, seed=1)
    assert_plausible(edge["S"][0, 1], (1 - np.exp(-2)) / 2, RUNS)


def test_generations_fall_on_the_times_despite_rounding():
    times = [0, 0.1, 0.2, 0.3]
    chain = simulate(nx.path_graph(4), ReedFrost(1, 0.1), times=times, infected=[0], runs=2)
    assert np.array_equal(chain["E"], np.eye(4))


def test_transmission_that_stops():
    model = SIR(Schedule([0, 1], [1, 0]), 1)
    edge = simulate([(1, 2)], model, times=[1e12], infected=[1], runs=RUNS, seed=1)
    assert_plausible(edge["R"][0, 1], (1 - np.exp(-2)) / 2, RUNS)


def test_the_ergodic_term_costs_nothing_once_all_are_infected():
    crowd = simulate(nx.empty_graph(500), SI(1, ergodic=1), times=[1e12], infected=[0], runs=3)
    assert crowd.total("I") == 500


def test_standard_errors():
    asked = question(MODELS["SIR"])
    estimates, truth = simulate(**asked, runs=RUNS, seed=1), solve_master(**asked)
    assert (estimates.runs, estimates.seed, estimates.exact) == (RUNS, 1, False)
    assert estimates.stderr("S") == pytest.approx(
        np.sqrt(truth["S"] * (1 - truth["S"]) / RUNS), 0.05
    )
    for name in "SIR":
        square = sum(truth.joint({u: name, v: name}) for u, v in product(truth.nodes, repeat=2))
        expected = np.sqrt((square - truth.total(name) ** 2) / RUNS)
        assert estimates.total_stderr(name) == pytest.approx(expected, rel=0.02)


def test_one_run_has_no_standard_error():
    single = simulate(TRIANGLE, SIR(1, 1), times=[1], rho=0.5, runs=1)
    assert np.isnan(single.stderr("I")).all()
    assert np.isnan(single.total_stderr("I")).all()
    assert "from 1 run " in repr(single)


def fingerprint(estimates):
    names = estimates.compartments
    return [(estimates[name].tobytes(), estimates.total_stderr(name).tobytes()) for name in names]


@pytest.mark.parametrize(
    "model", [SIR(1, 1, ergodic=0.1), ReedFrost(stats.beta(2, 2), stats.expon())]
)
def test_the_result_does_not_depend_on_how_runs_are_divided(model, monkeypatch):
    asked = {**question(model), "runs": 40_000, "seed": 7}
    expected = fingerprint(simulate(**asked))
    for steps, threads in [(10**9, 1), (77_777, 3)]:
        monkeypatch.setattr(ensemble, "_CHUNK_STEPS", (steps, steps))
        with ThreadPoolExecutor(threads) as pool:
            assert fingerprint(simulate(**asked, executor=pool)) == expected
    assert fingerprint(simulate(**asked | {"seed": 8})) != expected


def test_many_times_give_what_a_few_do():
    asked = {**question(MODELS["relapse"]), "runs": 2000, "seed": 7}
    few, many = (simulate(**asked | {"times": np.arange(0, 2.001, step)}) for step in (1, 2**-9))
    assert np.array_equal(many.total_stderr("I")[::512], few.total_stderr("I"))
    assert np.array_equal(many.joint({1: "S", 3: "I"})[::512], few.joint({1: "S", 3: "I"}))
    assert np.array_equal(many.trajectories("Q", 99)[:, ::512], few.trajectories("Q", 99))


def test_processes_give_the_same_result():
    asked = {**question(MODELS["lockdown"]), "runs": 20_000, "seed": 7}
    expected = fingerprint(simulate(**asked))
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        assert fingerprint(simulate(**asked, executor=pool)) == expected


def test_an_unseeded_simulation_can_be_repeated():
    asked = {**question(SIR(1, 1)), "runs": 1000}
    first = simulate(**asked)
    assert largest_difference(first, simulate(**asked, seed=first.seed)) == 0
    assert np.array_equal(first.joint({2: "I"}), first["I"][:, 1])
    assert simulate(**asked).seed != first.seed


def test_the_generator_is_numpys_sfc64():
    twin = np.random.SFC64(5)
    words = twin.state["state"]["state"].copy()
    with np.errstate(over="ignore"):
        ours = [events.uniform(words) for _ in range(100)]
    assert ours == pytest.approx(np.random.Generator(twin).random(100), abs=2**-52)


def test_memory_does_not_grow_with_the_runs(monkeypatch):
    def peak(runs):
        tracemalloc.start()
        simulate(graph, SIR(1, 1), times=range(50), infected=[0], runs=runs, seed=0)
        _, most = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        return most

    monkeypatch.setattr(simulation, "thread_count", lambda steps: 2)
    graph = nx.path_graph(1000)
    peak(1)
    assert peak(100_000) < 1.5 * peak(1000)


def test_an_interruption_abandons_the_other_runs():
    def interrupt(task, fraction):
        raise KeyboardInterrupt

    with listening(interrupt), pytest.raises(KeyboardInterrupt):
        simulate(TRIANGLE, SIR(1, 1), times=[1], rho=0.1, runs=10**10)


def test_a_network_without_nodes():
    assert simulate(nx.Graph(), SIR(1, 1), times=[1], rho=0.1, runs=5)["S"].shape == (1, 0)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"runs": 0}, "runs is 0"),
        ({"runs": 2.5}, "runs is 2.5"),
        ({"seed": -1}, "seed is -1"),
        ({"seed": "x"}, "seed is 'x'"),
        ({"executor": 4}, "concurrent.futures"),
        ({"initial": {1: "I"}}, "give it alone"),
        ({"model": "SIR"}, "model is 'SIR'"),
    ],
)
def test_bad_input(change, message):
    with pytest.raises(InputError, match=message):
        simulate(**{**question(SIR(1, 1)), "runs": 10, **change})


def test_too_large():
    asked = {"G": nx.path_graph(70), "model": SIR(1, 1), "times": [1], "rho": 0.1, "runs": 2}
    with pytest.raises(TooLargeError, match="fewer times"):
        simulate(**asked, max_memory="1kB")
    with pytest.raises(TooLargeError, match="fewer nodes"):
        simulate(**asked).joint(dict.fromkeys(range(70), "S"))
