import pytest

from netblocks import InputError, Network, ReactionModel, Schedule, solve, solve_master
from netblocks.epidemic.rates import rates_on

SIR = {"S + I -> I + I": 1, "I -> R": 1}


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ({"R -> S": 1}, "'R -> S', which leads back to S"),
        ({"R + I -> I + I": 1}, r"'R \+ I -> I \+ I', which changes R by contact"),
        ({"S + S -> I + S": 1}, "makes S infectious"),
        ({"S + J -> J + J": 1}, "sends 100% of its infector's victims to J, where I sends 0%"),
        ({"S + I -> R + I": Schedule([0, 1], [1, 2])}, "share of the infections that changes"),
    ],
)
def test_a_refusal_names_the_reaction_and_a_solver_that_takes_it(more, message):
    question = {"G": [(1, 2)], "model": ReactionModel(SIR | more), "times": 0, "infected": 1}
    with pytest.raises(InputError, match=f"{message}.*use solve_master"):
        solve(**question)
    assert solve_master(**question).total("I") == 1


def test_a_reaction_that_never_happens_is_no_fault():
    solution = solve([(1, 2)], ReactionModel(SIR | {"R -> S": 0}), times=50, infected=1)
    assert solution["R", 2] == pytest.approx(0.5)


def test_which_states_count_as_infected_and_what_the_rates_are_called():
    reactions = {"b: S + I -> Q + I": 1, "k: S -> E": 1, "E -> I": 1, "g: I -> R": 1, "S -> V": 1}
    course = rates_on(Network([(1, 2)]), ReactionModel(reactions)).course
    states = list(zip(course.compartments, course.is_infected, strict=True))
    assert {name for name, is_infected in states if is_infected} == {"Q", "E", "I"}
    assert course.compartments[1 : course.marks + 1] == ("E", "I")
    assert set(course.move_names) == {"k", "E -> I", "g", "S -> V"}
    assert course.infectivity_names[2] == "b"
