"""What a solution works out only when it is asked: who infects whom, and joint probabilities."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, reduce
from itertools import permutations

import numpy as np

from netblocks.epidemic.course import Course
from netblocks.epidemic.outbreak import Outbreak
from netblocks.errors import SolverError, TooLargeError
from netblocks.planning.caveats import has_pieces, refuse_closure
from netblocks.planning.closures import Closure
from netblocks.planning.scheme import Scheme
from netblocks.reference.contagion import omissions
from netblocks.results.transmissions import Transmissions
from netblocks.runtime.arrays import Bools, Floats, Ints
from netblocks.solver.neighbours import infections_along_arcs, pairs_along_arcs
from netblocks.solver.probes import joint_probability
from netblocks.solver.system import USUAL, slack


class Details:
    """It keeps the question and none of the equations, and so is small and pickles."""

    def __init__(
        self, outbreak: Outbreak, closure: Closure, budget: int, exact: bool, notes: Sequence[str]
    ) -> None:
        self._outbreak, self._budget, self._exact, self._notes = outbreak, budget, exact, notes
        self._closure = closure if has_pieces(closure) else str(closure)  # a rule may not pickle
        self._pairs: dict[int, tuple[Floats, Ints] | None] = {}  # by the number of marks
        self._tables: dict[tuple[int, int], Floats] = {}

    def transmissions(self) -> Transmissions:
        outbreak = self._outbreak
        chances = infections_along_arcs(self._scheme(outbreak.course, "transmissions"))
        notes = [*self._notes, *omissions(outbreak)]
        return Transmissions(
            outbreak.times, outbreak.network, _in_range(chances), exact=self._exact, notes=notes
        )

    def joint(self, asked: dict[int, int]) -> Floats:
        """From the positions of two or more nodes to the numbers of their compartments."""
        if len(asked) == 2:
            for u, v in permutations(asked):
                arc = self._arc_numbers.get((u, v))
                if arc is not None and (table := self._along_arcs(asked[u], asked[v])) is not None:
                    return table[arc].copy()
        course, weights = self._in_digits(list(asked.values()))
        scheme = self._scheme(course, "joint probabilities")
        return _in_range(joint_probability(scheme, dict(zip(asked, weights, strict=True))))

    @cached_property
    def _arc_numbers(self) -> dict[tuple[int, int], int]:
        network = self._outbreak.network
        ends = zip(network.tails.tolist(), network.heads.tolist(), strict=True)
        return {arc: number for number, arc in enumerate(ends)}

    def _along_arcs(self, at_tail: int, at_head: int) -> Floats | None:
        """For two compartments, shaped (arcs, times). None if all pairs together would not fit."""
        if (at_tail, at_head) not in self._tables:
            course, weights = self._in_digits([at_tail, at_head])
            if course.marks not in self._pairs:
                self._pairs[course.marks] = _if_it_fits(self._scheme(course, "joint probabilities"))
            if (found := self._pairs[course.marks]) is None:
                return None
            (readings, numbers), factors = found, np.outer(*weights)
            terms = (factors[a, b] * readings.T[numbers[:, a, b]] for a, b in np.argwhere(factors))
            self._tables[at_tail, at_head] = _in_range(reduce(np.add, terms))
        return self._tables[at_tail, at_head]

    def _in_digits(self, compartments: list[int]) -> tuple[Course, list[Floats]]:
        """A course with enough marks, and for each compartment the weights of its digits."""
        course = self._outbreak.course
        asked = [np.array(course.compartments) == course.reported[k] for k in compartments]
        course = replace(course, marks=max(_marks_for(course, states) for states in asked))
        return course, [_digits_of(course, states) for states in asked]

    def _scheme(self, course: Course, what: str) -> Scheme:
        if isinstance(self._closure, str):
            refuse_closure(self._closure, what)
        return Scheme(self._outbreak.with_course(course), self._closure, None, self._budget)


def _if_it_fits(scheme: Scheme) -> tuple[Floats, Ints] | None:
    try:
        return pairs_along_arcs(scheme)
    except TooLargeError:
        return None


def _marks_for(course: Course, is_asked: Bools) -> int:
    """The fewest marks that tell the asked states from the others. The last state needs none."""
    differs = np.flatnonzero(is_asked != is_asked[-1]).max(initial=0)
    if differs <= course.marks:
        return course.marks
    return len(is_asked) - 2 if course.has_loop else int(differs)


def _digits_of(course: Course, is_asked: Bools) -> Floats:
    """The weights of the digits that add up to being in one of the asked states."""
    values = np.append(is_asked[: course.marks + 1], is_asked[-1]).astype(float)
    weights = np.append(values[:-1] - values[-1], values[-1])
    weights[0] -= weights[1:-1] @ course.digits[1:-1, 0]
    return weights


def _in_range(chances: Floats) -> Floats:
    """Within the integration's own error, as for a node's probabilities."""
    kept = chances.clip(0, 1)
    if (stray := abs(kept - chances).max(initial=0)) > slack(USUAL):
        raise SolverError(
            f"a probability came out {stray:.2g} outside [0, 1]; ask simulate instead"
        )
    return kept
