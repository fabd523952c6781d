"""Stochastic simulation."""

from collections.abc import Iterator
from concurrent.futures import Executor
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from netblocks.epidemic.outbreak import Outbreak
from netblocks.epidemic.rates import AnyModel
from netblocks.epidemic.reactions import ReactionModel
from netblocks.epidemic.start import Nodes
from netblocks.errors import TooLargeError
from netblocks.network import Graph
from netblocks.reference.ensemble import checked_seed, in_chunks
from netblocks.reference.events import Tally
from netblocks.reference.question import Initial, Question, compartments_of, question_of
from netblocks.reference.reaction_runs import ReactionSampler
from netblocks.reference.sampler import Sampler
from netblocks.results.estimates import Estimates
from netblocks.runtime.arrays import Floats, Ints
from netblocks.runtime.checks import checked_count
from netblocks.runtime.memory import Memory, memory_budget, require_memory
from netblocks.runtime.report import format_count

_MOST_STEPS = 10**12  # some hours of one core
_STEPS_TO_START = 20  # what seeding a run costs


def simulate(
    G: Graph,
    model: AnyModel | ReactionModel,
    *,
    times: ArrayLike,
    infected: Nodes = None,
    rho: float | None = None,
    recovered: Nodes = None,
    initial: Initial = None,
    weight: str | None = None,
    runs: int,
    seed: int | None = None,
    executor: Executor | None = None,
    max_memory: Memory = None,
) -> Estimates:
    """Estimate what `solve` computes, from ``runs`` epidemics sampled exactly, event by event.

    Takes every model, `Periods` and `ReedFrost` included. A function of time is taken in steps
    so short that the cumulative hazard of an arc or a stage is off by at most 1e-6.
    Each run draws its own start. An event at one of the ``times`` has happened by then.
    ``initial`` starts a `ReactionModel`, as in `solve_master`.

    The runs are spread over threads, or over any `concurrent.futures` ``executor``. A ``seed``
    gives the same result however they are spread, and memory does not grow with their number.

    >>> from netblocks import SIR
    >>> edge = simulate([(1, 2)], SIR(1, 1), times=[30], infected=[1], runs=100_000, seed=1)
    >>> edge["R"].round(2), edge.stderr("R").round(4)
    (array([[1. , 0.5]]), array([[0.    , 0.0016]]))
    """
    runs, seed, budget = checked_count(runs, "runs"), checked_seed(seed), memory_budget(max_memory)
    question = question_of(G, model, times, infected, rho, recovered, initial, weight)
    return simulated(question, runs, seed, budget, executor)


def simulated(
    question: Question, runs: int, seed: int, budget: int, executor: Executor | None = None
) -> Estimates:
    names = compartments_of(question)
    tallies = _tallies(question, runs, seed, budget, np.empty(0, np.int64), executor)
    changes = np.zeros((len(question.network.nodes), len(question.times), len(names)), np.int64)
    squares = np.zeros(changes.shape[1:], object)
    for tally in tallies:  # sums of whole numbers do not depend on their order
        changes += tally.changes
        squares += tally.squares.astype(object)
    changes[:, 0, 0] += runs
    return Estimates(
        question.times,
        question.network,
        dict(zip(names, changes.cumsum(axis=1, out=changes).T, strict=True)),
        dict(zip(names, squares.T, strict=True)),
        partial(_joint_table, question, runs, seed, budget),
        runs=runs,
        seed=seed,
    )


def _joint_table(question: Question, runs: int, seed: int, budget: int, nodes: Ints) -> Floats:
    counts = sum(tally.joint for tally in _tallies(question, runs, seed, budget, nodes, None))
    return np.reshape(counts / runs, (-1, *[len(compartments_of(question))] * len(nodes)))


def _tallies(
    question: Question, runs: int, seed: int, budget: int, watched: Ints, executor: Executor | None
) -> Iterator[Tally]:
    sampler: Sampler | ReactionSampler
    if isinstance(question, Outbreak):
        sampler = Sampler(question, seed, watched)
    else:
        sampler = ReactionSampler(question, seed, watched)
    _require_feasible(runs, sampler.steps, executor)
    base = len(compartments_of(question))
    cells = len(question.times) * (len(question.network.nodes) * base + 2 * base ** len(watched))
    result, chunk = 16 * cells, 4 * cells + 32 * sampler.steps
    remedy = f"ask about fewer {'nodes' if len(watched) else 'times'}, or raise max_memory"
    require_memory(result + chunk, "the simulation", remedy, budget)
    return in_chunks(sampler, runs, sampler.steps, executor, (budget - result) // chunk)


def _require_feasible(runs: int, steps_each: int, executor: Executor | None) -> None:
    """An executor may be a whole cluster, so it is allowed more."""
    limit = _MOST_STEPS if executor is None else 10 * _MOST_STEPS
    if runs > (most := limit // (steps_each + _STEPS_TO_START)):
        raise TooLargeError(
            f"runs is {format_count(runs)}, over the limit of {most:,} for this network and these "
            f"times ({limit:.0e} steps in all); take fewer, or average calls with different seeds"
        )
