import networkx as nx
import numpy as np
import pytest

from netblocks import SIR, InputError, plot, simulate, solve_master


def test_each_arrow_points_from_the_infector_and_is_as_wide_as_it_is_likely(ax):
    path = solve_master(nx.path_graph(3), SIR(1, 1), times=[50, 60], infected=[2])
    plot.transmissions(path.transmissions(), time=50, pos={k: (k, 0) for k in range(3)}, ax=ax)
    _, arrows, nodes = ax.collections
    assert arrows.get_array().tolist() == pytest.approx([0.25, 0.5])
    second, first = (outline.vertices for outline in arrows.get_paths())
    assert (first[0, 0], second[0, 0]) == pytest.approx((2, 1))
    assert 0 < second[1, 0] < 0.2 < 1 < first[1, 0] < 1.2  # the tips
    assert np.ptp(first[:, 1]) > np.ptp(second[:, 1])
    assert np.argsort(nodes.get_sizes()).tolist() == [0, 1, 2]


def test_a_solution_in_which_nothing_has_happened(ax):
    plot.transmissions(solve_master([(1, 2)], SIR(1, 1), times=[0], infected=[1]), ax=ax)
    assert not ax.collections[1].get_paths()


def test_a_large_network_gets_a_histogram(ax):
    plot.transmissions(simulate(nx.star_graph(600), SIR(1, 1), times=[1], rho=0.1, runs=9), ax=ax)
    assert sum(bar.get_height() for bar in ax.patches) == 1200


def test_anything_else_is_refused():
    with pytest.raises(InputError, match=r"solution\.transmissions"):
        plot.transmissions(nx.path_graph(2))
