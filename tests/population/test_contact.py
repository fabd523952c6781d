from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from scipy.linalg import null_space

from netblocks import InputError, NetblocksWarning, SolverError, TooLargeError
from netblocks.population import conserved_contact_process, controlled_contact_process

GRAPH = nx.lollipop_graph(4, 3)


def stationary(graph, count):
    """All sets of infected nodes, and their weights in the conserved process."""
    sets = [frozenset(nodes) for nodes in combinations(graph, count)]
    moves = np.zeros((len(sets),) * 2)
    for before, nodes in enumerate(sets):
        for left in (nodes - {node} for node in nodes):
            exposed = [v for u in left for v in graph[u] if v not in left]
            for node in exposed:
                moves[sets.index(left | {node}), before] += 1 / (count * len(exposed))
    return sets, null_space(moves - np.eye(len(sets)))[:, 0]


def exact_tau(graph, count):
    sets, weights = stationary(graph, count)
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


def test_correlations_at_each_distance_are_those_of_the_stationary_distribution():
    run = conserved_contact_process(GRAPH, 3 / 7, sweeps=40_000, max_distance=4, seed=1)
    sets, weights = stationary(GRAPH, 3)
    apart, share = dict(nx.shortest_path_length(GRAPH)), {"I": 3 / 7, "S": 4 / 7}
    for distance in 1, 2, 3, 4:
        pairs = [(u, v) for u in GRAPH for v in GRAPH if apart[u][v] == distance]
        for a, b in "II", "SI", "SS":
            states = ({node: "I" if node in nodes else "S" for node in GRAPH} for nodes in sets)
            found = [np.mean([(x[u], x[v]) == (a, b) for u, v in pairs]) for x in states]
            value, stderr = run.correlation(a, b, distance)
            expected = np.average(found, weights=weights) / (share[a] * share[b])
            assert abs(value - expected) < 4 * stderr < 0.1
    with pytest.raises(InputError, match="max_distance=5"):
        run.correlation("I", "I", 5)
    with pytest.raises(InputError, match="max_distance of 4 or less"):
        conserved_contact_process(GRAPH, 0.5, max_distance=5)


@pytest.mark.parametrize(("tau", "gain"), [(0.2, 0), (0.02, 1), (0, 50)])
def test_feedback_on_a_clique_is_a_birth_and_death_chain(tau, gain):
    size, gamma = 40, 2
    infected = np.arange(1, size + 1)
    mixed = infected * (size - infected)
    births = np.maximum(tau + gain * (0.5 - infected / size), 0) * mixed
    weights = np.cumprod([1, *(births[:-1] / (gamma * infected[1:]))])
    mean_infected, mean_mixed = np.average([infected, mixed], axis=1, weights=weights)
    options = {"tau": tau, "gain": gain, "gamma": gamma, "seed": 1}
    run = controlled_contact_process(nx.complete_graph(size), 0.5, **options)
    assert abs(run.rho - mean_infected / size) < 4 * run.rho_stderr < 0.02
    assert abs(run.tau.value - gamma * mean_infected / mean_mixed) < 4 * run.tau.stderr < 0.02
    assert str(run).startswith("Controlled")


def test_feedback_finds_a_steady_state_of_the_conserved_process():
    torus, options = nx.grid_2d_graph(30, 30, periodic=True), {"max_distance": 2, "seed": 1}
    steered = controlled_contact_process(torus, 0.4, tau=0.3, gain=5, sweeps=1000, **options)
    held = conserved_contact_process(torus, steered.rho, sweeps=1000, **options)
    assert steered.tau.value == pytest.approx(held.tau.value, abs=0.005)
    assert steered.tau.value == pytest.approx(0.3 + 5 * (0.4 - steered.rho), abs=0.005)
    far = steered.correlation("I", "I", 2).value
    assert far == pytest.approx(held.correlation("I", "I", 2).value, abs=0.015)


def test_weak_feedback_lets_the_infection_die_out():
    with pytest.raises(SolverError, match="died out"):
        controlled_contact_process(GRAPH, 0.5, tau=0.1, gain=0, seed=1)
