"""From integrated states to a `Solution`."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from netblocks.errors import SolverError, warn
from netblocks.network import Node
from netblocks.planning.caveats import caveats
from netblocks.planning.closures import EXACT
from netblocks.planning.scheme import Scheme
from netblocks.results.joint import JointSolution
from netblocks.runtime.arrays import Floats, Ints, inverse
from netblocks.runtime.report import Report
from netblocks.solver.details import Details

_ENTRIES_AT_ONCE = 50_000  # they stay in the cache


class ClosedSolution(JointSolution):
    """What `solve` returns: a `Solution` under a closure, which can also be asked for ``joint``.

    Attributes
    ----------
    closure : str
    approximate_blocks : dict
        From the nodes of each block that may not be exact, to the closure that it was given.

    Examples
    --------
    >>> from netblocks import SIR, solve
    >>> triangle = [(1, 2), (2, 3), (3, 1)]
    >>> solve(triangle, SIR(1, 1), times=[1], rho=0.5, closure="pair").approximate_blocks
    {frozenset({1, 2, 3}): 'pair'}
    """

    def __init__(self, asked: Scheme, built: Scheme, probabilities: dict[str, Floats]) -> None:
        closure = EXACT if built.exact else built.closure
        self._caveats = caveats(asked.course, built)
        notes = caveats(asked.course, built, bound=False)
        self._details = Details(asked.outbreak, closure, asked.budget, built.exact, notes)
        super().__init__(
            asked.outbreak.times,
            built.network,
            probabilities,
            None,
            exact=built.exact,
            unknowns=built.size.unknowns,
            method=built.form,
            trace=self._details.transmissions,
        )
        self.closure = str(built.closure)
        self.approximate_blocks: dict[frozenset[Node], str] = built.approximate_blocks()

    def _joint(self, asked: dict[int, int]) -> Floats:
        if len(asked) > 1:
            return self._details.joint(asked)
        ((node, compartment),) = asked.items()
        return self[self.compartments[compartment]][:, node].copy()

    def _report(self) -> Report:
        report = super()._report()
        return replace(report, notes=[*report.notes, *self._caveats])


def finish(
    tables: dict[str, Floats], order: Ints, scheme: Scheme, allowed: float, strict: bool
) -> None:
    """Put the columns of the nodes ``order`` in the network's order, and check their range.

    A probability that is truly 0 or 1 comes out a little to either side, and within the
    integration's own error it is put back. Beyond that nothing is: a ``strict`` solve has
    failed, and any other is returned as it is, with a warning.
    """
    place, worst = inverse(order), (0.0, "")
    step = _ENTRIES_AT_ONCE // (len(order) + 1) + 1
    for name, table in tables.items():
        for first in range(0, len(table), step):
            rows = table[first : first + step]
            values = rows.take(place, axis=1)
            np.clip(values, 0, 1, out=rows)
            if not -allowed <= values.min(initial=0) <= values.max(initial=0) <= 1 + allowed:
                excess = abs(values - rows)
                time, node = np.unravel_index(excess.argmax(), excess.shape)
                stray = f"node {scheme.network.nodes[node]!r} has {name} = {values[time, node]:.8g}"
                worst = max(
                    worst, (excess.max(), f"{stray} at t = {scheme.outbreak.times[first + time]:g}")
                )
                np.copyto(rows, values, where=excess > allowed)
    if worst[1] and strict:
        raise SolverError(f"{worst[1]}, so the integration has failed; tighten rtol and atol")
    if worst[1]:
        warn(f"this closure leaves [0, 1]: {worst[1]}; 'split' and 'pair' never do")
