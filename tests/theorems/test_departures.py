"""Statements of docs/departures.md that no example reaches."""

import networkx as nx
import numpy as np
import pytest
from scipy.integrate import solve_ivp

from netblocks import SI, SIR, families, solve, solve_master

TIMES = np.linspace(0, 10, 101)


def along_a_path(closure, size, gamma):
    """Equations 57, or 56 and 58, of Klimenko et al. with p = 1: the chances of infectiousness."""

    def derivative(_, state):
        s, i, pairs = state.reshape(3, size)  # a node is infectious, and the next susceptible
        onward = np.append(s[1:], 0)
        infections = np.append(0, (pairs if closure == "direct" else i * onward)[:-1])
        changes = -infections, infections - gamma * i, infections * onward - (1 + gamma) * pairs
        return np.concatenate(changes)

    seed = np.eye(size)[0]
    start = np.concatenate([1 - seed, seed, seed])
    course = solve_ivp(derivative, (0, 10), start, t_eval=TIMES, rtol=1e-10, atol=1e-12)
    return course.y[size : 2 * size].T


@pytest.mark.parametrize("closure", ["mean-field", "direct"])
def test_the_closures_along_a_path_leave_out_infection_backwards(closure):
    published = along_a_path(closure, 6, gamma=0.16)
    question = {"model": SIR(1, 0.16), "times": TIMES, "infected": [0], "closure": closure}
    directed, undirected = (
        solve(nx.path_graph(6, kind), **question)["I"] for kind in (nx.DiGraph, nx.Graph)
    )
    assert directed == pytest.approx(published, abs=1e-6)
    assert abs(undirected - published).max() > 0.01


@pytest.mark.parametrize(
    ("G", "expected"),
    [
        (families.named("toast"), 0),
        (families.named("kite-diag-a"), 0.0061),
        (families.chain(families.named("toast"), 4, ends=(1, 2)), 0.0124),
    ],
)
def test_maximum_entropy_is_not_exact_where_triangles_overlap(G, expected):
    question = {"G": G, "model": SI(1), "times": TIMES, "infected": G.nodes[:1]}
    errors = solve(**question, closure="max-entropy")["I"] - solve_master(**question)["I"]
    assert abs(errors).max() == pytest.approx(expected, rel=0.01, abs=1e-7)
