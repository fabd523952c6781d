"""Means over a stationary series, with standard errors that allow for its memory."""

import math
from typing import NamedTuple

import numpy as np

from netblocks.runtime.arrays import Floats


class Estimate(NamedTuple):
    """A simulated ``value``, and its standard error."""

    value: float
    stderr: float


def ratio_of_means(above: Floats, *below: Floats) -> Estimate:
    """One series' mean over the product of others' means. The error is that of its linear part."""
    divisor = math.prod(float(series.mean()) for series in below)
    value = float(above.mean()) / divisor
    linear = above / divisor - value * sum(series / series.mean() for series in below)
    variance = linear.var() * memory(linear) / len(linear) if np.ptp(linear) else 0
    return Estimate(value, math.sqrt(variance))


def memory(series: Floats) -> float:
    """The samples that are worth one independent one: Geyer's (1992) initial positive sequence."""
    if not np.ptp(series):
        return 1.0
    spectrum = abs(np.fft.rfft(series - series.mean(), 2 * len(series))) ** 2
    covariances = np.fft.irfft(spectrum)[: len(series) // 2 * 2]
    pairs = covariances.reshape(-1, 2).sum(axis=1)
    return max(1.0, float(2 * pairs[np.minimum.accumulate(pairs) > 0].sum() / covariances[0] - 1))
