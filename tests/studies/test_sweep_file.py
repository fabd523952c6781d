import multiprocessing
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import networkx as nx
import pytest
from scipy import stats

from netblocks import SIR, InputError, NetblocksWarning, Network, Periods, Schedule, Sweep, sweep
from netblocks.runtime.progress import listening
from netblocks.studies.sweeps.points import Point

PATH = [(("a", 0), "b"), ("b", 7)]
CALL = {"G": PATH, "model": SIR(1, 1), "over": {"tau": [1, 2, 3]}, "times": [1, 2], "rho": 0.1}


@pytest.fixture
def file(tmp_path):
    return tmp_path / "sweep.jsonl"


@pytest.fixture
def worked(monkeypatch):
    """The changes to the model at each point that is worked out."""
    worked, answer = [], Point.answer
    monkeypatch.setattr(Point, "answer", lambda x: worked.append(x.changes) or answer(x))
    return worked


@pytest.mark.parametrize("options", [{"per_node": True}, {"method": "simulate", "runs": 50}])
def test_an_interrupted_sweep_resumes(file, worked, options):
    def interrupt(task, fraction):
        if task == "sweeping" and fraction > 0.5:
            raise KeyboardInterrupt

    with listening(interrupt), pytest.raises(KeyboardInterrupt):
        sweep(**CALL, **options, checkpoint=file)
    assert "2 of 3 points" in repr(Sweep.load(file))
    table = sweep(**CALL, **options, checkpoint=file)
    assert worked == [{"tau": 1}, {"tau": 2}, {"tau": 3}]
    assert list(table) == list(Sweep.load(file)) == list(sweep(**CALL, **options, seed=table.seed))


def test_a_file_cut_anywhere_resumes(file):
    rows, whole = list(sweep(**CALL, checkpoint=file)), file.read_bytes()
    for size in [0, 5, *range(30, len(whole), 97), len(whole) - 1]:
        file.write_bytes(whole[:size])
        assert list(sweep(**CALL, checkpoint=file)) == rows
        assert file.read_bytes() == whole


def test_failed_points_are_tried_again(file, worked):
    call = CALL | {"G": {"small": PATH, "large": nx.wheel_graph(7)}, "over": None}
    with pytest.warns(NetblocksWarning, match="1 of 2 points failed.*TooLargeError"):
        sweep(**call, checkpoint=file, max_memory=20_000)
    assert [failure["network"] for failure in Sweep.load(file).failures] == ["large"]
    assert not sweep(**call, checkpoint=file).failures
    assert (len(worked), Sweep.load(file).failures) == (3, [])


def pulse(begin, end):
    return lambda t: 1 + (begin < t < end)


SIMULATED = {"method": "simulate", "runs": 5}


@pytest.mark.parametrize(
    ("first", "second", "part"),
    [
        ({}, {"G": [*PATH, (7, ("a", 0))]}, "G"),
        ({}, {"G": Network(PATH, directed=True)}, "G"),
        ({"G": [(1, 2, 1)], "weight": "w"}, {"G": [(1, 2, 3)]}, "G"),
        ({"G": [(1, 2)]}, {"G": [("1", "2")]}, "G"),
        ({}, {"model": SIR(1, 1, stages=2)}, "model"),
        ({"model": SIR(1, lambda t: 1)}, {"model": SIR(1, lambda t: 1 + (t > 1.9))}, "model"),
        ({"model": SIR(1, pulse(1, 1))}, {"model": SIR(1, pulse(1, 1.0001))}, "model"),
        (
            {"over": {"tau": {"a": pulse(1, 1.5)}}},
            {"over": {"tau": {"a": pulse(1, 1.500001)}}},
            "over",
        ),
        ({}, {"over": {"tau": [1, 3, 2]}}, "over"),
        ({}, {"over": {"gamma": [1, 2, 3]}}, "over"),
        ({"over": {"tau": {"a": 1}}}, {"over": {"tau": {"a": 2}}}, "over"),
        ({}, {"times": [1, 3], "rho": 0.2}, "times, rho"),
        ({"closure": "pair"}, {"closure": None}, "closure"),
        ({}, {"per_node": True}, "per_node"),
        (SIMULATED, {"seed": 1}, "seed"),
        (
            SIMULATED | {"model": Periods(1, stats.gamma(2))},
            {"model": Periods(1, stats.gamma(3))},
            "model",
        ),
    ],
)
def test_another_sweep_is_refused(file, first, second, part):
    sweep(**CALL | first, checkpoint=file)
    before = file.read_bytes()
    sweep(**CALL | first, checkpoint=file)
    with pytest.raises(InputError, match=f"differs in {part};"):
        sweep(**CALL | first | second, checkpoint=file)
    assert file.read_bytes() == before


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('{"kind": "sweep"', '{"mine": "sweep"', "not a sweep's checkpoint"),
        ('"format_version": 1', '"format_version": 99', "later release"),
        ('"axes"', '"axis"', "line 1 is damaged"),
        ('"point": 1,', '"point": 3,', "line 3 is damaged; delete that line"),
        ('"I": [', '"I": [0, ', "line 2 is damaged"),
        ('"I": [', '"I": ', "line 2 is damaged"),
    ],
)
def test_a_foreign_or_damaged_file_is_left_alone(file, old, new, message):
    sweep(**CALL, checkpoint=file)
    file.write_text(text := file.read_text().replace(old, new))
    with pytest.raises(InputError, match=message):
        sweep(**CALL, checkpoint=file)
    assert file.read_text() == text


def test_what_cannot_be_stored_is_refused(file):
    for changes in ({"closure": lambda n, W, k: True}, {"G": [(object(), 1)]}):
        with pytest.raises(InputError, match="cannot be recognised again"):
            sweep(**CALL | changes, checkpoint=file)
    with pytest.raises(InputError, match="check the path"):
        sweep(**CALL, checkpoint=file / "below.jsonl")


@pytest.mark.skipif(sys.platform == "win32", reason="files are not locked there")
def test_one_process_writes_at_a_time(file):
    script = "import fcntl, sys; fcntl.lockf(f := open(sys.argv[1], 'a'), 2); print(); input()"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-uc", script, file], **pipes) as other:
        other.stdout.readline()
        with pytest.raises(InputError, match="another sweep is writing"):
            sweep(**CALL, checkpoint=file)
        other.communicate(b"\n")


STORED = {
    "G": {"path": Network([(("a", 0), "b", 2), ("b", 7, 0.5)], weight="weight")},
    "model": SIR(1, {("a", 0): 1, "b": 2, 7: 3}),
    "over": {"tau": {"fixed": 1, "cut": Schedule([0, 1], [1, 0]), "fading": lambda t: 1 / (1 + t)}},
    "times": [1, 2],
    "infected": {"b", 7},
    "per_node": True,
}


def test_a_file_of_the_first_format_still_resumes(file, worked):
    """Users hold such files: if this fails, change the code and never the file."""
    file.write_bytes(Path(__file__).with_name("sweep_version_1.jsonl").read_bytes())
    assert Sweep.load(file)["node"].tolist() == [("a", 0), "b", 7] * 4
    table = sweep(**STORED, checkpoint=file)
    assert len(worked) == 1
    assert table["I"] == pytest.approx(sweep(**STORED)["I"], abs=1e-7)


@pytest.mark.skipif(sys.platform == "win32", reason="files are not locked there")
def test_reading_the_file_does_not_unlock_it(file):
    script = "import fcntl, sys; fcntl.lockf(open(sys.argv[1], 'a'), fcntl.LOCK_EX | fcntl.LOCK_NB)"
    statuses = []

    def intrude(task, fraction):
        if task == "sweeping":
            Sweep.load(file)
            statuses.append(subprocess.call([sys.executable, "-c", script, file]))

    with listening(intrude):
        sweep(**CALL, checkpoint=file)
    intrude("sweeping", 1)
    assert statuses == [1, 1, 1, 0]


@pytest.mark.skipif(sys.platform != "linux", reason="workers are not forked there")
def test_forked_workers_do_not_keep_the_lock(file):
    with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as pool:
        rows = list(sweep(**CALL, checkpoint=file, executor=pool))
        assert list(sweep(**CALL, checkpoint=file)) == rows
