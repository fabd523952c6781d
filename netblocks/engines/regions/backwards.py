"""The steps of `tables`, transposed. A quantity's *worth* is a result's derivative by it."""

from typing import NamedTuple

from netblocks.engines.collocation import collocate_backwards
from netblocks.engines.nodes import SETTLED, PanelRates
from netblocks.engines.regions.listing import Regions, is_held
from netblocks.engines.regions.tables import Scratch
from netblocks.runtime.arrays import Floats
from netblocks.runtime.kernels import hot_step
from netblocks.runtime.lanes import Lanes, largest, load, spread, store, total


class RowWorths(NamedTuple):
    """A thread's working space."""

    table: Floats  # per row of the piece in hand
    gain: Floats  # per row of the region in hand


@hot_step
def add(table: Floats, row: int, value: Lanes) -> None:
    """A table of single numbers takes the total of the lanes."""
    if table.ndim == 1:
        store(table, row, load(table, row) + total(value))
    else:
        store(table, row, load(table, row) + value)


@hot_step
def reverse_rows(
    rates: PanelRates,
    scratch: Scratch,
    worths: RowWorths,
    first: int,
    rows: int,
    axes: int,
    at_end: Floats,
    offset: int,
) -> bool:
    """Find the worth of each row's gain, the last first; return whether any loop has settled.

    The rows' worths ``at_end`` begin at ``offset`` + ``first``, or are 0 if ``offset`` is −1.
    """
    has_loop = len(rates.digits) > 2 and rates.turns > 1
    for row in range(rows * has_loop):
        store(worths.gain, row, 0.0)
    for _ in range(rates.turns):
        change = size = 0.0
        for row in range(rows - 1, -1, -1):
            worth = load(worths.table, first + row) + _passed_on(rates, scratch, worths, row, axes)
            end = load(at_end, offset + first + row) if offset >= 0 else 0.0
            solved = collocate_backwards(end, load(scratch.loss, row), worth)
            if has_loop:
                change = max(change, largest(solved - load(worths.gain, row)))
                size = max(size, largest(solved))
            store(worths.gain, row, solved)
        if change <= SETTLED * size:
            return True
    return False


@hot_step
def _passed_on(
    rates: PanelRates, scratch: Scratch, worths: RowWorths, row: int, axes: int
) -> Lanes:
    """The worth of a row through the other rows of its table that it feeds."""
    base, worth = len(rates.digits), spread(0.0)
    code, stride = row, 1
    for axis in range(axes):
        digit = code & 1 if base == 2 else code % base
        if digit < base - 1:
            sending = load(scratch.out, axis) * load(rates.infectivity, digit)
            worth -= sending * load(worths.gain, row + (base - 1 - digit) * stride)
        moves = load(scratch.row_of, axis) + 3 * len(rates.entry)
        for mark in range(base - 1 if base > 2 and digit < base - 1 else 0):
            for move in range(rates.first_move[mark], rates.first_move[mark + 1]):
                if rates.move_source[move] == digit:
                    after = load(worths.gain, row + (mark - digit) * stride)
                    worth += load(rates.table, moves + move) * after
        code, stride = code >> 1 if base == 2 else code // base, stride * base
    return worth


@hot_step
def reverse_gain(
    scratch: Scratch,
    table: Floats,
    worths: RowWorths,
    base: int,
    stride: int,
    rows: int,
    parts: int,
    susceptible: Lanes,
) -> Lanes:
    """Pass the gains' worth on to the parts of an axis, and return that of ``susceptible``.

    The chance that the node is susceptible is left in ``scratch.gain``, at the rows of digit 0.
    """
    found, at, low = spread(0.0), 0, 0
    for rest in range(rows // base - 1, -1, -1):
        worth = spread(0.0)
        for digit in range(base):
            worth += load(scratch.feeding, digit) * load(worths.gain, at + digit * stride)
        before = spread(1.0)
        for k in range(rest * parts, (rest + 1) * parts):
            others = worth * susceptible * before
            for later in range(k + 1, (rest + 1) * parts):
                others *= load(table, load(scratch.match, later))
            add(worths.table, load(scratch.match, k), others)
            before *= load(table, load(scratch.match, k))
        found += worth * before
        store(scratch.gain, at, susceptible * before)
        at, low = (at + 1, low + 1) if low + 1 < stride else (at + 1 + (base - 1) * stride, 0)
    return found


@hot_step
def worths_of_mark(
    rates: PanelRates,
    scratch: Scratch,
    table: Floats,
    worths: RowWorths,
    first: int,
    stride: int,
    rows: int,
    mark: int,
) -> tuple[Lanes, Lanes, Lanes]:
    """After `reverse_gain`: those of the rates of leaving a mark, feeding it, and sending in it."""
    base = len(rates.digits)
    leaving = feeding = sending = spread(0.0)
    for high in range(0, rows, base * stride):
        for at in range(high, high + stride):
            worth, well = load(worths.gain, at + mark * stride), load(scratch.gain, at)
            marked = load(table, first + at + mark * stride)
            leaving -= worth * marked
            feeding += worth * well
            either = worth + load(worths.gain, at + (base - 1) * stride)
            sending += either * (rates.entry[mark] * well - marked)
    return leaving, feeding, sending


@hot_step
def worth_of_move(
    table: Floats, worths: RowWorths, source: int, target: int, base: int, stride: int, rows: int
) -> Lanes:
    """``source`` is the first row of ``table`` that it leaves, ``target`` the first that gains."""
    found = spread(0.0)
    for high in range(0, rows, base * stride):
        for at in range(high, high + stride):
            found += load(worths.gain, at + target) * load(table, at + source)
    return found


@hot_step
def add_to_held(
    regions: Regions, region: int, place: int, arcs: Floats, first_arc: int, worth: float
) -> None:
    """The transpose of `rate_to_held`."""
    for k in range(load(regions.first_arc, place), load(regions.first_arc, place + 1)):
        arc = first_arc + load(regions.arc, k)
        is_outward = is_held(regions, region, load(regions.arc_head, k))
        store(arcs, arc, load(arcs, arc) + is_outward * worth)
