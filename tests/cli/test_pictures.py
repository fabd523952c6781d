import sys
from pathlib import Path

import pytest


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("blocks", "cut vertex"),
        ("blocks --picture tree", "2, 3, 4"),
        ("chordal", "separator"),
        ("compare --rho 0.1 --closure pair", "largest error at a node"),
        ("compare --rho 0.1 --closure direct --picture curves", "direct"),
        ("solve --rho 0.1", "expected number of nodes"),
        ("solve --rho 0.1 --picture network --compartment I", "probability of I at t = 10"),
        ("simulate --rho 0.1 --runs 50 --seed 1", "mean of 50 runs"),
    ],
)
def test_each_picture_is_reachable(run, line, words):
    assert run(f"{line} lollipop.csv -o picture.svg").status == 0
    assert words in Path("picture.svg").read_text()


def test_pictures_are_the_same_from_run_to_run(run):
    for name in "ab":
        run(f"blocks lollipop.csv -o {name}.png -o {name}.svg -o {name}.pdf")
    for suffix, start in [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")]:
        assert Path(f"a.{suffix}").read_bytes() == Path(f"b.{suffix}").read_bytes()
        assert Path(f"a.{suffix}").read_bytes().startswith(start)


def test_a_picture_gets_more_times(run):
    assert len(run("solve edge.csv --rho 0.1 --json -o a.svg").json["times"]) == 101


def test_a_missing_extra_stops_the_work_at_once(run, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    assert "extra 'plot'" in run("blocks absent.csv -o a.png").refused()


@pytest.mark.parametrize("line", ["solve --times 0,1", "simulate --runs 1 --outbreak 0"])
def test_an_epidemic_becomes_a_gif(run, line, monkeypatch):
    monkeypatch.setattr("netblocks.plot.animation._FRAMES_OF_A_RUN", 2)
    assert run(f"{line} edge.csv --rho 1 -o a.gif").status == 0
    assert Path("a.gif").read_bytes().startswith(b"GIF")


def test_what_cannot_move_is_refused_a_gif(run):
    assert "--sizes has no .gif" in run("simulate edge.csv --rho 1 --sizes -o a.gif").refused()
