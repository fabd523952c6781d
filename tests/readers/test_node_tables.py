import warnings
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from netblocks import InputError, NetblocksWarning, Network
from netblocks.readers import read_node_table

NUMBERS = Network([(1, 2), (2, 3)])


@pytest.mark.parametrize(
    "text",
    [
        "node,gamma\n2,0.5\n1,2\n",
        "Rates\n\ngamma;Ward;ID\n0,5;east;2\n2;west;1\n;west;3\n",
        ",who,gamma\n1,2,0.5\n2,1,2\n",
        ",gamma\n2,0.5\n1,2\n3,NA\n",
        '"node" "gamma"\n"1" 2 0.5\n"2" 1 2\n',
        "# node gamma\n2 50%\n1 200%\n",
        "node\tgamma\r\n2\t0.5\r\n1\t2\r\n".encode("utf-16"),
    ],
)
def test_an_ordinary_table(read, text):
    assert read(text, reader=read_node_table, network=NUMBERS) == {"gamma": {2: 0.5, 1: 2}}


def test_ids_match_labels_as_typed(read):
    network = Network([("007", "7"), ("7", "NA")])
    table = read("node,gamma,rho\n7,1,0\n007,2,\nNA,3,1\n", reader=read_node_table, network=network)
    assert table == {"gamma": {"7": 1, "007": 2, "NA": 3}, "rho": {"7": 0, "NA": 1}}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1,0.5\n2,0.5\n", "expected a header"),
        ("node,gamma\n1,1\n33,1\n", "line 3: node '33' .* did you mean 3"),
        ("node,gamma\n1,1\n1,2\n", "line 3 repeats the node 1 of line 2"),
        ("node,gamma\n1,1\n2,fast\n", "line 3 has the gamma 'fast'"),
        ("node,gamma\n1,0,5\n2,0,5\n", "line 2 has 3 cells"),
        ("node,ward\n1,east\n", "none of the columns"),
        ("node,gamma,gamma\n1,1,2\n", "all called 'gamma'"),
    ],
)
def test_a_bad_table_is_refused(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text, reader=read_node_table, network=NUMBERS)


@given(st.lists(st.sampled_from(["node", "gamma", "node,gamma\n", *'12,,; \n\n"#'])).map("".join))
def test_damaged_text_gives_a_table_or_an_input_error(read, text):
    with suppress(InputError), warnings.catch_warnings():
        warnings.simplefilter("ignore", NetblocksWarning)
        table = read(text, reader=read_node_table, network=NUMBERS)
        assert all(column.keys() <= {1, 2, 3} for column in table.values())
