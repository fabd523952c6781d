"""Whether a rule closes anywhere that the exact rule does not."""

import math
from collections import deque
from collections.abc import Iterator
from functools import cache, partial

from netblocks.engines.moments.rule import Rule
from netblocks.engines.moments.subsystems import Subsystems
from netblocks.network import Network
from netblocks.runtime.arrays import grouped
from netblocks.structure.biconnected import blocks_of
from netblocks.structure.separation import Adjacency


def closes_wrongly(network: Network, rule: Rule) -> bool:
    """This visits each set of nodes that the rule's equations hold, until it finds a fault."""
    blocks = blocks_of(network)
    start, order = grouped(blocks.owner, len(blocks))

    @cache
    def adjacency(block: int) -> Adjacency:
        edges = order[start[block] : start[block + 1]]
        ends = network.sources[edges].tolist(), network.targets[edges].tolist()
        arcs = list(zip(*ends, strict=True))
        return Adjacency(arcs if network.directed else arcs + [(v, u) for u, v in arcs])

    for nodes, n, k, arc in _closed_infections(network, rule):
        # A path from n to the other nodes closes a loop, so it stays in the arc's block.
        block = adjacency(blocks.owner[arc % len(blocks.owner)])
        others = {v for v in nodes if block.successors[v] or block.predecessors[v]} - {k}
        ancestors = cache(partial(block.ancestors, {k, *others}))
        if others and block.linked(others, {n}, {k}, math.inf, ancestors):
            return True
    return False


def _closed_infections(
    network: Network, rule: Rule
) -> Iterator[tuple[tuple[int, ...], int, int, int]]:
    """Each set of nodes, smallest first, with each closed arc from n outside it to k within."""
    subsystems = Subsystems(network, rule)
    into: list[list[int]] = [[] for _ in network.nodes]
    for arc, (_, head) in enumerate(subsystems.arcs):
        into[head].append(arc)
    pending = deque(subsystems.on((node,)) for node in range(len(into)))
    seen = set(pending)
    while pending:
        subsystem = pending.popleft()
        for k in subsystem.nodes:
            exposure = subsystems.exposure(subsystem, k)
            kept = {way[0] for way in (*exposure.inside, *exposure.unclosed)}
            for arc in into[k]:
                if arc not in kept:
                    yield subsystem.nodes, subsystems.arcs[arc][0], k, arc
            larger = [way[2] for way in exposure.unclosed if way[2] not in seen]
            seen.update(larger)
            pending.extend(larger)
