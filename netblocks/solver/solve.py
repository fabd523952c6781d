"""From a question to a `Solution`."""

from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from netblocks.epidemic.models import Model
from netblocks.epidemic.outbreak import Outbreak, outbreak_of
from netblocks.epidemic.start import Nodes
from netblocks.errors import InputError, SolverError
from netblocks.network import Graph, as_network
from netblocks.planning.closures import AnyClosure, Closure
from netblocks.planning.parts import MomentPart
from netblocks.planning.scheme import Scheme
from netblocks.runtime.arrays import Floats
from netblocks.runtime.memory import Memory, memory_budget
from netblocks.solver.assembly import System, assembled
from netblocks.solver.integrator import integrate
from netblocks.solver.results import ClosedSolution, probabilities_of, slack
from netblocks.solver.stepping import Tolerance

_RTOL, _EXACT_ATOL = 2e-9, 2e-9  # between steps, the error can reach 20 times these
_APPROXIMATE_ATOL = 1e-10  # around loops, an approximation feeds on its own errors
_MOMENT_ATOL, _FLOOR = 1e-12, 1e-10  # a divisor is known well down to the floor
_SMALLEST_RTOL = 1e-14


def solve(
    G: Graph,
    model: Model,
    *,
    times: ArrayLike,
    infected: Nodes = None,
    rho: float | None = None,
    recovered: Nodes = None,
    weight: str | None = None,
    closure: AnyClosure = "exact",
    form: str | None = None,
    rtol: float | None = None,
    atol: float | None = None,
    max_memory: Memory = None,
) -> ClosedSolution:
    """Each node's probability of each compartment at the given times. The epidemic starts at 0.

    ``infected`` and ``recovered`` are collections of nodes, or mappings from node to probability;
    ``rho`` gives every node one probability of infection instead. ``weight`` names an edge
    attribute that scales the rates. ``form`` is ``"regions"`` (the default where the closure
    allows it) or ``"moments"``. The default ``rtol`` and ``atol`` keep the error below 1e-7.

    Raises `TooLargeError` if `plan` finds that the work does not fit ``max_memory``. With
    ``closure="auto"``, the blocks that do not fit are approximated instead.

    >>> from netblocks import SIR
    >>> triangle = [(1, 2), (2, 3), (3, 1)]
    >>> solve(triangle, SIR(tau=1, gamma=1), times=[0, 30], infected=[1])["R"].round(6)
    array([[0.      , 0.      , 0.      ],
           [1.      , 0.583333, 0.583333]])
    """
    solver = Solver(G, weight=weight, closure=closure, form=form, max_memory=max_memory)
    start = {"infected": infected, "rho": rho, "recovered": recovered}
    return solver.solve(model, times=times, **start, rtol=rtol, atol=atol)


class Solver:
    """`solve` for many questions about one network: the system is built once, and kept.

    It is built again only for other stages, or if a large block's interchangeable nodes change.
    One thread at a time may use it.

    >>> from netblocks import SIR
    >>> solver = Solver([(1, 2), (2, 3), (3, 1)])
    >>> [solver.solve(SIR(tau, 1), times=50, infected=1).total("R").round(4) for tau in (1, 2)]
    [array([2.1667]), array([2.5111])]
    """

    def __init__(
        self,
        G: Graph,
        *,
        weight: str | None = None,
        closure: AnyClosure = "exact",
        form: str | None = None,
        max_memory: Memory = None,
    ) -> None:
        self._network = as_network(G, weight)
        self._options = Closure.parse(closure), form, memory_budget(max_memory)
        self._built: tuple[Scheme, System] | None = None

    def solve(
        self,
        model: Model,
        *,
        times: ArrayLike,
        infected: Nodes = None,
        rho: float | None = None,
        recovered: Nodes = None,
        rtol: float | None = None,
        atol: float | None = None,
    ) -> ClosedSolution:
        outbreak = outbreak_of(self._network, model, times, infected, rho, recovered, None)
        _check_tolerances(rtol, atol)
        return _solution(*self._system_for(outbreak), outbreak, rtol, atol)

    def _system_for(self, outbreak: Outbreak) -> tuple[Scheme, System]:
        if self._built is None or not self._built[0].suits(outbreak):
            self._built = None  # freed before the next is built
            scheme = Scheme(outbreak, *self._options)
            self._built = scheme, assembled(scheme, _FLOOR)
        return self._built


def solve_scheme(scheme: Scheme) -> ClosedSolution:
    return _solution(scheme, assembled(scheme, _FLOOR), scheme.outbreak, None, None)


def _solution(
    scheme: Scheme, system: System, outbreak: Outbreak, rtol: float | None, atol: float | None
) -> ClosedSolution:
    """``auto`` stops as soon as its hybrid order leaves [0, 1], and takes a lower one."""
    tolerance = Tolerance(float(rtol or _RTOL), float(atol or _default_atol(scheme, outbreak)))
    on_trial = scheme.closure.auto and not scheme.approximation.is_pair

    def watch(time: float, x: Floats) -> None:
        if on_trial and system.node_states(x).min() < -slack(tolerance):
            raise SolverError(f"'{scheme.approximation}' leaves [0, 1] at t = {time:g}")

    spare = scheme.budget - scheme.size.memory
    steps = integrate(system, system.load(outbreak), outbreak, tolerance, spare, watch)
    try:
        states, strict = map(system.node_states, steps), scheme.exact or on_trial
        probabilities = probabilities_of(states, outbreak, tolerance, strict)
    except SolverError:
        if not on_trial:
            raise
    else:
        return ClosedSolution(scheme, outbreak.times, probabilities, system.size)
    del steps, states  # the integrator's vectors
    lower = scheme.lowered()
    return _solution(lower, assembled(lower, _FLOOR), outbreak, rtol, atol)


def _check_tolerances(rtol: float | None, atol: float | None) -> None:
    for name, value, least in [("rtol", rtol, _SMALLEST_RTOL), ("atol", atol, 1e-100)]:
        if value is not None and not (isinstance(value, Real) and least <= float(value) < 1):
            raise InputError(f"{name} is {value!r}; give a number from {least:g} to below 1")


def _default_atol(scheme: Scheme, outbreak: Outbreak) -> float:
    """Small chances add up, at a hub or over many unlikely seeds, and their errors with them."""
    seeds = outbreak.start.infected[outbreak.start.infected > 0]
    smallest = max(seeds.min(initial=0.1), 1e-6 * seeds.max(initial=0), 1e-12)
    scale = min(smallest, 1 / np.bincount(scheme.network.heads).max(initial=1))
    atol = scale * (_EXACT_ATOL if scheme.exact else _APPROXIMATE_ATOL)
    return min(atol, _MOMENT_ATOL) if isinstance(scheme.parts[-1], MomentPart) else atol
