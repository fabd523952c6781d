"""The first step: the shapes that occur in a network, and the motifs that they carry."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence

from netblocks.epidemic.reactions import ReactionModel
from netblocks.errors import InputError, TooLargeError
from netblocks.network import Graph
from netblocks.population.forms import Exact
from netblocks.population.motifs import Motif, labellings
from netblocks.population.networks import AnyNetwork, Ensemble, as_ensemble, plain_network
from netblocks.population.shapes import Shape, adjacency_of, canonical, is_connected
from netblocks.runtime.checks import checked_count
from netblocks.runtime.report import Report, Reportable, format_count

MAX_MOTIFS = 50_000

_SIZE_THAT_SHOWS_GROWTH = 5


class Census(Mapping[Shape, Exact], Reportable):
    """A mapping from each connected shape that occurs to its ordered induced embeddings per node.

    A shape is counted once for each of its symmetries, so an edge gives the mean degree. Any
    small graph serves as a key, and gives 0 if it does not occur.

    Attributes
    ----------
    network
        What was counted.
    size : int
        The most nodes in a shape.

    Examples
    --------
    >>> from netblocks.population import Lattice
    >>> dict(census(Lattice(2), 3))
    {node: 1, 0-1: 4, 0-1 1-2: 12}
    """

    def __init__(self, network: Ensemble, counts: dict[Shape, Exact], size: int) -> None:
        self.network, self.size, self._counts = network, size, counts

    def __getitem__(self, graph: Shape | Graph) -> Exact:
        shape = graph if isinstance(graph, Shape) else _shape_of_graph(graph)
        if len(shape) > self.size:
            raise InputError(f"the shape has {len(shape)} nodes; this census stops at {self.size}")
        return self._counts.get(shape, 0)

    def __contains__(self, graph: object) -> bool:
        return self[graph] != 0

    def __iter__(self) -> Iterator[Shape]:
        return iter(self._counts)

    def __len__(self) -> int:
        return len(self._counts)

    def _report(self) -> Report:
        rows = [[str(shape), str(len(shape)), str(count)] for shape, count in self.items()]
        return Report(
            f"Ordered embeddings per node of {self.network}", ["shape", "nodes", "count"], rows
        )


def census(network: Ensemble | Graph, size: int) -> Census:
    """Count a network's small connected induced subgraphs, exactly.

    Parameters
    ----------
    network : Lattice, RandomRegular, ErdosRenyi or graph
        A graph must have neither arrows nor weights.
    size : int
        The most nodes in a subgraph.

    Returns
    -------
    Census

    Raises
    ------
    InputError
        If the network has arrows or weights, or its clustering does not fix shapes of this size.
    TooLargeError
        If there are too many shapes or subgraphs.

    References
    ----------
    Wuyts and Sieber (2022), Phys. Rev. E 106, 054312, equation 7, divided by the nodes.
    https://doi.org/10.1103/PhysRevE.106.054312

    Examples
    --------
    >>> from netblocks.population import Lattice
    >>> census(Lattice(2), 4)[[(1, 2), (2, 3), (3, 4), (4, 1)]]
    8
    """
    two_states = "AB"  # the limit on their motifs also keeps the shapes few
    size = checked_count(size, "size")
    return shapes_and_motifs(as_ensemble(network), size, two_states, MAX_MOTIFS)[0]


def enumerate_motifs(
    model: ReactionModel,
    network: Ensemble | Graph = None,
    *,
    order: int,
    max_motifs: int = MAX_MOTIFS,
) -> tuple[Motif, ...]:
    """List the motifs that can occur in a network.

    Parameters
    ----------
    model : ReactionModel
        Gives the states of a node.
    network : Lattice, RandomRegular, ErdosRenyi or graph, optional
        By default every connected shape occurs.
    order : int
        The most nodes in a motif.
    max_motifs : int
        The most motifs to list.

    Returns
    -------
    tuple of Motif
        The smallest first.

    Raises
    ------
    InputError
        If the model is no `ReactionModel`, or the network has arrows or weights.
    TooLargeError
        If there are too many motifs. The message estimates their number.

    References
    ----------
    Wuyts and Sieber (2022), Phys. Rev. E 106, 054312, table II.
    https://doi.org/10.1103/PhysRevE.106.054312

    Examples
    --------
    >>> from netblocks.population import SIS
    >>> enumerate_motifs(SIS(), order=2)
    (S, I, SS, IS, II)
    """
    ensemble = AnyNetwork() if network is None else as_ensemble(network)
    order, states = checked_count(order, "order"), checked_model(model).states
    return shapes_and_motifs(ensemble, order, states, max_motifs)[1]


def shapes_and_motifs(
    network: Ensemble, size: int, states: Sequence[str], max_motifs: int
) -> tuple[Census, tuple[Motif, ...]]:
    """The shapes and the motifs of up to ``size`` nodes, smallest first."""
    max_motifs = checked_count(max_motifs, "max_motifs")
    last = int(min(size, network.largest_shape))
    counts: dict[Shape, Exact] = {}
    motifs: list[Motif] = []
    totals = [1]
    for nodes in range(1, last + 1):
        if not (found := network.counts(nodes)):
            break
        for shape in sorted(found, key=lambda s: (len(s.edges), max(s.degrees), s.edges)):
            counts[shape] = found[shape]
            motifs += dict.fromkeys(labellings(shape, states))
        totals.append(len(motifs))
        _require_few(totals, last, max_motifs)
    if len(set(map(str, motifs))) < len(motifs):
        raise InputError(f"one of the states {states} reads like a chain of others; rename it")
    return Census(network, counts, size), tuple(motifs)


def checked_model(model: object) -> ReactionModel:
    if not isinstance(model, ReactionModel):
        raise InputError(
            f"model is {model!r}; give a ReactionModel, or SIS, SIR or SIRS of netblocks.population"
        )
    return model


def _require_few(totals: list[int], size: int, most: int) -> None:
    """Extrapolate the numbers of motifs so far, as late as is cheap, since growth quickens."""
    done, growth = len(totals) - 1, totals[-1] / totals[-2]
    digits = math.log10(totals[-1]) + (size - done) * math.log10(growth)
    is_time = done >= _SIZE_THAT_SHOWS_GROWTH or totals[-1] * growth > most
    if is_time and digits > math.log10(most):
        estimate = format_count(round(10**digits)) if digits < 12 else f"10^{digits:.1f}"
        raise TooLargeError(
            f"there are an estimated {estimate} motifs of up to {size} nodes, over the limit of "
            f"{most:,}; lower the order, or raise max_motifs"
        )


def _shape_of_graph(G: Graph) -> Shape:
    network = plain_network(G)
    edges = zip(network.sources.tolist(), network.targets.tolist(), strict=True)
    if not is_connected(adjacency := adjacency_of(len(network.nodes), edges)):
        raise InputError(f"the graph of {network.summary()} is not connected; a shape must be")
    return canonical(adjacency)[0]
