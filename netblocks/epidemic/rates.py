"""A model laid on a network."""

import math
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from netblocks.epidemic.curves import Curve
from netblocks.epidemic.functions import described, is_function
from netblocks.epidemic.laws import Law
from netblocks.epidemic.models import Model, Stage, checked_model
from netblocks.epidemic.periods import Periods, ReedFrost
from netblocks.epidemic.schedules import Schedule
from netblocks.epidemic.values import checked_rate, per_node
from netblocks.errors import InputError, TooLargeError
from netblocks.network import Network
from netblocks.runtime.arrays import Floats
from netblocks.runtime.memory import require_memory
from netblocks.runtime.report import counted, format_count

AnyModel = Model | Periods | ReedFrost

_RATE_NAMES = {"E": "sigma", "I": "gamma"}
_MOST_STAGES = 10_000  # an Erlang period is then constant to within 1%
_FEW_STAGES = 10  # their rates take less memory than the network does


class Pace(NamedTuple):
    """The factors by which time scales the rates: one for transmission, and one per stage."""

    transmission: float
    exits: Floats


@dataclass(frozen=True)
class Rates:
    """Where a rate changes in time, the arrays take it as 1, and `pace` has the rest."""

    arcs: Floats  # the transmission rate of each arc
    exits: Floats  # shaped (stages, nodes)
    infectivity: Floats  # per stage
    compartments: tuple[str, ...]  # of each state: susceptible, the stages, recovered
    ergodic: Floats | None  # per node, the extra rate at which every other node infects it
    timing: tuple[Any, ...]  # a Schedule, a Curve or None: of transmission, then of each stage
    # Only `any_rates_on` sets these two, for the reference solvers.
    periods: tuple[Law, ...] = ()  # if any, the length of each stage, in place of ``exits``
    burst: Law | None = None  # the chance of infecting a neighbour at the moment of recovery

    @property
    def stages(self) -> int:
        return len(self.infectivity)

    @property
    def is_constant(self) -> bool:
        return all(rate is None for rate in self.timing)

    @property
    def is_piecewise_constant(self) -> bool:
        return all(rate is None or isinstance(rate, Schedule) for rate in self.timing)

    @property
    def jumps(self) -> list[float]:
        """The times after 0 at which a schedule changes, or a curve's next piece begins."""
        return sorted({time for rate in self.timing if rate for time in rate.times[1:]})

    def pace(self, time: float) -> Pace:
        """At a jump, the new pace holds."""
        transmission, *exits = (1.0 if rate is None else rate(time) for rate in self.timing)
        return Pace(transmission, np.array(exits))


def rates_on(network: Network, model: Model, horizon: float = math.inf) -> Rates:
    """Each function of time is sampled here, up to ``horizon``, and never called again."""
    chain = single_stages(checked_model(model), network)
    susceptibility = per_node(model.susceptibility, network, "susceptibility", default=1.0)
    tau = 1.0 if callable(model.tau) else checked_rate(model.tau, "tau")
    with np.errstate(over="ignore", invalid="ignore"):
        arcs = tau * network.arc_weights * susceptibility[network.heads]
        ergodic = tau * checked_rate(model.ergodic, "ergodic") * susceptibility
        if not np.isfinite(arcs.sum() + ergodic.sum()):
            raise InputError(f"tau={tau:g} makes the rates overflow; use a shorter time unit")
    return Rates(
        arcs,
        np.array([_exit_rates(stage, network) for stage in chain]),
        np.array([checked_rate(stage.infectivity, "infectivity") for stage in chain]),
        ("S", *(stage.compartment for stage in chain), "R"),
        ergodic if ergodic.any() and len(ergodic) > 1 else None,
        _timings(model, horizon),
    )


def any_rates_on(network: Network, model: AnyModel, horizon: float = math.inf) -> Rates:
    if isinstance(model, Periods | ReedFrost):
        rates = rates_on(network, model.outline, horizon)
        return replace(rates, periods=model.periods, burst=model.burst)
    return rates_on(network, model, horizon)


def single_stages(model: Model, network: Network) -> list[Stage]:
    """The chain, with each link repeated for each of its exponential stages."""
    count = sum(stage.stages for stage in model.chain)
    if count > _MOST_STAGES:
        raise TooLargeError(
            f"the model has {format_count(count)} stages, over the limit of {_MOST_STAGES:,}; take "
            "fewer, or simulate a constant period with Periods"
        )
    if count > _FEW_STAGES:
        what = f"a model of {count:,} stages on {counted(len(network.nodes), 'node')}"
        require_memory(16 * count * len(network.nodes), what, "take fewer stages")
    return [stage for stage in model.chain for _ in range(stage.stages)]


def _exit_rates(stage: Stage, network: Network) -> Floats:
    rate = 1.0 if callable(stage.exit_rate) else stage.exit_rate
    return stage.stages * per_node(rate, network, rate_name(stage.compartment))


def _timings(model: Model, horizon: float) -> tuple[Schedule | Curve | None, ...]:
    timings = [_timing(model.tau, horizon, "tau")]
    for stage in model.chain:
        timings += [_timing(stage.exit_rate, horizon, rate_name(stage.compartment))] * stage.stages
    return tuple(timings)


def _timing(rate: Any, horizon: float, name: str) -> Schedule | Curve | None:
    if not is_function(rate):
        return rate if callable(rate) else None
    if horizon == math.inf:
        raise InputError(
            f"{name} is a function of time, which is sampled up to the last time, and this "
            "question has none; give a last time, or give the rate as a Schedule"
        )
    return described(rate, horizon, name)


def rate_name(compartment: str) -> str:
    return _RATE_NAMES.get(compartment, "exit_rate")
