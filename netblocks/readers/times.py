"""The times of contacts as people write them: numbers, dates, clock times and durations."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from datetime import UTC, datetime
from enum import Enum
from numbers import Real

import numpy as np

from netblocks.errors import InputError, warn
from netblocks.readers.numbers import Place, is_number, parse_numbers
from netblocks.readers.request import Request
from netblocks.runtime.arrays import Floats
from netblocks.runtime.report import counted

Cells = Sequence[str] | Floats
"""A column as text, or as numbers if they are plainly written."""

_SECONDS = dict.fromkeys(["ms", "millisecond"], 0.001) | dict.fromkeys(["s", "sec", "second"], 1)
_SECONDS |= dict.fromkeys(["min", "minute"], 60) | dict.fromkeys(["h", "hr", "hour"], 3600)
_SECONDS |= dict.fromkeys(["d", "day"], 86_400) | dict.fromkeys(["w", "week"], 7 * 86_400)
_UNITS = "seconds, minutes, hours, days or weeks"
_INFINITE = re.compile(r"(?i)([-+]?)(?:inf|infinity|∞)")
_ABSENT = {"", "na", "nan", "nat", "null", "none"}
_AMOUNT = re.compile(r"(?i)(\d+\.?\d*|\.\d+)? ?([a-z]+)")
_CLOCK = re.compile(r"(?i)(?:(\d+) days?,? )?(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))? ?([ap]m)?")
_DAY_LAST = re.compile(r"(\d\d?)([-/.])(\d\d?)\2(\d{4})(?:,?[T ]+(.+))?")
_YEAR_FIRST = re.compile(r"(\d{4})([-/.])(\d\d?)\2(\d\d?)(?:,?[T ]+(.+))?")


class _Kind(Enum):
    NUMBER = "a number"
    CLOCK = "a clock time"
    DATE = "a date"
    ZONED = "a date with a time zone"


def fixed_duration(request: Request) -> str | None:
    """The duration, if it is one length for all contacts, such as 20 or "5 min"."""
    text = str(request.duration).strip()
    is_length = is_number(text) or _INFINITE.fullmatch(text)
    has_unit = text[:1].isdecimal() and _length(text) is not None
    return text if is_length or has_unit else None


def spells_of(columns: Mapping[str, Cells], place: Place, request: Request, mark: str) -> Floats:
    """The start and the end of each contact, from two of the three or from one and a length.

    ``mark`` is the file's delimiter, which tells a decimal comma from one between thousands.
    """
    clock = Clock(request, [columns[name] for name in ("start", "end") if name in columns], mark)
    times = {x: clock.moments(columns[x], place, x) for x in ("start", "end") if x in columns}
    if "end" not in times:
        times["end"] = times["start"] + clock.lengths(columns.get("duration"), place)
    if "start" not in times:
        times["start"] = times["end"] - clock.lengths(columns.get("duration"), place)
    return clock.rescaled(checked_order(np.column_stack([times["start"], times["end"]]), place))


def checked_order(spells: Floats, place: Place) -> Floats:
    if len(bad := np.flatnonzero(~(spells[:, 0] <= spells[:, 1]))):
        raise InputError(
            f"{place(int(bad[0]))} has a contact that ends before it starts; correct it, or give "
            "dates if it runs past midnight"
        )
    return spells


class Clock:
    """Reads one file's times, as numbers or as seconds, and then sets their origin and unit."""

    def __init__(self, request: Request, columns: Sequence[Cells], mark: str = "") -> None:
        self._request, self._mark = request, mark
        texts = {x for cells in columns if not isinstance(cells, np.ndarray) for x in cells}
        self._is_day_first = _is_day_first(texts)
        self._kind: _Kind | None = None

    def moments(self, cells: Cells, place: Place, what: str) -> Floats:
        if isinstance(cells, np.ndarray):
            self._note(_Kind.NUMBER, place(0), f"{cells[0]:g}")
            return cells
        if what == "end":
            cells = _with_open_ends(cells, place)
        return _each_distinct(cells, place, lambda texts, at: self._moments(texts, at, what))

    def lengths(self, cells: Cells | None, place: Place) -> Floats:
        """Without cells, the one duration that was given."""
        if cells is None:
            cells, place = [str(fixed_duration(self._request))], lambda _: "the call"
        if isinstance(cells, np.ndarray):
            lengths = cells * self._plain_length
        else:
            lengths = _each_distinct(cells, place, self._lengths)
        if len(bad := np.flatnonzero(lengths < 0)):
            raise InputError(f"{place(int(bad[0]))} has a negative duration; give one >= 0")
        return lengths

    def rescaled(self, spells: Floats) -> Floats:
        """The spells in the unit that was asked for, counted from the origin."""
        unit, origin = self._request.time_unit, self._request.time_origin
        if unit is not None:
            self._request.notes.append(f"time unit {unit}")
        if origin is not None:
            self._request.notes.append(f"time 0 at {origin}")
        return (spells - self._origin(spells)) / self._unit

    @property
    def _has_units(self) -> bool:
        return self._kind not in (None, _Kind.NUMBER)

    @property
    def _plain_length(self) -> float:
        """Beside dates, a duration without a unit is in the unit of the result."""
        return self._unit if self._has_units else 1.0

    @property
    def _unit(self) -> float:
        unit = self._request.time_unit
        if self._has_units:
            if seconds := _length(str(unit)):
                return seconds
            given = "no time_unit is given" if unit is None else f"time_unit is {unit!r}"
            raise InputError(
                f"the times are dates or clock times, and {given}; give the unit of the model's "
                f"rates, such as time_unit='hours' ({_UNITS})"
            )
        size = 1.0 if unit is None else _number(unit)
        if size is None or not 0 < size < math.inf:
            raise InputError(
                f"time_unit is {unit!r}, but the times are plain numbers; give how many of them "
                "make one unit, such as time_unit=3600 to turn seconds into hours"
            )
        return size

    def _origin(self, spells: Floats) -> float:
        origin, kind = self._request.time_origin, self._kind or _Kind.NUMBER
        if origin == "first":
            finite = spells[np.isfinite(spells)]
            return float(finite.min()) if len(finite) else 0.0
        if origin is None and kind in (_Kind.NUMBER, _Kind.CLOCK):
            return 0.0
        if kind == _Kind.NUMBER:
            value = _number(origin)
        else:
            found = _moment(str(origin), self._is_day_first)
            value = found[1] if found and found[0] == kind else None
        if value is None or not math.isfinite(value):
            given = "no time_origin is given" if origin is None else f"time_origin is {origin!r}"
            raise InputError(
                f"each time is {kind.value}, and {given}; give the start of the epidemic as "
                f"{kind.value}, or time_origin='first' for the first contact"
            )
        return value

    def _moments(self, texts: list[str], place: Place, what: str) -> Floats:
        moments = [_moment(text, self._is_day_first) for text in texts]
        for k, (text, moment) in enumerate(zip(texts, moments, strict=True)):
            if moment is None and not is_number(text):
                raise InputError(
                    f"{place(k)} has the {what} {text[:50]!r}; give a number, a date such as "
                    "2024-03-01 08:30, or a clock time"
                )
            self._note(moment[0] if moment else _Kind.NUMBER, place(k), text)
        if self._has_units:
            return np.array([moment[1] for moment in moments if moment])
        return parse_numbers(texts, place, what, self._mark)

    def _lengths(self, texts: list[str], place: Place) -> Floats:
        seconds = [_length(text) for text in texts]
        if None in seconds and not any(seconds):
            return parse_numbers(texts, place, "duration", self._mark) * self._plain_length
        if None in seconds or not self._has_units:
            k = seconds.index(None) if None in seconds else 0
            raise InputError(
                f"{place(k)} has the duration {texts[k][:50]!r}; give plain numbers throughout, "
                "or, beside dates and clock times, lengths such as 0:20:00 or 20 min"
            )
        return np.array(seconds, float)

    def _note(self, kind: _Kind, place: str, text: str) -> None:
        if self._kind not in (None, kind):
            raise InputError(
                f"{place} has {text!r}, which is {kind.value}, where an earlier time is "
                f"{self._kind.value}; write all times alike"
            )
        self._kind = kind


def _each_distinct(
    cells: Sequence[str], place: Place, parse: Callable[[list[str], Place], Floats]
) -> Floats:
    """The cells' values. Each distinct finite one is parsed once."""
    firsts: dict[str, int] = {}
    rows = np.array([firsts.setdefault(cell, row) for row, cell in enumerate(cells)], np.int64)
    values, finite = np.empty(len(cells)), []
    for text, row in firsts.items():
        if infinite := _INFINITE.fullmatch(text):
            values[row] = -math.inf if infinite[1] == "-" else math.inf
        else:
            finite.append(row)
    if finite:
        values[finite] = parse([cells[row] for row in finite], lambda k: place(finite[k]))
    return values[rows]


def _with_open_ends(cells: Sequence[str], place: Place) -> Sequence[str]:
    rows = [row for row, cell in enumerate(cells) if cell.lower() in _ABSENT]
    if not rows:
        return cells
    warn(
        f"no end is given for {counted(len(rows), 'contact')} (see {place(rows[0])}), which "
        "will last for ever; to say so, write inf there"
    )
    return ["inf" if cell.lower() in _ABSENT else cell for cell in cells]


def _number(value: object) -> float | None:
    try:
        return float(value) if isinstance(value, Real | str) else None
    except ValueError:
        return None


def _length(text: str) -> float | None:
    """A duration that has a unit, in seconds.

    >>> _length("1 day, 0:01:30"), _length("1.5 hours"), _length("min")
    (86490.0, 5400.0, 60.0)
    """
    if amount := _AMOUNT.fullmatch(text):
        name = amount[2].lower()
        unit = _SECONDS.get(name, _SECONDS.get(name.removesuffix("s")))
        return None if unit is None else float(amount[1] or 1) * unit
    return _clock_time(text)


def _clock_time(text: str) -> float | None:
    if not (clock := _CLOCK.fullmatch(text)):
        return None
    days, hours, minutes, seconds = (float(part or 0) for part in clock.groups()[:4])
    if clock[5]:
        hours = hours % 12 + (12 if clock[5].lower() == "pm" else 0)
    return ((24 * days + hours) * 60 + minutes) * 60 + seconds


def _moment(text: str, is_day_first: bool | None) -> tuple[_Kind, float] | None:
    """A date or a clock time, in seconds. A date without a zone knows no summer time."""
    if (seconds := _clock_time(text)) is not None:
        return _Kind.CLOCK, seconds
    if found := _YEAR_FIRST.fullmatch(text):
        year, _, month, day, clock = found.groups()
    elif (found := _DAY_LAST.fullmatch(text)) and is_day_first is not None:
        day, _, month, year, clock = found.groups()
        day, month = (day, month) if is_day_first else (month, day)
    else:
        return None
    try:
        midnight = datetime(int(year), int(month), int(day), tzinfo=UTC)
        if (seconds := _clock_time(clock or "0:00")) is not None:
            return _Kind.DATE, midnight.timestamp() + seconds
        moment = datetime.fromisoformat(f"{midnight.date()}T{clock.replace(' UTC', 'Z')}")
    except ValueError:
        return None
    if moment.tzinfo is None:
        return _Kind.DATE, moment.replace(tzinfo=UTC).timestamp()
    return _Kind.ZONED, moment.timestamp()


def _is_day_first(texts: set[str]) -> bool | None:
    """How to read dates such as 03/04/2024, going by the others. None if there are none."""
    dates = [found for text in texts if (found := _DAY_LAST.fullmatch(text))]
    if not dates:
        return None
    if any(int(date[1]) > 12 or date[2] == "." for date in dates):
        return True
    if any(int(date[3]) > 12 for date in dates):
        return False
    raise InputError(
        f"the date {min(date[0] for date in dates)!r} may begin with the day or the month; "
        "write dates with the year first, as 2024-03-01"
    )
