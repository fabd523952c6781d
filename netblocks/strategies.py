"""Hypothesis strategies, for testing conjectures about networks and epidemics.

Graphs are networkx graphs on the nodes 0 to n − 1. They shrink toward few nodes and edges, and a
falsifying example prints as the call that builds it. This module needs the extra ``testing``.
Set ``deadline=None``, since the first example waits for imports and perhaps for the compiler.

>>> from hypothesis import find, settings
>>> from netblocks import transmission_blocks
>>> sorted(find(graphs(), transmission_blocks, settings=settings(deadline=None)).edges)
[(0, 1), (0, 2), (1, 2)]
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from itertools import combinations, pairwise, permutations
from typing import Any

import networkx as nx
import numpy as np

from netblocks.epidemic.models import SIR
from netblocks.epidemic.reactions import ReactionModel
from netblocks.epidemic.schedules import Schedule
from netblocks.epidemic.values import checked_rate
from netblocks.errors import InputError
from netblocks.network import Graph, Network, Node, as_network
from netblocks.network.contacts import Contacts
from netblocks.network.edges import EdgeList
from netblocks.runtime.checks import checked_count

try:
    from hypothesis import strategies as st
except ImportError as error:
    raise ImportError(
        "netblocks.strategies needs hypothesis, the extra 'testing'; pip install hypothesis"
    ) from error

__all__ = [
    "block_graphs",
    "contacts",
    "courses",
    "digraphs",
    "graphs",
    "initial_states",
    "rates",
    "sir_models",
    "starts",
    "trees",
    "weighted",
]

Edges = list[tuple[int, int]]
Lists = dict[int, list[int]]


def graphs(
    *, min_nodes: int = 1, max_nodes: int = 6, connected: bool = False
) -> st.SearchStrategy[Any]:
    """Simple graphs, from sparse to complete.

    Parameters
    ----------
    min_nodes, max_nodes : int
        The range of sizes.
    connected : bool
        Draw only connected ones.

    Returns
    -------
    SearchStrategy
        Of networkx graphs.

    Raises
    ------
    InputError
        If that range is empty.

    Examples
    --------
    >>> from hypothesis import find
    >>> list(find(graphs(min_nodes=2, connected=True), bool).edges)
    [(0, 1)]
    """
    return _any_lists(*_node_range(min_nodes, max_nodes), False, connected).map(nx.Graph)


def digraphs(
    *, min_nodes: int = 1, max_nodes: int = 5, connected: bool = False
) -> st.SearchStrategy[Any]:
    """Digraphs without self-loops.

    Parameters
    ----------
    min_nodes, max_nodes : int
        The range of sizes.
    connected : bool
        Draw only those that are connected with arrows ignored.

    Returns
    -------
    SearchStrategy
        Of networkx digraphs.

    Raises
    ------
    InputError
        If that range is empty.

    Examples
    --------
    >>> from hypothesis import find
    >>> find(digraphs(min_nodes=2), bool).number_of_nodes()
    2
    """
    return _any_lists(*_node_range(min_nodes, max_nodes), True, connected).map(nx.DiGraph)


def trees(*, min_nodes: int = 1, max_nodes: int = 8) -> st.SearchStrategy[Any]:
    """Trees of every shape.

    Parameters
    ----------
    min_nodes, max_nodes : int
        The range of sizes.

    Returns
    -------
    SearchStrategy
        Of networkx graphs.

    Raises
    ------
    InputError
        If that range is empty.

    Examples
    --------
    >>> from hypothesis import find
    >>> list(find(trees(min_nodes=2), bool).edges)
    [(0, 1)]
    """
    least, most = _node_range(checked_count(min_nodes, "min_nodes"), max_nodes)
    return _glued_lists(least - 1, most - 1, 2, True).map(nx.Graph)


def block_graphs(
    *, max_blocks: int = 4, max_size: int = 4, cliques: bool = True
) -> st.SearchStrategy[Any]:
    """Connected graphs of small blocks.

    Parameters
    ----------
    max_blocks : int
    max_size : int
        The most nodes in a block.
    cliques : bool
        Make each block a clique. Otherwise it is a cycle with any chords.

    Returns
    -------
    SearchStrategy
        Of networkx graphs.

    Raises
    ------
    InputError
        If ``max_blocks`` is below 1, or ``max_size`` below 2.

    Examples
    --------
    >>> from hypothesis import find
    >>> find(block_graphs(), bool).number_of_edges() <= 1
    True
    """
    most, size = checked_count(max_blocks, "max_blocks"), checked_count(max_size, "max_size", 2)
    return _glued_lists(1, most, size, cliques).map(nx.Graph)


def rates(*, low: float = 0.1, high: float = 3.0) -> st.SearchStrategy[float]:
    """Rates of transmission or recovery.

    Parameters
    ----------
    low, high : float
        Their range. The default keeps a system from being stiff.

    Returns
    -------
    SearchStrategy
        Of floats.

    Raises
    ------
    InputError
        If that range is empty.

    Examples
    --------
    >>> from hypothesis import find
    >>> find(rates(low=0.5, high=0.5), bool)
    0.5
    """
    if checked_rate(low, "low") > checked_rate(high, "high"):
        raise InputError(f"low is {low!r} and high is {high!r}; make low the smaller")
    return st.floats(low, high, allow_subnormal=False)


def weighted(G: Graph, *, weights: Any = None) -> st.SearchStrategy[Any]:
    """Copies of a graph whose edges have a ``weight``.

    Parameters
    ----------
    G : graph
    weights : SearchStrategy, optional
        By default `rates`.

    Returns
    -------
    SearchStrategy
        Of networkx graphs or digraphs.

    Examples
    --------
    >>> from hypothesis import find
    >>> list(find(weighted([(0, 1)], weights=rates(low=2, high=2)), bool).edges(data=True))
    [(0, 1, {'weight': 2.0})]
    """
    graph = as_network(G).to_networkx()
    return _weighted_lists(graph, rates() if weights is None else weights).map(type(graph))


def contacts(G: Graph, *, max_spells: int = 3, horizon: float = 4.0) -> st.SearchStrategy[Network]:
    """Networks with the nodes and edges of G, in which each edge has spells of contact.

    A spell has a weight, starts by ``horizon``, and may never end. Spells often overlap, abut or
    start together. They shrink toward one for each edge, which lasts from 0 for ever.

    Parameters
    ----------
    G : graph
    max_spells : int
        The most for one edge.
    horizon : float
        The latest start.

    Returns
    -------
    SearchStrategy
        Of `Network` objects.

    Examples
    --------
    >>> from hypothesis import find
    >>> find(contacts([(0, 1)]), bool)
    Undirected network of 2 nodes and 1 edge, in 1 ...contact
    """
    most, horizon = checked_count(max_spells, "max_spells"), checked_rate(horizon, "horizon")
    times = st.integers(0, 8).map(lambda k: k * horizon / 8) | rates(low=0, high=horizon)
    spells = st.tuples(times, st.just(math.inf) | times | times, st.just(1.0) | rates())
    return _contacts(as_network(G), st.lists(spells, min_size=1, max_size=most))


def sir_models(G: Graph) -> st.SearchStrategy[SIR]:
    """Models in which each node has a recovery rate of its own.

    Parameters
    ----------
    G : graph

    Returns
    -------
    SearchStrategy
        Of `SIR` models.

    Examples
    --------
    >>> from hypothesis import find
    >>> sorted(find(sir_models([(0, 1)]), bool).gamma)
    [0, 1]
    """
    return st.builds(SIR, rates(), _each(as_network(G).nodes, rates()))


def initial_states(G: Graph) -> st.SearchStrategy[dict[str, dict[Node, float]]]:
    """Starts, pure and mixed, which shrink toward susceptible nodes.

    Parameters
    ----------
    G : graph

    Returns
    -------
    SearchStrategy
        Of the arguments ``infected`` and ``recovered`` of a solver, to be passed with ``**``.
        Each maps every node to a probability, in eighths.

    Examples
    --------
    >>> from hypothesis import find
    >>> sorted(find(initial_states([(0, 1)]), bool))
    ['infected', 'recovered']
    """
    return _starts(as_network(G).nodes)


def courses(
    G: Graph, *, max_states: int = 4, schedules: bool = True
) -> st.SearchStrategy[ReactionModel]:
    """Diseases without reinfection, which `solve` takes. They shrink toward SI.

    They may branch, loop and leave S without contact, and some rates differ by node.

    Parameters
    ----------
    G : graph
    max_states : int
        The most states besides S. The first is I, and the others are X2, X3 and so on.
    schedules : bool
        Whether a rate may be a `Schedule`.

    Returns
    -------
    SearchStrategy
        Of `ReactionModel` objects.

    Examples
    --------
    >>> from hypothesis import find
    >>> find(courses([(0, 1)]), bool).states[0]
    'S'
    """
    timed: st.SearchStrategy[Any] = rates()
    if schedules:
        jumps, paces = st.tuples(st.just(0), rates()), st.tuples(rates(low=0), rates(low=0))
        timed = st.one_of(rates(), rates(), st.builds(Schedule, jumps, paces))
    return _courses(as_network(G).nodes, checked_count(max_states, "max_states"), timed)


def starts(G: Graph, model: ReactionModel) -> st.SearchStrategy[dict[str, dict[Node, float]]]:
    """Starts in any of a model's states, pure and mixed, which shrink toward its first state.

    Parameters
    ----------
    G : graph
    model : ReactionModel

    Returns
    -------
    SearchStrategy
        Of the argument ``initial``, which maps each state and node to a probability, in quarters.

    Examples
    --------
    >>> from hypothesis import find
    >>> model = find(courses([(0, 1)]), bool)
    >>> list(find(starts([(0, 1)], model), bool))
    ['S', 'I']
    """
    state = st.just(model.states[0]) | st.sampled_from(model.states)
    quarters = st.tuples(state, state, state, state) | state.map(lambda name: (name,) * 4)

    def initial(drawn: dict[Node, Any]) -> dict[str, dict[Node, float]]:
        return {x: {node: own.count(x) / 4 for node, own in drawn.items()} for x in model.states}

    return _each(as_network(G).nodes, quarters).map(initial)


@st.composite
def _courses(
    draw: st.DrawFn, nodes: Iterable[Node], most: int, timed: st.SearchStrategy[Any]
) -> ReactionModel:
    later = ["I", *(f"X{k}" for k in range(2, draw(st.integers(1, most)) + 1))]
    some = st.lists(st.sampled_from(later), min_size=1, unique=True)
    shares, by_node = draw(_each(draw(some), rates())), _each(nodes, rates(low=0))
    reactions: dict[str, Any] = {
        f"S + {infector} -> {target} + {infector}": _scaled(rate, share / len(shares))
        for infector, rate in draw(_each(draw(some), timed)).items()
        for target, share in shares.items()
    }
    for source, target in permutations(["S", *later], 2):
        is_onward = source != "S" and target in later[later.index(source) :]
        if target != "S" and draw(st.integers(0, 5)) >= (3 if is_onward else 5):
            reactions[f"{source} -> {target}"] = draw(timed | by_node)
    scales = draw(_each(["susceptibility", "infectiousness"], st.just(1.0) | by_node))
    return ReactionModel(reactions, states=["S", *later], **scales)


def _scaled(rate: float | Schedule, factor: float) -> float | Schedule:
    if isinstance(rate, Schedule):
        return Schedule(rate.times, [factor * pace for pace in rate.rates])
    return factor * rate


@st.composite
def _any_lists(draw: st.DrawFn, least: int, most: int, directed: bool, connected: bool) -> Lists:
    # Dropping isolated nodes lets a node vanish as its edges shrink away, whatever its number.
    keep_isolated, size = draw(st.booleans()), draw(st.integers(least, most))
    pairs = [(u, v) for v in range(size) for u in range(v)]
    if directed:
        pairs = [arc for u, v in pairs for arc in ((u, v), (v, u))]
    density = draw(st.integers(0, 3))
    edges = [pair for pair in pairs if draw(st.integers(0, 4)) + density >= 4]
    used = range(size) if keep_isolated else sorted({node for edge in edges for node in edge})
    number = {node: k for k, node in enumerate(used)}
    lists = _lists(max(len(used), least), [(number[u], number[v]) for u, v in edges])
    if connected:
        for u, v in pairwise(map(min, nx.connected_components(nx.Graph(lists)))):
            lists[u].append(v)
    return lists


@st.composite
def _glued_lists(draw: st.DrawFn, least: int, most: int, max_size: int, cliques: bool) -> Lists:
    blocks = st.tuples(st.integers(0, most * max_size), _blocks(max_size, cliques))
    size, edges = 1, []
    for anchor, (nodes, block) in draw(st.lists(blocks, min_size=least, max_size=most)):
        members = [anchor % size, *range(size, size + nodes - 1)]
        edges += [(members[u], members[v]) for u, v in block]
        size += nodes - 1
    return _lists(size, edges)


@st.composite
def _blocks(draw: st.DrawFn, max_size: int, cliques: bool) -> tuple[int, Edges]:
    size = draw(st.integers(2, max_size))
    pairs = combinations(range(size), 2)
    return size, [
        (u, v) for u, v in pairs if cliques or v - u in (1, size - 1) or draw(st.booleans())
    ]


def _lists(size: int, edges: Edges) -> Lists:
    return {node: [v for u, v in edges if u == node] for node in range(size)}


@st.composite
def _each(draw: st.DrawFn, keys: Iterable[Any], values: st.SearchStrategy[Any]) -> dict[Any, Any]:
    return {key: draw(values) for key in keys}


@st.composite
def _weighted_lists(draw: st.DrawFn, graph: Any, weights: st.SearchStrategy[Any]) -> Any:
    lists: dict[Node, dict[Node, Any]] = {node: {} for node in graph}
    for u, v in graph.edges:
        lists[u][v] = {"weight": draw(weights)}
    return lists


@st.composite
def _contacts(draw: st.DrawFn, network: Network, spells: st.SearchStrategy[Any]) -> Network:
    drawn = [draw(spells) for _ in network.sources]
    edges = np.repeat(np.arange(len(drawn)), list(map(len, drawn)) or 0)
    rows = np.reshape([spell for own in drawn for spell in own], (-1, 3))
    listed = EdgeList(network.nodes, network.sources, network.targets, network.directed)
    starts, ends = np.sort(rows[:, :2]).T
    return Network(Contacts(edges, starts, ends, rows[:, 2]).on(listed))


@st.composite
def _starts(draw: st.DrawFn, nodes: Iterable[Node]) -> dict[str, dict[Node, float]]:
    eighths = [(i / 8, r / 8) for r in range(9) for i in range(9 - r)]
    # Mostly recovered nodes would leave little to happen, so chances of none are favoured.
    start = draw(_each(nodes, st.sampled_from(eighths[:9]) | st.sampled_from(eighths)))
    return {
        "infected": {node: infected for node, (infected, _) in start.items()},
        "recovered": {node: recovered for node, (_, recovered) in start.items()},
    }


def _node_range(min_nodes: int, max_nodes: int) -> tuple[int, int]:
    least = checked_count(min_nodes, "min_nodes", least=0)
    return least, checked_count(max_nodes, "max_nodes", least)
