"""Each example, at its small size, reaches a figure of its paper or one found by other means."""

import ast
import re
import runpy
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from scipy.special import gammainc

from netblocks import SIR, families, final_size, solve_master

ROOT = Path(__file__).parents[1]


class Output(str):
    def after(self, words):
        """The numbers in the rest of the first line that has these words."""
        rest = self[self.index(words) + len(words) :].partition("\n")[0]
        return [float(x) for x in re.findall(r"-?\d+\.?\d*(?:e[-+]\d+)?", rest.replace(",", ""))]


@pytest.fixture
def output(request, tmp_path, capsys):
    """What the example prints, after which the test is named."""
    script = ROOT / "examples" / f"{request.node.name.removeprefix('test_')}.py"
    runpy.run_path(str(script))["main"](small=True, folder=tmp_path)
    assert ("savefig" in script.read_text(encoding="utf-8")) == any(tmp_path.glob("*.png"))
    return Output(capsys.readouterr().out)


def infected_by(time, G, model, **start):
    return G.number_of_nodes() - solve_master(G, model, times=[time], **start).total("S")[0]


def test_every_example_has_a_test():
    names = {f"test_{script.stem}" for script in ROOT.glob("examples/*.py")}
    assert not names - set(globals())


def test_chain(output):
    errors = [output.after(f"{name} is within")[0] for name in ("pair", "direct", "mean-field")]
    assert errors[0] < 1e-6 < 1 < errors[1] < errors[2]


def test_conjecture(output):
    found, collider = nx.DiGraph(re.findall(r"(\d) → (\d)", output)), families.named("collider")
    assert nx.is_isomorphic(found, collider.to_networkx())
    truth, closure = output.after("> is")
    assert truth - closure > 1e-5


def test_degree_and_cycles(output):
    pair, lattice, regular, *_ = (float(line.split()[0]) for line in output.splitlines()[1:])
    assert pair == pytest.approx(7 / 12, abs=2e-4)  # 4 (3τ − 1) / (12τ − 1) is a half
    assert regular == pytest.approx(pair, abs=0.008)
    assert lattice == pytest.approx(0.6, abs=0.005)


def test_degree_four(output):
    times = np.linspace(0, 2500, 101)
    by_level = 1 + 4 * gammainc(1, 0.005 * times) + 12 * gammainc(2, 0.005 * times)
    pair, direct, mean_field, *_ = output.after("Tree, from its root")
    assert pair == pytest.approx(max(np.exp(-0.003 * times) * by_level), abs=0.005)
    assert direct < pair < mean_field


def test_doc_pictures(output, tmp_path):
    drawn, kept = (set(folder.glob("*.png")) for folder in (tmp_path, ROOT / "docs/images"))
    assert {path.name for path in drawn} <= {path.name for path in kept}


def test_edges_to_cut(output):
    G = nx.wheel_graph(7)
    G.remove_edges_from(ast.literal_eval(re.search(r"edges: (\[.*\])", output)[1]))
    bound = output.after("Infected by t = 10:")[0]
    assert bound == pytest.approx(infected_by(10, G, SIR(0.3, 1), rho=0.1), abs=5e-4)
    u, v, _, prevented = output.after("Of those left,")
    whole = infected_by(10, G, SIR(0.3, 1), rho=0.1)
    nx.set_edge_attributes(G, 1.0, "w")
    G.edges[u, v]["w"] = 0.99
    less = infected_by(10, G, SIR(0.3, 1), rho=0.1, weight="w")
    assert prevented == pytest.approx(whole - less, rel=0.01)


def test_florentine(output):
    assert output.after("\nAcciaiuoli") == pytest.approx([(1 - np.exp(-2)) / 2], abs=1e-6)  # a leaf
    assert "Verified" in output


def test_hierarchies(output):
    """Their section 4: the last orders are exact, and size 1 is no better than size 0."""
    errors = {name: output.after(f"\n{name}")[-2] for name in re.findall(r"\n(\w+:\d)", output)}
    assert max(errors["cycle:2"], errors["size:3"]) < 1e-7 < errors["size:2"] < errors["size:1"]
    assert errors["size:1"] == pytest.approx(errors["size:0"], rel=0.02)


def test_household_size(output):
    assert output.after("\n   2")[0] == 5 * 200 - 3  # the equations of a tree of 200 nodes


def test_lattice_orders(output):
    thresholds = [output.after(f"Order {order}:")[-1] for order in (1, 2)]
    assert thresholds == pytest.approx([1 / 4, 1 / 3], abs=1e-4)
    assert 0.412 < output.after("tau =")[0] < 0.5
    simulated, pair, _ = output.after("distance 2:")
    assert simulated > pair + 0.05 > 1.05  # their figure 7


def test_lockdown(output):
    """As in their figure 9, the first wave turns at the lockdown. Output is every 20 steps."""
    (pair, when), (simulated, then) = output.after("pair peaks:"), output.after("simulated peaks:")
    assert [when, then] == pytest.approx([333, 333], abs=20)
    assert simulated <= pair < 1.3 * simulated
    before, during, after = Output(output[output.index("Links cut") :]).after("crossings:")
    assert before > after > during == 0 < output.after("crossings:")[1]


def test_contact_times(output):
    example = runpy.run_path(str(ROOT / "examples/contact_times.py"))
    G = example["meetings"](nx.ego_graph(nx.florentine_families_graph(), "Medici").copy())
    timed = infected_by(30, G, example["MODEL"], infected=["Ridolfi"])
    even = nx.Graph((u, v, {"weight": 3 / 30}) for u, v in G.to_networkx().edges)
    spread = infected_by(30, even, example["MODEL"], infected=["Ridolfi"], weight="weight")
    assert output.after("with the times") == pytest.approx([timed, 0], abs=1e-3)
    assert output.after("spread evenly")[0] == pytest.approx(spread, abs=1e-3)
    assert output.after("spread evenly")[1] > 0.1  # though the totals are close


def test_reed_frost_stages(output):
    assert output.after("kite-diag-b  ESE max-entropy")[-1] == 0
    exponential, constant = output.after("kite-full    ESE max-entropy")
    assert constant > exponential > 0  # their figure 10: the error grows with the stages


def test_snapshots(output):
    assert output.after("clusters:") == [40, 20, 20, 20]
    assert output.after("central seed")[0] > 3 * output.after("peripheral seed")[0]


def test_tree_of_triangles(output):
    tree, max_entropy, kirkwood = (float(line.split()[-1]) for line in output.splitlines())
    assert max(tree, max_entropy) < 1e-7 < 0.01 < kirkwood


def test_triplet_stages(output):
    """In the end four states are each off by the covariance of the two ends' escapes."""
    stages = np.array([1, 2])
    covariance = (1 + 2 / stages) ** -stages - (1 + 1 / stages) ** (-2 * stages)
    by_trapezoids = 7.5 * 4 * covariance**2  # at t = 0, 5 and 10
    assert output.after("tau = 1") == pytest.approx(by_trapezoids, rel=0.06)


def test_triplet_tables(output):
    """tests/triplets/test_table.py has the other tables."""
    rows = [line.split()[0] for line in output.splitlines() if line.endswith("differs")]
    assert rows == ["Square234", "KiteEmpty345", "4Full234"]


def test_two_faces(output):
    G = nx.Graph(ast.literal_eval(re.search(r"edges: (\[.*\])", output)[1]))
    seeded = {v: infected_by(60, G, SIR(1, 1), infected=[v]) for v in G}
    left = {v: infected_by(60, G, SIR(1, 1), seeds=1, recovered=[v]) for v in G}
    assert (len(G), G.size()) == (5, 6)
    assert max(seeded, key=seeded.get) in output.after("worst seeds:")
    assert [min(left, key=left.get)] == output.after("to vaccinate:")
    assert not set(output.after("worst seeds:")) & set(output.after("to vaccinate:"))


def test_fitting(output):
    assert output.after("steps:") == pytest.approx([0.8, 0.5], rel=0.02)


def test_vaccination(output):
    G = runpy.run_path(str(ROOT / "examples/vaccination.py"))["contact_tree"](12)

    def cases(immune):
        return sum(final_size(G, SIR(1.5, 1), rho=0.002, recovered=immune).values())

    left, *chosen = output.after("by influence")
    assert chosen[0] == min(G.nodes, key=lambda node: cases([node]))
    assert left == pytest.approx(min(cases([chosen[0], node]) for node in G.nodes), rel=1e-5)
    assert left <= output.after("by degree")[0] < output.after("by chance")[0]
