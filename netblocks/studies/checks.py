"""The methods of `verify`. Each takes the nodes that are still unchecked, as far as it can."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from netblocks.epidemic.outbreak import Outbreak
from netblocks.planning.closures import EXACT
from netblocks.planning.scheme import Scheme
from netblocks.reference.driven import Driven, driven_marginals
from netblocks.reference.generator import Generator
from netblocks.reference.lumped import lumped
from netblocks.reference.master import (
    master_marginals,
    master_transmissions,
    most_nodes,
    self_contained,
)
from netblocks.reference.simulation import simulated
from netblocks.reference.stepping import BYTES_PER_STATE
from netblocks.runtime.arrays import Bools, Ints
from netblocks.solver.hazards import outside_of
from netblocks.structure.shapes import Shape
from netblocks.studies.audit import Audit
from netblocks.studies.significance import trial

_STATES_PER_UNKNOWN = 4  # a check may cost a few times as much as the solve


class Effort(NamedTuple):
    """The most states in ``one`` master equation, and in all of a method's together."""

    one: int
    total: int


class _Group(NamedTuple):
    """Some copies of a shape, and their master equations."""

    shape: Shape
    copies: Ints
    chain: Driven


def check_closed_sets(audit: Audit, effort: Effort, budget: int) -> None:
    """Against the full master equation of each node's ancestors, the smallest sets first."""
    outbreak, room, sets = audit.outbreak, effort.total, []
    found = self_contained(outbreak, max(most_nodes(outbreak, effort.one), 1))
    for members in sorted(found, key=lambda members: members.shape[1]):
        states = (outbreak.rates.stages + 2) ** members.shape[1]
        if len(affordable := members[: room // states]):
            sets.append(affordable)
            room -= len(affordable) * states
    covered = np.zeros_like(audit.unchecked)
    for members, marginals in master_marginals(outbreak, sets):
        audit.compare(members.ravel(), marginals.reshape(*marginals.shape[:2], -1))
        covered[members] = True
    if audit.claimed is not None:
        audit.compare_arcs(np.flatnonzero(covered), master_transmissions(outbreak, sets, budget))
    audit.conclude("master", covered)


def check_blocks(audit: Audit, effort: Effort, budget: int) -> None:
    """Against each block's own master equation, driven by the exact hazards from outside it."""
    outbreak = audit.outbreak
    if not audit.unchecked.any() or not effort.total:
        return
    if outbreak.rates.ergodic is not None or outbreak.draw:
        audit.notes.append("No block was checked alone, since not only cut vertices join them.")
        return
    scheme = Scheme(outbreak, EXACT, "regions", budget)
    if scheme.obstacle():
        return
    fits = (budget - scheme.size.memory) // BYTES_PER_STATE - scheme.size.unknowns
    room = min(effort.total + _STATES_PER_UNKNOWN * scheme.size.unknowns, fits)
    if room <= 0:
        return
    shapes = [shape for engine in scheme.engines for shape in engine.rows]
    if not (groups := list(_affordable(audit, shapes, effort.one, room))):
        return
    outside = outside_of(scheme, [(group.shape, group.copies) for group in groups])
    chains = [group.chain for group in groups]
    for time, marginals in enumerate(driven_marginals(outbreak, outside, chains)):
        for group, values in zip(groups, marginals, strict=True):
            members = group.shape.members[group.copies].ravel()
            audit.compare(members, values.reshape(len(members), -1).T[:, None], time)
    audit.conclude("blocks", _enclosed(outbreak, groups))


def check_by_simulation(
    audit: Audit, runs: int, seed: int, significance: float, budget: int
) -> None:
    outbreak, nodes = audit.outbreak, np.flatnonzero(audit.unchecked)
    if not len(nodes):
        return
    estimates = simulated(outbreak, runs, seed, budget)
    audit.compare_solution(nodes, estimates)
    outcome = trial(audit.solution, audit.claimed, estimates, nodes, audit.tolerance, significance)
    audit.conclude("simulation", audit.unchecked, outcome)


def _affordable(audit: Audit, shapes: list[Shape], most: int, room: int) -> Iterator[_Group]:
    """The blocks that an unchecked node depends on, smallest first, for ``room`` states."""
    outbreak = audit.outbreak
    for shape in sorted(shapes, key=lambda shape: shape.size):
        needed = np.flatnonzero(audit.unchecked[shape.members[:, shape.roots]].any(axis=1))
        if shape.size <= most_nodes(outbreak, most):
            if len(copies := needed[: room // (outbreak.rates.stages + 2) ** shape.size]):
                generator = Generator(outbreak, shape.members[copies])
                room -= generator.size
                yield _Group(shape, copies, generator)
            continue
        for copy in needed:
            if chain := lumped(outbreak, shape.members[copy], min(most, room)):
                room -= chain.size
                yield _Group(shape, np.array([copy]), chain)


def _enclosed(outbreak: Outbreak, groups: list[_Group]) -> Bools:
    """The nodes that these blocks answer for: those with no arc into them from elsewhere."""
    arcs_left = np.bincount(outbreak.network.heads, minlength=len(outbreak.network.nodes))
    seen = np.zeros(len(arcs_left), bool)
    for shape, copies, _ in groups:
        roots = shape.members[copies][:, shape.roots]
        np.subtract.at(arcs_left, roots.ravel(), np.tile(shape.in_degrees[shape.roots], len(roots)))
        seen[shape.members[copies]] = True
    return seen & (arcs_left == 0)
