"""Pajek, UCINET, DOT, graph6, lists of neighbours, yEd, and formats that are only named."""

import pickle
import warnings
from contextlib import suppress

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from netblocks import InputError, NetblocksWarning, Network
from tests.network.contents import sketch

W = {"weight": "weight"}
PROJECT = (
    "*Partition p\n*Vertices 2\n1\n2\n*Network a\n*Vertices 2\n*Edges\n1 2\n"
    "*Vector v\n*Vertices 2\n0.5\n1\n*Network b\n*Vertices 2\n*Arcs\n2 1\n"
)
RELATIONS = "dl n=2 nm=2\nlevel labels:\nwork\nplay\ndata:\n0 1\n0 0\n0 0\n1 0\n"
YED = (
    '<graphml xmlns:y="y"><key id="d" yfiles.type="nodegraphics"/><graph edgedefault="directed">'
    '<node id="n0"><data key="d"><y:ShapeNode><y:NodeLabel>Ann\nLee<y:LabelModel/></y:NodeLabel>'
    '</y:ShapeNode></data></node><node id="n1"><data key="d"><y:NodeLabel>Bo</y:NodeLabel></data>'
    '</node><edge source="n0" target="n1"/></graph></graphml>'
)
GOOD = [
    ('A ward, 2024\n*Vertices 2\n1 "a"\n2 "b"\n*Arcs :1 "met"\n1 2 [1-5]\n', W, "a>b:1"),
    ("*Vertices 3\n*Matrix\n0 2\n0\n0 0 0\n0 0 0\n", W, "1>2:2 3"),
    (PROJECT, {"sheet": "b"}, "2>1"),
    (
        "DL\nN=3\nFORMAT = FULLMATRIX DIAGONAL PRESENT\nROW LABELS:\na\nb\nc\n"
        "COLUMN LABELS:\na\nb\nc\nDATA:\n0 1 0\n1 0 2\n0 2 0\n",
        W,
        "a-b:1 b-c:2",
    ),
    ("dl n=3\nlabels embedded\ndata:\na b c\nb 0 0 1\na 0 1 0\nc 0 0 0\n", {}, "a>b b>c"),
    ('dl n=3 format=lh diagonal=absent\nlabels:\n"a a",b,n\ndata:\n1\n0 1\n', {}, "a a-b b-n"),
    ("dl n 4 format=nodelist1\ndata:\n1 2 3\n", {}, "1>2 1>3 4"),
    ("dl n=2 format=el1\nlabels:\na b\ndata:\n2 1 0.5\n1 2 0\n", W, "b>a:0.5"),
    (RELATIONS, {"sheet": "play"}, "2>1"),
    (
        '// drawn\nstrict graph "G" { rankdir=LR; edge [weight=2]; a -- {b c}\n'
        'subgraph s { label=<<b>x</b>>; "d" + "d":p -- a [weight=3, color=red] } /* ; */\n'
        "b--a [weight=4]; -1 }",
        W,
        "a-b:4 a-c:2 a-dd:3 -1",
    ),
    ("digraph{a->b[dir=both];c->d[dir=back]}", {}, "a>b b>a d>c"),
    ("graph x {a--b} graph y {c--d}", {"sheet": "y"}, "c-d"),
    ("Dhc\nBw\n", {"sheet": 2}, "0-1 0-2 1-2"),
    ("a b c\nb a\nc a\nd\n", {"format": "adjlist"}, "a-b a-c d"),
    ("a,b,c\nb,a,\n", {"format": "adjlist", "directed": True}, "a>b a>c b>a"),
    ("a a\tpp\tb\tc\nd\n", {"format": "sif"}, "a a-b a a-c d"),
    ("# a\nb\n# c\n", {"format": "lgl"}, "a-b c"),
    (YED, {}, "n0>n1"),
    (YED, {"format": "yed"}, "Ann Lee>Bo"),
]


@pytest.mark.parametrize(("text", "options", "expected"), GOOD, ids=range(len(GOOD)))
def test_read(read, text, options, expected):
    assert sketch(read(text, **options)) == expected


@pytest.mark.parametrize("write", [nx.write_graph6, nx.write_sparse6, nx.write_adjlist])
@pytest.mark.parametrize("size", [5, 70])
def test_what_networkx_writes(read, tmp_path, write, size):
    graph = nx.gnp_random_graph(size, 0.3, seed=1)
    write(graph, tmp_path / "graph")
    text = (tmp_path / "graph").read_text()
    assert sketch(read(text)) == sketch(read(text.split("6<<")[-1])) == sketch(Network(graph))


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (PROJECT, {}, "networks 'a', 'b'; choose with sheet"),
        (RELATIONS, {}, "'work', 'play'; choose with sheet"),
        ("Dhc\nBw\n", {}, "graphs '1', '2'; choose with sheet"),
        ("*Vertices 2\n*Matrix\n0 1\n", {}, "2 rows of 2"),
        ("*Vertices 2\n*Triangles\n", {}, "line 2 starts with"),
        ("dl n=2\ndata:\n0 1\n1\n", {}, "cut short"),
        ("dl n=2\ndata:\n0 1\n1 0\n1\n", {}, "line 5 has more"),
        ("dl n=2 format=el1\ndata:\n1 3\n", {}, "line 3 has '3'"),
        ("dl n=2 format=blockmatrix\ndata:\n", {}, "'blockmatrix' is not read"),
        ("dl n=99999999999\ndata:\n", {}, "up to 10,000,000"),
        (":~~~~~~~~\n", {}, "up to 10,000,000"),
        ("graph {\na -> b}", {}, "line 2 is not valid DOT"),
        ("graph " + "{" * 10**5, {}, "nested more than 100"),
        ("graph {{X} -- {X}}".replace("X", " ".join(map(str, range(1001)))), {}, "imply more"),
        ("a pp\n", {"format": "sif"}, "no second node"),
        ("# a\nb 1.5\nc 2\n# b\nc 0.5\n", {}, "'lgl' or 'edgelist'"),
        ("a b c\nb c\n", {}, "format='adjlist'"),
        (YED.replace("Bo", "Ann Lee"), {"format": "yed"}, "shares the label"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_refused(read, text, options, message):
    with pytest.raises(InputError, match=message):
        read(text, **options)


@pytest.mark.parametrize(
    ("content", "name", "format"),
    [
        ("c a graph\np edge 3 2\ne 1 2\ne 2 3\n", "x", "DIMACS"),
        ("1 a\n2 b\n#\n1 2\n", "x", "Trivial Graph Format"),
        ("3 3\n2 3\n1 3\n1 2\n", "x.graph", "METIS"),
        ("nodedef>name,label\na,b\n", "x", "GDF"),
        ("*Node data\nID x\n", "x", "VNA"),
        ("LEDA.GRAPH\nstring\n", "x", "LEDA"),
        ('(tlp "2.0"\n(nodes 0 1)\n', "x", "Tulip"),
        ("((a,b),c);\n", "x", "Newick"),
        ("graph TD\nA --> B\n", "x", "Mermaid"),
        ("<x:a> <x:knows> <x:b> .\n", "x", "RDF"),
        ("a 1\nb {}\nb 0\n", "x.adjlist", "multiline"),
        ("&DI?AO?\n", "x", "digraph6"),
        ("a: b\nb: c\n", "x.yaml", "YAML"),
        (pickle.dumps([(1, 2)]), "x", "pickle"),
        (b"X\n\0\0\0\3", "x.rds", "R data"),
    ],
)
def test_a_known_format_that_is_not_read_is_named(read, content, name, format):
    with pytest.raises(InputError, match=f"this is .*{format}"):
        read(content, name)


@pytest.mark.parametrize(
    "text",
    [
        "Farms\nfrom to\na b\n",
        "Farms\nfrom|to\na|b\n",
        "PAR1\tPAR2\nPAR2\tPAR1\n",
        "from,to\n" + "a" * 247 + ",mustard\n",
        "# first\nfrom to\n# second\na b\n",
    ],
    ids=range(5),
)
@pytest.mark.filterwarnings("ignore:merged")
def test_a_table_is_not_taken_for_another_format(read, text):
    assert read(text).number_of_edges() == 1


JUNK = st.sampled_from([*'\n\t ,;:="#*!{}[]<>-019a²', "", "", "\n\n", "data:", "->"])


@settings(max_examples=400)
@given(
    case=st.sampled_from(GOOD),
    cuts=st.lists(st.tuples(st.integers(0, 400), st.integers(0, 6), JUNK), min_size=1, max_size=4),
    two_mode=st.sampled_from([None, None, "first", "both"]),
)
def test_damaged_text_gives_a_network_or_an_input_error(read, case, cuts, two_mode):
    text, options, _ = case
    for at, length, junk in cuts:
        at %= len(text) + 1
        text = text[:at] + junk + text[at + length :]
    with suppress(InputError), warnings.catch_warnings():
        warnings.simplefilter("ignore", NetblocksWarning)
        network = read(text, two_mode=two_mode, **options)
        assert len(set(network.nodes)) == len(network.nodes)
