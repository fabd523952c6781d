"""A solution is flagged exact just when its rule closes only where the exact rule does."""

import math

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from netblocks import families, plan, solve, solve_master
from netblocks.strategies import digraphs, graphs
from tests.graphs import largest_difference, uneven_question
from tests.structure import naive

SPIDER = nx.Graph([(0, 1), (1, 2), (2, 0), (0, 3), (1, 4), (2, 5)])


def named(name):
    return families.named(name).to_networkx()


def at_the_cut_vertex(n, W, k):
    return k == 3 and not any((node < 3) == (n < 3) for node in W - {k})


@pytest.mark.parametrize(
    ("G", "exact", "inexact"),
    [
        (named("three-paths"), "cycle:2", "cycle:1"),
        (named("wheel"), "cycle:3", "cycle:2"),
        (nx.complete_graph(5), "cycle:1+kirkwood", "hybrid:1"),
        (SPIDER, "size:3", "size:2"),
        (named("bowtie"), at_the_cut_vertex, lambda n, W, k: k == 3),
        (nx.cycle_graph(4, nx.DiGraph), "published-exact", "published-cycle:1"),
    ],
)
def test_the_flag_agrees_with_the_master_equation(G, exact, inexact):
    question = uneven_question(G)
    truth = solve_master(**question)
    right, wrong = (solve(**question, closure=closure) for closure in (exact, inexact))
    assert (right.exact, wrong.exact) == (True, False)
    assert largest_difference(right, truth) < 1e-7 < largest_difference(wrong, truth)


def test_each_block_is_judged_by_itself():
    G = nx.compose(nx.complete_graph("abcd"), nx.cycle_graph("defg"))
    assert plan(G, closure="cycle:1").approximate_blocks == {frozenset("defg"): "cycle:1"}


def test_a_system_that_does_not_fit_is_not_gone_through():
    assert not plan(nx.complete_graph(40), closure="cycle:1", max_memory="20MB").exact


@settings(max_examples=25)
@given(graphs(min_nodes=4, max_nodes=5) | digraphs(min_nodes=4, max_nodes=5), st.integers(1, 2))
def test_the_flag_follows_the_definition(G, order):
    rules = {
        f"cycle:{order}": lambda gap, W: gap > order,
        f"size:{order}": lambda gap, W: len(W) == order + 2,
    }
    for name, rule in rules.items():
        closed_gaps = set()

        def closes(n, W, k, rule=rule, closed_gaps=closed_gaps):
            gap = naive.gap(G, {n}, W - {k}, {k})
            if rule(gap, W):
                closed_gaps.add(gap)
            return rule(gap, W)

        naive.states(G, closes)
        assert plan(G, closure=name).exact == (closed_gaps <= {math.inf})
