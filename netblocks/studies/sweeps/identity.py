"""Fingerprints that tell one sweep from another, on any machine and in any release.

Checkpoints store them: a change in what is hashed here would keep older files from resuming.
"""

import hashlib
import json
from collections.abc import Iterable, Set
from dataclasses import fields, is_dataclass
from fractions import Fraction
from numbers import Integral, Real
from typing import Any

import numpy as np

from netblocks.epidemic.reactions import SCALES, ReactionModel
from netblocks.errors import InputError
from netblocks.network import Network
from netblocks.network.selections import is_by_position, listed
from netblocks.planning.closures import Closure
from netblocks.studies.sweeps.grid import Grid

# Evenly spread over (0, 1), in step with no period.
_LEVELS = (np.arange(1, 257) * 0.6180339887498949 % 1).tolist()
_FINELY = "_functions"


def fingerprints(grid: Grid) -> dict[str, str]:
    """One for each part of the call, so that a refusal can say which has changed.

    The seed is stored as it is. The memory budget may change, to let failed points through.
    """
    horizon = float(grid.options.get("times", [1])[-1])
    fixed = {name: x for name, x in grid.options.items() if name not in ("seed", "max_memory")}
    parts = {"method": grid.method, "per_node": grid.per_node, "G": grid.networks}
    parts |= {"model": grid.models, "over": list(grid.over.items())}
    closures = grid.over["closure"].values if "closure" in grid.over else [fixed.get("closure")]
    if any(callable(x) or (isinstance(x, Closure) and x.rule) for x in closures):
        raise InputError("a closure's rule cannot be recognised again; leave checkpoint out")
    digests = {
        name: _digest(json.dumps(_plain(part, horizon)).encode())
        for name, part in (parts | fixed).items()
    }
    for name, functions in grid.functions_by_part().items():
        if functions:
            digests[name + _FINELY] = _digest(b"".join(map(grid.functions.trace, functions)))
    for name in "infected", "recovered", "initial":
        # As numbers alone, a mask is also a list of ids, and the first release read it as one.
        if any(masks := _masks(grid, name)):
            digests[name] = _digest(json.dumps([digests.get(name), masks]).encode())
    return digests


def differences(stored: dict[str, str], current: dict[str, str]) -> list[str]:
    """The parts of the call that have changed. The first release stored no fine samples."""
    names = [x for x in current | stored if x in stored or not x.endswith(_FINELY)]
    changed = [name for name in names if current.get(name) != stored.get(name)]
    return list(dict.fromkeys(name.removesuffix(_FINELY) for name in changed))


def _masks(grid: Grid, name: str) -> list[bool]:
    starts = grid.over[name].values if name in grid.over else [grid.options.get(name)]
    if name == "initial":
        starts = [x for start in starts if isinstance(start, dict) for x in start.values()]
    lists = [listed(x) for x in starts if isinstance(x, Iterable) and not hasattr(x, "items")]
    return [is_by_position(network, items) for items in lists for network in grid.networks.values]


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _plain(value: Any, horizon: float) -> Any:
    """A value as JSON that is the same in every process. ``horizon`` is the last time."""

    def each(items: Iterable[Any]) -> list[Any]:
        return [_plain(item, horizon) for item in items]

    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if value is None or isinstance(value, str):
        return value
    if isinstance(value, Real):
        return _number(value)
    if isinstance(value, Network):
        return {"nodes": each(value.nodes), "directed": value.directed, "edges": _edges(value)}
    if isinstance(value, ReactionModel):
        scales = {name: getattr(value, name) for name in SCALES if getattr(value, name) != 1}
        parts = {"states": value.states, "reactions": value.reactions} | scales
        return {name: _plain(part, horizon) for name, part in parts.items()}
    if is_dataclass(value):
        # Without its defaults, a model is the same after a later release adds an option.
        held = [(x.name, getattr(value, x.name), x.default) for x in fields(value)]
        given = [(name, x) for name, x, default in held if not _is_default(x, default)]
        return {type(value).__name__: sorted(each(given), key=json.dumps)}
    if hasattr(value, "support"):
        return {"quantiles": _sampled(value.ppf if hasattr(value, "ppf") else value.icdf, 1)}
    if isinstance(value, Set) or hasattr(value, "items"):
        items = value if isinstance(value, Set) else value.items()
        return {"unordered": sorted(each(items), key=json.dumps)}
    if isinstance(value, Iterable):
        return each(value)
    if callable(value) and not hasattr(value, "free_symbols"):
        return {"rates": _sampled(value, horizon)}
    if " at 0x" in (text := str(value)):
        raise InputError(
            f"{text} cannot be recognised again; give it a repr, or leave checkpoint out"
        )
    return {"text": text}


def _number(value: Any) -> Any:
    """1, 1.0 and True are one node, and one rate."""
    if isinstance(value, Integral | Fraction) and value.denominator == 1:
        return int(value)
    return int(value) if float(value).is_integer() else float(value)


def _is_default(value: Any, default: Any) -> bool:
    return isinstance(value, Real | str | None) and value == default


def _edges(network: Network) -> list[str]:
    arrays = [network.sources.astype("<i8"), network.targets.astype("<i8")]
    arrays += [] if network.weights is None else [network.weights.astype("<f8")]
    if (contacts := network.contacts) is not None:
        columns = contacts.edges, contacts.starts, contacts.ends, contacts.strengths
        arrays += [column.astype("<f8") for column in columns]
    return [_digest(array.tobytes()) for array in arrays]


def _sampled(function: Any, scale: float) -> list[str]:
    """A function is known by its values, rounded since libraries differ in the last digits."""
    try:
        return [f"{float(function(level * scale)):.7e}" for level in _LEVELS]
    except Exception as error:
        raise InputError(
            f"{function!r} fails between 0 and {scale:g} ({error}), so it cannot be recognised "
            "again; correct it, or leave checkpoint out"
        ) from None
