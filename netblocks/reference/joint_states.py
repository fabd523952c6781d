"""Distributions on the joint states of several node sets of one size.

A joint state is a number whose v-th digit, from the lowest, is the state of the set's node v.
"""

from functools import reduce
from math import perm

import numpy as np

from netblocks.epidemic.draws import Draw
from netblocks.network import Network
from netblocks.runtime.arrays import Bools, Floats, Ints


def arcs_among(network: Network, members: Ints) -> Ints:
    """[set, v, u] is the number of the arc u → v, or −1 if there is none."""
    return network.arc_numbers(*np.broadcast_arrays(members[:, None], members[..., None]))


def independent(states: Floats) -> Floats:
    """From each node's distribution, shaped (sets, nodes, states), to (sets, joint states)."""

    def widen(joint: Floats, node: Floats) -> Floats:
        return (node[:, :, None] * joint[:, None, :]).reshape(len(joint), -1)

    return reduce(widen, states.swapaxes(0, 1), np.ones((len(states), 1)))


def with_draw(states: Floats, is_candidate: Bools, draw: Draw) -> Floats:
    """As `independent`, but for the candidates, shaped (sets, nodes), which the draw decides."""
    ways = states.copy()
    ways[is_candidate] = np.isin(np.arange(states.shape[2]), [draw.unseeded, draw.seeded])
    is_seed = np.arange(states.shape[2], dtype=np.int8) == draw.seeded
    seeds = reduce(np.add.outer, [is_seed] * states.shape[1], np.int8(0)).ravel()
    joint, sizes = independent(ways), is_candidate.sum(axis=1)
    for size in np.unique(sizes).tolist():
        chances = np.zeros(states.shape[1] + 1)  # that the seeds among them are some given j
        for j in range(min(size, draw.count) + 1):
            orders = perm(draw.count, j) * perm(draw.pool - draw.count, size - j)
            chances[j] = orders / perm(draw.pool, size)
        np.multiply(joint, chances[seeds], out=joint, where=(sizes == size)[:, None])
    return joint


def joint_of(p: Floats, base: int, size: int, places: list[int]) -> Floats:
    """The distribution of some nodes of one set, with an axis each, in order."""
    return p.reshape([base] * size).T.sum(axis=tuple(v for v in range(size) if v not in places))
