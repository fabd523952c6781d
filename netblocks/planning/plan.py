"""The plan: what a solve will cost, and whether it fits."""

from __future__ import annotations

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from netblocks.engines.engine import Size
from netblocks.epidemic.models import SIR
from netblocks.epidemic.outbreak import outbreak_of
from netblocks.epidemic.rates import MarkovModel
from netblocks.epidemic.reactions import ReactionModel
from netblocks.epidemic.start import Initial, Nodes, Seeding
from netblocks.network import Graph, Network, Node, as_network
from netblocks.planning.closures import AnyClosure, Closure
from netblocks.planning.counts import unclosed_bounds
from netblocks.planning.scheme import Scheme
from netblocks.planning.states import Bounds
from netblocks.planning.tally import Row, Tally
from netblocks.runtime.memory import Memory, format_bytes, memory_budget
from netblocks.runtime.report import (
    Report,
    Reportable,
    format_bounds,
    format_count,
    format_floor,
    format_power,
)
from netblocks.structure.biconnected import blocks_of

_ROWS_SHOWN = 40
_UNITS = {"years": 365 * 86400, "days": 86400, "hours": 3600, "minutes": 60}
_ASIDE = 10_000  # states; a figure given only for comparison must not hold the plan up


class Plan(Reportable):
    """The cost of a solve. Print it for a row per block shape, the totals and a verdict.

    Attributes
    ----------
    equations : int or None
        The moment equations for SIR, or None if they are too costly to count.
    bounds : (int, int)
        Proven bounds on that number.
    largest_state : int
        The most nodes in one moment.
    unknowns, memory : int
        What `solve` will integrate, and its bytes.
    seconds : float
        How long it will take with this machine's threads, usually within a factor of 3, once the
        kernels are compiled.
    at_least : bool
        True where a block is too large even to size. Those three are then lower bounds.
    feasible : bool
        Whether the work fits the ``budget``, in bytes. It may still take long: see ``seconds``.
    obstacle : str or None
        Why it does not.
    exact : bool
        Whether the theorems make the result exact.
    approximate_blocks : dict
        From each block for which they do not, to its closure.
    form : str
        ``"regions"`` or ``"moments"``.
    rows : list
        Those of the report.

    Examples
    --------
    >>> triangle = plan([(1, 2), (2, 3), (3, 1)])
    >>> triangle.equations, triangle.exact
    (18, True)
    """

    def __init__(self, scheme: Scheme) -> None:
        self._scheme = scheme
        self.form, self.budget = scheme.form, scheme.budget

    @property
    def equations(self) -> int | None:
        return self.bounds.value

    @property
    def bounds(self) -> Bounds:
        return self._tally.bounds

    @property
    def largest_state(self) -> int:
        return self._tally.largest_state

    @property
    def unknowns(self) -> int:
        return self._scheme.size.unknowns

    @property
    def memory(self) -> int:
        return self._scheme.size.memory

    @cached_property
    def seconds(self) -> float:
        return self._scheme.seconds

    @property
    def at_least(self) -> bool:
        return not self._scheme.size.known

    @property
    def feasible(self) -> bool:
        return self.obstacle is None

    @property
    def obstacle(self) -> str | None:
        """Why `solve` would refuse the work, if it would."""
        return self._scheme.obstacle()

    @property
    def exact(self) -> bool:
        return self._scheme.exact

    @property
    def approximate_blocks(self) -> dict[frozenset[Node], str]:
        return self._scheme.approximate_blocks()

    @property
    def rows(self) -> list[Row]:
        """The report's rows: each has a ``shape``, its ``equations``, ``size`` and ``form``."""
        return list(self._tally.rows)

    @cached_property
    def _tally(self) -> Tally:
        return Tally(self._scheme)

    def _report(self) -> Report:
        network, rates = self._scheme.network, self._scheme.outbreak.rates
        states, nodes = rates.compartments, len(network.nodes)
        base = len(states) - (states[-1] == states[-2])  # a course may add an idle last state
        about = "at least" if self.at_least else "about"
        notes = [
            f"Without closure: {format_bounds(*unclosed_bounds(network, _ASIDE))} equations",
            f"Master equation: {base}^{nodes} = {format_power(base, nodes)} states",
            f"Memory: {about} {format_bytes(self.memory)}, "
            f"of a budget of {format_bytes(self.budget)}",
            f"Time: {about} {_duration(self.seconds)}",
            f"Verdict: {self._verdict()}",
        ]
        links = "arcs" if network.directed else "edges"
        title = f"Plan for {network.summary()}, closure '{self._scheme.closure}', as {self.form}"
        header = ["shape", "blocks", "nodes", links, "equations", "unknowns"]
        return Report(title, header, self._table(), notes)

    def _table(self) -> list[list[str]]:
        rows, nodes = self._tally.rows, len(self._scheme.network.nodes)
        table = [*self._fallback_cells(), *map(_row_cells, rows[:_ROWS_SHOWN])]
        if len(rows) > _ROWS_SHOWN:
            table.append([f"{len(rows) - _ROWS_SHOWN:,} more shapes", *[""] * 5])
        if table:
            own = self._scheme.fixed.unknowns + nodes * (self.form == "moments")
            table.append(["node", f"{nodes:,}", "1", "0", f"{2 * nodes:,}", f"{own:,}"])
        return [*table, ["total", "", "", "", *_cost_cells(self.bounds, self._scheme.size)]]

    def _fallback_cells(self) -> list[list[str]]:
        scheme, engine = self._scheme, self._tally.fallback
        if engine is None:
            return []
        blocks = blocks_of(scheme.network).select(scheme.too_large)
        counts = map(format_count, (len(blocks), len(blocks.nodes), len(blocks.owner)))
        cost = _cost_cells(self._tally.equations_in(engine), engine.size)
        return [[f"by {scheme.approximation}, in all", *counts, *cost]]

    def _verdict(self) -> str:
        if obstacle := self.obstacle:
            return f"too large; {obstacle}"
        return "solvable exactly" if self.exact else f"solvable; {self._scheme.caveat()}"


def plan(
    G: Graph,
    model: MarkovModel | None = None,
    *,
    times: ArrayLike | None = None,
    closure: AnyClosure = "exact",
    form: str | None = None,
    infected: Nodes = None,
    rho: float | None = None,
    seeds: int | None = None,
    recovered: Nodes = None,
    initial: Initial = None,
    weight: str | None = None,
    max_memory: Memory = None,
) -> Plan:
    """Predict the cost of `solve`, whose arguments these are, however large the network is.

    The rates, the start and the last time matter for ``seconds``. For the unknowns they matter
    only in a large block of interchangeable nodes.

    Parameters
    ----------
    G : graph
        Anything that `Network` accepts.
    model : model, optional
        By default ``SIR(1, 1)``.
    times : array_like, optional
        By default 0, 1 … 10; or eleven up to the last change of a contact, if that is later.
    closure, form, weight : optional
        As in `solve`.
    infected, rho, seeds, recovered, initial : optional
        As in `solve`. By default all nodes start alike.
    max_memory : int or str, optional
        The budget, such as ``"4GB"``; by default half of what is free.

    Returns
    -------
    Plan
        Also where `solve` would refuse the work.

    Raises
    ------
    InputError
        If an argument cannot be used.

    Examples
    --------
    >>> lollipop = plan([(1, 2), (2, 3), (2, 4), (3, 4)])
    >>> lollipop.equations, lollipop.unknowns, lollipop.feasible
    (26, 26, True)
    """
    if Seeding(infected, rho, None, initial, seeds).is_empty:
        rho, initial = _usual_start(model)
    network, model = as_network(G, weight), SIR(1, 1) if model is None else model
    times = _usual_times(network) if times is None else times
    outbreak = outbreak_of(network, model, times, infected, rho, recovered, None, initial, seeds)
    return Plan(Scheme(outbreak, Closure.parse(closure), form, memory_budget(max_memory)))


def _usual_times(network: Network) -> ArrayLike:
    last = 0.0 if network.contacts is None else network.contacts.steps.times.max(initial=0)
    return np.linspace(0, max(last, 10), 11)


def _usual_start(model: object) -> tuple[float | None, Initial]:
    """``rho`` and ``initial`` with which all nodes start alike."""
    if not isinstance(model, ReactionModel) or {"S", "I"} <= set(model.states):
        return 0.5, None
    return None, dict.fromkeys(model.states, 1 / len(model.states))


def _duration(seconds: float) -> str:
    unit, length = next((x for x in _UNITS.items() if seconds >= 2 * x[1]), ("s", 1))
    amount = float(f"{min(seconds / length, 1e100):.2g}")
    return f"{format_count(int(amount)) if amount >= 10 else amount} {unit}"


def _row_cells(row: Row) -> list[str]:
    shape = row.shape
    counts = map(format_count, (shape.count, shape.size, len(shape.edges)))
    name = f"{shape.name}, counted" if row.form == "counts" else shape.name
    return [name, *counts, *_cost_cells(row.equations, row.size)]


def _cost_cells(equations: Bounds, size: Size) -> list[str]:
    return [
        format_bounds(*equations),
        (format_count if size.known else format_floor)(size.unknowns),
    ]
