import csv
import io
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from netblocks import InputError, NetblocksWarning
from netblocks.readers.delimited import split_text
from tests.network.contents import arcs, edges

PATH = [(1, 2), (2, 3)]
NAMES = [("Ann Lee", "Bo"), ("Bo", "Cy #2")]


@pytest.mark.parametrize(
    "text",
    [
        "1,2\n2,3",
        "1 2\n2 3\n",
        "  1 \t 2\n\n\n2    3  \n",
        "1\t2\r\n2\t3\r\n",
        "1|2\r2|3\r\x1a",
        "1, 2,\n2, 3,\n,,\n",
        "1,\t2\n2,\t3\n",
        '"1","2"\n" 2 " , "3"\n',
        "1\xa0,2\n\xa02,3\n",
        ",,\n,1,2\n,2,3\n",
        ";;\n" * 40 + "1;2\n2;3\n",
        "1 2 # the first\n2 3\n",
        "1 2 {}\n2 3 {'a': 1, 'b': 2}\n",
        "1 2 0,5\n2 3 1,5\n",
        "1 2\t0.5\n2 3\t1.5\n",
        "1 2 5\n2 3 7\n",
        "% sym unweighted\n% 2 3 3\n1 2 1 1700000000\n2 3 1 1700000020\n",
        '# an "open quote, and more\n1,2\n  % another\n2,3\n',
        "# FromNodeId\tToNodeId\n1\t2\n2\t3\n",
        "# time target source\n20 2 1\n40 3 2\n",
        "#,from,to\n1,1,2\n2,2,3\n",
        "source,target\n1,2\n2,3\n",
        "Target,Label,SOURCE\n2,x,1\n3,y,2\n",
        "FROM_TYPE,TO_NODE,TO_TYPE,FROM_NODE\nx,2,x,1\nx,3,x,2\n",
        "day,to_farm,from_farm\n9,2,1\n9,3,2\n",
        "t,i,j\n20,1,2\n40,2,3\n",
        "day,animal1,animal2\n9,1,2\n9,2,3\n",
        "p,q\n1,2\n2,3\n",
        "V1,V2,weight\n1,2,9\n2,3,9\n",
        ",p,q\n0,1,2\n1,2,3\n",
        "index,p,q\n0,1,2\n1,2,3\n",
        '"from" "to"\n"1" 1 2\n"2" 2 3\n',
        "Contacts\n\nfrom,to\n1,2\n2,3\n",
        "Contacts, wave 2\nExported;2024\nfrom;to\n1;2\n2;3\n",
        "Contacts,,\nfrom,to,\n1,2,\n2,3,\n",
        "Trips from farm to farm\nfrom to\n1 2\n2 3\n",
        "Contacts in the school\n1 2\n2 3\n",
        "Contacts, wave 2, all\n1 2\n2 3\n",
        "sep=;\nfrom;to\n1;2\n2;3\n",
        'from,to,note\n1,2,"two\n# lines, ""quoted"""\n2,3\n',
    ],
)
def test_an_ordinary_table_reads_as_a_clean_one(read, text):
    network = read(text)
    assert (network.nodes, edges(network), network.directed) == ((1, 2, 3), PATH, False)


@pytest.mark.parametrize(
    "text",
    [
        "Ann Lee,Bo\nBo,Cy #2\n",
        "Ann Lee\tBo\nBo\tCy #2\n",
        '"Ann Lee" Bo\nBo "Cy #2"\n',
        "person,contact\nAnn Lee,Bo\nBo,Cy #2\n",
        "wer;wen;Dauer\nAnn Lee;Bo;1,5\nBo;Cy #2;2\n",
        "0,Ann Lee,Bo\n1,Bo,Cy #2\n",
        "All the contacts\nfrom\tto\nAnn Lee\tBo\nBo\tCy #2\n",
    ],
)
def test_names(read, text):
    assert edges(read(text)) == NAMES


@pytest.mark.parametrize(
    "text",
    ["start,end\nend,start2", "u,v\nv,w", "node1,node2\nnode3,node4", "a,b\nb,c\nu,v", "a,b"],
)
def test_nodes_named_like_headings_stay(read, text):
    assert edges(read(text)) == [tuple(line.split(",")) for line in text.split()]


@pytest.mark.parametrize("odd", ["007", "+7", "-0", "7.0", "1e3", "x", "\u0667"])
def test_ids_are_integers_only_if_all_are_plain(read, odd):
    assert read(f"from,to\n1,2\n2,{odd}\n").nodes == ("1", "2", odd)


def test_ids_keep_their_order_and_size(read):
    assert read(f"5,-3\n{10**17},0\n").nodes == (5, -3, 10**17, 0)
    assert read(f"5,{10**30}\n").nodes == (5, 10**30)
    assert read("007,NA\nNA,7\n").nodes == ("007", "NA", "7")
    assert read("from,to\nA Lee,b\nc,A\xa0Lee\n").nodes == ("A Lee", "b", "c")
    assert read("Zo\xeb,a\nb,Zoe\u0308\na,b\n").nodes == ("Zo\xeb", "a", "b")


@pytest.mark.parametrize(
    ("text", "weight"),
    [
        ("from,to,Hours\n1,2,0.5\n2,3,1200\n", "hours"),
        ("from;to;w\n1;2;0,5\n2;3;1.200\n", "w"),
        ('from,to,w\n1,2,"0,5"\n2,3,1200\n', 3),
        ('from,to,w\n1,2,50%\n2,3,"1,200.0"\n', "3"),
        ("1 2 5e-1\n2 3 1.2E+3\n", "weight"),
        ("1 2 {'weight': 0.5}\n2 3 {'a': 1, 'weight': np.float64(1200.0)}\n", "weight"),
        ("1,2,.5,\n2,3,1200.,\n", "weight"),
        ("# source,target,w\n1,2,0.5\n2,3,1200\n", "w"),
    ],
)
def test_weights_count_only_when_asked_for(read, text, weight):
    assert edges(read(text, weight=weight)) == [(1, 2, 0.5), (2, 3, 1200)]
    assert read(text).weights is None


def test_options_settle_the_columns_and_the_direction(read):
    assert edges(read("a,b,c\n9,2,1\n9,3,2\n", source="C", target="b")) == PATH
    assert edges(read("20 1 2\n40 2 3\n", source=2, target=3)) == PATH
    assert edges(read("wer,wen\na,b\nc,d\n", source="wer", target="wen")) == [
        ("a", "b"),
        ("c", "d"),
    ]
    assert arcs(read("1,2\n2,1\n2,3\n", directed=True)).keys() == {(1, 2), (2, 1), (2, 3)}


def test_gephi_says_which_rows_are_arcs(read):
    text = "Source,Target,Type\n1,2,Directed\n2,3,Undirected\n"
    assert arcs(read(text)).keys() == {(1, 2), (2, 3), (3, 2)}
    assert not read(text, directed=False).directed


def test_origin_says_how_the_file_was_read(read):
    origin = read("Ward 3\nw;To;From\n1;2;3\n".encode("utf-16"), weight="w", directed=True).origin
    assert origin.endswith(
        "network.csv: UTF-16, semicolon-separated, 1 title line skipped, "
        "columns 'From' and 'To', directed, weights from 'w'"
    )


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("", {}, "empty"),
        ("from,to\n", {}, "no edges"),
        ("a\nb\n", {}, "no line has two cells"),
        ("from,to\n1,2\n\n# x\n3\n", {}, "line 5 lacks an id"),
        ('from,to,n\n1,2,"a\nb"\n3,,c\n', {}, "line 4 lacks an id"),
        ("from,to\n1,2\n2,#N/A\n", {}, "line 3 lacks an id"),
        ("from,to\n1,2\n#N/A,2\n", {}, "line 3"),
        ("1,\n1,2\n2,3\n", {}, "line 1 .* neither a title nor a row"),
        ("1,2\n2,3\nfrom,to\n3,4\n", {}, "line 1 .* neither a title nor a row"),
        ("from,to\n1,2\nfrom,to\n2,3\n", {}, "line 3 repeats the header"),
        ("from,to\nAnn,Bo\nLee, Cy,Bo\n", {}, "line 3 has 3 cells"),
        ("a b\nNew York b\nb c\n", {}, "line 2 has 3 cells"),
        ("1 2 3 4\n2 3\n3 4\n", {}, "line 2 has 2 cells"),
        ('from,to\n1,2\n"2,3\n3,4\n', {}, "line 3 has a quote"),
        ('from,to\n"2,3\n3",4\n', {}, "line 2 has an id of several lines"),
        ("#a,#b\nc,#a\n", {}, "line 1 .* comment or a row"),
        ("a,b,c\n1,2,3\n", {}, "'a', 'b', 'c' hold .* source and target"),
        ("from,w,day\na,1,2024-01-01\n", {"weight": "w"}, "cannot tell which"),
        pytest.param("1,2\n" + "a," * 10**5, {}, "line 2 has more than 100,000", id="wide"),
        ("from,to,source,target\n1,2,3,4\n", {}, "'source' and 'target' or 'from' and 'to'"),
        ("20 1 2\n40 2 3\n", {}, "columns 1 and 2 or 2 and 3"),
        ("2024-01-01,a,b\n2024-01-02,c,d\n", {}, "columns 1 and 2 or 2 and 3"),
        ("0,1,2\n1,2,3\n2,3,4\n3,4,5\n4,5,0\n", {}, "columns 1 and 2 or 2 and 3"),
        ("from,to\n1,2\n", {"source": "form", "target": "to"}, "no column 'form'.*'from', 'to'"),
        ("from,to\n1,2\n", {"source": "from"}, "give both"),
        ("from,to\n1,2\n", {"weight": "to"}, "holds ids"),
        ("from,to\n1,2\n", {"sheet": 1}, "no use for sheet"),
        ("from,to,w,w\n1,2,3,4\n", {"weight": "w"}, "3, 4 are all called 'w'"),
        ("from,to,w\n1,2,1\n2,3,\n", {"weight": "w"}, "line 3 has the weight ''"),
        ("from,to,w\n1,2,1\n2,3,nan\n", {"weight": "w"}, "line 3 has the weight 'nan'"),
        ("from,to,w\n1,2,1\n2,3,-1\n", {"weight": "w"}, "line 3 has the weight -1"),
        ('from,to,w\n1,2,"1,200"\n', {"weight": "w"}, "line 2 .* 1.2 or 1200"),
        ("from;to;w\n1;2;0,5\n2;3;0.5\n", {"weight": "w"}, "line 3 .* decimal mark"),
    ],
)
def test_a_bad_or_ambiguous_table_is_refused(read, text, options, message):
    with pytest.raises(InputError, match=f"network.csv: .*{message}"):
        read(text, **options)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("wer,wen\nann,bo\nbo,cy\n", "line 1 .* may be a header"),
        ("from,to\n1,2\n#2,3\n", "line 3 .* skipped as a comment"),
        ("from,to\nNA,1\n1,2\n", "line 2 has the id 'NA'"),
        ("from,to\n1,2.0\n2,3.0\n", "'2' and '2.0'"),
    ],
)
def test_a_doubtful_reading_is_announced(read, text, message):
    with pytest.warns(NetblocksWarning, match=message) as caught:
        read(text)
    assert caught[0].filename.endswith("conftest.py")


@given(st.lists(st.integers(-(10**17), 10**17), min_size=2, max_size=60, unique=True))
def test_scattered_integers_stay_distinct(read, ids):
    path = list(pairwise(ids))
    network = read("from,to\n" + "".join(f"{u},{v}\n" for u, v in path))
    assert (network.nodes, edges(network)) == (tuple(ids), path)


def test_weights_are_rounded_as_python_rounds_them(read):
    values = 10 ** np.random.default_rng(0).uniform(-3, 9, 500)
    cells = [f"{value:.{k % 18}f}" for k, value in enumerate(values)]
    text = "from,to,w\n" + "".join(f"0,{k},{cell}\n" for k, cell in enumerate(cells, 1))
    assert read(text, weight="w").weights.tolist() == list(map(float, cells))


CELLS = st.text('ab1 ,;\t"\n#é', max_size=5).map(str.strip)


@given(st.lists(st.lists(CELLS, min_size=1, max_size=4)), st.sampled_from(",;\t|"), st.booleans())
def test_cells_are_split_as_the_csv_module_wrote_them(rows, delimiter, quote_all):
    rows = [row for row in rows if any(row) and (quote_all or not row[0].startswith("#"))]
    file = io.StringIO()
    quoting = csv.QUOTE_ALL if quote_all else csv.QUOTE_MINIMAL
    csv.writer(file, delimiter=delimiter, quoting=quoting, lineterminator="\n").writerows(rows)
    assert split_text(file.getvalue(), delimiter).sample == rows


@pytest.mark.parametrize("prefix", ["", "-", "node "])
def test_a_file_large_enough_to_be_compiled(read, prefix):
    targets = np.arange(2, 70_000)
    pairs = zip(np.random.default_rng(0).integers(1, targets).tolist(), targets, strict=True)
    rows = [(f"{prefix}{u}", f"{prefix}{v}", v / 4) for u, v in pairs]
    text = "# a tree\nfrom,to,w\n" + "".join(f'"{u}", {v},{w}\n' for u, v, w in rows)
    kind = str if prefix == "node " else int
    assert edges(read(text, weight="w")) == [(kind(u), kind(v), w) for u, v, w in rows]
    with pytest.raises(InputError, match="line 70001 lacks an id"):
        read(text + "5\n")
