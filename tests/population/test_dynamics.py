from functools import cache

import networkx as nx
import numpy as np
import pytest

import netblocks
from netblocks import InputError, SolverError
from netblocks.population import (
    SIR,
    SIRS,
    SIS,
    ErdosRenyi,
    Lattice,
    RandomRegular,
    ReactionModel,
    mean_field,
)

# Two states of activity make this bistable: only B spreads, and only a neighbour promotes A to B.
BISTABLE = ReactionModel(
    {"S + B -> A + B": "tau", "A + B -> B + B": "tau", "A -> S": 1, "B -> S": 1}, states="SAB"
)


@cache
def square(order, **options):
    return mean_field(SIS(gamma=1), Lattice(2), order=order, **options)


@pytest.mark.parametrize(
    ("model", "network", "order", "expected"),
    [
        (SIS(gamma=2), RandomRegular(5), 1, 2 / 5),
        (SIS(gamma=2), RandomRegular(5), 2, 2 / 4),
        (SIS(gamma=1e4), ErdosRenyi(5), 2, 1e4 / 5),
        (SIS(tau=1), Lattice(3), 2, 5),  # of gamma
        (SIS(gamma=1), Lattice(1), 3, (1 + 2**0.5) / 2),
        (SIR(gamma=1), RandomRegular(3), 3, 1),  # exact: each case causes 2 tau / (tau + 1) more
        (SIRS(gamma=1, omega=0.5), Lattice(2), 2, 1.5 / 3.5),
    ],
)
def test_thresholds_in_closed_form(model, network, order, expected):
    assert mean_field(model, network, order=order).threshold() == pytest.approx(expected, rel=1e-7)


def test_order_4_is_the_published_system():
    assert square(4).threshold() == pytest.approx(0.3733, abs=5e-5)
    infected = [square(4).steady_state(tau=tau)["I"] for tau in (0.5, 1)]
    assert infected == pytest.approx([0.3642, 0.7250], abs=5e-5)


def test_thresholds_rise_toward_the_simulated_one():
    thresholds = [square(order).threshold() for order in range(1, 6)]
    assert thresholds[0] == pytest.approx(0.25)
    assert (np.diff([*thresholds, 0.412]) > 0.005).all()


@pytest.mark.parametrize(
    "model",
    [square(3), square(3, keep=("ISI", "III")), mean_field(SIS(gamma=1), ErdosRenyi(4), order=3)],
)
def test_the_branch_ends_at_the_threshold(model):
    branch = model.branch("tau", 0.2, 0.4)
    assert branch.values[[0, -1]] == pytest.approx([model.threshold(), 0.4], abs=2e-6)
    assert branch.stable.all()


def test_stability_changes_at_the_threshold():
    threshold = square(3).threshold()
    for factor, expected in (0.99, ["stable"]), (1.01, ["unstable", "stable"]):
        states = square(3).steady_states(tau=factor * threshold)
        assert [state.stability for state in states] == expected
        assert states[0]["S"] == 1


def test_the_pair_approximation_has_its_closed_forms():
    branch = square(2).branch("tau", 0.4, 2)
    tau = branch.values
    assert branch["I"] == pytest.approx(4 * (3 * tau - 1) / (12 * tau - 1))
    assert branch.correlation("S", "I") == pytest.approx(1 - 1 / (12 * tau))
    assert branch.correlation("S", "S") == pytest.approx((12 * tau - 1) / (9 * tau))
    # Along a chain the states are Markov, so that correlations fall geometrically.
    excess, decay = branch.correlation("I", "I") - 1, 1 - branch.correlation("S", "I")
    assert branch.correlation("I", "I", distance=4) - 1 == pytest.approx(excess * decay**3)


def test_a_correlation_within_the_order_sums_chains():
    state = square(3).steady_state(tau=0.5)
    assert state.correlation("I", "S", 2) == pytest.approx(
        (state["ISS"] + state["SII"]) / (state["I"] * state["S"])
    )


def test_a_branch_turns_at_a_fold():
    model = mean_field(BISTABLE, Lattice(2), order=1)
    branch = model.branch("tau", 3, 0.1)
    rate = 4 * branch.values * branch["B"]
    assert branch["B"] == pytest.approx((rate / (1 + rate)) ** 2)
    assert branch.values.min() == pytest.approx(1, abs=1e-3)
    assert (branch.stable == (branch["B"] > 0.25)).all()
    assert {state.stability for state in model.steady_states(tau=1.5)[1:]} == {"stable", "unstable"}


@pytest.mark.parametrize("order", [2, 3])
def test_sir_on_a_ring_is_exact(order):
    question = {"times": [0, 0.5, 1], "rho": 0.3}
    exact = netblocks.solve(nx.cycle_graph(30), netblocks.SIR(0.8, 1), **question)
    course = mean_field(SIR(0.8, 1), Lattice(1), order=order).solve(**question)
    assert course["I"] == pytest.approx(exact["I"][:, 0], abs=1e-7)
    assert not course.exact


@pytest.mark.parametrize(("model", "order"), [(SIS(0.1, 1), 4), (SIRS(0.1, 1, 0.1), 3)])
def test_an_outbreak_can_die_out_although_closures_tend_to_0_over_0(model, order):
    course = mean_field(model, Lattice(2), order=order).solve(times=[1000], rho=0.01)
    assert course["S"] == pytest.approx(1, abs=1e-12)


def test_a_negative_frequency_is_reported():
    course = mean_field(SIR(2, 1), Lattice(2), order=3).solve(times=np.arange(10), rho=0.01)
    assert not course.admissible.all()
    assert "negative" in str(course)


def test_what_is_not_found_is_an_error():
    with pytest.raises(SolverError, match="break down"):
        mean_field(SIS(2, 1), ErdosRenyi(4), order=3).steady_state()
    with pytest.raises(SolverError, match="dies out at both"):
        square(2).branch("tau", 0.1, 0.2)
    with pytest.raises(SolverError, match="no threshold"):
        mean_field(SIS(gamma=1), RandomRegular(1), order=2).threshold()


def test_an_oscillation_is_no_steady_state():
    cyclic = ReactionModel({"A + B -> B + B": 1, "B + C -> C + C": 1, "C + A -> A + A": 1})
    with pytest.raises(SolverError, match="oscillate"):
        mean_field(cyclic, Lattice(2), order=1).steady_state()


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda: square(2).steady_state(), "give tau a number"),
        (lambda: square(2).steady_state(tau=-1), ">= 0"),
        (lambda: square(2).steady_state(tau=1)["X"], "unknown state"),
        (lambda: square(2).steady_state(tau=1)["ISI"], "no motif"),
        (lambda: square(2).steady_state(tau=1).correlation("I", "X"), "no state 'X'"),
        (lambda: square(2).solve(times=[1], tau=1, initial={"X": 0.1}), "no state 'X'"),
        (lambda: square(2).solve(times=[1], tau=1, initial={"S": 0.6, "I": 0.6}), "add up"),
        (lambda: square(2).solve(times=[1], tau=1), "give the start"),
        (lambda: square(2).threshold("beta", tau=1), "no parameter 'beta'"),
        (lambda: square(2).function(tau=1)([1, 2, 3]), "2 variables"),
        (lambda: square(2).to_matlab("2 words"), "cannot name"),
        (lambda: mean_field(SIS(1, 1), ErdosRenyi("k"), order=2).threshold(), "is a symbol"),
    ],
)
def test_bad_questions(ask, message):
    with pytest.raises(InputError, match=message):
        ask()
