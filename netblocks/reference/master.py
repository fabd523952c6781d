"""The full master equation."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from netblocks.epidemic.models import checked_model
from netblocks.epidemic.outbreak import Outbreak
from netblocks.epidemic.rates import AnyModel
from netblocks.epidemic.start import Initial, Nodes, Seeding
from netblocks.errors import TooLargeError
from netblocks.network import Graph
from netblocks.reference import stepping
from netblocks.reference.bursts import BurstGenerator, burst_bytes
from netblocks.reference.closed_sets import ancestors, closed_sets
from netblocks.reference.contagion import omissions, require_one_infector
from netblocks.reference.fluxes import WithFluxes
from netblocks.reference.generator import Generator
from netblocks.reference.joint_states import arcs_among, joint_of
from netblocks.reference.observed import observed
from netblocks.reference.question import (
    Question,
    as_solvable,
    compartments_of,
    question_of,
    states_of,
)
from netblocks.reference.uniformization import TIMES_PER_PASS, Observer, uniformized
from netblocks.results.joint import JointSolution
from netblocks.results.solution import by_compartment
from netblocks.results.transmissions import Transmissions
from netblocks.runtime.arrays import Floats, Ints
from netblocks.runtime.memory import Memory, format_bytes, memory_budget, require_memory
from netblocks.runtime.report import excerpt, format_power

_BATCH_BYTES = 2**25
_TIMED_BATCH_BYTES = 2**16  # every set of a batch stops at the contacts of all


def solve_master(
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
    max_memory: Memory = None,
) -> JointSolution:
    """Solve the Markov chain on all joint states, 3^N for SIR.

    This is the independent reference for `solve`. Each component is solved alone; in a digraph,
    each largest set of ancestors. An ergodic term is taken exactly, so it joins all the nodes.

    Parameters
    ----------
    G : graph
        Anything that `Network` accepts.
    model : model
        Any with exponential stages: every `ReactionModel`, and `ReedFrost` with ``latent_stages``.
    times : array_like
        When to report, in increasing order. The epidemic starts at 0.
    infected, rho, seeds, recovered, initial, weight : optional
        As in `solve`.
    max_memory : int or str, optional
        The budget, such as ``"4GB"``; by default half of what is free.

    Returns
    -------
    Solution
        It also gives ``joint`` probabilities and ``transmissions``.

    Raises
    ------
    InputError
        If an argument cannot be used.
    TooLargeError
        If the joint states do not fit the memory.

    Examples
    --------
    >>> from netblocks import SIR
    >>> solution = solve_master([(1, 2)], SIR(1, 1), times=[40], infected=[1])
    >>> solution["R"].round(9), solution.joint({1: "R", 2: "S"}).round(9)
    (array([[1. , 0.5]]), array([0.5]))
    """
    seeding = Seeding(infected, rho, recovered, initial, seeds)
    question = question_of(G, model, times, seeding, weight)
    if isinstance(question, Outbreak) and question.rates.periods:
        checked_model(model)  # raises, with the solvers that take it
    return master_solution(question, memory_budget(max_memory))


def master_solution(question: Question, budget: int) -> JointSolution:
    network, base = question.network, len(states_of(question))
    sets = self_contained(question, _most_affordable(question, budget))
    covered = np.zeros(len(network.nodes), bool)
    for members in sets:
        covered[members] = True
    if not covered.all():
        raise _too_large(question, _infectors(question, np.flatnonzero(~covered)[:1]), budget)
    require_memory(
        16 * base * len(question.times) * len(covered),
        f"a result for {len(covered):,} nodes at {len(question.times):,} times",
        "ask about fewer times, or raise max_memory",
        budget,
    )
    states = np.empty((base, len(question.times), len(network.nodes)))
    for members, marginals in master_marginals(question, sets):
        states[:, :, members] = marginals
    return JointSolution(
        question.times,
        network,
        by_compartment(states, states_of(question)),
        partial(_joint_table, question, budget),
        exact=True,
        unknowns=sum(len(members) * base ** members.shape[1] for members in sets),
        method="master",
        trace=partial(master_transmissions, question, sets, budget),
    )


def most_nodes(outbreak: Outbreak, states: int) -> int:
    """How many nodes have at most this many joint states."""
    return int(np.log(states + 0.5) / np.log(outbreak.rates.stages + 2))


def self_contained(question: Question, most: int) -> list[Ints]:
    """The `closed_sets`, allowing for an ergodic term."""
    if question.rates.ergodic is None:
        return closed_sets(question.network, most)
    size = len(question.network.nodes)
    return [np.arange(size)[None]] if size <= most else []


def master_marginals(question: Question, sets: list[Ints]) -> Iterator[tuple[Ints, Floats]]:
    """Batches of node sets, each with its probabilities, shaped (states, times, sets, nodes)."""
    for batch in _batches(question, sets, len(states_of(question))):
        chain = _chain(question, batch)
        yield batch, np.moveaxis(_evolved(question, chain, chain.marginals), -1, 0)


def _joint_table(question: Question, budget: int, nodes: Ints) -> Floats:
    members, states = _infectors(question, nodes), states_of(question)
    if len(members) > _most_affordable(question, budget):
        raise _too_large(question, members, budget, "simulate, whose result has joint too")
    require_memory(
        _bytes(question, len(members)) + 24 * len(question.times) * len(states) ** len(nodes),
        f"the joint distribution of {len(nodes)} nodes",
        "ask about fewer nodes or times, or raise max_memory",
        budget,
    )
    size, places = len(members), np.searchsorted(members, nodes).tolist()
    chain = _chain(question, members[None])
    table = _evolved(question, chain, lambda p: joint_of(p, len(states), size, places))
    pooling = np.array(states)[:, None] == compartments_of(question)
    for _ in nodes:  # each turn pools the first node's states, and moves them to the end
        table = np.tensordot(table, pooling, (1, 0))
    return table


def master_transmissions(question: Question, sets: list[Ints], budget: int) -> Transmissions:
    require_one_infector(question)
    network, times = question.network, question.times
    largest = max((members.shape[1] for members in sets), default=0)
    require_memory(
        _bytes(question, largest) + 24 * len(times) * (len(network.tails) + largest**2),
        f"tracing {len(network.tails):,} arcs at {len(times):,} times",
        "ask about fewer times, or raise max_memory",
        budget,
    )
    chances = np.zeros((len(times), len(network.tails)))
    for batch in _batches(question, sets, largest * len(states_of(question)) ** 2):
        chain = WithFluxes(_chain(question, batch), batch)
        arcs = arcs_among(network, batch)
        chances[:, arcs[arcs >= 0]] = _evolved(question, chain, chain.sums)[:, arcs >= 0]
    return Transmissions(times, network, chances, exact=True, notes=omissions(question))


def _batches(question: Question, sets: list[Ints], width: int) -> Iterator[Ints]:
    """``width`` numbers are observed of each node at each time."""
    room = _BATCH_BYTES if question.rates.contacts is None else _TIMED_BATCH_BYTES
    for members in sets:
        result = 8 * len(question.times) * members.shape[1] * width
        step = max(1, room // (_bytes(question, members.shape[1]) + result))
        yield from np.split(members, range(step, len(members), step))


def _chain(question: Question, members: Ints) -> Generator:
    if isinstance(question, Outbreak) and question.rates.burst is not None:
        return BurstGenerator(question, members)
    return Generator(question, members)


def _evolved(question: Question, chain: Any, observe: Observer) -> Floats:
    """What is observed of the chain at each time."""
    if question.rates.is_piecewise_constant:
        return uniformized(chain, question.times, observe, chain.jumps)
    return observed(chain, question, observe)


def _infectors(question: Question, nodes: Ints) -> Ints:
    if question.rates.ergodic is not None:
        return np.arange(len(question.network.nodes))
    return ancestors(question.network, nodes)


def _most_affordable(question: Question, budget: int) -> int:
    """How many nodes have a master equation that fits this many bytes."""
    size = 0
    while size < len(question.network.nodes) and _bytes(question, size + 1) <= budget:
        size += 1
    return size


def _bytes(question: Question, size: int) -> int:
    base = len(states_of(question))
    one_pass = 24 if len(question.times) <= TIMES_PER_PASS else 32
    if isinstance(question, Outbreak) and question.rates.burst is not None:
        return 32 * base**size + burst_bytes(base, size)
    if not question.rates.is_piecewise_constant:
        return stepping.BYTES_PER_STATE * base**size
    return (one_pass if question.rates.is_constant else 32) * base**size


def _too_large(question: Question, members: Ints, budget: int, other: str = "") -> TooLargeError:
    base, size = len(states_of(question)), len(members)
    asked = as_solvable(question)
    is_solvable = isinstance(asked, Outbreak) and asked.rates.burst is None
    other = other or ("solve, whose cost depends on the blocks" if is_solvable else "simulate")
    return TooLargeError(
        f"the master equation on the {size:,} nodes {excerpt(question.network.labels(members), 3)} "
        f"has {base}^{size} = {format_power(base, size)} states, over the memory budget of "
        f"{format_bytes(budget)}; use {other}, or raise max_memory"
    )
