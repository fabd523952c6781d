"""Which of millions of integers are equal, several times faster than `numpy.unique`."""

from typing import Any

import numpy as np

from netblocks.runtime.arrays import Ints

_GOLDEN = 0x9E3779B97F4A7C15  # 2^64 over the golden ratio


def originals(keys: Ints, multiplier: int = _GOLDEN) -> Ints:
    """For each key, the first position that holds the same one.

    >>> originals(np.array([7, -2, 7, 10**15, -2])).tolist()
    [0, 1, 0, 3, 1]
    """
    bits = max(len(keys).bit_length(), 1)
    hashes = keys.view(np.uint64) * np.uint64(multiplier)
    hashes >>= np.uint64(64 - bits)
    slots, owners = hashes.view(np.int64), np.full(1 << bits, len(keys), np.int32)
    np.minimum.at(owners, slots, np.arange(len(keys), dtype=np.int32))
    firsts: Any = owners.take(slots, mode="wrap")  # none wraps, but this mode is the quickest
    # Of the keys that share a slot, the first keeps it. The others try another hash.
    if len(lost := np.flatnonzero(keys.take(firsts, mode="wrap") != keys)):
        firsts[lost] = lost[originals(keys[lost], multiplier * _GOLDEN % 2**64)]
    return firsts
