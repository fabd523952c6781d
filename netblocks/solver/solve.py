"""From a question to a `Solution`."""

from __future__ import annotations

from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from netblocks.epidemic.outbreak import outbreak_of
from netblocks.epidemic.rates import MarkovModel
from netblocks.epidemic.start import Initial, Nodes
from netblocks.errors import InputError
from netblocks.network import Graph, as_network
from netblocks.planning.caveats import warn_of_few_seeds
from netblocks.planning.closures import AnyClosure, Closure
from netblocks.planning.scheme import Scheme
from netblocks.runtime.arrays import Floats
from netblocks.runtime.memory import Memory, memory_budget
from netblocks.solver.circuit import Circuit, circuit_of
from netblocks.solver.drawn import mean_over_starts
from netblocks.solver.local.windows import windows_for
from netblocks.solver.panels import integrate
from netblocks.solver.results import ClosedSolution, finish
from netblocks.solver.system import USUAL, System, Tolerance, slack

_SMALLEST_RTOL = 1e-14


def solve(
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
    rtol: float | None = None,
    atol: float | None = None,
    max_memory: Memory = None,
) -> ClosedSolution:
    """Each node's probability of each compartment at the given times, without simulation.

    The network is split at its cut vertices, and each block gets its own exact equations. So the
    cost grows with the number of blocks, and steeply with their size; `plan` tells it beforehand.

    Parameters
    ----------
    G : graph
        Anything that `Network` accepts, directed or not, and with contacts in time or without.
    model : SI, SIR, SEIR, Staged or ReactionModel
        Any course without reinfection.
    times : array_like
        When to report, in increasing order. The epidemic starts at 0.
    infected : nodes, or mapping from node to probability, optional
        The seeds: one node, a collection, or True or False for each node.
    rho : float, optional
        In place of that, every node's chance of being a seed.
    seeds : int, optional
        In place of either, exactly so many seeds, drawn at random from those who are not immune.
    recovered : nodes, or mapping from node to probability, optional
        Who starts immune.
    initial : mapping, optional
        In place of all four: from nodes to states, or from states to nodes or probabilities.
    weight : str, optional
        The edge attribute that scales the rates.
    closure : str, Closure or function, default "exact"
        ``"auto"`` splits the blocks that do not fit into pieces, which is an approximation.
        `Closure` lists the others.
    form : {"regions", "moments"}, optional
        Which equations to integrate; regions where the closure allows it.
    rtol, atol : float, optional
        The integration's tolerances. By default each probability is right to 1e-7; looser ones
        are faster.
    max_memory : int or str, optional
        The budget, such as ``"4GB"``; by default half of what is free.

    Returns
    -------
    ClosedSolution
        ``solution["I"]`` is shaped (times, nodes). It also says whether it is ``exact``, and gives
        ``transmissions`` and ``joint`` probabilities.

    Raises
    ------
    InputError
        If an argument cannot be used, or the model allows reinfection.
    TooLargeError
        If the work does not fit the budget. `estimate` then still answers.
    SolverError
        If the integration fails.

    Warns
    -----
    FewSeedsWarning
        If a block is approximated, and the epidemic may die out early.

    References
    ----------
    K. J. Sharkey and R. R. Wilkinson (2015). Complete hierarchies of SIR models on arbitrary
    networks with exact and approximate moment closure. Math. Biosci. 264, 74.

    Examples
    --------
    >>> from netblocks import SIR
    >>> triangle = [(1, 2), (2, 3), (3, 1)]
    >>> solve(triangle, SIR(tau=1, gamma=1), times=[0, 30], infected=[1])["R"].round(6)
    array([[0.      , 0.      , 0.      ],
           [1.      , 0.583333, 0.583333]])
    """
    solver = Solver(G, weight=weight, closure=closure, form=form, max_memory=max_memory)
    start = {"infected": infected, "rho": rho, "seeds": seeds, "recovered": recovered}
    return solver.solve(model, times=times, **start, initial=initial, rtol=rtol, atol=atol)


class Solver:
    """`solve` for many questions about one network: the system is built once, and kept.

    It is built again only for other stages, or if a large block's interchangeable nodes change.
    Threads may share it, and it may be copied or pickled.

    Parameters
    ----------
    G, weight, closure, form, max_memory
        As in `solve`.

    Raises
    ------
    InputError
        If one of them cannot be used.

    Examples
    --------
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
        self._built: tuple[Scheme, Circuit] | None = None

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_built": None}

    def solve(
        self,
        model: MarkovModel,
        *,
        times: ArrayLike,
        infected: Nodes = None,
        rho: float | None = None,
        seeds: int | None = None,
        recovered: Nodes = None,
        initial: Initial = None,
        rtol: float | None = None,
        atol: float | None = None,
    ) -> ClosedSolution:
        """Answer one question about the network.

        Parameters
        ----------
        model, times, infected, rho, seeds, recovered, initial, rtol, atol
            As in the function `solve`.

        Returns
        -------
        ClosedSolution

        Raises
        ------
        InputError, TooLargeError, SolverError
            As that does.

        Examples
        --------
        >>> from netblocks import SIR
        >>> Solver([(1, 2)]).solve(SIR(3, 1), times=[50], infected=[1])["R"].round(6)
        array([[1.  , 0.75]])
        """
        outbreak = outbreak_of(
            self._network, model, times, infected, rho, recovered, None, initial, seeds
        )
        tolerance, scheme = _tolerance(rtol, atol), Scheme(outbreak, *self._options)
        built = self._built
        if built is None or not scheme.can_borrow(built[0]):
            built = self._built = None  # freed before the next is built
            built = self._built = scheme, circuit_of(scheme)
        warn_of_few_seeds(scheme.course, built[0])
        return _solution(scheme, *built, tolerance)


def solve_scheme(scheme: Scheme) -> ClosedSolution:
    return _solution(scheme, scheme, circuit_of(scheme), USUAL)


def _solution(
    asked: Scheme, built: Scheme, circuit: Circuit, tolerance: Tolerance
) -> ClosedSolution:
    outbreak, course = asked.outbreak, asked.course
    names = course.reported
    compartment = np.array([names.index(name) for name in course.compartments])

    def tables_of(system: System, cuts: Floats | None) -> Floats:
        tables = np.empty((len(names), len(outbreak.times), len(outbreak.network.nodes)))
        for _ in integrate(system, outbreak, tables, compartment, cuts):
            pass
        return tables

    if windows := windows_for(circuit, built, outbreak, tolerance):
        tables = tables_of(windows, None)
    else:
        tables = mean_over_starts(tables_of, circuit, built, outbreak, tolerance)
    probabilities = dict(zip(names, tables, strict=True))
    finish(probabilities, circuit.order, asked, slack(tolerance), strict=built.exact)
    return ClosedSolution(asked, built, probabilities)


def _tolerance(rtol: float | None, atol: float | None) -> Tolerance:
    for name, value, least in [("rtol", rtol, _SMALLEST_RTOL), ("atol", atol, 1e-100)]:
        if value is not None and not (isinstance(value, Real) and least <= float(value) < 1):
            raise InputError(f"{name} is {value!r}; give a number from {least:g} to below 1")
    # One that is left out must not undo a tight one that is given.
    tightest = min(float(value) for value in (rtol, atol, *USUAL) if value is not None)
    return Tolerance(float(rtol or max(tightest, _SMALLEST_RTOL)), float(atol or tightest))
