"""Edge lists as they arrive, and the cleaning that makes a simple graph of one."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date, time, timedelta
from typing import Any, NamedTuple

import numpy as np

from netblocks.errors import InputError, warn
from netblocks.network.repeats import originals
from netblocks.runtime.arrays import Bools, Floats, Ints
from netblocks.runtime.report import counted

Node = Hashable

_MERGES = {"sum": np.add, "max": np.maximum, "first": None}
_TIMES = (timedelta, date, time, np.timedelta64, np.datetime64)


class Sides(NamedTuple):
    """The two kinds of node in two-mode data."""

    is_second: Bools
    names: tuple[str, str] = ("first", "second")


@dataclass(frozen=True)
class EdgeList:
    """Edges as positions in ``nodes``. There may still be loops and repeats."""

    nodes: Sequence[Node]
    sources: Ints
    targets: Ints
    directed: bool
    weights: Any = None
    sides: Sides | None = None
    spells: Any = None
    """If the edges are contacts in time, the start and the end of each, side by side."""

    @classmethod
    def from_pairs(
        cls,
        pairs: Iterable[Sequence[Node]],
        directed: bool,
        weights: Any = None,
        nodes: Iterable[Node] = (),
    ) -> "EdgeList":
        """Number the labels: those in ``nodes`` first, the others as they appear."""
        position = {node: k for k, node in enumerate(nodes)}
        ends = [position.setdefault(node, len(position)) for pair in pairs for node in pair]
        sources, targets = np.array(ends, np.int64).reshape(-1, 2).T
        return cls(list(position), sources, targets, directed, weights)

    def oriented(self, directed: bool | None) -> "EdgeList":
        """The same contacts as a digraph or as a graph; None leaves them as they are."""
        if directed is None or directed == self.directed:
            return self
        if not directed:
            return replace(self, directed=False)
        return self._doubled(np.arange(len(self.sources)))

    def with_arrows(self, arrows: Bools) -> "EdgeList":
        """Make arcs of the marked edges. If there are any, each other edge becomes two arcs."""
        return self._doubled(np.flatnonzero(~arrows)) if arrows.any() else self

    def _doubled(self, both_ways: Ints) -> "EdgeList":
        both_ways = both_ways[self.sources[both_ways] != self.targets[both_ways]]
        sources = np.concatenate([self.sources, self.targets[both_ways]])
        targets = np.concatenate([self.targets, self.sources[both_ways]])
        weights = self.weights
        if weights is not None:
            weights = np.concatenate([weights, np.asarray(weights)[both_ways]])
        spells = None if self.spells is None else np.vstack([self.spells, self.spells[both_ways]])
        return replace(
            self, sources=sources, targets=targets, directed=True, weights=weights, spells=spells
        )

    def keys(self) -> Ints:
        """A number for each edge, which its repeats share."""
        if self.directed:
            return self.sources * len(self.nodes) + self.targets
        keys = np.minimum(self.sources, self.targets)  # low × n + high, in one array
        keys *= len(self.nodes) - 1
        keys += self.sources
        keys += self.targets
        return keys

    def describe(self, edge: int) -> str:
        return repr((self.nodes[self.sources[edge]], self.nodes[self.targets[edge]]))


def simplified(edges: EdgeList, duplicates: str | None) -> EdgeList:
    """Drop self-loops and merge repeated edges, with one warning. The order is kept."""
    duplicates = checked_duplicates(duplicates)
    edges = replace(edges, weights=checked_weights(edges))
    is_proper = edges.sources != edges.targets
    proper = edges if is_proper.all() else subset(edges, is_proper)
    merged = _merged(proper, duplicates)
    changes = []
    if loops := len(edges.sources) - len(proper.sources):
        changes.append(f"dropped {counted(loops, 'self-loop')}")
    if repeats := len(proper.sources) - len(merged.sources):
        changes.append(f"merged {counted(repeats, 'repeated edge')}")
    if changes:
        warn(" and ".join(changes))
    sources, targets = np.ascontiguousarray(merged.sources), np.ascontiguousarray(merged.targets)
    return replace(merged, sources=sources, targets=targets)


def checked_duplicates(duplicates: str | None) -> str | None:
    if duplicates not in (None, *_MERGES):
        raise InputError(f"duplicates is {duplicates!r}; choose 'sum', 'max' or 'first'")
    return duplicates


def announce_unnamed(weight: str | None) -> None:
    """Weights without a name, such as a matrix's, are only known to be the "weight"."""
    if weight not in (None, "weight"):
        warn(f"weight is {weight!r}, but these weights have no name; they were used all the same")


def has_units(values: Any) -> bool:
    """Whether there are durations or dates, of which numpy would count the ticks."""
    is_array = isinstance(values, np.ndarray)
    if is_array and values.dtype != object:
        kinds = {values.dtype.type}
    else:
        kinds = set(map(type, values.flat if is_array else values))
    return any(issubclass(kind, _TIMES) for kind in kinds)


def check_units(weights: Any) -> None:
    if has_units(weights):
        raise InputError(
            "the weights are durations or dates, which need a unit; divide durations by one, "
            "as in weights / numpy.timedelta64(1, 'h') for hours"
        )


def checked_weights(edges: EdgeList) -> Floats | None:
    if edges.weights is None:
        return None
    given = edges.weights if isinstance(edges.weights, list) else np.asarray(edges.weights)
    check_units(given)
    if isinstance(given, np.ndarray) and given.dtype.kind == "c":
        raise InputError("the weights are complex; give real numbers >= 0")
    try:
        weights = np.array(edges.weights, float)
    except (TypeError, ValueError) as error:
        raise InputError(f"a weight is not a number ({error}); give numbers >= 0") from None
    if weights.shape != edges.sources.shape:
        raise InputError(f"{weights.size} weights for {len(edges.sources)} edges; give one each")
    bad = np.flatnonzero(~np.isfinite(weights) | (weights < 0))
    if len(bad):
        raise InputError(
            f"edge {edges.describe(bad[0])} has weight {weights[bad[0]]}; "
            "weights scale rates, so give finite numbers >= 0"
        )
    return weights


def subset(edges: EdgeList, kept: Bools) -> EdgeList:
    weights = None if edges.weights is None else edges.weights[kept]
    spells = None if edges.spells is None else edges.spells[kept]
    sources, targets = edges.sources[kept], edges.targets[kept]
    return replace(edges, sources=sources, targets=targets, weights=weights, spells=spells)


def _merged(edges: EdgeList, duplicates: str | None) -> EdgeList:
    keys = edges.keys()
    ordered = np.sort(keys)
    if (ordered[1:] != ordered[:-1]).all():
        return edges
    original = originals(keys)
    if edges.weights is None and duplicates == "sum":
        edges = replace(edges, weights=np.ones(len(keys)))
    if edges.weights is not None:
        edges = replace(edges, weights=_pooled_weights(edges, original, duplicates))
    return subset(edges, original == np.arange(len(keys)))


def _pooled_weights(edges: EdgeList, original: Ints, duplicates: str | None) -> Floats:
    """Weights in which each edge's first copy, at ``original``, stands for all its copies."""
    weights = edges.weights
    clashes = np.flatnonzero(weights != weights[original])
    if duplicates is None and len(clashes):
        edge = clashes[0]
        raise InputError(
            f"edge {edges.describe(edge)} is repeated with weights {weights[original[edge]]:g} "
            f"and {weights[edge]:g}; set duplicates to 'sum', 'max' or 'first'"
        )
    merge = _MERGES[duplicates or "first"]
    if merge is None:
        return weights
    pooled = np.zeros_like(weights)
    merge.at(pooled, original, weights)
    return pooled
