import csv
from pathlib import Path

import pytest

LATTICE = "population --network square-lattice"


def test_json_gives_the_equations_and_the_threshold(run):
    found = run(f"{LATTICE} --model SIS --order 4 --json").json
    assert (found["equations"], found["motifs"], found["exact"]) == (14, 35, False)
    assert found["threshold"] == pytest.approx(0.3733, abs=5e-5)
    assert [state["stable"] for state in found["steady_states"]] == [False, True]
    assert found["steady_states"][1]["frequencies"]["I"] == pytest.approx(0.7250, abs=5e-5)


def test_the_report_has_the_model_and_its_steady_states(run):
    out = run(f"{LATTICE} --tau 1 --gamma 2").out
    assert "d[I]/dt = 4*[IS]*tau - [I]*gamma" in out
    assert "Threshold at gamma = 2: tau = 0.666667" in out
    assert "stable    0.600000  0.400000" in out


@pytest.mark.parametrize(
    ("network", "threshold"),
    [
        ("--network hypercubic-lattice --degree 8", 1 / 8),
        ("--network random-regular --degree 5", 1 / 5),
        ("--network erdos-renyi --degree 2.5", 1 / 2.5),
        ("lollipop.csv", 1 / 2),
    ],
)
def test_each_network(run, network, threshold):
    assert run(f"population {network} --order 1 --json").json["threshold"] == pytest.approx(
        threshold
    )


def test_exports_and_a_branch(run):
    run(f"{LATTICE} --branch 0.5 1 --style coco -o sis.m -o sis.tex -o sis.txt -o sis.csv")
    assert Path("sis.m").read_text().startswith("function dxdt = sis(x, p)")
    assert r"\approx" in Path("sis.tex").read_text()
    assert "[ISI] ~ [IS]**2/[S]" in Path("sis.txt").read_text()
    first = next(csv.DictReader(Path("sis.csv").read_text().splitlines()))
    assert (float(first["tau"]), float(first["I"])) == pytest.approx((0.5, 0.4))


def test_reactions_without_a_threshold(run):
    result = run(
        f"{LATTICE} --rate up=3 --json --reaction", "up: A -> B", "--reaction", "down: B -> A"
    )
    assert result.json["threshold"] is None
    assert "no threshold" in result.err
    assert result.json["steady_states"][0]["frequencies"]["B"] == pytest.approx(0.75)


@pytest.mark.parametrize(
    ("options", "status", "message"),
    [
        ("", 2, "either a file or --network"),
        ("--network torus", 2, "square-lattice"),
        ("--network random-regular", 2, "needs --degree"),
        ("--network hypercubic-lattice --degree 7", 2, "twice"),
        ("--network chain --degree 3", 2, "leave out --degree"),
        ("--network chain --model SEIR", 2, "choose from"),
        ("--network chain --omega 1", 2, "no parameter 'omega'"),
        ("--network chain --vary beta", 2, "no parameter 'beta'"),
        ("--network chain --tau -1", 2, ">= 0"),
        ("--network chain --rate tau", 2, "a name and a number"),
        ("--network chain --reaction I->S", 2, "start with a name"),
        ("lollipop.csv --directed", 2, "directed"),
        ("lollipop.csv --constant-degree", 2, "leave out --constant-degree"),
        ("--network square-lattice --order 30", 3, "estimated"),
        ("--network chain --order 1 --branch 0.1 0.2", 4, "dies out"),
        ("--network erdos-renyi --degree 4 --order 3 --tau 2", 4, "break down"),
    ],
)
def test_refusals(run, options, status, message):
    assert message in run(f"population {options}").refused(status)


def test_clustering_lowers_the_share_infected(run):
    command = "population --network random-regular --degree 6 --tau 0.4 --method ad-hoc --json"
    plain, clustered = (run(command + flag).json for flag in ("", " --clustering 0.3"))
    shares = [found["steady_states"][-1]["frequencies"]["I"] for found in (clustered, plain)]
    assert 0.5 < shares[0] < shares[1] - 0.005
