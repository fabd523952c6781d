import io

import numpy as np
import pytest
from scipy.io import mmwrite
from scipy.sparse import coo_array

from netblocks import InputError, NetblocksWarning, Network
from tests.network.contents import arcs, edges

BANNER = "%%MatrixMarket matrix coordinate real general\n"


@pytest.mark.parametrize(
    "text",
    [
        ",a,b,c\na,0,2,0\nb,2,0,0.5\nc,0,0.5,0\n",
        "Who met whom\nname;a;b;c\nc;0;0,5;0\na;0;2;0\nb;2;0;0,5\n",
        '"a" "b" "c"\n"a" 0 2 0\n"b" 2 0 0.5\n"c" 0 0.5 0\n',
        ",a,b,c\na,-,2,\nb,2,-,0.5\nc,,0.5,-\n",
        ",a,b,c\na\nb,2\nc,0,0.5\n",
        ",,a,b,c,\n,a,,2,0,\n,b,,,0.5,\n,c,,,,\n",
    ],
)
def test_labelled_matrices(read, text):
    network = read(text, weight="weight")
    assert (network.nodes, network.directed) == (("a", "b", "c"), False)
    assert arcs(network) == {("a", "b"): 2, ("b", "a"): 2, ("b", "c"): 0.5, ("c", "b"): 0.5}


def test_rows_infect_columns_and_isolated_nodes_stay(read):
    network = read(",1,2,3\n1,0,1,0\n2,0,0,0\n3,0,0,0\n")
    assert (network.nodes, edges(network), network.directed) == ((1, 2, 3), [(1, 2)], True)
    assert "adjacency matrix" in network.origin


def test_unused_entries_are_announced(read):
    with pytest.warns(NetblocksWarning, match="set weight"):
        assert read(",a,b\na,0,3\nb,3,0\n").weights is None


@pytest.mark.parametrize("header", ["", "0,1,2,3\n"])
def test_a_matrix_without_row_names(read, header):
    network = read(header + "0,1,0,0\n1,0,1,0\n0,1,0,0\n0,0,0,0\n")
    assert (network.nodes, edges(network)) == ((0, 1, 2, 3), [(0, 1), (1, 2)])


def test_matrix_or_edge_list(read):
    text = "0 1 1\n1 0 0\n0 1 0\n"
    with pytest.raises(InputError, match="set format to 'matrix' or 'edgelist'"):
        read(text)
    assert edges(read(text, format="matrix")) == [(0, 1), (0, 2), (1, 0), (2, 1)]
    with pytest.warns(NetblocksWarning, match="merged"):
        assert edges(read(text, format="edgelist")) == [(0, 1)]


@pytest.mark.parametrize("layout", [np.array, coo_array])
@pytest.mark.parametrize("lower", [2, 3])
def test_matrix_market_as_scipy_writes_it(read, layout, lower):
    matrix, file = np.array([[0, 2, 0], [lower, 0, 0.5], [0, 0.5, 0]]), io.BytesIO()
    mmwrite(file, layout(matrix))
    network = read(file.getvalue(), weight="weight")
    assert (network.nodes, network.directed) == ((1, 2, 3), lower != 2)
    assert arcs(network) == {(u + 1, v + 1): w for (u, v), w in arcs(Network(matrix)).items()}


def test_a_pattern_has_weights_of_one(read):
    text = BANNER.replace("real", "pattern") + "2 2 3\n1 2\n1 2\n2 1\n"
    assert edges(read(text, weight="weight")) == [(1, 2, 1)]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (",a,b,c\na,0,1,0\nb,1,0,x\nc,0,1,0\n", {}, "line 3 has the entry 'x'"),
        (",a,b,c\na,0,1,0\nb,1,0\nc,0,1,0\n", {}, "line 3 is too short"),
        (",a,b,c\na,0,1,0\nb,1,0,1\n", {}, "matrix"),
        (",a,b\na,0,1\nB,1,0\n", {}, "matrix"),
        (",a,b\na,0,1\nB,1,0\n", {"format": "matrix"}, "columns are 'a', 'b' .* 'a', 'B'"),
        (",a,b\na,0,-1\nb,1,0\n", {"weight": "weight"}, "line 2 has the weight -1"),
        (BANNER + "2 3 1\n1 2 1\n", {}, "2 × 3"),
        (BANNER + "2 2 2\n1 2 1\n", {}, "declares 2 entries but has 1"),
        (BANNER + "2 2 1\n0 1 1\n", {}, "line 3 has the index '0'"),
        (BANNER + "2 2 1\n1 2\n", {}, "line 3 .* 3 numbers"),
        (BANNER + "9999999999 9999999999 0\n", {}, "line 2 declares"),
    ],
)
def test_a_bad_matrix_is_refused(read, text, options, message):
    with pytest.raises(InputError, match=message):
        read(text, **options)
