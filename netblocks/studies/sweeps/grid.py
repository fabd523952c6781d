"""The points of a sweep, checked before any is run."""

import inspect
import math
import uuid
from collections.abc import Hashable, Iterable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from netblocks.epidemic.values import checked_times
from netblocks.errors import InputError
from netblocks.network import as_network
from netblocks.network.selections import is_view_of_nodes
from netblocks.reference.ensemble import checked_seed
from netblocks.runtime.report import excerpt
from netblocks.studies.sweeps.functions import Functions, functions_in
from netblocks.studies.sweeps.layout import Layout
from netblocks.studies.sweeps.points import METHODS, SOLVER_OPTIONS, Point, parameters_of

_NOT_PASSED = {"G", "model", "executor", "fractions"}
_RANDOM = {"estimate", "simulate"}
_FIXED = {"times", "weight"}
_STARTS = {"infected", "rho", "seeds", "initial"}
# A change in any of these means another system of equations.
_BUILT_IN = ("network", *SOLVER_OPTIONS, "model", "stages", "latent_stages")
_MOST_POINTS = 10**7


class Axis(NamedTuple):
    """Values, with the user's labels for them if there are any."""

    labels: list[Any]
    values: list[Any]


class Grid:
    """Points are numbered as in the table: the last axis varies fastest."""

    def __init__(
        self, G: Any, model: Any, over: Any, method: str, per_node: bool, options: dict[str, Any]
    ) -> None:
        if not isinstance(method, str) or method not in METHODS:
            raise InputError(f"method is {method!r}; choose from {excerpt(list(METHODS))}")
        if not isinstance(over, Mapping | None):
            raise InputError(f"over is {over!r}; map names to values, as in {{'tau': [1, 2]}}")
        self.method, self.per_node = method, per_node
        self.over = {name: _axis(name, values) for name, values in (over or {}).items()}
        self.options = {name: _lasting(x) for name, x in options.items() if x is not None}
        self.models, networks = _named("model", model), _named("G", G)
        self._parameters = _checked_names(method, self.models.values, self.over, self.options)
        weight = self.options.pop("weight", None)
        self.networks = networks._replace(values=[as_network(x, weight) for x in networks.values])
        if "times" in self.options:
            self.options["times"] = checked_times(self.options["times"])
        self.draws_seed = method in _RANDOM and "seed" not in (*self.over, *self.options)
        if method in _RANDOM and "seed" not in self.over:
            self.options["seed"] = checked_seed(self.options.get("seed"))
        self._axes = {"network": self.networks, "model": self.models, **self.over}
        self._shape = [len(axis.values) for axis in self._axes.values()]
        if (count := math.prod(self._shape)) > _MOST_POINTS:
            raise InputError(f"the grid has {count:,} points; give at most {_MOST_POINTS:,}")
        self._token = uuid.uuid4().hex
        self.functions = Functions(float(self.options.get("times", [0])[-1]))

    def __len__(self) -> int:
        return math.prod(self._shape)

    def order(self) -> list[int]:
        """The points' numbers, with those that share a system of equations side by side."""
        ranks = [(*_BUILT_IN, name).index(name) for name in self._axes]
        numbers = np.arange(len(self)).reshape(self._shape)
        return numbers.transpose(np.argsort(ranks, kind="stable").tolist()).ravel().tolist()

    def functions_by_part(self) -> dict[str, list[Any]]:
        """The functions of time in each part of the call."""
        varied = [{name: x} for name in self._parameters for x in self.over[name].values]
        return {"model": functions_in(self.models.values), "over": functions_in(varied)}

    def point(self, number: int) -> Point:
        places = dict(zip(self._axes, np.unravel_index(number, self._shape), strict=True))
        values = {name: axis.values[places[name]] for name, axis in self._axes.items()}
        network, model = values.pop("network"), values.pop("model")
        changes = {name: values.pop(name) for name in self._parameters}
        model, changes = self.functions.fixed([model, changes])
        system = self._token, *(places.get(name) for name in ("network", *SOLVER_OPTIONS))
        options = self.options | values
        return Point(self.method, network, model, changes, options, self.per_node, system)

    def layout(self) -> Layout:
        axes = {
            name: axis.labels or list(map(_label, axis.values))
            for name, axis in self._axes.items()
            if axis.labels or name in self.over
        }
        nodes = [network.nodes for network in self.networks.values] if self.per_node else None
        return Layout(self.method, axes, self.options.get("times"), nodes, self.options.get("seed"))


def _named(name: str, value: Any) -> Axis:
    """Several networks or models, each with a label, or a single one without."""
    if (
        name == "G"
        and isinstance(value, list | tuple)
        and any(hasattr(x, "nodes") for x in value[:1])
    ):
        raise InputError("G is a list of networks; name them in a dict, as in dict(enumerate(G))")
    return _axis(name, value) if isinstance(value, Mapping) else Axis([], [value])


def _axis(name: str, given: Any) -> Axis:
    if (
        isinstance(given, str | bytes)
        or not isinstance(given, Iterable)
        or getattr(given, "ndim", 1) == 0
    ):
        raise InputError(f"the values of {name} are {given!r}; give a list, such as [{given!r}]")
    if hasattr(given, "to_pylist"):  # an Arrow column, whose items are wrapped
        given = given.to_pylist()
    if isinstance(given, Mapping) and not is_view_of_nodes(given):
        axis = Axis(list(map(_label, given)), list(map(_lasting, given.values())))
    else:
        listed = sorted(given, key=repr) if isinstance(given, set | frozenset) else given
        axis = Axis([], list(map(_lasting, listed)))
    if not axis.values:
        raise InputError(f"{name} has no values; give at least one")
    return axis


def _lasting(value: Any) -> Any:
    """An iterator would be used up by the first point."""
    return list(value) if isinstance(value, Iterator) else value


def _label(value: Any) -> Any:
    """A value in a form by which a table can be grouped."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, list | set):
        return tuple(map(_label, value if isinstance(value, list) else sorted(value, key=repr)))
    return value if isinstance(value, Hashable) else str(value)


def _checked_names(
    method: str, models: list[Any], over: Mapping[str, Axis], options: Mapping[str, Any]
) -> list[str]:
    """Refuse what would make every point fail. Returns the axes that belong to the model."""
    arguments = inspect.signature(METHODS[method]).parameters
    known = [name for name in arguments if name not in _NOT_PASSED]
    first, *others = map(parameters_of, models)
    shared = [x for x in first if x not in known and all(x in other for other in others)]
    variable = [*shared, *(name for name in known if name not in _FIXED)]
    for name in options:
        if name in over:
            raise InputError(f"{name} is both varied and fixed; leave one out")
        if name not in known:
            remedy = "set it in the model" if name in shared else f"it takes {excerpt(known, 20)}"
            raise InputError(f"{method} has no option {name!r} in a sweep; {remedy}")
    for name in over:
        if name not in variable:
            raise InputError(
                f"cannot vary {name!r}; choose from {excerpt(variable, 20)}, "
                "or give a dict of networks as G or of models as model"
            )
    given = {*over, *options}
    for name in known:
        if arguments[name].default is inspect.Parameter.empty and name not in given:
            raise InputError(f"{method} needs {name}; give it as an option")
    if not given & _STARTS and not all(getattr(x, "starts_by_itself", False) for x in models):
        raise InputError("no initial infection is given; give or vary infected, rho or seeds")
    return [name for name in over if name in shared]
