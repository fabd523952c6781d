"""The part that the maximum-entropy closure adds to the pair closure: edges in triangles."""

from dataclasses import replace

import numpy as np

from netblocks.engines.engine import Engine, Size
from netblocks.engines.max_entropy.fitting import STATES, FittedPairs
from netblocks.engines.split.pieces import edge_shapes
from netblocks.epidemic.course import Course
from netblocks.epidemic.outbreak import Outbreak
from netblocks.errors import InputError
from netblocks.network import Network
from netblocks.runtime.arrays import Bools, Ints, pointers
from netblocks.runtime.kernels import kernel
from netblocks.runtime.report import counted

_EQUATIONS_PER_EDGE = 4  # SS, SI, IS and II; the literature finds the rest by subtraction
_BYTES_PER_TRIANGLE, _BYTES_PER_EDGE = 1200, 4000
_STEPS_PER_TRIANGLE, _STEPS_PER_EDGE = 5000, 800


class EntropyEngine(Engine):
    """The edges that lie in triangles, arrows ignored. The ``others`` are left as pairs.

    An edge's ``ends`` go from the lower degree to the higher, which keeps hubs cheap.
    """

    form = "moments"
    has_feedback = True

    def __init__(self, network: Network) -> None:
        shapes, nodes = edge_shapes(network), len(network.nodes)
        ends = np.concatenate([np.empty((0, 2), np.int64), *(shape.members for shape in shapes)])
        rank = np.argsort(np.argsort(np.bincount(ends.ravel(), minlength=nodes), kind="stable"))
        ends = np.take_along_axis(ends, np.argsort(rank[ends]), 1)
        order = np.argsort(ends[:, 0], kind="stable")
        closed = np.empty(len(ends), bool)
        self.count, closed[order] = _triangles(ends[order], nodes, np.empty((0, 3), np.int64))
        self.ends = ends[order[closed[order]]]
        cuts = pointers([shape.count for shape in shapes])[1:]
        self.others = [
            replace(shape, members=shape.members[free])
            for shape, free in zip(shapes, np.split(~closed, cuts), strict=False)
            if free.any()
        ]
        edges = len(self.ends)
        memory = self.count * _BYTES_PER_TRIANGLE + edges * _BYTES_PER_EDGE
        steps = self.count * _STEPS_PER_TRIANGLE + edges * _STEPS_PER_EDGE
        self.size = Size(len(self.nodes) + STATES**2 * edges, memory, steps, steps)

    def other_equations(self) -> tuple[int, int]:
        count = _EQUATIONS_PER_EDGE * len(self.ends)
        return count, count

    def largest_state(self) -> int:
        return 2

    @property
    def nodes(self) -> Ints:
        return np.unique(self.ends)

    def run(self, outbreak: Outbreak, course: Course) -> FittedPairs:
        triangles = np.empty((self.count, 3), np.int64)
        _triangles(self.ends, self.ends.max() + 1, triangles)
        return FittedPairs(outbreak, self.ends, triangles)

    def culprit(self) -> str:
        return f"the closure 'max-entropy' follows {counted(self.count, 'triangle')}"

    def remedy(self) -> str:
        return "use closure='pair', or raise max_memory"


def require_one_stage(stages: int) -> None:
    if stages > 1:
        raise InputError(
            f"the closure 'max-entropy' is for SI and SIR, and this model has {stages} stages; "
            "use 'auto', 'hybrid:1' or 'pair'"
        )


def _triangles(ends: Ints, nodes: int, listed: Ints) -> tuple[int, Bools]:
    first = pointers(np.bincount(ends[:, 0], minlength=nodes))
    steps = nodes + len(ends) + np.diff(first)[ends[:, 1]].sum()
    return _search.suited_to(steps)(first, ends[:, 1].copy(), listed)


@kernel
def _search(first: Ints, heads: Ints, listed: Ints) -> tuple[int, Bools]:
    """Count the triangles and mark their edges; list as many as there is room for."""
    count, closed = 0, np.zeros(len(heads), np.bool_)
    edge_to = np.full(len(first), -1)
    for a in range(len(first) - 1):
        for ac in range(first[a], first[a + 1]):
            edge_to[heads[ac]] = ac
        for ab in range(first[a], first[a + 1]):
            for bc in range(first[heads[ab]], first[heads[ab] + 1]):
                ac = edge_to[heads[bc]]
                if ac >= first[a]:
                    closed[ab] = closed[bc] = closed[ac] = True
                    if count < len(listed):
                        listed[count, 0], listed[count, 1], listed[count, 2] = ab, bc, ac
                    count += 1
    return count, closed
