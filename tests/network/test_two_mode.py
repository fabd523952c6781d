from itertools import combinations

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

from netblocks import InputError, Network, TooLargeError
from tests.network.contents import edges, sketch

INCIDENCE = np.array([[1, 1, 0], [1, 1, 1], [0, 0, 1], [0, 0, 0]])
ROSTER = pd.DataFrame({"person": [0, 0, 1, 1, 1, 2, 3], "club": [0, 1, 0, 1, 2, 2, None]})


@pytest.mark.parametrize(
    "data",
    [
        INCIDENCE,
        sparse.coo_array(3 * INCIDENCE),
        pd.DataFrame(INCIDENCE, columns=list("xyz")),
        pd.DataFrame(INCIDENCE, columns=list("xyz")).astype("boolean").reset_index(names="id"),
        ROSTER,
        nx.bipartite.from_biadjacency_matrix(sparse.csr_array(INCIDENCE)),
        igraph.Graph.Biadjacency(INCIDENCE.tolist()),
    ],
)
def test_every_kind_of_input_gives_the_same_side(data):
    assert sketch(Network(data, two_mode="first")) == "0-1 1-2 3"
    assert sketch(Network(data, two_mode="first", weight="weight")) == "0-1:2 1-2:1 3"
    assert sketch(Network(data, two_mode="first", directed=True)) == "0>1 1>0 1>2 2>1 3"
    assert sorted(Network(data, two_mode="second", weight="weight").weights) == [1, 1, 2]
    both = Network(data, two_mode="both")
    assert (len(set(both.nodes)), both.number_of_edges()) == (7, 6)


@given(st.lists(st.tuples(st.integers(0, 5), st.integers(0, 3))))
def test_weights_count_the_groups_shared(pairs):
    groups = {member: {y for x, y in pairs if x == member} for member, _ in pairs}
    shared = {frozenset((u, v)): len(groups[u] & groups[v]) for u, v in combinations(groups, 2)}
    network = Network(pairs, two_mode="first", weight="weight")
    assert set(network.nodes) == set(groups)
    found = {frozenset((u, v)): weight for u, v, weight in edges(network)}
    assert found == {pair: count for pair, count in shared.items() if count}


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (INCIDENCE, {}, "two_mode"),
        (ROSTER.dropna(), {}, "two_mode='first' for a network of 'person'"),
        (pd.crosstab(ROSTER.person, ROSTER.club), {}, "incidence matrix"),
        (INCIDENCE, {"two_mode": True}, "choose 'first'"),
        (-INCIDENCE, {"two_mode": "first"}, "negative"),
        (np.array([[1, 7], [2, 7], [3, 8]]), {"two_mode": "first"}, "list of memberships"),
        (nx.cycle_graph(3), {"two_mode": "first"}, "needs two sides"),
    ],
)
def test_bad_input(data, options, message):
    with pytest.raises(InputError, match=message):
        Network(data, **options)


def test_a_huge_group_is_refused():
    with pytest.raises(TooLargeError, match="0 has 1,000,000"):
        Network(np.ones((10**6, 1)), two_mode="first")
