"""Junction trees and junction graphs of d-cliques (Wuyts and Sieber 2022, section VII B)."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from itertools import combinations
from typing import Any, NamedTuple

from netblocks.errors import TooLargeError
from netblocks.network import Graph, Network, Node, as_network
from netblocks.runtime.report import Report, Reportable, counted, excerpt
from netblocks.structure.chordality import Clique, labelled, maximal_cliques
from netblocks.structure.elimination import Earlier, chordality_test, triangulated
from netblocks.structure.powers import Neighbours, power

_MOST_OVERLAPS = 20_000_000
_ROWS_SHOWN = 20


class Junctions(NamedTuple):
    """Cliques of positions, the pairs of them that are linked, and any edges added to get them."""

    cliques: list[Clique]
    links: list[tuple[int, int]]
    fill: Sequence[tuple[int, int]] = ()

    @property
    def separators(self) -> list[Clique]:
        return [self.cliques[i] & self.cliques[j] for i, j in self.links]


class JunctionGraph(Reportable):
    """Cliques, linked just enough that those which hold any one set of nodes are connected.

    Attributes
    ----------
    cliques : list of frozenset
    links : list of tuple
        Pairs (i, j) of positions in ``cliques``, with i < j.
    separators : list of frozenset
        For each link, what its two cliques share. A set is listed as often as it occurs.

    Examples
    --------
    >>> junction_graph([(1, 2), (2, 3)], 1).separators
    [frozenset({2})]
    """

    _KIND = "Junction graph"

    def __init__(self, network: Network, junctions: Junctions) -> None:
        self._network, self._junctions = network, junctions
        self.cliques = labelled(network, junctions.cliques)
        self.links = list(junctions.links)
        self.separators = labelled(network, junctions.separators)

    def to_networkx(self) -> Any:
        """The cliques and their links as a graph.

        Returns
        -------
        networkx.Graph
            Its nodes are the cliques, and each edge has its ``separator``.

        Examples
        --------
        >>> list(junction_graph([(1, 2), (2, 3)], 1).to_networkx().edges)
        [(frozenset({1, 2}), frozenset({2, 3}))]
        """
        import networkx as nx

        graph = nx.Graph()
        graph.add_nodes_from(self.cliques)
        for (i, j), separator in zip(self.links, self.separators, strict=True):
            graph.add_edge(self.cliques[i], self.cliques[j], separator=separator)
        return graph

    def _counts(self) -> list[str]:
        return [counted(len(self.cliques), "clique"), counted(len(self.separators), "separator")]

    def _report(self) -> Report:
        cliques, links, _ = self._junctions
        rows = [
            [
                f"{j}: {self._listed(clique)}",
                "; ".join(
                    f"{i} by {self._listed(cliques[i] & clique)}" for i, k in links if k == j
                ),
            ]
            for j, clique in enumerate(cliques[:_ROWS_SHOWN])
        ]
        notes = [f"and {len(cliques) - len(rows):,} more"] if len(cliques) > len(rows) else []
        title = f"{self._KIND} of {', '.join(self._counts())}"
        return Report(title, ["clique", "linked to"], rows, notes)

    def _listed(self, nodes: Clique) -> str:
        return f"{{{excerpt(self._network.labels(sorted(nodes)))}}}"


class JunctionTree(JunctionGraph):
    """A `JunctionGraph` without loops, in which each clique is linked to at most one earlier one.

    Examples
    --------
    >>> square = [(1, 2), (2, 3), (3, 4), (4, 1)]
    >>> junction_tree(square, 1).cliques
    [frozenset({1, 2, 4}), frozenset({2, 3, 4})]
    """

    _KIND = "Junction tree"

    @property
    def fill_edges(self) -> list[tuple[Node, Node]]:
        """The edges that were added to G^d to make it chordal."""
        nodes = self._network.nodes
        return [(nodes[u], nodes[v]) for u, v in self._junctions.fill]

    def _counts(self) -> list[str]:
        return [*super()._counts(), counted(len(self._junctions.fill), "fill edge")]


def junction_tree(G: Graph, d: int) -> JunctionTree:
    """The maximal d-cliques as a tree, in which those that hold any one node are connected.

    If G is not d-chordal, G^d is first given a minimal triangulation: no fill edge can be spared,
    though another choice might have fewer.

    Parameters
    ----------
    G : graph
        Arrows are ignored.
    d : int
        G^d joins the nodes within this distance.

    Returns
    -------
    JunctionTree
        A forest, if G is not connected.

    Raises
    ------
    InputError
        If d is not a whole number of at least 0.
    TooLargeError
        If G^d is too large to hold or to triangulate.

    References
    ----------
    Wuyts and Sieber (2022), Phys. Rev. E 106, 054312, section VII B.
    https://doi.org/10.1103/PhysRevE.106.054312

    Examples
    --------
    >>> star = junction_tree([(0, 1), (0, 2), (0, 3)], 1)
    >>> star.separators, star.fill_edges
    ([frozenset({0}), frozenset({0})], [])
    >>> junction_tree([(1, 2), (2, 3), (3, 4), (4, 1)], 1).fill_edges
    [(2, 4)]
    """
    network = as_network(G)
    return JunctionTree(network, junction_tree_of(power(network, d)))


def junction_graph(G: Graph, d: int) -> JunctionGraph:
    """The maximal d-cliques, linked where they overlap, less the redundant links.

    A link is redundant if another path joins its ends through cliques that all hold its separator.
    The separators do not depend on which links are kept.

    Parameters
    ----------
    G : graph
        Arrows are ignored.
    d : int
        G^d joins the nodes within this distance.

    Returns
    -------
    JunctionGraph
        Nothing is triangulated, so it has loops unless G is d-chordal.

    Raises
    ------
    InputError
        If d is not a whole number of at least 0.
    TooLargeError
        If the cliques are too many, or overlap in too many ways.

    References
    ----------
    Wuyts and Sieber (2022), Phys. Rev. E 106, 054312, section VII B.
    https://doi.org/10.1103/PhysRevE.106.054312

    Examples
    --------
    >>> junction_graph([(1, 2), (2, 3), (3, 4), (4, 1)], 1).links
    [(0, 1), (0, 2), (1, 3), (2, 3)]
    """
    network = as_network(G)
    return JunctionGraph(network, junction_graph_of(power(network, d)))


def junction_tree_of(neighbours: Neighbours) -> Junctions:
    earlier, witness = chordality_test(neighbours)
    if witness is None:
        return _clique_tree(earlier)
    chordal, fill = triangulated(neighbours)
    return _clique_tree(chordality_test(chordal)[0])._replace(fill=fill)


def junction_graph_of(neighbours: Neighbours) -> Junctions:
    earlier, witness = chordality_test(neighbours)
    return _clique_tree(earlier) if witness is None else link_cliques(maximal_cliques(neighbours))


def link_cliques(cliques: list[Clique]) -> Junctions:
    """The junction graph of any sets, none of which holds another."""
    holders = defaultdict(set)
    for k, clique in enumerate(cliques):
        for node in clique:
            holders[node].add(k)
    links = []
    for separator in _overlaps(cliques, list(holders.values())):
        around = set.intersection(*(holders[node] for node in separator))
        first, *others = _one_of_each_group({k: cliques[k] - separator for k in sorted(around)})
        links += [(first, other) for other in others]
    return Junctions(cliques, sorted(links))


def _overlaps(cliques: list[Clique], holders: list[set[int]]) -> set[Clique]:
    if sum(len(group) ** 2 for group in holders) > _MOST_OVERLAPS:
        raise TooLargeError(
            f"the {len(cliques):,} maximal cliques of G^d overlap in too many ways to link, "
            f"up to {max(map(len, holders)):,} at one node; choose another d, or triangulate"
        )
    return {cliques[i] & cliques[j] for group in holders for i, j in combinations(group, 2)}


def _one_of_each_group(sets: dict[int, Clique]) -> list[int]:
    """The first key of each group of sets that chains of overlaps connect."""
    groups: dict[int, Clique] = {}
    for key, nodes in sets.items():
        met = [first for first, group in groups.items() if not group.isdisjoint(nodes)]
        groups[min(met, default=key)] = nodes.union(*map(groups.pop, met))
    return sorted(groups)


def _clique_tree(earlier: Earlier) -> Junctions:
    """A node joins the latest clique if adjacent to all of it (Blair and Peyton 1993)."""
    cliques: list[set[int]] = []
    home: dict[int, int] = {}
    links = []
    for node, before in earlier.items():
        if not cliques or len(before) < len(cliques[-1]):
            if before:
                links.append((home[next(reversed(before))], len(cliques)))
            cliques.append(set(before))
        cliques[-1].add(node)
        home[node] = len(cliques) - 1
    return Junctions([frozenset(clique) for clique in cliques], links)
