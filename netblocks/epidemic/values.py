"""Numbers from the user, checked once."""

import math
from collections.abc import Callable, Mapping
from fractions import Fraction
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from netblocks.errors import InputError
from netblocks.network import Network, Node
from netblocks.network.selections import by_node
from netblocks.runtime.arrays import Floats
from netblocks.runtime.checks import holds_times, shown
from netblocks.runtime.memory import require_memory
from netblocks.runtime.report import excerpt

PerNode = float | Mapping[Any, float]

Number = Callable[[Any, str], Any]
"""Turns a value, given its name, into a float as `checked_rate` does, or into an exact number."""


def checked_rate(value: Any, name: str) -> float:
    if getattr(value, "free_symbols", None):
        raise InputError(f"{name} is {value}; give a number, since only final_size takes symbols")
    if _is_sympy(value) and value.is_real:
        value = float(value)
    if type(value) not in (int, float):
        _check_unit(value, name)
    if not isinstance(value, Real) or not 0 <= float(value) < math.inf:
        raise InputError(f"{name} is {shown(value)}; give a finite number >= 0")
    return float(value)


def held_rate(value: Any, name: str) -> Any:
    """A rate as a model holds it: fractions and sympy expressions stay exact."""
    if getattr(value, "free_symbols", None) and not value.is_negative:
        return value
    rate = checked_rate(value, name)
    return value if isinstance(value, Fraction) or _is_sympy(value) else rate


def checked_rates(value: Any, name: str) -> float | dict[Node, float]:
    """One rate, or a rate for each of some nodes."""
    if type(value) is dict and (plain := _plain_rates(value)) is not None:
        return dict(zip(value, plain.tolist(), strict=True))
    if (rates := by_node(value, name)) is not None:
        return {node: held_rate(rate, f"{name} of node {node!r}") for node, rate in rates.items()}
    if isinstance(value, list | tuple) or getattr(value, "ndim", 0) > 0:
        raise InputError(
            f"{name} is a list, which does not say whose each value is; give a finite number "
            ">= 0, or a mapping such as dict(zip(G.nodes, values))"
        )
    return held_rate(value, name)


def _plain_rates(rates: Mapping[Any, Any]) -> Floats | None:
    """The usual case, checked all at once; None if any value needs a closer look."""
    if not set(map(type, rates.values())) <= {int, float, np.float64}:
        return None
    values = np.fromiter(rates.values(), float, len(rates))
    return values if ((values >= 0) & (values < math.inf)).all() else None


def is_mapping(value: object) -> bool:
    """Whether a value maps nodes to numbers, as a dict or a pandas Series does."""
    return hasattr(value, "items")


def per_node(
    value: PerNode,
    network: Network,
    name: str,
    default: float | None = None,
    number: Number = checked_rate,
) -> Floats:
    """A number for every node. Without a default, a mapping must name them all."""
    if not isinstance(value, Mapping):
        return np.full(len(network.nodes), number(value, name))
    values = np.full(len(network.nodes), number(default or 0, name))
    named = network.positions(list(value), name)
    plain = _plain_rates(value) if number is checked_rate else None
    values[named] = [number(x, name) for x in value.values()] if plain is None else plain
    if default is None and len(named) < len(values):
        missing = network.labels(np.setdiff1d(np.arange(len(values)), named))
        raise InputError(f"{name} has no value for {excerpt(missing)}; give one for every node")
    return values


def node_values(value: PerNode, network: Network, name: str, number: Number) -> Floats:
    """A number for every node, or just one if they share it."""
    if isinstance(value, Mapping):
        return per_node(value, network, name, None, number)
    return np.array([number(value, name)])


def checked_times(times: ArrayLike) -> Floats:
    if isinstance(times, range) and times:
        require_memory(48 * ((times[-1] - times[0]) // times.step), "times", "give fewer")
    _check_unit(times, "times")
    if np.ma.is_masked(times):
        raise InputError("times has masked entries; give times.compressed()")
    try:
        values = np.array(times, float, ndmin=1)
    except (TypeError, ValueError):
        values = np.empty(0)
    if values.ndim != 1 or not len(values):
        raise InputError(f"times is {times!r}; give a list of numbers, such as [0, 1, 2]")
    if len(bad := values[~np.isfinite(values) | (values < 0)]):
        raise InputError(f"times holds {bad[0]}; the epidemic starts at 0: give finite times >= 0")
    if len(drops := np.flatnonzero(np.diff(values) < 0)):
        earlier, later = values[drops[0] : drops[0] + 2]
        raise InputError(f"times holds {later:g} after {earlier:g}; sort them in increasing order")
    return values


def _check_unit(value: Any, name: str) -> None:
    """Refuse durations and dates, of which numpy would count the ticks."""
    if hasattr(value, "__array__"):
        value = np.asarray(value).ravel()
    if holds_times(value if isinstance(value, list | tuple | np.ndarray) else [value]):
        raise InputError(
            f"{name} holds durations or dates, which need a unit; give plain numbers, "
            "as (dates - first_date) / numpy.timedelta64(1, 'D') does for days"
        )


def _is_sympy(value: object) -> bool:
    return hasattr(value, "free_symbols")
