"""A sweep's checkpoint: JSON Lines, a header and then a line for each point as it arrives.

Users keep these files, so whatever is written here must stay readable.
docs/sweeps.md lists the keys.
"""

import json
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any, BinaryIO, NamedTuple

import numpy as np

from netblocks.errors import InputError
from netblocks.runtime.locks import lock
from netblocks.runtime.writing import FORMAT_VERSION, FilePath, checked_suffix, json_document
from netblocks.studies.sweeps.grid import Grid
from netblocks.studies.sweeps.identity import differences, fingerprints
from netblocks.studies.sweeps.layout import Layout
from netblocks.studies.sweeps.points import Answer

_OPENING = b'{"kind": "sweep", '


class Contents(NamedTuple):
    layout: Layout
    answers: dict[int, Answer]
    fingerprints: dict[str, str]
    size: int
    """The bytes in whole lines. Any others were being written when the sweep was stopped."""


class Checkpoint:
    """An open file, and the ``answers`` in it that need not be worked out again."""

    def __init__(self, file: BinaryIO, grid: Grid, identity: dict[str, str]) -> None:
        self._file = file
        with _naming(file.name):
            if not lock(file):
                raise InputError("another sweep is writing to it; wait, or stop that one")
            file.seek(0)
            found = _contents(file)
            if found:
                _check_same(found, grid, identity)
                if grid.draws_seed:
                    grid.options["seed"] = found.layout.seed
            self._layout = grid.layout()
            file.truncate(found.size if found else 0)
            if not found:
                self._append("sweep", _header(self._layout, identity))
        self.answers = {k: x for k, x in found.answers.items() if not x.error} if found else {}

    def add(self, number: int, answer: Answer) -> None:
        fields = {"point": number, "at": self._layout.labels(number), "exact": answer.exact}
        with _naming(self._file.name):
            self._append("point", fields | {"values": answer.values, "error": answer.error})

    def _append(self, kind: str, fields: Mapping[str, object]) -> None:
        line = memoryview("".join(json_document(kind, fields)).encode())
        while line:
            line = line[os.write(self._file.fileno(), line) :]
        os.fsync(self._file.fileno())


@contextmanager
def opened_checkpoint(path: FilePath, grid: Grid) -> Iterator[Checkpoint]:
    checked_suffix(path, [".jsonl"])
    identity = fingerprints(grid)
    with _naming(path):
        file = open(path, "a+b")  # noqa: SIM115
    with file:
        yield Checkpoint(file, grid, identity)


def read_checkpoint(path: FilePath) -> tuple[Layout, dict[int, Answer]]:
    with _naming(path), open(path, "rb") as file:
        if not (found := _contents(file)):
            raise InputError("it holds no sweep yet; run one with this checkpoint")
    return found.layout, found.answers


@contextmanager
def _naming(path: FilePath) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"{path}: cannot use it ({error.strerror}); check the path") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _check_same(found: Contents, grid: Grid, identity: dict[str, str]) -> None:
    changed = differences(found.fingerprints, identity)
    if not grid.draws_seed and grid.options.get("seed") != found.layout.seed:
        changed.append("seed")
    if changed:
        raise InputError(
            f"it belongs to a sweep that differs in {', '.join(changed)}; "
            "choose another checkpoint, or delete this one to start again"
        )


def _header(layout: Layout, identity: dict[str, str]) -> dict[str, object]:
    return {
        "method": layout.method,
        "axes": [{"name": name, "labels": labels} for name, labels in layout.axes.items()],
        "times": layout.times,
        "nodes": layout.nodes,
        "seed": None if layout.seed is None else str(layout.seed),  # of any number of digits
        "fingerprints": identity,
    }


def _contents(file: BinaryIO) -> Contents | None:
    """None if not even the header is whole. Of several lines for one point, the last counts."""
    first = file.readline(len(_OPENING))
    if not _OPENING.startswith(first):
        raise InputError("this is not a sweep's checkpoint; choose another path")
    first += file.readline()
    if not first.endswith(b"\n"):
        return None
    with _parsing(1, "delete the file to start again"):
        header = json.loads(first)
        if header["format_version"] > FORMAT_VERSION:
            raise InputError("a later release of netblocks wrote it; upgrade")
        layout, identity = _layout(header), dict(header["fingerprints"])
    answers, size = {}, len(first)
    for number, line in enumerate(file, 2):
        if line.endswith(b"\n"):
            with _parsing(number, "delete that line, and its point will be run again"):
                record = json.loads(line)
                answers[record["point"]] = _answer(record, layout)
            size += len(line)
    return Contents(layout, answers, identity, size)


@contextmanager
def _parsing(line: int, remedy: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (ArithmeticError, AttributeError, LookupError, RecursionError, TypeError, ValueError):
        raise InputError(f"line {line} is damaged; {remedy}") from None


def _layout(header: dict[str, Any]) -> Layout:
    axes = {axis["name"]: _tuples(axis["labels"]) for axis in header["axes"]}
    times = None if header["times"] is None else np.array(header["times"], float).ravel()
    seed = None if header["seed"] is None else int(header["seed"])
    return Layout(header["method"], axes, times, _tuples(header["nodes"]), seed)


def _tuples(value: Any) -> Any:
    return tuple(map(_tuples, value)) if isinstance(value, list) else value


def _answer(record: dict[str, Any], layout: Layout) -> Answer:
    number, error = record["point"], record["error"]
    values = {name: np.array(column, float) for name, column in record["values"].items()}
    shapes = {column.shape for column in values.values()}
    is_point = type(number) is int and 0 <= number < len(layout)
    if not is_point or shapes != (set() if error else {(layout.height(number),)}):
        raise ValueError
    return Answer(values, bool(record["exact"]), error)
