"""Networks whose edges come and go."""

import pickle
from math import inf, nan

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import netblocks as nb
from netblocks import InputError, NetblocksWarning, Network
from netblocks.population.networks import plain_network

TIMES = st.sampled_from([-1, 0, 0.1, 0.3, 1, 2.5, 7])
LENGTHS = st.sampled_from([0, 0.2, 0.9, 1, inf])
WEIGHTS = st.sampled_from([0, 1e-9, 0.1, 0.7, 1, 1e12])
PAIRS = st.sampled_from([(0, 1), (1, 0), (1, 2), (2, 0)])


def path():
    return Network.from_contacts(
        list("aba"), list("bcb"), [2, 0, 5], [3, 1, inf], weights=[1, 2, 3]
    )


def listed(network):
    return {(u, v): own for u, v, own in network.to_networkx().edges(data="contacts")}


@given(st.lists(st.tuples(PAIRS, TIMES, LENGTHS, WEIGHTS), max_size=9), st.booleans())
def test_a_weight_is_the_sum_over_the_contacts_that_last(rows, directed):
    pairs, starts, lengths, weights = ([row[k] for row in rows] for k in range(4))
    sources, targets = np.array(pairs, int).reshape(-1, 2).T
    ends = np.add(starts, lengths)
    network = Network.from_contacts(
        sources, targets, starts, ends, weights=weights, directed=directed, nodes=3
    )
    same = tuple if directed else set
    for time in {0, 99, *(time for time in (*starts, *ends) if 0 < time < inf)}:
        lasting = [k for k in range(len(rows)) if starts[k] <= time < ends[k]]
        expected = [
            sum(weights[k] for k in lasting if same(pairs[k]) == same(edge))
            for edge in zip(network.sources, network.targets, strict=True)
        ]
        np.testing.assert_allclose(network.contacts.steps.at(time), expected, rtol=1e-15)


def test_rows_that_follow_each_other_make_one_step():
    network = Network.from_contacts([1] * 3, [2] * 3, [20, 40, 60], [40, 60, 80])
    assert network.contacts.steps.jumps(inf).tolist() == [20, 80]


def test_copies_keep_the_times():
    expected = {("a", "b"): [(2, 3, 1), (5, inf, 3)], ("b", "c"): [(0, 1, 2)]}
    assert listed(Network(path(), weight="weight")) == expected
    assert listed(pickle.loads(pickle.dumps(path()))) == expected
    assert path().to_igraph().es["contacts"] == list(expected.values())
    backward = {(v, u): own for (u, v), own in expected.items()}
    assert listed(Network(path(), directed=True)) == expected | backward


@pytest.mark.parametrize(
    ("duplicates", "weights"), [(None, [1, 2]), ("sum", [1, 2]), ("first", [1]), ("max", [2])]
)
def test_a_contact_that_is_listed_twice(duplicates, weights):
    twice = Network.from_contacts([1, 2], [2, 1], 0, 1, weights=[1, 2])
    assert Network(twice, duplicates=duplicates).contacts.weights.tolist() == weights


def test_the_network_of_all_contacts():
    assert path().aggregated().contacts is None
    assert path().aggregated().weights.tolist() == [3, 2]
    assert path().aggregated(over=(0.5, 6)).weights == pytest.approx([4 / 5.5, 1 / 5.5])
    assert nb.decompose(path()).blocks == nb.decompose(path().aggregated()).blocks
    with pytest.raises(InputError, match="two finite times"):
        path().aggregated(over=(0, inf))


def test_self_loops_are_dropped():
    with pytest.warns(NetblocksWarning, match="1 self-loop"):
        assert listed(Network.from_contacts([1, 1], [1, 2], [0, 5], 9)) == {(1, 2): [(5, 9, 1)]}


@pytest.mark.parametrize(
    ("starts", "ends", "message"),
    [
        ([2], [1], r"\(1, 2\) lasts from 2 to 1"),
        ([0], [nan], "to nan"),
        ([0], np.ma.masked_all(1), "to nan"),
        ([inf], [inf], "from inf"),
        ([0, 1], [1], "2 starts for 1 contact"),
        (["noon"], [1], "no time"),
        (np.array(["2024-03-01"], "M8[D]"), [1], "origin and a unit"),
    ],
)
def test_bad_times(starts, ends, message):
    with pytest.raises(InputError, match=message):
        Network.from_contacts([1], [2], starts, ends)


@pytest.mark.parametrize(
    "use",
    [lambda G: nb.final_size(G, nb.SIR(1, 1), rho=0.1), nb.equations, plain_network],
)
def test_what_cannot_follow_the_times_refuses_with_a_remedy(use):
    network = Network.from_contacts([1, 2], [2, 3], 0, 1)
    with pytest.raises(InputError, match=r"network\.aggregated\(\)"):
        use(network)
    use(network.aggregated())


def test_a_checkpoint_tells_the_times_apart(tmp_path):
    from netblocks.studies.sweeps.identity import _plain

    networks = [Network.from_contacts([1], [2], 0, end) for end in (1, 2)]
    networks.append(networks[0].aggregated())
    assert len({str(_plain(network, 1)) for network in networks}) == 3
