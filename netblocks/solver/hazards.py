"""What the rest of the network does to each block's nodes, for those who check a block alone."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from netblocks.engines.collocation import Panel, interpolation
from netblocks.planning.scheme import Scheme
from netblocks.reference.driven import Stretch
from netblocks.runtime.arrays import Floats, Ints, joined, pointers
from netblocks.solver.circuit import circuit_of
from netblocks.solver.panels import integrate
from netblocks.solver.system import System, Tolerance
from netblocks.structure.shapes import Shape

_TOLERANCE = Tolerance(1e-10, 1e-10)


def outside_of(scheme: Scheme, blocks: Sequence[tuple[Shape, Ints]]) -> Iterator[Stretch]:
    """Solve an exact scheme, and give each panel's signals at some copies of its rows' shapes."""
    circuit, outbreak = circuit_of(scheme), scheme.outbreak
    ports = circuit.ports()
    for engine, links in zip(scheme.engines, circuit.links, strict=True):
        ports |= {shape: links[places] for shape, places in engine.ports().items()}
    rows = joined([ports[shape][copies] for shape, copies in blocks])
    members = [shape.members[copies] for shape, copies in blocks]
    susceptible, first = outbreak.start.susceptible[joined(members)], np.zeros(len(rows))
    cuts = pointers([nodes.size for nodes in members])[1:-1]

    def signals(panel: Panel, first: Floats, change: Floats, time: float) -> list[Floats]:
        place = np.array([(time - panel.start) / (panel.length or 1)])
        value, slope = (change @ interpolation(place, order)[0] for order in (0, 1))
        both = susceptible * np.array([1 - first - value, slope / (panel.length or 1)])
        parts = np.split(both, cuts, axis=1)
        return [x.reshape(2, *nodes.shape).copy() for x, nodes in zip(parts, members, strict=True)]

    system = System(circuit, scheme, outbreak, _TOLERANCE)
    for panel, end in integrate(system, outbreak):
        exposure = system.sweeps.state.exposure[rows]
        yield Stretch(panel.start, end, partial(signals, panel, first, exposure - first[:, None]))
        first = exposure[:, -1]
