"""Limits that keep a small hostile or damaged file from taking over the machine."""

from netblocks.errors import InputError
from netblocks.runtime.memory import format_bytes

MOST_BYTES = 10**9
MOST_DEPTH = 100
MOST_DECLARED_NODES = 10**7
MOST_COLUMNS = 10**5
MOST_SHEET_CELLS = 2 * 10**7

_ALWAYS_IMPLIED = 10**6
_ALWAYS_UNPACKED = 10**8
_MOST_EXPANSION = 100


def most_unpacked(packed: int) -> int:
    """The size to which a packed file of this size may grow."""
    return min(MOST_BYTES, max(_ALWAYS_UNPACKED, _MOST_EXPANSION * packed))


def check_unpacked(size: int, packed: int) -> None:
    if size > most_unpacked(packed):
        raise InputError(
            f"it unpacks to more than {format_bytes(most_unpacked(packed))}, the limit for a file "
            f"of {format_bytes(packed)}; if it is genuine, save it as plain text"
        )


def check_depth(depth: int) -> None:
    if depth > MOST_DEPTH:
        raise InputError(f"it is nested more than {MOST_DEPTH} deep, which no network needs")


def check_implied_edges(count: int, size: int) -> None:
    """Sets of nodes can imply many more edges than a file of this size could list."""
    if count > (limit := max(_ALWAYS_IMPLIED, size)):
        raise InputError(f"its sets of nodes imply more than {limit:,} edges; list them one by one")


def declared_nodes(count: str, line: int) -> int:
    """A number of nodes that a file announces without listing them."""
    if not (count.isdecimal() and len(count) < 20 and int(count) <= MOST_DECLARED_NODES):
        raise InputError(
            f"line {line} declares {count[:20]!r} nodes; give a whole number up to "
            f"{MOST_DECLARED_NODES:,}"
        )
    return int(count)
