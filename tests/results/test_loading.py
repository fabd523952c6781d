import json
from pathlib import Path

import numpy as np
import pytest

import netblocks
from netblocks import SIR, InputError, Solution
from tests.graphs import TRIANGLE, largest_difference
from tests.released import calls

RELEASED = Path(__file__).parents[1] / "released"
QUESTION = {"model": SIR(1, 1), "times": [0, 0.5, 2], "rho": 0.3}
SUFFIXES = [".csv", ".json", ".npz"]


def reloaded(solution, path):
    solution.save(path)
    return Solution.load(path)


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize("name", ["solved", "sampled"])
def test_released_files(name, suffix):
    loaded, fresh = Solution.load(RELEASED / (name + suffix)), calls.solutions()[name]
    assert largest_difference(loaded, fresh) < 1e-7
    assert loaded.times.tolist() == fresh.times.tolist()
    assert loaded.nodes == ("ann", "bo", "cy", 4 if suffix == ".json" else "4", "=di")
    assert not loaded.exact
    if name == "sampled":
        assert (loaded.stderr("I") == fresh.stderr("I")).all()
        assert "stderr_I" in loaded.to_dataframe()


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize(
    "answer",
    [
        lambda: netblocks.solve(TRIANGLE, **QUESTION),
        lambda: netblocks.solve_master(TRIANGLE, **QUESTION),
        lambda: netblocks.simulate(TRIANGLE, **QUESTION, runs=1, seed=2**70),
        lambda: netblocks.estimate(TRIANGLE, **QUESTION, seed=1),
    ],
)
def test_what_is_loaded_saves_the_same_file(answer, suffix, tmp_path):
    first, second = tmp_path / f"a{suffix}", tmp_path / f"b{suffix}"
    reloaded(answer(), first).save(second)
    if suffix == ".npz":
        with np.load(first) as then, np.load(second) as now:
            np.testing.assert_equal(dict(now), dict(then))
    else:
        assert second.read_bytes() == first.read_bytes()


def test_json_keeps_tuples_and_approximate_blocks(tmp_path):
    a, b, c = (0, (1, 2)), (0, "x"), 2.5
    solution = netblocks.solve([(a, b), (b, c), (c, a)], **QUESTION, closure="pair")
    loaded = reloaded(solution, tmp_path / "a.json")
    assert (loaded.nodes, loaded.closure) == ((a, b, c), "pair")
    assert loaded.approximate_blocks == {frozenset([a, b, c]): "pair"}


def test_a_table_does_not_claim_to_be_exact(tmp_path):
    loaded = reloaded(netblocks.solve(TRIANGLE, **QUESTION), tmp_path / "a.csv")
    assert (loaded.exact, loaded.nodes) == (False, (1, 2, 3))
    assert "does not say whether it is exact" in str(loaded)


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_file_that_is_cut_short_is_refused(suffix, tmp_path):
    content = (RELEASED / f"sampled{suffix}").read_bytes()
    for length in (0, 1, 20, len(content) // 2, len(content) - 5):
        (path := tmp_path / f"cut{suffix}").write_bytes(content[:length])
        with pytest.raises(InputError, match=r"cut\..*damaged"):
            Solution.load(path)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"kind": "sweep"}, r"Sweep\.load"),
        ({"format_version": 2}, "upgrade"),
        ({"exact": "no"}, "exact is 'no'"),
        ({"times": [0, 1]}, "shape"),
        ({"times": [0, 5, 1]}, "do not rise"),
        ({"nodes": [{}] * 5}, "damaged"),
        ({"compartments": ["S", "X"]}, "lacks 'X'"),
        ({"totals": dict.fromkeys("SIR", (1, 2, 3))}, "do not add up"),
    ],
)
def test_a_changed_file_is_refused(change, message, tmp_path):
    fields = json.loads((RELEASED / "solved.json").read_text()) | change
    (path := tmp_path / "changed.json").write_text(json.dumps(fields))
    with pytest.raises(InputError, match=message):
        Solution.load(path)


def test_nothing_is_unpickled(tmp_path):
    with np.load(RELEASED / "solved.npz") as arrays:
        np.savez(tmp_path / "a.npz", **{**arrays, "nodes": np.array([object()] * 5)})
    with pytest.raises(InputError, match="Object arrays"):
        Solution.load(tmp_path / "a.npz")


def test_what_a_file_does_not_keep_is_refused(tmp_path):
    loaded = reloaded(netblocks.solve(TRIANGLE, **QUESTION), tmp_path / "solution.npz")
    with pytest.raises(InputError, match="fresh result of solve"):
        loaded.joint({1: "S", 2: "I"})
    with pytest.raises(InputError, match="fresh result of solve"):
        loaded.transmissions()
