"""Other libraries' objects, and what must not be mistaken for edges or weights."""

from datetime import timedelta

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

from netblocks import SIR, InputError, NetblocksWarning, Network, final_size, solve
from netblocks.network.repeats import originals
from tests.network.contents import edges, sketch

TABLE = pd.DataFrame({"to": [2, 3], "from": [1, 2], "w": [0.5, 2]})
TABLES = {
    "nullable": pd.DataFrame.convert_dtypes,
    "backed by Arrow": lambda table: table.convert_dtypes(dtype_backend="pyarrow"),
    "Arrow": pa.table,
    "polars": pl.from_pandas,
}
HOUR = np.timedelta64(3600 * 10**9, "ns")


@pytest.mark.parametrize("convert", TABLES.values(), ids=TABLES)
def test_tables(convert):
    table, expected = convert(TABLE), [(1, 2, 0.5), (2, 3, 2)]
    assert edges(Network(table, weight="w")) == expected
    assert edges(Network.from_edges(table["from"], table["to"], weights=table["w"])) == expected
    assert Network(table).positions(table["to"], "infected").tolist() == [1, 2]
    cases = pd.DataFrame({"id": [2**60 + 1, 5, 6], "infector": pd.array([None, 2**60 + 1, None])})
    assert sketch(Network(convert(cases), directed=True)) == f"{2**60 + 1}>5 6"
    matrix = pd.DataFrame({"": ["a", "b"], "a": [0, 2], "b": [2, 0]})
    assert sketch(Network(convert(matrix))) == "a-b:2"
    with pytest.raises(InputError, match="need a unit"):
        Network(convert(TABLE.assign(w=HOUR)), weight="w")


def test_a_line_list_in_pandas():
    network = Network(pd.DataFrame({"case": [1, 2], "age": [9, 8], "infector": [np.nan, 1]}))
    assert [repr(node) for node in network.nodes] == ["1", "2"]
    with pytest.warns(NetblocksWarning, match="'unknown'"):
        assert sketch(Network(pd.DataFrame({"infector": ["unknown"], "infectee": ["a"]}))) == "a"


def test_columns_of_dates_are_no_ends():
    days = pd.date_range("2020-01-01", periods=2)
    assert (
        sketch(Network(pd.DataFrame({"from": days, "to": days, "p": [1, 2], "q": 3}))) == "1-3 2-3"
    )


def test_views_of_networkx():
    graph = nx.MultiGraph([(1, 2, {"w": 5}), (2, 3, {"w": 7})])
    simple = nx.Graph(graph)
    for view in (graph.edges, graph.edges(keys=True, data=True), simple.edges):
        assert sketch(Network(view, weight="w")) == "1-2:5 2-3:7"
    with pytest.raises(InputError, match="no edge has"):
        Network(graph.edges([1], keys=True), weight="w")
    arcs = nx.DiGraph(simple.edges)
    for view in (arcs.edges, arcs.edges(data=True), arcs.in_edges):
        assert sketch(Network(view)) == "1>2 2>3"
        assert sketch(Network(view, directed=False)) == "1-2 2-3"
    assert Network.from_edges([1], [2], nodes=graph.nodes).nodes == (1, 2, 3)


@pytest.mark.parametrize(
    ("graph", "message"),
    [
        ([nx.path_graph(2), nx.path_graph(3)], "one graph at a time"),
        ([Network([(1, 2)])], "one graph at a time"),
        ([TABLE], "one graph at a time"),
        ([np.eye(2), np.eye(2)], "one graph at a time"),
        ([nx.path_graph(3).edges], "one graph at a time"),
        ([[(0, 1), (1, 2), (2, 0)]], "one graph at a time"),
        (TABLE.to_dict("records"), "records"),
        (
            list(TABLE[["from", "to"]].rename(columns={"from": "src", "to": "dst"}).itertuples()),
            "begin",
        ),
        ([{1, 2, 3}], "two_mode"),
        ([[0, 1, 1], [1, 0, 0], [1, 0, 0]], "matrix or three edges"),
        (nx.path_graph(3).degree, "cannot make"),
    ],
)
def test_what_only_looks_like_edges(graph, message):
    with pytest.raises(InputError, match=message):
        Network(graph)


@pytest.mark.parametrize("weight", [HOUR, timedelta(1), pd.Timedelta(1), np.datetime64(1, "ns")])
def test_a_duration_needs_a_unit(weight):
    with pytest.raises(InputError, match="need a unit"):
        Network([(0, 1, weight), (1, 2, 1)], weight="w")
    with pytest.raises(InputError, match="need a unit"):
        Network.from_edges([0], [1], weights=np.array([weight]))


def test_masked_entries_are_no_edges():
    matrix = np.ma.masked_equal([[0, 2, 9], [2, 0, 0], [9, 0, 0]], 9)
    assert sketch(Network(matrix)) == "0-1:2 2"
    assert sketch(Network.from_edges([0, 0], [1, 2], weights=matrix[0, 1:])) == "0-1:2 2"
    assert sketch(Network.from_edges([0, 1], matrix[0, 1:])) == "0-2 1"


def test_true_twice_over_is_a_weight_of_one():
    entries = [0, 0, 1], [1, 1, 0]
    assert sketch(Network(sparse.coo_array(([True] * 3, entries)))) == "0-1:1"
    assert sketch(Network(sparse.coo_array(([1] * 3, entries)))) == "0>1:2 1>0:1"


def test_repeats_without_weights_add_up():
    with pytest.warns(NetblocksWarning, match="merged"):
        network = Network([(0, 1), (0, 1)], duplicates="sum")
    assert final_size(network, SIR(1, 1), infected=[0])[1] == pytest.approx(2 / 3)


def test_a_network_has_only_the_weights_that_it_was_built_with():
    hours = Network([(0, 1, {"hours": 3, "risk": 1})], weight="hours")
    assert final_size(hours, SIR(1, 1), infected=[0], weight="hours")[1] == pytest.approx(3 / 4)
    for network in (hours, Network(hours, directed=True)):
        with pytest.raises(InputError, match="built with the weights 'hours'"):
            solve(network, SIR(1, 1), times=[1], infected=[0], weight="risk")
    for unnamed in (Network.from_edges([0], [1], weights=[2]), 1 - np.eye(2)):
        with pytest.warns(NetblocksWarning, match="have no name"):
            Network(unnamed, weight="risk")


@given(st.lists(st.integers(-9, 9) | st.integers(-(2**63), 2**63 - 1)))
def test_originals(keys):
    assert originals(np.array(keys, np.int64)).tolist() == [keys.index(key) for key in keys]
