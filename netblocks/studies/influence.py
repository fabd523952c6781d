"""Whom to vaccinate, where an outbreak would start worst, and which contacts and rates matter."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from netblocks.engines.engine import USE_ESTIMATE
from netblocks.epidemic.draws import Draw, seeding_rule, weights_without_one
from netblocks.epidemic.outbreak import Outbreak, checked_markov, started
from netblocks.epidemic.rates import MarkovModel, rates_on
from netblocks.epidemic.reactions import ReactionModel
from netblocks.epidemic.start import Initial, Nodes, Seeding
from netblocks.epidemic.values import checked_rate, per_node
from netblocks.errors import InputError, SolverError, TooLargeError
from netblocks.network import Graph, Network, as_network
from netblocks.network.selections import selection
from netblocks.planning.caveats import caveats, has_pieces, refuse_closure, warn_of_few_seeds
from netblocks.planning.closures import AnyClosure, Closure
from netblocks.planning.scheme import Scheme
from netblocks.results.influence import Influence
from netblocks.runtime.arrays import Floats
from netblocks.runtime.memory import Memory, memory_budget
from netblocks.solver.backward.gradient import Part, gradients

_SOLVES = 3  # whose memory it takes
_LARGEST_ERROR = 1e-7
_USUAL_END = 10.0  # for the plan, where there is no last time
_LINEAR = (
    "These are derivatives of that approximation, so vaccinated and seeded are right only to "
    "first order in a node's start."
)


def influence(
    G: Graph,
    model: MarkovModel,
    *,
    time: float | None = None,
    of: Nodes = None,
    infected: Nodes = None,
    rho: float | None = None,
    seeds: int | None = None,
    recovered: Nodes = None,
    initial: Initial = None,
    weight: str | None = None,
    closure: AnyClosure = "exact",
    max_memory: Memory = None,
) -> Influence:
    """What each node, arc and rate does to the expected number of infections, all at once.

    That number is linear in any one node's start. So its gradient, which takes one solve and one
    pass backwards through it, gives exactly what making any node immune, or a seed, would do.

    Parameters
    ----------
    G : Network, networkx graph, edge list or matrix
    model : SI, SIR, SEIR, Staged or ReactionModel
    time : float, optional
        Count the infections up to this time; by default, all that ever happen.
    of : nodes, or mapping from node to weight, optional
        The nodes to protect: only their infections count. By default, everyone's.
    infected, rho, seeds, recovered, initial : optional
        The start, as for `solve`. Without one nobody is infected, and ``seeded`` is the size of
        the outbreak from each single node.
    weight : str, optional
        The edge attribute that scales the rates.
    closure : str, default "exact"
        Or ``"auto"``, ``"split"`` or ``"pair"``, for the derivatives of that approximation.
    max_memory : int or str, optional
        The budget, such as ``"4GB"``; by default half of what is free. This takes up to three
        times the memory of a solve.

    Returns
    -------
    Influence
        With ``total``, ``vaccinated``, ``seeded``, ``arcs`` and ``rates``.

    Raises
    ------
    InputError
        If an argument cannot be used, or a rate is a function of time and there is no ``time``.
    TooLargeError
        If the work does not fit the budget.

    References
    ----------
    P. Holme (2017). Three faces of node importance in network epidemiology: exact results for
    small graphs. Physical Review E 96, 062305. doi:10.1103/PhysRevE.96.062305

    Examples
    --------
    >>> from netblocks import SIR
    >>> lollipop = [(1, 2), (2, 3), (2, 4), (3, 4)]
    >>> influence(lollipop, SIR(2, 1), rho=0.1)
    Exact influence of 4 nodes on the 1.055627 infections expected in the end:
    <BLANKLINE>
    node  vaccinated  prevented    seeded
    2       0.420000   0.635627  3.284000
    3       0.608000   0.447627  3.180267
    4       0.608000   0.447627  3.180267
    1       0.691200   0.364427  2.953067
    <BLANKLINE>
    Derivatives by the logarithms of the rates: tau 0.233045, gamma -0.233045
    """
    time = None if isinstance(time, float) and time == math.inf else time
    seeding = Seeding(infected, rho, recovered, initial, seeds)
    outbreak = _outbreak(G, model, time, seeding, weight)
    seed = _seed(outbreak, model)
    weights = _weights(outbreak.network, of)
    scheme = _scheme(outbreak, Closure.parse(closure), memory_budget(max_memory), weights)
    warn_of_few_seeds(scheme.course, scheme, least=1)
    parts = gradients(scheme, weights, until_rest=time is None)
    total = sum(part.weight * part.total for part in parts)
    immune = np.array([part.total - (part.start * part.gradient.start).sum(0) for part in parts])
    seeded = immune + [seed @ part.gradient.start for part in parts]
    shares = np.array([part.weight for part in parts])[:, None]
    if len(parts) > 1 and (draw := scheme.course.draw):  # the others then hold all the seeds
        _require_accuracy(draw, seeded)
        shares = np.where(draw.candidates, weights_without_one(draw)[:, None], shares)
    return Influence(
        outbreak.network,
        None if time is None else float(time),
        float(total),
        {"vaccinated": _counts(shares * immune, total), "seeded": _counts(shares * seeded, 1)},
        np.sum([part.weight * part.gradient.arcs for part in parts], axis=0),
        _by_name(scheme.outbreak, parts),
        exact=scheme.exact,
        notes=[] if scheme.exact else [*caveats(scheme.course, scheme, bound=False), _LINEAR],
    )


def _outbreak(
    G: Graph, model: MarkovModel, time: float | None, seeding: Seeding, weight: str | None
) -> Outbreak:
    network, model = as_network(G, weight), checked_markov(model)
    horizon = math.inf if time is None else checked_rate(time, "time")
    rates = rates_on(network, model, horizon)
    outbreak = Outbreak(network, rates, np.array([_USUAL_END if time is None else horizon]))
    if replace(seeding, recovered=None).is_empty and (_has_seeds(model) or not seeding.is_empty):
        return started(outbreak, model, replace(seeding, rho=0))
    if seeding.is_empty:
        nobody = np.zeros(rates.course.start.shape)
        nobody[0] = 1
        return outbreak.with_course(replace(rates.course, start=nobody))
    return started(outbreak, model, seeding)


def _has_seeds(model: MarkovModel) -> bool:
    """Whether ``infected`` and ``rho`` mean something for it."""
    return not isinstance(model, ReactionModel) or {"S", "I"} <= set(model.states)


def _seed(outbreak: Outbreak, model: MarkovModel) -> Floats:
    """A seed's chance of each state: as for ``infected``, or else as after a contact."""
    course = outbreak.course
    if not _has_seeds(model):
        return course.by_infection().entry
    return started(outbreak, model, Seeding(rho=1)).course.by_infection().start[:, :1].sum(1)


def _weights(network: Network, of: Nodes) -> Floats:
    if of is None:
        return np.ones(len(network.nodes))
    chosen = selection(network, of, "of")
    weights = per_node(chosen, network, "of", 0)
    if not weights.any():
        raise InputError("of gives no node any weight; name the nodes to protect, or leave it out")
    return weights


def _scheme(outbreak: Outbreak, closure: Closure, budget: int, weights: Floats) -> Scheme:
    course = replace(outbreak.course.by_infection(), keeps_marks=True)
    before, after = course.is_infected[course.source], course.is_infected[course.target]
    is_late = (course.source > 0) & after & ~before
    if is_late.any():
        raise InputError(
            f"influence cannot take {course.move_names[is_late.argmax()]!r}, by which a node that "
            "has left S uninfected comes to count as infected; lead it to a state of its own"
        )
    if not has_pieces(closure):
        refuse_closure(str(closure), "derivatives")
    scheme = Scheme(outbreak.with_course(course), closure, None, budget // _SOLVES, weights)
    if obstacle := scheme.obstacle():
        obstacle = obstacle.replace(f"{USE_ESTIMATE}, or ", "")  # it gives no influence
        raise TooLargeError(f"influence has a third of the budget for its solve, and {obstacle}")
    return scheme


def _counts(terms: Floats, scale: float) -> Floats:
    """Add them up. What is truly 0 comes out a little to either side, and is put back."""
    counts = terms.sum(axis=0)
    is_nothing = (counts < 0) & (counts > -_LARGEST_ERROR * max(scale, 1))
    return np.where(is_nothing | (scale == 0), 0.0, counts)


def _require_accuracy(draw: Draw, totals: Floats) -> None:
    """``totals`` has a row for each chance of being a seed. Their weights magnify rounding."""
    rule = seeding_rule(draw.count, draw.pool)
    error = abs(rule.check @ totals).max() / max(abs(rule.weights @ totals).max(), 1)
    if error > _LARGEST_ERROR:
        raise SolverError(
            f"with seeds={draw.count}, rounding leaves errors of about {error:.0e} of the total "
            f"on this network; give rho={draw.count / draw.pool:.3g} for so many on average"
        )


def _by_name(outbreak: Outbreak, parts: Sequence[Part]) -> dict[str, float]:
    course, found = outbreak.course, defaultdict[str | None, float](float)
    names = (*course.infectivity_names, *course.move_names)
    values = sum(p.weight * np.append(p.gradient.infectivity, p.gradient.moves) for p in parts)
    for name, value in zip(names, np.asarray(values).tolist(), strict=True):
        found[name] += value
    if outbreak.rates.ergodic is not None:
        found["ergodic"] = float(sum(part.weight * part.gradient.ergodic for part in parts))
    return {name: value for name, value in found.items() if name}
