"""Motifs: shapes whose nodes have states."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from netblocks.errors import InputError
from netblocks.population.shapes import (
    Adjacency,
    Shape,
    adjacency_of,
    canonical,
    induced,
    is_connected,
)
from netblocks.runtime.report import excerpt

Labels = tuple[str, ...]

_NAME = re.compile(r"(\w+(?:,\w+)*)(?:\(((?:\d+-\d+\b ?)+)\))?")


class Motif(NamedTuple):
    """A small connected graph with a state on each node. It prints as its name.

    A chain is named by its states, as in ``ISS``. Any other shape adds its edges, as in the star
    ``ISII(0-1 1-2 1-3)``. Commas part the states if one has a longer name.

    Attributes
    ----------
    shape
        The graph, on the nodes 0, 1 and so on. It has ``edges`` and ``degrees``.
    labels : tuple of str
        Each node's state.

    Examples
    --------
    >>> from netblocks.population import SIS, Lattice, enumerate_motifs
    >>> motif = enumerate_motifs(SIS(), Lattice(2), order=3)[-2]
    >>> motif, motif.labels, motif.shape.edges
    (ISI, ('I', 'S', 'I'), ((0, 1), (1, 2)))
    """

    shape: Shape
    labels: Labels  # the first, in the alphabet, of the labellings that symmetry makes alike

    def __repr__(self) -> str:
        states = ("," if max(map(len, self.labels)) > 1 else "").join(self.labels)
        return states if self.shape.is_chain else f"{states}({self.shape})"


@lru_cache(2**19)
def motif_of(adjacency: Adjacency, labels: Labels) -> Motif:
    """The motif of a connected graph whose nodes have these states."""
    shape, order = canonical(adjacency)
    images = np.array([labels[v] for v in order])[shape.automorphisms]
    return Motif(shape, tuple(images[np.lexsort(images.T[::-1])[0]].tolist()))


def submotif(adjacency: Adjacency, labels: Labels, nodes: Sequence[int]) -> Motif:
    """The motif on some nodes, which must be connected."""
    return motif_of(induced(adjacency, nodes), tuple(labels[v] for v in nodes))


def chain(labels: Labels) -> Motif:
    return motif_of(adjacency_of(len(labels), pairwise(range(len(labels)))), labels)


def labellings(shape: Shape, states: Sequence[str]) -> list[Motif]:
    """The motif of every way to give the nodes states; most motifs come more than once."""
    return [motif_of(shape.adjacency, labels) for labels in product(states, repeat=len(shape))]


def relabelled(labels: Labels, node: int, state: str) -> Labels:
    return (*labels[:node], state, *labels[node + 1 :])


def named(name: str | Motif, states: Sequence[str]) -> Motif:
    """The motif with this name, whose nodes may be numbered in any way.

    >>> named("SSI", "SI"), named("SIII(0-1 0-2 0-3)", "SI")
    (ISS, ISII(0-1 1-2 1-3))
    """
    if not (match := _NAME.fullmatch(str(name))):
        raise InputError(f"cannot read the motif {name!r}; write 'ISS' or 'ISII(0-1 1-2 1-3)'")
    text = match[1]
    labels = tuple(text.split(",") if "," in text or text in states else text)
    if not set(labels) <= set(states):
        raise InputError(f"{name!r} names an unknown state; choose from {excerpt(states)}")
    if not match[2]:
        return chain(labels)
    edges = [(int(u), int(v)) for u, v in re.findall(r"(\d+)-(\d+)", match[2])]
    fits = all(u != v and max(u, v) < len(labels) for u, v in edges)
    if not fits or not is_connected(adjacency := adjacency_of(len(labels), edges)):
        raise InputError(f"the edges of {name!r} must connect the nodes 0 to {len(labels) - 1}")
    return motif_of(adjacency, labels)
