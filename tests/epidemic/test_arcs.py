import numpy as np
import pytest
from hypothesis import given, settings

import netblocks as nb
from netblocks import InputError, NetblocksWarning, Network, strategies
from netblocks.epidemic.arcs import timed_arcs


@settings(max_examples=25)
@given(strategies.graphs(max_nodes=4).flatmap(strategies.contacts))
def test_rates_and_spells_add_up_the_contacts_at_any_time_in_any_order(network):
    given_as, edges = network.contacts, network.number_of_edges()
    scale = np.arange(2.0 * edges) % 3
    arcs = timed_arcs(network, scale, horizon=3)
    spells = arcs.spells()
    for time in np.random.default_rng(0).permutation([0, 0.7, 3, *arcs.jumps]):
        lasts = (given_as.starts <= time) & (time < given_as.ends)
        expected = scale * np.tile(np.bincount(given_as.edges, lasts * given_as.weights, edges), 2)
        assert arcs.at(time) == pytest.approx(expected)
        lasts = (spells.starts <= time) & (time < spells.ends)
        assert np.bincount(spells.arcs, lasts * spells.rates, 2 * edges) == pytest.approx(expected)


def test_arcs_are_of_one_kind_only_if_their_rates_always_agree():
    starts, ends = [0, 0, 1, 0, 1, 9], [2, 1, 2, 1, 2, 10]
    network = Network.from_contacts([0] * 6, [1, 2, 2, 3, 4, 5], starts, ends, directed=True)
    assert timed_arcs(network, np.ones(5), horizon=5).kinds.tolist() == [1, 1, 2, 3, 0]


@pytest.mark.parametrize("solver", [nb.solve, nb.solve_master, nb.simulate, nb.estimate])
def test_contacts_outside_the_asked_times_give_a_warning(solver):
    network = Network.from_contacts([1], [2], 1_700_000_000, 1_700_000_020)
    options = {"runs": 10} if solver is nb.simulate else {}
    with pytest.warns(NetblocksWarning, match="1700000000 to 1700000020.*unit and origin") as given:
        solution = solver(network, nb.SIR(1, 1), times=[5], infected=[1], **options)
    assert len(given) == 1
    assert solution["S"][0] == pytest.approx([0, 1], abs=1e-15)


def test_weights_that_overflow_are_refused():
    network = Network.from_contacts([1], [2], 0, 1, weights=[1e200])
    with pytest.raises(InputError, match="overflow"):
        nb.solve(network, nb.SIR(1e200, 1), times=[1], infected=[1])
