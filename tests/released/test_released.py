"""What commit 28272e6 released, and the files that it saved, still hold."""

import json
import shutil
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import netblocks
from netblocks import SEIR, SI, SIR, Sweep
from netblocks.studies.sweeps.points import Point
from tests.released import calls, interface

HERE = Path(__file__).parent
COUNTS = json.loads((HERE / "counts.json").read_text())


def test_nothing_of_the_interface_has_gone():
    released = json.loads((HERE / "interface.json").read_text())
    assert set(released) - set(interface.interface()) == set()


@pytest.mark.parametrize("name", calls.SWEEPS)
def test_a_checkpoint_resumes_with_nothing_left_to_run(name, tmp_path, monkeypatch):
    checkpoint = shutil.copy(HERE / name, tmp_path)
    fresh = calls.sweep(name)
    monkeypatch.setattr(Point, "answer", lambda point: pytest.fail("a point was run again"))
    for table in calls.sweep(name, checkpoint), Sweep.load(checkpoint):
        assert table.columns == fresh.columns
        for column in {"S", "E", "I", "R", "stderr_I", "final_size"} & set(table.columns):
            assert table[column] == pytest.approx(fresh[column], abs=1e-7)
    assert Path(checkpoint).read_bytes() == (HERE / name).read_bytes()


@pytest.mark.parametrize(("name", "error"), [("solved", 1e-7), ("sampled", 0)])
def test_solutions_are_saved_as_they_were(name, error, tmp_path):
    solution = calls.solutions()[name]
    for suffix in ".csv", ".json", ".npz":
        solution.save(tmp_path / (name + suffix))
    then, now = (json.loads((folder / f"{name}.json").read_text()) for folder in (HERE, tmp_path))
    for key, value in then.items():
        if isinstance(value, dict):
            for compartment, table in value.items():
                assert abs(np.subtract(now[key][compartment], table)).max() <= error
        else:
            assert now[key] == value
    with np.load(HERE / f"{name}.npz") as then, np.load(tmp_path / f"{name}.npz") as now:
        assert all(now[key].shape == then[key].shape for key in then)
    then, now = ((folder / f"{name}.csv").read_text().splitlines() for folder in (HERE, tmp_path))
    assert [row.split(",")[:2] for row in now] == [row.split(",")[:2] for row in then]
    assert now[0] == then[0]


def counted_graphs():
    tailed = nx.complete_graph(14)
    tailed.add_edges_from([(0, 14), (1, 15)])
    return {
        "florentine": nx.florentine_families_graph(),
        "tailed clique": tailed,
        "digraph": nx.gnm_random_graph(9, 16, seed=2, directed=True),
        "tree": nx.balanced_tree(2, 3),
    }


MODELS = {"SI": SI(1), "SIR": SIR(1, 1), "SEIR": SEIR(1, 1, 1), "ergodic": SIR(1, 1, ergodic=0.1)}


@pytest.mark.parametrize("case", COUNTS)
def test_counts_are_as_released(case):
    """``counts.json`` has the unknowns and equations that 28272e6 planned."""
    graph, model, closure = case.split("/")
    planned = netblocks.plan(counted_graphs()[graph], MODELS[model], closure=closure)
    assert [planned.unknowns, planned.equations] == COUNTS[case]
