"""The compiled visits of a sweep: to nodes, which combine risks, and to pieces, which give them.

A link's *risk* is the chance that its piece has sent the node an infectious contact. Its
*exposure* is the chance that any of the node's other links has.
"""

import math
from typing import NamedTuple

from netblocks.engines.nodes import PanelRates
from netblocks.engines.regions.listing import Regions, is_held
from netblocks.engines.regions.tables import (
    Scratch,
    add_gain,
    add_loss,
    advance_arc,
    match_rows,
    rate_to_held,
    set_feeding,
    solve_rows,
)
from netblocks.runtime.arrays import Floats, Ints
from netblocks.runtime.kernels import hot_kernel, hot_step
from netblocks.runtime.lanes import Lanes, largest, load, spread, store

SMALL_EXPOSURE = 1e-4


class Movement(NamedTuple):
    """How far some visits have changed the nodes' exposures, at most."""

    absolute: float  # infinite if a loop of states did not settle
    relative: float  # to the exposure, with a small one added
    reach: float  # the largest exposure


class Pieces(NamedTuple):
    """As in `Layout`."""

    kind: Ints
    parent: Ints
    first_arc: Ints
    first_unknown: Ints
    first_port: Ints
    port_node: Ints
    port_signal: Ints  # its row of ``exposure``, which for a link is also its row of ``risk``
    last_row: Ints  # per region, within its piece: the one with no marks
    rows: Ints
    arc_size: int  # 2 if lone arcs take their shortcut, and 0 if they have regions too


class Junctions(NamedTuple):
    """The rows of ``exposure`` are the links, the nodes with all their links, and the *spans*.

    A span is a guest that must leave out several links of its node.
    """

    first_link: Ints  # per node
    first_span: Ints  # per node
    first_kept: Ints  # per span
    kept_link: Ints


class Products(NamedTuple):
    """What is read from the pieces; each ``first_…`` points into what follows."""

    first_product: Ints  # per kind
    first_factor: Ints
    factor: Ints  # as in `Product`
    first_reading: Ints  # per piece, if any kind has products


class State(NamedTuple):
    arcs: Floats  # the rate of each arc of each piece
    old: Floats  # each unknown at the panel's start, and at its end
    new: Floats
    risk: Floats
    exposure: Floats
    readings: Floats


@hot_kernel
def make_visits(
    visits: Ints,
    lowest: int,
    highest: int,
    junctions: Junctions,
    pieces: Pieces,
    regions: Regions,
    products: Products,
    rates: PanelRates,
    state: State,
    table: Floats,
    scratch: Scratch,
) -> tuple[float, float, float]:
    """Solve each piece's regions from ``lowest``, and before ``highest``.

    Returns the fields of `Movement`.
    """
    nodes, settled = len(junctions.first_link) - 1, True
    absolute = relative = reach = 0.0
    for k in range(len(visits)):
        vertex, is_outward = load(visits, k) >> 1, load(visits, k) & 1
        if vertex < nodes:
            if is_outward:
                change, size = _join(junctions, vertex, state.risk, state.exposure)
                absolute, reach = max(absolute, change), max(reach, size)
                relative = max(relative, change / (size + SMALL_EXPOSURE))
            else:
                _gather(junctions.first_link, vertex, state.risk, state.exposure)
            continue
        piece = vertex - nodes
        kind, parent = load(pieces.kind, piece), load(pieces.parent, piece)
        port, place = load(pieces.first_port, piece), load(regions.first_place, kind)
        size = load(regions.first_place, kind + 1) - place
        first, end = load(regions.first_region, kind), load(regions.first_region, kind + 1)
        has_regions = size > pieces.arc_size
        for region in range(first + lowest, min(end, first + highest) if has_regions else 0):
            if is_outward or is_held(regions, region, parent):
                settled &= advance(piece, region, pieces, regions, rates, state, table, scratch)
        for root in range(size if highest > end - first else 0):
            region = load(regions.escape_region, place + root)
            if region < 0 or (root == parent) == is_outward:
                continue
            row = load(pieces.last_row, region)
            if has_regions:
                risk = 1.0 - load(table, row)
            else:
                arc = load(regions.arc, load(regions.first_arc, place + 1 - root))
                rate = load(state.arcs, load(pieces.first_arc, piece) + arc)
                risk, is_settled = advance_arc(
                    rates,
                    load(pieces.port_node, port + 1 - root),
                    rate,
                    load(state.exposure, load(pieces.port_signal, port + 1 - root)),
                    state.old,
                    state.new,
                    load(pieces.first_unknown, piece) + row - rates.marks,
                    scratch.gain,
                )
                settled &= is_settled
            store(state.risk, load(pieces.port_signal, port + root), risk)
        if is_outward and highest > end - first:
            _read(piece, pieces, products, rates, state, table)
    return absolute if settled else math.inf, relative, reach


@hot_step
def _read(
    piece: int, pieces: Pieces, products: Products, rates: PanelRates, state: State, table: Floats
) -> None:
    kind, port = load(pieces.kind, piece), load(pieces.first_port, piece)
    first = load(products.first_product, kind)
    for product in range(first, load(products.first_product, kind + 1)):
        value = spread(1.0)
        for k in range(products.first_factor[product], products.first_factor[product + 1]):
            factor = load(products.factor, k)
            if factor < 0:
                value *= unexposed(port + ~factor, pieces, rates, state.exposure)
            else:
                value *= load(table, factor)
        store(state.readings, load(products.first_reading, piece) + product - first, value)


@hot_step
def _gather(first_link: Ints, node: int, risk: Floats, exposure: Floats) -> None:
    """Give the piece above a node the risk from all those below."""
    either = spread(0.0)
    for link in range(load(first_link, node) + 1, load(first_link, node + 1)):
        either += (1.0 - either) * load(risk, link)
    store(exposure, load(first_link, node), either)


@hot_step
def _join(junctions: Junctions, node: int, risk: Floats, exposure: Floats) -> tuple[float, float]:
    """Give each link the risk from those before it and after it, in linear time."""
    first, end = load(junctions.first_link, node), load(junctions.first_link, node + 1)
    before = after = spread(0.0)
    for link in range(first, end):
        store(exposure, link, before)
        before += (1.0 - before) * load(risk, link)
    for link in range(end - 1, first - 1, -1):
        store(exposure, link, after + (1.0 - after) * load(exposure, link))
        after += (1.0 - after) * load(risk, link)
    links, nodes = len(risk), len(junctions.first_link) - 1
    for span in range(load(junctions.first_span, node), load(junctions.first_span, node + 1)):
        either = spread(0.0)
        for k in range(load(junctions.first_kept, span), load(junctions.first_kept, span + 1)):
            either += (1.0 - either) * load(risk, load(junctions.kept_link, k))
        store(exposure, links + nodes + span, either)
    change = largest(before - load(exposure, links + node))
    store(exposure, links + node, before)
    return change, largest(before)


@hot_step
def advance(
    piece: int,
    region: int,
    pieces: Pieces,
    regions: Regions,
    rates: PanelRates,
    state: State,
    table: Floats,
    scratch: Scratch,
) -> bool:
    """Solve one region into the piece's ``table``; return whether any loop has settled."""
    first_axis, rows = load(regions.first_axis, region), load(pieces.rows, region)
    axes, base, stride = load(regions.first_axis, region + 1) - first_axis, len(rates.digits), 1
    set_losses(piece, region, pieces, regions, rates, state.arcs, scratch)
    for row in range(rows):
        store(scratch.gain, row, 0.0)
    for axis in range(axes):
        port = load(pieces.first_port, piece) + load(regions.axis_place, first_axis + axis)
        parts = match_rows(regions, region, first_axis + axis, pieces.last_row, base, scratch.match)
        set_feeding(rates, scratch, axis)
        susceptible = unexposed(port, pieces, rates, state.exposure)
        add_gain(scratch, table, base, stride, rows, parts, susceptible)
        stride *= base
    first, offset = load(pieces.last_row, region) + 1 - rows, load(pieces.first_unknown, piece)
    return solve_rows(rates, scratch, table, first, rows, axes, state.old, state.new, offset)


@hot_step
def set_losses(
    piece: int,
    region: int,
    pieces: Pieces,
    regions: Regions,
    rates: PanelRates,
    arcs: Floats,
    scratch: Scratch,
) -> None:
    """Look up the rates of each axis of a region, and work out each row's loss."""
    first_axis, first_arc = load(regions.first_axis, region), load(pieces.first_arc, piece)
    first_place, stride = load(regions.first_place, load(pieces.kind, piece)), 1
    store(scratch.loss, 0, 0.0)
    for axis in range(load(regions.first_axis, region + 1) - first_axis):
        place = load(regions.axis_place, first_axis + axis)
        node = load(pieces.port_node, load(pieces.first_port, piece) + place)
        out = rate_to_held(regions, region, first_place + place, arcs, first_arc)
        store(scratch.out, axis, out)
        store(scratch.row_of, axis, node * rates.row_length)
        add_loss(rates, scratch, axis, stride)
        stride *= len(rates.digits)


@hot_step
def unexposed(port: int, pieces: Pieces, rates: PanelRates, exposure: Floats) -> Lanes:
    """The chance that a port's node is susceptible, as far as the outside of its piece goes."""
    spared = load(rates.spared, load(pieces.port_node, port))
    return spared * (1.0 - load(exposure, load(pieces.port_signal, port)))
