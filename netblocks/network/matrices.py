"""Edge lists from numpy's and scipy's matrices."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from netblocks.errors import InputError
from netblocks.network.edges import EdgeList, Node, check_units
from netblocks.network.two_mode import memberships

_FOR_EDGES = "for an array of edges, use Network.from_edges(edges[:, 0], edges[:, 1])"


def from_matrix(matrix: Any) -> EdgeList:
    """An adjacency matrix, which is undirected if it is symmetric."""
    from scipy import sparse

    arcs = _entries(matrix)
    if arcs.shape[0] != arcs.shape[1]:
        raise InputError(
            f"an array of shape {matrix.shape} is not a square matrix; for an incidence matrix, "
            f"give two_mode, and {_FOR_EDGES}"
        )
    directed = (arcs != arcs.T).nnz > 0
    entries = arcs.tocoo() if directed else sparse.triu(arcs, format="coo")
    sources, targets = entries.row.astype(np.int64), entries.col.astype(np.int64)
    return EdgeList(range(matrix.shape[0]), sources, targets, directed, entries.data)


def from_incidence(
    matrix: Any, labels: tuple[Sequence[Node], Sequence[Node]] | None = None
) -> EdgeList:
    """A matrix whose rows are one side, and whose columns are the other."""
    entries = _entries(matrix).tocoo()
    if not (np.isfinite(entries.data) & (entries.data > 0)).all():
        raise InputError("the matrix has negative or undefined entries; give 0 for no membership")
    if labels is None and matrix.shape[1] == 2 and (entries.data != 1).any():
        raise InputError(
            "an array of two columns may be an incidence matrix or a list of memberships; "
            "give array > 0 for the first, or array.tolist() for the second"
        )
    first, second = labels or (range(matrix.shape[0]), range(matrix.shape[1]))
    rows, columns = entries.row.astype(np.int64), entries.col.astype(np.int64)
    return memberships(first, second, rows, columns, entries.data)


def _entries(matrix: Any) -> Any:
    """The entries that are neither zero nor masked, each once, as a sparse matrix of floats."""
    from scipy import sparse

    if isinstance(matrix, np.ndarray):
        check_units(matrix)
    if matrix.ndim != 2 or matrix.dtype.kind not in "biuf":
        raise InputError(
            f"an array of shape {matrix.shape} and type {matrix.dtype} is not a square matrix of "
            f"numbers; {_FOR_EDGES}"
        )
    numbers = matrix.filled(0) if np.ma.isMaskedArray(matrix) else matrix
    entries = sparse.csr_array(numbers.astype(float))
    entries.sum_duplicates()
    entries.eliminate_zeros()
    if matrix.dtype.kind == "b":  # true twice over is still true
        entries.data[:] = 1
    return entries
