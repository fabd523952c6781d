"""Eight numbers that a kernel treats as one value, and the processor as one or a few vectors.

In the interpreter such a value is an array, and these functions are the plain twins of the
instructions in `vectors`. Arithmetic and `abs` work on it, also beside single numbers. A *table*
is a C-ordered array with a row of lanes, or else one number, for each entry.
"""

from typing import Any, TypeAlias

import numpy as np

from netblocks.runtime.arrays import Floats

WIDTH = 8

Lanes: TypeAlias = Any


def table_of(rows: int) -> Floats:
    """Zeros, with each row in one line of the cache."""
    raw = np.zeros((rows + 1) * WIDTH)
    return raw[-raw.ctypes.data % 64 // 8 :][: rows * WIDTH].reshape(rows, WIDTH)


def load(table: Any, row: int) -> Lanes:
    return table[row].copy()


def store(table: Any, row: int, value: Lanes) -> None:
    table[row] = value


def spread(value: Lanes) -> Lanes:
    return np.full(WIDTH, value, float)


def last(value: Lanes) -> float:
    return float(spread(value)[-1])


def is_uniform(value: Lanes) -> bool:
    return bool(np.all(value == last(value)))


def total(value: Lanes) -> float:
    return float(value.sum())


def largest(value: Lanes) -> float:
    """The largest magnitude; infinite if any lane is not a number."""
    return float(np.nan_to_num(abs(value), nan=np.inf, posinf=np.inf).max())


def if_above(value: Lanes, threshold: Lanes, result: Lanes) -> Lanes:
    """The result in the lanes where the value is above the threshold, and 0 in the others."""
    return np.where(value > threshold, spread(result), 0.0)


def square_root(value: Lanes) -> Lanes:
    return np.sqrt(value)


def swap_pairs(value: Lanes) -> Lanes:
    return value[np.arange(WIDTH) ^ 1]


def transform(columns: Floats, value: Lanes) -> Lanes:
    """A matrix, given as a table of its columns, times the value."""
    return value @ columns


def solve_shifted(columns: Floats, diagonal: Lanes, value: Lanes) -> Lanes:
    """Solve (matrix + diagonal) x = value, for a sum that needs no pivoting."""
    return np.linalg.solve(columns.T + np.diag(spread(diagonal)), value)
