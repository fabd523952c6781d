"""The memory budget."""

import ctypes
import math
import re
import sys
from collections.abc import Iterator
from contextlib import suppress
from numbers import Real

from netblocks.errors import InputError, TooLargeError
from netblocks.runtime.cgroups import spare_memory
from netblocks.runtime.report import format_count

Memory = float | str | None

_UNITS = ["B", "kB", "MB", "GB", "TB", "PB"]


def memory_budget(max_memory: Memory = None) -> int:
    """The budget in bytes: ``max_memory``, or else half of what is available.

    >>> memory_budget("1.5 GB"), memory_budget("2KiB")
    (1500000000, 2048)
    """
    if max_memory is None:
        return max(_available() // 2, 1)
    size = _parse(max_memory) if isinstance(max_memory, str) else max_memory
    if not isinstance(size, Real) or not 0 < float(size) < math.inf:
        raise InputError(
            f"max_memory is {max_memory!r}; give a positive number of bytes, or text such as '4GB'"
        )
    return int(float(size))


def require_memory(needed: int, what: str, remedy: str, max_memory: Memory = None) -> None:
    """Raise `TooLargeError` unless this many bytes fit the budget."""
    budget = memory_budget(max_memory)
    if needed > budget:
        raise TooLargeError(
            f"{what} needs {format_bytes(needed)}, over the memory budget of "
            f"{format_bytes(budget)}; {remedy}"
        )


def format_bytes(size: int) -> str:
    """
    >>> format_bytes(1_234_567)
    '1.23 MB'
    """
    for power, unit in enumerate(_UNITS):
        if size < 999.5 * 1000**power:
            return f"{size / 1000**power:.3g} {unit}"
    return f"{format_count(size)} bytes"


def _parse(text: str) -> float | None:
    match = re.fullmatch(r"(\d+\.?\d*(?:e\d+)?)\s*(?:([kmgt])(i?))?b?", text.strip().lower())
    if not match:
        return None
    number, prefix, binary = match.groups()
    return float(number) * (1024 if binary else 1000) ** " kmgt".index(prefix or " ")


def _available() -> int:
    import psutil

    # psutil reports the machine's memory, whatever this process is allowed.
    return min([psutil.virtual_memory().available, *spare_memory(), *_spare_address_space()])


def _spare_address_space() -> Iterator[int]:
    """What ``ulimit -v`` and ``ulimit -d`` leave. Of the common systems, Linux enforces them."""
    if sys.platform == "linux":
        import resource

        import psutil

        for kind, use in [(resource.RLIMIT_AS, "vms"), (resource.RLIMIT_DATA, "data")]:
            if (limit := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
                yield limit - getattr(psutil.Process().memory_info(), use)


def return_freed_memory() -> None:
    """glibc keeps freed arrays of up to 32 MB for itself, where larger ones cannot use the room."""
    with suppress(AttributeError, OSError, TypeError):  # another C library, or Windows
        ctypes.CDLL(None).malloc_trim(0)
