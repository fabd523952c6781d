"""Risks and exposures over a window of time, as piecewise polynomials with their own meshes.

A signal is a linked list of *segments*. On a segment it is ``first`` + x q(x), where x runs from
0 to 1 and q is a Chebyshev series. A new panel is merged into the last segment wherever one
polynomial serves for both. So a kink leaves the mesh once the arcs that it has crossed have
smoothed it enough.
"""

from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from netblocks.engines.collocation import POINTS
from netblocks.runtime.arrays import Floats, Ints
from netblocks.runtime.kernels import hot_step
from netblocks.runtime.lanes import (
    WIDTH,
    Lanes,
    if_above,
    largest,
    last,
    load,
    store,
    table_of,
    transform,
)

BYTES_PER_SEGMENT = 96
FRACTIONS = POINTS[None].copy()  # as a table
TO_SERIES = np.linalg.inv(chebyshev.chebvander(2 * POINTS - 1, WIDTH - 1)).T.copy()
_CHANGE_TO_SERIES = TO_SERIES / POINTS[:, None]
_WEIGHTS = _CHANGE_TO_SERIES.T.copy()
_NONE, _TINY = -1, 1e-300
_BEGIN, _END, _FIRST = range(3)


class Signals(NamedTuple):
    head: Ints  # per signal, as are the next four: its first segment
    tail: Ints
    cursor: Ints  # the segment that is being read
    latest: Floats  # the value at the end of the tail
    slack: Floats  # how far merging may have moved the tail
    following: Ints  # per segment, as are the next two
    frame: Floats  # its beginning, its end and its first value
    series: Floats
    used: Ints  # one entry: the number of segments


def new_signals(count: int, segments: int) -> Signals:
    head, tail, cursor = np.empty((3, count), np.int64)
    latest, slack = np.zeros((2, count))
    pool = np.empty(segments, np.int64), np.empty((segments, 3)), table_of(segments)
    return Signals(head, tail, cursor, latest, slack, *pool, np.zeros(1, np.int64))


@hot_step
def evaluate(series: Floats, row: int, x: Lanes) -> Lanes:
    """A Chebyshev series on [0, 1], by Clenshaw's recurrence."""
    twice = 4.0 * x - 2.0
    current = later = 0.0 * x
    for degree in range(WIDTH - 1, 0, -1):
        current, later = twice * current + (series[row, degree] - later), current
    return 0.5 * twice * current + (series[row, 0] - later)


@hot_step
def weights_at(x: float) -> Lanes:
    """A row of `interpolation`, for compiled code."""
    twice = 4.0 * x - 2.0
    current = later = 0.0 * load(FRACTIONS, 0)
    for degree in range(WIDTH - 1, 0, -1):
        current, later = twice * current + (load(_WEIGHTS, degree) - later), current
    return x * (0.5 * twice * current + (load(_WEIGHTS, 0) - later))


@hot_step
def seek(signals: Signals, signal: int, time: float) -> float:
    """Move the cursor on to the segment that holds from a time, and give its end."""
    segment = load(signals.cursor, signal)
    while signals.frame[segment, _END] <= time:
        segment = load(signals.following, segment)
    store(signals.cursor, signal, segment)
    return float(signals.frame[segment, _END])


@hot_step
def sample(signals: Signals, signal: int, start: float, length: float) -> Lanes:
    """The values on a panel that lies within the cursor's segment."""
    segment = load(signals.cursor, signal)
    begin, end = signals.frame[segment, _BEGIN], signals.frame[segment, _END]
    x = (start - begin + length * load(FRACTIONS, 0)) * (1.0 / (end - begin))
    return _value(signals, segment, x)


@hot_step
def restart(signals: Signals, signal: int, value: float) -> None:
    store(signals.tail, signal, _NONE)
    store(signals.latest, signal, value)


@hot_step
def has_room(signals: Signals, appended: int) -> bool:
    """A merge works in one segment more."""
    return bool(signals.used[0] + appended < len(signals.following))


@hot_step
def append(
    signals: Signals, signal: int, begin: float, end: float, values: Lanes, allowed: float
) -> None:
    """Continue a signal by a panel. Merging may move it by as much as is ``allowed``."""
    segment, tail = signals.used[0], load(signals.tail, signal)
    _fit(signals, segment, begin, end, load(signals.latest, signal), values)
    store(signals.latest, signal, last(values))
    if tail == _NONE:
        store(signals.head, signal, segment)
    elif _merge(signals, signal, segment, values, allowed):
        return
    else:
        store(signals.following, tail, segment)
    signals.used[0] += 1
    store(signals.tail, signal, segment)
    store(signals.slack, signal, 0.0)


@hot_step
def _value(signals: Signals, segment: int, x: Lanes) -> Lanes:
    return signals.frame[segment, _FIRST] + x * evaluate(signals.series, segment, x)


@hot_step
def _fit(
    signals: Signals, segment: int, begin: float, end: float, first: float, values: Lanes
) -> None:
    frame = signals.frame[segment]
    frame[_BEGIN], frame[_END], frame[_FIRST] = begin, end, first
    store(signals.series, segment, transform(_CHANGE_TO_SERIES, values - first))


@hot_step
def _merge(signals: Signals, signal: int, new: int, values: Lanes, allowed: float) -> bool:
    """Stretch the tail over a new segment that has these values, if that is accurate enough."""
    tail, x, trial = load(signals.tail, signal), load(FRACTIONS, 0), new + 1
    begin, end = signals.frame[tail, _BEGIN], signals.frame[new, _END]
    split = (signals.frame[tail, _END] - begin) / (end - begin)
    on_right = if_above(x, split, 1.0)
    left = _value(signals, tail, (1.0 - on_right) * x * (1.0 / max(split, _TINY)))
    right = _value(signals, new, on_right * (x - split) * (1.0 / max(1.0 - split, _TINY)))
    joined = (1.0 - on_right) * left + on_right * right
    _fit(signals, trial, begin, end, signals.frame[tail, _FIRST], joined)
    moved = max(
        largest(_value(signals, trial, split * x) - _value(signals, tail, x)),
        largest(_value(signals, trial, split + (1.0 - split) * x) - values),
    )
    if moved + load(signals.slack, signal) > allowed:
        return False
    store(signals.slack, signal, load(signals.slack, signal) + moved)
    signals.frame[tail, _END] = end
    store(signals.series, tail, load(signals.series, trial))
    return True
