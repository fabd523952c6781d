"""An answer that is filled in, some components at a time."""

from collections.abc import Callable, Mapping
from concurrent.futures import Executor
from functools import partial

import numpy as np

from netblocks.epidemic.outbreak import Outbreak
from netblocks.errors import SolverError, TooLargeError
from netblocks.reference.question import Question, compartments_of
from netblocks.results.estimated import EstimatedSolution, Sample
from netblocks.runtime.arrays import Bools, Floats, Ints
from netblocks.runtime.memory import require_memory
from netblocks.sampling.sample import Sampling, most_runs
from netblocks.sampling.work import typical_work
from netblocks.solver.solve import solve_scheme
from netblocks.studies.estimates.choice import START_UP, solvable_parts
from netblocks.studies.estimates.components import confined, is_seeded
from netblocks.studies.estimates.transmissions import estimated_transmissions

_Work = Callable[[Outbreak], Floats | None]

_ENDLESS = 1e9  # seconds
_LINKS_PER_CONTACT = 4  # a start and an end, in each direction
_BYTES_PER_LINK = 64  # for each node and arc: its rates, its block, and its place in the sampler


def estimated(
    question: Question, stderr: float, seed: int, budget: int, executor: Executor | None
) -> EstimatedSolution:
    answer = _Answer(question, stderr, budget, executor)
    reason = _why_unsolvable(question)
    if isinstance(question, Outbreak):
        answer.settle_unseeded(question)
        reason = reason or answer.solve_cheaper(question)
    sample = answer.sample_rest(seed, str(reason))
    times, nodes = question.times, question.network.nodes
    names = question.course.reported if isinstance(question, Outbreak) else answer.tables
    tables = {name: answer.tables[name] for name in names}
    sampled = np.zeros(len(nodes), bool) if sample is None else sample.nodes
    asked = question, answer.solved, sampled, most_runs(stderr), seed, budget
    trace = partial(estimated_transmissions, *asked)
    return EstimatedSolution(
        times, nodes, tables, sample, unknowns=answer.unknowns, seed=seed, trace=trace
    )


def _why_unsolvable(question: Question) -> str | None:
    if not isinstance(question, Outbreak) or question.rates.periods:
        return "solve does not take this model"
    if question.rates.burst is not None:
        return "solve does not take this model"
    if question.rates.ergodic is not None:
        return "solve only approximates the ergodic term"
    return None


class _Answer:
    def __init__(
        self, question: Question, stderr: float, budget: int, executor: Executor | None
    ) -> None:
        names, shape = compartments_of(question), (len(question.times), len(question.network.nodes))
        size = 8 * len(names) * shape[0] * shape[1]
        remedy = "ask about fewer times, or raise max_memory"
        self.unknowns = 0
        self.solved: list[Bools] = []
        self._question, self._stderr, self._executor = question, stderr, executor
        contacts = question.network.contacts
        links = shape[1] + len(question.network.tails) + _LINKS_PER_CONTACT * len(contacts or ())
        self._budget, self._held = budget, size + _BYTES_PER_LINK * links
        require_memory(self._held + size, "the estimate", remedy, budget)
        self.tables = {name: np.zeros(shape) for name in names}
        self._open = np.ones(shape[1], bool)
        self._tried: Sampling | None = None  # of all the open nodes

    def settle_unseeded(self, outbreak: Outbreak) -> None:
        """Nothing happens in a component without a seed."""
        quiet, names = ~is_seeded(outbreak), np.array(outbreak.course.compartments)
        start = outbreak.chances[:, quiet]
        self._fill(quiet, {name: start[names == name].sum(axis=0) for name in self.tables})

    def solve_cheaper(self, outbreak: Outbreak) -> str:
        """Returns why any nodes are left. What is plainly cheaper needs no trial runs."""
        failure = self._solve_within(outbreak, self._least_work)
        failure = failure or self._solve_within(outbreak, self._work)
        return failure or "solving would take more work or memory"

    def _solve_within(self, outbreak: Outbreak, sampling: _Work) -> str | None:
        """Returns why a solve failed, if one did."""
        failure, positions = None, np.flatnonzero(self._open)
        if not len(positions) or (work := sampling(rest := confined(outbreak, self._open))) is None:
            return None
        for nodes, scheme in solvable_parts(rest, work, self._budget - self._held):
            self._tried = None
            try:
                solution = solve_scheme(scheme)
            except SolverError as error:
                failure = f"the solve failed ({error})"
            else:
                self._fill(positions[nodes], {name: solution[name] for name in self.tables})
                self.unknowns += solution.unknowns
                self.solved.append(np.isin(np.arange(len(self._open)), positions[nodes]))
        return failure

    def sample_rest(self, seed: int, reason: str) -> Sample | None:
        question, nodes = self._question, self._open.copy()
        if not nodes.any():
            return None
        sampling = self._tried or self._sampling(
            confined(question, nodes) if isinstance(question, Outbreak) else question
        )
        frequencies = sampling.frequencies(seed)
        if nodes.all():
            self.tables = frequencies.means
        else:
            self._fill(nodes, frequencies.means)
        return Sample(nodes, frequencies, reason)

    def _least_work(self, rest: Outbreak) -> Floats | None:
        """Of sampling each node if only seeds are infected; None if even trial runs cost little."""
        least = most_runs(self._stderr) * typical_work(rest, rest.start.infected)
        return least if least.sum() > START_UP else None

    def _work(self, rest: Outbreak) -> Floats:
        """Of sampling each node. Trial runs count it, unless it is too little to matter."""
        typical = most_runs(self._stderr) * typical_work(rest)
        if typical.sum() < START_UP:
            return typical
        try:
            self._tried = self._sampling(rest)
        except TooLargeError:  # a solve may still fit
            return np.full(len(typical), _ENDLESS)
        return self._tried.runs * self._tried.work

    def _sampling(self, question: Question) -> Sampling:
        return Sampling(question, self._stderr, self._budget, self._held, self._executor)

    def _fill(self, nodes: Bools | Ints, values: Mapping[str, Floats]) -> None:
        for name, table in values.items():
            self.tables[name][:, nodes] = table
        self._open[nodes] = False
