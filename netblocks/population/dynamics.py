"""Time courses, steady states and their stability."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from netblocks.errors import SolverError
from netblocks.population.field import VectorField
from netblocks.population.numerics import Flow, distance, newton, steps
from netblocks.runtime.arrays import Floats
from netblocks.runtime.progress import report_progress

ROUNDING = 1e-9
"""A frequency further than this below 0 is truly negative."""

_STEPS_IN_A_COURSE = 200_000
_STEPS_TO_REST = 20_000
_LONGEST = 1e15  # times the typical wait for a reaction
_ATOL = 1e-13  # times the extent of the start
_BLUR = 100 * _ATOL
_AT_REST = 1e-10
_SAME = 1e-7
_NUDGE = 1e-8


def course(field: VectorField, start: Floats, times: Floats) -> Floats:
    """The variables at each time, shaped (variables, times)."""
    states = np.repeat(start[:, None], len(times), axis=1)
    done = np.searchsorted(times, 0, "right")
    if done < len(times):
        flow, atol = _flow(field, start), _ATOL * _extent(field, start)
        for solver in steps(flow, start, times[-1], atol, _STEPS_IN_A_COURSE):
            if (reached := np.searchsorted(times, solver.t, "right")) > done:
                states[:, done:reached], done = solver.dense_output()(times[done:reached]), reached
            report_progress("time course", solver.t / times[-1])
    return states


def settled(field: VectorField, start: Floats, resetting: float = 0.0) -> Floats:
    """The steady state to which a start is carried, if the whole population is reset to the
    first state at this rate.
    """
    flow, ends, extent = _flow(field, start, resetting), absorbing(field), _extent(field, start)
    for solver in steps(flow, start, _LONGEST / field.highest_rate, _ATOL * extent, _STEPS_TO_REST):
        x = solver.y
        for end in ends:
            if distance(x, end) <= _NUDGE * extent:
                return end
        if distance(flow.derivative(x), 0) <= _AT_REST * field.highest_rate * _extent(field, x):
            root = newton(flow.linearised, x)  # there is none amid a continuum of steady states
            return x if root is None or distance(root, x) > _SAME**0.5 else root
    raise SolverError(f"the closed equations had not come to rest by t = {solver.t:.4g}")


def steady_states(field: VectorField, start: Floats) -> list[Floats]:
    """The absorbing states, the one that the start reaches, and admissible ones near others."""
    found = [x for x in _roots(field) if field.tables.frequencies(x).min() > ROUNDING]
    try:
        found.insert(0, settled(field, start))
    except SolverError:
        if not found:  # otherwise the start may circle an unstable state
            raise
    distinct: list[Floats] = []
    for x in [*absorbing(field), *found]:
        if all(distance(x, other) > _SAME for other in distinct):
            distinct.append(x)
    return distinct


def absorbing(field: VectorField) -> list[Floats]:
    """The variables when all nodes share a state that nothing takes them out of."""
    model = field.tables.equations.model
    reactions = (r for r, rate in zip(model.reactions, field.rates, strict=True) if rate)
    left = {r.source for r in reactions if r.neighbour in (None, r.source)}
    return [field.tables.independent({s: 1}) for k, s in enumerate(model.states) if k not in left]


def growth_rate(field: VectorField, x: Floats) -> float:
    """The rate at which a small disturbance of a steady state comes to grow."""
    if field.tables.is_smooth_at(x):
        return float(np.linalg.eigvals(field.jacobian(x)).real.max())
    return _nonlinear_growth_rate(field, x)


def _flow(field: VectorField, start: Floats, resetting: float = 0.0) -> Flow:
    blurred, background = field.blurred(_BLUR * _extent(field, start)), field.tables.background
    return Flow(
        lambda x: blurred(x) - resetting * (x - background),
        lambda x: blurred.jacobian(x) - resetting * np.eye(len(x)),
        bound=2,
    )


def _extent(field: VectorField, x: Floats) -> float:
    """The scale on which errors matter: a small outbreak needs small ones."""
    return distance(x, field.tables.background) or 1.0


def _roots(field: VectorField) -> Iterator[Floats]:
    soon = np.array([1 / field.highest_rate])
    for share in np.linspace(0.05, 0.95, 7):
        with suppress(SolverError):  # a start that breaks down just offers no guess
            guess = course(field, field.tables.mixture(share), soon)[:, 0]
            if (root := newton(Flow(field, field.jacobian).linearised, guess)) is not None:
                yield root


def _nonlinear_growth_rate(field: VectorField, x: Floats) -> float:
    """Where closures are 0/0 there is no Jacobian, so follow a disturbance of fixed size."""

    def moving(y: Floats) -> tuple[Floats, float]:
        velocity = field(x + _NUDGE * y) / _NUDGE
        return velocity, float(y @ velocity / (y @ y))

    def turning(y: Floats) -> Floats:
        velocity, rate = moving(y)
        return velocity - rate * y

    def jacobian(y: Floats) -> Floats:
        (velocity, rate), slopes = moving(y), field.jacobian(x + _NUDGE * y)
        gradient = (velocity + y @ slopes - 2 * rate * y) / (y @ y)
        return slopes - rate * np.eye(len(y)) - np.outer(y, gradient)

    flow, start = Flow(turning, jacobian), field.tables.mixture(0.5) - x
    earlier, then = np.inf, 10 / field.highest_rate
    for solver in steps(flow, start, _LONGEST / field.highest_rate, 1e-7, _STEPS_TO_REST):
        if solver.t >= 2 * then:
            rate = moving(solver.y)[1]
            if abs(rate - earlier) < _SAME * field.highest_rate:
                return rate
            earlier, then = rate, solver.t
    raise SolverError("a small disturbance of the steady state settles to no rate of growth")
