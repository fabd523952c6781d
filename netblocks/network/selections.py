"""Sets of nodes, and values by node, in the forms in which users hold them."""

from collections import Counter
from collections.abc import Iterable, Mapping
from numbers import Integral, Real
from typing import Any

import numpy as np

from netblocks.errors import InputError, warn
from netblocks.network.edges import Node
from netblocks.network.network import Network
from netblocks.runtime.arrays import Ints
from netblocks.runtime.checks import shown
from netblocks.runtime.report import counted, excerpt


def selection(network: Network, nodes: Any, name: str) -> dict[Node, Any]:
    """The nodes that are named, each with the value that it was given, or else with 1.

    >>> path = Network([("a", "b"), ("b", "c")])
    >>> selection(path, "c", "infected"), selection(path, [False, False, True], "infected")
    ({'c': 1}, {'c': 1})
    """
    if not _is_flag(nodes) and network.has_node(nodes):
        return {nodes: 1}
    if hasattr(nodes, "columns"):
        raise InputError(f"{name} is a whole table; give one of its columns")
    if _gives_values(nodes, name) and (values := by_node(nodes, name)) is not None:
        return values
    items = listed(nodes)
    if is_by_position(network, items):
        return _by_position(network, items, name)
    _check_ids(network, items, name)
    return dict.fromkeys(network.labels(network.positions(items, name)), 1)


def members(network: Network, nodes: Any, name: str) -> Ints:
    """The positions of a set of nodes, in which each node is or is not."""
    chosen = selection(network, nodes, name)
    if partly := [node for node, value in chosen.items() if value not in (0, 1)]:
        raise InputError(
            f"{name} gives node {partly[0]!r} the value {shown(chosen[partly[0]])}; "
            "give a list of nodes, or True or False for each"
        )
    return network.positions(list(chosen), name)[np.array(list(chosen.values()), bool)]


def by_node(values: Any, name: str) -> dict[Any, Any] | None:
    """A mapping, a pandas Series or a networkx view of one attribute, as a dict; or else None."""
    if is_view_of_pairs(values):
        pairs = [(node, value) for node, value in values if value is not None]
    elif hasattr(values, "items"):
        pairs = list(values.items())
    else:
        return None
    found = {node: bool(value) if _is_flag(value) else value for node, value in pairs}
    if len(found) < len(pairs):
        ((node, count),) = Counter(node for node, _ in pairs).most_common(1)
        raise InputError(f"{name} has {count} values for node {shown(node)}; give it one")
    return found


def is_view_of_nodes(value: Any) -> bool:
    """Whether this is a mapping such as ``G.nodes`` or ``G[v]``, which stands for its keys."""
    return isinstance(value, Mapping) and type(value).__module__.startswith("networkx.")


def listed(values: Any) -> list[Any]:
    """One value or several as a list, with the numbers of an array or a column made plain."""
    if isinstance(values, tuple) and len(values) == 1 and isinstance(values[0], np.ndarray):
        values = values[0]  # as numpy.nonzero returns it
    if isinstance(values, np.ndarray):
        values = values[:, 0] if values.shape[1:] == (1,) else values  # as numpy.argwhere does
        values = values.tolist() if values.dtype.kind in "biuf" else np.atleast_1d(values)
    elif hasattr(values, "to_pylist"):
        values = values.to_pylist()
    if isinstance(values, str) or not isinstance(values, Iterable):
        values = [values]
    if is_view_of_pairs(values):
        return [node for node, _ in values]
    return [item.as_py() if hasattr(item, "as_py") else item for item in values]


def is_by_position(network: Network, items: list[Any]) -> bool:
    """Whether a list holds a flag or a probability for each node, and not distinct ids."""
    if len(items) != len(network.nodes) or _has_flags_as_labels(network):
        return False
    if all(map(_is_flag, items)):
        return True
    if not all(isinstance(item, Real) and 0 <= float(item) <= 1 for item in items):
        return False
    return len(set(items)) < len(items) or not all(map(network.has_node, items))


def _gives_values(nodes: Any, name: str) -> bool:
    if is_view_of_pairs(nodes):
        return not any(isinstance(value, Mapping) for _, value in nodes)
    if not hasattr(nodes, "iloc"):
        return not is_view_of_nodes(nodes)
    values = list(nodes)  # a pandas Series, which may be just a column of ids
    if all(map(_is_flag, values)) or nodes.dtype.kind in "bf":
        return True
    if not all(isinstance(value, Integral) for value in values):
        return all(isinstance(value, Real) for value in values)
    if not set(values) <= {0, 1}:
        return False
    warn(
        f"{name} is a Series of 0s and 1s, read as a probability for each node in its index, which "
        f"chooses {excerpt(list(nodes.index[nodes == 1])) or 'none'}, and not as a list of the ids "
        f"{excerpt(sorted(set(map(int, values))))}; give .astype(bool) for the first reading, or "
        ".tolist() for the second"
    )
    return True


def _by_position(network: Network, items: list[Any], name: str) -> dict[Node, Any]:
    pairs = zip(network.nodes, items, strict=True)
    found = {node: 1 if item == 1 else item for node, item in pairs if item}
    by_label = {node: item for node, item in enumerate(items) if item}
    if found != by_label and all(map(network.has_node, range(len(items)))):
        warn(
            f"{name} has a value for each node, read in the network's order, which is "
            f"{excerpt(network.nodes)}; if entry k is meant for node k, give dict(enumerate(...))"
        )
    return found


def _check_ids(network: Network, items: list[Any], name: str) -> None:
    size = counted(len(network.nodes), "node")
    if any(map(_is_flag, items)) and not _has_flags_as_labels(network):
        raise InputError(
            f"{name} holds True or False in {counted(len(items), 'place')}, and the network has "
            f"{size}; give a list of nodes, or True or False for every node"
        )
    if len(items) > 2 and all(isinstance(item, Real) and item in (0, 1) for item in items):
        warn(
            f"{name} holds {len(items):,} 0s and 1s, read as ids since the network has {size}; "
            "name each node once, or give a value for every node"
        )


def _is_flag(value: Any) -> bool:
    return isinstance(value, bool | np.bool_)


def _has_flags_as_labels(network: Network) -> bool:
    held = [flag for flag in (False, True) if network.has_node(flag)]
    return any(map(_is_flag, network.labels(network.positions(held, "node"))))


def is_view_of_pairs(value: Any) -> bool:
    """As ``G.nodes(data="age")`` and ``G.degree`` are."""
    kind = type(value)
    is_view = kind.__name__.endswith(("NodeDataView", "DegreeView"))
    return is_view and kind.__module__.startswith("networkx.")
