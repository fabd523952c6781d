"""The master equation of one block, lumped over its interchangeable nodes.

If swapping two nodes changes no rate and no start, then how many of their class are in each
state is itself a Markov chain. A node that can be infected from outside is a class by itself.

This checks the solver's counted blocks, so it must share no code with them.
"""

from collections.abc import Iterator
from functools import partial, reduce
from math import comb, prod
from typing import Any

import numpy as np

from netblocks.epidemic.outbreak import Outbreak
from netblocks.runtime.arrays import Bools, Floats, Ints

_PLAIN = -1  # in place of a clock or a signal


def lumped(outbreak: Outbreak, members: Ints, most_states: int) -> "LumpedChain | None":
    """The chain on these nodes, unless it has too many states."""
    base, classes = outbreak.rates.stages + 2, list[list[int]]()
    nodes = _Nodes(outbreak, members)
    for node in range(len(members)):
        alike = next((group for group in classes if nodes.can_swap(group[0], node)), None)
        if alike is None:
            classes.append([node])
        else:
            alike.append(node)
        if prod(comb(len(group) + base - 1, base - 1) for group in classes) > most_states:
            return None
    return LumpedChain(outbreak, nodes, classes)


class _Nodes:
    """All that distinguishes the nodes of a set."""

    def __init__(self, outbreak: Outbreak, members: Ints) -> None:
        self._outbreak, self._members = outbreak, members
        into = outbreak.network.arcs_into[members]
        self.is_driven: Bools = np.diff(into.indptr) > np.diff(into[:, members].indptr)
        course = outbreak.course.on(members)
        self.moves = np.broadcast_to(course.rates.T, (len(members), len(course.rates)))
        self.start = course.start.T

    def along(self, tails: Any, heads: Any, values: Floats) -> Floats:
        """Of the network's ``values``, those of the arcs between some nodes; 0 if there is none."""
        ends = np.broadcast_arrays(self._members[tails], self._members[heads])
        arcs = self._outbreak.network.arc_numbers(*ends)
        return np.where(arcs < 0, 0.0, values[arcs])

    def can_swap(self, u: int, v: int) -> bool:
        traits = (self.moves, self.start)
        if self.is_driven[[u, v]].any() or any((own[u] != own[v]).any() for own in traits):
            return False
        everyone = np.arange(len(self._members))
        swapped = everyone.copy()
        swapped[[u, v]] = v, u
        kinds = partial(self.along, values=self._outbreak.rates.arc_kinds)
        same_out = np.array_equal(kinds(u, everyone), kinds(v, swapped))
        return same_out and np.array_equal(kinds(everyone, u), kinds(swapped, v))


class LumpedChain:
    """The `Driven` chain of one block. Only the nodes that are driven scale q."""

    def __init__(self, outbreak: Outbreak, nodes: _Nodes, classes: list[list[int]]) -> None:
        self._rates, self._nodes, self._classes = outbreak.rates, nodes, classes
        self._driven = np.flatnonzero(nodes.is_driven)
        self._counts = [np.array(_ways(len(group), nodes.start.shape[1])) for group in classes]
        self._shape = tuple(map(len, self._counts))
        self.size = prod(self._shape)
        self._load_arcs(self._between_classes(self._rates.arcs))
        self.set_time(0.0)

    def set_time(self, time: float) -> None:
        self._pace = np.append(self._rates.pace(time), 1)
        if self._rates.contacts is not None:
            arcs = self._between_classes(self._rates.contacts.at(time))
            if not np.array_equal(arcs, self._arcs):
                self._load_arcs(arcs)

    def driven_start(self) -> Floats:
        start = self._nodes.start.copy()
        start[self._driven, 0] = 1
        leaders = [group[0] for group in self._classes]
        each: list[Any] = list(map(_chances, self._counts, start[leaders]))
        return reduce(np.kron, each)

    def driven_derivative(self, q: Floats, out: Floats, escape: Floats, inflow: Floats) -> None:
        clock, signal = np.transpose(self._factors)
        weights = self._pace[clock] * np.concatenate([escape[0], inflow[0], [1]])[signal]
        np.einsum("t,ts->s", weights, (self._stacked @ q).reshape(len(weights), -1), out=out)

    def driven_marginals(self, q: Floats, escape: Floats) -> Floats:
        p, scale = q, np.where(self._nodes.is_driven, escape[0], 1)
        for c, group in enumerate(self._classes):
            p = p * scale[group[0]] ** self._occupancy(c)[:, 0]
        marginals = np.empty(self._nodes.start.shape)
        for c, group in enumerate(self._classes):
            marginals[group] = p @ self._occupancy(c) / len(group)
        return marginals[None]

    def _between_classes(self, arcs: Floats) -> Floats:
        """The last of one class and the first of another are two nodes, even within a class."""
        lasts = [[group[-1]] for group in self._classes]
        return self._nodes.along(lasts, [group[0] for group in self._classes], arcs)

    def _load_arcs(self, arcs: Floats) -> None:
        from scipy.sparse import vstack

        self._arcs = arcs
        self._factors, terms = zip(*self._terms(), strict=True)
        self._stacked = vstack(terms, format="csr")

    def _terms(self) -> Iterator[tuple[tuple[int, int], Any]]:
        """Matrices, each with its clock and its signal: a node's escape, its inflow, or none."""
        course, nodes = self._rates.course, self._nodes
        classes = list(enumerate(group[0] for group in self._classes))
        for clock in np.unique(course.infectivity_clock):
            infectivity = course.infectivity * (course.infectivity_clock == clock)
            forces = self._arcs.T @ [self._occupancy(c) @ infectivity for c, _ in classes]
            yield from self._flows(clock, 0, [self._infection(c, forces[c]) for c, _ in classes])
        moves = zip(course.clock, course.source, course.target, nodes.moves.T, strict=True)
        for clock, source, target, own in moves:
            gains = [self._move(c, source, target, own[v]) for c, v in classes]
            yield from self._flows(clock, source, gains)
        for c, v in classes:
            if nodes.is_driven[v]:
                yield (_PLAIN, len(nodes.start) + v), self._infection(c, 1.0)

    def _flows(
        self, clock: int, source: int, gains: list[Any]
    ) -> Iterator[tuple[tuple[int, int], Any]]:
        """From each class's gain. What a driven node brings from S is times its escape."""
        plain = -_losses(sum(gains))
        for group, gain in zip(self._classes, gains, strict=True):
            if source == 0 and self._nodes.is_driven[group[0]]:
                yield (clock, group[0]), gain
            else:
                plain = plain + gain
        yield (clock, _PLAIN), plain

    def _infection(self, c: int, rate: Floats | float) -> Any:
        entries = enumerate(self._rates.course.entry)
        return sum(self._move(c, 0, state, share * rate) for state, share in entries if share)

    def _move(self, c: int, state: int, target: int, rate: Floats | float) -> Any:
        """The flow as one node of a class leaves a state, at this rate each."""
        from scipy.sparse import csr_array

        ways, (own, stride) = self._counts[c], self._digits(c)
        number = {tuple(way): k for k, way in enumerate(ways.tolist())}
        moved = ways.copy()
        moved[:, [state, target]] += [-1, 1]
        following = np.array([number.get(tuple(way), -1) for way in moved.tolist()])
        before = np.flatnonzero(ways[own, state])
        after = before + (following[own] - own)[before] * stride
        return csr_array(((rate * ways[own, state])[before], (after, before)), (self.size,) * 2)

    def _occupancy(self, c: int) -> Ints:
        """How many of a class are in each state, shaped (joint states, states)."""
        return self._counts[c][self._digits(c)[0]]

    def _digits(self, c: int) -> tuple[Ints, int]:
        """Which of its ways a class has in each joint state, and the worth of that digit."""
        stride = prod(self._shape[c + 1 :])
        return np.arange(self.size) // stride % self._shape[c], stride


def _ways(nodes: int, states: int) -> list[tuple[int, ...]]:
    """Every way to share some nodes among the states."""
    if states == 1:
        return [(nodes,)]
    return [(k, *rest) for k in range(nodes + 1) for rest in _ways(nodes - k, states - 1)]


def _chances(ways: Ints, each: Floats) -> Floats:
    """The chance of each way, when every node falls in the states with the chances ``each``."""
    from scipy.special import gammaln, xlogy

    orders = gammaln(ways.sum(axis=1) + 1) - gammaln(ways + 1).sum(axis=1)
    return np.exp(orders + xlogy(ways, each).sum(axis=1))


def _losses(gains: Any) -> Any:
    from scipy.sparse import diags_array

    return diags_array(gains.sum(axis=0))
