"""Laying the region equations of many blocks out in memory."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from netblocks.engines.engine import Signals, Wiring
from netblocks.engines.regions import tables as region_kernels
from netblocks.engines.regions.listing import Template, template_of
from netblocks.engines.regions.tables import MOST_LANES, Inputs, Jobs, Scratch
from netblocks.epidemic.outbreak import Outbreak
from netblocks.network import Network
from netblocks.runtime.arrays import Floats, Ints, joined, pointers
from netblocks.runtime.kernels import Kernel
from netblocks.runtime.threads import run_shares, weighted_shares
from netblocks.structure.shapes import Shape

_BATCH_UNKNOWNS = 2**15  # a batch and its derivatives stay in the second-level cache
_VECTOR, _FEWEST_LANES = 16, 6
_JOB_STEPS = 2**18  # a large block is cut into jobs of about this much work, to share among threads


class _Layout(NamedTuple):
    """The copies of one shape, and where their unknowns, arcs and ports start."""

    shape: Shape
    template: Template
    first_row: Ints  # per region, and then the total
    lanes: int
    first_unknown: int
    first_arc: int
    first_port: int

    def places(self, first: int, rows: int, wanted: Ints) -> Ints:
        """Where each copy keeps some of its ``rows`` rows, shaped (copies, wanted)."""
        copy = np.arange(self.shape.count)[:, None]
        before = copy - copy % self.lanes
        lanes = np.minimum(self.lanes, self.shape.count - before)
        return first + before * rows + copy - before + wanted * lanes

    @property
    def ports(self) -> Ints:
        return self.places(self.first_port, self.shape.size, np.arange(self.shape.size))

    @property
    def arcs(self) -> Ints:
        return self.places(self.first_arc, len(self.shape.arcs), np.arange(len(self.shape.arcs)))

    def unknowns(self, rows: Ints) -> Ints:
        return self.places(self.first_unknown, self.first_row[-1], rows)


class RegionBlocks:
    """The region equations of all copies of some shapes; each shape has one template."""

    def __init__(self, network: Network, shapes: Sequence[Shape], stages: int) -> None:
        self._base = stages + 1
        self._layouts = layouts = list(_layouts(shapes, self._base))
        self.size = sum(int(x.first_row[-1]) * x.shape.count for x in layouts)
        self.wiring = _wiring(network, layouts)
        jobs, steps = _jobs(layouts)
        self._shares = weighted_shares(steps)
        spans = joined([sliding_window_view(x.first_row, 2) for x in layouts]).reshape(-1, 2)
        self._tables = jobs, _merged([layout.template for layout in layouts]), spans
        self._scratch = _scratch(layouts, len(self._shares))

    def ports(self) -> dict[Shape, Ints]:
        """The port of each node of each copy."""
        return {layout.shape: layout.ports for layout in self._layouts}

    def load(self, outbreak: Outbreak, x: Floats) -> None:
        """A marking has the probability that its nodes all start in the first stage."""
        rates = outbreak.rates
        exits = rates.exits.take(self.wiring.port_node, axis=1).ravel()
        self._rates = rates.arcs[self.wiring.arc], exits, rates.infectivity
        for layout in self._layouts:
            for axes, rows in self._alike_regions(layout):
                marks = np.zeros((layout.shape.count, *axes.shape, self._base))
                nodes = layout.shape.members[:, layout.template.axis_node[axes]]
                marks[..., 0], marks[..., 1] = 1, outbreak.start.infected[nodes]
                x[layout.unknowns(rows)] = _over_markings(marks)

    def escape_rates(self, x: Floats, dx: Floats, signals: Signals) -> None:
        self._run(region_kernels.escape_rates, signals, x, dx)

    def derivatives(self, x: Floats, dx: Floats, signals: Signals) -> None:
        self._run(region_kernels.derivatives, signals, x, dx)

    def decay(self, out: Floats, signals: Signals) -> None:
        self._run(region_kernels.decay, signals, out)

    def _run(self, kernel: Kernel[..., None], signals: Signals, *arrays: Floats) -> None:
        tables = *self._tables, Inputs(*self._rates, *signals), self._scratch
        run_shares(kernel.compiled, self._shares, *arrays, tables)

    def _alike_regions(self, layout: _Layout) -> Iterator[tuple[Ints, Ints]]:
        """For each width of frontier: its regions' axes, a row per region, and all their rows."""
        first_axis = layout.template.first_axis
        widths = np.diff(first_axis)
        for width in np.unique(widths):
            regions = np.flatnonzero(widths == width)[:, None]
            rows = layout.first_row[regions] + np.arange(self._base**width)
            yield first_axis[regions] + np.arange(width), rows.ravel()


def _over_markings(marks: Floats) -> Floats:
    """Multiply values shaped (copies, regions, axes, marks) into one for each copy and row."""
    values = marks[:, :, 0]
    for axis in range(1, marks.shape[2]):
        values = (marks[:, :, axis, :, None] * values[:, :, None]).reshape(*marks.shape[:2], -1)
    return values.reshape(len(marks), -1)


def _layouts(shapes: Sequence[Shape], base: int) -> Iterator[_Layout]:
    unknowns = arcs = ports = 0
    for shape in shapes:
        template = template_of(shape)
        first_row = pointers(base ** np.diff(template.first_axis))
        rows = int(first_row[-1])
        lanes = min(max(_BATCH_UNKNOWNS // rows // _VECTOR, 1) * _VECTOR, MOST_LANES, shape.count)
        lanes = lanes if lanes >= _FEWEST_LANES else 1
        yield _Layout(shape, template, first_row, lanes, unknowns, arcs, ports)
        unknowns += shape.count * rows
        arcs += shape.count * len(shape.arcs)
        ports += shape.count * shape.size


def _wiring(network: Network, layouts: list[_Layout]) -> Wiring:
    port_node = np.empty(sum(layout.shape.members.size for layout in layouts), np.int64)
    arc, arc_port = np.empty((2, sum(x.shape.count * len(x.shape.arcs) for x in layouts)), np.int64)
    factor_ports, factor_unknowns = [], []
    for layout in layouts:
        members, ports, arcs = layout.shape.members, layout.ports, layout.arcs
        tails, heads = layout.shape.arcs.T
        port_node[ports] = members
        arc[arcs] = network.arc_numbers(members[:, tails], members[:, heads])
        arc_port[arcs] = ports[:, heads]
        factor_ports.append(ports[:, layout.shape.roots])
        factor_unknowns.append(layout.unknowns(layout.first_row[layout.template.escape_region]))
    return Wiring(port_node, joined(factor_ports), joined(factor_unknowns), arc, arc_port)


def _jobs(layouts: list[_Layout]) -> tuple[Jobs, Ints]:
    """The jobs, and the work in each."""
    table = []
    region = root = 0
    for layout in layouts:
        shape, template, rows = layout.shape, layout.template, int(layout.first_row[-1])
        widths = np.diff(template.first_axis)
        work = pointers(np.diff(layout.first_row) * widths * (4 + len(shape.arcs) // shape.size))
        cuts = np.unique(work[:-1] * layout.lanes // _JOB_STEPS, return_index=True)[1].tolist()
        for copy in range(0, shape.count, layout.lanes):
            lanes = min(layout.lanes, shape.count - copy)
            starts = (
                layout.first_unknown + copy * rows,
                layout.first_arc + copy * len(shape.arcs),
                layout.first_port + copy * shape.size,
            )
            for first, last in pairwise([*cuts, len(widths)]):
                roots = root, root + (0 if first else len(shape.roots))
                steps = (work[last] - work[first]) * (lanes + 2)
                table.append((region + first, region + last, *roots, lanes, *starts, steps))
        region += len(widths)
        root += len(shape.roots)
    *columns, steps = np.array(table, np.int64).reshape(-1, len(Jobs._fields) + 1).T.copy()
    return Jobs(*columns), steps


def _merged(templates: list[Template]) -> Template:
    """One template that holds the regions of all, in turn."""
    before = pointers([len(template.first_axis) - 1 for template in templates])

    def pointer(field: str) -> Ints:
        return pointers(joined([np.diff(getattr(template, field)) for template in templates]))

    def values(field: str, shift: int = 0) -> Ints:
        return joined([getattr(x, field) + shift * before[k] for k, x in enumerate(templates)])

    return Template(
        pointer("first_axis"),
        values("axis_node"),
        pointer("first_arc"),
        values("arc"),
        values("arc_head"),
        pointer("first_part"),
        values("part", shift=1),
        values("escape_region", shift=1),
    )


def _scratch(layouts: list[_Layout], threads: int) -> Scratch:
    widest = max((np.diff(x.first_row).max() * x.lanes for x in layouts), default=0) + _VECTOR
    rates, value, flux, losses = np.empty((4, threads, widest))
    return Scratch(rates, value, flux, losses, np.empty((threads, widest), np.int64))
