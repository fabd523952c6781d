from itertools import combinations

import networkx as nx
import numpy as np
import pytest
import sympy
from scipy.integrate import solve_ivp

from netblocks import InputError
from netblocks.population import SIS, ErdosRenyi, RandomRegular, census, mean_field

NODES = 30_000


def joined_at_random(singles, triangles, rng):
    """A network whose nodes have these numbers of single edges and of triangles."""
    G = nx.empty_graph(len(singles))
    for counts, size in (singles, 2), (triangles, 3):
        stubs = rng.permutation(np.repeat(np.arange(len(counts)), counts))
        for group in stubs[: len(stubs) // size * size].reshape(-1, size).tolist():
            G.add_edges_from(combinations(set(group), 2))
    return G


@pytest.mark.parametrize("kind", ["regular", "poisson"])
def test_the_census_is_that_of_a_large_sample(kind):
    rng = np.random.default_rng(0)
    if kind == "regular":
        network, triangles = RandomRegular(5, clustering=0.15), 1 + np.arange(NODES) % 2
        sample = joined_at_random(5 - 2 * triangles, triangles, rng)
    else:
        network = ErdosRenyi(3, clustering=2 / 11)
        sample = joined_at_random(*rng.poisson(1, (2, NODES)), rng)
    expected, found = census(network, 4), census(sample, 4)
    assert len(expected) == 7
    for shape, count in found.items():
        assert float(count) == pytest.approx(float(expected[shape]), rel=0.05, abs=0.02)


def test_a_tree_of_triangles_has_no_star():
    counts = census(RandomRegular(4, clustering=1 / 3), 5)
    bowtie = [(1, 2), (2, 3), (1, 3), (3, 4), (4, 5), (3, 5)]
    assert [counts[G] for G in (bowtie, nx.path_graph(5), nx.star_graph(3))] == [8, 32, 0]


def test_order_two_is_the_clustered_pair_approximation():
    degree, clustering, tau = 6, 0.3, 0.4

    def derivative(_, x):
        infected, mixed = x
        node = {"I": infected, "S": 1 - infected}
        with_infected = {"S": mixed, "I": infected - mixed}

        def onward(other, pair):
            """The infected neighbours of a susceptible node, beside one in the state `other`."""
            closing = with_infected[other] / (node[other] * infected)
            return (degree - 1) * pair * mixed / node["S"] * (1 + clustering * (closing - 1))

        gained = tau * onward("S", node["S"] - mixed) + with_infected["I"]
        return tau * degree * mixed - infected, gained - tau * onward("I", mixed) - (
            tau + 1
        ) * mixed

    expected = solve_ivp(derivative, (0, 3), [0.1, 0.09], rtol=1e-10, atol=1e-12).y[0, -1]
    model = mean_field(
        SIS(tau, 1), RandomRegular(degree, clustering=clustering), order=2, method="ad-hoc"
    )
    assert model.solve(times=[3], rho=0.1)["I"] == pytest.approx(expected, abs=1e-7)


def test_symbols():
    k, phi = sympy.symbols("k phi")
    triangle = census(RandomRegular("k", clustering="phi"), 3)[nx.cycle_graph(3)]
    assert sympy.expand(triangle - phi * k * (k - 1)) == 0
    path = census(ErdosRenyi("k", clustering="phi"), 4)[nx.path_graph(4)]
    assert sympy.simplify(path - k**3) == 0
    model = mean_field(SIS(), RandomRegular("k", clustering="phi"), order=2)
    assert "% p(4) = phi" in model.to_matlab()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: RandomRegular(4, clustering=1.5), "clustering"),
        (lambda: ErdosRenyi(4, clustering=0.3), "at 1/5"),
        (lambda: census(RandomRegular(5, clustering=0.21), 4), "at most 1/5"),
        (lambda: census(RandomRegular("k", clustering=0.1), 4), "give numbers"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(InputError, match=message):
        call()
