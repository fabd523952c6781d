from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from scipy.linalg import null_space

from netblocks import InputError, NetblocksWarning, SolverError, TooLargeError
from netblocks.population import conserved_contact_process

GRAPH = nx.lollipop_graph(4, 3)


def exact_tau(graph, count):
    """From the stationary distribution over all sets of infected nodes."""
    sets = [frozenset(nodes) for nodes in combinations(graph, count)]
    moves = np.zeros((len(sets),) * 2)
    for before, nodes in enumerate(sets):
        for left in (nodes - {node} for node in nodes):
            exposed = [v for u in left for v in graph[u] if v not in left]
            for node in exposed:
                moves[sets.index(left | {node}), before] += 1 / (count * len(exposed))
    weights = null_space(moves - np.eye(len(sets)))[:, 0]
    return count / np.average([nx.cut_size(graph, nodes) for nodes in sets], weights=weights)


def test_the_estimate_and_its_error_bar_are_right():
    runs = [conserved_contact_process(GRAPH, 3 / 7, sweeps=5000, seed=s).tau for s in range(100)]
    values, errors = np.transpose(runs)
    scores = (values - exact_tau(GRAPH, 3)) / errors
    assert abs(scores.mean()) < 0.4  # four standard errors of each
    assert scores.std() == pytest.approx(1, abs=0.3)


def test_the_square_lattice_is_clustered_and_above_its_threshold():
    torus = nx.grid_2d_graph(40, 40, periodic=True)
    found = conserved_contact_process(torus, 0.725, gamma=2, sweeps=300, seed=1)
    assert found.tau.value == pytest.approx(2, abs=0.01)
    assert found.correlation("I", "I").value > 1 > found.correlation("S", "I").value
    mixed = found.correlation("S", "I").value * 0.725 * 0.275
    for state, share in [("I", 0.725), ("S", 0.275)]:
        assert found.correlation(state, state).value * share**2 + mixed == pytest.approx(share)


def test_a_seed_repeats_a_run():
    first = conserved_contact_process(GRAPH, 0.5)
    assert conserved_contact_process(GRAPH, 0.5, seed=first.seed).tau == first.tau


def test_a_short_run_warns():
    with pytest.warns(NetblocksWarning, match="unreliable"):
        conserved_contact_process(nx.cycle_graph(500), 0.1, sweeps=30, burn_in=0, seed=1)


def test_bad_input():
    with pytest.raises(InputError, match="directed"):
        conserved_contact_process(nx.DiGraph(GRAPH), 0.5)
    with pytest.raises(InputError, match="two or more"):
        conserved_contact_process(GRAPH, 0.01)
    with pytest.raises(SolverError, match="connected"):
        conserved_contact_process(nx.empty_graph(4), 0.5)


def test_endless_sweeps_are_refused():
    with pytest.raises(TooLargeError, match="over the limit of"):
        conserved_contact_process(nx.complete_graph(10), 0.5, sweeps=10**12)
