"""Numbers as people write them."""

import math
import re
from collections.abc import Callable, Sequence

import numpy as np

from netblocks.errors import InputError
from netblocks.runtime.arrays import Floats

Place = Callable[[int], str]
"""Says where in the file the item at a position came from."""

UNCALCULATED = "#UNCALCULATED!"
"""The text of a cell whose formula has never been worked out."""
_DURATION = re.compile(r"\d:\d\d|\d ?(days?|h|hours?|min|[mun]?s)\b")


def _pattern(point: str, group: str) -> re.Pattern[str]:
    whole = rf"[1-9]\d{{0,2}}(?:[{group}' \xa0\u202f]\d{{3}})+|\d++"
    return re.compile(
        rf"[-+]?(?:(?:{whole})(?:[{point}]\d*+)?|[{point}]\d++)(?:[eE][-+]?\d++)? ?%?"
    )


_STYLES = {".": _pattern(".", ","), ",": _pattern(",", ".")}


def is_number(cell: str) -> bool:
    return any(style.fullmatch(cell) for style in _STYLES.values())


def plain_numbers(cells: Sequence[str]) -> Floats | None:
    """The cells' values, if all are finite and written as a program would."""
    try:
        values = np.fromiter(map(float, cells), float, len(cells))
    except ValueError:
        return None
    return values if np.isfinite(values).all() and "_" not in "".join(cells) else None


def parse_numbers(cells: Sequence[str], place: Place, what: str, delimiter: str = "") -> Floats:
    """Finite numbers, all with a decimal point or all with a decimal comma.

    >>> parse_numbers(["0,5", "1.200", "10%"], str, "rate").tolist()
    [0.5, 1200.0, 0.1]
    """
    if (plain := plain_numbers(cells)) is not None:
        return plain
    points, commas = (np.array([_value(cell, mark) for cell in cells]) for mark in ".,")
    readings = [values for values in (commas, points) if np.isfinite(values).all()]
    if not readings:
        bad = max(int(np.isfinite(values).argmin()) for values in (commas, points))
        check_calculated(cells[bad], place(bad))
        if _DURATION.search(cells[bad]):
            raise InputError(
                f"{place(bad)} has the {what} {cells[bad][:50]!r}; choose a unit, such as hours, "
                "and give every duration as a plain number of it"
            )
        raise InputError(
            f"{place(bad)} has the {what} {cells[bad][:50]!r}; "
            "give a finite number, with the same decimal mark as the others"
        )
    if len(readings) == 2 and delimiter != ";" and (points != commas).any():
        bad = int((points != commas).argmax())
        raise InputError(
            f"{place(bad)} has the {what} {cells[bad]!r}, which may be {commas[bad]:g} or "
            f"{points[bad]:g}; write it as one of those"
        )
    return readings[0]


def check_calculated(cell: str, place: str) -> None:
    if cell == UNCALCULATED:
        raise InputError(
            f"{place} has a formula but not its value, since the workbook was never calculated; "
            "open it in a spreadsheet, recalculate it and save it again"
        )


def checked_weights(weights: Floats, place: Place) -> Floats:
    if (weights < 0).any():
        bad = int((weights < 0).argmax())
        raise InputError(
            f"{place(bad)} has the weight {weights[bad]:g}; weights scale rates, so give numbers "
            ">= 0 or leave weight out"
        )
    return weights


def _value(cell: str, point: str) -> float:
    cell = cell.strip()
    if not _STYLES[point].fullmatch(cell):
        return math.nan
    value = float(re.sub(rf"[^-+\deE{point}]", "", cell).replace(",", "."))
    return value / 100 if cell.endswith("%") else value
