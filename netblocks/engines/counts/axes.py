"""The equations of a block whose interchangeable nodes are counted; see docs/regions.md.

The unknowns form an array with an *axis* for each class of nodes, and one for each port. Along a
class's axis runs every count of its nodes by state: these are plain probabilities, so nothing
cancels however large the class. A port's axis is that of a region, plus one entry for when the
port is held susceptible.
"""

from collections.abc import Iterator, Sequence
from functools import reduce
from itertools import combinations_with_replacement
from typing import Any, NamedTuple

import numpy as np

from netblocks.epidemic.outbreak import Outbreak
from netblocks.runtime.arrays import Floats, Ints

Matrix = Any  # a scipy sparse array


class Axis(NamedTuple):
    """Linear maps along one axis, and vectors on it."""

    nodes: Ints
    start: Floats
    infectious: Matrix  # multiplies by the infectivity that is present
    loss: Matrix  # this and the next: being infected, per unit of force
    gain: Matrix
    exits: list[Matrix]
    total: Floats  # sums the axis out
    spared: Floats  # gives its nodes' escape factor


class Terms(NamedTuple):
    """The derivative of the unknowns is a sum of matrices, each times a signal."""

    transmission: Matrix
    exits: list[Matrix]  # per stage
    escapes: list[Matrix]  # per port, and times the pace of transmission as well
    inflows: list[Matrix]


def axes_of(outbreak: Outbreak, classes: Sequence[Ints], ports: Ints) -> list[Axis]:
    """The ports come first."""
    return [
        *(_port_axis(outbreak, port) for port in ports[:, None]),
        *(_class_axis(outbreak, nodes) for nodes in classes),
    ]


def terms_of(outbreak: Outbreak, axes: list[Axis], ports: int) -> Terms:
    infectious = [_along(axes, k, axis.infectious) for k, axis in enumerate(axes)]
    forces = [sum(map(_scaled, _rates_into(outbreak, axes, axis), infectious)) for axis in axes]
    gains = [_along(axes, k, axis.gain) for k, axis in enumerate(axes)]
    losses = [_along(axes, k, axis.loss) for k, axis in enumerate(axes)]
    transmission = sum(
        (losses[k] + gains[k] * (k >= ports)) @ force for k, force in enumerate(forces)
    )
    exits = [
        sum(_along(axes, k, axis.exits[stage]) for k, axis in enumerate(axes))
        for stage in range(outbreak.rates.stages)
    ]
    return Terms(transmission, exits, [gains[k] @ forces[k] for k in range(ports)], gains[:ports])


def start_of(axes: list[Axis]) -> Floats:
    return _outer([axis.start for axis in axes])


def factors_of(axes: list[Axis]) -> Floats:
    """A row per axis, which gives its nodes' escape factor."""
    rows = [[a.spared if a is axis else a.total for a in axes] for axis in axes]
    return np.array([_outer(vectors) for vectors in rows])


def _outer(vectors: list[Floats]) -> Floats:
    return reduce(lambda left, right: np.outer(left, right).ravel(), vectors)


def _port_axis(outbreak: Outbreak, port: Ints) -> Axis:
    """The entries are: in any state, in each stage, and held."""
    rates, size = outbreak.rates, outbreak.rates.stages + 2
    stages, held, unit = np.arange(1, size - 1), size - 1, np.eye(size)
    infectious = np.diag(np.pad(rates.infectivity, 1))
    infectious[0, stages] = rates.infectivity
    exits = [
        rates.exits[stage - 1, port]
        * np.outer(unit[stage + 1] * (stage + 1 < held) - unit[stage], unit[stage])
        for stage in stages
    ]
    start = unit[0] + outbreak.start.infected[port] * unit[1] + unit[held]
    loss, gain = -np.outer(unit[held], unit[held]), np.outer(unit[1], unit[held])
    return Axis(port, start, infectious, loss, gain, exits, unit[0], unit[held])


def _class_axis(outbreak: Outbreak, nodes: Ints) -> Axis:
    from scipy.sparse import diags_array

    rates, node = outbreak.rates, nodes[0]
    counts = _counts(len(nodes), rates.stages + 2)
    chances = np.zeros(rates.stages + 2)
    chances[[0, 1, -1]] = [values[node] for values in outbreak.start]
    (loss, gain), *moves = _moves(counts)
    exits = [
        rate * (lost + gained)
        for rate, (lost, gained) in zip(rates.exits[:, node], moves, strict=True)
    ]
    infectious = diags_array(counts[:, 1:-1] @ rates.infectivity)
    spared = counts[:, 0] / (len(nodes) * (chances[0] or 1))
    return Axis(
        nodes,
        _multinomial(counts, chances),
        infectious,
        loss,
        gain,
        exits,
        np.ones(len(counts)),
        spared,
    )


def _counts(nodes: int, states: int) -> Ints:
    """Every way to share the nodes among the states, in lexicographic order."""
    cuts = np.array(list(combinations_with_replacement(range(nodes + 1), states - 1)))
    return np.diff(cuts, prepend=0, append=nodes)


def _moves(counts: Ints) -> Iterator[tuple[Matrix, Matrix]]:
    """For each state but the last, the loss and the gain when its nodes move on at rate 1."""
    from scipy.sparse import csr_array, diags_array

    for state in range(counts.shape[1] - 1):
        # Moving one node on keeps the lexicographic order, so the two lists match up.
        origins, ends = np.flatnonzero(counts[:, state]), np.flatnonzero(counts[:, state + 1])
        rates = counts[:, state].astype(float)
        yield diags_array(-rates), csr_array((rates[origins], (ends, origins)), (len(counts),) * 2)


def _multinomial(counts: Ints, chances: Floats) -> Floats:
    from scipy.special import gammaln, xlogy

    return np.exp(
        gammaln(counts[0].sum() + 1) + (xlogy(counts, chances) - gammaln(counts + 1)).sum(1)
    )


def _rates_into(outbreak: Outbreak, axes: list[Axis], axis: Axis) -> Floats:
    """The rate from one node of each axis to another node of this one."""
    tails = np.array([other.nodes[0] for other in axes])
    arcs = outbreak.network.arc_numbers(tails, np.full(len(axes), axis.nodes[-1]))
    return np.where(arcs < 0, 0.0, outbreak.rates.arcs[arcs])


def _scaled(rate: float, matrix: Matrix) -> Matrix:
    return rate * matrix


def _along(axes: list[Axis], k: int, matrix: Matrix) -> Matrix:
    from scipy.sparse import coo_array, eye_array, kron

    before, after = (
        int(np.prod([len(a.start) for a in side])) for side in (axes[:k], axes[k + 1 :])
    )
    return kron(kron(eye_array(before), coo_array(matrix), "coo"), eye_array(after), "csr")
