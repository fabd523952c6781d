"""Files of contacts in time."""

from datetime import datetime
from math import inf

import networkx as nx
import pytest

from netblocks import InputError, NetblocksWarning, read_network

SPELLS = {"start": "start", "end": "end"}
HOURS = {**SPELLS, "time_unit": "hours", "time_origin": "2024-03-13 08:00"}


@pytest.fixture
def contacts(tmp_path):
    def read(text, **options):
        (tmp_path / "file").write_text(text, encoding="utf-8")
        return rows(read_network(tmp_path / "file", **options))

    return read


def rows(network):
    edges = network.to_networkx().edges(data="contacts")
    return [(u, v, *contact) for u, v, own in edges for contact in own]


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("a,b,start,end\n7,8,1,3\n8,9,2,4", SPELLS),
        ("from,to,i,j\n1,3,7,8\n2,4,8,9", {"start": "from", "end": "to"}),
        ("time,actor1,actor2,d\n1,7,8,2\n2,8,9,2", {"start": "time", "duration": "d"}),
        ("1 7 8\n2 8 9", {"start": 1, "duration": 2}),
        ("3\t7\t8\tA\tB\n4\t8\t9\tB\tB", {"end": "1", "duration": "2"}),
        ("7 8 1 2\n8 9 2 2", {"start": 3, "duration": "column 4"}),
        (
            "t i j\n160 7 8\n220 8 9",
            {
                "start": "t",
                "duration": 120,
                "time_unit": 60,
                "time_origin": 100,
            },
        ),
        ("u;v;start;end\n7;8;0,5;1,5\n8;9;1;2", {**SPELLS, "time_unit": "0.5"}),
        ("u,v,start,end\n7,8,1:00,3:00\n8,9,2:00 am,04:00:00", {**SPELLS, "time_unit": "h"}),
        (
            "u,v,start,end\n7,8,2024-03-13T09:00,2024/3/13 11:00\n"
            "8,9,13.03.2024 10:00,2024-03-13 12:00 pm",
            {**HOURS, "time_origin": datetime(2024, 3, 13, 8)},
        ),
        (
            "u,v,start,d\n7,8,03/13/2024 9:00,2:00:00\n8,9,03/13/2024 10:00,120 min",
            {**HOURS, "end": None, "duration": "d"},
        ),
        (
            "u,v,start\n7,8,2024-03-13 09:00Z\n8,9,2024-03-13 11:00+01:00",
            {**HOURS, "end": None, "duration": 2, "time_origin": "2024-03-13 08:00Z"},
        ),
        (
            "u,v,day\n7,8,2024-02-29\n8,9,2024-03-01",
            {"start": "day", "duration": "48h", "time_unit": "days", "time_origin": "2024-02-28"},
        ),
        ("graph { 7 -- 8 [on=1]; 8 -- 9 [on=2] }", {"start": "on", "duration": 2}),
    ],
)
def test_the_usual_shapes(contacts, text, options):
    assert contacts(text, **options) == [(7, 8, 1, 3, 1), (8, 9, 2, 4, 1)]


def test_weights_open_ends_and_the_first_contact_as_origin(contacts):
    text = "u,v,start,end,w\na,b,5,Inf,2\nb,a,6,,3"
    with pytest.warns(NetblocksWarning, match="no end is given for 1 contact .see line 3"):
        found = contacts(text, **SPELLS, weight="w", time_origin="first")
    assert found == [("a", "b", 0, inf, 2), ("a", "b", 1, inf, 3)]


def test_a_workbook_and_parquet_with_dates(tmp_path):
    import pandas as pd

    day = pd.Timestamp("2024-03-13")
    table = pd.DataFrame({"u": [7], "v": [8], "start": [day], "end": [day + pd.Timedelta("9h")]})
    table.to_excel(tmp_path / "x.xlsx", index=False)
    table.to_parquet(tmp_path / "x.parquet")
    for name in "x.xlsx", "x.parquet":
        assert rows(read_network(tmp_path / name, **HOURS)) == [(7, 8, -8, 1, 1)]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("1 7 8", {"start": 1}, "two of start, end and duration"),
        ("1 7 8", {"time_unit": 60}, "no use for time_unit"),
        ("1 7 8", {"start": 1, "end": 2}, "no two columns"),
        ("1 7 8", {"start": 1, "duration": -2}, "negative duration"),
        ("1 7 8", {"start": 1, "duration": "20 s"}, "plain numbers throughout"),
        ("1 7 8", {"start": 1, "duration": 2, "time_unit": "hours"}, "time_unit=3600"),
        ("1 7 8", {"start": 1, "duration": 2, "source": 1, "target": 2}, "both ids and times"),
        ("1 7 8", {"start": 1, "duration": 2, "two_mode": "first"}, "the two who meet"),
        ("u,v,start,end\n7,8,1,2\n7,8,3,2", SPELLS, "line 3 has a contact that ends before"),
        ("u,v,start,end\n7,8,1,2\n7,8,soon,2", SPELLS, "line 3 has the start 'soon'"),
        ("u,v,start,end\n7,8,1,2:00", SPELLS, "write all times alike"),
        ("u,v,start,end\n7,8,1:00,2:00", SPELLS, "no time_unit"),
        ("u,v,start,end\n7,8,2024-03-01,2024-03-02", {**HOURS, "time_origin": None}, "no time_or"),
        ("u,v,start,end\n7,8,03/04/2024,04/04/2024", HOURS, "the day or the month"),
        (",a,b\na,0,1\nb,1,0", SPELLS, "no list of contacts"),
        ("graph { 7 -- 8 [on=1] }", SPELLS, "no edge has the attribute 'start'"),
    ],
)
def test_refusals(contacts, text, options, message):
    with pytest.raises(InputError, match=message):
        contacts(text, **options)


def gexf(edges, nodes='<node id="a"/><node id="b"/>'):
    weight = '<attributes class="edge"><attribute id="weight" title="Weight"/></attributes>'
    graph = f'<graph mode="dynamic">{weight}<nodes>{nodes}</nodes><edges>{edges}</edges></graph>'
    return f"<gexf>{graph}</gexf>"


def test_gexf_as_networkx_writes_it(tmp_path):
    graph = nx.Graph([("a", "b", {"spells": [(1.0, 2.0), (4.0, 5.0)]}), ("b", "c", {"start": 3.0})])
    nx.write_gexf(graph, tmp_path / "x.gexf")
    expected = [("a", "b", 1, 2, 1), ("a", "b", 4, 5, 1), ("b", "c", 3, inf, 1)]
    assert rows(read_network(tmp_path / "x.gexf", **SPELLS)) == expected
    assert read_network(tmp_path / "x.gexf").contacts is None


def test_a_gexf_edge_needs_its_nodes_and_follows_its_weight(contacts):
    values = (
        '<attvalue for="weight" value="2" end="3"/><attvalue for="weight" value="5" start="3"/>'
    )
    edge = f'<edge source="a" target="b" start="0"><attvalues>{values}</attvalues></edge>'
    text = gexf(edge, '<node id="a" start="1"/><node id="b" endopen="8"/>')
    assert contacts(text, **SPELLS) == [("a", "b", 1, 8, 1)]
    assert contacts(text, **SPELLS, weight="weight") == [("a", "b", 1, 3, 2), ("a", "b", 3, 8, 5)]


def test_gexf_instants_need_a_duration(contacts):
    text = gexf('<edge source="a" target="b" timestamps="&lt;[1, 4]&gt;"/>')
    assert contacts(text, start="timestamp", duration=2) == [
        ("a", "b", 1, 3, 1),
        ("a", "b", 4, 6, 1),
    ]
    with pytest.raises(InputError, match="start='timestamp'"):
        contacts(text, **SPELLS)
