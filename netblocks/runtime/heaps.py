"""A priority queue and a binary search for compiled code that must not allocate, as heapq does."""

from typing import NamedTuple

import numpy as np

from netblocks.runtime.arrays import Floats, Ints
from netblocks.runtime.kernels import hot_step


class Heap(NamedTuple):
    keys: Floats
    items: Ints
    size: Ints  # one entry


def empty_heap(capacity: int) -> Heap:
    return Heap(np.empty(capacity), np.empty(capacity, np.int64), np.zeros(1, np.int64))


@hot_step
def push(heap: Heap, key: float, item: int) -> None:
    heap.size[0] += 1
    _rise(heap, heap.size[0] - 1, key, item)


@hot_step
def pop(heap: Heap) -> tuple[float, int]:
    keys, items, last = heap.keys, heap.items, heap.size[0] - 1
    least, hole = (keys[0], items[0]), 0
    heap.size[0] = last
    while 2 * hole + 1 < last:
        child = 2 * hole + 1
        child += keys[child + 1] < keys[child]
        keys[hole], items[hole], hole = keys[child], items[child], child
    _rise(heap, hole, keys[last], items[last])
    return least


@hot_step
def _rise(heap: Heap, hole: int, key: float, item: int) -> None:
    while hole and key < heap.keys[(hole - 1) >> 1]:
        parent = (hole - 1) >> 1
        heap.keys[hole], heap.items[hole], hole = heap.keys[parent], heap.items[parent], parent
    heap.keys[hole], heap.items[hole] = key, item


@hot_step
def bisect(values: Floats, x: float, floor: bool) -> int:
    """The last value up to x if ``floor``, else the first from x on; free of branches on x."""
    low, size = 0, len(values)
    while size > 1:
        half = size >> 1
        low += half * (values[low + half] <= x if floor else values[low + half - 1] < x)
        size -= half
    return low
