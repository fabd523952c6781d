"""Line lists, and columns that could pass for the ends of edges."""

from itertools import combinations, permutations

import pytest

from netblocks import InputError, NetblocksWarning
from tests.network.contents import edges, sketch


@pytest.mark.parametrize(
    "text",
    [
        "id,infected by\n1,\n2,1\n3,\n",
        "Outbreak\n\nCase ID\tSource case\tage\n1\t\t30\n2\t1\t40\n3\n",
        "id,infector\n1,\n2,1.0\n3,\n",
        "case,source\n1,\n2,1\n3,\n",
        "who,age,infector\n1,30,\n2,40,1\n3,50,\n",
        "id,infector,infected\n1,,2020-01-01\n2,1,2020-01-02\n3,,2020-01-02\n",
        "id,infector,infected\n1,,1\n2,1,1\n3,,0\n",
        "id,infector,infectee\n3,,1\n1,1,2\n2,,3\n",
    ],
)
def test_a_blank_infector_gives_no_edge(read, text):
    network = read(text, directed=True)
    assert (edges(network), set(network.nodes)) == ([(1, 2)], {1, 2, 3})


@pytest.mark.parametrize("mark", ["NA", "n/a", "Unknown", "?", "-", "-1", "imported", "#N/A"])
def test_a_placeholder_for_an_infector_gives_no_edge(read, mark):
    with pytest.warns(NetblocksWarning, match="2 rows .* missing") as caught:
        network = read(f"id,infector\n1,{mark}\n2,1\n3,{mark}\n")
    assert (network.nodes, edges(network), len(caught)) == ((1, 2, 3), [(1, 2)], 1)


def test_a_first_case_may_be_called_index(read):
    assert sketch(read("infector,infectee\nindex,a\n")) == "a-index"
    assert sketch(read("id,infector\nindex,\na,index\n")) == "a-index"


def test_missing_overrides_the_headings(read):
    text = "from,to\nNA,a\na,b\nc,\n"
    assert sketch(read(text[:-3])) == "NA-a a-b"
    assert sketch(read(text, missing=["NA", ""])) == "a-b c"
    with pytest.raises(InputError, match=r"line 4 lacks an id.*missing=''"):
        read(text, missing="NA")
    assert sketch(read("id,infector\na,NA\nb,x\nc,\n", missing="x")) == "NA-a b c"
    assert sketch(read("from,to,w\n0,1,\n1,2,3\n", missing=0, weight="w")) == "1-2:3"
    with pytest.raises(InputError, match="no use for missing"):
        read("graph {a -- b}", missing="a")


def test_an_infector_0_that_is_no_case_is_announced(read):
    with pytest.warns(NetblocksWarning, match="missing=0"):
        assert sketch(read("id,infector\n1,0\n2,1\n")) == "0-1 1-2"
    assert sketch(read("infector,infectee\n0,1\n1,2\n")) == "0-1 1-2"


@pytest.mark.parametrize(
    "text",
    [
        "start,end,id1,id2\n0,5,1,2\n3,9,2,3\n",
        "start,end,i,j\n0,5,1,2\n3,9,2,3\n",
        "start_time,end_time,p,q\n0,5,1,2\n3,9,2,3\n",
        "from,to,animal,partner\n2020-01-01,2020-01-02,1,2\n2020-01-03,2020-01-05,2,3\n",
        "From,To,A,B\n9:00,9:30,1,2\n10:15,11:00,2,3\n",
        "age1,age2,id1,id2\n30,40,1,2\n40,50,2,3\n",
        "time,a,b\n7,1,2\n8,2,3\n",
        "weight,a,b\n7,1,2\n8,2,3\n",
        "start,end,length,voltage\n1,2,5,11\n2,3,7,22\n",
        "from,to,name1,name2\n1,2,a,b\n2,3,b,c\n",
        "id,person,contact,setting\n7,1,2,home\n8,2,3,work\n",
        "s,t\n1,2\n2,3\n",
        "1 2 0 5\n2 3 5 9\n",
        "1 2 A A\n2 3 A A\n",
        "1 2 2\n2 3 2\n",
    ],
)
def test_times_and_weights_are_not_the_ends(read, text):
    assert edges(read(text)) == [(1, 2), (2, 3)]


@pytest.mark.parametrize(
    "text",
    [
        "from,to,animal,partner\n0,5,a,b\n3,9,b,c\n",
        "start,end,x,y\n0,5,a,b\n3,9,c,d\n",
        "start,end,who\n0.5,1.5,a\n2.5,3.5,b\n",
        "date,person\n2020-01-01,a\n2020-01-02,b\n",
        "person,weight\na,1\nb,2\n",
        "0 5 a b\n3 9 b c\n",
        "0 5 1 2\n3 9 2 3\n",
        "10:00,10:05,1,2\n10:10,10:20,3,4\n",
        "a 0.5 b\nb 1.5 c\n",
        "a pp b\nb pp c\n",
        "a,0.5\nb,0.7\n",
    ],
)
def test_columns_that_may_be_no_ends_need_a_choice(read, text):
    with pytest.raises(InputError, match="source and target"):
        read(text)


@pytest.mark.parametrize("first", [0, 1])
def test_three_edges_are_no_matrix(read, first):
    for pairs in permutations(combinations(range(first, first + 4), 2), 3):
        assert edges(read("".join(f"{u} {v}\n" for u, v in pairs))) == list(pairs)
    assert sketch(read("1 2 3\n2 3 1\n3 1 2\n", weight="weight")) == "1-2:3 1-3:2 2-3:1"
