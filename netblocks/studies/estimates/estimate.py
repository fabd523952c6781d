"""The call that always works."""

from __future__ import annotations

from numbers import Real
from typing import Any

from numpy.typing import ArrayLike

from netblocks.epidemic.rates import AnyModel
from netblocks.epidemic.start import Initial, Nodes, Seeding
from netblocks.errors import InputError
from netblocks.network import Graph
from netblocks.reference.ensemble import checked_executor, checked_seed
from netblocks.reference.question import as_solvable, question_of
from netblocks.results.estimated import EstimatedSolution
from netblocks.runtime.checks import shown
from netblocks.runtime.memory import Memory, memory_budget
from netblocks.studies.estimates.answer import estimated

_SMALLEST_STDERR = 1e-7  # the error of a solve


def estimate(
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
    stderr: float = 0.005,
    seed: int | None = None,
    executor: Any = None,
    max_memory: Memory = None,
) -> EstimatedSolution:
    """Each node's probability of each compartment, on any network, with a stated error.

    Each connected component is solved exactly if that fits the memory and is less work than
    sampling it. The others are sampled, without bias. No closure is used.

    Parameters
    ----------
    G : graph
        Anything that `Network` accepts.
    model : model
        Any that `simulate` takes.
    times : array_like
        When to report, in increasing order. The epidemic starts at 0.
    infected, rho, seeds, recovered, initial, weight : optional
        The start and the edges' weights, as in `simulate`.
    stderr : float
        No probability's standard error exceeds this. It takes up to 1 / (4 stderr²) runs.
    seed : int, optional
        Repeats the result, whatever the threads and the executor. By default a new one.
    executor : concurrent.futures.Executor or dask.distributed.Client, optional
        Where to sample; by default on all cores.
    max_memory : int or str, optional
        The budget, such as ``"4GB"``; by default half of what is free.

    Returns
    -------
    Solution
        It adds ``stderr(compartment)`` and ``total_stderr(compartment)``, which are 0 where it is
        exact, the set of ``sampled`` nodes, ``runs`` and ``seed``.

    Raises
    ------
    InputError
        If an argument cannot be used.
    TooLargeError
        If not even sampling fits the memory, or ``stderr`` would take over a day of one core.

    Examples
    --------
    >>> import networkx as nx
    >>> from netblocks import SIR
    >>> estimate(nx.path_graph(3), SIR(1, 1), times=[50], infected=[0])["R"].round(6)
    array([[1.  , 0.5 , 0.25]])
    >>> club = estimate(nx.karate_club_graph(), SIR(1, 1), times=[50], infected=[0], seed=1)
    >>> club.method, bool(club.stderr("R").max() <= 0.005)
    ('sampled', True)
    """
    stderr, seed, budget = _checked_stderr(stderr), checked_seed(seed), memory_budget(max_memory)
    executor = checked_executor(executor)
    seeding = Seeding(infected, rho, recovered, initial, seeds)
    question = question_of(G, model, times, seeding, weight)
    return estimated(as_solvable(question), stderr, seed, budget, executor)


def _checked_stderr(stderr: Any) -> float:
    if not isinstance(stderr, Real) or not _SMALLEST_STDERR <= float(stderr) < 1:
        raise InputError(
            f"stderr is {shown(stderr)}; give a number from {_SMALLEST_STDERR:g} to below 1, "
            "such as 0.005"
        )
    return float(stderr)
