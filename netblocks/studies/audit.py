"""The bookkeeping of a verification: which nodes are checked, and the worst errors so far."""

import numpy as np

from netblocks.epidemic.outbreak import Outbreak
from netblocks.errors import InputError
from netblocks.results.solution import Solution, by_compartment
from netblocks.results.transmissions import Transmissions
from netblocks.runtime.arrays import Bools, Floats, Ints
from netblocks.runtime.report import excerpt
from netblocks.studies.significance import Trial
from netblocks.studies.verification import Check, Verification


class Audit:
    """Compares a solution with one method after another."""

    def __init__(
        self, outbreak: Outbreak, solution: Solution, tolerance: float, transmissions: bool = False
    ) -> None:
        """With ``transmissions``, a node is covered only along with the arcs into it."""
        _require_same_question(solution, outbreak)
        self.claimed = _claimed_arcs(solution, outbreak) if transmissions else None
        self.outbreak, self.solution, self.tolerance = outbreak, solution, tolerance
        self.unchecked = np.ones(len(solution.nodes), bool)
        self.notes = [] if solution.exact else ["The solution does not claim to be exact."]
        if transmissions:
            self.notes.append("Each node's errors include the transmissions into it.")
        self._checks: list[Check] = []
        self._trial: Trial | None = None
        self._errors: list[tuple[float, int, int]] = []

    def compare(self, nodes: Ints, states: Floats, first_time: int = 0) -> None:
        """Compare with probabilities shaped (states, times, nodes)."""
        times = slice(first_time, first_time + states.shape[1])
        for name, values in by_compartment(states, self.outbreak.rates.compartments).items():
            self._note(self.solution[name][times, nodes] - values, nodes, first_time)

    def compare_solution(self, nodes: Ints, reference: Solution) -> None:
        for name in reference.compartments:
            self._note(self.solution[name][:, nodes] - reference[name][:, nodes], nodes, 0)
        if self.claimed is not None:
            self.compare_arcs(nodes, reference.transmissions())

    def compare_arcs(self, nodes: Ints, reference: Transmissions) -> None:
        """Those that lead into these nodes."""
        assert self.claimed is not None
        heads = self.outbreak.network.heads
        arcs = np.flatnonzero(np.isin(heads, nodes))
        self._note(self.claimed[:, arcs] - reference.probabilities[:, arcs], heads[arcs], 0)

    def conclude(self, method: str, covered: Bools, trial: Trial | None = None) -> None:
        """Credit a method with the comparisons since the last one."""
        if not self._errors:
            return
        network, (error, node, time) = self.outbreak.network, max(self._errors)
        nodes = network.labels(np.flatnonzero(covered & self.unchecked))
        where = network.nodes[node], float(self.outbreak.times[time])
        ok = trial.ok if trial else error <= self.tolerance
        self._checks.append(Check(method, nodes, error, *where, ok))
        self.unchecked, self._trial, self._errors = self.unchecked & ~covered, trial, []

    def verification(self) -> Verification:
        unchecked = self.outbreak.network.labels(np.flatnonzero(self.unchecked))
        return Verification(self._checks, unchecked, self.tolerance, self._trial, self.notes)

    def _note(self, differences: Floats, nodes: Ints, first_time: int) -> None:
        errors = np.where(np.isnan(differences), np.inf, abs(differences))
        if errors.size:
            time, place = np.unravel_index(errors.argmax(), errors.shape)
            self._errors.append((float(errors.max()), int(nodes[place]), first_time + int(time)))


def _claimed_arcs(solution: Solution, outbreak: Outbreak) -> Floats:
    """The solution's transmissions, in the order of the network's arcs."""
    traced, network = solution.transmissions(), outbreak.network
    arcs = traced.network.arc_numbers(network.tails, network.heads)
    if len(arcs) != len(traced.network.tails) or (arcs < 0).any():
        raise InputError("the solution has other arcs than the network; give the one it solved")
    return traced.probabilities[:, arcs]


def _require_same_question(solution: Solution, outbreak: Outbreak) -> None:
    if not isinstance(solution, Solution):
        raise InputError(f"solution is a {type(solution).__name__}; give what solve returned")
    if tuple(solution.nodes) != outbreak.network.nodes:
        raise InputError("the solution has other nodes than the network; give the one it solved")
    if not np.array_equal(solution.times, outbreak.times):
        raise InputError("the solution has other times than those given; pass solution.times")
    if set(solution.compartments) != set(outbreak.rates.compartments):
        raise InputError(
            f"the solution has the compartments {excerpt(solution.compartments)}, which are not "
            "the model's; give the model that it solved"
        )
