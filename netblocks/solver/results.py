"""From integrated states to a `Solution`."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from netblocks.epidemic.outbreak import Outbreak
from netblocks.errors import SolverError, warn
from netblocks.network import Node
from netblocks.planning.scheme import Scheme
from netblocks.results.solution import Solution, by_compartment
from netblocks.runtime.arrays import Floats
from netblocks.runtime.report import Report
from netblocks.solver.stepping import Tolerance


class ClosedSolution(Solution):
    """A `Solution` under a ``closure``.

    ``approximate_blocks`` maps each block that may not be exact to the closure that it was given.
    """

    def __init__(
        self, scheme: Scheme, times: Floats, probabilities: dict[str, Floats], unknowns: int
    ):
        nodes, exact = scheme.network.nodes, scheme.exact
        super().__init__(
            times, nodes, probabilities, exact=exact, unknowns=unknowns, method=scheme.form
        )
        self.closure = str(scheme.closure)
        self.approximate_blocks: dict[frozenset[Node], str] = scheme.approximate_blocks()
        self._caveat = scheme.caveat()

    def _report(self) -> Report:
        report = super()._report()
        return replace(
            report, notes=[*report.notes, *[f"Not exact: {self._caveat}"] * (not self.exact)]
        )


def slack(tolerance: Tolerance) -> float:
    """How far the integration's own error may take a probability out of [0, 1]."""
    return max(1e-7, 100 * max(tolerance))


def probabilities_of(
    states: Iterable[Floats], outbreak: Outbreak, tolerance: Tolerance, strict: bool
) -> dict[str, Floats]:
    """Each compartment, shaped (times, nodes), from the node states at each time.

    A probability that is truly 0 or 1 comes out a little to either side, and within the
    integration's own error it is put back. Beyond that nothing is: a ``strict`` solve has
    failed, and any other is returned as it is, with a warning.
    """
    names = tuple(dict.fromkeys(outbreak.rates.compartments))
    tables = np.empty((len(names), len(outbreak.times), len(outbreak.network.nodes)))
    allowed, worst = slack(tolerance), (0.0, "")
    for k, (time, node_states) in enumerate(zip(outbreak.times, states, strict=True)):
        pooled = by_compartment(node_states, outbreak.rates.compartments)
        for (name, values), row in zip(pooled.items(), tables[:, k], strict=True):
            np.minimum(np.maximum(values, 0), 1, out=row)
            if not -allowed <= values.min(initial=0) <= values.max(initial=0) <= 1 + allowed:
                excess = abs(values - row)
                node = outbreak.network.nodes[excess.argmax()]
                stray = f"node {node!r} has {name} = {values[excess.argmax()]:.8g} at t = {time:g}"
                if strict or not np.isfinite(excess.max()):
                    raise SolverError(
                        f"{stray}, so the integration has failed; tighten rtol and atol"
                    )
                np.copyto(row, values, where=excess > allowed)
                worst = max(worst, (excess.max(), stray))
    if worst[1]:
        message = f"this closure leaves [0, 1]: {worst[1]}; 'pair' never does"
        warn(message)
    return dict(zip(names, tables, strict=True))
