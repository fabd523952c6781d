"""The third step: the conservation relations, and the variables that they leave."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import product

from netblocks.population.forms import Form, quotient, substituted, summed
from netblocks.population.motifs import Labels, Motif, labellings, motif_of, relabelled, submotif
from netblocks.population.shapes import Shape


def relations(shapes: Iterable[Shape], states: Labels, constant_degree: bool) -> list[Form]:
    """Forms that are zero (Wuyts and Sieber 2022, equations 8 and 9), each once."""
    found = []
    for shape in shapes:
        found.append(summed([*((motif, 1) for motif in labellings(shape, states)), (None, -1)]))
        if constant_degree:
            found += _leaf_relations(shape, states)
    return list({frozenset(form.items()): form for form in found}.values())


def by_preference(motifs: Iterable[Motif], states: Labels, keep: Collection[Motif]) -> list[Motif]:
    """Best first: small motifs with few nodes outside the background state, but not with none.

    Every variable is then 0 when all nodes are in the background, so that the start of an
    outbreak loses no digits.
    """

    def rank(motif: Motif) -> tuple[bool, bool, int, int]:
        active = len(motif.labels) - motif.labels.count(states[0])
        return motif not in keep, not active, len(motif.labels), active

    return sorted(motifs, key=rank)


def solved(zeros: Iterable[Form], preferred: Sequence[Motif]) -> dict[Motif, Form]:
    """Gauss-Jordan elimination: the least preferred motifs, in terms of the others."""
    rank = {motif: place for place, motif in enumerate(preferred)}
    solutions: dict[Motif, Form] = {}
    for zero in zeros:
        if form := substituted(zero, solutions):
            pivot = max(filter(None, form), key=rank.__getitem__)
            scale = form.pop(pivot)
            solution = {pivot: {motif: quotient(-c, scale) for motif, c in form.items()}}
            users = [motif for motif, earlier in solutions.items() if pivot in earlier]
            solutions |= {motif: substituted(solutions[motif], solution) for motif in users}
            solutions |= solution
    return solutions


def _leaf_relations(shape: Shape, states: Labels) -> Iterator[Form]:
    """Summed over the states of a leaf, a motif's frequency is that of the rest."""
    graph = shape.adjacency
    for leaf in (node for node, degree in enumerate(shape.degrees) if degree == 1):
        rest = [node for node in range(len(shape)) if node != leaf]
        for labels in product(states, repeat=len(shape)):
            if labels[leaf] == states[0]:
                wholes = [(motif_of(graph, relabelled(labels, leaf, s)), 1) for s in states]
                yield summed([*wholes, (submotif(graph, labels, rest), -1)])
