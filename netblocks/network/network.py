"""The network: the user's labels, and integer arrays for everything else."""

from collections.abc import Iterable, Sequence
from difflib import get_close_matches
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from netblocks.errors import InputError
from netblocks.network.convert import edge_list, from_arrays, plain_values
from netblocks.network.edges import EdgeList, Node, announce_unnamed, simplified
from netblocks.network.two_mode import ONE_SIDE, one_mode, weight_to_read
from netblocks.runtime.arrays import Floats, Ints
from netblocks.runtime.checks import shown
from netblocks.runtime.report import Report, Reportable, counted, excerpt

Graph: TypeAlias = Any
"""Anything that `Network` accepts."""


class Network(Reportable):
    """A simple graph, directed or not. An arc u → v means that u can infect v.

    Self-loops are dropped and repeated edges merged, with one warning.

    Parameters
    ----------
    G
        A networkx or igraph graph; a square scipy or numpy matrix whose entry [u, v] is the weight
        of u → v; a pandas, Arrow or polars table of edges, or a labelled matrix; an iterable of
        edges; or a `Network`.
    weight : str, optional
        The edge attribute or column that scales the rate of transmission.
    duplicates : {"sum", "max", "first"}, optional
        How to merge repeats with different weights. Without weights, ``"sum"`` counts them.
    directed : bool, optional
        A symmetric matrix, an edge table and an iterable are undirected. True reads the pairs of
        the last two as arcs, and any other undirected edge as two arcs. False ignores arrows.
    two_mode : {"first", "second", "both"}, optional
        For a roster, an incidence matrix or a bipartite graph, the side that gives the nodes. The
        first is the sources, the rows, or the nodes whose ``bipartite`` or ``type`` is 0. With one
        side, two nodes are joined if they share a group, and ``weight="weight"`` counts the groups.

    Raises
    ------
    InputError
        If ``G`` is no network, or could be read in two ways.

    Examples
    --------
    >>> Network([("a", 1), (1, (2, 3))]).nodes
    ('a', 1, (2, 3))
    >>> Network([("ann", "flat"), ("bob", "flat"), ("cat", "farm")], two_mode="first")
    Undirected network of 3 nodes and 1 edge
    """

    nodes: tuple[Node, ...]
    directed: bool
    origin: str | None = None
    """One line on how `read_network` read the file; None for a network from anywhere else."""
    _weight_name: str | None = None

    def __init__(
        self,
        G: Graph,
        *,
        weight: str | None = None,
        duplicates: str | None = None,
        directed: bool | None = None,
        two_mode: str | None = None,
    ) -> None:
        edges = _edges_of(G, weight_to_read(weight, two_mode), directed, two_mode)
        edges = one_mode(edges, two_mode, counts=weight is not None or duplicates == "sum")
        edges = simplified(edges.oriented(directed) if two_mode in ONE_SIDE else edges, duplicates)
        is_copy = isinstance(G, Network) and two_mode not in ONE_SIDE
        self._weight_name = G._weight_name if is_copy else weight
        self.nodes = tuple(edges.nodes)
        self.directed = bool(edges.directed)
        self.sources, self.targets = edges.sources, edges.targets
        self.weights: Floats | None = edges.weights

    @classmethod
    def from_edges(
        cls,
        sources: ArrayLike,
        targets: ArrayLike,
        *,
        directed: bool = False,
        weights: ArrayLike | None = None,
        nodes: int | ArrayLike | None = None,
        duplicates: str | None = None,
    ) -> "Network":
        """A network from two arrays of ids; integer ids take no Python loop, and come sorted.

        The nodes are the ids that occur. ``nodes`` adds isolated ones: more ids, or a number n
        for the ids 0 to n − 1.

        >>> Network.from_edges([3, 1], [1, 0], nodes=5).nodes
        (0, 1, 2, 3, 4)
        """
        return cls(from_arrays(sources, targets, directed, weights, nodes), duplicates=duplicates)

    def number_of_nodes(self) -> int:
        return len(self.nodes)

    def number_of_edges(self) -> int:
        """The number of edges, or of arcs if the network is directed."""
        return len(self.sources)

    def to_networkx(self) -> Any:
        """A networkx graph, with any weights in the attribute ``weight``."""
        import networkx as nx

        graph = nx.DiGraph() if self.directed else nx.Graph()
        graph.add_nodes_from(self.nodes)
        ends = self.labels(self.sources), self.labels(self.targets)
        if self.weights is None:
            graph.add_edges_from(zip(*ends, strict=True))
        else:
            graph.add_weighted_edges_from(zip(*ends, self.weights.tolist(), strict=True))
        return graph

    def to_igraph(self) -> Any:
        """An igraph graph, with the labels in ``name`` and any weights in ``weight``."""
        import igraph

        edges = np.column_stack([self.sources, self.targets]).tolist()
        graph = igraph.Graph(len(self.nodes), edges, directed=self.directed)
        graph.vs["name"] = self.nodes
        if self.weights is not None:
            graph.es["weight"] = self.weights.tolist()
        return graph

    # What follows serves the rest of the package, which knows nodes by position.

    @cached_property
    def tails(self) -> Ints:
        """Where each arc starts. Of m undirected edges, edge e is the arcs e and m + e."""
        return self.sources if self.directed else np.concatenate([self.sources, self.targets])

    @cached_property
    def heads(self) -> Ints:
        return self.targets if self.directed else np.concatenate([self.targets, self.sources])

    @property
    def arc_weights(self) -> Floats:
        weights = np.ones(len(self.sources)) if self.weights is None else self.weights
        return weights if self.directed else np.tile(weights, 2)

    @cached_property
    def arcs_into(self) -> Any:
        """A sparse matrix whose entry [v, u] is one more than the number of the arc u → v."""
        from scipy.sparse import csr_array

        numbers = np.arange(1, len(self.tails) + 1)
        return csr_array((numbers, (self.heads, self.tails)), (len(self.nodes),) * 2)

    def arc_numbers(self, tails: Ints, heads: Ints) -> Ints:
        """The number of the arc from each tail to its head, or −1 where there is none."""
        if not tails.size:
            return np.empty(tails.shape, np.int64)
        return self.arcs_into[heads.ravel(), tails.ravel()].reshape(tails.shape) - 1

    def labels(self, positions: Ints | Iterable[int]) -> list[Node]:
        listed = positions.tolist() if isinstance(positions, np.ndarray) else positions
        return [self.nodes[position] for position in listed]

    def has_node(self, node: object) -> bool:
        try:
            return node in self._position
        except TypeError:  # unhashable
            return False

    def positions(self, nodes: Any, role: str) -> Ints:
        """The positions of one node or a collection of them. ``role`` names them in an error."""
        if self.has_node(nodes) or isinstance(nodes, str) or not isinstance(nodes, Iterable):
            nodes = [nodes]
        return np.array([self._find(node, role) for node in plain_values(nodes)], np.int64)

    @cached_property
    def _position(self) -> dict[Node, int]:
        return {node: position for position, node in enumerate(self.nodes)}

    def _find(self, node: Any, role: str) -> int:
        if not self.has_node(node):
            raise unknown_node(node, self.nodes, role)
        return self._position[node]

    def summary(self) -> str:
        links = counted(self.number_of_edges(), "arc" if self.directed else "edge")
        return f"{counted(len(self.nodes), 'node')} and {links}"

    def _report(self) -> Report:
        kind = "Directed" if self.directed else "Undirected"
        weighted = "" if self.weights is None else ", weighted"
        return Report(f"{kind} network of {self.summary()}{weighted}")


def as_network(G: Graph, weight: str | None = None) -> Network:
    """``G`` itself if it is a `Network` already, so that its cached arrays are reused."""
    if not isinstance(G, Network):
        return Network(G, weight=weight)
    _check_weight(G, weight)
    return G


def _edges_of(
    G: Graph, weight: str | None, directed: bool | None, two_mode: str | None
) -> EdgeList:
    if isinstance(G, Network):
        _check_weight(G, weight)
        return EdgeList(G.nodes, G.sources, G.targets, G.directed, G.weights).oriented(directed)
    return G if isinstance(G, EdgeList) else edge_list(G, weight, directed, two_mode)


def _check_weight(network: Network, weight: str | None) -> None:
    """A `Network` keeps one set of weights, so no other can be asked of it."""
    name = network._weight_name
    if weight is None or (network.weights is not None and weight == (name or "weight")):
        return
    if network.origin and str(weight).casefold() == str(name).casefold():
        return  # a file's headings are matched in any case
    if network.weights is not None and name is None:
        announce_unnamed(weight)
        return
    built = "without weights" if network.weights is None else f"with the weights {name!r}"
    raise InputError(
        f"weight is {weight!r}, but this Network was built {built}; "
        f"give weight={weight!r} to read_network or Network instead"
    )


def unknown_node(node: Any, nodes: Sequence[Node], role: str) -> InputError:
    by_text = {str(label).casefold(): label for label in nodes}
    nearest = get_close_matches(str(node).casefold(), by_text, n=1, cutoff=0.5)
    remedy = (
        f"did you mean {by_text[nearest[0]]!r}?"
        if nearest
        else f"choose from {excerpt(nodes) or 'a network that has nodes'}"
    )
    return InputError(f"{role}: node {shown(node)} is not in the network; {remedy}")
