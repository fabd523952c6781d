import csv
from pathlib import Path

import numpy as np
import pytest

import netblocks
from tests.graphs import LOLLIPOP, shared_file


def test_solve_prints_totals_and_says_how_it_read_the_file(run):
    result = run("solve lollipop.csv --infected 1")
    expected = netblocks.solve(LOLLIPOP, netblocks.SIR(1, 1), times=range(11), infected=[1])
    assert result.status == 0
    assert result.out.startswith(repr(expected))
    assert result.err.count("\n") == 1
    assert "lollipop.csv" in result.err


def test_solve_saves_what_it_prints(run):
    result = run("solve lollipop.csv --rho 0.2 --json -o a.json -o a.csv -o a.npz")
    assert Path("a.json").read_text() == result.out
    infectious = result.json["probabilities"]["I"]
    assert np.load("a.npz")["I"].tolist() == infectious
    rows = csv.DictReader(Path("a.csv").read_text().splitlines())
    assert [float(row["I"]) for row in rows] == np.ravel(infectious).tolist()


def test_verify_passes(run):
    result = run("verify lollipop.csv --rho 0.2 --json -o checked.csv")
    assert (result.status, result.json["ok"], result.json["unchecked"]) == (0, True, [])
    assert result.json["covered"] == {"master": [1, 2, 3, 4]}
    assert Path("checked.csv").read_text().split()[:2] == ["node,method", "1,master"]


def test_verify_by_simulation(run):
    line = "verify lollipop.csv --rho 0.2 --json --method simulation --runs 20000 --seed 5"
    exact, rough = run(line), run(line, "--closure", "mean-field", "--significance", 0.01)
    assert (exact.status, exact.json["trial"]["runs"], exact.json["trial"]["seed"]) == (
        0,
        20000,
        "5",
    )
    assert (rough.status, rough.json["checks"][0]["ok"]) == (1, False)
    assert rough.json["trial"]["p_value"] < rough.json["trial"]["significance"] == 0.01


def test_a_failed_verification_exits_with_1(run):
    result = run("verify lollipop.csv --rho 0.2 --tolerance 1e-30")
    assert result.status == 1
    assert result.out.startswith("Failed")


def test_the_workplace_contacts_are_estimated(run):
    line = "--start time --duration duration --tau 0.003 --gamma 4e-6 --rho 0.1 --tmax 1e6 --json"
    path = shared_file("networks/workplace_contacts.csv")
    found, runs = (run(f"{name} {line} --seed 1", path).json for name in ("estimate", "simulate"))
    assert 0.004 < np.max(found["stderr"]["S"]) <= 0.005
    difference = np.subtract(found["probabilities"]["S"], runs["probabilities"]["S"])
    assert abs(difference).max() < 5 * np.hypot(0.005, 0.005)


def test_the_singapore_network_is_verified(run):
    path = shared_file("networks/singapore_covid_links.csv")
    result = run("verify --directed --tau 1 --gamma 1 --rho 0.1", path)
    assert result.status == 0
    assert "warning: dropped 1 self-loop\n" in result.err


def test_work_over_the_budget_exits_with_3(run):
    assert "--max-memory" in run("solve lollipop.csv --rho 0.2 --max-memory 100").refused(3)


def test_a_failed_integration_exits_with_4(run, monkeypatch):
    def fail(**_):
        raise netblocks.SolverError("it failed; tighten rtol")

    monkeypatch.setattr(netblocks, "solve", fail)
    assert "--rtol" in run("solve lollipop.csv --rho 0.2").refused(4)


@pytest.mark.parametrize(
    ("output", "message"),
    [("a.doc", ".csv"), ("missing/a.csv", "'missing'"), ("./lollipop.csv", "overwrite")],
)
def test_a_bad_output_is_refused_before_the_work(run, monkeypatch, output, message):
    monkeypatch.delattr(netblocks, "solve")
    assert message in run("solve lollipop.csv --rho 0.2 -o", output).refused()


def test_simulate_gives_standard_errors_and_a_seed_that_repeats_it(run):
    line = "simulate edge.csv --infected ann --times 50 --runs 4000 --json"
    first = run(line).json
    assert run(line, "--seed", first["seed"]).json == first
    result = run(line, "--seed", 1, "-o", "a.csv", "-o", "a.npz").json
    error = result["stderr"]["R"][0][1]
    assert error == pytest.approx(0.5 / 4000**0.5, rel=0.01)
    assert result["probabilities"]["R"][0][1] == pytest.approx(0.5, abs=4 * error)
    assert Path("a.csv").read_text().startswith("time,node,S,I,R,stderr_S,stderr_I,stderr_R\n")
    assert np.load("a.npz")["total_stderr_R"].tolist() == result["total_stderr"]["R"]


def test_one_run_has_no_standard_error(run):
    result = run("simulate edge.csv --rho 0.5 --times 1 --runs 1 --json").json
    assert result["total_stderr"]["I"] == [None]


def test_sizes(run):
    line = "simulate edge.csv --infected ann --times 50 --runs 4000 --seed 1 --sizes"
    shares = run(line, "--json", "-o", "a.csv").json["shares"]
    assert shares == pytest.approx([0, 0.5, 0.5], abs=0.04)
    assert Path("a.csv").read_text().split() == [
        "size,share",
        "0,0.0",
        f"1,{shares[1]}",
        f"2,{shares[2]}",
    ]
    assert run(line).out.split()[-4:] == ["1", f"{shares[1]:.6f}", "2", f"{shares[2]:.6f}"]


def test_one_outbreak(run):
    line = "simulate edge.csv --model SI --infected ann --times 99 --runs 5 --seed 1 --outbreak 4"
    first, second = run(line, "--json", "-o", "a.csv").json["changes"]
    assert first == {"time": 0, "node": "ann", "compartment": "I", "infector": None}
    assert Path("a.csv").read_text().split()[1:] == ["0.0,ann,I,", f"{second['time']},bob,I,ann"]


def test_transmissions_in_every_form(run):
    line = "simulate lollipop.csv --infected 1 --times 0,50 --seed 1 --transmissions --json"
    found = run(line, "-o", "a.csv", "-o", "a.svg").json
    chances = dict(zip(map(tuple, found["arcs"]), found["probabilities"][1], strict=True))
    assert (chances[1, 2], chances[2, 1]) == (pytest.approx(0.5, abs=0.025), 0)
    assert found["likeliest_infectors"] == [None, 1, 2, 2]
    rows = list(csv.DictReader(Path("a.csv").read_text().splitlines()))[8:]
    assert {(int(r["infector"]), int(r["node"])): float(r["probability"]) for r in rows} == chances
    assert [float(row["stderr"]) for row in rows] == found["stderr"][1]
    assert "Who has infected whom" in Path("a.svg").read_text()


@pytest.mark.parametrize("name", ["solve", "estimate"])
def test_exact_transmissions(run, name):
    found = run(f"{name} edge.csv --infected ann --times 50 --transmissions --json").json
    assert (found["exact"], found["stderr"]) == (True, None)
    assert found["probabilities"] == [pytest.approx([0.5, 0], abs=1e-7)]


def test_a_band(run):
    run("simulate edge.csv --infected ann --runs 50 --band --compartment R -o a.svg")
    assert "90% of runs" in Path("a.svg").read_text()


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--sizes --outbreak 0", "--sizes leaves no use for --outbreak"),
        ("--sizes --compartment I", "no use for --compartment"),
        ("--band --picture network", "no use for --picture"),
        ("--band", "for a picture"),
        ("--sizes --transmissions", "--sizes leaves no use for --transmissions"),
        ("--transmissions -o a.npz", "no .npz"),
        ("--outbreak 0 -o a.npz", "no .npz"),
        ("--outbreak 3 --runs 3", "from 0 to 2"),
    ],
)
def test_single_epidemics_refuse_what_they_cannot_use(run, flags, message):
    assert message in run(f"simulate edge.csv --rho 0.5 {flags}").refused()


def test_estimate_solves_or_samples(run):
    line = "estimate edge.csv --infected ann --times 50 --json"
    solved = run(line).json
    assert (solved["exact"], solved["runs"], solved["stderr"]["R"]) == (True, 0, [[0, 0]])
    assert solved["probabilities"]["R"][0] == pytest.approx([1, 0.5], abs=1e-7)
    sampled = run(line, "--ergodic", 2, "--stderr", 0.01, "--seed", 1, "-o", "a.npz").json
    assert (sampled["exact"], sampled["method"], sampled["seed"]) == (False, "sampled", "1")
    assert 0.008 < np.load("a.npz")["stderr_R"][0, 1] <= 0.01
    assert sampled["probabilities"]["R"][0][1] == pytest.approx(0.75, abs=0.04)
    assert "stderr is 0.0" in run(line, "--stderr", 0).refused()
