"""The second step: each motif's exact equation (Wuyts and Sieber 2022, equation 6).

A motif's frequency is its count divided by that of its shape.
"""

from collections.abc import Iterable, Iterator

from netblocks.epidemic.reactions import Reaction, ReactionModel
from netblocks.population.counting import Census
from netblocks.population.forms import Derivative, Exact, quotient, summed
from netblocks.population.motifs import Labels, Motif, motif_of, relabelled
from netblocks.population.shapes import Adjacency, Shape, canonical, extensions
from netblocks.runtime.arrays import bits

Terms = Iterator[tuple[Motif, Exact]]
Outside = list[tuple[Adjacency, Exact]]
"""The ways to add a node to a shape, each with how many such nodes an embedding has on average."""


def derivatives(
    motifs: Iterable[Motif], model: ReactionModel, census: Census
) -> dict[Motif, Derivative]:
    outside = {shape: _outside(shape, census) for shape in census if len(shape) < census.size}
    return {
        motif: tuple(
            summed(_flows(motif, reaction, model.states, outside[motif.shape]))
            for reaction in model.reactions
        )
        for motif in motifs
    }


def _outside(shape: Shape, census: Census) -> Outside:
    larger = [other for other in census if len(other) == len(shape) + 1]
    patterns = {tuple(sorted(other.degrees)) for other in larger}  # cheaper to test than the shape
    most_links = max((max(other.degrees) for other in larger), default=0)
    return [
        (graph, quotient(count, census[shape]))
        for graph in extensions(shape, most_links)
        if tuple(sorted(map(int.bit_count, graph))) in patterns
        if (count := census[canonical(graph)[0]]) != 0
    ]


def _flows(motif: Motif, reaction: Reaction, states: Labels, outside: Outside) -> Terms:
    """A reaction makes the motif if it ends in a node's state, and breaks it if it starts there."""
    source, target = states[reaction.source], states[reaction.target]
    neighbour = None if reaction.neighbour is None else states[reaction.neighbour]
    for node, state in enumerate(motif.labels):
        if sign := (state == target) - (state == source):
            before = relabelled(motif.labels, node, source)
            for cause, count in _causes(motif.shape, before, node, neighbour, outside):
                yield cause, sign * count


def _causes(
    shape: Shape, labels: Labels, node: int, neighbour: str | None, outside: Outside
) -> Terms:
    """The motifs in which a node reacts: alone, or with a neighbour inside or outside."""
    itself = motif_of(shape.adjacency, labels)
    if neighbour is None:
        yield itself, 1
        return
    yield itself, sum(labels[other] == neighbour for other in bits(shape.adjacency[node]))
    for graph, count in outside:
        if graph[-1] >> node & 1:
            yield motif_of(graph, (*labels, neighbour)), count
