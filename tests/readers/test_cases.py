"""Small made-up files, each of a kind that people really save."""

import random
from pathlib import Path

import pytest

from netblocks import InputError, NetblocksWarning, read_network
from tests.network.contents import sketch

CASES = Path(__file__).with_name("cases")
FIRST, WEIGHT = {"two_mode": "first"}, {"weight": "weight"}

READ = [
    ("triangle.txt", {}, "1-2 1-3 2-3"),
    ("line_list.csv", {}, "p1-p2 p1-p3 p4-p5 p6"),
    ("line_list.csv", {"directed": True}, "p1>p2 p1>p3 p4>p5 p6"),
    (
        "line_list_unknown.csv",
        {"missing": []},
        "NA-p5 NA-p6 p1-p2 p1-unknown p3-p4 p3-unknown",
    ),
    ("roster.csv", FIRST, "1-2 1-3 2-3 4-5 6"),
    ("out.two_mode", FIRST, "1-2 2-3"),
    ("incidence.csv", FIRST, "n1-n2 n2-n3"),
    ("groups_by_individual.csv", {"two_mode": "second"}, "a-b b-c b-d c-d"),
    ("groups_by_individual.csv", {"two_mode": "second", **WEIGHT}, "a-b:2 b-c:1 b-d:1 c-d:1"),
    ("two_mode.net", {}, "a-x b-x b-y c-y"),
    ("two_mode.net", FIRST, "a-b b-c"),
    ("spells.csv", {}, "a-b b-c"),
    ("spells_other_names.csv", {"source": "animal", "target": "partner"}, "a-b b-c"),
    ("interactions.sif", {}, "a-b b-c c-d"),
    ("neighbours.adjlist", {}, "a-b a-c a-d b-c d-e"),
    ("grouped.lgl", {}, "a-b a-c b-c"),
    ("grouped.lgl", WEIGHT, "a-b:1.5 a-c:2 b-c:0.5"),
    ("relations.net", {}, "a>b b>c"),
    ("project.paj", {}, "a-b b-c"),
    ("ucinet.dl", {}, "a>b b>c"),
    ("drawing.dot", {}, "a>b b>c d"),
    ("catalogue.g6", {}, "0-1 0-4 1-2 2-3 3-4"),
    ("download.zip", {}, "a-b b-c"),
    ("nested.graphml", {}, "a>b x>y y>x g"),
    ("foreign.graphml", {}, "a-b"),
    ("changing_weight.gexf", {}, "a-b"),
    ("uncalculated.xlsx", {}, "a-b b-c"),
]
WARNED = [
    ("line_list_unknown.csv", {}, "p1-p2 p3-p4 p5 p6", "4 rows with 'unknown', 'NA'"),
    ("line_list_two_sources.csv", {}, "1,2-5 1-3 2-4", "line 4 .* looks like the ids '1', '2'"),
    ("case_of_ids.csv", {}, "HH1-HH2 HH3-hh2", "'HH2' and 'hh2'"),
    ("contacts_tij.csv", {"duplicates": "sum"}, "1-2:2 2-3:1", "merged 1"),
    ("changing_weight.gexf", {"duplicates": "max", **WEIGHT}, "a-b:7", "merged 1"),
]
REFUSED = [
    ("roster.csv", {}, "'person' and 'household' .* two_mode"),
    ("out.two_mode", {}, "two_mode"),
    ("incidence.csv", {}, "two_mode"),
    ("groups_by_individual.csv", {}, "two_mode"),
    ("spells_other_names.csv", {}, "'animal' and 'partner'; .* source and target"),
    ("changing_weight.gexf", WEIGHT, "weights 2 and 7; set duplicates"),
    ("uncalculated.xlsx", WEIGHT, "row 3 .* never calculated"),
]


def test_no_file_is_left_out():
    assert {case[0] for case in READ + WARNED + REFUSED} == {x.name for x in CASES.iterdir()}


@pytest.mark.parametrize(("name", "options", "expected"), READ)
def test_read(name, options, expected):
    state = random.getstate()
    assert sketch(read_network(CASES / name, **options)) == expected
    assert random.getstate() == state


@pytest.mark.parametrize(("name", "options", "expected", "message"), WARNED)
def test_read_with_one_warning(name, options, expected, message):
    with pytest.warns(NetblocksWarning, match=message) as caught:
        network = read_network(CASES / name, **options)
    assert (sketch(network), len(caught)) == (expected, 1)


@pytest.mark.parametrize(("name", "options", "message"), REFUSED)
def test_refused(name, options, message):
    with pytest.raises(InputError, match=message):
        read_network(CASES / name, **options)


@pytest.mark.parametrize(("name", "nodes", "edges"), [("roster.csv", 9, 6), ("out.two_mode", 5, 4)])
def test_both_sides_stay_apart(name, nodes, edges):
    network = read_network(CASES / name, two_mode="both")
    assert (len(set(network.nodes)), network.number_of_edges()) == (nodes, edges)


@pytest.mark.filterwarnings("ignore:merged")
def test_origin_says_that_times_were_not_used():
    origin = read_network(CASES / "contacts_tij.csv", duplicates="sum").origin
    assert origin.endswith("times in 't' not used, undirected, weights count repeats")
