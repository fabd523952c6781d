"""The pieces of a network, laid out once, and their sweeps over one panel after another."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from netblocks.engines.nodes import PanelRates
from netblocks.engines.regions.listing import Regions, merged
from netblocks.engines.regions.sizing import sweep_steps
from netblocks.engines.regions.tables import Scratch
from netblocks.epidemic.course import Course
from netblocks.network import Network
from netblocks.runtime.arrays import Floats, Ints, grouped, inverse, joined, narrowed, pointers
from netblocks.runtime.lanes import table_of
from netblocks.runtime.threads import Shares, run_wave, thread_count, waves_of
from netblocks.solver.layout import Layout, layout_of, omitted_links
from netblocks.solver.route import LARGE_PIECE, route_of
from netblocks.solver.visits import Junctions, Movement, Pieces, State, make_visits
from netblocks.structure.shapes import Shape

_ALL = 2**31  # regions


class _Task(NamedTuple):
    visits: Ints
    lowest: int = 0  # region
    highest: int = _ALL


Waves = list[list[_Task]]


class Circuit:
    """All that a solve needs of the structure. Nothing in it changes, so solves may share it."""

    def __init__(
        self,
        network: Network,
        kinds: Sequence[tuple[Shape, Regions]],
        linked: Sequence[Ints],
        course: Course,
    ) -> None:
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
            (base if s.size > 2 else course.marks + 1) ** np.diff(r.first_axis) for s, r in kinds
        ]
        self.sizes = np.array([own.sum() for own in rows], np.int64)
        signal, self.junctions = _signals(layout, shapes)
        self.pieces = Pieces(
            *(layout.kind, layout.parent, layout.first_arc, pointers(self.sizes[layout.kind])),
            *(layout.first_port, layout.port_node, signal),
            *(joined([own.cumsum() - 1 for own in rows]), joined(rows)),
        )
        self.threads = thread_count(self._work[layout.kind].sum())
        self.inward, self.core_nodes, self.core_pieces, self.outward = (
            [part for wave in waves for part in self._tasks(route.visits, wave)]
            for waves in route.legs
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

    def _tasks(self, visits: Ints, wave: Shares) -> Iterator[list[_Task]]:
        """A wave as it is; but the regions of one size in a large piece are a wave of their own."""
        if len(wave) > 1 or not (self._work > LARGE_PIECE).any():
            yield [_Task(visits[first:last]) for first, last in wave]
            return
        visits, done = visits[slice(*wave[0])], 0
        piece = visits // 2 - len(self.order)
        is_large = (piece >= 0) & (self._work[self.pieces.kind[piece.clip(0)]] > LARGE_PIECE)
        for at in np.flatnonzero(is_large).tolist():
            yield [_Task(visits[done:at])]
            kind, visit, done = self.pieces.kind[piece[at]], visits[at : at + 1], at + 1
            sizes = self.regions.nodes[slice(*self.regions.first_region[kind : kind + 2])]
            for spans in waves_of(self._steps[kind], sizes):
                yield [_Task(visit, *span) for span in spans]
            yield [_Task(visit, len(sizes))]
        yield [_Task(visits[done:])]


class Sweeps:
    """The unknowns of a circuit during one solve. The course is in the circuit's order."""

    def __init__(self, circuit: Circuit, course: Course, arcs: Floats, varies: bool) -> None:
        self._circuit, junctions = circuit, circuit.junctions
        old, links = _start(circuit, course), junctions.first_link[-1]
        exposure = table_of(links + len(circuit.order) + junctions.first_span[-1])
        self.state = State(arcs[circuit.arc], old, old.copy(), table_of(links), exposure)
        self.totals = exposure[links : links + len(circuit.order)]
        self._tables = circuit.tables()
        self._scratch = [_scratch(circuit, course, varies) for _ in self._tables]

    def run(self, waves: Waves, rates: PanelRates) -> Movement:
        work = partial(self._visit, rates)
        found = [x for wave in waves for x in run_wave(work, wave, self._circuit.threads)]
        return Movement(*map(max, zip((0.0, 0.0, 0.0), *found, strict=True)))

    def set_arcs(self, arcs: Floats) -> None:
        self.state.arcs[:] = arcs[self._circuit.arc]

    def accept(self) -> None:
        self.state = self.state._replace(old=self.state.new, new=self.state.old)

    def _visit(self, rates: PanelRates, thread: int, task: _Task) -> tuple[float, ...]:
        circuit, table = self._circuit, self._tables[thread if task.highest == _ALL else 0]
        structure = circuit.junctions, circuit.pieces, circuit.regions
        return make_visits.compiled(
            *task, *structure, rates, self.state, table, self._scratch[thread]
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
        own = csr_array((np.ones(links, bool), np.arange(links), layout.first_link))
        inside = csr_array((np.ones(len(omitted), bool), omitted, first), (len(signal), links))
        outside = own[layout.port_node[spans]] > inside[spans]
        first_kept, kept = outside.indptr, outside.indices
    columns = map(narrowed, (first_span, first_kept, kept))
    return narrowed(signal), Junctions(layout.first_link, *columns)


def _start(circuit: Circuit, course: Course) -> Floats:
    """A marking starts at the product of its marks, since nodes start independently."""
    regions, pieces, marked = circuit.regions, circuit.pieces, slice(1, course.marks + 1)
    ones = np.ones((1, course.start.shape[1]))
    marks = np.vstack(
        [course.start[marked] + np.outer(course.entry[marked], course.start[0]), ones]
    )
    on_arcs = np.vstack([0 * ones, course.start[marked]])
    start = np.ones(pieces.first_unknown[-1])
    first_copy, copies = grouped(pieces.kind, len(circuit.sizes))
    for kind, size in enumerate(np.diff(regions.first_place)):
        if size > 2 and course.is_lasting:
            continue
        own = np.arange(*regions.first_region[kind : kind + 2])
        widths = regions.first_axis[own + 1] - regions.first_axis[own]
        for width in np.unique(widths).tolist():
            alike = own[widths == width]
            places = regions.axis_place[regions.first_axis[alike, None] + np.arange(width)]
            found = copies[first_copy[kind] : first_copy[kind + 1], None]
            nodes = pieces.port_node[pieces.first_port[found, None] + places].reshape(-1, width)
            first = pieces.first_unknown[found] + pieces.last_row[alike] + 1 - pieces.rows[alike]
            _fill(start, first.ravel(), (marks if size > 2 else on_arcs).T, nodes)
    return start


def _fill(start: Floats, first: Ints, marks: Floats, nodes: Ints) -> None:
    """From each of ``first``, write the products over all markings of a row of ``nodes``."""
    rows = marks.shape[1] ** nodes.shape[1]
    for batch in np.array_split(np.arange(len(first)), len(first) * rows // 2**17 + 1):
        values = np.ones((len(batch), 1))
        for axis in nodes[batch].T:
            width = values.shape[1] * marks.shape[1]
            values = (marks[axis][:, :, None] * values[:, None]).reshape(len(batch), width)
        start[first[batch, None] + np.arange(rows)] = values


def _scratch(circuit: Circuit, course: Course, varies: bool) -> Scratch:
    regions, rows = circuit.regions, circuit.pieces.rows
    widest, axes = rows.max(initial=course.marks + 1), np.diff(regions.first_axis)
    matches = np.repeat(rows, axes) * np.diff(regions.first_part)
    rates = table_of if varies else np.empty
    # The margins keep two threads' small arrays out of one line of the cache.
    axes, margin = axes.max(initial=0) + 16, 16
    return Scratch(
        table_of(widest + 1),
        rates(widest + margin),
        rates(axes),
        np.empty(axes, np.int64),
        rates(course.marks + 1 + margin),
        np.empty(matches.max(initial=0) + margin, np.int64),
    )
