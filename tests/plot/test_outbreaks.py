import networkx as nx
import numpy as np
import pytest

from netblocks import SEIR, SIR, InputError, plot, simulate, solve_master


@pytest.fixture(scope="module")
def runs():
    asked = {"times": range(9), "infected": [0], "runs": 300, "seed": 1}
    return simulate(nx.karate_club_graph(), SEIR(1, 2, 1), **asked)


def test_a_bar_for_each_size(runs, ax):
    assert plot.sizes(runs, ax=ax) is ax
    bars = {round(bar.get_center()[0]): bar.get_height() for bar in ax.patches if bar.get_height()}
    assert bars == {size: share for size, share in enumerate(runs.sizes()) if share}
    assert ax.lines[0].get_xdata()[0] == pytest.approx(34 - runs.total("S")[-1])


def test_many_sizes_share_bars(ax):
    runs = simulate(nx.star_graph(500), SIR(1, 1), times=[9], infected=[0], runs=300, seed=1)
    plot.sizes(runs, ax=ax)
    assert len(ax.patches) <= 60
    assert sum(bar.get_height() for bar in ax.patches) == pytest.approx(1)


def test_the_band_holds_most_runs(runs, ax):
    plot.runs(runs, compartment="R", ax=ax)
    top = ax.collections[0].get_paths()[0].vertices[:, 1].max()
    assert top == np.percentile(runs.trajectories("R")[:, -1], 95)
    assert ax.lines[-1].get_ydata().tolist() == runs.total("R").tolist()


def test_a_line_from_each_infector(runs, ax):
    outbreak = max(map(runs.outbreak, range(5)), key=lambda each: len(each.infected))
    plot.transmission_tree(outbreak, ax=ax)
    nodes = [int(label.get_text()) for label in ax.get_yticklabels()]
    links = ax.collections[-2].get_segments()
    drawn = {nodes[int(to)]: (time, nodes[int(by)]) for (time, by), (_, to) in links}
    assert len(drawn) > 10
    assert drawn == {v: (t, outbreak.infector[v]) for v, t in outbreak.infected.items() if t}


def test_a_run_without_a_seed(ax):
    plot.transmission_tree(simulate([(1, 2)], SIR(1, 1), times=1, rho=0, runs=1).outbreak(0), ax=ax)
    assert ax.get_ylabel() == "run 0: 0 infected"


def test_bad_input(runs, ax):
    asked = {"G": [(1, 2)], "model": SIR(1, 1), "times": [1], "rho": 0.5}
    with pytest.raises(InputError, match="what simulate returns"):
        plot.sizes(solve_master(**asked), ax=ax)
    with pytest.raises(InputError, match="several times"):
        plot.runs(simulate(**asked, runs=2), ax=ax)
    with pytest.raises(InputError, match=r"outbreak\(0\)"):
        plot.transmission_tree(runs, ax=ax)
