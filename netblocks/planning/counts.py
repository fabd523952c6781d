"""Numbers of moment equations for SIR, as the literature counts them."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from netblocks.engines.max_entropy.triangles import EntropyEngine
from netblocks.engines.moments.arrays import BYTES_PER_STATE
from netblocks.engines.moments.generation import generate
from netblocks.engines.split.pieces import edge_shapes
from netblocks.errors import TooLargeError
from netblocks.network import Graph, Network, as_network
from netblocks.planning.closures import EXACT, MAX_ENTROPY, NONE, AnyClosure, Closure, hierarchy
from netblocks.planning.states import Bounds, StateCounter, total
from netblocks.runtime.memory import memory_budget
from netblocks.runtime.report import format_bounds
from netblocks.structure.components import components
from netblocks.structure.decomposition import block_shapes
from netblocks.structure.pieces import fed_from_outside, pieces_of
from netblocks.structure.shapes import Shape, shapes_of

QUICK_EFFORT = 2_000_000  # states, a second or two
_MOST_VISITS = 20_000_000
_BYTES_PER_VISIT = 120


def count_equations(G: Graph, *, closure: AnyClosure = "exact") -> int:
    """The number of moment equations for SIR.

    Parameters
    ----------
    G : graph
    closure : str, Closure or callable
        For ``"exact"``, ``"none"`` and ``"pair"`` the equations are counted without being built.

    Returns
    -------
    int

    Raises
    ------
    TooLargeError
        If counting would visit over 20 million states, or outgrow the memory. `plan` still gives
        bounds.

    Examples
    --------
    >>> lollipop = [(1, 2), (2, 3), (2, 4), (3, 4)]
    >>> [count_equations(lollipop, closure=name) for name in ("exact", "none", "pair")]
    [26, 35, 20]
    """
    network, rule = as_network(G), Closure.parse(closure)
    bounds = counted_bounds(network, rule, _full_effort())
    if bounds is None:
        return len(generate(network, hierarchy(rule), memory_budget() // BYTES_PER_STATE))
    return _known(bounds, "the number of equations", network)


def equation_bound(G: Graph) -> int:
    """A bound on the exact moment equations: 2N + Σ (m(B) − 2|B|) over the blocks B.

    N is the number of nodes, and m(B) the block's `multiplier`.

    Parameters
    ----------
    G : graph
        A digraph is bounded through its underlying graph.

    Returns
    -------
    int

    Raises
    ------
    TooLargeError
        If a block has too many states to count.

    References
    ----------
    Kiss, Morris, Sélley, Simon and Wilkinson (2015), J. Math. Biol.

    Examples
    --------
    >>> equation_bound([(1, 2), (2, 3), (3, 1)])
    22
    """
    network = as_network(G)
    return _known(_bound(network, _full_effort()), "the bound", network)


def counted_bounds(network: Network, closure: Closure, effort: int = QUICK_EFFORT) -> Bounds | None:
    """Bounds on the count from the shapes alone, for the closures that allow it."""
    if closure == NONE:
        return unclosed_bounds(network, effort)
    if closure.is_pair:
        return with_singles(network, piece_counts(network, edge_shapes(network)))
    if closure == MAX_ENTROPY:
        engine = EntropyEngine(network)
        pairs = with_singles(network, piece_counts(network, engine.others))
        return total([pairs, Bounds(*engine.other_equations())])
    if closure != EXACT:
        return None
    pieces = pieces_of(network)
    return with_singles(network, piece_counts(network, pieces.shapes, effort), pieces.complete)


def unclosed_bounds(network: Network, effort: int = QUICK_EFFORT) -> Bounds:
    shapes = shapes_of(components(network), network, network.directed)
    return _sum_over(shapes, False, network, effort)


def piece_counts(
    network: Network, shapes: Sequence[Shape], effort: int = QUICK_EFFORT
) -> dict[Shape, Bounds]:
    """The states of two or more nodes, when just the arcs from outside a piece are closed."""
    counter = StateCounter(effort)
    return {
        shape: counter.count(shape, fed_from_outside(shape, network), shape.roots)
        for shape in reversed(shapes)  # small ones first, while effort lasts
    }


def with_singles(network: Network, counts: dict[Shape, Bounds], complete: bool = True) -> Bounds:
    found = total(list(counts.values()), 2 * len(network.nodes))
    return found if complete else Bounds(found.low, _bound(network, 0).high)


def _bound(network: Network, effort: int) -> Bounds:
    return _sum_over(block_shapes(network), True, network, effort)


def _sum_over(shapes: list[Shape], fed: bool, network: Network, effort: int) -> Bounds:
    counter = StateCounter(effort)
    counts = [
        counter.count(shape, np.full(shape.members.shape, fed), np.arange(shape.size))
        for shape in reversed(shapes)
    ]
    return total(counts, 2 * len(network.nodes))


def _full_effort() -> int:
    return min(_MOST_VISITS, memory_budget() // _BYTES_PER_VISIT)


def _known(bounds: Bounds, what: str, network: Network) -> int:
    if bounds.value is None:
        largest = block_shapes(network)[0]
        raise TooLargeError(
            f"{what} is too costly to count (the largest block has {largest.summary()}); it lies "
            f"in the range {format_bounds(*bounds)}, and plan(G).bounds gives such bounds at once"
        )
    return bounds.value
