"""From a scheme to the system that is integrated."""

from typing import Protocol

from netblocks.engines.counts.chains import CountedBlocks
from netblocks.engines.engine import Blocks
from netblocks.engines.ergodic import ErgodicBlocks
from netblocks.engines.max_entropy.fitting import TriangleBlocks
from netblocks.engines.max_entropy.triangles import TrianglePart
from netblocks.engines.moments.closing import MomentBlocks
from netblocks.engines.regions.batches import RegionBlocks
from netblocks.epidemic.outbreak import Outbreak
from netblocks.planning.parts import CountedPart, MomentPart, Part, RegionPart
from netblocks.planning.scheme import Scheme
from netblocks.runtime.arrays import Floats, Ints
from netblocks.solver.coupling import CoupledSystem
from netblocks.solver.integrator import Equations
from netblocks.structure.shapes import Shape


class System(Equations, Protocol):
    size: int

    def load(self, outbreak: Outbreak) -> Floats:
        """Take an outbreak's rates, and return its initial state."""

    def node_states(self, x: Floats) -> Floats:
        """Each node's probability of each state, shaped (states, nodes)."""


def assembled(scheme: Scheme, floor: float) -> System:
    """``floor`` is the probability below which a divisor counts as 0."""
    scheme.require_feasible()
    blocks = [_blocks(scheme, part, floor) for part in scheme.parts]
    if scheme.outbreak.rates.ergodic is not None:
        blocks.append(ErgodicBlocks(len(scheme.network.nodes)))
    return CoupledSystem(scheme.outbreak, blocks)


def with_ports(scheme: Scheme) -> tuple[CoupledSystem, dict[Shape, Ints]]:
    """An exact scheme's system; and for each shape, the port of each node of each copy."""
    blocks = [_blocks(scheme, part, 0.0) for part in scheme.parts]
    ports: dict[Shape, Ints] = {}
    first = 0
    for built in blocks:
        assert isinstance(built, RegionBlocks | CountedBlocks)
        ports |= {shape: first + own for shape, own in built.ports().items()}
        first += len(built.wiring.port_node)
    return CoupledSystem(scheme.outbreak, blocks), ports


def _blocks(scheme: Scheme, part: Part, floor: float) -> Blocks:
    network, stages = scheme.network, scheme.outbreak.rates.stages
    if isinstance(part, RegionPart):
        return RegionBlocks(network, part.shapes, stages)
    if isinstance(part, CountedPart):
        return CountedBlocks(network, part.blocks, stages)
    if isinstance(part, TrianglePart):
        return TriangleBlocks(network, part)
    assert isinstance(part, MomentPart)
    assert part.moments is not None
    return MomentBlocks(part.inner, part.moments, floor)
