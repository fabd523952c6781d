"""Checking a solution against master equations and simulation."""

from __future__ import annotations

from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from netblocks.epidemic.outbreak import Outbreak, outbreak_of
from netblocks.epidemic.rates import MarkovModel
from netblocks.epidemic.start import Initial, Nodes
from netblocks.epidemic.timings import jumps_of
from netblocks.epidemic.values import checked_rate
from netblocks.errors import InputError, TooLargeError
from netblocks.network import Graph
from netblocks.planning.closures import AnyClosure, Closure
from netblocks.planning.scheme import Scheme
from netblocks.reference.ensemble import checked_seed
from netblocks.reference.master import master_solution
from netblocks.reference.stepping import BYTES_PER_STATE
from netblocks.results.solution import Solution
from netblocks.runtime.checks import checked_count
from netblocks.runtime.memory import Memory, memory_budget
from netblocks.solver.solve import solve_scheme
from netblocks.studies.audit import Audit
from netblocks.studies.checks import Effort, check_blocks, check_by_simulation, check_closed_sets
from netblocks.studies.verification import Verification

_METHODS = ("auto", "master", "blocks", "simulation")
_QUICK_STATES = 3**12  # a master equation that takes seconds
_STATES_PER_NODE = 200  # a large network is worth more than that in all
_QUICK_SPAN, _LONGEST_SPAN = 100, 10_000  # in units of the shortest mean wait
_SPAN_PER_JUMP = 5  # each starts the integration afresh
_FEWEST_RUNS, _USUAL_RUNS = 1000, 100_000
_QUICK_EVENTS = 5 * 10**8


def verify(
    G: Graph,
    model: MarkovModel,
    *,
    times: ArrayLike,
    infected: Nodes = None,
    rho: float | None = None,
    seeds: int | None = None,
    recovered: Nodes = None,
    initial: Initial = None,
    weight: str | None = None,
    closure: AnyClosure = "exact",
    form: str | None = None,
    solution: Solution | None = None,
    method: str = "auto",
    transmissions: bool = False,
    tolerance: float = 1e-7,
    runs: int | None = None,
    seed: int | None = 0,
    significance: float = 0.001,
    max_memory: Memory = None,
) -> Verification:
    """Check what `solve` gives for these arguments, or a ``solution`` that you have already.

    Each node gets the first of these methods that takes only seconds:

    - ``"master"``: the full master equation of its ancestors, up to 12 of them for SIR;
    - ``"blocks"``: the master equations of its blocks, driven by the solved hazards from outside
      them. A larger block is within reach if enough of its nodes are interchangeable;
    - ``"simulation"``: simulated epidemics.

    Parameters
    ----------
    G, model, times, infected, rho, seeds, recovered, initial, weight, closure, form
        As in `solve`.
    solution : Solution, optional
        The answer to check, in place of solving.
    method : str
        ``"auto"``, or one of the three above for all nodes.
    transmissions : bool
        Also check ``solution.transmissions()``. The method ``"blocks"`` cannot.
    tolerance : float
        The largest error in a probability that passes.
    runs : int, optional
        How many epidemics to simulate; by default 1,000 to 100,000, by the size of the network.
    seed : int or None
        Of those runs. None draws a new one.
    significance : float
        The most chance, over all comparisons, that they reject a solution within ``tolerance``.
    max_memory : int or str, optional
        The budget, such as ``"4GB"``; by default half of what is free.

    Returns
    -------
    Verification
        It is true only if every node was covered and passed.

    Raises
    ------
    InputError
        If an argument cannot be used, or the solution is for another question.
    TooLargeError
        If the solve, or a method that is insisted on, does not fit the memory.

    References
    ----------
    Maurer and Pontil (2009). Empirical Bernstein bounds and sample variance penalization.
    Its theorem 4 tests the simulated totals.

    Examples
    --------
    >>> from netblocks import SIR
    >>> report = verify([(1, 2), (2, 3), (3, 1), (3, 4)], SIR(1, 1), times=[1, 2], rho=0.1)
    >>> report.ok, report.method
    (True, 'master')
    """
    if method not in _METHODS:
        raise InputError(f"method is {method!r}; choose from {', '.join(map(repr, _METHODS))}")
    if transmissions and method == "blocks":
        raise InputError("the method 'blocks' cannot check transmissions; choose another method")
    outbreak = outbreak_of(G, model, times, infected, rho, recovered, weight, initial, seeds)
    tolerance, budget = checked_rate(tolerance, "tolerance"), memory_budget(max_memory)
    sampling = _checked_runs(runs, outbreak), checked_seed(seed), _checked_level(significance)
    if solution is None:
        solution = solve_scheme(Scheme(outbreak, Closure.parse(closure), form, budget))
    audit = Audit(outbreak, solution, tolerance, transmissions)
    if method == "master":
        audit.compare_solution(np.flatnonzero(audit.unchecked), master_solution(outbreak, budget))
        audit.conclude("master", audit.unchecked)
    elif method == "blocks":
        fits = budget // BYTES_PER_STATE
        check_closed_sets(audit, Effort(1, fits), budget)  # the nodes that nothing can infect
        check_blocks(audit, Effort(_QUICK_STATES, fits), budget)
    elif method == "simulation":
        check_by_simulation(audit, *sampling, budget)
    else:
        effort = _quick_effort(outbreak, budget)
        check_closed_sets(audit, effort, budget)
        if not transmissions:
            check_blocks(audit, effort, budget)
        try:
            check_by_simulation(audit, *sampling, budget)
        except TooLargeError as error:
            audit.notes.append(f"Not simulated: {error}")
    return audit.verification()


def _quick_effort(outbreak: Outbreak, budget: int) -> Effort:
    """A master equation's cost grows with its states and with the time and the jumps to span."""
    jumps = np.searchsorted(outbreak.rates.jumps, outbreak.times[-1])
    span = outbreak.times[-1] * _fastest_event(outbreak) + _SPAN_PER_JUMP * jumps
    share = _QUICK_SPAN / max(span, _QUICK_SPAN) if span <= _LONGEST_SPAN else 0
    total = 2 * _QUICK_STATES + _STATES_PER_NODE * len(outbreak.network.nodes)
    return Effort(min(int(share * _QUICK_STATES), budget // BYTES_PER_STATE), int(share * total))


def _fastest_event(outbreak: Outbreak) -> float:
    """The highest rate of any one arc or stage. A hub's total would overstate the cost."""
    rates, horizon = outbreak.rates, outbreak.times[-1]
    moments = [
        *np.linspace(0, horizon, 11),
        *(jump for jump in jumps_of(rates.timing) if jump < horizon),
    ]
    highest = rates.fastest_events()
    return float(max((rates.pace(time) * highest).max() for time in moments))


def _checked_runs(runs: int | None, outbreak: Outbreak) -> int:
    if runs is None:
        rates = outbreak.rates
        events = len(outbreak.network.nodes) * (rates.stages + 2) + len(rates.spells().arcs)
        return int(np.clip(round(_QUICK_EVENTS // (events + 1), -3), _FEWEST_RUNS, _USUAL_RUNS))
    if (runs := checked_count(runs, "runs")) < _FEWEST_RUNS:
        raise InputError(f"runs is {runs}, too few to verify anything; give {_FEWEST_RUNS} or more")
    return runs


def _checked_level(significance: float) -> float:
    if not (isinstance(significance, Real) and 0 < significance < 1):
        raise InputError(f"significance is {significance!r}; give a number between 0 and 1")
    return float(significance)
