"""How far each closure is from the true distribution of a triplet."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from itertools import product

import numpy as np
from numpy.typing import ArrayLike

from netblocks.epidemic.outbreak import any_outbreak_of
from netblocks.epidemic.periods import Periods, ReedFrost
from netblocks.epidemic.rates import AnyModel
from netblocks.epidemic.start import Initial, Nodes, Seeding
from netblocks.epidemic.values import checked_times
from netblocks.errors import InputError
from netblocks.network import Graph, Network, Node, as_network
from netblocks.reference.master import solve_master
from netblocks.reference.simulation import simulate
from netblocks.results.joint import JointSolution
from netblocks.runtime.arrays import Floats
from netblocks.runtime.memory import Memory, memory_budget
from netblocks.runtime.report import Report, Reportable, excerpt
from netblocks.triplets.closures import kirkwood, max_entropy, one_step, open_triplet
from netblocks.triplets.generations import by_generations

_CLOSURES: dict[str, Callable[[Floats, Floats, Floats], Floats]] = {
    "open": lambda p12, p23, _: open_triplet(p12, p23),
    "kirkwood": kirkwood,
    "one-step": one_step,
    "max-entropy": max_entropy,
}


class ClosureErrors(Reportable):
    """A triplet's distribution, and what the closures make of its pairs. See `closure_errors`.

    Attributes
    ----------
    triplet : tuple
        The three nodes, the middle one second.
    times : ndarray
        The times, or one infinite time for the final states.
    compartments : tuple of str
        The states of a node, in the order of the axes.
    joint : ndarray
        The true distribution, shaped (times, compartments, compartments, compartments).
    exact : bool
        Whether nothing was simulated.
    closures : tuple of str
        Those meant for this triplet: ``"open"``, or on a triangle ``"kirkwood"``, ``"one-step"``
        and ``"max-entropy"``. The methods take any of the four.

    Examples
    --------
    >>> from netblocks import SIR
    >>> errors = closure_errors([(1, 2), (2, 3)], SIR(1, 1), (1, 2, 3), infected=[2])
    >>> errors.closures, errors.joint.shape
    (('open',), (1, 3, 3, 3))
    """

    def __init__(self, solution: JointSolution, triplet: Sequence[Node], is_triangle: bool) -> None:
        self.triplet, self.times = tuple(triplet), solution.times
        self.compartments, self.exact = solution.compartments, solution.exact
        self.closures = tuple(_CLOSURES)[1:] if is_triangle else ("open",)
        states = [dict(zip(triplet, state, strict=True)) for state in self._states()]
        self.joint = np.column_stack(list(map(solution.joint, states))).reshape(
            -1, *[len(self.compartments)] * 3
        )
        self._closed: dict[str, Floats] = {}

    def probability(self, state: Sequence[str]) -> Floats:
        """The true probability of a state.

        Parameters
        ----------
        state : str or sequence of str
            Three compartments, as ``"ISS"``.

        Returns
        -------
        ndarray
            One value for each time.

        Raises
        ------
        InputError
            If the state is unknown.

        Examples
        --------
        >>> from netblocks import SIR
        >>> errors = closure_errors([(1, 2), (2, 3)], SIR(1, 1), (1, 2, 3), infected=[2])
        >>> errors.probability("SRS").round(4)
        array([0.3333])
        """
        return self._at(self.joint, state)

    def closed(self, closure: str, state: Sequence[str] | None = None) -> Floats:
        """The closure's version of the probability.

        Parameters
        ----------
        closure : {"open", "kirkwood", "one-step", "max-entropy"}
        state : str or sequence of str, optional
            Three compartments, as ``"ISS"``. By default all the states.

        Returns
        -------
        ndarray
            One value for each time; without a state, shaped like ``joint``.

        Raises
        ------
        InputError
            If the closure or the state is unknown.
        SolverError
            If `max_entropy` does not converge.

        Examples
        --------
        >>> from netblocks import SIR
        >>> errors = closure_errors([(1, 2), (2, 3)], SIR(1, 1), (1, 2, 3), infected=[2])
        >>> errors.closed("open", "SRS").round(4)
        array([0.25])
        """
        if not isinstance(closure, str) or closure not in _CLOSURES:
            raise InputError(f"closure is {closure!r}; choose among {excerpt(list(_CLOSURES))}")
        if closure not in self._closed:
            self._closed[closure] = _CLOSURES[closure](*map(self.joint.sum, (3, 1, 2)))
        return self._at(self._closed[closure], state)

    def error(self, closure: str, state: Sequence[str] | None = None) -> Floats:
        """The true probability less the closure's.

        Parameters
        ----------
        closure : {"open", "kirkwood", "one-step", "max-entropy"}
        state : str or sequence of str, optional
            Three compartments, as ``"ISS"``. By default all the states.

        Returns
        -------
        ndarray
            One value for each time; without a state, shaped like ``joint``.

        Raises
        ------
        InputError
            If the closure or the state is unknown.
        SolverError
            If `max_entropy` does not converge.

        Examples
        --------
        >>> from netblocks import SIR
        >>> errors = closure_errors([(1, 2), (2, 3)], SIR(1, 1), (1, 2, 3), infected=[2])
        >>> errors.error("open", "SRS").round(4)
        array([0.0833])
        """
        return self._at(self.joint, state) - self.closed(closure, state)

    def ssd(self, closure: str) -> Floats:
        """The sum over the states of the squared error.

        Parameters
        ----------
        closure : {"open", "kirkwood", "one-step", "max-entropy"}

        Returns
        -------
        ndarray
            One value for each time.

        Raises
        ------
        InputError
            If the closure is unknown.
        SolverError
            If `max_entropy` does not converge.

        Examples
        --------
        >>> from netblocks import SIR
        >>> errors = closure_errors([(1, 2), (2, 3)], SIR(1, 1), (1, 2, 3), infected=[2])
        >>> errors.ssd("open").round(4)
        array([0.0278])
        """
        return (self.error(closure) ** 2).sum(axis=(1, 2, 3))

    def integrated_ssd(self, closure: str) -> float:
        """The integral of `ssd` from the first of the times to the last, by trapezoids.

        Parameters
        ----------
        closure : {"open", "kirkwood", "one-step", "max-entropy"}

        Returns
        -------
        float

        Raises
        ------
        InputError
            If the closure is unknown, or there is only one time.
        SolverError
            If `max_entropy` does not converge.

        Examples
        --------
        >>> from netblocks import SIR
        >>> path, times = [(1, 2), (2, 3)], np.linspace(0, 10, 101)
        >>> errors = closure_errors(path, SIR(1, 1), (1, 2, 3), times=times, infected=[2])
        >>> round(errors.integrated_ssd("open"), 2)
        0.2
        """
        if self.times[0] == self.times[-1]:
            raise InputError(
                f"the only time is {self.times[0]:g}, so there is nothing to integrate over; "
                "give times such as numpy.linspace(0, 10, 201), or use ssd"
            )
        ssd = self.ssd(closure)
        return float(np.diff(self.times) @ (ssd[:-1] + ssd[1:]) / 2)

    def _states(self) -> list[tuple[str, ...]]:
        return list(product(self.compartments, repeat=3))

    def _at(self, table: Floats, state: Sequence[str] | None) -> Floats:
        if state is None:
            return table.copy()
        if not isinstance(state, Iterable) or tuple(state) not in self._states():
            raise InputError(f"state is {state!r}; give three of {excerpt(self.compartments)}")
        a, b, c = map(self.compartments.index, state)
        return table[:, a, b, c].copy()

    def _report(self) -> Report:
        kind = "open triplet" if "open" in self.closures else "triangle"
        source = "" if self.exact else ", from simulated runs"
        header = ["closure", "largest error", "in state", "at time", "integrated SSD"]
        title = f"Closure errors on the {kind} {excerpt(self.triplet)}{source}"
        return Report(title, header, list(map(self._cells, self.closures)))

    def _cells(self, closure: str) -> list[str]:
        errors = self.error(closure).reshape(len(self.times), -1)
        time, state = np.unravel_index(abs(errors).round(14).argmax(), errors.shape)
        integral = f"{self.integrated_ssd(closure):.1e}" if self.times[0] < self.times[-1] else "-"
        where = "".join(self._states()[state]), f"{self.times[time]:g}"
        return [closure, f"{errors[time, state]:.1e}", *where, integral]


def closure_errors(
    G: Graph,
    model: AnyModel,
    triplet: Sequence[Node],
    *,
    times: ArrayLike | None = None,
    infected: Nodes = None,
    rho: float | None = None,
    seeds: int | None = None,
    recovered: Nodes = None,
    initial: Initial = None,
    weight: str | None = None,
    runs: int | None = None,
    seed: int | None = None,
    max_memory: Memory = None,
) -> ClosureErrors:
    """Compare the closures with the true distribution of three nodes.

    That distribution is exact for all that `solve_master` takes, for `ReedFrost` with a constant
    latent period, and for the final states with any periods. For the rest, give ``runs``.

    Parameters
    ----------
    G : graph
        The network. An exact answer needs a small one.
    model : SI, SIR, SEIR, Staged, Periods, ReedFrost or ReactionModel
    triplet : sequence of three nodes
        A path or a triangle, with the middle node second.
    times : array_like, optional
        Increasing times. Without them, the comparison is of the final states.
    infected, rho, seeds, recovered, initial : optional
        The start, as for `solve`.
    weight : str, optional
        The edge attribute that multiplies the rate of transmission.
    runs : int, optional
        Simulate so many epidemics. The errors then include the noise of sampling.
    seed : int, optional
        Repeats the runs.
    max_memory : int or str, optional
        The memory budget, as for `solve`.

    Returns
    -------
    ClosureErrors

    Raises
    ------
    InputError
        If the triplet is not connected through its middle node, or the question has no exact
        answer and ``runs`` is not given.
    TooLargeError
        If the network is too large for an exact answer.

    References
    ----------
    Pellis, House and Keeling (2015), "Exact and approximate moment closures for non-Markovian
    network epidemics", sections 6 and 7.

    Examples
    --------
    >>> from netblocks import SI
    >>> martini_glass = [(1, 2), (2, 3), (3, 4), (2, 4)]
    >>> errors = closure_errors(martini_glass, SI(1), (2, 3, 4), times=[0.5], infected=[1])
    >>> [abs(errors.error(name, "ISS")).round(4) for name in ("kirkwood", "max-entropy")]
    [array([0.0...]), array([0.])]

    Maximum entropy also gives the final states here, for any infectious period:

    >>> from netblocks import Periods
    >>> final = closure_errors(martini_glass, Periods(1, infectious=1), (2, 3, 4), infected=[1])
    >>> final.ssd("max-entropy").round(12)
    array([0.])
    """
    network = as_network(G, weight)
    nodes = list(triplet) if isinstance(triplet, Iterable) else [triplet]
    is_triangle = _is_triangle(network, nodes)
    start = Seeding(infected, rho, recovered, initial, seeds)
    if runs is not None:
        if times is None:
            raise InputError("runs is given without times; final states are exact, so leave it out")
        solution: JointSolution = simulate(
            network,
            model,
            times=times,
            runs=runs,
            seed=seed,
            max_memory=max_memory,
            **vars(start),
        )
    elif seed is not None:
        raise InputError(f"seed={seed!r} is given, but nothing is simulated; give runs too")
    else:
        solution = _exact_solution(network, model, times, start, max_memory)
    return ClosureErrors(solution, nodes, is_triangle)


def _exact_solution(
    network: Network, model: AnyModel, times: ArrayLike | None, start: Seeding, max_memory: Memory
) -> JointSolution:
    if times is None:
        times = generations = np.array([np.inf])
    elif isinstance(model, Periods | ReedFrost) and model.periods:
        if not isinstance(model, ReedFrost) or not isinstance(model.latent, float):
            raise InputError(
                "these periods have no exact solution at a finite time; give runs, to simulate "
                "them, or leave out times for the exact final states"
            )
        times = checked_times(times)
        generations = np.floor(times / model.latent) if model.latent else times + np.inf
    else:
        return solve_master(network, model, times=times, max_memory=max_memory, **vars(start))
    outbreak = any_outbreak_of(network, model, np.ones(1), start)
    return by_generations(outbreak, times, generations, memory_budget(max_memory))


def _is_triangle(network: Network, triplet: list[Node]) -> bool:
    nodes = np.array([k for node in triplet for k in network.positions([node], "triplet")])
    if len(nodes) != 3 or len(set(nodes)) != 3:
        raise InputError(f"triplet is {triplet!r}; give three different nodes")
    following = np.roll(nodes, -1)
    arcs = np.maximum(network.arc_numbers(nodes, following), network.arc_numbers(following, nodes))
    if arcs[:2].min() < 0:
        raise InputError(
            f"triplet is {triplet!r}, but {triplet[1]!r} is not joined to both of the others; "
            "give a path or a triangle, with the middle node second"
        )
    return bool(arcs[2] >= 0)
