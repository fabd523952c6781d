import bz2
import csv
import gzip
import io
import json
import lzma
import sys
import warnings
from contextlib import suppress

import igraph
import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from netblocks import InputError, NetblocksWarning, Network, read_network
from netblocks.readers import limits
from tests.network.contents import arcs, edges


def lines(generate):
    return lambda graph: "\n".join(generate(graph))


def edge_table(graph):
    file = io.StringIO()
    rows = [("source", "target", "weight"), *graph.edges(data="weight")]
    csv.writer(file, quoting=csv.QUOTE_NONNUMERIC).writerows(rows)
    return file.getvalue()


WRITERS = {
    "graphml": lines(nx.generate_graphml),
    "gexf": lines(nx.generate_gexf),
    "gml": lines(nx.generate_gml),
    "pajek": lines(nx.generate_pajek),
    "json": lambda graph: json.dumps(nx.node_link_data(graph, edges="links"), indent=1),
    "matrix": lambda graph: nx.to_pandas_adjacency(graph).to_csv(quoting=csv.QUOTE_NONNUMERIC),
    "csv": edge_table,
}
SAMPLE = nx.Graph([("Zoë", "b", {"weight": 0.5}), ("b", "007", {"weight": 2.0})])
GRAPHML = '<graphml><graph edgedefault="undirected">\n{}</graph></graphml>'


@st.composite
def graphs(draw):
    names = st.text("ab07 ,;#%<&é", max_size=4).map(lambda text: f"x{text}y")
    nodes = draw(st.sampled_from([st.integers(-99, 10**6), names]))
    nodes = draw(st.lists(nodes, min_size=2, max_size=6, unique=True))
    graph = nx.empty_graph(nodes, draw(st.sampled_from([nx.Graph, nx.DiGraph])))
    for u, v, *_ in draw(st.lists(st.permutations(nodes), min_size=1, max_size=8)):
        graph.add_edge(u, v, weight=draw(st.floats(1e-9, 1e9)))
    return graph


@pytest.mark.parametrize("format", WRITERS)
@settings(max_examples=25)
@given(graph=graphs())
def test_what_is_written_is_read_back(read, format, graph):
    directed = graph.is_directed() if format in ("csv", "matrix") else None
    network = read(WRITERS[format](graph), "unnamed", weight="weight", directed=directed)
    assert arcs(network) == arcs(Network(graph, weight="weight"))
    assert network.directed == graph.is_directed()
    assert format == "csv" or network.nodes == tuple(graph)


DAMAGED = [write(SAMPLE) for write in WRITERS.values()] + [
    "%%MatrixMarket matrix coordinate real symmetric\n3 3 2\n2 1 0.5\n3 2 2\n",
    "%%MatrixMarket matrix array real general\n2 2\n0\n1\n2\n0\n",
    "*Vertices 2\n*Matrix\n0 1\n1 0\n*Arcslist\n1 2\n",
    "# a b\n1 2 {'weight': 1}\n2 3 {}\n",
    "Title\n,1,2\n0,3,4\n1,4,5\n",
    "0 1 1\n1 0 0\n1 0 0\n",
]
JUNK = st.sampled_from([*'\n\t ,;"#%[]{}<>&*-.019a\0²\xa0', "", "", "\n\n", "null", "1e999"])


@pytest.mark.parametrize("text", DAMAGED, ids=range(len(DAMAGED)))
@given(
    cuts=st.lists(st.tuples(st.integers(0, 2000), st.integers(0, 6), JUNK), min_size=1, max_size=5),
    weight=st.sampled_from([None, "weight"]),
    format=st.sampled_from([None, None, None, "matrix", "mtx", "gml", "pajek"]),
)
def test_damaged_text_gives_a_network_or_an_input_error(read, text, cuts, weight, format):
    for at, length, junk in cuts:
        at %= len(text) + 1
        text = text[:at] + junk + text[at + length :]
    with suppress(InputError), warnings.catch_warnings():
        warnings.simplefilter("ignore", NetblocksWarning)
        network = read(text, weight=weight, format=format)
        assert len(set(network.nodes)) == len(network.nodes)
        assert all(u != v and w >= 0 for (u, v), w in arcs(network).items())


RESAVED = {
    "gzip": lambda text: gzip.compress(text.encode()),
    "bz2": lambda text: bz2.compress(text.encode()),
    "xz": lambda text: lzma.compress(text.encode()),
    "mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "no mark": lambda text: text.encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "blank line": lambda text: f"\n{text}\n\n",
}


@pytest.mark.parametrize("format", WRITERS)
def test_every_format_however_it_was_saved(read, format):
    for how, save in RESAVED.items():
        network = read(save(WRITERS[format](SAMPLE)), weight="weight")
        assert arcs(network) == arcs(Network(SAMPLE, weight="weight")), how


def test_code_pages(read):
    with pytest.warns(NetblocksWarning, match="Windows-1252.*set encoding"):
        assert read("Zoë,Šárka".encode("cp1252")).nodes == ("Zoë", "Šárka")
    assert read("Юля,Łucja".encode()).nodes == ("Юля", "Łucja")
    assert read("Юля,Оля".encode("cp1251"), encoding="cp1251").nodes == ("Юля", "Оля")
    declared = '<?xml version="1.0" encoding="ISO-8859-2"?>' + GRAPHML.format('<node id="Ł"/>')
    assert read(declared.encode("iso-8859-2")).nodes == ("Ł",)


def test_standard_input(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(gzip.compress(b"1 2\n"))))
    network = read_network("-")
    assert edges(network) == [(1, 2)]
    assert network.origin.startswith("standard input: gzip, UTF-8, space-separated")


@pytest.mark.parametrize("format", ["graphml", "gml", "pajek"])
def test_what_igraph_writes(tmp_path, format):
    graph = igraph.Graph.TupleList([("a", "b", 0.5), ("b", "c", 2)], weights=True, directed=True)
    graph.write(str(tmp_path / "network"), format)
    network = read_network(tmp_path / "network", weight="weight")
    assert (edges(network), network.directed) == ([("a", "b", 0.5), ("b", "c", 2)], True)


@pytest.mark.parametrize(
    "text",
    [
        '*Vertices 3\n1 "1" 0.1 0.2\n*Arcs\n1 2 1 c Blue\n*Edges\n2 3\n',
        "*Network x\n*vertices 3\n*arcslist\n1 2\n*edgeslist\n2 3\n",
        "*Vertices 3\n*Matrix\n0 1 0\n0 0 1\n0 1 0\n",
        GRAPHML.format(
            '<edge source="1" target="2" directed="true"/><edge source="2" target="3"/>'
        ),
        '<gexf><graph defaultedgetype="directed"><edges><edge source="1" target="2"/>'
        '<edge source="2" target="3" type="mutual"/></edges></graph></gexf>',
    ],
)
def test_edges_among_arcs_go_both_ways(read, text):
    assert arcs(read(text)).keys() == {(1, 2), (2, 3), (3, 2)}


def test_labels_defaults_and_positions(read):
    gml = 'graph [ node [ id 1 label "a" ] node [ id 2 label "{}" ] edge [ source 1 target 2 ] ]'
    assert read(gml.format("b")).nodes == ("a", "b")
    assert read(gml.format("a")).nodes == (1, 2)
    assert read(gml.format("b"), directed=True).directed
    key = '<key id="d" for="edge" attr.name="w"><default>3</default></key><graph '
    graphml = GRAPHML.format('<edge source="1" target="2"/>').replace("<graph ", key)
    assert edges(read(graphml, weight="w")) == [(1, 2, 3)]
    d3 = {"nodes": [{"name": "a"}, {"name": "b"}], "links": [{"source": 1, "target": 0}]}
    assert edges(read(json.dumps(d3))) == [("b", "a")]


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (GRAPHML.format('<node id="1"/>\n<edge source="1" target="2"/>'), {}, "line 3 .* no node"),
        (GRAPHML.format('<node id="1"/><node id="1"/>'), {}, "line 2 .* earlier"),
        (GRAPHML.format("<hyperedge/>"), {}, "hyperedge"),
        (GRAPHML.format("</graph><graph>"), {}, "choose with sheet"),
        (GRAPHML.format("<node>"), {}, "not valid XML .*line 2"),
        (WRITERS["graphml"](SAMPLE), {"directed": True}, "declares an undirected graph"),
        (WRITERS["graphml"](SAMPLE), {"weight": "w"}, "choose from 'weight'"),
        (WRITERS["gml"](SAMPLE), {"source": 1}, "no use for source"),
        (WRITERS["gml"](SAMPLE)[:-3], {}, "never closed"),
        ("*Vertices 2\n*Edges\n1 2\n1\n", {}, "line 4 .* without"),
        ('{"elements": []}', {}, "not node-link JSON"),
        ("1,2", {"format": "dia"}, "choose from csv"),
        ("1,2", {"encoding": "klingon"}, "unknown encoding"),
        ("<!DOCTYPE html>\n<html lang=en>", {}, "web page"),
        ("version https://git-lfs.github.com/spec/v1\nsize 5\n", {}, "LFS pointer"),
        (b"\x01\x04\x95\0\0\0", {}, "not text"),
        (b"\xd0\xcf\x11\xe0", {}, "not valid xls"),
        (gzip.compress(b"1 2\n", mtime=0)[:-5], {}, "not valid gzip"),
        ('<!DOCTYPE g [<!ENTITY a "b">]>' + GRAPHML.format("&a;"), {}, "XML entity 'a'"),
        (GRAPHML.format("<a>" * 10**5), {}, "nested more than 100"),
        ("graph [ " + "a [ " * 10**5, {}, "nested more than 100"),
        ('{"nodes": ' + "[" * 10**5, {}, "nested more than 100"),
        ("*Vertices 99999999999\n", {}, "up to 10,000,000"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_bad_file_is_refused(read, content, options, message):
    with pytest.raises(InputError, match=message):
        read(content, **options)


def test_size_limits(read, monkeypatch):
    with pytest.raises(InputError, match="unpacks to more than 100 MB"):
        read(gzip.compress(bytes(10**7)) * 90)
    monkeypatch.setattr(limits, "MOST_BYTES", 3)
    with pytest.raises(InputError, match="over the limit of 3 B"):
        read("1,2\n")


def test_an_unreadable_path(tmp_path):
    for path in (tmp_path / "absent.csv", tmp_path, None):
        with pytest.raises(InputError, match="check the path"):
            read_network(path)


def test_a_weight_of_null_is_not_taken_for_one(tmp_path):
    links = '[{"source": 1, "target": 2, "w": null}, {"source": 2, "target": 3, "w": 5}]'
    (file := tmp_path / "gap.json").write_text(f'{{"nodes": [], "links": {links}}}')
    with pytest.raises(InputError, match="weight null"):
        read_network(file, weight="w")
