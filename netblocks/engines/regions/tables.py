"""The right-hand side of the region equations.

Copies of one shape are laid side by side in *batches*: an array has a row per unknown (or arc,
or node) and a *lane* per copy, so that the innermost loops run over lanes and vectorise. Within
a region, the a-th digit of the row number is the stage of its a-th frontier node, 0 if unmarked.
"""

from typing import NamedTuple

import numpy as np
from numpy import uint64 as at  # an unsigned index needs no test for wrapping, so loops vectorise

from netblocks.engines.regions.listing import Template
from netblocks.runtime.arrays import Floats, Ints
from netblocks.runtime.kernels import hot_kernel, hot_step

MOST_LANES = 256
_ONES = np.ones(MOST_LANES)
_ALL_HELD = -1
_SHORT_RUN = 16  # shorter runs of rows are not worth a vector loop each


class Jobs(NamedTuple):
    """Runs of regions in one batch, and where that batch starts in each flat array."""

    first_region: Ints
    last_region: Ints
    first_root: Ints
    last_root: Ints
    lanes: Ints
    first_unknown: Ints
    first_arc: Ints
    first_port: Ints


class Inputs(NamedTuple):
    """A port is one node of one copy."""

    arc_rates: Floats
    exit_rates: Floats  # stage by stage, per port
    infectivity: Floats  # per stage
    pace: Floats  # this and the next two are the `Signals`
    escape: Floats
    inflow: Floats


class Scratch(NamedTuple):
    """Working space, with a row per thread."""

    rates: Floats  # per axis of a region, and lane
    value: Floats
    flux: Floats
    losses: Floats
    rows: Ints


Tables = tuple[Jobs, Template, Ints, Inputs, Scratch]


class _Batch(NamedTuple):
    """What one job works on; the arrays of `Inputs` start at its batch."""

    lanes: int
    base: int
    ports: int  # of all batches
    x: Floats
    dx: Floats
    template: Template
    spans: Ints  # the rows of each region
    inputs: Inputs
    scratch: Scratch


@hot_kernel
def escape_rates(share: int, first: int, last: int, x: Floats, dx: Floats, tables: Tables) -> None:
    """Write the derivative of each escape factor, which needs nothing from other blocks."""
    jobs, template = tables[0], tables[1]
    for job in range(first, last):
        batch = _batch(share, job, jobs.lanes[job], x, dx, tables)
        for region in template.escape_region[jobs.first_root[job] : jobs.last_root[job]]:
            own, out = _rows_of(batch, region)
            out[: batch.lanes], stride = 0.0, batch.lanes
            for place in range(_outward_rates(batch, region, _ALL_HELD)):
                rate = batch.scratch.rates[place * batch.lanes :]
                for stage in range(1, batch.base):
                    factor = -_infectivity(batch, stage)
                    _add(batch, out, 0, own, stage * stride, batch.lanes, factor, rate)
                stride *= batch.base


@hot_kernel
def derivatives(share: int, first: int, last: int, x: Floats, dx: Floats, tables: Tables) -> None:
    """Write the derivative of every unknown."""
    jobs = tables[0]
    for job in range(first, last):
        regions = jobs.first_region[job], jobs.last_region[job]
        if jobs.lanes[job] == 1:  # compiled apart, so that a lone block vectorises over its rows
            _regions(_batch(share, job, 1, x, dx, tables), *regions)
        else:
            _regions(_batch(share, job, jobs.lanes[job], x, dx, tables), *regions)


@hot_kernel
def decay(share: int, first: int, last: int, out: Floats, tables: Tables) -> None:
    """Write the rate at which each unknown falls of itself."""
    jobs = tables[0]
    for job in range(first, last):
        batch = _batch(share, job, jobs.lanes[job], out, out, tables)
        for region in range(jobs.first_region[job], jobs.last_region[job]):
            _outward_rates(batch, region, _ALL_HELD)
            _marked_rates(batch, _rows_of(batch, region)[1], region, 1.0)


@hot_step
def _batch(share: int, job: int, lanes: int, x: Floats, dx: Floats, tables: Tables) -> _Batch:
    jobs, template, spans, inputs, scratch = tables
    unknown, port = jobs.first_unknown[job], jobs.first_port[job]
    rates = inputs.arc_rates[jobs.first_arc[job] :], inputs.exit_rates[port:], inputs.infectivity
    own = Inputs(*rates, inputs.pace, inputs.escape[port:], inputs.inflow[port:])
    space = Scratch(
        scratch[0][share],
        scratch[1][share],
        scratch[2][share],
        scratch[3][share],
        scratch[4][share],
    )
    base, ports = len(inputs.infectivity) + 1, len(inputs.escape)
    return _Batch(lanes, base, ports, x[unknown:], dx[unknown:], template, spans, own, space)


@hot_step
def _regions(batch: _Batch, first: int, last: int) -> None:
    template, base = batch.template, batch.base
    for region in range(first, last):
        own, out = _rows_of(batch, region)
        _losses(batch, out, region, _ALL_HELD)
        stride, count = batch.lanes, len(own) // base
        for axis in range(template.first_axis[region], template.first_axis[region + 1]):
            _infection(batch, region, axis, count)
            _add_to_stage(batch, out, stride, 1, batch.scratch.flux, 0, stride, 1.0, _ONES)
            for stage in range(1, base - 1):
                exits = batch.inputs.exit_rates[_first_exit(batch, axis, stage) :]
                pace, origin = batch.inputs.pace[stage], stage * stride
                _add_to_stage(
                    batch, out, stride, stage + 1, own, origin, stride * base, pace, exits
                )
            stride *= base


@hot_step
def _infection(batch: _Batch, region: int, axis: int, count: int) -> None:
    """Leave in ``flux`` the rate at which an axis's node is infected, for each marking of the rest.

    While the node is susceptible, the outside and each part of the region are independent. Each
    has a value, and loses some of it by contacts to the node; the product rule combines them.
    """
    lanes, template = batch.lanes, batch.template
    _, value, flux, losses, rows = batch.scratch
    node = template.axis_node[axis]
    for row in range(0, count, lanes):
        for lane in range(lanes):
            value[at(row + lane)] = batch.inputs.escape[at(node * lanes + lane)]
            flux[at(row + lane)] = batch.inputs.inflow[at(node * lanes + lane)]
    for part in template.part[template.first_part[axis] : template.first_part[axis + 1]]:
        own, _ = _rows_of(batch, part)
        _losses(batch, losses[: len(own)], part, node)
        _match_rows(batch, region, axis, part)
        for row in range(count // lanes):
            there = rows[row]
            for lane in range(lanes):
                i, j = at(row * lanes + lane), at(there + lane)
                flux[i] = flux[i] * own[j] - value[i] * losses[j]
                value[i] *= own[j]


@hot_step
def _losses(batch: _Batch, out: Floats, region: int, head: int) -> None:
    """How a region's unknowns fall by contacts to one held node; or to all, and by exits too."""
    own, _ = _rows_of(batch, region)
    axes, stride = _outward_rates(batch, region, head), batch.lanes
    _marked_rates(batch, out, region, 1.0 * (head == _ALL_HELD))
    for row in range(len(out)):
        out[row] *= -own[row]
    for place in range(axes):
        rate, period = batch.scratch.rates[place * batch.lanes :], stride * batch.base
        for stage in range(1, batch.base):  # an unmarked node may be in any stage
            factor = -_infectivity(batch, stage)
            if factor != 0 and (batch.lanes > 1 or rate[0] != 0):
                _add_to_stage(batch, out, stride, 0, own, stage * stride, period, factor, rate)
        stride = period


@hot_step
def _outward_rates(batch: _Batch, region: int, head: int) -> int:
    """Leave in ``rates`` each axis's rate to ``head``, or to all held nodes; count the axes."""
    template, lanes, rates = batch.template, batch.lanes, batch.scratch.rates
    first, last = template.first_axis[region], template.first_axis[region + 1]
    rates[: (last - first) * lanes] = 0.0
    for axis in range(first, last):
        for k in range(template.first_arc[at(axis)], template.first_arc[at(axis + 1)]):
            if head == _ALL_HELD or template.arc_head[at(k)] == head:
                to, origin = (axis - first) * lanes, template.arc[at(k)] * lanes
                for lane in range(lanes):
                    rates[at(to + lane)] += batch.inputs.arc_rates[at(origin + lane)]
    return last - first


@hot_step
def _marked_rates(batch: _Batch, out: Floats, region: int, with_exits: float) -> None:
    """For each row, the sum over its marked nodes of their ``rates``, and perhaps their exits."""
    lanes, rates, first_axis = batch.lanes, batch.scratch.rates, batch.template.first_axis
    out[:lanes], stride = 0.0, lanes
    for axis in range(first_axis[region], first_axis[region + 1]):
        rate = rates[(axis - first_axis[region]) * lanes :]
        for stage in range(1, batch.base):
            factor, pace = _infectivity(batch, stage), with_exits * batch.inputs.pace[at(stage)]
            exits = batch.inputs.exit_rates[_first_exit(batch, axis, stage) :]
            for row in range(0, stride, lanes):
                for lane in range(lanes):
                    added = factor * rate[lane] + pace * exits[lane]
                    out[at(stage * stride + row + lane)] = out[at(row + lane)] + added
        stride *= batch.base


@hot_step
def _match_rows(batch: _Batch, region: int, held: int, part: int) -> None:
    """Leave in ``rows`` where a part has each marking of a region's axes, ``held`` left out."""
    template, rows = batch.template, batch.scratch.rows
    rows[0], filled = 0, 1
    other, end, stride = template.first_axis[part], template.first_axis[part + 1], batch.lanes
    for axis in range(template.first_axis[region], template.first_axis[region + 1]):
        if axis == held:
            continue
        node = template.axis_node[at(axis)]
        while other < end and template.axis_node[at(other)] < node:
            other, stride = other + 1, stride * batch.base
        step = stride if other < end and template.axis_node[at(other)] == node else 0
        for stage in range(1, batch.base):
            for row in range(filled):
                rows[at(stage * filled + row)] = rows[row] + stage * step
        filled *= batch.base


@hot_step
def _add_to_stage(
    batch: _Batch,
    out: Floats,
    stride: int,
    stage: int,
    source: Floats,
    origin: int,
    step: int,
    factor: float,
    rate: Floats,
) -> None:
    """Add to the rows in which one axis has a stage. In ``source``, runs are ``step`` apart."""
    period = stride * batch.base
    if batch.lanes == 1 and stride < _SHORT_RUN:
        scale, runs = factor * rate[0], len(out) // period
        for row in range(stride):
            for run in range(runs):
                added = scale * source[at(origin + run * step + row)]
                out[at(stage * stride + run * period + row)] += added
        return
    for to in range(stage * stride, len(out), period):
        _add(batch, out, to, source, origin, stride, factor, rate)
        origin += step


@hot_step
def _add(
    batch: _Batch,
    out: Floats,
    to: int,
    source: Floats,
    origin: int,
    size: int,
    factor: float,
    rate: Floats,
) -> None:
    """Add factor × each lane's rate × a run of whole rows."""
    for row in range(0, size, batch.lanes):
        for lane in range(batch.lanes):
            out[at(to + row + lane)] += factor * rate[lane] * source[at(origin + row + lane)]


@hot_step
def _infectivity(batch: _Batch, stage: int) -> float:
    return batch.inputs.pace[0] * batch.inputs.infectivity[at(stage - 1)]


@hot_step
def _first_exit(batch: _Batch, axis: int, stage: int) -> int:
    return (stage - 1) * batch.ports + batch.template.axis_node[at(axis)] * batch.lanes


@hot_step
def _rows_of(batch: _Batch, region: int) -> tuple[Floats, Floats]:
    first, last = batch.spans[region, 0] * batch.lanes, batch.spans[region, 1] * batch.lanes
    return batch.x[first:last], batch.dx[first:last]
