"""Single runs of a simulation: replayed, and as a distribution of sizes."""

import pickle
from collections import Counter

import networkx as nx
import numpy as np
import pytest
from scipy import stats

from netblocks import SEIR, SI, SIR, InputError, Periods, ReedFrost, simulate
from netblocks.population import ReactionModel
from netblocks.reference import ensemble
from tests.reference.questions import KNOT, MODELS, assert_plausible, question

TRIANGLE = nx.complete_graph(3)
AS_REACTIONS = ReactionModel({"S + I -> I + I": 1, "I -> R": 1})
SIRS = ReactionModel({"S + I -> I + I": 3, "I -> R": 1, "R -> S": 2})
EVERY_KIND = {
    **MODELS,
    "periods": Periods(2, stats.gamma(2), latent=0.3),
    "Reed-Frost": ReedFrost(stats.beta(2, 1), 0.5),
    "SIRS": SIRS,
}


def states_at(outbreak, time):
    states = dict.fromkeys(outbreak.nodes, "S")
    return states | {c.node: c.compartment for c in outbreak.changes if c.time <= time}


@pytest.mark.parametrize("model", [SIR(1, 1), AS_REACTIONS])
def test_sizes_on_a_triangle(model):
    runs = simulate(TRIANGLE, model, times=[99], infected=[0], runs=50_000, seed=1)
    assert_plausible(runs.sizes(), [0, 1 / 3, 1 / 6, 1 / 2], runs.runs)


@pytest.mark.parametrize(
    "model", [SIR(0, 1), ReactionModel({"S + I -> I + I": 1e-30, "I -> R": 1})]
)
def test_sizes_count_the_seeds_and_not_the_immune(model):
    runs = simulate(TRIANGLE, model, times=[9], infected={0: 0.3}, recovered=[1], runs=9999, seed=1)
    assert_plausible(runs.sizes(), [0.7, 0.3, 0, 0], runs.runs)


@pytest.mark.parametrize("name", EVERY_KIND)
def test_the_replayed_runs_are_those_that_were_counted(name, monkeypatch):
    monkeypatch.setattr(ensemble, "_CHUNK_STEPS", (400, 400))  # several chunks
    runs = simulate(**question(EVERY_KIND[name]), runs=30, seed=3)
    outbreaks = [runs.outbreak(k) for k in range(30)]
    states = np.array([[list(states_at(o, t).values()) for t in runs.times] for o in outbreaks])
    for compartment in runs.compartments:
        assert np.array_equal((states == compartment).mean(axis=0), runs[compartment])
        assert np.array_equal((states == compartment).sum(axis=2), runs.trajectories(compartment))
    sizes = np.bincount([len(outbreak.infected) for outbreak in outbreaks], minlength=5)
    assert np.array_equal(sizes / 30, runs.sizes())
    assert np.array_equal(runs.trajectories("S", 17), runs.trajectories("S")[:17])


@pytest.mark.parametrize("name", EVERY_KIND)
def test_an_infector_is_infectious_and_in_reach(name):
    model = EVERY_KIND[name]
    runs = simulate(**question(model), runs=60, seed=4)
    infectious = {"E"} if name == "Reed-Frost" else {"I", "A"}
    contacts = 0
    for outbreak in map(runs.outbreak, range(60)):
        assert list(outbreak.infected.values()) == sorted(outbreak.infected.values())
        for node, infector in outbreak.infector.items():
            time = outbreak.infected[node]
            assert (infector is None) == (time == 0)
            if infector is not None:
                contacts += 1
                assert states_at(outbreak, time - 1e-9)[infector] in infectious
                assert KNOT.has_edge(infector, node) or model.ergodic
    assert contacts > 10


@pytest.mark.parametrize(
    ("edges", "model", "chances"),
    [
        ([(0, 2, 1), (1, 2, 3)], SI(1), [1 / 4, 3 / 4]),
        ([(0, 2, 1), (1, 2, 3)], ReactionModel({"S + I -> I + I": 1}), [1 / 4, 3 / 4]),
        ([(0, 1, 1), (1, 2, 2)], SI(1, ergodic=1), [1 / 4, 3 / 4]),
        ([(0, 2, 1), (1, 2, 1)], ReedFrost(1), [1 / 2, 1 / 2]),  # a tie
    ],
)
def test_two_infectors_share_by_their_rates(edges, model, chances):
    graph = nx.Graph()
    graph.add_weighted_edges_from(edges)
    runs = simulate(graph, model, times=[99], infected=[0, 1], weight="weight", runs=400, seed=5)
    counts = Counter(runs.outbreak(k).infector[2] for k in range(400))
    assert_plausible([counts[0] / 400, counts[1] / 400], chances, 400)


def test_a_run_as_a_table_and_as_a_tree():
    graph = nx.path_graph(5)
    model = SEIR(1e6, 1, 1, stages=2)
    runs = simulate(graph, model, times=[999], infected=[1], recovered=[4], runs=2, seed=6)
    outbreak = pickle.loads(pickle.dumps(runs)).outbreak(1)
    tree, table = outbreak.to_networkx(), outbreak.to_dataframe()
    assert set(tree.edges) == {(1, 0), (1, 2), (2, 3)}
    assert dict(tree.nodes(data="time")) == outbreak.infected
    assert [name for _, name in tree.nodes[3]["changes"]] == ["E", "I", "R"]
    assert table.iloc[:2].to_numpy().tolist() == [[0, 1, "E", None], [0, 4, "R", None]]
    assert len(table) == 13
    assert repr(outbreak).startswith("Run 1: 4 of 5 nodes infected by t = 999")


def test_bad_input():
    runs = simulate(TRIANGLE, SIR(1, 1), times=[1], rho=0.1, runs=5)
    for k, message in [(5, "from 0 to 4"), (-1, "whole number >= 0"), (0.5, "whole number")]:
        with pytest.raises(InputError, match=message):
            runs.outbreak(k)
    with pytest.raises(InputError, match="at most the 5"):
        runs.trajectories("I", 6)
    with pytest.raises(InputError, match="no compartment"):
        runs.trajectories("E")
