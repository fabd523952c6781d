import csv
import json

import numpy as np
import pytest

import netblocks

LABELS = ["=SUM(A1)", 'say "hi", Zoë', "007", -3]


def solved(labels):
    edges = [(labels[0], label) for label in labels[1:]]
    return netblocks.solve(edges, netblocks.SIR(1, 1), times=[0, 0.5], infected=[labels[0]])


def test_csv_keeps_every_digit_and_runs_no_formula(tmp_path):
    solution = solved(LABELS)
    solution.save(tmp_path / "a.csv")
    header, *rows = csv.reader((tmp_path / "a.csv").read_text("utf-8").splitlines())
    assert header == ["time", "node", "S", "I", "R"]
    assert [row[1] for row in rows] == ["'=SUM(A1)", 'say "hi", Zoë', "007", "-3"] * 2
    assert [float(row[3]) for row in rows] == solution["I"].ravel().tolist()


def test_json(tmp_path):
    solution = solved(LABELS)
    solution.save(tmp_path / "a.JSON")
    assert json.loads((tmp_path / "a.JSON").read_text()) == {
        "kind": "solution",
        "format_version": 1,
        "exact": True,
        "closure": "exact",
        "approximate_blocks": [],
        "method": solution.method,
        "unknowns": solution.unknowns,
        "compartments": ["S", "I", "R"],
        "times": [0, 0.5],
        "nodes": LABELS,
        "totals": {name: solution.total(name).tolist() for name in "SIR"},
        "probabilities": {name: solution[name].tolist() for name in "SIR"},
    }


@pytest.mark.parametrize(
    ("labels", "saved"),
    [([5, -3], [5, -3]), ([(0, 1), 2], ["(0, 1)", "2"]), ([2**70, 1], [str(2**70), "1"])],
)
def test_npz_loads_without_pickle(tmp_path, labels, saved):
    solution = solved(labels)
    solution.save(tmp_path / "a.npz")
    with np.load(tmp_path / "a.npz") as file:
        arrays = {name: array.tolist() for name, array in file.items()}
    assert (arrays["format_version"], arrays["nodes"], arrays["exact"]) == (1, saved, True)
    assert (arrays["I"], arrays["total_I"]) == (solution["I"].tolist(), list(solution.total("I")))


def test_an_unknown_format_lists_the_known(tmp_path):
    with pytest.raises(netblocks.InputError, match=r"\.csv or \.json or \.npz"):
        solved(LABELS).save(tmp_path / "a.xls")
