"""A question restated in fractions and sympy expressions, as the user gave them."""

from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache
from numbers import Rational
from typing import Any

import numpy as np
from numpy.typing import NDArray

from netblocks.epidemic.outbreak import Outbreak, started
from netblocks.epidemic.periods import Periods, ReedFrost
from netblocks.epidemic.rates import AnyModel, MarkovModel, Rates, rates_on
from netblocks.epidemic.reactions import ReactionModel
from netblocks.epidemic.start import Seeding
from netblocks.errors import InputError
from netblocks.final_sizes.ratios import Field
from netblocks.network import Network

Numbers = NDArray[Any]

_SMALL_DENOMINATOR = 10**6


def parameters(model: MarkovModel) -> list[Any]:
    """Every number that a model holds, and every function of time."""
    held: list[Any] = [model.susceptibility, model.infectiousness]
    if isinstance(model, ReactionModel):
        held += [reaction.rate for reaction in model.reactions]
    else:
        held += [model.tau, model.ergodic]
        held += [value for stage in model.chain for value in (stage.exit_rate, stage.infectivity)]
    return [
        x for value in held for x in (value.values() if isinstance(value, Mapping) else [value])
    ]


def exact_outbreak(network: Network, model: AnyModel, seeding: Seeding, times: Numbers) -> Outbreak:
    return started(Outbreak(network, _exact_rates(network, model), times), model, seeding, _number)


def _exact_rates(network: Network, model: AnyModel) -> Rates:
    if not isinstance(model, Periods | ReedFrost):
        return rates_on(network, model, number=_number)
    if isinstance(model, Periods) or not isinstance(model.p, float):
        raise InputError(
            "with Periods, or a distribution for p, final sizes are not ratios of the rates; give "
            "numbers and leave fractions out, or take SIR with stages for an Erlang period"
        )
    rates = rates_on(network, model.outline, number=_number)
    if len(broken := [rate for rate in rates.arcs if rate % 1 != 0]):
        raise InputError(
            f"an arc's weight times its susceptibility is {broken[0]}, and that power of 1 - p is "
            "no fraction; give whole numbers, or leave fractions out"
        )
    return replace(rates, burst=_exact(model.p))


def in_field(outbreak: Outbreak) -> tuple[Outbreak, Field]:
    """The same question in numbers that keep account of their cost."""
    rates, course = outbreak.rates, outbreak.course
    arrays = [rates.arcs, course.rates, course.infectivity, course.entry, course.start]
    bursts = [] if rates.burst is None else [rates.burst]
    field = Field([*(value for values in arrays for value in values.flat), *bursts])
    arcs, moves, infectivity, entry, start = map(np.frompyfunc(field.numbers.get, 1, 1), arrays)
    entry = course.entry if course.is_chain else entry  # by which a chain is known
    course = replace(course, rates=moves, infectivity=infectivity, entry=entry, start=start)
    return replace(outbreak, rates=replace(rates, arcs=arcs, course=course)), field


def _number(value: Any, name: str) -> Any:
    return _exact(value)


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
