"""Stochastic simulation."""

from __future__ import annotations

from collections.abc import Iterator
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from netblocks.epidemic.outbreak import Outbreak
from netblocks.epidemic.rates import AnyModel
from netblocks.epidemic.start import Initial, Nodes, Seeding
from netblocks.errors import TooLargeError
from netblocks.network import Graph
from netblocks.reference.contagion import require_one_infector
from netblocks.reference.ensemble import checked_executor, checked_seed, chunk_size, in_chunks
from netblocks.reference.events import Tally
from netblocks.reference.infections import BYTES_PER_INFECTION, counted_transmissions
from netblocks.reference.question import Question, compartments_of, question_of
from netblocks.reference.reaction_runs import ReactionSampler
from netblocks.reference.sampler import Sampler
from netblocks.results.estimates import SimulatedSolution
from netblocks.results.frequencies import Counter
from netblocks.results.realisation import Realisation
from netblocks.results.transmissions import Transmissions
from netblocks.runtime.arrays import Floats, Ints
from netblocks.runtime.checks import checked_count
from netblocks.runtime.memory import Memory, memory_budget, require_memory
from netblocks.runtime.report import format_count
from netblocks.runtime.threads import thread_count

_MOST_STEPS = 10**12  # some hours of one core
_STEPS_TO_START = 20  # what seeding a run costs
_NO_NODES = np.empty(0, np.int64)


def simulate(
    G: Graph,
    model: AnyModel,
    *,
    times: ArrayLike,
    infected: Nodes = None,
    rho: float | None = None,
    seeds: int | None = None,
    recovered: Nodes = None,
    initial: Initial = None,
    weight: str | None = None,
    runs: int,
    seed: int | None = None,
    executor: Any = None,
    max_memory: Memory = None,
) -> SimulatedSolution:
    """Estimate what `solve` computes, from ``runs`` epidemics sampled exactly, event by event.

    `estimate` is quicker where only the probabilities are wanted. This is the independent
    reference, and knows the single runs.

    Parameters
    ----------
    G : graph
        Anything that `Network` accepts.
    model : model
        Any, `Periods`, `ReedFrost` and `ReactionModel` included. A function of time is taken in
        steps so short that the cumulative hazard of an arc or a stage is off by at most 1e-6.
    times : array_like
        When to report. An event at one of them has happened by then.
    infected, rho, seeds, recovered, initial, weight : optional
        As in `solve`. Each run draws its own start.
    runs : int
        Memory does not grow with their number.
    seed : int, optional
        Gives the same result however the runs are spread. By default a new one.
    executor : concurrent.futures.Executor or dask.distributed.Client, optional
        Where to run; by default on all cores.
    max_memory : int or str, optional
        The budget, such as ``"4GB"``; by default half of what is free.

    Returns
    -------
    Solution
        It adds ``stderr``, ``total_stderr``, ``joint`` and ``transmissions``, and for single runs
        ``outbreak``, ``sizes`` and ``trajectories``.

    Raises
    ------
    InputError
        If an argument cannot be used.
    TooLargeError
        If the result does not fit the memory, or the runs would take many hours.

    Examples
    --------
    >>> from netblocks import SIR
    >>> edge = simulate([(1, 2)], SIR(1, 1), times=[30], infected=[1], runs=100_000, seed=1)
    >>> edge["R"].round(2), edge.stderr("R").round(4)
    (array([[1. , 0.5]]), array([[0.    , 0.0016]]))
    """
    runs, seed, budget = checked_count(runs, "runs"), checked_seed(seed), memory_budget(max_memory)
    seeding = Seeding(infected, rho, recovered, initial, seeds)
    question = question_of(G, model, times, seeding, weight)
    return simulated(question, runs, seed, budget, checked_executor(executor))


def simulated(
    question: Question, runs: int, seed: int, budget: int, executor: Executor | None = None
) -> SimulatedSolution:
    replay, nodes = _Replay(question, runs, seed, budget), len(question.network.nodes)
    tallies = replay.tallies(_NO_NODES, executor)
    counter = Counter(nodes, len(question.times), compartments_of(question))
    sizes = np.zeros(nodes + 1, np.int64)
    for tally in tallies:
        counter.add(tally)
        sizes += tally.sizes
    return SimulatedSolution(
        question.times, question.network, counter.frequencies(runs), sizes, replay
    )


def simulated_transmissions(question: Question, runs: int, seed: int, budget: int) -> Transmissions:
    return _Replay(question, runs, seed, budget).transmissions()


def is_staged(question: Question) -> bool:
    """Whether `Sampler` takes it, which is quicker than Gillespie's method."""
    draw = question.draw
    is_usual = not draw or (draw.unseeded, draw.seeded) == (0, 1)
    return isinstance(question, Outbreak) and question.course.is_chain and is_usual


def sampler_of(question: Question, watched: Ints = _NO_NODES) -> Sampler | ReactionSampler:
    if isinstance(question, Outbreak) and is_staged(question):
        return Sampler(question, watched)
    return ReactionSampler(question, watched)


@dataclass(frozen=True)
class _Replay:
    question: Question
    runs: int
    seed: int
    budget: int

    def tallies(self, watched: Ints, executor: Executor | None) -> Iterator[Tally]:
        question, sampler = self.question, sampler_of(self.question, watched)
        _require_feasible(self.runs, sampler.steps, executor)
        base = len(compartments_of(question))
        cells = len(question.times) * (
            len(question.network.nodes) * base + 2 * base ** len(watched)
        )
        result, chunk = 16 * cells, 4 * cells + sampler.worker_bytes
        remedy = f"ask about fewer {'nodes' if len(watched) else 'times'}, or raise max_memory"
        require_memory(result + chunk, "the simulation", remedy, self.budget)
        work, size = partial(sampler, self.seed), chunk_size(self.runs, sampler.steps)
        threads, room = thread_count(self.runs * sampler.steps), (self.budget - result) // chunk
        return in_chunks(work, self.runs, size, executor, threads, room, "simulating")

    def joint_table(self, nodes: Ints) -> Floats:
        counts = sum(tally.joint for tally in self.tallies(nodes, None))
        shape = [len(compartments_of(self.question))] * len(nodes)
        return np.reshape(counts / self.runs, (-1, *shape))

    def transmissions(self) -> Transmissions:
        question, sampler = self.question, self._sampler
        require_one_infector(question)
        _require_feasible(self.runs, sampler.steps, None)
        size, nodes = chunk_size(self.runs, sampler.steps), len(question.network.nodes)
        result = 48 * len(question.times) * (len(question.network.tails) + nodes)
        chunk = sampler.worker_bytes + BYTES_PER_INFECTION * nodes * min(size, self.runs)
        chunk += 4 * nodes * len(question.times) * len(compartments_of(question))
        remedy = "ask about fewer times, or raise max_memory"
        require_memory(result + chunk, "counting the transmissions", remedy, self.budget)
        threads, room = thread_count(self.runs * sampler.steps), (self.budget - result) // chunk
        work = partial(sampler.infections, self.seed)
        chunks = in_chunks(work, self.runs, size, None, threads, room, "tracing")
        return counted_transmissions(question, chunks, self.runs, self.seed)

    def realisation(self, run: int) -> Realisation:
        size = chunk_size(self.runs, self._sampler.steps)
        history = self._sampler.history(self.seed, range(run - run % size, run + 1))
        return history.labelled(run, self.question)

    def totals(self, runs: int) -> Ints:
        cells = runs * len(self.question.times) * len(compartments_of(self.question))
        require_memory(16 * cells, "the table of the runs", "ask for fewer runs", self.budget)
        size = chunk_size(self.runs, self._sampler.steps)
        chunks = (range(first, min(first + size, runs)) for first in range(0, runs, size))
        return np.concatenate([self._sampler(self.seed, chunk, True).totals for chunk in chunks])

    @cached_property
    def _sampler(self) -> Sampler | ReactionSampler:
        return sampler_of(self.question)


def _require_feasible(runs: int, steps_each: int, executor: Executor | None) -> None:
    """An executor may be a whole cluster, so it is allowed more."""
    limit = _MOST_STEPS if executor is None else 10 * _MOST_STEPS
    if runs > (most := limit // (steps_each + _STEPS_TO_START)):
        raise TooLargeError(
            f"runs is {format_count(runs)}, over the limit of {most:,} for this network and these "
            f"times ({limit:.0e} steps in all); take fewer, or average calls with different seeds"
        )
