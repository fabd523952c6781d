"""Any course without reinfection, against the master equation of the reactions as written."""

import math

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import netblocks as nb
from netblocks import InputError, ReactionModel, Schedule, solve, solve_master, strategies
from netblocks.planning import scheme
from tests.graphs import BOWTIE, LOLLIPOP, SQUARE, largest_difference

TIMES = [0, 0.3, 1.2, 4]
SILENT = {
    "S + I -> E + I": 1.2,
    "S + A -> E + A": 0.4,
    "E -> I": 0.7,
    "E -> A": 0.3,
    "I -> Q": 0.5,
    "I -> R": 0.2,
    "A -> R": 0.3,
    "Q -> R": 0.2,
    "S -> V": Schedule([0, 1], [0, 0.3]),
    "S -> E": 0.01,
}
RELAPSE = {"S + I -> I + I": 1, "S + L -> I + L": 0.2, "I -> L": 1, "L -> I": 0.5, "L -> R": 1}
NETWORKS = strategies.graphs(min_nodes=2, max_nodes=5) | strategies.digraphs(min_nodes=2)


def error(G, model, options=(), **question):
    found = solve(G, model, times=TIMES, **question, **dict(options))
    assert found.exact
    return largest_difference(found, solve_master(G, model, times=TIMES, **question))


@settings(max_examples=50)
@given(NETWORKS.flatmap(strategies.weighted), st.data())
def test_random_courses(G, data):
    model = data.draw(strategies.courses(G))
    assert error(G, model, initial=data.draw(strategies.starts(G, model)), weight="weight") < 1e-7


@settings(max_examples=15)
@given(NETWORKS.flatmap(strategies.contacts), st.data())
def test_random_courses_on_contacts_in_time(G, data):
    model = data.draw(strategies.courses(G, max_states=3))
    assert error(G, model, initial=data.draw(strategies.starts(G, model))) < 1e-7


def test_each_infector_with_its_own_function_of_time():
    waves = {"S + I -> E + I": lambda t: 1 + math.sin(3 * t), "S -> E": lambda t: 0.1 * t}
    assert error(LOLLIPOP, ReactionModel(SILENT | waves), initial={1: "I", 3: "A"}) < 1e-7


@pytest.mark.parametrize("closure", ["pair", "split", "auto"])
def test_the_closures_that_take_every_course(closure):
    G = nx.path_graph(4) if closure == "pair" else LOLLIPOP
    assert error(G, ReactionModel(SILENT), {"closure": closure}, initial={2: "A"}) < 1e-7


def test_the_other_closures_take_chains_and_refuse_the_rest():
    chain = ReactionModel({"S + I -> E + I": 2, "E -> I": 1, "I -> Q": 1, "Q -> R": 0.5})
    assert (
        error(LOLLIPOP, chain, {"form": "moments"}, initial={"E": 0.1, "I": 0.2, "Q": 0.1}) < 1e-7
    )
    for options, remedy in [({"form": "moments"}, "leave form"), ({"closure": "hybrid:1"}, "auto")]:
        with pytest.raises(InputError, match=f"only a chain of stages.*{remedy}"):
            solve(LOLLIPOP, ReactionModel(SILENT), times=1, **options)


@pytest.mark.parametrize(
    ("reactions", "is_claimed"), [({}, True), ({"E -> A": 1, "S + A -> E + A": 1}, False)]
)
def test_only_a_monotone_course_is_said_to_overstate(reactions, is_claimed):
    model = ReactionModel({"S + I -> E + I": 1, "E -> I": 1, "I -> R": 1} | reactions)
    found = solve(SQUARE, model, times=1, initial={"E": 0.5}, closure="pair")
    assert ("overstates" in repr(found)) == is_claimed


def test_only_states_that_lead_to_infection_cost_unknowns():
    def unknowns(model):
        return nb.plan(BOWTIE, model).unknowns

    hospital = {"S + I -> I + I": 1, "I -> H": 1, "H -> D": 1, "H -> R": 2, "S -> V": 1}
    assert unknowns(nb.population.SIR(1, 1)) == unknowns(nb.SIR(1, 1))
    assert unknowns(ReactionModel(hospital)) == unknowns(nb.SIR(1, 1))
    assert unknowns(ReactionModel(SILENT)) == unknowns(nb.SIR(1, 1, stages=3))


def test_a_named_model_is_its_reactions():
    scales = {"infectiousness": {1: 3, 3: 0}, "susceptibility": {4: 2}}
    question = {"times": TIMES, "initial": {"I": [1], "E": {3: 0.5}}}
    written = {"S + I -> E + I": 0.5, "E -> I": 2, "I -> R": 1}
    expected = solve_master(LOLLIPOP, ReactionModel(written, states="SEIR", **scales), **question)
    found = solve(LOLLIPOP, nb.SEIR(0.5, 2, 1, **scales), **question)
    assert largest_difference(found, expected) < 1e-7


def test_infectiousness_belongs_to_the_infector_also_in_written_equations():
    model = nb.SIR(1, 1, infectiousness={1: 3})
    assert solve([(1, 2)], model, times=50, infected=1)["R", 2] == pytest.approx(0.75)
    assert "3 tau <I_1 S_2>" in nb.equations([(1, 2)], model).to_text()


def test_one_solver_for_several_courses():
    solver, question = nb.Solver(LOLLIPOP), {"times": TIMES, "infected": 1}
    for reactions in [RELAPSE, RELAPSE | {"S -> V": 1}, RELAPSE | {"L -> I": 0}, SILENT]:
        model = ReactionModel(reactions)
        expected = solve_master(LOLLIPOP, model, **question)
        assert largest_difference(solver.solve(model, **question), expected) < 1e-7


@pytest.mark.parametrize("method", ["master", "blocks", "simulation"])
def test_verify(method):
    question = {"times": TIMES, "initial": {1: "I"}, "method": method, "runs": 5000}
    assert nb.verify(LOLLIPOP, ReactionModel(SILENT), **question).ok
    other = solve(LOLLIPOP, ReactionModel(SILENT | {"E -> A": 1}), times=TIMES, initial={1: "I"})
    assert not nb.verify(LOLLIPOP, ReactionModel(SILENT), solution=other, **question).ok


def test_estimate_solves_a_course_also_where_there_is_no_seed():
    G, model = [*LOLLIPOP, (5, 6)], ReactionModel(SILENT)
    found = nb.estimate(G, model, times=TIMES, initial={1: "I"}, stderr=0.0005)
    assert found.exact
    assert largest_difference(found, solve_master(G, model, times=TIMES, initial={1: "I"})) < 1e-7


def test_compare_and_sweep():
    model, question = ReactionModel(RELAPSE | {"k: S -> V": 1}), {"times": [2], "initial": {1: "I"}}
    exact, refused = nb.compare(SQUARE, model, closures=["auto", "hybrid:1"], **question).rows
    assert (exact.exact, "only a chain" in refused.failure) == (True, True)
    table = nb.sweep(SQUARE, model, over={"k": [0, 2]}, **question).to_dataframe()
    expected = [solve_master(SQUARE, model.with_rates(k=k), **question).total("V") for k in (0, 2)]
    assert table["V"].tolist() == pytest.approx([total[0] for total in expected], abs=1e-7)


@pytest.mark.parametrize("start", [{"initial": {"I": 0.1, "L": 0.2}}, {"seeds": 2}])
def test_counted_nodes_with_a_loop_and_two_schedules(start, monkeypatch):
    G = nx.lollipop_graph(4, 1)
    changes = {"S + L -> I + L": Schedule([0, 1], [2, 0]), "S -> V": 0.2}
    model, question = ReactionModel(RELAPSE | changes), {"time": 2, **start}
    listed = nb.influence(G, model, **question)
    monkeypatch.setattr(scheme, "_COUNTING_PAYS", 0)
    monkeypatch.setattr(scheme, "_COUNTING_COSTS", 0)
    assert "counted" in repr(nb.plan(G, model, **start))
    assert error(G, model, **start) < 1e-7
    counted = nb.influence(G, model, **question)
    for name in "vaccinated", "seeded", "arcs", "rates":
        assert getattr(counted, name) == pytest.approx(getattr(listed, name), abs=1e-7)
