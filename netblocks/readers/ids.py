"""From the ids in a file to the labels of nodes."""

import re
from collections.abc import Sequence
from itertools import islice
from unicodedata import normalize

import numpy as np

from netblocks.errors import InputError, warn
from netblocks.network.edges import Node
from netblocks.readers.grid import Grid, suited
from netblocks.readers.scanning import number_slots
from netblocks.runtime.arrays import Ints
from netblocks.runtime.report import excerpt

_GOLDEN = 0x9E3779B97F4A7C15  # 2^64 over the golden ratio
_PLAIN_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,99}")
_MISSING = {"NA", "N/A", "NaN", "nan", "NULL", "null", "None", "<NA>", "-", "?", "."}
FAILED_FORMULA = r"#(?:N/A|REF!|VALUE!|NAME\?|DIV/0!|NUM!|NULL!)"
_NO_ID = re.compile(rf"\0({FAILED_FORMULA}|)(?=\0)")


def typed(ids: Sequence[str]) -> Sequence[Node]:
    """Integers if every id is a plainly written one, and otherwise the ids as they are."""
    return list(map(int, ids)) if all(map(_PLAIN_INTEGER.fullmatch, ids)) else ids


def spelling(id: str) -> str:
    """The same for ids that look the same: whatever their padding, spaces or form of accents."""
    return normalize("NFC", id.strip().replace("\xa0", " "))


def numbered(grid: Grid, columns: Sequence[int]) -> tuple[Sequence[Node], Ints]:
    """The distinct ids of some columns as they first appear, and each row's positions in them."""
    cells = grid.cells(columns)
    values = grid.integers(cells)
    slots = grid.originals(cells) if values is None else _slots(values)
    table, firsts = np.full(slots.max() + 1, -1, np.int32), np.empty(len(cells), np.int64)
    firsts = firsts[: suited(number_slots, len(grid.data))(slots, table, firsts)]
    positions = slots.reshape(-1, len(columns))
    if values is not None:
        return values[firsts].tolist(), positions
    ids = grid.texts(cells[firsts])
    if not grid.data.isascii():
        ids, positions = _trimmed(ids, positions)
    _check(ids, positions, grid)
    return typed(ids), positions


def _slots(values: Ints, multiplier: int = _GOLDEN) -> Ints:
    """Small numbers that are equal where the values are. Of those that collide, one stays."""
    if 0 <= values.min() <= values.max() < 4 * len(values):
        return values.copy()
    bits = len(values).bit_length()
    hashes = values.view(np.uint64) * np.uint64(multiplier)
    hashes >>= np.uint64(64 - bits)
    slots, owners = hashes.view(np.int64), np.empty(1 << bits, np.int64)
    owners[slots] = values
    if len(lost := np.flatnonzero(owners[slots] != values)):
        slots[lost] = len(owners) + _slots(values[lost], multiplier * _GOLDEN % 2**64)
    return slots


def _trimmed(ids: list[str], positions: Ints) -> tuple[list[str], Ints]:
    """Merge ids that have one `spelling`."""
    spellings: dict[str, int] = {}
    trimmed = [text.strip().strip("\u200b") for text in ids]
    ranks = [spellings.setdefault(spelling(text), len(spellings)) for text in trimmed]
    _, firsts = np.unique(ranks, return_index=True)
    return [trimmed[first] for first in firsts], np.array(ranks, np.int64)[positions]


def _check(ids: list[str], positions: Ints, grid: Grid) -> None:
    def row_of(text: str) -> int:
        return int((positions == ids.index(text)).any(axis=1).argmax())

    joined = "\0".join(["", *ids, ""])
    if found := _NO_ID.search(joined):
        row = row_of(found[1])
        raise InputError(
            f"{grid.place(row)} lacks an id: {excerpt(grid.row(row))}; complete it or delete it"
        )
    if "\n" in joined:
        row = row_of(next(text for text in ids if "\n" in text))
        raise InputError(f"{grid.place(row)} has an id of several lines; check its quotes")
    others = list(islice((text for text in ids if not _PLAIN_INTEGER.fullmatch(text)), 9))
    if others and len(others) < len(ids) and set(others) <= _MISSING:
        warn(
            f"{grid.place(row_of(others[0]))} has the id {others[0]!r} among numbers, and it was "
            "read as a node; if it marks a missing value, delete such rows"
        )
    if ".0\0" in joined and (twins := {text[:-2] for text in ids if text[-2:] == ".0"} & set(ids)):
        twin = min(twins)
        warn(
            f"the ids {twin!r} and '{twin}.0' ({grid.place(row_of(twin + '.0'))}) were read as two "
            "nodes; if they are one, write them alike"
        )
