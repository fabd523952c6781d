"""An outbreak laid out for the lanes."""

from typing import Any

import numpy as np

from netblocks.epidemic.outbreak import Outbreak
from netblocks.epidemic.rates import Rates
from netblocks.runtime.arrays import Floats, Ints, grouped, inverse
from netblocks.sampling.precision import times_of
from netblocks.sampling.state import SCRATCH, Layout
from netblocks.structure.components import component_of_nodes

_SMALL = 100  # nodes: their order hardly matters


def layout_of(outbreak: Outbreak) -> Layout:
    network, rates, start = outbreak.network, outbreak.rates, outbreak.start
    times, positions = times_of(outbreak), _search_order(outbreak)
    real = times.dtype.type
    number, live = inverse(positions), np.flatnonzero(rates.arcs)
    first_arc, order = grouped(number[network.tails[live]], len(positions))
    arcs, first_stage = live[order], _phases(rates)
    infectivity = rates.infectivity[first_stage[:-1]]
    if rates.burst is not None:
        infectivity = np.append(infectivity, 1)
    exits = np.empty((len(positions), 0)) if rates.periods else rates.exits.T[positions]
    names = list(dict.fromkeys(rates.compartments))
    chances = np.column_stack([start.infected, start.infected + start.recovered])[positions]
    seeds = np.flatnonzero(chances[:, 1])
    return Layout(
        positions=positions,
        first_arc=first_arc,
        heads=np.pad(number[network.heads[arcs]], (0, SCRATCH)).astype(np.uint32),
        mean_waits=_means(rates.arcs[arcs], real),
        mean_stays=_means(exits, real),
        first_stage=first_stage,
        infectivity=infectivity.astype(real),
        compartment=np.array([names.index(rates.compartments[k]) for k in (0, *first_stage + 1)]),
        seeds=seeds,
        seed_chances=chances[seeds].astype(np.float32),
        times=times,
        never=np.nextafter(times[-1], real(np.inf)),
        predrawn=bool(rates.periods) or rates.burst is not None,
    )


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
