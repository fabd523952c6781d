"""The network: the user's labels, and integer arrays for everything else."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from difflib import get_close_matches
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from netblocks.errors import InputError
from netblocks.network.contacts import Contacts, checked_spells, with_contacts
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
    G : graph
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

    Attributes
    ----------
    nodes : tuple
        The labels, in the order of the columns of every solution.
    directed : bool
        Whether the edges are arcs.
    origin : str or None
        One line on how `read_network` read the file.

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
    contacts: Contacts | None = None
    """When each edge is in use; None if all always are. With contacts, ``weights`` is None."""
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
        edges = edges.oriented(directed) if two_mode in ONE_SIDE else edges
        if edges.spells is None:
            edges = simplified(edges, duplicates)
        else:
            edges, self.contacts = with_contacts(edges, duplicates)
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
    ) -> Network:
        """A network from two arrays of ids; integer ids take no Python loop, and come sorted.

        Parameters
        ----------
        sources, targets : array_like
            The ids at the two ends of each edge. The nodes are the ids that occur.
        directed : bool, optional
            Whether only the source can infect the target.
        weights : array_like, optional
            What scales each edge's rate of transmission.
        nodes : int or array_like, optional
            Adds isolated nodes: more ids, or a number n for the ids 0 to n − 1.
        duplicates : {"sum", "max", "first"}, optional
            How to merge repeated edges, as for `Network`.

        Returns
        -------
        Network

        Raises
        ------
        InputError
            If the arrays differ in length, or a weight is negative or no finite number.

        Examples
        --------
        >>> Network.from_edges([3, 1], [1, 0], nodes=5).nodes
        (0, 1, 2, 3, 4)
        """
        return cls(from_arrays(sources, targets, directed, weights, nodes), duplicates=duplicates)

    @classmethod
    def from_contacts(
        cls,
        sources: ArrayLike,
        targets: ArrayLike,
        starts: ArrayLike,
        ends: ArrayLike,
        *,
        directed: bool = False,
        weights: ArrayLike | None = None,
        nodes: int | ArrayLike | None = None,
    ) -> Network:
        """A network whose edges come and go.

        An edge transmits only while one of its contacts lasts, and contacts that overlap add up.
        The edges, and so the blocks and the plans, are those of all the contacts together.

        Parameters
        ----------
        sources, targets : array_like
            The ids of the two who meet in each contact.
        starts, ends : array_like or float
            When it begins and ends, on the clock on which the epidemic starts at 0. An end may be
            infinite.
        directed : bool, optional
            Whether only the source can infect the target.
        weights : array_like, optional
            What scales the rate of transmission during each contact.
        nodes : int or array_like, optional
            Nodes without a contact, as in `from_edges`.

        Returns
        -------
        Network
            `aggregated` gives it without its times.

        Raises
        ------
        InputError
            If the arrays differ in length, a time is no number, or an end precedes its start.

        Examples
        --------
        >>> Network.from_contacts(["a", "b", "a"], ["b", "c", "b"], [2, 0, 5], [3, 1, 6])
        Undirected network of 3 nodes and 2 edges, in 3 contacts

        References
        ----------
        Holme and Saramäki (2012), Temporal networks, Physics Reports 519, 97.
        """
        if any(map(np.ma.is_masked, (sources, targets, weights))):
            raise InputError("some ids or weights are masked; give only the complete contacts")
        edges = from_arrays(sources, targets, directed, weights, nodes)
        return cls(replace(edges, spells=checked_spells(starts, ends, len(edges.sources))))

    def aggregated(self, over: tuple[float, float] | None = None) -> Network:
        """The network of all contacts, in which every edge is always in use.

        Parameters
        ----------
        over : (float, float), optional
            A span of time over which to average each edge's weight. By default an edge has the
            weight of its strongest contact.

        Returns
        -------
        Network
            The same nodes and edges without times; this network itself if it has none.

        Raises
        ------
        InputError
            If ``over`` is not two finite times in rising order.

        Examples
        --------
        >>> network = Network.from_contacts([1, 1, 2], [2, 2, 3], [0, 4, 0], [1, 5, 10])
        >>> network.aggregated()
        Undirected network of 3 nodes and 2 edges
        >>> network.aggregated(over=(0, 10)).weights
        array([0.2, 1. ])
        """
        span = None if over is None else _checked_span(over)
        if (contacts := self.contacts) is None:
            return self
        weights = contacts.largest_weights() if span is None else contacts.mean_weights(*span)
        name = self._weight_name if span is None else None
        edges = EdgeList(self.nodes, self.sources, self.targets, self.directed, weights)
        return Network(edges, weight=name)

    def number_of_nodes(self) -> int:
        """The number of nodes, isolated ones included."""
        return len(self.nodes)

    def number_of_edges(self) -> int:
        """The number of edges, or of arcs if the network is directed."""
        return len(self.sources)

    def to_networkx(self) -> Any:
        """A networkx graph, with any weights in the attribute ``weight``.

        Any contacts are in the attribute ``contacts``, as a list of (start, end, weight).
        """
        import networkx as nx

        graph = nx.DiGraph() if self.directed else nx.Graph()
        graph.add_nodes_from(self.nodes)
        ends = self.labels(self.sources), self.labels(self.targets)
        if self.contacts is not None:
            graph.add_weighted_edges_from(
                zip(*ends, self.contacts.listed(), strict=True), "contacts"
            )
        elif self.weights is None:
            graph.add_edges_from(zip(*ends, strict=True))
        else:
            graph.add_weighted_edges_from(zip(*ends, self.weights.tolist(), strict=True))
        return graph

    def to_igraph(self) -> Any:
        """An igraph graph, with the labels in ``name`` and edges as in `to_networkx`."""
        import igraph

        edges = np.column_stack([self.sources, self.targets]).tolist()
        graph = igraph.Graph(len(self.nodes), edges, directed=self.directed)
        graph.vs["name"] = self.nodes
        if self.weights is not None:
            graph.es["weight"] = self.weights.tolist()
        if self.contacts is not None:
            graph.es["contacts"] = self.contacts.listed()
        return graph

    # What follows serves the rest of the package, which knows nodes by position.

    def refuse_times(self, what: str, instead: str = "solve or simulate") -> None:
        """Whatever would ignore the times of contacts calls this first."""
        if self.contacts is not None:
            raise InputError(
                f"this network's contacts have times, which {what} cannot follow; use {instead}, "
                "or drop the times: give network.aggregated(), or read the file without start, "
                "end and duration"
            )

    @cached_property
    def tails(self) -> Ints:
        """Where each arc starts. Of m undirected edges, edge e is the arcs e and m + e."""
        return self.sources if self.directed else np.concatenate([self.sources, self.targets])

    @cached_property
    def heads(self) -> Ints:
        return self.targets if self.directed else np.concatenate([self.targets, self.sources])

    @property
    def arc_weights(self) -> Floats:
        self.refuse_times("this solver", "a network without them")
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
        # Copies, since scipy warns of a view from numpy.broadcast_arrays.
        return self.arcs_into[heads.flatten(), tails.flatten()].reshape(tails.shape) - 1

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
        nodes = list(plain_values(nodes))
        try:
            return np.array(list(map(self._position.__getitem__, nodes)), np.int64)
        except (KeyError, TypeError):
            stranger = next(node for node in nodes if not self.has_node(node))
            raise unknown_node(stranger, self.nodes, role) from None

    @cached_property
    def _position(self) -> dict[Node, int]:
        return {node: position for position, node in enumerate(self.nodes)}

    def summary(self) -> str:
        links = counted(self.number_of_edges(), "arc" if self.directed else "edge")
        return f"{counted(len(self.nodes), 'node')} and {links}"

    def _report(self) -> Report:
        kind = "Directed" if self.directed else "Undirected"
        weighted = "" if self.weights is None else ", weighted"
        if (contacts := self.contacts) is not None:
            noun = "contact" if contacts.weights is None else "weighted contact"
            weighted = f", in {counted(len(contacts), noun)}"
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
        edges = EdgeList(G.nodes, G.sources, G.targets, G.directed, G.weights)
        return (edges if G.contacts is None else G.contacts.on(edges)).oriented(directed)
    return G if isinstance(G, EdgeList) else edge_list(G, weight, directed, two_mode)


def _checked_span(over: Any) -> tuple[float, float]:
    try:
        begin, end = map(float, over)
    except (TypeError, ValueError):
        begin = end = np.nan
    if not -np.inf < begin < end < np.inf:
        raise InputError(f"over is {shown(over)}; give two finite times, such as (0, 10)")
    return begin, end


def _check_weight(network: Network, weight: str | None) -> None:
    """A `Network` keeps one set of weights, so no other can be asked of it."""
    name = network._weight_name
    weights = network.weights if network.contacts is None else network.contacts.weights
    if weight is None or (weights is not None and weight == (name or "weight")):
        return
    if network.origin and str(weight).casefold() == str(name).casefold():
        return  # a file's headings are matched in any case
    if weights is not None and name is None:
        announce_unnamed(weight)
        return
    built = "without weights" if weights is None else f"with the weights {name!r}"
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
