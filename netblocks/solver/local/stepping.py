"""Taking one job after another through a window, each on its own panels.

A panel ends where one of the job's own contacts starts or ends, or a segment of one of its inputs.
It is solved by the visits that serve the whole network's panels too.
"""

import math
from typing import NamedTuple

from netblocks.engines.collocation import roughness
from netblocks.engines.nodes import Output, PanelRates, advance_nodes
from netblocks.engines.regions.listing import Regions, is_held
from netblocks.engines.regions.tables import Scratch
from netblocks.network.contacts import Steps
from netblocks.runtime.arrays import Floats, Ints
from netblocks.runtime.kernels import hot_kernel, hot_step
from netblocks.runtime.lanes import Lanes, largest, last, load, store
from netblocks.solver.circuit import ALL
from netblocks.solver.local.jobs import ARC, JUNCTION, PIECE, STATES, Jobs
from netblocks.solver.local.signals import (
    FRACTIONS,
    Signals,
    append,
    evaluate,
    has_room,
    restart,
    sample,
    seek,
    weights_at,
)
from netblocks.solver.visits import SMALL_EXPOSURE, Junctions, Pieces, Products, State, make_visits

_CAUTION, _MOST_GROWTH, _MOST_SHRINKING = 0.85, 8.0, 0.1
_MERGING, _HIDDEN = 0.25, 0.1  # of the error that a signal is allowed
_MOST_PANELS, _FEWEST_PANELS, _MOST_WORK = 20_000, 30, 10**7  # Ctrl-C waits for a job


class Accuracy(NamedTuple):
    """A signal may err by a ``share`` of its value, with a small one added, and by ``noise``."""

    share: float
    noise: float
    rtol: float  # these two are for the nodes' probabilities
    atol: float


class Window(NamedTuple):
    """Where its ``rates`` have lanes, those hold Chebyshev series."""

    start: float
    end: float
    rates: PanelRates
    entries: Ints  # per arc: its step at the start
    unknowns: Floats  # at the start
    times: Floats  # of the output
    accuracy: Accuracy


class Workspace(NamedTuple):
    """What `make_visits` and `advance_nodes` work in, on the panel in hand."""

    junctions: Junctions
    pieces: Pieces
    regions: Regions
    products: Products
    state: State
    lanes: Floats  # a row for each signal; the state's exposures and risks are views of it
    table: Floats
    scratch: Scratch
    steps: Steps  # of the arcs' rates
    entries: Ints  # per arc: its step
    values: Floats
    starts: Floats


class _Job(NamedTuple):
    """One of the `Jobs`."""

    kind: int
    subject: int
    parent: int
    low: int
    high: int
    visit: Ints
    inputs: Ints
    outputs: Ints


@hot_kernel
def run_jobs(
    jobs: Jobs,
    first: int,
    window: Window,
    rates: PanelRates,
    work: Workspace,
    signals: Signals,
    output: Output,
) -> tuple[int, float]:
    """Do some jobs from the ``first``. Returns the next, and their *effort*.

    That is the largest share of its panels that any has taken, and infinite if one has failed.
    """
    effort, done = 0.0, 0
    for k in range(first, len(jobs.kind)):
        if done > _MOST_WORK or effort == math.inf:
            return k, effort
        inputs = jobs.inputs[jobs.first_input[k] : jobs.first_input[k + 1]]
        outputs = jobs.outputs[jobs.first_output[k] : jobs.first_output[k + 1]]
        numbers = jobs.kind[k], jobs.subject[k], jobs.parent[k], jobs.low[k], jobs.high[k]
        job = _Job(*numbers, jobs.visit[k : k + 1], inputs, outputs)
        size = 1 + job.high - job.low + len(inputs)
        most = max(min(_MOST_WORK // size, _MOST_PANELS), _FEWEST_PANELS)
        _rewind(job, window, work, signals)
        panels = _march(job, most, window, rates, work, signals, output)
        effort, done = max(effort, panels / most if panels else math.inf), done + panels * size
    return len(jobs.kind), effort


@hot_step
def _rewind(job: _Job, window: Window, work: Workspace, signals: Signals) -> None:
    for unknown in range(job.low, job.high):
        work.state.old[unknown] = work.state.new[unknown] = window.unknowns[unknown]
    for signal in job.inputs:
        signals.cursor[signal] = signals.head[signal]
    if _has_arcs(job):
        piece = job.subject
        work.pieces.parent[piece] = job.parent
        for arc in range(work.pieces.first_arc[piece], work.pieces.first_arc[piece + 1]):
            work.entries[arc] = window.entries[arc]


@hot_step
def _march(
    job: _Job,
    most: int,
    window: Window,
    rates: PanelRates,
    work: Workspace,
    signals: Signals,
    output: Output,
) -> int:
    """Returns how many panels it tried, or 0. The first is empty, and starts the outputs."""
    now, length, filled = window.start, math.inf, 0
    for tries in range(most):
        stop = _next_stop(job, now, window.end, work, signals)
        end = _end_of_next(now, stop, length) if tries else now
        if (tries and end == now) or not has_room(signals, len(job.outputs)):
            break
        _load_panel(job, now, end - now, window, rates, work, signals)
        if job.kind == STATES:
            error, reached = _solve_states(job, now, end, filled, window, rates, work, output)
        else:
            error, reached = _solve_visit(job, window.accuracy, rates, work, signals), 0
        if tries:
            length = _next_length(length, end - now, error)
        if error <= 1 or not tries:
            _accept(job, now, end, window.accuracy, work, signals)
            now, filled = end, reached
        if now == window.end:
            return tries + 1
    return 0


@hot_step
def _has_arcs(job: _Job) -> bool:
    return bool(job.kind != JUNCTION and job.kind != STATES)


@hot_step
def _next_stop(job: _Job, now: float, stop: float, work: Workspace, signals: Signals) -> float:
    """Take the rates of the arcs and the segments that hold now, and give the first to end."""
    for signal in job.inputs:
        stop = min(stop, seek(signals, signal, now))
    if _has_arcs(job):
        piece, steps = job.subject, work.steps
        for arc in range(work.pieces.first_arc[piece], work.pieces.first_arc[piece + 1]):
            following = work.entries[arc] + 1
            while following < steps.bounds[arc + 1] and steps.times[following] <= now:
                following += 1
            if following < steps.bounds[arc + 1]:
                stop = min(stop, steps.times[following])
            work.entries[arc], work.state.arcs[arc] = following - 1, steps.weights[following - 1]
    return stop


@hot_step
def _end_of_next(now: float, stop: float, length: float) -> float:
    left = stop - now
    return stop if left <= length else now + min(length, left / 2)


@hot_step
def _next_length(length: float, tried: float, error: float) -> float:
    """An error grows with the eighth power of the length. A panel cut short tells little."""
    ideal = _CAUTION * tried / math.sqrt(math.sqrt(math.sqrt(error)))
    if error > 1:
        return max(ideal, _MOST_SHRINKING * tried)
    if tried < length / 2:
        return length
    return min(ideal, _MOST_GROWTH * tried)


@hot_step
def _load_panel(
    job: _Job,
    start: float,
    length: float,
    window: Window,
    rates: PanelRates,
    work: Workspace,
    signals: Signals,
) -> None:
    """Sample the inputs, and the window's rates for the job's nodes."""
    for signal in job.inputs:
        store(work.lanes, signal, sample(signals, signal, start, length))
    if job.kind == JUNCTION:
        return
    whole, width = window.rates, window.end - window.start
    share, x = length / width, (start - window.start + length * load(FRACTIONS, 0)) * (1 / width)
    for state in range(len(rates.infectivity)):
        _restrict(whole.infectivity, rates.infectivity, state, x, share)
    for row in range(0 if rates.row_length else len(rates.table)):
        _restrict(whole.table, rates.table, row, x, share)
    subject, first_port = job.subject, work.pieces.first_port
    is_piece = _has_arcs(job)
    for k in range(first_port[subject + 1] - first_port[subject] if is_piece else 1):
        node = work.pieces.port_node[first_port[subject] + k] if is_piece else subject
        _restrict(whole.spared, rates.spared, node, x, 1.0)
        for row in range(node * rates.row_length, (node + 1) * rates.row_length):
            _restrict(whole.table, rates.table, row, x, share)


@hot_step
def _restrict(whole: Floats, part: Floats, row: int, x: Lanes, scale: float) -> None:
    if whole.ndim == 1:
        store(part, row, scale * load(whole, row))
    else:
        store(part, row, scale * evaluate(whole, row, x))


@hot_step
def _solve_visit(
    job: _Job, accuracy: Accuracy, rates: PanelRates, work: Workspace, signals: Signals
) -> float:
    """Returns the error, in units of what is allowed."""
    structure = work.junctions, work.pieces, work.regions, work.products
    arguments = (job.visit, 0, ALL, *structure, rates, work.state, work.table, work.scratch)
    movement = make_visits(*arguments)
    if _has_arcs(job) and movement[0] == math.inf:
        return math.inf
    error = _hidden_error(job, accuracy, work)
    for signal in job.outputs:
        first = signals.latest[signal]
        change = load(work.lanes, signal) - first
        if largest(change) > 2:
            return math.inf
        error = max(error, roughness(change) / _allowed(accuracy, first + last(change)))
    return error


@hot_step
def _hidden_error(job: _Job, accuracy: Accuracy, work: Workspace) -> float:
    """Between contacts the risks rest, and say nothing of the unknowns that move on."""
    low, old, error = job.low, work.state.old, 0.0
    if job.kind == ARC:
        for mark in range(job.high - low - 1):
            values = load(work.scratch.gain, mark)
            error = max(error, _error_at_end(accuracy, old[low + 1 + mark], values))
    if job.kind == PIECE:
        pieces, regions, kind = work.pieces, work.regions, work.pieces.kind[job.subject]
        for region in range(regions.first_region[kind], regions.first_region[kind + 1]):
            if job.visit[0] & 1 or is_held(regions, region, job.parent):
                end = pieces.last_row[region] + 1
                for row in range(end - pieces.rows[region], end):
                    values = load(work.table, row)
                    error = max(error, _error_at_end(accuracy, old[low + row], values))
    return error


@hot_step
def _error_at_end(accuracy: Accuracy, first: float, values: Lanes) -> float:
    """Collocation has twice the order at a panel's end. The root restores the eighth power."""
    rough, size = roughness(values - first), largest(values - first)
    if rough <= accuracy.noise:
        return 0.0
    allowed = _HIDDEN * _allowed(accuracy, abs(first) + size)
    return math.sqrt(rough * min(1.0, rough / size) / allowed) if size < 2 else math.inf


@hot_step
def _solve_states(
    job: _Job,
    start: float,
    end: float,
    filled: int,
    window: Window,
    rates: PanelRates,
    work: Workspace,
    output: Output,
) -> tuple[float, int]:
    """Returns the error, and how many of the window's times are filled if it is accepted."""
    reached, times, node = filled, window.times, job.subject
    while reached < len(times) and (times[reached] <= end or end == window.end):
        fraction = min((times[reached] - start) / ((end - start) or 1.0), 1.0)
        store(output.weights, reached - filled, weights_at(fraction))
        reached += 1
    weights, first = output.weights[: reached - filled], job.low - node * (job.high - job.low)
    part = Output(output.tables, output.compartment, output.first_time + filled, weights)
    totals = work.lanes[work.junctions.first_link[-1] :]
    old, new = work.state.old[first:], work.state.new[first:]
    rtol, atol = window.accuracy.rtol, window.accuracy.atol
    quality = advance_nodes(
        node, node + 1, rates, totals, old, new, part, rtol, atol, work.values, work.starts
    )
    return quality[0], reached


@hot_step
def _accept(
    job: _Job,
    start: float,
    end: float,
    accuracy: Accuracy,
    work: Workspace,
    signals: Signals,
) -> None:
    for unknown in range(job.low, job.high):
        work.state.old[unknown] = work.state.new[unknown]
    for signal in job.outputs:
        values = load(work.lanes, signal)
        if start == end:
            restart(signals, signal, last(values))
        else:
            append(signals, signal, start, end, values, _MERGING * _allowed(accuracy, last(values)))


@hot_step
def _allowed(accuracy: Accuracy, value: float) -> float:
    return max(accuracy.share * (abs(value) + SMALL_EXPOSURE), accuracy.noise)
