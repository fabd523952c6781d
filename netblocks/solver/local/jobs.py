"""The visits of a sweep as *jobs*, each with the signals that it reads and writes.

The signals are the rows of exposure, and then those of risk.
"""

from typing import NamedTuple

import numpy as np

from netblocks.runtime.arrays import Bools, Ints, grouped, joined, pointers, runs
from netblocks.solver.circuit import Circuit

JUNCTION, ARC, PIECE, STATES = range(4)
"""What a job solves: a node's exposures, a lone arc, a larger piece, or a node's own states."""


class Jobs(NamedTuple):
    """Each ``first_…`` points into what follows."""

    kind: Ints
    subject: Ints  # the node or the piece
    visit: Ints  # wider than the route's: a `make_visits` from the cache could not be inlined
    parent: Ints  # of a piece; an arc is solved as if its head were that
    low: Ints  # its unknowns are ``low`` to ``high``
    high: Ints
    first_input: Ints
    inputs: Ints
    first_output: Ints
    outputs: Ints


def exposures(circuit: Circuit) -> int:
    junctions = circuit.junctions
    return int(junctions.first_link[-1] + len(circuit.order) + junctions.first_span[-1])


def signal_count(circuit: Circuit) -> int:
    return exposures(circuit) + int(circuit.junctions.first_link[-1])


def sweep_jobs(circuit: Circuit, marks: int) -> Jobs:
    """In order. The circuit has no core."""
    tasks = [task for leg in circuit.legs for wave in leg for task in wave]
    visits, parent = _single_arcs(circuit, joined(tasks))
    subject, is_outward = visits // 2, visits % 2 == 1
    is_piece = subject >= len(circuit.order)
    nodes, pieces = np.flatnonzero(~is_piece), np.flatnonzero(is_piece)
    subject[pieces] -= len(circuit.order)
    at_nodes = _node_signals(circuit, subject[nodes], is_outward[nodes])
    at_pieces = _piece_signals(circuit, subject[pieces], parent[pieces], is_outward[pieces])
    wiring: list[Ints] = []
    for (node, of_node), (piece, of_piece) in zip(at_nodes, at_pieces, strict=True):
        first, order = grouped(np.append(nodes[node], pieces[piece]), len(visits))
        wiring += [first, np.append(of_node, of_piece)[order]]
    kind, low, high = np.zeros((3, len(visits)), np.int64)
    kind[pieces], low[pieces], high[pieces] = _unknowns(
        circuit, subject[pieces], parent[pieces], marks
    )
    return Jobs(kind, subject, visits, parent, low, high, *wiring)


def state_jobs(circuit: Circuit, first_unknown: int, each: int) -> Jobs:
    """For each node, the job that turns its total exposure into its probabilities."""
    nodes, none = np.arange(len(circuit.order)), np.zeros(len(circuit.order), np.int64)
    low, totals = first_unknown + each * nodes, circuit.junctions.first_link[-1] + nodes
    wiring = pointers(none + 1), totals, pointers(none), nodes[:0]
    return Jobs(none + STATES, nodes, none, none, low, low + each, *wiring)


def _sizes(circuit: Circuit, pieces: Ints) -> Ints:
    return np.diff(circuit.pieces.first_port)[pieces]


def _escape_regions(circuit: Circuit, pieces: Ints, places: Ints | int) -> Ints:
    regions = circuit.regions
    return regions.escape_region[regions.first_place[circuit.pieces.kind[pieces]] + places]


def _single_arcs(circuit: Circuit, visits: Ints) -> tuple[Ints, Ints]:
    """The visits and their parents, with an inward visit for each arc of a piece of two nodes."""
    at = np.flatnonzero(visits // 2 >= len(circuit.order))
    pieces = visits[at] // 2 - len(circuit.order)
    parents, kept = np.full((len(visits), 2), -1), np.tile([True, False], (len(visits), 1))
    parents[at, 0] = circuit.pieces.parent[pieces]
    is_split = (_sizes(circuit, pieces) == 2) & (visits[at] % 2 == 1)
    at, pieces, visits = at[is_split], pieces[is_split], visits.copy()
    for head in 0, 1:
        is_root = _escape_regions(circuit, pieces, head) >= 0
        kept[at, head], parents[at, head] = is_root & (circuit.pieces.parent[pieces] != head), head
    visits[at] -= 1
    return np.repeat(visits, kept.sum(axis=1)), parents[kept]


def _entries(first: Ints, chosen: Ints) -> tuple[Ints, Ints]:
    """For each entry of the chosen runs: which of them it is in, and its position."""
    return np.repeat(np.arange(len(chosen)), np.diff(first)[chosen]), runs(first, chosen)


def _node_signals(circuit: Circuit, nodes: Ints, is_outward: Bools) -> list[tuple[Ints, Ints]]:
    """The inputs and the outputs, each as jobs and their signals."""
    first_link, links = circuit.junctions.first_link, circuit.junctions.first_link[-1]
    job, link = _entries(first_link, nodes)
    is_first, outward = link == first_link[nodes[job]], np.flatnonzero(is_outward)
    is_read = is_outward[job] | ~is_first
    is_written = is_outward[job] | is_first
    owner, span = _entries(circuit.junctions.first_span, nodes[outward])
    writers = joined([job[is_written], outward, outward[owner]])
    written = joined([link[is_written], links + nodes[outward], links + len(circuit.order) + span])
    return [(job[is_read], exposures(circuit) + link[is_read]), (writers, written)]


def _piece_signals(
    circuit: Circuit, pieces: Ints, parent: Ints, is_outward: Bools
) -> list[tuple[Ints, Ints]]:
    job, port = _entries(circuit.pieces.first_port, pieces)
    place = port - circuit.pieces.first_port[pieces[job]]
    signal, is_parent = circuit.pieces.port_signal[port].astype(np.int64), place == parent[job]
    is_read = is_outward[job] | ~is_parent
    is_written = (_escape_regions(circuit, pieces[job], place) >= 0) & (
        is_parent != is_outward[job]
    )
    risks = exposures(circuit) + signal[is_written]
    return [(job[is_read], signal[is_read]), (job[is_written], risks)]


def _unknowns(circuit: Circuit, pieces: Ints, parent: Ints, marks: int) -> tuple[Ints, Ints, Ints]:
    """The kind of each job, and the range of its unknowns."""
    is_arc, first = _sizes(circuit, pieces) == 2, circuit.pieces.first_unknown
    low, high = first[pieces], first[pieces + 1]
    regions = _escape_regions(circuit, pieces[is_arc], parent[is_arc])
    high[is_arc] = low[is_arc] + circuit.pieces.last_row[regions] + 1
    low[is_arc] = high[is_arc] - marks - 1
    return np.where(is_arc, ARC, PIECE), low, high
