import json

import networkx as nx
import pytest

import netblocks
from tests.graphs import shared_file

OPTIONS = {
    "singapore_covid_links.csv": {"directed": True},
    "colorado_river_dams_gauges.csv": {"directed": True},
    "latnet_backbone.gml": {},
    "voles_trap_sharing.graphml": {},
    "ants_trophallaxis.graphml": {},
    "ausnet_feeder_cre21.xlsx": {"sheet": "lines"},
    "bcspwr01_power.mtx": {},
    "us_airports.gexf": {},
    "us_power_grid.gml": {},
    "internet_as20.txt": {},
}
WORKPLACE = "workplace_contacts.csv"
FLORENTINE = "networkx.florentine_families_graph"


@pytest.fixture(scope="module")
def reference():
    return json.loads(shared_file("reference/real-networks.json").read_text())


def test_no_file_is_left_out(reference):
    files = {file.name for file in shared_file("networks").iterdir()} - {"README.md"}
    assert files - {WORKPLACE} == set(OPTIONS) == set(reference["cases"]) - {FLORENTINE}


def test_contacts_in_time_add_up():
    file = shared_file(f"networks/{WORKPLACE}")
    with pytest.warns(netblocks.NetblocksWarning, match="merged"):
        network = netblocks.read_network(file, duplicates="sum")
    assert (network.number_of_nodes(), network.weights.sum()) == (92, 4592)
    assert "times in 'time' not used" in network.origin


@pytest.mark.filterwarnings("ignore:(dropped|merged) :netblocks.NetblocksWarning")
@pytest.mark.parametrize("name", [*OPTIONS, FLORENTINE])
def test_every_figure(reference, name):
    if name == FLORENTINE:
        network = netblocks.Network(nx.florentine_families_graph())
    else:
        network = netblocks.read_network(shared_file(f"networks/{name}"), **OPTIONS[name])
    expected = reference["cases"][name]
    parts, transmission = netblocks.decompose(network), netblocks.transmission_blocks(network)
    found = {
        "directed": network.directed,
        "nodes": network.number_of_nodes(),
        "edges": network.number_of_edges(),
        "blocks": len(parts.blocks),
        "cut_vertices": len(parts.cut_vertices),
        "largest_block": max(map(len, parts.blocks)),
        "transmission_blocks": len(transmission),
        "largest_transmission_block": max(map(len, transmission), default=0),
    }
    if "equations" in expected:
        found["equations"] = netblocks.count_equations(network)
        found["equation_bound"] = netblocks.equation_bound(network)
    if "susceptible" in expected:
        solution = netblocks.solve(network, netblocks.SIR(1, 1), times=reference["times"], rho=0.1)
        found["susceptible"] = pytest.approx(solution.total("S").tolist(), rel=1e-7, abs=1e-6)
        found["infectious"] = pytest.approx(solution.total("I").tolist(), rel=1e-7, abs=1e-6)
    assert expected == {figure: found[figure] for figure in expected}
