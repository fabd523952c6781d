import networkx as nx
import numpy as np
import pytest
from matplotlib.colors import to_rgba
from PIL import Image

import netblocks
from netblocks import SIR, InputError, TooLargeError, plot
from netblocks.plot import style
from tests.graphs import BOWTIE, LOLLIPOP

QUESTION = {"G": LOLLIPOP, "model": SIR(3, 1), "times": [0, 0.5, 9], "infected": [1]}
SOLUTION = netblocks.solve_master(**QUESTION)


def test_a_solution_becomes_a_gif(ax, tmp_path):
    plot.animate(LOLLIPOP, SOLUTION, compartment="I", fps=4, ax=ax).save(tmp_path / "a.gif")
    with Image.open(tmp_path / "a.gif") as gif:
        assert (gif.n_frames, gif.info["duration"]) == (3, 250)
    assert ax.collections[-1].get_array().tolist() == SOLUTION["I"][-1].tolist()


def test_an_outbreak_shows_its_compartments_and_infections(ax):
    run = netblocks.simulate(**QUESTION, runs=1, seed=1).outbreak(0)
    third = list(run.infected.values())[2]
    pos = {node: (node, node**2) for node in run.nodes}
    html = plot.animate(LOLLIPOP, run, times=[0, third], pos=pos, ax=ax)._repr_html_()
    assert html.count("image/png") == 2
    states = {change.node: change.compartment for change in run.changes if change.time <= third}
    colours = [to_rgba(style.colours_of("SIR")[states.get(node, "S")]) for node in run.nodes]
    assert np.allclose(ax.collections[-1].get_facecolor(), colours)
    drawn = [tuple(line[:, 0]) for line in ax.collections[-2].get_segments()]
    assert drawn == [(run.infector[node], node) for node in list(run.infected)[1:3]]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"G": BOWTIE}, "this network"),
        ({"epidemic": None}, "takes a solution"),
        ({"times": [0.3]}, "no time 0.3"),
        ({"times": [10]}, "none after 9"),
        ({"fps": 0}, "fps is 0"),
    ],
)
def test_refusals(ax, options, message):
    with pytest.raises(InputError, match=message):
        plot.animate(**{"G": LOLLIPOP, "epidemic": SOLUTION} | options, ax=ax)


def test_a_large_network_needs_positions(ax):
    star = nx.star_graph(600)
    solution = netblocks.simulate(star, SIR(1, 1), times=[0], rho=0.1, runs=1)
    with pytest.raises(TooLargeError, match="give pos"):
        plot.animate(star, solution, ax=ax)
