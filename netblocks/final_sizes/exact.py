"""A question restated in fractions and sympy expressions, as the user gave them."""

from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache
from numbers import Rational
from typing import Any

import numpy as np
from numpy.typing import NDArray

from netblocks.epidemic.models import SI, Model
from netblocks.epidemic.outbreak import Outbreak
from netblocks.epidemic.periods import Periods
from netblocks.epidemic.rates import AnyModel, Rates, rate_name, rates_on, single_stages
from netblocks.epidemic.start import Nodes, Start
from netblocks.epidemic.values import is_mapping, per_node
from netblocks.errors import InputError
from netblocks.final_sizes.ratios import Field
from netblocks.network import Network

Numbers = NDArray[Any]

_SMALL_DENOMINATOR = 10**6


def parameters(model: Model) -> list[Any]:
    """Every number that a model holds, and every function of time."""
    held = [model.tau, model.susceptibility, model.ergodic]
    held += [value for stage in model.chain for value in (stage.exit_rate, stage.infectivity)]
    return [
        x for value in held for x in (value.values() if isinstance(value, Mapping) else [value])
    ]


def exact_rates(network: Network, model: AnyModel) -> Rates:
    if isinstance(model, Model):
        return _staged_rates(network, model)
    if isinstance(model, Periods) or not isinstance(model.p, float):
        raise InputError(
            "with Periods, or a distribution for p, final sizes are not ratios of the rates; give "
            "numbers and leave fractions out, or take SIR with stages for an Erlang period"
        )
    rates = _staged_rates(network, model.outline)
    if len(broken := [rate for rate in rates.arcs if rate % 1 != 0]):
        raise InputError(
            f"an arc's weight times its susceptibility is {broken[0]}, and that power of 1 - p is "
            "no fraction; give whole numbers, or leave fractions out"
        )
    return replace(rates, burst=_exact(model.p))


def _staged_rates(network: Network, model: Model) -> Rates:
    chain = single_stages(model, network)
    scale = _exact(model.tau) * _per_node(model.susceptibility, network, "susceptibility", 1)
    exits = [
        stage.stages * _per_node(stage.exit_rate, network, rate_name(stage.compartment))
        for stage in chain
    ]
    return replace(
        rates_on(network, SI(1)),
        arcs=_all_exact(network.arc_weights) * scale[network.heads],
        exits=np.array(exits),
        infectivity=_all_exact([stage.infectivity for stage in chain]),
        ergodic=scale * _exact(model.ergodic) if model.ergodic else None,
    )


def exact_start(
    network: Network, start: Start, infected: Nodes, rho: float | None, recovered: Nodes
) -> Start:
    """``start`` was checked in floating point, which may have rounded some fractions."""

    def probabilities(given: Nodes, rounded: Numbers) -> Numbers:
        if is_mapping(given):
            return _per_node(dict(given.items()), network, "the start", 0)
        return _all_exact(rounded)

    immune = probabilities(recovered, start.recovered)
    seeded = probabilities(infected, start.infected)
    if rho is not None:
        seeded = (immune != 1) * np.array(_exact(rho))
    if len(excess := np.flatnonzero(seeded + immune > 1)):
        node = excess[0]
        raise InputError(
            f"node {network.nodes[node]!r} is both infected (probability {seeded[node]}) and "
            f"recovered ({immune[node]}); make the two add up to at most 1"
        )
    return Start(1 - seeded - immune, seeded, immune)


def in_field(outbreak: Outbreak) -> tuple[Outbreak, Field]:
    """The same question in numbers that keep account of their cost."""
    rates = outbreak.rates
    arrays = [rates.arcs, rates.exits, rates.infectivity, *outbreak.start]
    bursts = [] if rates.burst is None else [rates.burst]
    field = Field([*(value for values in arrays for value in values.flat), *bursts])
    arcs, exits, infectivity, *start = map(np.frompyfunc(field.numbers.get, 1, 1), arrays)
    rates = replace(rates, arcs=arcs, exits=exits, infectivity=infectivity)
    return replace(outbreak, rates=rates, start=Start(*start)), field


def _per_node(value: Any, network: Network, name: str, default: int | None = None) -> Numbers:
    if not isinstance(value, Mapping):
        return np.full(len(network.nodes), _exact(value), object)
    numbered = {node: k for k, node in enumerate(value)}
    which = per_node(numbered, network, name, np.nan if default is None else len(value))
    return _all_exact([*value.values(), default or 0])[which.astype(int)]


def _all_exact(values: Any) -> Numbers:
    return np.array([_exact(value) for value in values], object)


def _exact(value: Any) -> Any:
    if isinstance(value, Rational):
        return Fraction(int(value.numerator), int(value.denominator))
    if not hasattr(value, "free_symbols") or value.is_Float:
        return _as_fraction(float(value))
    floats = [atom for atom in value.atoms() if atom.is_Float]
    return value.subs({atom: _as_fraction(float(atom)) for atom in floats})


@lru_cache(maxsize=64)
def _as_fraction(value: float) -> Fraction:
    """The fraction that a float most likely stands for: a simple one, or else its decimals."""
    simple = Fraction(value).limit_denominator(_SMALL_DENOMINATOR)
    return simple if float(simple) == value else Fraction(repr(value))
