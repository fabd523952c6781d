"""Solving the regions of one piece over a panel.

A region's table has a row for each way of marking its frontier. The a-th digit of the row number
is the mark of the a-th axis, and the highest digit is no mark. So a row needs only earlier rows,
and the tables of smaller regions.
"""

from typing import NamedTuple

from netblocks.engines.collocation import INTEGRAL, ROUNDING, collocate
from netblocks.engines.nodes import SETTLED, PanelRates, follow
from netblocks.engines.regions.listing import Regions, is_held
from netblocks.runtime.arrays import Floats, Ints
from netblocks.runtime.kernels import hot_step
from netblocks.runtime.lanes import Lanes, if_above, largest, last, load, store, transform


class Scratch(NamedTuple):
    """A thread's working space for the region in hand."""

    gain: Floats  # per row, as is the next
    loss: Floats
    out: Floats  # per axis: its node's rate to the held nodes
    row_of: Ints  # per axis: its node's row of rates
    feeding: Floats  # per digit
    match: Ints  # per part, and marking of the other axes: the part's row


@hot_step
def advance_arc(
    rates: PanelRates,
    tail: int,
    out: float,
    exposure: Lanes,
    old: Floats,
    new: Floats,
    at: int,
    values: Floats,
) -> tuple[Lanes, bool]:
    """The risk along a lone arc, which keeps its digits however small; and whether it settled."""
    reached = load(rates.spared, tail) * exposure
    settled = follow(rates, tail, rates.marks, out, reached, old, new, at + 1, values)
    shedding = noise = 0.0 * reached
    for mark in range(min(rates.marks, len(rates.entry))):
        infectivity = load(rates.infectivity, mark)
        shedding += infectivity * (load(values, mark) + rates.entry[mark] * reached)
        noise += infectivity * ROUNDING * abs(reached)
    risk = load(old, at) + transform(INTEGRAL, if_above(abs(shedding), noise, out * shedding))
    store(new, at, last(risk))
    return risk, settled


@hot_step
def rate_to_held(regions: Regions, region: int, place: int, arcs: Floats, first_arc: int) -> float:
    """``place`` counts over all kinds, and ``first_arc`` is that of the piece."""
    rate = 0.0
    for k in range(load(regions.first_arc, place), load(regions.first_arc, place + 1)):
        is_outward = is_held(regions, region, load(regions.arc_head, k))
        rate += is_outward * load(arcs, first_arc + load(regions.arc, k))
    return rate


@hot_step
def match_rows(
    regions: Regions, region: int, held: int, last_row: Ints, base: int, match: Ints
) -> int:
    """Fill ``match`` for the parts that are left when an axis is held; return their number.

    It runs from the last marking back, since a part's further axes are unmarked.
    """
    first_part = load(regions.first_part, held)
    parts = load(regions.first_part, held + 1) - first_part
    for k in range(parts):
        part = load(regions.part, first_part + k)
        other, end = load(regions.first_axis, part), load(regions.first_axis, part + 1)
        store(match, k, load(last_row, part))
        filled, stride = parts, 1
        for axis in range(load(regions.first_axis, region), load(regions.first_axis, region + 1)):
            if axis == held:
                continue
            place = load(regions.axis_place, axis)
            while other < end and load(regions.axis_place, other) < place:
                other, stride = other + 1, stride * base
            step = stride if other < end and load(regions.axis_place, other) == place else 0
            for entry in range(k, filled * (base - 1), parts):
                store(match, filled + entry, load(match, entry) - step)
            filled *= base
    return parts


@hot_step
def add_loss(rates: PanelRates, scratch: Scratch, axis: int, stride: int) -> None:
    """Extend the rows' losses over the earlier axes to this one."""
    base, out, row = len(rates.digits), load(scratch.out, axis), load(scratch.row_of, axis)
    for digit in range(base - 1, -1, -1):
        loss = out * load(rates.infectivity, rates.digits[digit])
        if digit < base - 1:
            loss += load(rates.table, row + digit)
        for earlier in range(stride):
            store(scratch.loss, digit * stride + earlier, load(scratch.loss, earlier) + loss)


@hot_step
def set_feeding(rates: PanelRates, scratch: Scratch, axis: int) -> None:
    """The rate at which each digit gains while the axis's node is susceptible."""
    base, out, row = len(rates.digits), load(scratch.out, axis), load(scratch.row_of, axis)
    unmarked = out * load(rates.infectivity, rates.digits[base - 1])
    for mark in range(base - 1):
        sending = rates.entry[mark] * out * load(rates.infectivity, mark)
        store(scratch.feeding, mark, load(rates.table, row + len(rates.entry) + mark) + sending)
        unmarked += sending
    store(scratch.feeding, base - 1, unmarked)


@hot_step
def add_gain(
    scratch: Scratch,
    table: Floats,
    base: int,
    stride: int,
    rows: int,
    parts: int,
    susceptible: Lanes,
) -> None:
    """Add to each row's gain, from the times at which an axis's node is susceptible.

    ``susceptible`` is the chance of that as far as the outside goes.
    """
    at = low = 0
    for rest in range(rows // base - 1, -1, -1):
        well = susceptible
        for k in range(parts):
            well *= load(table, load(scratch.match, rest * parts + k))
        for digit in range(base):
            to = at + digit * stride
            store(scratch.gain, to, load(scratch.gain, to) + load(scratch.feeding, digit) * well)
        at, low = (at + 1, low + 1) if low + 1 < stride else (at + 1 + (base - 1) * stride, 0)


@hot_step
def _gain_of(
    rates: PanelRates, scratch: Scratch, table: Floats, first: int, row: int, axes: int
) -> Lanes:
    """A row's gain, with what flows from the other rows of its table."""
    base, gain = len(rates.digits), load(scratch.gain, row)
    code, stride = row, 1
    for axis in range(axes):
        digit = code & 1 if base == 2 else code % base
        marked = first + row - digit * stride
        if digit == base - 1:
            for mark in range(base - 1):
                sending = load(scratch.out, axis) * load(rates.infectivity, mark)
                gain -= sending * load(table, marked + mark * stride)
        elif base > 2:
            moves = load(scratch.row_of, axis) + 3 * len(rates.entry)
            for move in range(rates.first_move[digit], rates.first_move[digit + 1]):
                before = load(table, marked + rates.move_source[move] * stride)
                gain += load(rates.table, moves + move) * before
        code, stride = code >> 1 if base == 2 else code // base, stride * base
    return gain


@hot_step
def solve_rows(
    rates: PanelRates,
    scratch: Scratch,
    table: Floats,
    first: int,
    rows: int,
    axes: int,
    old: Floats,
    new: Floats,
    offset: int,
) -> bool:
    """Solve the rows from ``first``, which are unknowns from ``offset`` + ``first``."""
    has_loop = len(rates.digits) > 2 and rates.turns > 1
    noise = 0.0 * load(rates.infectivity, 0)
    for axis in range(axes):
        for mark in range(len(rates.digits) - 1):
            noise += ROUNDING * axes * load(scratch.out, axis) * load(rates.infectivity, mark)
    for row in range(first, first + rows * has_loop):
        store(table, row, load(old, offset + row))
    for _ in range(rates.turns):
        change = 0.0
        for row in range(rows):
            gain = _gain_of(rates, scratch, table, first, row, axes)
            if row == rows - 1:  # nothing pulls it back, so rounding would move it for ever
                gain = if_above(abs(gain), noise, gain)
            solved = collocate(load(old, offset + first + row), load(scratch.loss, row), gain)
            if has_loop:
                change = max(change, largest(solved - load(table, first + row)))
            store(table, first + row, solved)
            store(new, offset + first + row, last(solved))
        if change < SETTLED:
            return True
    return False
