from itertools import product

import networkx as nx
import numpy as np
import pytest
from scipy.stats import beta, gamma

from netblocks import (
    SEIR,
    SI,
    SIR,
    InputError,
    Periods,
    ReactionModel,
    ReedFrost,
    Schedule,
    TooLargeError,
    families,
)
from netblocks.triplets import closure_errors
from tests.graphs import LOLLIPOP, uneven_question

DIGRAPH = nx.DiGraph([*LOLLIPOP, (3, 2), (4, 3), (4, 1)])
UNEVEN = uneven_question(DIGRAPH)
QUESTION = {key: UNEVEN[key] for key in ("G", "infected", "recovered", "weight")}
QUESTION["triplet"] = (2, 3, 4)
INFECTION = {"S + I -> I + I": 1}


@pytest.mark.parametrize(
    ("model", "markovian"),
    [
        (UNEVEN["model"], UNEVEN["model"]),
        (SEIR(1, 2, 1, susceptibility={3: 0.5}),) * 2,
        (Periods(1.5, infectious=gamma(2, scale=0.5)), SIR(1.5, 1, stages=2)),
        (ReedFrost(beta(2, 3)), ReedFrost(beta(2, 3), latent_stages=1)),
    ],
)
def test_the_final_states_are_those_of_the_master_equation(model, markovian):
    final = closure_errors(**QUESTION, model=model)
    late = closure_errors(**QUESTION, model=markovian, times=[100])
    assert final.exact
    assert final.joint == pytest.approx(late.joint, abs=1e-9)
    assert "inf" in str(final)


@pytest.mark.parametrize(
    ("model", "start"),
    [
        (SEIR(1, 2, 1), {"seeds": 2, "recovered": [1]}),
        (SEIR(1, 2, 1), {"initial": {"E": 0.3, "R": 0.2}}),
        (ReactionModel(INFECTION | {"I -> R": 2}, states="SRI"), {"seeds": 1}),
    ],
)
def test_the_final_states_from_other_starts(model, start):
    final = closure_errors(DIGRAPH, model, (2, 3, 4), **start)
    late = closure_errors(DIGRAPH, model, (2, 3, 4), times=[99], **start)
    for state in map("".join, product("SR", repeat=3)):
        assert final.probability(state) == pytest.approx(late.probability(state), abs=1e-9)


def test_a_start_in_a_later_stage_has_no_generations():
    with pytest.raises(InputError, match="from the first"):
        closure_errors(DIGRAPH, SEIR(1, 2, 1), (2, 3, 4), initial={"I": [1]})


def test_a_constant_period_ends_as_reed_frost_does():
    constant = closure_errors(**QUESTION, model=Periods(0.5, infectious=2, latent=1))
    bursts = closure_errors(**QUESTION, model=ReedFrost(1 - np.exp(-1), latent=0), times=[0])
    for state in "SSS", "RSR", "RRS", "RRR":
        assert constant.probability(state) == pytest.approx(bursts.probability(state))


def test_the_generations_fall_at_the_times_that_simulation_gives():
    question = QUESTION | {"model": ReedFrost(beta(2, 1), latent=2), "times": [0, 1.9, 2, 5, 99]}
    runs = closure_errors(**question, runs=40_000, seed=1)
    assert closure_errors(**question).joint == pytest.approx(runs.joint, abs=0.01)  # 4 errors


def test_the_open_closure_misses_whether_the_way_into_a_loop_was_infected():
    p, kite = 0.6, families.named("kite-empty")
    errors = closure_errors(kite, ReedFrost(p), (3, 4, 5), times=[2.5], infected=[1])
    assert errors.error("open", "ESE") == pytest.approx(p**3 - p**4)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"model": Periods(1, 1), "times": [1]}, "give runs"),
        ({"model": ReedFrost(0.5, gamma(2)), "times": [1]}, "give runs"),
        ({"model": SI(1)}, "times that outlast"),
        ({"model": ReactionModel(INFECTION | {"I -> R": 1, "I -> D": 1})}, "the same stages"),
        ({"model": SIR(Schedule([0, 1], [1, 2]), 1)}, "times that outlast"),
        ({"model": SIR(1, 1, ergodic=0.1)}, "times that outlast"),
        ({"model": SIR(1, 1), "runs": 10}, "leave it out"),
        ({"model": SIR(1, 1), "times": [1], "seed": 1}, "give runs too"),
    ],
)
def test_questions_with_no_exact_answer(options, message):
    with pytest.raises(InputError, match=message):
        closure_errors(**QUESTION, **options)


def test_a_large_network_is_refused():
    with pytest.raises(TooLargeError, match="give times and runs"):
        closure_errors(nx.star_graph(40), ReedFrost(0.5), (1, 0, 2), infected=[0])
    with pytest.raises(TooLargeError, match="raise max_memory"):
        closure_errors(**QUESTION, model=ReedFrost(0.5), max_memory=1000)
