"""The master equation and the simulators, on contacts that come and go."""

import math
from itertools import pairwise, product

import numpy as np
import pytest
from scipy.linalg import expm

from netblocks import SEIR, SI, SIR, Network, Schedule, simulate, solve_master
from netblocks.epidemic.periods import Periods, ReedFrost
from netblocks.epidemic.reactions import SIS
from tests.graphs import largest_difference
from tests.reference.questions import assert_plausible

ROWS = [
    (0, 1, -1, 0.6, 2),
    (0, 1, 0.4, 1, 0.5),
    (1, 2, 0.2, 1.4, 1),
    (2, 0, 1, math.inf, 0.7),
    (2, 3, 0, 0.3, 3),
    (2, 3, 1.4, 2.5, 1.5),
    (3, 1, 2, 2.2, 4),
]
ASKED = {"times": [0.5, 1, 3], "infected": {0: 0.8, 3: 0.1}}
RUNS = 50_000
EITHER_WAY = pytest.mark.parametrize("directed", [False, True])


def network(directed=False):
    *columns, weights = zip(*ROWS, strict=True)
    return Network.from_contacts(*columns, weights=weights, directed=directed)


def naive_infected(directed, tau, gamma):
    """SIR as a product of matrix exponentials, straight from the rows."""
    states = list(product(range(3), repeat=4))
    seeds = [ASKED["infected"].get(v, 0) for v in range(4)]
    p = [math.prod([1 - q, q, 0][x] for q, x in zip(seeds, s, strict=True)) for s in states]
    rows = ROWS if directed else ROWS + [(v, u, *rest) for u, v, *rest in ROWS]
    cuts = sorted({0, *ASKED["times"], *(t for row in ROWS for t in row[2:4] if 0 < t < 3)})
    for begin, end in pairwise(cuts):
        Q = np.zeros((len(states),) * 2)
        for (k, state), v in product(enumerate(states), range(4)):
            force = sum(w for a, b, s, e, w in rows if b == v and state[a] == 1 and s <= begin < e)
            if state[v] < 2:
                Q[k, [k, k + 3 ** (3 - v)]] += np.array([-1, 1]) * [tau * force, gamma][state[v]]
        p = p @ expm(Q * (end - begin))
        if end in ASKED["times"]:
            yield p @ np.equal(states, 1)


@EITHER_WAY
def test_the_master_equation_is_its_naive_twin(directed):
    expected = np.array(list(naive_infected(directed, 1.3, 0.6)))
    assert (
        abs(solve_master(network(directed), SIR(1.3, 0.6), **ASKED)["I"] - expected).max() < 1e-12
    )


def test_a_smooth_rate_is_stepped_between_the_contacts():
    edge = Network.from_contacts([0, 0], [1, 1], [0.5, 2], [1, 2.5])
    found = solve_master(edge, SI(lambda t: t), times=[3], infected=[0])["S"][0, 1]
    assert found == pytest.approx(math.exp(-(1 - 0.5**2 + 2.5**2 - 4) / 2), abs=1e-9)


@pytest.mark.parametrize(
    ("model", "directed"),
    [
        (SIR(1.3, 0.6), True),
        (SEIR(Schedule([0, 0.5, 0.8], [2, 0, 1]), 3, 0.7, stages=2), False),
        (SIR(lambda t: 1 + math.sin(3 * t), 1, ergodic=0.2), False),
        (ReedFrost(0.6, 0.8, latent_stages=2), False),
        (SIS(1.5, 1), False),
        (SIS(1.5, 1), True),
    ],
)
def test_simulation_samples_the_master_equation(model, directed):
    truth = solve_master(network(directed), model, **ASKED)
    runs = simulate(network(directed), model, **ASKED, runs=RUNS, seed=1)
    for name in truth.compartments:
        assert_plausible(runs[name], truth[name], RUNS)
    assert (
        largest_difference(truth, solve_master(network(directed).aggregated(), model, **ASKED))
        > 0.03
    )


def test_who_infects_whom():
    truth = solve_master(network(), SIR(1.3, 0.6), **ASKED).transmissions()
    found = simulate(network(), SIR(1.3, 0.6), **ASKED, runs=RUNS, seed=2).transmissions()
    for arc in (0, 1), (1, 0), (2, 3), (1, 3):
        assert_plausible(found[arc], truth[arc], RUNS)


@pytest.mark.parametrize("model", [SIR(3, 0.5), SIS(3, 0.5)])
def test_every_infection_of_a_run_happens_during_a_contact(model):
    runs = simulate(network(), model, **ASKED, runs=40, seed=3)
    changes = [change for k in range(40) for change in runs.outbreak(k).changes]
    infections = [(time, {node, by}) for time, node, _, by in changes if by is not None]
    assert len(infections) > 40
    for time, pair in infections:
        assert any({u, v} == pair and start <= time < end for u, v, start, end, _ in ROWS)


def test_a_constant_period_counts_only_its_overlap_with_a_contact():
    edge = Network.from_contacts([0], [1], 1.5, 9)
    runs = simulate(edge, Periods(1, 2), times=[1.5, 5], infected=[0], runs=RUNS, seed=1)
    assert_plausible(runs["S"][:, 1], np.exp([0, -0.5]), RUNS)


def test_a_generation_meets_the_contacts_that_hold_at_its_moment():
    """The eighth generation comes at 0.1 + … + 0.1, which is a little less than 0.8."""
    rows = [(k, k + 1, 0, 1) for k in range(7)] + [(7, 8, 0.8, 1), (7, 9, 0, 0.8)]
    contacts = Network.from_contacts(*zip(*rows, strict=True))
    runs = simulate(contacts, ReedFrost(1, 0.1), times=[2], infected=[0], runs=5, seed=1)
    assert runs["S"][0, 8:].tolist() == [0, 1]
