"""Sets of nodes, and what a closure rule makes of each arc into them."""

from bisect import bisect
from dataclasses import dataclass, field
from typing import NamedTuple

from netblocks.engines.moments.gaps import Gaps
from netblocks.engines.moments.rule import Rule
from netblocks.network import Network


@dataclass(slots=True, eq=False)
class Subsystem:
    """The rule looks only at the nodes, so all the states on them share their `Exposure`s."""

    nodes: tuple[int, ...]
    arc: int  # between two of the nodes, and into one that all the others reach
    states: dict[int, int] = field(default_factory=dict)  # the number of each marking
    exposures: "list[Exposure] | None" = None


class Exposure(NamedTuple):
    """The arcs into one node of a subsystem. A *place* is a position among a subsystem's nodes."""

    inside: list[tuple[int, int]]  # with the infector's place
    unclosed: list[tuple[int, int, Subsystem]]  # with the infector's place in a larger subsystem
    tied: list[tuple[int, int, list[int]]]  # Kirkwood's: with the infector, and its other contacts
    left_out: tuple[int, ...] | None  # all of the above, if any other arc remains


class Subsystems:
    def __init__(self, network: Network, closure: Rule) -> None:
        self._closure, self._gaps = closure, Gaps(network, closure)
        self.arcs = list(zip(network.tails.tolist(), network.heads.tolist(), strict=True))
        self._arc_from: list[dict[int, int]] = [{} for _ in network.nodes]
        self._neighbours: list[set[int]] = [set() for _ in network.nodes]
        for arc, (tail, head) in enumerate(self.arcs):
            self._arc_from[head][tail] = arc
            self._neighbours[head].add(tail)
            self._neighbours[tail].add(head)
        self._infectors = [set(arcs) for arcs in self._arc_from]
        self._known: dict[tuple[int, ...], Subsystem] = {}

    def on(self, nodes: tuple[int, ...], arc: int = -1) -> Subsystem:
        if nodes not in self._known:
            self._known[nodes] = Subsystem(nodes, arc)
        return self._known[nodes]

    def exposure(self, subsystem: Subsystem, k: int) -> Exposure:
        nodes, arc_from = subsystem.nodes, self._arc_from[k]
        inside = [(arc_from[n], at) for at, n in enumerate(nodes) if n in arc_from]
        joining, unclosed = self.joining(nodes, subsystem.arc, k), []
        for n in sorted(joining):
            at, arc = bisect(nodes, n), arc_from[n] if len(nodes) == 1 else subsystem.arc
            unclosed.append((arc_from[n], at, self.on((*nodes[:at], n, *nodes[at:]), arc)))
        tied = self._tied(nodes, k, joining) if self._closure.product == "kirkwood" else []
        left_out = tuple(sorted(way[0] for ways in (inside, unclosed, tied) for way in ways))
        return Exposure(inside, unclosed, tied, left_out if len(left_out) < len(arc_from) else None)

    def arc(self, tail: int, head: int) -> int:
        return self._arc_from[head][tail]

    def joining(self, nodes: tuple[int, ...], arc: int, k: int) -> set[int]:
        """The infectors of k that join a subsystem in a larger one."""
        if len(nodes) > 1:
            return self._gaps.unclosed(nodes, arc, k, self._infectors[k])
        return set() if self._closure.product == "mean-field" else self._infectors[k]

    def _tied(
        self, nodes: tuple[int, ...], k: int, joining: set[int]
    ) -> list[tuple[int, int, list[int]]]:
        """The closed infectors of k that also touch other nodes of the subsystem."""
        contacts: dict[int, list[int]] = {}
        for at, other in enumerate(nodes):
            if other != k:
                for n in (self._infectors[k] & self._neighbours[other]).difference(joining, nodes):
                    contacts.setdefault(n, []).append(at)
        return [(self._arc_from[k][n], n, places) for n, places in sorted(contacts.items())]
