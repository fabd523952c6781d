"""Shading sets of nodes, so that those which touch or overlap can be told apart."""

import colorsys
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator
from functools import reduce
from operator import or_
from typing import Any

import numpy as np

from netblocks.plot.layout import Points
from netblocks.plot.sketch import Sketch, xy
from netblocks.plot.style import matplotlib
from netblocks.runtime.arrays import Floats, Ints, grouped
from netblocks.structure.subgraphs import Subgraphs

_DIRECTIONS = np.exp(2j * np.pi * (np.arange(48) + 0.5) / 48)
_LAYERS = 4
_GOLDEN_TURN = (3 - 5**0.5) / 2


def shade(sketch: Sketch, subgraphs: Subgraphs, colours: list[str], faint: bool = False) -> Floats:
    """Subgraphs that touch differ in colour; those that share an edge, in margin too.

    Returns a tint for each node, which is white outside them all and mixed in several.
    """
    tints = np.ones((len(sketch.points), 3))
    start, order = grouped(subgraphs.owner, len(subgraphs))
    ends = np.column_stack([subgraphs.nodes[slots] for slots in subgraphs.slots()])[order]
    edges = np.split(np.sort(ends), start[1:])[:-1]
    margin = max(0.9 * sketch.diameter / sketch.scale, 0.15 * sketch.unit)
    places = (_cells(sketch.points[np.unique(e)], 2 * margin) for e in edges)
    shades = [0] * len(edges) if faint else _unlike_neighbours(places, len(colours))
    layers = _unlike_neighbours((map(tuple, e.tolist()) for e in edges), 1)
    for its_edges, choice, layer in zip(edges, shades, layers, strict=True):
        widening = 1 + 0.4 * (layer % _LAYERS) + 0.8 * faint
        outlines = _outlines(sketch.points, its_edges, margin * widening)
        colour = _colour(choice, colours)
        rim = min(1.0, sketch.diameter / 8) if len(outlines) == 1 else 0
        patch = matplotlib("patches").PathPatch(
            _filled(outlines),
            facecolor=(*colour, 0.15 if faint else 0.3),
            edgecolor=colour,
            linewidth=rim,
        )
        sketch.ax.add_artist(patch).set_clip_on(False)
        tints[its_edges] *= 0.4 + 0.6 * np.array(colour)
    return tints


def _unlike_neighbours(sets: Iterable[Iterable[Hashable]], usual: int) -> Iterator[int]:
    """For each set, a choice that no earlier set which it meets has made.

    The ``usual`` choices take turns, and further ones are opened only when those are all taken.
    """
    made: dict[Hashable, int] = defaultdict(int)  # as bit masks
    for turn, members in enumerate(map(set, sets)):
        taken = reduce(or_, (made[member] for member in members))
        free = (k % usual for k in range(turn, turn + usual) if not taken >> k % usual & 1)
        choice = next(free, (taken ^ (taken + 1)).bit_length() - 1)
        for member in members:
            made[member] |= 1 << choice
        yield choice


def _cells(points: Points, reach: float) -> Iterator[Hashable]:
    """Cells of four staggered grids. Two points within ``reach`` lie together in one of them."""
    for shift in (0, 0.5, 0.5j, 0.5 + 0.5j):
        for x, y in np.floor(xy(points / (2 * reach) + shift)).tolist():
            yield shift, x, y


def _colour(choice: int, usual: list[str]) -> tuple[float, ...]:
    """Beyond the usual colours, each hue lies a golden angle on from the last."""
    if choice < len(usual):
        return matplotlib("colors").to_rgb(usual[choice])
    return colorsys.hsv_to_rgb(choice * _GOLDEN_TURN % 1, 0.8, 0.45 + 0.2 * (choice % 3))


def _outlines(points: Points, edges: Ints, margin: float) -> Points:
    """The hull of the nodes, or a sleeve on each edge if the hull would take in other nodes."""
    members = np.unique(edges)
    hull = _hulls(points[members][None], margin)
    strangers = matplotlib("path").Path(xy(hull[0])).contains_points(xy(np.delete(points, members)))
    return _hulls(points[edges], margin) if strangers.any() else hull


def _hulls(groups: Points, margin: float) -> Points:
    """Around each row of points: for every direction, a step beyond the point farthest that way."""
    farthest = (groups[:, :, None] * _DIRECTIONS.conj()).real.argmax(axis=1)
    return np.take_along_axis(groups, farthest, axis=1) + margin * _DIRECTIONS


def _filled(outlines: Points) -> Any:
    """One path for all, so that where they overlap the shade is no darker."""
    return matplotlib("path").Path.make_compound_path_from_polys(xy(outlines))
