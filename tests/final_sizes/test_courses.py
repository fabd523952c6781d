from fractions import Fraction

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy.abc import a, gamma, tau

import netblocks as nb
from netblocks import InputError, ReactionModel, Schedule, final_size, solve_master, strategies
from tests.graphs import LOLLIPOP

RATES = st.integers(1, 4).map(lambda k: k / 2)
BRANCHING = {"S + I -> E + I": 2, "S + A -> E + A": 1, "E -> I": 1, "E -> A": 1, "I -> R": 1}
BRANCHING |= {"A -> R": 2}


def in_the_end(G, model, **start):
    """Whoever is in R at last, having started elsewhere."""
    first, last = solve_master(G, model, times=[0, 80], **start)["R"]
    return pytest.approx((last - first).tolist(), abs=1e-9)


@settings(max_examples=25)
@given(strategies.graphs(min_nodes=2, max_nodes=4) | strategies.digraphs(max_nodes=4), st.data())
def test_branching_courses_from_any_start(G, data):
    reactions = {text: data.draw(RATES) for text in [*BRANCHING, "A -> I", "E -> R"]}
    for infector in "IA":  # a third of the infections come to nothing
        reactions[f"S + {infector} -> R + {infector}"] = (
            reactions[f"S + {infector} -> E + {infector}"] / 2
        )
    model = ReactionModel(reactions | {"I -> R": {node: data.draw(RATES) for node in G}})
    initial = data.draw(strategies.starts(G, model))
    expected = 1 - solve_master(G, model, times=80, initial=initial)["S"][0]  # R is infected too
    assert list(final_size(G, model, initial=initial).values()) == pytest.approx(expected, abs=1e-9)


def test_interchangeable_nodes_whose_seeds_start_further_on():
    G, model, start = nx.complete_graph(5), ReactionModel(BRANCHING), {"initial": {"A": 0.2}}
    assert list(final_size(G, model, **start).values()) == in_the_end(G, model, **start)


@pytest.mark.parametrize(
    "more",
    [
        {"S -> V": Schedule([0, 1], [0, 0.5]), "S -> E": 0.1},
        {"I -> A": 1, "A -> I": 2},
        {"S + A -> E + A": Schedule([0, 1], [3, 0])},
    ],
)
def test_where_the_order_of_events_matters(more):
    model, start = ReactionModel(BRANCHING | more), {"initial": {1: "E", 3: "R"}}
    assert list(final_size(LOLLIPOP, model, **start).values()) == in_the_end(
        LOLLIPOP, model, **start
    )
    with pytest.raises(InputError, match="found by integration; give numbers"):
        final_size(LOLLIPOP, model, **start, fractions=True)


def test_a_slow_end_is_awaited():
    slow = ReactionModel({"S + I -> I + I": 1, "S -> V": 3e-6, "S -> I": 1e-6})
    assert final_size(nx.empty_graph(1), slow) == {0: pytest.approx(0.25, abs=1e-7)}
    late = nb.SI(Schedule([0, 1000, 1001], [0, 1, 0]))
    assert final_size([(1, 2)], late, infected=1)[2] == pytest.approx(0.6321205588, abs=1e-7)


def test_fractions_and_closed_forms():
    assert final_size([(1, 2)], ReactionModel(BRANCHING), initial={1: "E"}, fractions=True) == {
        1: 1,
        2: Fraction(1, 2),  # the mean of 2/3 and 1/3
    }
    abortive = ReactionModel({"S + I -> E + I": tau, "E -> I": a, "E -> R": 1, "I -> R": gamma})
    assert final_size([(1, 2)], abortive, initial={1: "E"})[2] == a * tau / (a + 1) / (gamma + tau)


def test_a_latent_period_can_be_skipped():
    for model in nb.SEIR(1, 2, 1), nb.Periods(1, 1, latent=2):
        expected = final_size(LOLLIPOP, model, rho=0.3)
        assert final_size(LOLLIPOP, model, initial={"I": 0.2, "E": 0.1}) == pytest.approx(expected)
