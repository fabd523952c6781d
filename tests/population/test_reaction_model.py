import numpy as np
import pytest
import sympy

from netblocks import InputError, NetblocksWarning, simulate, solve_master
from netblocks.epidemic.reactions import SIRS, SIS, ReactionModel
from netblocks.population import Lattice, mean_field


def rules(model):
    return {reaction[1:] for reaction in model.reactions}


def test_the_arrays_and_the_text_give_one_model():
    beta, gamma = sympy.symbols("beta gamma")
    arrays = ReactionModel.from_arrays(
        [[0, 0], [gamma, 0]], [[[0, 0], [0, beta]], [[0, 0], [0, 0]]], states=["S", "I"]
    )
    written = ReactionModel({"I + S → I + I": "beta", "I->S": gamma}, states=["S", "I"])
    assert rules(arrays) == rules(written) == rules(SIS(beta, gamma))


def test_rates_take_symbols_and_the_names_of_reactions():
    r, gamma = sympy.symbols("r gamma")
    model = SIRS(r * gamma, gamma, 0.25)
    assert model.parameters == ("gamma", "r")
    assert model.rates(r=3, gamma=2).tolist() == [6, 2, 0.25]
    assert model.rates(r=3, gamma=2, omega=1).tolist() == [6, 2, 1]


def test_solve_master_and_simulate_take_a_reaction_model():
    question = {"G": [(1, 2), (2, 3)], "model": SIS(2, 1), "times": [1], "initial": {1: "I"}}
    exact, sampled = solve_master(**question), simulate(**question, runs=10_000, seed=1)
    assert (abs(sampled["I"] - exact["I"]) < 4 * sampled.stderr("I")).all()


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: ReactionModel.from_arrays(np.zeros((2, 2)), np.zeros((2, 2))), "shaped"),
        (lambda: ReactionModel.from_arrays([[0, 1], [1]], np.zeros((2, 2, 2))), "shaped"),
        (lambda: ReactionModel.from_arrays([[0, -1], [1, 0]], np.zeros((2, 2, 2))), "-1.*>= 0"),
        (lambda: ReactionModel.from_arrays(np.eye(2), np.zeros((2, 2, 2))), "changes no node"),
        (lambda: ReactionModel({"S -> X": 1}, states=["S", "I"]), "no state 'X'"),
        (lambda: ReactionModel({"S -> I": 1}, states=["S", "I", "S"]), "distinct"),
        (lambda: ReactionModel({"S + I -> I + S": 1}), "both nodes"),
        (lambda: ReactionModel({"S + I -> I": 1}), "cannot read"),
        (lambda: ReactionModel({}), "map reactions to rates"),
        (lambda: SIS(float("nan"), 1), "finite"),
        (lambda: SIS().rates(tau=1), "give gamma a number"),
        (lambda: SIS().rates(tau=1, gamma=-1), ">= 0"),
        (lambda: SIS(1, 1).rates(beta=1), "no parameter 'beta'"),
    ],
)
def test_bad_models(build, message):
    with pytest.raises(InputError, match=message):
        build()


@pytest.mark.parametrize(
    ("reactions", "seed"),
    [
        ({"I -> R": 1, "S + I -> I + I": 1}, "I"),
        ({"ill -> well": 1, "well + ill -> ill + ill": 1}, "well"),
        ({"A + B -> B + B": 1, "B + A -> A + A": 1}, "A"),
    ],
)
def test_a_background_that_was_left_to_chance_is_named(reactions, seed):
    model = ReactionModel(reactions)
    question = {"G": [(0, 1)], "times": [0], "initial": {0: seed}}
    with pytest.warns(NetblocksWarning, match=f"begin in '{model.states[0]}'.*states="):
        assert solve_master(model=model, **question)[model.states[0]][0, 1] == 1
    with pytest.warns(NetblocksWarning, match="states="):
        mean_field(model, Lattice(), order=1).solve(times=[0], initial={seed: 0.1})
    solve_master(model=ReactionModel(reactions, states=model.states), **question)
    solve_master([(0, 1)], model, times=[0], initial={0: seed, 1: seed})
