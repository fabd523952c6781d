import json
import math
import os

import numpy as np
import psutil
import pytest

from netblocks import InputError
from netblocks.runtime.writing import cell, json_document, write_text


@pytest.mark.parametrize("problem", [KeyboardInterrupt, OSError(28, "No space left on device")])
def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, problem):
    def chunks():
        yield "half"
        raise problem

    path = tmp_path / "table.csv"
    path.write_text("old")
    with pytest.raises((KeyboardInterrupt, InputError)):
        write_text(path, chunks())
    assert (os.listdir(tmp_path), path.read_text()) == (["table.csv"], "old")


def test_a_replaced_file_keeps_its_links_and_permissions(tmp_path):
    path, link = tmp_path / "table.csv", tmp_path / "link.csv"
    path.touch(0o600)
    link.symlink_to(path)
    write_text(link, ["new"])
    assert (path.read_text(), path.stat().st_mode & 0o777) == ("new", 0o600)


@pytest.mark.parametrize("name", [".", "missing/table.csv"])
def test_an_impossible_path_is_bad_input(tmp_path, name):
    with pytest.raises(InputError, match="cannot write"):
        write_text(tmp_path / name, ["text"])


@pytest.mark.parametrize("label", ["=1+1", "+a", "-a", "@a", "\t=a", "'=a"])
def test_a_formula_is_disarmed(label):
    assert cell(label) == "'" + label


def test_json_is_strict():
    fields = {
        "matrix": np.array([[1.5, math.inf], [math.nan, 0]]),
        "labels": [np.int64(3), -(2**53), (1, "a"), frozenset()],
        "nested": [{"x": np.float32("nan"), "ok": np.True_}],
    }
    assert json.loads("".join(json_document("test", fields))) == {
        "kind": "test",
        "format_version": 1,
        "matrix": [[1.5, None], [None, 0]],
        "labels": [3, "-9007199254740992", [1, "a"], "frozenset()"],
        "nested": [{"x": None, "ok": True}],
    }


@pytest.fixture
def windows(monkeypatch):
    """As on Windows, a file that is open can be neither replaced nor removed."""

    def guarded(operation):
        def attempt(*paths):
            held = {file.path for file in psutil.Process().open_files()}
            if held & set(map(os.fspath, paths)):
                raise PermissionError(13, "Access is denied", paths[0], None, paths[-1])
            return operation(*paths)

        return attempt

    for name in "replace", "unlink":
        monkeypatch.setattr(os, name, guarded(getattr(os, name)))


def test_no_open_file_is_moved_or_removed(tmp_path, windows):
    path = tmp_path / "table.csv"
    write_text(path, ["Łódź"])
    with pytest.raises(ZeroDivisionError):
        write_text(path, (str(1 / k) for k in (1, 0)))
    with path.open("rb"), pytest.raises(InputError, match="close it in any program"):
        write_text(path, ["new"])
    assert (os.listdir(tmp_path), path.read_bytes()) == (["table.csv"], "Łódź".encode())


@pytest.mark.parametrize("shape", [(9000, 4), (3, 20_000), (0, 2)])
def test_a_large_matrix_is_written_whole(shape):
    matrix = np.random.default_rng(0).random(shape)
    assert json.loads("".join(json_document("test", {"x": matrix})))["x"] == matrix.tolist()
