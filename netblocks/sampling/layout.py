"""An outbreak laid out for the lanes."""

from typing import Any

import numpy as np

from netblocks.epidemic.laws import Law
from netblocks.epidemic.outbreak import Outbreak
from netblocks.epidemic.rates import Rates
from netblocks.reference.question import compartments_of
from netblocks.runtime.arrays import Floats, Ints, grouped, inverse, pointers
from netblocks.sampling.precision import times_of
from netblocks.sampling.spells import NO_SPELLS, spells_of
from netblocks.sampling.state import SCRATCH, Layout, Spells
from netblocks.structure.components import component_of_nodes

_SMALL = 100  # nodes: their order hardly matters


def layout_of(outbreak: Outbreak) -> Layout:
    rates, draw = outbreak.rates, outbreak.draw
    times, positions = times_of(outbreak), _search_order(outbreak)
    real, number, first_stage = times.dtype.type, inverse(positions), _phases(rates)
    infectivity = rates.infectivity[first_stage[:-1]]
    if rates.burst is not None:
        infectivity = np.append(infectivity, 1)
    first_arc, heads, arcs, spells = _arcs(outbreak, number, infectivity)
    exits = np.empty((len(positions), 0)) if rates.periods else rates.exits.T[positions]
    names = compartments_of(outbreak)
    seeds, seed_chances = _seeds(outbreak, positions)
    return Layout(
        positions=positions,
        first_arc=first_arc,
        heads=np.pad(heads, (0, SCRATCH)).astype(np.uint32),
        mean_waits=_means(arcs, real),
        spells=spells,
        mean_stays=_means(exits, real),
        scales=np.ascontiguousarray(_scales(rates.periods, positions), real),
        first_stage=first_stage,
        infectivity=infectivity.astype(real),
        compartment=np.array([names.index(rates.compartments[k]) for k in (0, *first_stage + 1)]),
        seeds=seeds,
        seed_chances=seed_chances.astype(np.float32),
        skips=np.ascontiguousarray(_skips(outbreak, first_stage)[positions], np.float32),
        pool=draw.pool if draw else 0,
        candidates=number[draw.candidates] if draw else number[:0],
        times=times,
        never=np.nextafter(times[-1], real(np.inf)),
        predrawn=bool(rates.periods) or rates.burst is not None,
    )


def _arcs(
    outbreak: Outbreak, number: Ints, infectivity: Floats
) -> tuple[Ints, Ints, Floats, Spells]:
    """Where each node's arcs begin, and their heads, rates and spells."""
    network, rates = outbreak.network, outbreak.rates
    if rates.contacts is None:
        live = np.flatnonzero(rates.arcs)
        first_arc, order = grouped(number[network.tails[live]], len(number))
        return first_arc, number[network.heads[live[order]]], rates.arcs[live[order]], NO_SPELLS
    arcs, starts, ends, levels = rates.contacts.spells()
    tails = number[network.tails[arcs]]
    first_arc, order = pointers(np.bincount(tails, None, len(number))), np.lexsort([starts, tails])
    spells = spells_of(first_arc, starts[order], ends[order], levels[order], infectivity)
    return first_arc, number[network.heads[arcs[order]]], levels[order], spells


def _seeds(outbreak: Outbreak, positions: Ints) -> tuple[Ints, Floats]:
    """Those that are not drawn from a pool."""
    start = outbreak.chances
    chances = np.column_stack([start[1:-1].sum(axis=0), start[1:].sum(axis=0)])
    if outbreak.draw:
        chances[outbreak.draw.candidates] = 0
    seeds = np.flatnonzero(chances[positions, 1])
    return seeds, chances[positions[seeds]]


def _skips(outbreak: Outbreak, first_stage: Ints) -> Floats:
    """A seed starts in the first stage of a compartment, and so of a phase."""
    chances = outbreak.chances[1 + first_stage[:-1]]
    if not chances[1:].any():
        return chances[:0].T
    onwards = chances[::-1].cumsum(axis=0)[::-1]
    return (onwards[1:] / np.where(onwards[0], onwards[0], 1)).T


def _scales(periods: tuple[Law, ...], positions: Ints) -> Floats:
    is_by_node = [isinstance(law, np.ndarray) for law in periods]
    scales = np.ones((len(positions), len(periods) if any(is_by_node) else 0))
    for phase in np.flatnonzero(is_by_node):
        scales[:, phase] = periods[phase][positions]
    return scales


def _means(rates: Floats, real: Any) -> Any:
    with np.errstate(divide="ignore", over="ignore"):
        return np.ascontiguousarray(1 / abs(rates), real)  # a rate may be −0.0


def _phases(rates: Rates) -> Ints:
    """The first stage of each, and then the number of stages."""
    kinds = list(zip(rates.compartments[1:-1], rates.infectivity, strict=True))
    firsts = [k for k, kind in enumerate(kinds) if k == 0 or kind != kinds[k - 1]]
    return np.array([*firsts, len(kinds)])


def _search_order(outbreak: Outbreak) -> Ints:
    """Breadth first from each component's likeliest seed, so that one sweep carries far."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import breadth_first_order

    links, size = outbreak.network.arcs_into, len(outbreak.network.nodes)
    if size <= _SMALL:
        return np.arange(size)
    component = component_of_nodes(outbreak.network)
    likeliest = np.argsort(-outbreak.start.infected, kind="stable")
    roots = likeliest[np.unique(component[likeliest], return_index=True)[1]]
    heads, first = np.append(links.indices, roots), np.append(links.indptr, links.nnz + len(roots))
    rooted = csr_array((np.ones(len(heads)), heads, first), (size + 1, size + 1))
    order = breadth_first_order(rooted, size, not outbreak.network.directed, False)
    return order[1:].astype(np.int64)
