"""A `Solution` as a CSV, JSON or npz file."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import repeat
from typing import Any, Protocol, runtime_checkable

import numpy as np

from netblocks.network import Node
from netblocks.runtime.arrays import Floats
from netblocks.runtime.progress import report_progress
from netblocks.runtime.writing import (
    FORMAT_VERSION,
    FilePath,
    cell,
    json_document,
    write_csv,
    write_text,
    written_whole,
)


class Tables(Protocol):
    """What every solution has."""

    times: Floats
    nodes: Sequence[Node]

    @property
    def compartments(self) -> tuple[str, ...]: ...
    def __getitem__(self, compartment: str, /) -> Floats: ...
    def total(self, compartment: str) -> Floats: ...


@runtime_checkable
class Sampled(Protocol):
    """A solution that comes from random runs, and so has standard errors."""

    runs: int
    seed: int

    def stderr(self, compartment: str) -> Floats: ...
    def total_stderr(self, compartment: str) -> Floats: ...


@runtime_checkable
class Closed(Protocol):
    """A solution that comes from equations under a closure."""

    closure: str
    approximate_blocks: dict[frozenset[Node], str]


def block_fields(blocks: Mapping[frozenset[Node], str], nodes: Sequence[Node]) -> list[object]:
    """Each approximate block, with its nodes in the order of the network."""
    place = {node: position for position, node in enumerate(nodes)} if blocks else {}
    return [
        {"closure": closure, "nodes": sorted(block, key=place.__getitem__)}
        for block, closure in blocks.items()
    ]


def columns(solution: Tables) -> dict[str, Floats]:
    """Everything that is shaped (times, nodes)."""
    found = {name: solution[name] for name in solution.compartments}
    if stderr := getattr(solution, "stderr", None):
        found |= {f"stderr_{name}": stderr(name) for name in solution.compartments}
    return found


def json_fields(solution: Tables) -> dict[str, object]:
    arrays = {"totals": solution.total, "probabilities": solution.__getitem__}
    if isinstance(solution, Sampled):
        arrays |= {"total_stderr": solution.total_stderr, "stderr": solution.stderr}
    fields = description(solution)
    if isinstance(solution, Closed):
        fields["approximate_blocks"] = block_fields(solution.approximate_blocks, solution.nodes)
    return fields | {
        key: {name: array(name) for name in solution.compartments} for key, array in arrays.items()
    }


def description(solution: Tables) -> dict[str, Any]:
    """What a solution says of itself."""
    names = "exact", "method", "unknowns", "compartments", "times", "nodes"
    found = {name: getattr(solution, name) for name in names}
    if closure := getattr(solution, "closure", None):
        found["closure"] = closure
    if isinstance(solution, Sampled):  # a seed may have any number of digits
        found |= {"runs": solution.runs, "seed": str(solution.seed)}
    return found


def _write_json(solution: Tables, path: FilePath) -> None:
    write_text(path, json_document("solution", json_fields(solution)))


def _write_csv(solution: Tables, path: FilePath) -> None:
    arrays, labels = columns(solution), [cell(node) for node in solution.nodes]

    def rows() -> Iterator[tuple[object, ...]]:
        for k, time in enumerate(solution.times.tolist()):
            report_progress("writing the table", k / len(solution.times))
            yield from zip(repeat(time), labels, *(array[k].tolist() for array in arrays.values()))

    write_csv(path, ["time", "node", *arrays], rows())


def _write_npz(solution: Tables, path: FilePath) -> None:
    arrays = description(solution) | {"nodes": _label_array(solution.nodes)}
    arrays |= columns(solution)
    arrays |= {f"total_{name}": solution.total(name) for name in solution.compartments}
    if isinstance(solution, Sampled):
        arrays |= {f"total_stderr_{n}": solution.total_stderr(n) for n in solution.compartments}
    with written_whole(path, binary=True) as file:
        np.savez(file, kind="solution", format_version=FORMAT_VERSION, **arrays)


def _label_array(nodes: Sequence[Node]) -> Any:
    """Integers or text, since an array of anything else could only be read by unpickling it."""
    if all(isinstance(node, int | np.integer) and abs(int(node)) < 2**63 for node in nodes):
        return np.array(nodes, np.int64)
    return np.array([str(node) for node in nodes])


WRITERS: dict[str, Callable[[Tables, FilePath], None]] = {
    ".csv": _write_csv,
    ".json": _write_json,
    ".npz": _write_npz,
}
