"""Random numbers that depend on their place in a stream, and not on what was drawn before."""

import math
from typing import Any

import numpy as np

from netblocks.runtime.kernels import hot_kernel, hot_step
from netblocks.sampling.instructions import (
    LANES,
    Vector,
    lane_numbers,
    same_bits,
    store,
    to_float,
    where,
)
from netblocks.sampling.state import Queue

SEEDS, SKIPS = 1, 2  # what is drawn `aside`

_GOLDEN = 0x9E3779B97F4A7C15


@hot_step
def skip(stream: Any, draws: Any) -> Any:
    """The state of SplitMix64 (Steele, Lea and Flood 2014) after so many draws."""
    return stream + np.uint64(draws) * np.uint64(_GOLDEN)


@hot_step
def aside(stream: Any, purpose: int) -> Any:
    """Another stream, a quarter or more of the generator's cycle away."""
    return skip(stream, np.uint64(purpose) << np.uint64(62))


@hot_step
def _word(stream: Any) -> Any:
    word = (stream ^ (stream >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    word = (word ^ (word >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return word ^ (word >> np.uint64(31))


@hot_step
def uniform(stream: Any) -> float:
    """A single one, above 0 and up to 1."""
    return (np.int64(_word(stream) >> np.uint64(11)) + 1) * 2.0**-53


@hot_step
def uniforms(stream: Any) -> Vector:
    """Above 0 and up to 1, with a grain of 2⁻⁵⁴ near 0, so that a tiny chance is not lost.

    Each lane has its own one-to-one scramble of one draw, and so is as random as that is.
    """
    word = _word(stream)
    low, high = np.uint32(word), np.uint32(word >> np.uint64(32))
    bits = lane_numbers() * 0x9E3779B9 + low
    bits = (bits ^ (bits >> 16)) * 0x21F0AAAD + high
    bits = (bits ^ (bits >> 15)) * 0x735A2D97
    fraction = (np.float32(np.int32(high >> 9)) + np.float32(0.5)) * np.float32(2.0**-23)
    return (to_float(bits >> 1) + fraction) * 2.0**-31


@hot_step
def exponentials(stream: Any) -> Vector:
    """−log(1 − u), as h log 2 + 2 artanh(x), where h doublings bring 1 − u close to 1."""
    u = uniforms(stream)
    rest = same_bits(1.0 - u)
    doublings = (0x3FB504F2 - rest) & 0x7F800000  # in the exponent's bits, to just short of √2
    short = where(u < 0.29, u, 1.0 - same_bits(rest + doublings))  # 1 − u would round a small u
    x = short / (2.0 - short)
    square = x * x
    series = 2.0 + square * (2 / 3 + square * (2 / 5 + square * (2 / 7)))
    return x * series + to_float(doublings) * (math.log(2) * 2.0**-23)


@hot_step
def exponential(stream: Any, queue: Queue) -> float:
    """The next of those that the queue keeps in stock."""
    drawn = np.uint64(queue.drawn[0])
    lane = drawn % np.uint64(LANES)
    if not lane:
        _refill(skip(stream, drawn // np.uint64(LANES)), queue.draws)
    queue.drawn[0] += 1
    return queue.draws[0, lane]


@hot_kernel
def _refill(stream: Any, draws: Any) -> None:
    store(draws, 0, exponentials(stream))
