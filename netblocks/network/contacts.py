"""When the edges of a network are in use."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from netblocks.errors import InputError, warn
from netblocks.network.edges import EdgeList, checked_duplicates, checked_weights, has_units, subset
from netblocks.network.repeats import originals
from netblocks.runtime.arrays import Bools, Floats, Ints, pointers
from netblocks.runtime.report import counted


class Steps(NamedTuple):
    """Each edge's weight as a step function on [0, ∞). At a step, the new weight holds.

    Edge e has the entries ``bounds[e]`` to ``bounds[e + 1]``. Its first time is 0, its times rise,
    and each of its weights differs from the one before.
    """

    bounds: Ints
    times: Floats
    weights: Floats

    @property
    def edges(self) -> Ints:
        """The edge of each entry."""
        return np.repeat(np.arange(len(self.bounds) - 1), np.diff(self.bounds))

    def at(self, time: float) -> Floats:
        """Each edge's weight at one time."""
        firsts = self.bounds[:-1]
        passed = np.add.reduceat(self.times <= time, firsts, dtype=np.int64)
        return self.weights[firsts + passed - 1]

    def jumps(self, horizon: float) -> Floats:
        """The distinct times after 0 and before the horizon at which any weight changes."""
        return np.unique(self.times[(self.times > 0) & (self.times < horizon)])

    def of(self, edges: Ints) -> "Steps":
        """The steps of some edges, which are numbered afresh and may repeat."""
        counts = np.diff(self.bounds)[edges]
        bounds = pointers(counts)
        entries = np.repeat(self.bounds[edges] - bounds[:-1], counts) + np.arange(bounds[-1])
        return Steps(bounds, self.times[entries], self.weights[entries])


@dataclass(frozen=True)
class Contacts:
    """Contact k uses the edge ``edges[k]`` from ``starts[k]`` until just before ``ends[k]``.

    They are sorted by edge and then by time, and every edge has at least one.
    """

    edges: Ints
    starts: Floats
    ends: Floats
    weights: Floats | None

    def __len__(self) -> int:
        return len(self.edges)

    @property
    def edge_count(self) -> int:
        return int(self.edges.max(initial=-1)) + 1

    @property
    def strengths(self) -> Floats:
        """The weights, which are 1 unless they were given."""
        return np.ones(len(self)) if self.weights is None else self.weights

    @cached_property
    def steps(self) -> Steps:
        count, lasts = self.edge_count, self.ends > np.maximum(self.starts, 0)
        lasts &= self.strengths > 0
        owners, added = self.edges[lasts], self.strengths[lasts]
        edges = np.concatenate([np.arange(count), owners, owners])
        starts = np.maximum(self.starts[lasts], 0)
        times = np.concatenate([np.zeros(count), starts, self.ends[lasts]])
        order = np.lexsort((times, edges))
        edges, times = edges[order], times[order]
        weights = _running_totals(np.concatenate([np.zeros(count), added, -added])[order])
        is_last = np.roll(_differs(edges) | _differs(times), -1) & (times < np.inf)
        edges, times, weights = edges[is_last], times[is_last], weights[is_last]
        is_step = _differs(edges) | _differs(weights)
        bounds = pointers(np.bincount(edges[is_step], minlength=count))
        return Steps(bounds, times[is_step], weights[is_step])

    def on(self, graph: EdgeList) -> EdgeList:
        """A list with a row for each contact, given the list of the edges."""
        sources, targets = graph.sources[self.edges], graph.targets[self.edges]
        spells = np.column_stack([self.starts, self.ends])
        return replace(graph, sources=sources, targets=targets, weights=self.weights, spells=spells)

    def listed(self) -> list[list[tuple[float, float, float]]]:
        """For each edge, the start, the end and the weight of each of its contacts."""
        rows = np.column_stack([self.starts, self.ends, self.strengths]).tolist()
        bounds = pointers(np.bincount(self.edges)).tolist()
        return [list(map(tuple, rows[first:last])) for first, last in pairwise(bounds)]

    def largest_weights(self) -> Floats | None:
        """For each edge, the weight of its strongest contact."""
        if self.weights is None:
            return None
        return np.maximum.reduceat(self.weights, np.flatnonzero(_differs(self.edges)))

    def mean_weights(self, begin: float, end: float) -> Floats:
        """Each edge's weight, averaged over a span of time."""
        within = np.clip(self.ends, begin, end) - np.clip(self.starts, begin, end)
        return np.bincount(self.edges, within * self.strengths, self.edge_count) / (end - begin)

    def warn_if_outside(self, horizon: float) -> None:
        """The likely cause of an epidemic that meets no contact is a wrong unit or origin."""
        within = np.maximum(self.starts, 0) < np.minimum(self.ends, horizon)
        if horizon <= 0 or within.any() or not len(self):
            return
        span = f"from {self.starts.min():.10g} to {self.ends.max():.10g}"
        warn(
            f"no contact lasts for any of the time from 0 to {horizon:g}, so no edge ever "
            f"transmits; the contacts are {span}, so check their unit and origin"
        )


def checked_spells(starts: ArrayLike, ends: ArrayLike, count: int) -> Floats:
    """The start and the end of each contact, side by side. One number serves all contacts."""
    columns = _checked_times(starts, "starts", count), _checked_times(ends, "ends", count)
    return np.column_stack(columns)


def with_contacts(edges: EdgeList, duplicates: str | None) -> tuple[EdgeList, Contacts]:
    """The simple graph of all the contacts in a list, and those contacts."""
    duplicates = checked_duplicates(duplicates)
    edges = replace(edges, weights=checked_weights(edges))
    _check_order(edges)
    if loops := int((edges.sources == edges.targets).sum()):
        warn(f"dropped {counted(loops, 'self-loop')}")
        edges = subset(edges, edges.sources != edges.targets)
    original = originals(edges.keys())
    is_first = original == np.arange(len(original))
    owners = (np.cumsum(is_first) - 1)[original]
    starts, ends = edges.spells.T
    ranks = [-edges.weights] if duplicates == "max" and edges.weights is not None else []
    order = np.lexsort([*ranks, ends, starts, owners])
    if duplicates in ("first", "max"):
        order = order[_differs(owners[order]) | _differs(starts[order]) | _differs(ends[order])]
    weights = None if edges.weights is None else edges.weights[order]
    graph = replace(subset(edges, is_first), weights=None, spells=None)
    return graph, Contacts(owners[order], starts[order], ends[order], weights)


def _checked_times(times: Any, name: str, count: int) -> Floats:
    given = np.asarray(times)
    if has_units(given):
        raise InputError(
            f"{name} holds dates or durations, which need an origin and a unit; give numbers, as "
            f"in ({name} - origin) / numpy.timedelta64(1, 'h') for hours"
        )
    try:
        values = given.astype(float, casting="same_kind" if given.dtype.kind == "c" else "unsafe")
    except (TypeError, ValueError) as error:
        raise InputError(
            f"{name} holds something that is no time ({error}); give numbers"
        ) from None
    if values.shape not in ((), (count,)):
        raise InputError(f"{values.size} {name} for {counted(count, 'contact')}; give one each")
    if np.ma.is_masked(times):
        values = np.where(np.ma.getmaskarray(times), np.nan, values)
    return np.broadcast_to(values, count)


def _check_order(edges: EdgeList) -> None:
    starts, ends = edges.spells.T
    if len(bad := np.flatnonzero(~(starts <= ends) | (starts == np.inf))):
        raise InputError(
            f"the contact {edges.describe(bad[0])} lasts from {starts[bad[0]]:.10g} to "
            f"{ends[bad[0]]:.10g}; give a start, and an end that is no earlier, or inf for none"
        )


def _differs(values: Any) -> Bools:
    """Whether each value is the first, or unlike the one before."""
    differs = np.ones(len(values), bool)
    differs[1:] = values[1:] != values[:-1]
    return differs


def _running_totals(changes: Floats) -> Floats:
    """The sum of the weights that have been added and not yet taken away.

    Whole numbers keep it exact: no rounding is left over when a contact has ended.
    """
    if (changes % 1 == 0).all() and abs(changes).sum() < 2**53:
        return np.cumsum(changes)
    fractions, exponents = np.frexp(changes)
    least = min(int(exponents.min()), 0)
    digits = np.ldexp(fractions, 53).astype(np.int64).astype(object)
    totals = np.cumsum(digits << (exponents - least).astype(object))
    return (totals / (1 << (53 - least))).astype(float)
