"""Array types, and the few idioms for ragged arrays and bit masks that every layer needs."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike, NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Bools = NDArray[np.bool_]

_FEW_KEYS = 1000  # sorted sooner than scipy sets up a matrix


def pointers(lengths: ArrayLike) -> Ints:
    """Where each of several consecutive runs starts, followed by the total length."""
    return np.concatenate([[0], np.cumsum(lengths, dtype=np.int64)])


def joined(arrays: list[Ints]) -> Ints:
    """The arrays flattened and laid end to end; there may be none."""
    return np.concatenate([np.empty(0, np.int64), *(array.ravel() for array in arrays)])


def runs(first: Ints, chosen: Ints) -> Ints:
    """The positions in the chosen runs, end to end; run k is ``first[k]:first[k + 1]``."""
    lengths = first[chosen + 1] - first[chosen]
    return np.repeat(first[chosen] - pointers(lengths)[:-1], lengths) + np.arange(lengths.sum())


def narrowed(positions: Ints) -> Ints:
    """In 32 bits where they fit, so that a kernel reads less."""
    return positions.astype(np.int32) if positions.max(initial=0) < 2**31 else positions


def inverse(permutation: Ints) -> Ints:
    places = np.empty_like(permutation)
    places[permutation] = np.arange(len(permutation))
    return places


def grouped(keys: Ints, size: int) -> tuple[Ints, Ints]:
    """A stable counting sort: ``order[start[k]:start[k + 1]]`` are the positions of key k."""
    from scipy.sparse import coo_array

    if (count := len(keys)) < _FEW_KEYS:
        counts = np.bincount(np.asarray(keys, np.int64), minlength=size)
        return pointers(counts), np.argsort(keys, kind="stable")
    table = coo_array((np.ones(count, bool), (keys, np.arange(count))), (size, count)).tocsr()
    return table.indptr.astype(np.int64), table.indices.astype(np.int64)


def distinct_rows(table: Ints | Bools) -> tuple[Ints, Ints]:
    """The first position of each distinct row, and for each row which of those it equals."""
    table = table if table.flags.c_contiguous else table.copy()
    width = table.itemsize * table.shape[1]
    if width <= 8:  # whole numbers sort far faster than raw bytes
        padded = np.zeros((len(table), 8), np.uint8)
        padded[:, :width] = table.view(np.uint8)
        keys = padded.view(np.int64)
    else:
        keys = table.view(f"V{width}")
    _, first, which = np.unique(keys.ravel(), return_index=True, return_inverse=True)
    return first, which


def bits(mask: int) -> Iterator[int]:
    """The positions of the ones in a mask, lowest first."""
    while mask:
        lowest = mask & -mask
        yield lowest.bit_length() - 1
        mask ^= lowest
