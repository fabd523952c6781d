import math

import numpy as np
import pytest

from netblocks import SEIR, SI, SIR, InputError, Network, Schedule, Stage, Staged, solve
from netblocks.epidemic.rates import rates_on
from netblocks.epidemic.reactions import SIS
from netblocks.epidemic.schedules import stretches

PATH = Network([("a", "b"), ("b", "c")])


def test_stages_keep_the_mean_periods():
    rates = rates_on(PATH, SEIR(1, 0.5, {"a": 1, "b": 2, "c": 4}, latent_stages=3, stages=2))
    assert rates.compartments == ("S", "E", "E", "E", "I", "I", "R")
    assert rates.infectivity.tolist() == [0, 0, 0, 1, 1]
    assert (1 / rates.exits[:3]).sum(axis=0) == pytest.approx(2)
    assert (1 / rates.exits[3:]).sum(axis=0) == pytest.approx([1, 0.5, 0.25])


def test_an_arcs_rate_is_tau_by_weight_by_the_heads_susceptibility():
    network = Network.from_edges([0, 1], [1, 2], weights=[2, 5])
    rates = rates_on(network, SI(3, susceptibility={1: 0.5}, ergodic=0.1))
    assert rates.arcs.tolist() == [3, 15, 6, 7.5]
    assert rates.ergodic == pytest.approx([0.3, 0.15, 0.3])


@pytest.mark.parametrize("bad", [-1, math.nan, math.inf, "1", None, [1]])
@pytest.mark.parametrize(
    ("name", "build"),
    [
        ("tau", lambda x: SI(x)),
        ("gamma", lambda x: SIR(1, x)),
        ("gamma of node 'a'", lambda x: SIR(1, {"a": x})),
        ("sigma", lambda x: SEIR(1, x, 1)),
        ("susceptibility", lambda x: SI(1, susceptibility=x)),
        ("ergodic", lambda x: SI(1, ergodic=x)),
        ("exit_rate", lambda x: Stage("I", x)),
        ("infectivity", lambda x: Stage("I", 1, x)),
        ("tau at t = 0", lambda x: SI(lambda t: x)),
    ],
)
def test_bad_rate(name, build, bad):
    with pytest.raises(InputError, match=f"^{name} is .*finite number >= 0"):
        build(bad)


@pytest.mark.parametrize("bad", [0, -2, 1.5, True, "2", math.inf])
def test_bad_number_of_stages(bad):
    for build in [
        lambda: SIR(1, 1, stages=bad),
        lambda: SEIR(1, 1, 1, stages=bad),
        lambda: SEIR(1, 1, 1, latent_stages=bad),
        lambda: Stage("I", 1, stages=bad),
    ]:
        with pytest.raises(InputError, match=f"stages is {bad!r}; give a whole number >= 1"):
            build()


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Stage("R", 1), "other than 'S' or 'R'"),
        (lambda: Staged(1, []), "give a list"),
        (lambda: Staged(1, [1.0]), "give a list"),
        (lambda: rates_on(PATH, SIR), "give one such as"),
        (lambda: rates_on(PATH, SIS(1, 1)), "'I -> S', which leads back to S.*; use solve_master"),
        (lambda: rates_on(PATH, SIR(1, {"a": 1})), "gamma has no value for 'b', 'c'"),
        (lambda: rates_on(PATH, SI(1, susceptibility={"z": 1})), "node 'z' is not in"),
        (lambda: rates_on(PATH, SI(1e308)), "overflow"),
        (lambda: rates_on(PATH, SIR(1, lambda t: 1 - t), 3), "gamma at t = 1.00\\d* is -"),
        (lambda: rates_on(PATH, SIR(1, lambda t: 1)), "has none; .* as a Schedule"),
    ],
)
def test_bad_model(build, message):
    with pytest.raises(InputError, match=message):
        build()


def test_stretches_share_out_the_times():
    found = stretches(np.array([0, 0.5, 2, 4]), jumps=[1, 2, 4, 5])
    expected = [(0, 1, [0, 0.5]), (1, 2, []), (2, 4, [2, 4])]
    assert [(begin, end, list(times)) for begin, end, times in found] == expected


def test_schedules_jump_together():
    rates = rates_on(PATH, SIR(Schedule([0, 2], [3, 0]), Schedule([0, 1, 2], [1, 4, 5]), stages=2))
    assert rates.jumps == [1, 2]
    assert [rates.pace(t).tolist() for t in (0.5, 1, 2)] == [
        [3, 1, 1],
        [3, 4, 4],
        [0, 5, 5],
    ]


@pytest.mark.parametrize(
    ("times", "rates", "message"),
    [
        ([0, 2, 1], [1, 1, 1], "time 1 after 2; sort"),
        ([0, 1, 1], [1, 1, 1], "without repeats"),
        ([0, 1], [1, -1], "rate is -1"),
        ([0, math.inf], [1, 1], "time is inf"),
        ([1, 2], [1, 1], "start them at 0"),
        ([], [], "start them at 0"),
        ([0, 1], [1], "2 times and 1 rates"),
        (0, 1, "give a list"),
    ],
)
def test_bad_schedule(times, rates, message):
    with pytest.raises(InputError, match=message):
        Schedule(times, rates)


def test_times_and_rates_that_are_durations_need_a_unit():
    days = np.array([1, 2], "timedelta64[D]")
    for times in (days, list(days), days.tolist()):
        with pytest.raises(InputError, match="need a unit"):
            solve([(0, 1)], SIR(1, 1), times=times, infected=[0])
    with pytest.raises(InputError, match="need a unit"):
        SIR(1, days[0])
