"""How far each closure is from the true distribution of a triplet."""

from collections.abc import Callable, Iterable, Sequence
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from netblocks.epidemic.rates import AnyModel
from netblocks.epidemic.start import Nodes
from netblocks.errors import InputError
from netblocks.network import Graph, Network, Node, as_network
from netblocks.reference.master import solve_master
from netblocks.reference.simulation import simulate
from netblocks.results.joint import JointSolution
from netblocks.runtime.arrays import Floats
from netblocks.runtime.memory import Memory
from netblocks.runtime.report import Report, Reportable, excerpt
from netblocks.triplets.closures import kirkwood, max_entropy, one_step, open_triplet

_CLOSURES: dict[str, Callable[[Floats, Floats, Floats], Floats]] = {
    "open": lambda p12, p23, _: open_triplet(p12, p23),
    "kirkwood": kirkwood,
    "one-step": one_step,
    "max-entropy": max_entropy,
}


class ClosureErrors(Reportable):
    """A triplet's distribution, and what the closures make of its pairs.

    ``joint`` is shaped (times, compartments, compartments, compartments); it is ``exact`` unless
    it was simulated. ``closures`` names those meant for this triplet: ``"open"``, or on a triangle
    ``"kirkwood"``, ``"one-step"`` and ``"max-entropy"``. The methods take any of the four.

    A ``state`` is three compartments, as ``"ISS"``; without one a method returns all the states.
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
        """The true probability of a state at each time."""
        return self._at(self.joint, state)

    def closed(self, closure: str, state: Sequence[str] | None = None) -> Floats:
        """The closure's version of the probability."""
        if not isinstance(closure, str) or closure not in _CLOSURES:
            raise InputError(f"closure is {closure!r}; choose among {excerpt(list(_CLOSURES))}")
        if closure not in self._closed:
            self._closed[closure] = _CLOSURES[closure](*map(self.joint.sum, (3, 1, 2)))
        return self._at(self._closed[closure], state)

    def error(self, closure: str, state: Sequence[str] | None = None) -> Floats:
        """The true probability less the closure's."""
        return self._at(self.joint, state) - self.closed(closure, state)

    def ssd(self, closure: str) -> Floats:
        """At each time, the sum over the states of the squared error."""
        return (self.error(closure) ** 2).sum(axis=(1, 2, 3))

    def integrated_ssd(self, closure: str) -> float:
        """The integral of `ssd` from the first of the times to the last, by trapezoids."""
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
        integral = f"{self.integrated_ssd(closure):.1e}" if np.ptp(self.times) else "-"
        where = "".join(self._states()[state]), f"{self.times[time]:g}"
        return [closure, f"{errors[time, state]:.1e}", *where, integral]


def closure_errors(
    G: Graph,
    model: AnyModel,
    triplet: Sequence[Node],
    *,
    times: ArrayLike,
    infected: Nodes = None,
    rho: float | None = None,
    recovered: Nodes = None,
    weight: str | None = None,
    runs: int | None = None,
    seed: int | None = None,
    max_memory: Memory = None,
) -> ClosureErrors:
    """Compare the closures with the true distribution of three nodes, the middle one second.

    The distribution comes from `solve_master`, whose arguments these are. Given ``runs`` it comes
    from `simulate`, which takes larger networks and any periods.

    >>> from netblocks import SI
    >>> martini_glass = [(1, 2), (2, 3), (3, 4), (2, 4)]
    >>> errors = closure_errors(martini_glass, SI(1), (2, 3, 4), times=[0.5], infected=[1])
    >>> [abs(errors.error(name, "ISS")).round(4) for name in ("kirkwood", "max-entropy")]
    [array([0.0...]), array([0.])]
    """
    network = as_network(G, weight)
    nodes = list(triplet) if isinstance(triplet, Iterable) else [triplet]
    is_triangle = _is_triangle(network, nodes)
    question: dict[str, Any] = {"infected": infected, "rho": rho, "recovered": recovered}
    question |= {"times": times, "max_memory": max_memory}
    if runs is None:
        return ClosureErrors(solve_master(network, model, **question), nodes, is_triangle)
    estimates = simulate(network, model, runs=runs, seed=seed, **question)
    return ClosureErrors(estimates, nodes, is_triangle)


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
