"""A model laid on a network."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

import numpy as np

from netblocks.epidemic.arcs import Spells, TimedArcs, timed_arcs
from netblocks.epidemic.chains import chain_course
from netblocks.epidemic.course import Course
from netblocks.epidemic.curves import Curve
from netblocks.epidemic.laws import Law
from netblocks.epidemic.models import Model, checked_model
from netblocks.epidemic.periods import Periods, ReedFrost
from netblocks.epidemic.qualifying import reaction_course
from netblocks.epidemic.reactions import ReactionModel
from netblocks.epidemic.timings import Timing, jumps_of
from netblocks.epidemic.transitions import Transition, course_transitions, transitions_of
from netblocks.epidemic.values import Number, checked_rate, per_node
from netblocks.errors import InputError
from netblocks.network import Network
from netblocks.runtime.arrays import Floats

MarkovModel = Model | ReactionModel
AnyModel = MarkovModel | Periods | ReedFrost
_Rates = TypeVar("_Rates", bound="ArcRates")


@dataclass(frozen=True)
class ArcRates(ABC):
    """What every model has. Where a rate changes in time, the arrays take it as 1."""

    arcs: Floats  # the transmission rate of each arc, at an infectivity of 1
    ergodic: Floats | None  # per node, the extra rate at which every other node infects it
    # If the contacts have times. ``arcs`` then has only each arc's highest rate.
    contacts: TimedArcs | None = field(default=None, kw_only=True)

    @property
    @abstractmethod
    def compartments(self) -> tuple[str, ...]:
        """Of each state."""

    @property
    @abstractmethod
    def transitions(self) -> tuple[Transition, ...]: ...

    @property
    @abstractmethod
    def timing(self) -> tuple[Timing, ...]:
        """Of each clock."""

    @abstractmethod
    def highest(self) -> tuple[Floats, Floats]:
        """For each clock, the highest infectivity and the highest spontaneous rate on it."""

    @property
    def is_constant(self) -> bool:
        return self.contacts is None and all(rate is None for rate in self.timing)

    @property
    def is_piecewise_constant(self) -> bool:
        return not any(isinstance(rate, Curve) for rate in self.timing)

    @property
    def jumps(self) -> list[float]:
        """The times after 0 at which a schedule or a contact changes, or a curve's piece begins."""
        of_contacts = np.empty(0) if self.contacts is None else self.contacts.jumps
        return np.union1d(jumps_of(self.timing), of_contacts).tolist()

    @property
    def arc_kinds(self) -> Floats:
        """Equal numbers for the arcs whose rates are always equal, and 0 for the idle ones."""
        return self.arcs if self.contacts is None else self.contacts.kinds

    def arcs_at(self, time: float) -> Floats:
        return self.arcs if self.contacts is None else self.contacts.at(time)

    def spells(self) -> Spells:
        """Without contacts in time, each arc has one, which never ends."""
        if self.contacts is not None:
            return self.contacts.spells()
        count = len(self.arcs)
        return Spells(np.arange(count), np.zeros(count), np.full(count, np.inf), self.arcs)

    def pace(self, time: float) -> Floats:
        """The factor by which each clock scales its rates. At a jump, the new pace holds."""
        return np.array([1.0 if rate is None else rate(time) for rate in self.timing])

    def fastest_events(self) -> Floats:
        """For each clock, the highest rate of any one arc or spontaneous change."""
        arc = self.arcs.max(initial=0) + (0 if self.ergodic is None else self.ergodic.max())
        infectivity, spontaneous = self.highest()
        return np.maximum(arc * infectivity, spontaneous)


@dataclass(frozen=True)
class Rates(ArcRates):
    """Of a disease without reinfection."""

    course: Course
    # Only `any_rates_on` sets these two, for the reference solvers.
    periods: tuple[Law, ...] = ()  # if any, the length of each stage, in place of ``exits``
    burst: Law | None = None  # the chance of infecting a neighbour at the moment of recovery

    @property
    def compartments(self) -> tuple[str, ...]:
        return self.course.compartments

    @property
    def transitions(self) -> tuple[Transition, ...]:
        return course_transitions(self.course)

    @property
    def timing(self) -> tuple[Timing, ...]:
        return self.course.clocks

    @property
    def stages(self) -> int:
        """The number of states between the first and the last."""
        return len(self.compartments) - 2

    @property
    def infectivity(self) -> Floats:
        """Per stage."""
        return self.course.infectivity[1:-1]

    @property
    def exits(self) -> Floats:
        """Of a chain: the rate of leaving each stage, shaped (stages, nodes)."""
        assert self.course.is_chain
        return np.broadcast_to(self.course.rates, self.course.start[1:-1].shape)

    def highest(self) -> tuple[Floats, Floats]:
        course, (infectivity, spontaneous) = self.course, np.zeros((2, len(self.timing)))
        np.maximum.at(infectivity, course.infectivity_clock, course.infectivity)
        np.maximum.at(spontaneous, course.clock, course.rates.max(axis=1, initial=0))
        return infectivity, spontaneous


@dataclass(frozen=True)
class ReactionRates(ArcRates):
    """Of any reaction model, as it was written. Each reaction has a clock."""

    states: tuple[str, ...]
    reactions: tuple[Transition, ...]

    @property
    def compartments(self) -> tuple[str, ...]:
        return self.states

    @property
    def transitions(self) -> tuple[Transition, ...]:
        return self.reactions

    @property
    def timing(self) -> tuple[Timing, ...]:
        return tuple(reaction.timing for reaction in self.reactions)

    def highest(self) -> tuple[Floats, Floats]:
        rates = np.array([reaction.rate.max(initial=0) for reaction in self.reactions])
        is_contact = np.array([reaction.neighbour is not None for reaction in self.reactions], bool)
        return rates * is_contact, rates * ~is_contact

    def as_course(self, nodes: int) -> Rates:
        """Raises `NoCourseError` if the reactions make none."""
        course = reaction_course(self.states, self.reactions, nodes)
        return Rates(self.arcs, None, course, contacts=self.contacts)


def rates_on(
    network: Network, model: MarkovModel, horizon: float = math.inf, number: Number = checked_rate
) -> Rates:
    """Each function of time is sampled here, up to ``horizon``, and never called again."""
    if isinstance(model, ReactionModel):
        return reaction_rates_on(network, model, horizon, number).as_course(len(network.nodes))
    course = chain_course(network, checked_model(model), horizon, number)
    tau = number(1 if callable(model.tau) else model.tau, "tau")
    rates = Rates(*_transmission(network, model, tau, model.ergodic, number), course)
    return _with_contacts(rates, network, horizon)


def reaction_rates_on(
    network: Network, model: ReactionModel, horizon: float, number: Number = checked_rate
) -> ReactionRates:
    reactions = transitions_of(network, model, horizon, number)
    rates = ReactionRates(*_transmission(network, model, 1, 0, number), model.states, reactions)
    rates = _with_contacts(rates, network, horizon)
    if number is checked_rate:
        with np.errstate(over="ignore"):
            if not np.isfinite(rates.arcs.sum() * rates.highest()[0].sum()):
                raise InputError("the rates of the reactions overflow; use a shorter time unit")
    return rates


def any_rates_on(network: Network, model: AnyModel, horizon: float = math.inf) -> Rates:
    if isinstance(model, Periods | ReedFrost):
        rates = rates_on(network, model.outline, horizon)
        periods = tuple(
            per_node(law, network, "a period") if isinstance(law, dict) else law
            for law in model.periods
        )
        return replace(rates, periods=periods, burst=model.burst)
    return rates_on(network, model, horizon)


def _with_contacts(rates: _Rates, network: Network, horizon: float) -> _Rates:
    """``rates`` has the arcs as they are during a contact of weight 1."""
    if network.contacts is None:
        return rates
    with np.errstate(over="ignore"):
        contacts = timed_arcs(network, rates.arcs, horizon)
        if not np.isfinite(contacts.peaks.sum()):
            raise InputError("the contacts' rates overflow; use a shorter time unit")
    network.contacts.warn_if_outside(horizon)
    return replace(rates, arcs=contacts.peaks, contacts=contacts)


def _transmission(
    network: Network, model: MarkovModel, tau: Any, ergodic: Any, number: Number
) -> tuple[Floats, Floats | None]:
    """The rate of each arc, and the ergodic term."""
    susceptibility = per_node(model.susceptibility, network, "susceptibility", 1, number)
    infectiousness = per_node(model.infectiousness, network, "infectiousness", 1, number)
    weights = network.arc_weights if network.contacts is None else np.ones(len(network.tails))
    if number is not checked_rate:
        weights = np.array([number(weight, "a weight") for weight in weights], object)
    with np.errstate(over="ignore", invalid="ignore"):
        arcs = tau * weights * susceptibility[network.heads] * infectiousness[network.tails]
        mixing = tau * number(ergodic, "ergodic") * susceptibility * infectiousness
        if number is checked_rate and not np.isfinite(arcs.sum() + mixing.sum()):
            raise InputError(f"tau={tau:g} makes the rates overflow; use a shorter time unit")
    return arcs, mixing if ergodic and (mixing != 0).any() and len(mixing) > 1 else None
