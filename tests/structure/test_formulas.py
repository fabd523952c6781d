from collections import Counter

import networkx as nx
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

from netblocks import InputError
from netblocks.strategies import graphs
from netblocks.structure.formulas import closure_formula


def motif(edges):
    return [tuple(edge) for edge in edges.split()]


@pytest.mark.parametrize(
    ("edges", "d", "method", "formula"),
    [
        ("ab bc", None, "triangulate", "[ab][bc]/[b]"),
        ("ab bc bd", None, "triangulate", "[ab][bc][bd]/[b]^2"),
        ("ab bc cd", None, "triangulate", "[abc][bcd]/[bc]"),
        ("ab bc cd", None, "ad-hoc", "[abc][bcd]/[bc]"),
        ("ab bc ca", None, "triangulate", "[a][b][c]"),
        ("ab bc ca", 1, "triangulate", "[abc]"),
        ("ab bc ca", None, "ad-hoc", "[ab][ac][bc]/([a][b][c])"),
        ("ab bc ca", 1, "ad-hoc", "[ab][ac][bc]/([a][b][c])"),
        ("ab bc bd", 2, "ad-hoc", "[abc][abd][bcd][b]/([ab][bc][bd])"),
        ("ab bc cd da", None, "triangulate", "[abd][bcd]/[bd]"),
        ("ab bc cd da", None, "ad-hoc", "[ab][ad][bc][cd]/([a][b][c][d])"),
        ("ab bc cd da", 2, "connected", "[abc][abd][acd][bcd]/([ab][ad][bc][cd])"),
        (
            "ab bc cd de ea",
            2,
            "connected",
            "[abcd][abce][abde][acde][bcde]/([abc][abe][ade][bcd][cde])",
        ),
        ("ab bc bd", 2, "connected", "[abc][abd][bcd][b]/([ab][bc][bd])"),
        ("ab bc xy", None, "triangulate", "[ab][bc][xy]/[b]"),
    ],
)
def test_the_closures_of_wuyts_and_sieber(edges, d, method, formula):
    assert repr(closure_formula(motif(edges), d, method=method)) == formula


@given(graphs(max_nodes=7), st.none() | st.integers(0, 3))
def test_every_node_occurs_once_more_above_than_below(G, d):
    for method in ("triangulate", "ad-hoc", "connected"):
        formula = closure_formula(G, d, method=method)
        above = Counter(node for nodes in formula.numerator for node in nodes)
        assert above == Counter([*G, *(node for nodes in formula.denominator for node in nodes)])


def test_sympy_and_latex():
    formula = closure_formula(motif("ab bc bd"))
    ab, bc, bd, b = sympy.symbols("[ab] [bc] [bd] [b]", positive=True)
    assert formula.to_sympy() == ab * bc * bd / b**2
    assert formula.to_latex() == r"\frac{[ab][bc][bd]}{[b]^{2}}"
    assert (formula.d, formula.denominator) == (1, [{"b"}, {"b"}])
    assert closure_formula([("a_1", "5%")]).to_latex() == r"[a\_1][5\%]"


@pytest.mark.parametrize("path", [[1, 2, 12], [1, 2, "1"], ["a", "b", "a,b"]])
def test_different_sets_never_share_a_symbol(path):
    assert len(closure_formula(nx.path_graph(path), 0).to_sympy().free_symbols) == 3
    assert len(closure_formula(nx.path_graph([*path, "z"]), 1).to_sympy().free_symbols) == 5


@pytest.mark.parametrize("method", ["triangulate", "ad-hoc"])
def test_the_smallest_motifs(method):
    formulas = [repr(closure_formula(nx.path_graph(n), method=method)) for n in range(3)]
    assert formulas == ["1", "[0]", "[0][1]"]


def test_an_unknown_method():
    with pytest.raises(InputError, match="choose 'triangulate', 'ad-hoc' or 'connected'"):
        closure_formula(motif("ab"), method="kirkwood")
