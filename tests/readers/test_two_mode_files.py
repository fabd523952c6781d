import networkx as nx
import pytest

from netblocks import InputError, read_network
from tests.network.contents import sketch

MTX = "%%MatrixMarket matrix coordinate pattern general\n4 2 4\n1 1\n2 1\n2 2\n3 2\n"
# Each has four members: 1 and 2 share a group, so do 2 and 3, and 4 shares none.
AMBIGUOUS = [
    "student,class\n1,1\n2,1\n2,2\n3,2\n4,3\n",
    "person_id,age,household_id\n1,30,1\n2,4,1\n2,4,2\n3,50,2\n4,8,3\n",
    "cow,farm\n1,1\n2,1\n2,2\n3,2\n4,3\n",
    "% bip positive\n1 1 7\n2 1 8\n2 2 9\n3 2 7\n4 3 8\n",
    ",E1,E2\n1,1,0\n2,1,1\n3,0,1\n4,0,0\n",
    "Wards\nid;A;B;C\n1;x;;\n2;x;x;\n3;;x;\n4;;;x\n",
    '"A" "B"\n"1" TRUE FALSE\n"2" TRUE TRUE\n"3" FALSE TRUE\n"4" FALSE FALSE\n',
    ",,,\n,,E1,E2\n,1,1,0\n,2,1,1\n,3,0,1\n,4,0,0\n",
    "```csv\nperson,class\n1,1\n2,1\n2,2\n3,2\n4,3\n```\n",
    MTX,
    "dl nr=4 nc=2\ndata:\n1 0\n1 1\n0 1\n0 0\n",
    "dl nr=4, nc=2 format=edgelist2\ndata:\n1 1\n2 1\n2 2\n3 2\n",
]
PLAIN = [
    "1 1\n2 1\n2 2\n2 2\n3 2\n4 3\n",
    "person,household\n1,H1\n2,H1\n2,H2\n3,H2\n4,\n",
    "person,date\n1,2020-01-01\n2,2020-01-01\n2,2020-01-02\n3,2020-01-02\n4,2020-01-03\n",
    ",1,2,3,4\n1,1,0,0,0\n2,1,1,0,0\n3,0,1,0,0\n4,0,0,0,1\n",
    "id,a,b,c\n1,2,0,0\n2,5,1,0\n3,0,3,0\n4,0,0,1\n",
    '*Vertices 6 4\n5 "1"\n6 "2"\n*Edges\n1 5\n5 2\n2 6\n3 6\n',
]


@pytest.mark.parametrize("text", AMBIGUOUS + PLAIN)
def test_one_side(read, text):
    network = read(text, two_mode="first", weight="weight")
    assert (network.nodes, sketch(network)) == ((1, 2, 3, 4), "1-2:1 2-3:1 4")


@pytest.mark.parametrize("text", AMBIGUOUS)
def test_two_modes_never_merge_unasked(read, text):
    with pytest.raises(InputError, match="two_mode='first'"):
        read(text)


def test_distinct_ids_are_read_as_they_stand(read):
    network = read("person,household\nann,A\nbob,A\n")
    assert sketch(network) == "A-ann A-bob"
    assert "two_mode" in network.origin


def test_a_roster_may_be_an_edge_list_after_all(read):
    assert sketch(read("person,group\n1,2\n2,3\n", format="edgelist")) == "1-2 2-3"
    assert sketch(read("team,opponent\n1,2\n2,3\n")) == "1-2 2-3"


def test_both_sides_are_named_by_their_headings(read):
    network = read("pupil,class,h\n1,1,5\n", two_mode="both", weight="h")
    assert (network.nodes, network.weights.tolist()) == (("pupil 1", "class 1"), [5])


def test_an_unknown_group_joins_nobody(read):
    text = "person,household\n1,NA\n2,NA\n"
    with pytest.warns(match="2 rows with 'NA'"):
        assert sketch(read(text, two_mode="first")) == "1 2"
    assert sketch(read(text, two_mode="first", missing=[])) == "1-2"


@pytest.mark.parametrize("write", [nx.generate_graphml, nx.generate_gexf, nx.generate_gml])
def test_a_file_that_marks_the_sides(read, write):
    graph = nx.davis_southern_women_graph()
    women = nx.bipartite.projected_graph(graph, graph.graph.pop("top"))
    graph.graph.clear()
    network = read("\n".join(write(graph)), two_mode="first")
    assert nx.utils.edges_equal(network.to_networkx().edges, women.edges)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("person,household,class\n1,1,1\n2,1,1\n", {}, "'household' or 'person' and 'class'"),
        ("1 0\n1 1\n0 1\n", {}, "incidence matrix or a list"),
        (",A,B\nx,1,?\ny,1,1\nz,0,1\n", {}, "mostly 0 and 1"),
        (",A,B\nx,1,0\ny,1,1\nTotal,2,1\n", {}, "line 4 .* totals"),
        (",A,B,Total\nx,1,0,1\ny,1,1,2\n", {}, "'Total' looks like"),
        ("person,class\n1,1\nTotal,\n", {}, "line 3 .* totals"),
        (",A,A\nx,1,0\ny,1,1\n", {}, "2 called 'A'"),
        ("person,group,h\n1,1,2\n", {"weight": "h"}, "only count the groups"),
        ("graph {a -- b -- c -- a}", {}, "needs two sides"),
    ],
)
def test_bad_two_mode_data(read, text, options, message):
    with pytest.raises(InputError, match=message):
        read(text, two_mode="first", **options)


def test_a_failed_formula_does_not_hide_a_row_of_an_incidence_matrix(tmp_path):
    (file := tmp_path / "groups.csv").write_text("a,b,c\n#DIV/0!,1,0\n1,1,0\n0,1,1\n1,0,0\n1,0,1\n")
    with pytest.raises(InputError, match="line 2"):
        read_network(file, two_mode="second")
