"""The compiled visits of a sweep, transposed and made from the last to the first."""

from typing import NamedTuple

from netblocks.engines.collocation import FROM_FIRST
from netblocks.engines.nodes import PanelRates
from netblocks.engines.regions.backwards import (
    RowWorths,
    add,
    add_to_held,
    reverse_gain,
    reverse_rows,
    worth_of_move,
    worths_of_mark,
)
from netblocks.engines.regions.listing import Regions, is_held
from netblocks.engines.regions.tables import Scratch, match_rows, set_feeding
from netblocks.runtime.arrays import Floats, Ints
from netblocks.runtime.kernels import hot_kernel, hot_step
from netblocks.runtime.lanes import load, spread, store, total
from netblocks.solver.visits import Junctions, Pieces, State, advance, set_losses, unexposed


class Readers(NamedTuple):
    """All that read whether a node is susceptible: the ports, the other links, and the nodes."""

    first: Ints  # per node, into the next
    reader: Ints
    signal: Ints  # per reader: its row of exposure


class Worths(NamedTuple):
    """Each port has worths of its own, so that no two threads add to one."""

    old: Floats  # per unknown, as is the next
    new: Floats
    escape: Floats  # per link: of 1 − its risk
    susceptible: Floats  # per reader
    spared: Floats  # per node
    arcs: Floats  # per arc of each piece
    rates: Floats  # per port and entry of its node's row of rates
    infectivity: Floats  # per port and mark: of the logarithm
    signals: Floats  # working space: of 1 − each row of exposure
    before: Floats  # working space, per link


@hot_kernel
def reverse_visits(
    visits: Ints,
    junctions: Junctions,
    readers: Readers,
    pieces: Pieces,
    regions: Regions,
    rates: PanelRates,
    state: State,
    worths: Worths,
    table: Floats,
    scratch: Scratch,
    rows: RowWorths,
) -> bool:
    """The panel has been solved, but no piece's table kept. Returns whether all loops settled."""
    nodes, settled = len(junctions.first_link) - 1, True
    for k in range(len(visits) - 1, -1, -1):
        vertex, is_outward = load(visits, k) >> 1, load(visits, k) & 1
        if vertex < nodes:
            _collect(junctions, readers, vertex, rates, state.exposure, worths)
            _reverse_join(junctions, vertex, state.risk, worths)
            continue
        piece = vertex - nodes
        kind, parent = load(pieces.kind, piece), load(pieces.parent, piece)
        first, end = load(regions.first_region, kind), load(regions.first_region, kind + 1)
        for region in range(first, end):
            if is_outward or is_held(regions, region, parent):
                advance(piece, region, pieces, regions, rates, state, table, scratch)
                last = load(pieces.last_row, region)
                _clear(rows.table, last + 1 - load(pieces.rows, region), last + 1)
        _begin_ports(piece, is_outward, pieces, regions, rates, worths, rows.table)
        for region in range(end - 1, first - 1, -1):
            if is_outward or is_held(regions, region, parent):
                settled &= _reverse(
                    piece,
                    region,
                    is_outward,
                    pieces,
                    regions,
                    rates,
                    state,
                    worths,
                    table,
                    scratch,
                    rows,
                )
    return settled


@hot_step
def _collect(
    junctions: Junctions,
    readers: Readers,
    node: int,
    rates: PanelRates,
    exposure: Floats,
    worths: Worths,
) -> None:
    """Share what a node's readers want between its signals and its being spared."""
    links, nodes = len(worths.escape), len(junctions.first_link) - 1
    for link in range(load(junctions.first_link, node), load(junctions.first_link, node + 1)):
        store(worths.signals, link, 0.0)
    for span in range(load(junctions.first_span, node), load(junctions.first_span, node + 1)):
        store(worths.signals, links + nodes + span, 0.0)
    store(worths.signals, links + node, 0.0)
    spared = spread(0.0)
    for k in range(load(readers.first, node), load(readers.first, node + 1)):
        reader = load(readers.reader, k)
        signal, worth = load(readers.signal, reader), load(worths.susceptible, reader)
        add(worths.signals, signal, load(rates.spared, node) * worth)
        spared += worth * (1.0 - load(exposure, signal))
    store(worths.spared, node, spared)


@hot_step
def _reverse_join(junctions: Junctions, node: int, risk: Floats, worths: Worths) -> None:
    """Each signal is a product of escapes. The product rule runs from both ends, in linear time."""
    first, end = load(junctions.first_link, node), load(junctions.first_link, node + 1)
    links, nodes = len(risk), len(junctions.first_link) - 1
    product, slope = spread(1.0), load(worths.signals, links + node)
    for link in range(first, end):
        store(worths.before, link, product)
        store(worths.escape, link, slope)
        escape = 1.0 - load(risk, link)
        product, slope = product * escape, slope * escape + product * load(worths.signals, link)
    product, slope = spread(1.0), spread(0.0)
    for link in range(end - 1, first - 1, -1):
        worth = load(worths.escape, link) * product + load(worths.before, link) * slope
        store(worths.escape, link, worth)
        escape = 1.0 - load(risk, link)
        product, slope = product * escape, slope * escape + product * load(worths.signals, link)
    for span in range(load(junctions.first_span, node), load(junctions.first_span, node + 1)):
        _reverse_span(junctions, span, links + nodes + span, risk, worths)


@hot_step
def _reverse_span(
    junctions: Junctions, span: int, signal: int, risk: Floats, worths: Worths
) -> None:
    first, end = load(junctions.first_kept, span), load(junctions.first_kept, span + 1)
    before, after = load(worths.signals, signal), spread(1.0)
    for k in range(first, end):
        store(worths.before, load(junctions.kept_link, k), before)
        before *= 1.0 - load(risk, load(junctions.kept_link, k))
    for k in range(end - 1, first - 1, -1):
        link = load(junctions.kept_link, k)
        add(worths.escape, link, load(worths.before, link) * after)
        after *= 1.0 - load(risk, link)


@hot_step
def _begin_ports(
    piece: int,
    is_outward: int,
    pieces: Pieces,
    regions: Regions,
    rates: PanelRates,
    worths: Worths,
    table: Floats,
) -> None:
    """Take in the worth of the escapes that the visit gave. The first visit clears the sums."""
    first, end = load(pieces.first_port, piece), load(pieces.first_port, piece + 1)
    first_place, parent = load(regions.first_place, load(pieces.kind, piece)), pieces.parent[piece]
    for place in range(end - first):
        region = load(regions.escape_region, first_place + place)
        if region >= 0 and (place == parent) != is_outward:
            worth = load(worths.escape, load(pieces.port_signal, first + place))
            add(table, load(pieces.last_row, region), worth)
    if is_outward:
        _clear(worths.old, load(pieces.first_unknown, piece), load(pieces.first_unknown, piece + 1))
        _clear(worths.susceptible, first, end)
        _clear(worths.rates, first * _width(rates), end * _width(rates))
        _clear(worths.infectivity, first * rates.marks, end * rates.marks)
        _clear(worths.arcs, load(pieces.first_arc, piece), load(pieces.first_arc, piece + 1))


@hot_step
def _clear(table: Floats, first: int, end: int) -> None:
    for row in range(first, end):
        store(table, row, 0.0)


@hot_step
def _width(rates: PanelRates) -> int:
    return 3 * len(rates.entry) + len(rates.move_source)


@hot_step
def _reverse(
    piece: int,
    region: int,
    is_outward: int,
    pieces: Pieces,
    regions: Regions,
    rates: PanelRates,
    state: State,
    worths: Worths,
    table: Floats,
    scratch: Scratch,
    own: RowWorths,
) -> bool:
    first_axis, rows = load(regions.first_axis, region), load(pieces.rows, region)
    axes, base, stride = load(regions.first_axis, region + 1) - first_axis, len(rates.digits), 1
    first, offset = load(pieces.last_row, region) + 1 - rows, load(pieces.first_unknown, piece)
    set_losses(piece, region, pieces, regions, rates, state.arcs, scratch)
    at_end = offset if is_outward else -1  # that visit leaves the unknowns at the panel's end
    settled = reverse_rows(rates, scratch, own, first, rows, axes, worths.new, at_end)
    for row in range(rows):
        add(worths.old, offset + first + row, load(FROM_FIRST, 0) * load(own.gain, row))
    for axis in range(axes):
        place = load(regions.axis_place, first_axis + axis)
        port = load(pieces.first_port, piece) + place
        parts = match_rows(regions, region, first_axis + axis, pieces.last_row, base, scratch.match)
        set_feeding(rates, scratch, axis)
        susceptible = unexposed(port, pieces, rates, state.exposure)
        worth = reverse_gain(scratch, table, own, base, stride, rows, parts, susceptible)
        add(worths.susceptible, port, worth)
        out = _add_rates(rates, scratch, table, own, worths, port, axis, first, stride, rows)
        place += load(regions.first_place, load(pieces.kind, piece))
        add_to_held(regions, region, place, worths.arcs, load(pieces.first_arc, piece), out)
        stride *= base
    return settled


@hot_step
def _add_rates(
    rates: PanelRates,
    scratch: Scratch,
    table: Floats,
    own: RowWorths,
    worths: Worths,
    port: int,
    axis: int,
    first: int,
    stride: int,
    rows: int,
) -> float:
    """Add to the worths of a port's rates, and return that of its rate to the held nodes."""
    base, count, row, out = len(rates.digits), len(rates.entry), port * _width(rates), 0.0
    for mark in range(base - 1):
        leaving, feeding, sending = worths_of_mark(
            rates, scratch, table, own, first, stride, rows, mark
        )
        add(worths.rates, row + mark, leaving)
        add(worths.rates, row + count + mark, feeding)
        sent, at = total(sending * load(rates.infectivity, mark)), port * rates.marks + mark
        store(worths.infectivity, at, load(worths.infectivity, at) + sent * scratch.out[axis])
        out += sent
        for move in range(rates.first_move[mark], rates.first_move[mark + 1] if base > 2 else 0):
            source = first + rates.move_source[move] * stride
            worth = worth_of_move(table, own, source, mark * stride, base, stride, rows)
            add(worths.rates, row + 3 * count + move, worth)
    return out
