"""The equations of a block whose interchangeable nodes are counted; see docs/regions.md.

The unknowns form an array with an *axis* for each port, and one for each class of nodes. Along a
class's axis runs every count of its nodes: susceptible, in each marked state, and in any other.
These are plain probabilities, so nothing cancels however large the class. A port's axis has an
entry for when the port is held susceptible, and then those of a region's axis.
"""

from collections.abc import Iterator, Sequence
from functools import reduce
from itertools import combinations_with_replacement
from math import prod
from typing import Any, NamedTuple

import numpy as np

from netblocks.epidemic.course import Course
from netblocks.network import Network
from netblocks.runtime.arrays import Floats, Ints

Matrix = Any  # dense, or a scipy sparse array


class Map(NamedTuple):
    """A linear map along an axis. A port's has a part that is times its chance of being spared."""

    plain: Matrix
    spared: Matrix | None = None


class Axis(NamedTuple):
    nodes: Ints
    counts: Ints | None  # of a class: how many of its nodes are in each state, for each entry
    start: Floats
    infectious: list[tuple[int, Map]]  # per clock: multiplies by the infectivity that is present
    infection: Matrix  # per unit of force
    moves: list[tuple[int, Map]]  # each with its clock
    level: Ints  # which rises as the epidemic goes on
    total: Floats  # sums the axis out
    spared: Floats  # gives its nodes' chance of being spared


def axes_of(course: Course, classes: Sequence[Ints], ports: Ints) -> list[Axis]:
    """The ports come first."""
    return [
        *(_port_axis(course.on(port), port) for port in ports[:, None]),
        *(_class_axis(course.on(nodes[:1]), nodes) for nodes in classes),
    ]


def arcs_among(network: Network, axes: list[Axis]) -> Ints:
    """[k, j] is the arc from one node of axis k to another node of axis j, or −1."""
    tails, heads = (np.array([axis.nodes[end] for axis in axes]) for end in (0, -1))
    return network.arc_numbers(*np.broadcast_arrays(tails[:, None], heads))


def arcs_between(network: Network, tails: Ints, heads: Ints) -> Ints:
    arcs = network.arc_numbers(*np.meshgrid(tails, heads))
    return arcs[arcs >= 0]


def terms_of(axes: list[Axis], arcs: Floats) -> Iterator[tuple[int, int | None, Matrix]]:
    """The derivative is a sum of matrices, each times a clock and perhaps a port's being spared.

    ``arcs`` has the rates of the `arcs_among` the axes.
    """
    infections = [along(axes, k, axis.infection) for k, axis in enumerate(axes)]
    plain: dict[int, Matrix] = {}
    for k, (axis, rates) in enumerate(zip(axes, arcs, strict=True)):
        infecting = sum(rate * matrix for rate, matrix in zip(rates, infections, strict=True))
        contacts = [(clock, infecting, own) for clock, own in axis.infectious]
        for clock, before, own in contacts + [(clock, None, own) for clock, own in axis.moves]:
            whole = [None if part is None else along(axes, k, part) for part in own]
            if before is not None:
                whole = [None if part is None else before @ part for part in whole]
            plain[clock] = plain.get(clock, 0) + whole[0]
            if whole[1] is not None:
                yield clock, k, _entries(whole[1])
    yield from ((clock, None, _entries(matrix)) for clock, matrix in plain.items())


def start_of(axes: list[Axis]) -> Floats:
    return outer(np.multiply, [axis.start for axis in axes])


def levels_of(axes: list[Axis]) -> Ints:
    return outer(np.add, [axis.level for axis in axes])


def spared_of(axes: list[Axis]) -> Floats:
    """A row per axis, which gives its nodes' chance of being spared."""
    rows = [[a.spared if a is axis else a.total for a in axes] for axis in axes]
    return np.array([outer(np.multiply, vectors) for vectors in rows])


def mean_of(axis: Axis, course: Course, digits: Sequence[int]) -> Floats:
    """The weights along an axis that give the mean product of some of its nodes' digits.

    At a port, S is still to be multiplied by its chance of being spared.
    """
    if axis.counts is None:
        return np.eye(len(axis.start))[digits[0] if digits else -1]
    return _drawn(axis.counts, course.digits[list(digits)])


def starts_with_one(axis: Axis, course: Course) -> Floats:
    """The start, with a row for each state of one node: S, the marked ones, and any other."""
    if axis.counts is None:
        return np.column_stack([np.ones(len(axis.start)), course.digits.T[:, 1:]])
    chances, rows = _pooled(course, course.start[:, axis.nodes[0]]), np.zeros(axis.counts.shape).T
    others = _multinomial(_counts(len(axis.nodes) - 1, len(chances)), chances)
    for row, counts in zip(rows, axis.counts.T, strict=True):
        row[counts > 0] = others
    return rows


def _drawn(counts: Ints, values: Floats) -> Floats:
    """The mean product of some nodes' values, as they are drawn in turn without replacement."""
    if not len(values):
        return np.ones(len(counts))
    found, unit = np.zeros(len(counts)), np.eye(counts.shape[1], dtype=np.int64)
    for state in np.flatnonzero(values[0]):
        found += values[0, state] * counts[:, state] * _drawn(counts - unit[state], values[1:])
    return found / counts[0].sum()


def outer(combine: np.ufunc, vectors: list[Any]) -> Any:
    return reduce(lambda left, right: combine.outer(left, right).ravel(), vectors)


def _moves(course: Course) -> Iterator[tuple[int, int, int, float]]:
    """Each move's clock, source, target and rate, with the unmarked states as one."""
    targets = np.minimum(course.target, course.marks + 1)
    moves = zip(course.clock.tolist(), course.source, targets, course.rates[:, 0], strict=True)
    return (move for move in moves if move[1] <= course.marks)


def _infectivities(course: Course) -> Iterator[tuple[int, Floats]]:
    """Each clock of transmission, with the infectivity of the states that follow it."""
    for clock in np.unique(course.infectivity_clock).tolist():
        yield clock, _pooled(course, course.infectivity * (course.infectivity_clock == clock))


def _pooled(course: Course, values: Floats) -> Floats:
    return np.append(values[: course.marks + 1], values[course.marks + 1 :].sum())


def _port_axis(course: Course, port: Ints) -> Axis:
    unit, start = np.eye(course.marks + 2), _pooled(course, course.start[:, 0])
    held, marked, unmarked = unit[0], 1 - unit[0] - unit[-1], unit[-1]
    entry = _pooled(course, course.entry) * marked
    # A state's probability is its mark less its share of S, and S is the held entry if spared.
    infectious, moves = [], []
    for clock, infectivity in _infectivities(course):
        shedding = np.diag(infectivity) + np.outer(unmarked, infectivity)
        infectious.append((clock, Map(shedding, -np.outer(shedding @ entry, held))))
    for clock, source, target, rate in _moves(course):
        flow = rate * (unit[target] * marked - (unit[source] if source else entry))
        from_held = np.outer(flow, -entry[source] * held if source else held)
        moves.append((clock, Map(np.outer(flow, unit[source] * marked), from_held)))
    return Axis(
        port,
        None,
        held + marked * start + entry * start[0] + unmarked,
        infectious,
        -np.outer(held, held),
        moves,
        np.arange(len(unit)),
        unmarked,
        held,
    )


def _class_axis(course: Course, nodes: Ints) -> Axis:
    from scipy.sparse import diags_array

    counts = _counts(len(nodes), course.marks + 2)
    entries = enumerate(_pooled(course, course.entry))
    return Axis(
        nodes,
        counts,
        _multinomial(counts, _pooled(course, course.start[:, 0])),
        [(clock, Map(diags_array(counts @ levels))) for clock, levels in _infectivities(course)],
        sum(share * _move(counts, 0, state) for state, share in entries if share),
        [(clock, Map(rate * _move(counts, *states))) for clock, *states, rate in _moves(course)],
        counts @ np.arange(course.marks + 2),
        np.ones(len(counts)),
        counts[:, 0] / len(nodes),
    )


def _counts(nodes: int, states: int) -> Ints:
    """Every way to share the nodes among the states, in lexicographic order."""
    cuts = np.array(list(combinations_with_replacement(range(nodes + 1), states - 1)))
    return np.diff(cuts, prepend=0, append=nodes)


def _move(counts: Ints, source: int, target: int) -> Matrix:
    """The flow as each node in one state goes to another at rate 1."""
    from scipy.sparse import csr_array, diags_array

    # Moving one node keeps the lexicographic order, so the two lists match up.
    origins, ends = np.flatnonzero(counts[:, source]), np.flatnonzero(counts[:, target])
    rates = counts[:, source].astype(float)
    return csr_array((rates[origins], (ends, origins)), (len(counts),) * 2) - diags_array(rates)


def _multinomial(counts: Ints, chances: Floats) -> Floats:
    from scipy.special import gammaln, xlogy

    orders = gammaln(counts[0].sum() + 1) - gammaln(counts + 1).sum(1)
    signs = (-1) ** counts[:, chances < 0].sum(1)  # drawn seeds take chances below 0
    values = signs * np.exp(orders + xlogy(counts, abs(chances)).sum(1))
    return values / values.sum()  # the logarithms of large factorials cost some digits


def along(axes: list[Axis], k: int, matrix: Matrix) -> Matrix:
    from scipy.sparse import coo_array, eye_array, kron

    before, after = (prod(len(a.start) for a in side) for side in (axes[:k], axes[k + 1 :]))
    return kron(kron(eye_array(before), coo_array(matrix), "coo"), eye_array(after), "csr")


def _entries(matrix: Matrix) -> Matrix:
    entries = matrix.tocoo()
    entries.eliminate_zeros()
    return entries
