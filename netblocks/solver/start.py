"""The unknowns at time 0. Nodes start independently, so a marking is a product of marks."""

from collections.abc import Iterator

import numpy as np

from netblocks.epidemic.course import Course
from netblocks.runtime.arrays import Floats, Ints, grouped
from netblocks.solver.circuit import Circuit

_ROWS_AT_ONCE = 2**17


def start_of(circuit: Circuit, course: Course) -> Floats:
    """The course is in the circuit's order."""
    start, marks = np.ones(circuit.pieces.first_unknown[-1]), _marks(course)
    on_arcs = np.column_stack([0 * course.start[0], course.start[1 : course.marks + 1].T])
    for unknowns, nodes, is_arc in _tables(circuit, course):
        start[unknowns] = _products(on_arcs if is_arc else marks, nodes)[-1]
    return start


def worth_of_start(circuit: Circuit, course: Course, worths: Floats) -> Floats:
    """A result's derivatives by ``course.start``, from those by `start_of`."""
    marks = _marks(course)
    found = np.zeros(marks.shape)
    for unknowns, nodes, _ in _tables(circuit, course):
        worth = worths[unknowns]
        for axis, before in reversed(list(zip(nodes.T, _products(marks, nodes), strict=False))):
            worth = worth.reshape(len(axis), marks.shape[1], -1)
            np.add.at(found, axis, np.einsum("nmr,nr->nm", worth, before))
            worth = np.einsum("nmr,nm->nr", worth, marks[axis])
    by_state, marked = np.zeros(course.start.shape), slice(1, course.marks + 1)
    by_state[0], by_state[marked] = found[:, :-1] @ course.entry[marked], found[:, :-1].T
    return by_state


def _marks(course: Course) -> Floats:
    """A row for each node: the mean of each mark, and a 1 for none."""
    marked = slice(1, course.marks + 1)
    means = course.start[marked] + np.outer(course.entry[marked], course.start[0])
    return np.column_stack([*means, np.ones(course.start.shape[1])])


def _tables(circuit: Circuit, course: Course) -> Iterator[tuple[Ints, Ints, bool]]:
    """Batches of regions: their unknowns, their axes' nodes, and whether they are lone arcs."""
    regions, pieces = circuit.regions, circuit.pieces
    first_copy, copies = grouped(pieces.kind, len(circuit.sizes))
    for kind, is_arc in enumerate((np.diff(regions.first_place) == pieces.arc_size).tolist()):
        if course.is_lasting and not is_arc:  # its regions have no marks
            continue
        own = np.arange(*regions.first_region[kind : kind + 2])
        widths = regions.first_axis[own + 1] - regions.first_axis[own]
        found = copies[first_copy[kind] : first_copy[kind + 1], None]
        for width in np.unique(widths).tolist():
            alike, rows = own[widths == width], (course.marks + 1) ** width
            places = regions.axis_place[regions.first_axis[alike, None] + np.arange(width)]
            nodes = pieces.port_node[pieces.first_port[found, None] + places].reshape(-1, width)
            first = (pieces.first_unknown[found] + pieces.last_row[alike] + 1 - rows).reshape(-1, 1)
            step = _ROWS_AT_ONCE // rows + 1
            for at in range(0, len(first), step):
                yield first[at : at + step] + np.arange(rows), nodes[at : at + step], is_arc


def _products(marks: Floats, nodes: Ints) -> list[Floats]:
    """For each row of nodes, the products over all markings of none, of the first, and so on."""
    products = [np.ones((len(nodes), 1))]
    for axis in nodes.T:
        products.append((marks[axis][:, :, None] * products[-1][:, None]).reshape(len(nodes), -1))
    return products
