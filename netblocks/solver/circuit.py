"""The pieces of a network, laid out once for the sweeps."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from netblocks.engines.regions.listing import Regions, merged
from netblocks.engines.regions.products import Product
from netblocks.engines.regions.sizing import sweep_steps
from netblocks.epidemic.course import Course
from netblocks.network import Network
from netblocks.planning.scheme import Scheme
from netblocks.runtime.arrays import Floats, Ints, grouped, inverse, joined, narrowed, pointers
from netblocks.runtime.lanes import table_of
from netblocks.runtime.threads import thread_count, waves_of
from netblocks.solver.layout import Layout, layout_of, omitted_links
from netblocks.solver.route import LARGE_PIECE, route_of
from netblocks.solver.visits import Junctions, Pieces, Products
from netblocks.structure.shapes import Shape

ALL = 2**31  # regions


class Task(NamedTuple):
    visits: Ints
    lowest: int = 0  # region
    highest: int = ALL


Waves = list[list[Task]]


class Watched(NamedTuple):
    """What to read from each copy of a shape, and the number of the first copy's first reading."""

    products: Sequence[Product]
    first: int


class Circuit:
    """All that a solve needs of the structure. Nothing in it changes, so solves may share it.

    Lone arcs take their shortcut only if ``watched`` is None, since it leaves them no regions.
    """

    def __init__(
        self,
        network: Network,
        kinds: Sequence[tuple[Shape, Regions]],
        linked: Sequence[Ints],
        course: Course,
        watched: Mapping[Shape, Watched] | None = None,
    ) -> None:
        arc_size = 2 if watched is None else 0
        base = 1 if course.is_lasting else course.marks + 1
        kinds = sorted(kinds, key=lambda kind: _steps(kind[1], base).sum())
        shapes, self._steps = [s for s, _ in kinds], [_steps(r, base) for _, r in kinds]
        self.regions = merged([regions for _, regions in kinds])
        self._work = np.array([steps.sum() for steps in self._steps])
        route = route_of(len(network.nodes), shapes, self._work.tolist(), joined([*linked]))
        layout, links = layout_of(network, shapes, route, joined([*linked]))
        self.links = np.split(links, pointers(list(map(len, linked)))[1:-1])
        self._shapes, self._listed = shapes, narrowed(route.pieces)
        self.order, self.arc = narrowed(route.nodes), layout.arc
        rows = [
            (base if s.size > arc_size else course.marks + 1) ** np.diff(r.first_axis)
            for s, r in kinds
        ]
        self.sizes = np.array([own.sum() for own in rows], np.int64)
        signal, self.junctions = _signals(layout, shapes)
        self.pieces = Pieces(
            *(layout.kind, layout.parent, layout.first_arc, pointers(self.sizes[layout.kind])),
            *(layout.first_port, layout.port_node, signal),
            *(joined([own.cumsum() - 1 for own in rows]), joined(rows), arc_size),
        )
        self.products = _products(shapes, watched or {}, route.pieces)
        ends = [first + len(own) * s.count for s, (own, first) in (watched or {}).items()]
        self.readings = max(ends, default=0)
        self.threads = thread_count(self._work[layout.kind].sum())
        self.legs = [
            [[route.visits[first:last] for first, last in wave] for wave in waves]
            for waves in route.legs
        ]
        self.inward, self.core_nodes, self.core_pieces, self.outward = (
            [part for wave in waves for part in self._tasks(wave)] for waves in self.legs
        )

    def ports(self) -> dict[Shape, Ints]:
        """The row of exposure that each node of each copy reads."""
        first = self.pieces.first_port[inverse(self._listed), None]
        copies = np.split(first, pointers([shape.count for shape in self._shapes])[1:])
        pairs = zip(self._shapes, copies, strict=False)
        return {shape: self.pieces.port_signal[own + np.arange(shape.size)] for shape, own in pairs}

    def tables(self) -> list[Floats]:
        """One for each thread. A large piece is in the first, whichever thread is at work."""
        light = self.sizes[self._work <= LARGE_PIECE].max(initial=0)
        return [table_of(self.sizes.max(initial=0)), *map(table_of, [light] * (self.threads - 1))]

    def _tasks(self, wave: list[Ints]) -> Iterator[list[Task]]:
        """A wave as it is; but the regions of one size in a large piece are a wave of their own."""
        if len(wave) > 1 or not (self._work > LARGE_PIECE).any():
            yield list(map(Task, wave))
            return
        visits, done = wave[0], 0
        piece = visits // 2 - len(self.order)
        is_large = (piece >= 0) & (self._work[self.pieces.kind[piece.clip(0)]] > LARGE_PIECE)
        for at in np.flatnonzero(is_large).tolist():
            yield [Task(visits[done:at])]
            kind, visit, done = self.pieces.kind[piece[at]], visits[at : at + 1], at + 1
            sizes = self.regions.nodes[slice(*self.regions.first_region[kind : kind + 2])]
            for spans in waves_of(self._steps[kind], sizes):
                yield [Task(visit, *span) for span in spans]
            yield [Task(visit, len(sizes))]
        yield [Task(visits[done:])]


def circuit_of(scheme: Scheme, shortcuts: bool = True) -> Circuit:
    scheme.require_feasible()
    kinds = [kind for engine in scheme.engines for kind in engine.pieces()]
    linked = [engine.nodes for engine in scheme.engines]
    return Circuit(scheme.network, kinds, linked, scheme.course, None if shortcuts else {})


def _products(shapes: Sequence[Shape], watched: Mapping[Shape, Watched], order: Ints) -> Products:
    own = [watched.get(shape, Watched([], 0)) for shape in shapes]
    products = [product for each in own for product in each.products]
    copies = zip(own, shapes, strict=True)
    firsts = [first + len(listed) * np.arange(shape.count) for (listed, first), shape in copies]
    return Products(
        pointers([len(each.products) for each in own]),
        pointers(list(map(len, products))),
        np.array([factor for product in products for factor in product], np.int64),
        joined(firsts)[order if products else order[:0]],
    )


def _steps(regions: Regions, base: int) -> Floats:
    return sweep_steps(np.diff(regions.first_axis).astype(float), base)


def _signals(layout: Layout, shapes: Sequence[Shape]) -> tuple[Ints, Junctions]:
    """Each port's row of exposure: a guest reads a link's, its node's, or a span of its own."""
    from scipy.sparse import csr_array

    nodes, links = len(layout.first_link) - 1, layout.first_link[-1]
    signal, first_span = layout.port_link, np.zeros(nodes + 1, np.int64)
    first_kept = kept = np.zeros(1, np.int64)
    if (signal < 0).any():
        first, omitted = omitted_links(layout, shapes)
        counts, signal = np.diff(first), links + layout.port_node.astype(np.int64)
        signal[counts == 1] = omitted[first[:-1][counts == 1]]
        first_span, order = grouped(layout.port_node[counts > 1], nodes)
        spans = np.flatnonzero(counts > 1)[order]
        signal[spans] = links + nodes + np.arange(len(spans))
        own = csr_array((np.ones(links, bool), np.arange(links), layout.first_link), (nodes, links))
        inside = csr_array((np.ones(len(omitted), bool), omitted, first), (len(signal), links))
        outside = own[layout.port_node[spans]] > inside[spans]
        first_kept, kept = outside.indptr, outside.indices
    columns = map(narrowed, (first_span, first_kept, kept))
    return narrowed(signal), Junctions(layout.first_link, *columns)
