"""Local time steps, against the master equation and against panels that all pieces share."""

import math
from contextlib import contextmanager
from unittest.mock import patch

import networkx as nx
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from netblocks import SIR, ReactionModel, Schedule, plan, solve, solve_master, strategies
from netblocks.planning import windows as choice
from netblocks.solver.local import windows
from tests.graphs import BOWTIE, largest_difference
from tests.solver.test_against_master import TIMES, any_graphs
from tests.solver.test_contacts import with_spells

ASKED = {"model": SIR(2, 0.5), "times": TIMES, "rho": 0.1}


@contextmanager
def watching():
    """Gives the list of the systems with local time steps, one for each window that is tried."""
    tried, advance = [], windows.Windows.advance

    def noted(self, *arguments):
        tried.append(self)
        return advance(self, *arguments)

    with patch.object(windows.Windows, "advance", noted):
        yield tried


def solved_locally(*arguments, **question):
    """However small the network is."""
    with patch.multiple(choice, _WORTH_COMPILING=0, _WORTH_THREADS=0), watching() as tried:
        return solve(*arguments, **question), tried


def solved_plainly(*arguments, **question):
    with patch.object(choice, "_WORTH_COMPILING", math.inf):
        return solve(*arguments, **question)


@pytest.mark.filterwarnings("ignore:no contact lasts")
@settings(max_examples=30)
@given(any_graphs(6) | strategies.trees() | strategies.block_graphs(max_blocks=2), st.data())
def test_random_spells_on_graphs_and_digraphs(graph, data):
    network, model = data.draw(strategies.contacts(graph)), data.draw(strategies.sir_models(graph))
    start = data.draw(strategies.initial_states(graph))
    found, tried = solved_locally(network, model, times=TIMES, **start)
    assume(tried)
    assert largest_difference(found, solve_master(network, model, times=TIMES, **start)) < 1e-7


def test_a_course_with_relapse_vaccination_and_rates_that_change():
    reactions = {"S + I -> I + I": lambda t: 2 + math.sin(3 * t), "I -> Q": 1, "Q -> I": 0.5}
    model = ReactionModel(reactions | {"Q -> R": 0.3, "S -> R": Schedule([0, 2], [0, 0.3])})
    question = {"G": with_spells([*BOWTIE, (5, 6)]), "model": model, "times": TIMES, "rho": 0.2}
    found, tried = solved_locally(**question)
    assert tried
    assert largest_difference(found, solve_master(**question)) < 1e-7


@pytest.mark.parametrize(
    ("graph", "length", "changes"),
    [
        (nx.barabasi_albert_graph(60, 1, seed=1), 2, {}),
        (nx.random_labeled_tree(40, seed=1), 0.5, {"model": SIR(3000, 5)}),
        (nx.path_graph(150), 40, {"model": SIR(60, 0.1), "rho": None, "infected": [0]}),
    ],
    ids=["hubs", "stiff", "wave"],
)
def test_larger_networks_agree_with_shared_panels(graph, length, changes):
    question = ASKED | changes | {"G": with_spells(graph.edges, length=length)}
    found, tried = solved_locally(**question)
    assert tried
    assert largest_difference(found, solved_plainly(**question, rtol=1e-10)) < 1e-7


def test_less_memory_means_shorter_windows_and_then_shared_panels():
    network = with_spells(nx.random_labeled_tree(30, seed=1).edges, spells=8)
    ample, few = solved_locally(network, **ASKED)
    least = plan(network, **ASKED).memory
    tight, many = solved_locally(network, **ASKED, max_memory=least + 200_000)
    tightest, none = solved_locally(network, **ASKED, max_memory=least + 1000)
    assert len(many) > len(few) > len(none) == 0
    assert max(largest_difference(ample, tight), largest_difference(ample, tightest)) < 1e-7


def test_the_work_on_a_tree_is_in_proportion_to_its_contacts():
    trees = (nx.random_labeled_tree(nodes, seed=1) for nodes in (1000, 4000))
    small, large = (with_spells(tree.edges, spells=10, length=0.2) for tree in trees)
    assert 3 < plan(large, **ASKED).seconds / plan(small, **ASKED).seconds < 5
    with watching() as tried:
        solve(large, **ASKED)
    assert 0 < len(tried) < 30


@pytest.mark.parametrize("changes", [{"closure": "pair"}, {"rho": None, "seeds": 2}])
def test_feedback_and_drawn_seeds_keep_to_shared_panels(changes):
    assert not solved_locally(with_spells(BOWTIE), **ASKED | changes)[1]
