"""The ingredients and the special case of the bound of Kiss et al. (2015)."""

from __future__ import annotations

from netblocks.errors import InputError
from netblocks.network import Graph, as_network
from netblocks.planning.counts import equation_bound
from netblocks.runtime.report import counted, excerpt
from netblocks.structure.biconnected import blocks_of
from netblocks.structure.decomposition import block_shapes


def multiplier(G: Graph) -> int:
    """The number of exact moment equations in a block if all its nodes are cut vertices.

    Cycles and cliques have closed forms, and any other block is counted.

    Parameters
    ----------
    G : graph
        An edge or a biconnected graph. Arrows are ignored.

    Returns
    -------
    int

    Raises
    ------
    InputError
        If G is not one block.
    TooLargeError
        If it has too many states to count.

    References
    ----------
    Kiss, Morris, Sélley, Simon and Wilkinson (2015), J. Math. Biol.

    Examples
    --------
    >>> from netblocks.network.families import named
    >>> [multiplier(named(name)) for name in ("edge", "triangle", "square", "toast")]
    [7, 22, 45, 57]
    """
    network = as_network(G)
    sizes = blocks_of(network).sizes
    if sizes.tolist() != [len(network.nodes)]:
        raise InputError(
            f"the network of {network.summary()} is not one block: it has "
            f"{counted(len(sizes), 'block')}, of at most {counted(sizes.max(initial=0), 'node')}; "
            "give one of decompose(G).shapes, as shape.to_networkx(), or use equation_bound"
        )
    return equation_bound(network)


def triangle_bound(G: Graph) -> int:
    """A bound on the exact moment equations where no loop is longer than a triangle.

    Parameters
    ----------
    G : graph
        Arrows are ignored.

    Returns
    -------
    int
        2N + 3E + 7T, for N nodes, E edges and T triangles. That is at most 10N.

    Raises
    ------
    InputError
        If there is a longer loop. `equation_bound` covers every network.

    References
    ----------
    Kiss, Morris, Sélley, Simon and Wilkinson (2015), J. Math. Biol.

    Examples
    --------
    >>> triangle_bound([(1, 2), (2, 3), (2, 4), (3, 4)])
    27
    """
    network = as_network(G)
    shapes = block_shapes(network)
    if shapes and shapes[0].size > 3:
        raise InputError(
            f"2N + 3E + 7T holds only without loops longer than a triangle, but the block "
            f"({excerpt(network.labels(sorted(shapes[0].members[0])), 4)}) has "
            f"{shapes[0].summary()}; use equation_bound"
        )
    edges = sum(shape.count * len(shape.edges) for shape in shapes)
    triangles = sum(shape.count for shape in shapes if shape.size == 3)
    return 2 * len(network.nodes) + 3 * edges + 7 * triangles
