"""One point of a sweep, as a worker receives it and answers it."""

import threading
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field, fields, is_dataclass, replace
from typing import Any

import numpy as np

from netblocks.epidemic.reactions import SCALES, ReactionModel
from netblocks.errors import InputError
from netblocks.final_sizes import final_size
from netblocks.network import Network
from netblocks.reference.master import solve_master
from netblocks.reference.simulation import simulate
from netblocks.results import saving
from netblocks.runtime.arrays import Floats
from netblocks.solver.solve import Solver, solve
from netblocks.studies.estimates.estimate import estimate

METHODS: dict[str, Callable[..., Any]] = {
    "solve": solve,
    "estimate": estimate,
    "final_size": final_size,
    "simulate": simulate,
    "solve_master": solve_master,
}
SOLVER_OPTIONS = ("closure", "form", "max_memory")

_kept = threading.local()  # each thread's last Solver, since one thread at a time may use it


@dataclass(frozen=True)
class Answer:
    """Named columns with a value for each time, or each time and node; or else an error."""

    values: Mapping[str, Floats] = field(default_factory=dict)
    exact: bool = False
    error: str | None = None

    @classmethod
    def of_error(cls, error: Exception) -> "Answer":
        return cls(error=" ".join(f"{type(error).__name__}: {error}".split()))


@dataclass(frozen=True, repr=False)
class Point:
    """Points with one ``system`` have the same network and the same options for a `Solver`."""

    method: str
    network: Network
    model: Any
    changes: Mapping[str, Any]
    options: Mapping[str, Any]
    per_node: bool
    system: Hashable

    def answer(self) -> Answer:
        try:
            result = self._result(_changed(self.model, self.changes))
            return _answer(result, self.per_node)
        except Exception as error:
            forget_solver()
            return Answer.of_error(error)

    def _result(self, model: Any) -> Any:
        if self.method != "solve":
            return METHODS[self.method](self.network, model, **self.options)
        question = dict(self.options)
        building = {name: question.pop(name) for name in SOLVER_OPTIONS if name in question}
        if getattr(_kept, "system", None) != self.system:
            _kept.solver, _kept.system = Solver(self.network, **building), self.system
        return _kept.solver.solve(model, **question)


def forget_solver() -> None:
    vars(_kept).clear()


def parameters_of(model: Any) -> list[str]:
    """What a sweep can vary in a model."""
    if isinstance(model, ReactionModel):
        return [*model.rate_names, *SCALES]
    if isinstance(model, type) or not is_dataclass(model):
        raise InputError(
            f"model is {model!r}; give one such as SIR(tau=1, gamma=1), or a dict of named ones"
        )
    return [parameter.name for parameter in fields(model)]


def _changed(model: Any, changes: Mapping[str, Any]) -> Any:
    if not isinstance(model, ReactionModel):
        return replace(model, **changes)
    return model.with_rates(**changes)


def _answer(result: Any, per_node: bool) -> Answer:
    if isinstance(result, dict):
        sizes = np.array(list(result.values()), float)
        return Answer({"final_size": sizes if per_node else sizes.sum(keepdims=True)}, True)
    if per_node:
        values = {name: table.ravel() for name, table in saving.columns(result).items()}
    else:
        values = {name: result.total(name) for name in result.compartments}
        if isinstance(result, saving.Sampled):
            values |= {f"stderr_{name}": result.total_stderr(name) for name in values}
    return Answer(values, bool(result.exact))
