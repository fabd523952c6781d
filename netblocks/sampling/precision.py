"""Whether single precision, which is twice as fast, can hold an outbreak's times."""

from typing import Any

import numpy as np

from netblocks.epidemic.laws import Law
from netblocks.epidemic.outbreak import Outbreak
from netblocks.runtime.arrays import Floats

_RANGE = 1e-9, 1e9  # of rates and times, whose products then neither overflow nor vanish
_LONGEST = 1000  # the last time, over a period or a wait that must stay sharp until then
_ROUNDING = 1e-12  # a constant period may end at a time asked for, and 0.1 + 0.1 + 0.1 exceeds 0.3


def times_of(outbreak: Outbreak) -> Any:
    """The times asked for, in the precision to use."""
    times = outbreak.times * (1 + _ROUNDING)
    if outbreak.rates.contacts is not None:  # a spell may be far shorter than the time
        return times
    if _is_in_range(outbreak) and _keeps_periods(outbreak, times):
        return times.astype(np.float32)
    return times


def is_continuous(law: Law) -> bool:
    """As far as one can tell."""
    return hasattr(law, "pdf") and not hasattr(getattr(law, "dist", law), "pmf")


def _is_in_range(outbreak: Outbreak) -> bool:
    rates, (low, high) = outbreak.rates, _RANGE
    values = np.concatenate([rates.arcs, rates.exits.ravel(), rates.infectivity, outbreak.times])
    return bool(np.all((values == 0) | ((low <= values) & (values <= high))))


def _keeps_periods(outbreak: Outbreak, times: Floats) -> bool:
    """Exponential stages blur each time in proportion to its size, but other periods need not."""
    laws = outbreak.rates.periods
    if not laws:
        return True
    if not all(isinstance(law, float) or is_continuous(law) for law in laws):
        return False
    lengths = np.array([law if isinstance(law, float) else law.median() for law in laws])
    if lengths.min() < _RANGE[0] or lengths.max() > _RANGE[1]:
        return False
    if times[-1] * max(1 / lengths.min(), outbreak.rates.arcs.max(initial=0)) > _LONGEST:
        return False
    if outbreak.rates.burst is not None:  # one generation follows another
        lengths = np.full(_LONGEST + 1, lengths[0])
    # Many runs may change at one moment, which must stay on its side of each time.
    single = np.searchsorted(times.astype(np.float32), lengths.astype(np.float32).cumsum())
    return np.array_equal(single, np.searchsorted(times, lengths.cumsum()))
