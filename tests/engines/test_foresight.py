"""The lower bound on the number of moment equations."""

from math import inf

import networkx as nx
import pytest
from hypothesis import given, settings

from netblocks import Closure, Network, TooLargeError, strategies
from netblocks.engines.moments import generation
from netblocks.engines.moments.foresight import fewest_states
from netblocks.engines.moments.subsystems import Subsystems


@pytest.mark.parametrize("closure", ["none", "exact", "cycle:2", "size:2", "hybrid:3"])
@settings(max_examples=15)
@given(graph=strategies.graphs() | strategies.digraphs())
def test_the_bound_is_never_too_high(closure, graph):
    network, rule = Network(graph), Closure.parse(closure)
    most_nodes = inf if rule.size is None else rule.size + 2
    bound = fewest_states(network, Subsystems(network, rule), most_nodes, 10**9)
    assert bound <= len(generation.generate(network, rule, 10**6, with_infected=False))


def test_hubs_are_refused_long_before_the_budget_is_spent(monkeypatch):
    written = []
    monkeypatch.setattr(generation, "_STATES_BEFORE_FORESIGHT", 1000)
    monkeypatch.setattr(generation._Generator, "foresee", lambda *arguments: written.append(1))
    with pytest.raises(TooLargeError, match="hybrid:1"):
        generation.generate(
            Network(nx.complete_bipartite_graph(3, 90)), Closure.parse("hybrid:2"), 200_000
        )
    assert len(written) < 1000
