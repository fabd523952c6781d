from fractions import Fraction

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import netblocks as nb
from netblocks import population

PATH, SIR = nx.path_graph(5), nb.SIR(1, 1)
MASK = [0, 0, 0, 1, 0]
MARKED = nx.path_graph(5)
MARKED.nodes[3]["seed"] = np.True_


def seeds(infected, G=PATH):
    return nb.solve_master(G, SIR, times=[0], infected=infected)["I"][0].tolist()


@pytest.mark.parametrize(
    "three",
    [
        np.array(MASK, bool),
        list(np.array(MASK, bool)),
        MASK,
        tuple(MASK),
        np.array(MASK, float),
        np.nonzero(MASK),
        np.argwhere(MASK),
        np.array(3),
        pd.Series([3]),
        pd.Series([3, 3], dtype="category"),
        pd.Series([3], dtype="Int64"),
        pd.Series(MASK, dtype="boolean"),
        pd.Series({3: 1.0}),
        pd.Series({3: Fraction(1)}),
        pd.Index([3]),
        pd.array(MASK, dtype="boolean"),
        PATH[4],
        PATH.subgraph([3]).nodes,
        PATH.subgraph([3]).nodes(data=True),
        MARKED.nodes(data="seed"),
    ],
)
def test_every_form_names_node_three(three):
    assert seeds(three) == MASK
    assert nb.final_size(PATH, SIR, infected=three, fractions=True)[1] == Fraction(1, 4)
    assert nb.final_size(PATH, SIR, infected=0, recovered=three)[3] == 0
    process = nb.solve_master(PATH, population.SIS(1, 1), times=[0], initial={"I": three})
    assert process["I"][0].tolist() == MASK
    table = nb.sweep(PATH, SIR, {"infected": [three]}, method="final_size", per_node=True)
    assert table["final_size"][1] == 0.25
    assert [nb.is_partitioning(PATH, x, 4, three) for x in (0, 2)] == [True, True]
    assert not nb.is_partitioning(PATH, 2, three, 1)


@pytest.mark.parametrize(("library", "column"), [("polars", "Series"), ("pyarrow", "array")])
def test_columns_of_other_libraries(library, column):
    column = getattr(pytest.importorskip(library), column)
    for values in [3], MASK, list(map(bool, MASK)):
        assert seeds(column(values)) == MASK
    table = nb.sweep(PATH, SIR, {"infected": column([0, 2])}, method="final_size")
    assert (table["infected"].tolist(), table["final_size"].tolist()) == ([0, 2], [1.9375, 2.5])


def test_ids_keep_their_meaning():
    assert seeds([0, 1], [(0, 1)]) == [1, 1]
    assert seeds([False, True], [(0, 1)]) == [0, 1]
    assert seeds([1, 1]) == [0, 1, 0, 0, 0]
    assert seeds([True], [(True, False)]) == [1, 0]
    assert seeds([0, 1], [("a", "b")]) == [0, 1]
    assert seeds([0.5, 0, 0, 0.25, 0]) == [0.5, 0, 0, 0.25, 0]


@pytest.mark.parametrize(
    ("infected", "G", "found", "message"),
    [
        (pd.Series([1]), PATH, [1, 0, 0, 0, 0], "chooses 0, and not as a list of the ids 1"),
        ([0, 0, 0, 1], PATH, [1, 1, 0, 0, 0], "read as ids since the network has 5 nodes"),
        ([True, False, False], [(2, 0), (0, 1)], [1, 0, 0], "network's order, which is 2, 0, 1"),
    ],
)
def test_a_doubtful_reading_is_named(infected, G, found, message):
    with pytest.warns(nb.NetblocksWarning, match=message):
        assert seeds(infected, G) == found


@pytest.mark.parametrize(
    ("infected", "message"),
    [
        (True, "True or False for every node"),
        ([False, True], "in 2 places, and the network has 5 nodes"),
        (np.zeros(5, bool), "chooses no node"),
        (pd.Series([0.1, 0.2], [3, 3]), "2 values for node 3"),
        (pd.Series([True, None], dtype="boolean"), "infected of 1 is <NA>"),
        (pd.DataFrame({"id": [3]}), "one of its columns"),
    ],
)
def test_what_is_no_set_of_nodes(infected, message):
    with pytest.raises(nb.InputError, match=message):
        seeds(infected)


def test_rates_by_node_from_views():
    G = nx.path_graph(2)
    nx.set_node_attributes(G, {0: 3, 1: 1}, "gamma")
    model = nb.SIR(1, G.nodes(data="gamma"), susceptibility=G.degree)
    assert nb.final_size(G, model, infected=0)[1] == 0.25
    assert nb.SIR(1, G.degree).gamma == {0: 1, 1: 1}
    with pytest.raises(nb.InputError, match=r"dict\(zip"):
        nb.SIR(1, [3, 1])


def test_a_checkpoint_tells_a_mask_from_ids(tmp_path):
    call = {"method": "final_size", "checkpoint": tmp_path / "sweep.jsonl"}
    nb.sweep([(0, 1)], SIR, infected=[0, 1], **call)
    with pytest.raises(nb.InputError, match="differs in infected"):
        nb.sweep([(0, 1)], SIR, infected=[False, True], **call)
