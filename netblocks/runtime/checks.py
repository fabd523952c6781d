"""Checks on single numbers, for every layer."""

from collections.abc import Iterable
from datetime import date, time, timedelta
from numbers import Real
from typing import Any

import numpy as np

from netblocks.errors import InputError

_TIMES = (timedelta, date, time, np.timedelta64, np.datetime64)


def checked_count(value: Any, name: str, least: int = 1) -> int:
    is_whole = isinstance(value, Real) and not isinstance(value, bool) and value % 1 == 0
    if not is_whole or value < least:
        raise InputError(f"{name} is {shown(value)}; give a whole number >= {least}")
    return int(value)


def checked_probability(value: Any, name: str) -> float:
    if not isinstance(value, Real) or not 0 <= float(value) <= 1:
        raise InputError(f"{name} is {shown(value)}; give a probability from 0 to 1")
    return float(value)


def holds_times(values: Iterable[Any]) -> bool:
    """Whether any of the values is a duration or a date."""
    if isinstance(values, np.ndarray):
        kinds = set(map(type, values.flat)) if values.dtype == object else {values.dtype.type}
    else:
        kinds = set(map(type, values))
    return any(issubclass(kind, _TIMES) for kind in kinds)


def shown(value: Any) -> str:
    return repr(value.item() if isinstance(value, np.generic) else value)
