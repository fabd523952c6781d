"""How many cores this process may use."""

import math
import os

from netblocks.runtime.cgroups import cpu_quotas


def usable_cores() -> int:
    """The cores that the process may run on, or fewer if a CPU quota could not keep them busy."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return max(min([cores or 1, *map(math.ceil, cpu_quotas())]), 1)
