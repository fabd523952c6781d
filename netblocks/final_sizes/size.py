"""From a question to each node's chance of ever being infected."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from netblocks.engines.regions.listing import Regions, merged
from netblocks.epidemic.functions import is_function
from netblocks.epidemic.outbreak import (
    Outbreak,
    any_outbreak_of,
    checked_markov,
    independent_starts,
)
from netblocks.epidemic.periods import Periods, ReedFrost
from netblocks.epidemic.rates import AnyModel, MarkovModel
from netblocks.epidemic.start import Initial, Nodes, Seeding
from netblocks.errors import InputError, TooLargeError
from netblocks.final_sizes.branches import NO_BRANCHES, branches_of, is_plain
from netblocks.final_sizes.doses import NO_DOSES, doses_of
from netblocks.final_sizes.ending import integrated_sizes, why_integrated
from netblocks.final_sizes.exact import exact_outbreak, in_field, parameters
from netblocks.final_sizes.kernels import Disease, Work, visit
from netblocks.final_sizes.kinds import kinds_of
from netblocks.final_sizes.ratios import Field
from netblocks.network import Graph, Network, Node, as_network
from netblocks.runtime.arrays import Floats, Ints, joined, pointers
from netblocks.runtime.memory import Memory, memory_budget
from netblocks.runtime.progress import report_progress
from netblocks.solver.layout import Layout, layout_of, omitted_links
from netblocks.solver.route import route_of
from netblocks.structure.pieces import pieces_of
from netblocks.structure.shapes import Shape

_NEVER = np.array([np.inf])
_SURE_DOSE = 1e3  # exp(−1000) is 0 in floating point
_STEPS_PER_REPORT = 10**8
_MOST_ERGODIC_NODES = 1000
_MOST_EXACT_ARCS = 50_000
_REMEMBERED = 1021  # a prime, since it is the size of a hash table
_EXACT_BUDGET = 5 * 10**6  # bytes; exact arithmetic runs out of work long before this is filled


def final_size(
    G: Graph,
    model: AnyModel,
    *,
    infected: Nodes = None,
    rho: float | None = None,
    seeds: int | None = None,
    recovered: Nodes = None,
    initial: Initial = None,
    weight: str | None = None,
    fractions: bool = False,
    max_memory: Memory = None,
) -> dict[Node, Any]:
    """Each node's exact probability of ever being infected.

    A seed counts as infected, and a node that starts ``recovered`` does not. No equation in time
    is integrated, unless the order of events matters: with a `Schedule`, a way out of S without
    contact, or a loop of states. The error is then below 1e-7.

    Parameters
    ----------
    G : graph
        Anything that `Network` accepts.
    model : model
        Any that `solve` takes, `Periods` or `ReedFrost`, but with no function of time. Of a
        distribution only the Laplace transform matters, which is found to about 1e-12.
    infected, rho, seeds, recovered, initial, weight : optional
        As in `solve`.
    fractions : bool
        Use exact arithmetic, in which a float stands for the fraction that it rounds: 0.1 is 1/10.
        This takes courses that need no integration, and `ReedFrost` with a number for ``p`` and
        whole weights.
    max_memory : int or str, optional
        The budget, such as ``"4GB"``; by default half of what is free.

    Returns
    -------
    dict
        For each node a float, or a `Fraction` with ``fractions=True``. If a rate holds a sympy
        symbol they are sympy expressions, valid where the symbols are positive.

    Raises
    ------
    InputError
        If an argument cannot be used, as when a rate is a function of time.
    TooLargeError
        If a block outgrows ``max_memory``, or exact values grow too long.
    SolverError
        If a distribution's quantiles are too imprecise to give its transform.

    Examples
    --------
    >>> from netblocks import SIR, Periods
    >>> triangle = [(1, 2), (2, 3), (3, 1)]
    >>> final_size(triangle, SIR(tau=1, gamma=1), infected=[1], fractions=True)
    {1: Fraction(1, 1), 2: Fraction(7, 12), 3: Fraction(7, 12)}
    >>> round(final_size(triangle, Periods(tau=1, infectious=1), infected=[1])[2], 6)
    0.779117
    >>> from sympy.abc import gamma, tau
    >>> final_size([(1, 2)], SIR(tau, gamma), infected=[1])
    {1: 1, 2: tau/(gamma + tau)}
    """
    network, budget = as_network(G, weight), memory_budget(max_memory)
    network.refuse_times("a final size")
    seeding = Seeding(infected, rho, recovered, initial, seeds)
    outline = model.outline if isinstance(model, Periods | ReedFrost) else checked_markov(model)
    held = parameters(outline)
    if any(is_function(x) or (callable(x) and outline is not model) for x in held):
        raise InputError(
            "a rate changes in time, and with no last time final_size can follow only a Schedule, "
            "in a model of exponential stages; use solve or estimate, with times that outlast "
            "the epidemic"
        )
    if fractions or any(getattr(value, "free_symbols", None) for value in held):
        _require_small(network, outline, seeds is not None)
        sizes = _exact_sizes(exact_outbreak(network, model, seeding, _NEVER), budget)
    else:
        sizes = _float_sizes(any_outbreak_of(network, model, _NEVER, seeding), budget)
    return dict(zip(network.nodes, sizes, strict=True))


def _float_sizes(outbreak: Outbreak, budget: int) -> list[float]:
    outbreak = _with_one_period(_with_ergodic_arcs(outbreak))
    if why_integrated(outbreak):
        return integrated_sizes(outbreak, budget).tolist()
    return _final_sizes(outbreak, budget).tolist()


def _exact_sizes(outbreak: Outbreak, budget: int) -> list[Any]:
    if reason := why_integrated(outbreak):
        raise InputError(
            f"{reason}, so the final sizes are found by integration; give numbers, and leave "
            "fractions out"
        )
    outbreak, field = in_field(_with_ergodic_arcs(outbreak))
    try:
        sizes = _final_sizes(outbreak, min(budget, _EXACT_BUDGET), field)
    except TooLargeError:
        if budget < _EXACT_BUDGET:
            raise
        raise field.refusal() from None  # more memory would not help
    return list(map(field.value, sizes))


def _require_small(network: Network, model: MarkovModel, is_drawn: bool) -> None:
    is_dense = is_drawn or bool(getattr(model, "ergodic", 0))
    size = len(network.nodes) ** 2 if is_dense else len(network.tails) + len(network.nodes)
    if size > _MOST_EXACT_ARCS:
        raise TooLargeError(
            f"a network of {network.summary()} is too large for exact fractions and closed forms; "
            "use floating-point numbers"
        )


def _with_ergodic_arcs(outbreak: Outbreak) -> Outbreak:
    """Spell the ergodic term out, as an arc from every node to every other."""
    network, rates, size = outbreak.network, outbreak.rates, len(outbreak.network.nodes)
    if rates.ergodic is None or size < 2:
        return outbreak
    if size > _MOST_ERGODIC_NODES:
        raise TooLargeError(
            f"the ergodic term joins all {size:,} nodes into one block, and final_size takes at "
            f"most {_MOST_ERGODIC_NODES:,}; use estimate, with times that outlast the epidemic"
        )
    complete = Network.from_edges(*np.triu_indices(size, 1))
    complete.nodes = network.nodes
    arcs = rates.ergodic[complete.heads]
    arcs[complete.arc_numbers(network.tails, network.heads)] += rates.arcs
    return replace(outbreak, network=complete, rates=replace(rates, arcs=arcs, ergodic=None))


def _with_one_period(outbreak: Outbreak) -> Outbreak:
    """A constant period that differs by node is a factor on the node's arcs."""
    rates = outbreak.rates
    if not rates.periods or not isinstance(rates.periods[-1], np.ndarray):
        return outbreak
    with np.errstate(over="ignore"):
        arcs = np.minimum(rates.arcs * rates.periods[-1][outbreak.network.tails], _SURE_DOSE)
    return replace(outbreak, rates=replace(rates, arcs=arcs, periods=(*rates.periods[:-1], 1.0)))


def _final_sizes(outbreak: Outbreak, budget: int, field: Field | None = None) -> Floats:
    network = outbreak.network
    if not network.number_of_edges():
        return outbreak.start.infected
    if not (pieces := pieces_of(network)).complete:
        raise TooLargeError(
            "the ancestors of the nodes overlap in too many blocks; use estimate, with times that "
            "outlast the epidemic"
        )
    shapes, listed = zip(*reversed(list(kinds_of(outbreak, pieces.shapes, budget))), strict=True)
    route = route_of(len(network.nodes), shapes, [0.0] * len(shapes), joined([]))
    layout, _ = layout_of(network, shapes, route, joined([]))
    visits = route.visits[route.visits >= 2 * len(route.nodes)] // 2 - len(route.nodes)
    regions, total = merged(listed), 0
    reached = np.flatnonzero(np.diff(layout.first_link))
    nodes, roots = route.nodes[reached], 2 * layout.first_link[reached] + 1
    for weight, part in independent_starts(outbreak):
        disease = _disease(part, layout, route.nodes, field)
        work = _work(regions, layout, shapes, disease.arcs.dtype)
        _search(visits, layout, regions, disease, work, field)
        sizes = part.start.infected.copy()
        sizes[nodes] += part.start.susceptible[nodes] * work.trees[roots]
        total = total + weight * sizes
    return np.asarray(total)


def _disease(outbreak: Outbreak, layout: Layout, nodes: Ints, field: Field | None) -> Disease:
    rates, (susceptible, seeded, immune) = outbreak.rates, (x[nodes] for x in outbreak.start)
    if rates.periods or is_plain(outbreak.course):  # only the last period transmits
        seeds = np.flatnonzero(seeded)
        seeded[seeds] /= seeded[seeds] + susceptible[seeds]
        exits, branches = rates.exits.take(nodes, axis=1), NO_BRANCHES
    else:
        exits, branches = np.empty((0, 0)), branches_of(outbreak.course.on(nodes))
        seeded[:] = 0
    doses, spared = NO_DOSES, np.empty(0)
    if rates.burst is not None and field:
        spared = np.array([1 - field.numbers[rates.burst]])
    elif rates.burst is not None:
        doses = doses_of(rates.burst, True, outbreak.network, rates.arcs)
    elif rates.periods:
        doses = doses_of(rates.periods[-1], False, outbreak.network, rates.arcs)
    arcs, remembered = rates.arcs[layout.arc], np.zeros((_REMEMBERED, 4))
    return Disease(
        arcs, exits, rates.infectivity, immune, seeded, branches, doses, spared, remembered
    )


def _work(regions: Regions, layout: Layout, shapes: Sequence[Shape], number: Any) -> Work:
    rows = np.multiply.reduceat(regions.axis_count + np.int64(1), regions.first_axis[:-1])
    first_row = pointers(rows)[:-1]
    first_row -= np.repeat(first_row[regions.first_region[:-1]], np.diff(regions.first_region))
    places, widest = np.diff(regions.first_place).max(), rows.max()
    sizes = 2 * layout.first_link[-1], places, (first_row + rows).max(), widest
    trees, outside, tables, held = (np.zeros(size, number) for size in sizes)
    offsets, omitted = np.empty(widest, np.int64), omitted_links(layout, shapes)
    return Work(trees, outside, tables, held, offsets, first_row, rows, *omitted)


def _search(
    visits: Ints,
    layout: Layout,
    regions: Regions,
    disease: Disease,
    work: Work,
    field: Field | None,
) -> None:
    sums = work.rows * np.add.reduceat(regions.axis_count, regions.first_axis[:-1])
    done = pointers(np.add.reduceat(sums, regions.first_region[:-1])[layout.kind[visits]])
    if field:
        field.charge(done[-1])
    terms = len(disease.infectivity) + len(disease.doses.values) // 10
    run = visit if field else visit.suited_to(10 * done[-1] * terms)
    cuts = np.flatnonzero(np.diff(done[:-1] // _STEPS_PER_REPORT, prepend=-1))
    for first, last in pairwise([*cuts, len(visits)]):
        run(visits[first:last], layout, regions, disease, work)
        report_progress("solving blocks", done[last] / done[-1])
