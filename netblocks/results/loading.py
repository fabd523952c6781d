"""Reading the files that `Solution.save` writes, and trusting nothing in them."""

import csv
import io
import json
import zipfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from netblocks.errors import InputError, TooLargeError
from netblocks.network import Node
from netblocks.readers.ids import typed
from netblocks.runtime.arrays import Floats
from netblocks.runtime.memory import require_memory
from netblocks.runtime.writing import FORMAT_VERSION, FilePath, label_in

Tables = dict[str, Floats]


@dataclass
class Saved:
    """What a file holds. ``facts`` become attributes of the solution."""

    times: Floats
    nodes: tuple[Node, ...]
    probabilities: Tables
    facts: dict[str, Any] = field(default_factory=dict)
    stderr: Tables = field(default_factory=dict)
    total_stderr: Tables = field(default_factory=dict)


def read_saved(path: FilePath) -> Saved:
    if (reader := _READERS.get(Path(path).suffix.lower())) is None:
        raise InputError(f"cannot load {str(path)!r}; give a {' or '.join(_READERS)} file")
    try:
        content = Path(path).read_bytes()
    except OSError as error:
        raise InputError(f"cannot load {str(path)!r}: {error.strerror}; check the path") from None
    try:
        return reader(content)
    except TooLargeError:
        raise
    except InputError as error:
        raise InputError(f"cannot load {str(path)!r}: {error}") from None
    except Exception as error:  # a damaged file can make the parsers raise anything
        reason = f"it lacks {error}" if isinstance(error, KeyError) else str(error)[:200]
        raise InputError(
            f"cannot load {str(path)!r}, which is damaged or no saved solution ({reason}); "
            "save the solution again"
        ) from None


def _read_json(content: bytes) -> Saved:
    fields = json.loads(content)
    if not isinstance(fields, dict):
        raise ValueError("it is no JSON object")
    saved = _described(fields, lambda key, name: fields[key][name])
    if "approximate_blocks" in fields:
        blocks = {_labels(x["nodes"]): str(x["closure"]) for x in fields["approximate_blocks"]}
        saved.facts["approximate_blocks"] = {frozenset(nodes): x for nodes, x in blocks.items()}
    return saved


def _read_npz(content: bytes) -> Saved:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        size = sum(member.file_size for member in archive.infolist())
    require_memory(2 * size, "the saved solution", "open single arrays with numpy.load")
    prefixes = {"probabilities": "", "totals": "total_"}
    with np.load(io.BytesIO(content), allow_pickle=False) as arrays:
        fields = {key: arrays[key].tolist() for key in _DESCRIPTION if key in arrays}
        saved = _described(fields, lambda key, name: arrays[prefixes.get(key, f"{key}_") + name])
    if "closure" in fields and fields["exact"]:
        saved.facts["approximate_blocks"] = {}
    return saved


def _described(fields: dict[str, Any], array: Callable[[str, str], Any]) -> Saved:
    """``array`` fetches one compartment's table, by the key that it has in JSON."""
    _check_kind(fields["kind"], fields["format_version"])
    times, nodes = _times(fields["times"]), _labels(fields["nodes"])
    names = [_typed(name, str, "compartments") for name in fields["compartments"]]
    shape = len(times), len(nodes)

    def tables(key: str, shape: tuple[int, ...]) -> Tables:
        return {name: _table(array(key, name), shape, f"{key} of {name}") for name in names}

    saved = Saved(times, nodes, _finite(tables("probabilities", shape)))
    for name, total in tables("totals", shape[:1]).items():
        if not np.allclose(saved.probabilities[name].sum(axis=1), total, rtol=1e-9, atol=1e-9):
            raise ValueError(f"the probabilities of {name} do not add up to its totals")
    saved.facts = {key: _typed(fields[key], kind, key) for key, kind in _FACTS.items()}
    if "closure" in fields:
        saved.facts["closure"] = _typed(fields["closure"], str, "closure")
    if "runs" in fields:
        saved.facts |= {"runs": _typed(fields["runs"], int, "runs"), "seed": int(fields["seed"])}
        saved.stderr = tables("stderr", shape)
        saved.total_stderr = tables("total_stderr", shape[:1])
    return saved


def _read_csv(content: bytes) -> Saved:
    header, *rows = csv.reader(io.StringIO(content.decode("utf-8-sig"), newline=""), strict=True)
    if header[:2] != ["time", "node"] or len(header) < 3 or len(set(header)) < len(header):
        raise ValueError("its columns are not time, node and the compartments")
    if not content.endswith(b"\n") or not rows or any(len(row) != len(header) for row in rows):
        raise ValueError("a row is cut short")
    stamps, labels, *columns = zip(*rows, strict=True)
    ids = tuple(dict.fromkeys(labels))
    if labels != ids * (len(rows) // len(ids)):
        raise ValueError("it does not have each node at each time, in one order")
    clock = np.array(stamps, float).reshape(-1, len(ids))
    if (clock != clock[:, :1]).any():
        raise ValueError("the nodes' times differ")
    tables = {
        name: np.array(column, float).reshape(clock.shape)
        for name, column in zip(header[2:], columns, strict=True)
    }
    stderr = {x: tables.pop(f"stderr_{x}") for x in header[2:] if f"stderr_{x}" in tables}
    nodes = tuple(typed(list(map(label_in, ids))))
    facts = {"exact": False, "method": "unknown", "unknowns": 0}
    return Saved(_times(clock[:, 0]), nodes, _finite(tables), facts, stderr)


def _check_kind(kind: object, version: object) -> None:
    if kind != "solution":
        remedy = "open it with Sweep.load" if kind == "sweep" else "give what Solution.save wrote"
        raise InputError(f"its kind is {kind!r:.40}, and not 'solution'; {remedy}")
    if version != FORMAT_VERSION:
        raise InputError(
            f"it has format version {version!r:.20}, and this netblocks reads {FORMAT_VERSION}; "
            "upgrade netblocks"
        )


def _typed(value: Any, kind: type, name: str) -> Any:
    if type(value) is not kind:
        raise ValueError(f"{name} is {value!r:.40}")
    return value


def _labels(values: Sequence[Any]) -> tuple[Node, ...]:
    """JSON has made lists of tuples."""
    labels = tuple(_labels(x) if isinstance(x, list) else x for x in _typed(values, list, "nodes"))
    hash(labels)
    return labels


def _times(values: Any) -> Floats:
    times = np.array(values, float)
    if times.ndim != 1 or not times.size or not (np.diff(times, prepend=0) >= 0).all():
        raise ValueError("its times do not rise from 0")
    return times


def _table(values: Any, shape: tuple[int, ...], name: str) -> Floats:
    if (table := np.asarray(values, float)).shape != shape:
        raise ValueError(f"the {name} have the shape {table.shape}, and not {shape}")
    return table


def _finite(tables: Tables) -> Tables:
    if not tables or not all(np.isfinite(table).all() for table in tables.values()):
        raise ValueError("some probabilities are missing")
    return tables


_FACTS = {"exact": bool, "method": str, "unknowns": int}
_DESCRIPTION = (
    *("kind", "format_version", "compartments", "times", "nodes", "closure", "runs", "seed"),
    *_FACTS,
)
_READERS: dict[str, Callable[[bytes], Saved]] = {
    ".csv": _read_csv,
    ".json": _read_json,
    ".npz": _read_npz,
}
