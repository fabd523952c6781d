"""From the ids in a file to the labels of nodes."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import islice
from typing import Any
from unicodedata import normalize

import numpy as np

from netblocks.errors import InputError, warn
from netblocks.network.edges import EdgeList, Node
from netblocks.network.repeats import originals
from netblocks.network.rows import UNKNOWN, Rows
from netblocks.network.two_mode import ONE_SIDE
from netblocks.readers.grid import Grid, suited
from netblocks.readers.numbers import check_calculated
from netblocks.readers.scanning import number_slots
from netblocks.runtime.arrays import Ints
from netblocks.runtime.report import excerpt

_PLAIN_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,99}")
_MISSING = {"NA", "N/A", "NaN", "nan", "NULL", "null", "None", "<NA>", "-", "?", "."}
FAILED_FORMULA = r"#(?:N/A|REF!|VALUE!|NAME\?|DIV/0!|NUM!|NULL!|UNCALCULATED!)"
_NO_ID = re.compile(rf"\0({FAILED_FORMULA}|)(?=\0)")
_SEPARATOR = re.compile(r"[,;/|&+]| or | and ")


def typed(ids: Sequence[Any]) -> Sequence[Node]:
    """Integers if every id is a plainly written one, and otherwise the ids as they are."""
    if not ids or not isinstance(ids[0], str):
        return ids
    return list(map(int, ids)) if all(map(_PLAIN_INTEGER.fullmatch, ids)) else ids


def with_labels(edges: EdgeList, two_mode: str | None) -> EdgeList:
    """The edges with their ids `typed`. A side that alone gives the nodes is typed alone."""
    if edges.sides is None or two_mode not in ONE_SIDE:
        return replace(edges, nodes=typed(edges.nodes))
    nodes = np.array(edges.nodes, object)
    for side in (edges.sides.is_second, ~edges.sides.is_second):
        nodes[side] = typed(nodes[side].tolist())
    return replace(edges, nodes=nodes.tolist())


def check_no_failed_row(grid: Grid) -> None:
    """A row that begins with a spreadsheet's error, such as #N/A, must not pass for a comment."""
    for line, text in grid.comments:
        if re.match(FAILED_FORMULA, text):
            raise InputError(f"line {line} lacks an id: {text!r:.60}; complete it or delete it")


def spelling(id: str) -> str:
    """The same for ids that look the same: whatever their padding, spaces or form of accents."""
    return normalize("NFC", id.strip().replace("\xa0", " "))


def numbered(grid: Grid, columns: Sequence[int]) -> Rows:
    """The distinct ids of two columns as they first appear, as integers if that is quick to see."""
    cells = grid.cells(columns)
    values = grid.integers(cells)
    if values is None:
        slots = grid.originals(cells)
    elif 0 <= values.min() <= values.max() < 4 * len(values):
        slots = values
    else:
        slots = originals(values)
    table, firsts = np.full(slots.max() + 1, -1, np.int32), np.empty(len(cells), np.int64)
    positions = np.empty((2, len(grid)), np.int64).T  # each column in one piece
    firsts = firsts[: suited(number_slots, len(grid.data))(slots, table, firsts, positions)]
    if values is not None:
        return Rows(values[firsts].tolist(), positions)
    ids = grid.texts(cells[firsts])
    return Rows(ids, positions) if grid.data.isascii() else Rows(*_trimmed(ids, positions))


def checked(rows: Rows, grid: Grid) -> Rows:
    """The rows, if every id is fit to be a node's."""
    if not rows.ids or not isinstance(rows.ids[0], str):
        return rows
    rows = _without_points(rows)
    ids = list(rows.ids)
    _check(ids, rows.ends, grid)
    _check_lookalikes(ids, rows.ends, grid)
    return rows


def _without_points(rows: Rows) -> Rows:
    """Undo what pandas does to a column of integers with gaps: it writes 7 as 7.0."""
    for column in np.flatnonzero((rows.ends == UNKNOWN).any(axis=0)).tolist():
        if all(re.fullmatch(r"\d+\.0", id) for id in rows.side(column).ids):
            positions: dict[str, int] = {}
            ranks = [positions.setdefault(id.removesuffix(".0"), len(positions)) for id in rows.ids]
            return replace(rows, ids=list(positions), ends=np.array([*ranks, UNKNOWN])[rows.ends])
    return rows


def _trimmed(ids: list[str], positions: Ints) -> tuple[list[str], Ints]:
    """Merge ids that have one `spelling`."""
    spellings: dict[str, int] = {}
    trimmed = [text.strip().strip("\u200b") for text in ids]
    ranks = [spellings.setdefault(spelling(text), len(spellings)) for text in trimmed]
    _, firsts = np.unique(ranks, return_index=True)
    return [trimmed[first] for first in firsts], np.array(ranks, np.int64)[positions]


def _row_of(text: str, ids: list[str], positions: Ints) -> int:
    return int((positions == ids.index(text)).any(axis=1).argmax())


def _check(ids: list[str], positions: Ints, grid: Grid) -> None:
    joined = "\0".join(["", *ids, ""])
    if found := _NO_ID.search(joined):
        row = _row_of(found[1], ids, positions)
        check_calculated(found[1], grid.place(row))
        raise InputError(
            f"{grid.place(row)} lacks an id: {excerpt(grid.row(row))}; complete it, delete it, "
            f"or give missing={found[1]!r} to keep the other end without an edge"
        )
    if "\n" in joined:
        row = _row_of(next(text for text in ids if "\n" in text), ids, positions)
        raise InputError(f"{grid.place(row)} has an id of several lines; check its quotes")


def check_placeholders(rows: Rows, grid: Grid) -> None:
    """Announce an id such as NA among numbers."""
    if not rows.ids or not isinstance(rows.ids[0], str):
        return
    others = list(islice((text for text in rows.ids if not _PLAIN_INTEGER.fullmatch(text)), 9))
    if others and len(others) < len(rows.ids) and set(others) <= _MISSING:
        warn(
            f"{grid.place(_row_of(others[0], list(rows.ids), rows.ends))} has the id {others[0]!r} "
            f"among numbers, and it was read as a node; if it is none, give missing={others[0]!r}"
        )


def _check_lookalikes(ids: list[str], positions: Ints, grid: Grid) -> None:
    """Announce ids that may be another spelling of one node, or a list of several."""
    joined = "\0".join([*ids, ""])
    if twins := _twins(ids, joined):
        place = grid.place(_row_of(twins[1], ids, positions))
        warn(
            f"the ids {twins[0]!r} and {twins[1]!r} ({place}) were read as two nodes; "
            "if they are one, write them alike"
        )
    known = set(ids) if _SEPARATOR.search(joined) else set()
    for text in filter(_SEPARATOR.search, ids if known else ()):
        parts = [part.strip() for part in _SEPARATOR.split(text)]
        if known.issuperset(parts):
            warn(
                f"{grid.place(_row_of(text, ids, positions))} has {text!r}, which was read as one "
                f"node but looks like the ids {excerpt(parts)}; if so, give each its own row"
            )
            return


def _twins(ids: list[str], joined: str) -> tuple[str, str] | None:
    """Two ids that differ only in case, or as 2 and 2.0 do."""
    if ".0\0" not in joined and (joined.islower() or joined.isupper()):
        return None
    keys = joined.lower().replace(".0\0", "\0").split("\0")[:-1]
    if len(set(keys)) == len(ids):
        return None
    first: dict[str, str] = {}
    pairs = ((first.setdefault(key, text), text) for key, text in zip(keys, ids, strict=True))
    shorter, longer = sorted(next(pair for pair in pairs if pair[0] != pair[1]), key=len)
    return shorter, longer
