import math
import random

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.interpolate import CubicSpline, PchipInterpolator

import netblocks as nb
from netblocks.epidemic.functions import described
from netblocks.epidemic.outbreak import outbreak_of
from netblocks.epidemic.steps import steps_of
from netblocks.runtime.progress import listening

EDGE = [(0, 1)]
DAYS = np.arange(31.0)
LEVELS = np.random.default_rng(1).uniform(1, 2, 31)

# The function, the last time, and the most pieces that it may take.
FUNCTIONS = {
    "line": (lambda t: t / 3, 10, 1),
    "seasons": (lambda t: 1 + math.cos(2 * math.pi * t / 365), 3650, 170),
    "fading": (lambda t: math.exp(-t), 1e6, 40),
    "growing": (math.exp, 50, 130),
    "root": (math.sqrt, 4, 120),
    "bump": (lambda t: math.exp(-(((t - 1000) / 0.3) ** 2)), 3650, 60),
    "switch": (lambda t: 1 + math.tanh(1e3 * (t - 50)), 100, 70),
    "half wave": (lambda t: max(0, math.sin(t)), 20, 35),
    "wave that jumps": (lambda t: 2 + math.sin(t) - (t > math.e), 6, 16),
    "lines": (lambda t: np.interp(t, DAYS, LEVELS), 30, 30),
    "spline": (CubicSpline(DAYS, LEVELS), 30, 70),
    "monotone spline": (PchipInterpolator(DAYS, LEVELS), 30, 70),
}


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_few_pieces_match_the_function(name):
    function, horizon, most = FUNCTIONS[name]
    curve = described(function, horizon, "tau")
    assert len(curve.times) <= most
    edges = [*curve.times, horizon]
    places = np.random.default_rng(2).uniform(0, len(curve.times), 2000)
    times = np.interp(places, range(len(edges)), edges)
    rates = np.array([function(time) for time in times])
    assert curve.at(times) == pytest.approx(rates, rel=1e-9, abs=3e-10)
    assert curve.at(times) == pytest.approx([curve(time) for time in times], rel=1e-14)
    assert curve.at(times).min() >= 0


def test_pieces_end_at_the_kinks():
    assert described(FUNCTIONS["lines"][0], 30, "tau").times == tuple(DAYS[:-1])


@pytest.mark.parametrize(
    ("function", "horizon", "times", "rates"),
    [
        (lambda t: 3, 5, [0], [3]),
        (lambda t: 0, 5, [0], [0]),
        (lambda t: 1 + t, 0, [0], [1]),
        (lambda t: t > 0, 5, [0], [1]),
        (lambda t: 1 + (t == 2) + (t >= 4), 4, [0], [1]),
        (lambda t: 0.1 if t <= 0.3 else 0.7, 1, [0, 0.3], [0.1, 0.7]),
        (lambda t: 9 * (2000.1 < t < 2000.22), 3650, [0, 2000.1, 2000.22], [0, 9, 0]),
        (lambda t: np.where(1 <= t < 1.01, 2, 1), 1e6, [0, 1, 1.01], [1, 2, 1]),
        (lambda t: LEVELS[int(t)], 30, DAYS[:-1], LEVELS[:-1]),
        (lambda t: t % 7 < 5, 70, np.sort(np.r_[0:70:7, 5:70:7]), [1, 0] * 10),
    ],
)
def test_a_step_function_becomes_a_schedule(function, horizon, times, rates):
    assert described(function, horizon, "tau") == nb.Schedule(times, rates)


def test_single_precision_is_not_taken_for_jumps():
    curve = described(lambda t: np.float32(2 + math.sin(t)), 10, "tau")
    assert len(curve.times) < 20
    assert curve(3.3) == pytest.approx(2 + math.sin(3.3), abs=1e-6)


def test_what_cannot_be_described_is_refused():
    noise = random.Random(1)
    with pytest.raises(nb.InputError, match="tau gives different rates for the same time"):
        described(lambda t: noise.random(), 1, "tau")
    with pytest.raises(nb.TooLargeError, match="limit of 50,000 smooth pieces"):
        described(lambda t: 1 + math.sin(t), 1e7, "tau")
    with pytest.raises(nb.InputError, match=r"tau at t = 2\.0.* is None"):
        described(lambda t: 1 if t <= 2 else None, 3, "tau")
    with pytest.raises(nb.InputError, match="Schedule"):
        nb.final_size(EDGE, nb.SIR(lambda t: 1, 1), infected=0)


@pytest.mark.parametrize("solver", [nb.solve, nb.solve_master])
def test_a_week_in_ten_years_is_not_missed(solver):
    solution = solver(EDGE, nb.SI(lambda t: 2.0 * (100 <= t < 107)), times=[3650], infected=0)
    assert solution["S"][0, 1] == pytest.approx(math.exp(-14), abs=1e-9)


@pytest.mark.parametrize("options", [{}, {"runs": 2000, "seed": 1}])
def test_joint_uses_the_function_as_it_was(options):
    level, solver = [1], nb.simulate if options else nb.solve_master
    solution = solver(EDGE, nb.SI(lambda t: level[0] * t), times=[1], infected=0, **options)
    level[0] = 9
    assert solution.joint({0: "I", 1: "S"}) == pytest.approx(solution["S"][:, 1])


def test_a_sweep_uses_the_function_as_it_was():
    level = [1]
    model = nb.Staged(1, [nb.Stage("I", lambda t: level[0] * t)])
    with listening(lambda task, fraction: level.insert(0, 9)):
        table = nb.sweep(EDGE, model, {"infected": [0, 1]}, times=[1], per_node=True)
    assert table["I"][[0, 3]] == pytest.approx([math.exp(-0.5)] * 2)


def test_the_simulators_steps_keep_the_hazard():
    tau, times = (lambda t: 1 + math.sin(3 * t)), np.array([0.7, 5])
    rates = outbreak_of(EDGE, nb.SI(tau, susceptibility=20), times, 0, None, None, None).rates
    knots, paces = steps_of(rates, times)
    readings = np.append(0, np.cumsum(paces[0, :-1] * np.diff(knots)))
    for moments, error in [(times, 1e-9), (np.linspace(0, 5, 201), 1e-6)]:
        exact = np.array([quad(tau, 0, moment)[0] for moment in moments])
        assert 20 * abs(np.interp(moments, knots, readings) - exact).max() < error


def test_simulate_takes_functions():
    model = nb.SEIR(lambda t: 1 + math.sin(3 * t), lambda t: 3 * t, nb.Schedule([0, 1], [0.2, 1]))
    question = {"G": [(0, 1), (1, 2), (2, 0)], "model": model, "times": [0.5, 1.3, 4], "rho": 0.3}
    sampled, exact = nb.simulate(**question, runs=100_000, seed=1), nb.solve_master(**question)
    for name in "SEIR":
        assert (abs(sampled[name] - exact[name]) < 4 * sampled.stderr(name)).all()


def test_endless_simulation_is_refused():
    with pytest.raises(nb.TooLargeError, match=r"over the limit of [\d,]+ for this network"):
        nb.simulate(EDGE, nb.SIR(1, 1), times=[1], infected=0, runs=10**12)
