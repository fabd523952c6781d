"""Several closures on one network, side by side."""

from __future__ import annotations

import time
from collections.abc import Iterable
from typing import NamedTuple

from numpy.typing import ArrayLike

from netblocks.epidemic.models import SIR
from netblocks.epidemic.outbreak import Outbreak, outbreak_of
from netblocks.epidemic.rates import MarkovModel
from netblocks.epidemic.start import Initial, Nodes
from netblocks.errors import InputError, SolverError, TooLargeError
from netblocks.network import Graph
from netblocks.planning.closures import EXACT, AnyClosure, Closure
from netblocks.planning.plan import Plan
from netblocks.planning.scheme import Scheme
from netblocks.reference.ensemble import checked_seed
from netblocks.reference.master import master_solution, most_nodes
from netblocks.reference.simulation import simulated
from netblocks.results.estimates import SimulatedSolution
from netblocks.results.solution import Solution
from netblocks.runtime.checks import checked_count
from netblocks.runtime.memory import Memory, memory_budget
from netblocks.runtime.report import Report, Reportable, format_count
from netblocks.solver.solve import solve, solve_scheme

_USUAL = ("mean-field", "pair", "hybrid:1", "auto")
_QUICK_STATES = 3**12


class Row(NamedTuple):
    """One closure of a `Comparison`."""

    closure: str
    equations: int | None = None
    unknowns: int | None = None
    seconds: float | None = None
    max_error: float | None = None
    total_error: float | None = None
    exact: bool = False
    solution: Solution | None = None
    failure: str | None = None


class Comparison(Reportable):
    """What `compare` found. It prints as a table.

    Attributes
    ----------
    rows : list of named tuples
        One for each ``closure``, with its ``equations``, ``unknowns``, ``seconds``, ``exact`` and
        ``solution``; ``max_error``, the largest in any node's probability; and ``total_error``,
        the largest in any expected number, as a share of the nodes. If it was refused or failed,
        ``failure`` says why and the figures are None.
    reference : Solution
        What the errors are measured against.

    Examples
    --------
    >>> from netblocks import SIR
    >>> found = compare([(1, 2), (2, 3)], SIR(1, 1), times=[2], rho=0.1, closures=["pair"])
    >>> found.reference.exact, found.rows[0].max_error < 1e-7
    (True, True)
    """

    def __init__(self, rows: list[Row], reference: Solution) -> None:
        self.rows, self.reference = rows, reference

    def _report(self) -> Report:
        reference = self.reference
        title = f"Closures against the exact solution ({reference.method})"
        notes = [f"{row.closure}: {row.failure}" for row in self.rows if row.failure]
        if isinstance(reference, SimulatedSolution):
            title = f"Closures against {reference.runs:,} simulated runs"
            nodes = max(reference.stderr(name).max() for name in reference.compartments)
            totals = max(reference.total_stderr(name).max() for name in reference.compartments)
            notes.append(
                f"The runs' own standard errors reach {nodes:.1e} at a node "
                f"and {totals / len(reference.nodes):.1e} in a total."
            )
        header = [
            "closure",
            "equations",
            "unknowns",
            "seconds",
            "node error",
            "total error",
            "exact",
        ]
        return Report(title, header, list(map(_cells, self.rows)), notes)


def compare(
    G: Graph,
    model: MarkovModel,
    *,
    times: ArrayLike,
    closures: Iterable[AnyClosure] = _USUAL,
    infected: Nodes = None,
    rho: float | None = None,
    seeds: int | None = None,
    recovered: Nodes = None,
    initial: Initial = None,
    weight: str | None = None,
    runs: int = 10_000,
    seed: int | None = 0,
    max_memory: Memory = None,
) -> Comparison:
    """Solve under each closure, and tabulate its equations, its time and its error.

    The reference is the exact solution if that fits ``max_memory``, and otherwise the mean of
    simulated epidemics. A closure that is refused or fails says why in its row.

    Parameters
    ----------
    G, model, times, infected, rho, seeds, recovered, initial, weight
        As in `solve`.
    closures : iterable
        Each is anything that `solve` takes as its ``closure``.
    runs : int
        How many epidemics to simulate, if there is no exact solution.
    seed : int or None
        Of those runs. None draws a new one.
    max_memory : int or str, optional
        The budget of each solve, such as ``"4GB"``; by default half of what is free.

    Returns
    -------
    Comparison

    Raises
    ------
    InputError
        If an argument cannot be used, or a closure is unknown.
    TooLargeError
        If not even the simulation fits the memory.

    Examples
    --------
    >>> from netblocks import SIR
    >>> square = [(1, 2), (2, 3), (3, 4), (4, 1)]
    >>> table = compare(square, SIR(1, 1), times=[2], rho=0.1, closures=["pair", "cycle:2"])
    >>> [(row.closure, row.equations, round(row.max_error, 4)) for row in table.rows]
    [('pair', 20, 0.0181), ('cycle:2', 36, 0.0)]
    """
    listed = (
        closures if isinstance(closures, Iterable) and not isinstance(closures, str) else [closures]
    )
    if not (rules := list(map(Closure.parse, listed))):
        raise InputError("closures is empty; give names such as ['pair', 'hybrid:1']")
    runs, seed, budget = checked_count(runs, "runs"), checked_seed(seed), memory_budget(max_memory)
    outbreak = outbreak_of(G, model, times, infected, rho, recovered, weight, initial, seeds)
    reference = _exact_solution(outbreak, budget) or simulated(outbreak, runs, seed, budget)
    for warm_up in ("pair", "hybrid:1"):  # the clock must not run on the compiler
        solve([(0, 1)], SIR(1, 1), times=1, rho=0.5, closure=warm_up)
    return Comparison([_row(outbreak, rule, budget, reference) for rule in rules], reference)


def _exact_solution(outbreak: Outbreak, budget: int) -> Solution | None:
    scheme = Scheme(outbreak, EXACT, None, budget)
    if scheme.exact and not scheme.obstacle():
        return solve_scheme(scheme)
    is_small = len(outbreak.network.nodes) <= most_nodes(
        outbreak, min(_QUICK_STATES, budget // 100)
    )
    return master_solution(outbreak, budget) if is_small else None


def _row(outbreak: Outbreak, rule: Closure, budget: int, reference: Solution) -> Row:
    name, began = str(rule), time.perf_counter()
    try:
        solution = solve_scheme(scheme := Scheme(outbreak, rule, None, budget))
    except (InputError, TooLargeError, SolverError) as error:
        return Row(name, failure=str(error))
    seconds = time.perf_counter() - began
    errors = [solution[name] - reference[name] for name in reference.compartments]
    at_nodes = max(float(abs(error).max(initial=0)) for error in errors)
    in_totals = max(float(abs(error.sum(axis=1)).max()) for error in errors) / (
        len(solution.nodes) or 1
    )
    figures = Plan(scheme).equations, solution.unknowns, seconds, at_nodes, in_totals
    return Row(name, *figures, solution.exact, solution)


def _cells(row: Row) -> list[str]:
    counts = [
        "-" if count is None else format_count(count) for count in (row.equations, row.unknowns)
    ]
    if row.failure:
        return [row.closure, *counts, *"----"]
    errors = f"{row.max_error:.1e}", f"{row.total_error:.1e}"
    return [row.closure, *counts, f"{row.seconds:.2g}", *errors, "yes" if row.exact else "no"]
