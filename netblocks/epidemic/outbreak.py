"""The whole question, as the arrays that every solver works from."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from netblocks.epidemic.course import Course
from netblocks.epidemic.draws import Draw, exact_seeding_weights, seeding_rule
from netblocks.epidemic.models import checked_model
from netblocks.epidemic.rates import (
    AnyModel,
    ArcRates,
    MarkovModel,
    Rates,
    any_rates_on,
)
from netblocks.epidemic.reactions import ReactionModel
from netblocks.epidemic.start import Beginning, Initial, Nodes, Seeding, Start
from netblocks.epidemic.values import Number, checked_rate, checked_times
from netblocks.network import Graph, Network, as_network
from netblocks.runtime.arrays import Floats


@dataclass(frozen=True)
class Scenario:
    """Any model on a network, and the times that are asked about."""

    network: Network
    rates: ArcRates
    times: Floats

    def fastest_rate(self, time: float = 0.0) -> float:
        """About the highest rate at which any one node can change state."""
        rates, nodes = self.rates, len(self.network.nodes)
        into = np.bincount(self.network.heads, rates.arcs, nodes).astype(float)
        if rates.ergodic is not None:
            into = into + (nodes - 1) * rates.ergodic
        infectivity, spontaneous = rates.highest()
        fastest = np.maximum(into.max(initial=0) * infectivity, spontaneous)
        return float((fastest * rates.pace(time)).max(initial=0))


@dataclass(frozen=True)
class Outbreak(Scenario):
    """Of a disease without reinfection."""

    rates: Rates

    @property
    def course(self) -> Course:
        return self.rates.course

    @property
    def chances(self) -> Floats:
        """Of starting in each state, shaped (states, nodes)."""
        return self.course.start

    @property
    def draw(self) -> Draw | None:
        return self.course.draw

    @property
    def solves(self) -> int:
        """How many `independent_starts` there are. Raises `TooLargeError` for too many seeds."""
        return len(seeding_rule(self.draw.count, self.draw.pool).chances) if self.draw else 1

    @cached_property
    def start(self) -> Start:
        chances, is_infected = self.chances, self.course.is_infected
        others = chances[1:][~is_infected[1:]]
        return Start(chances[0], chances[is_infected].sum(axis=0), others.sum(axis=0))

    def with_course(self, course: Course) -> "Outbreak":
        return replace(self, rates=replace(self.rates, course=course))


def checked_markov(model: object) -> MarkovModel:
    return model if isinstance(model, ReactionModel) else checked_model(model)


def outbreak_of(
    G: Graph,
    model: MarkovModel,
    times: ArrayLike,
    infected: Nodes,
    rho: float | None,
    recovered: Nodes,
    weight: str | None,
    initial: Initial = None,
    seeds: int | None = None,
) -> Outbreak:
    seeding = Seeding(infected, rho, recovered, initial, seeds)
    model, network = checked_markov(model), as_network(G, weight)
    return any_outbreak_of(network, model, checked_times(times), seeding)


def any_outbreak_of(network: Network, model: AnyModel, times: Floats, seeding: Seeding) -> Outbreak:
    """For the solvers that honour the ``periods`` and the ``burst`` of `Rates`."""
    unstarted = Outbreak(network, any_rates_on(network, model, float(times[-1])), times)
    return started(unstarted, model, seeding)


def started(
    outbreak: Outbreak, model: AnyModel, seeding: Seeding, number: Number = checked_rate
) -> Outbreak:
    """The outbreak of this model, with its start filled in."""
    course, network = outbreak.course, outbreak.network
    if isinstance(model, ReactionModel):
        return started_from(outbreak, seeding.of_reactions(network, model, number))
    return started_from(outbreak, seeding.of_stages(network, course.reported, number))


def started_from(outbreak: Outbreak, beginning: Beginning) -> Outbreak:
    """The beginning is by reported compartment, each of which stands for its first state."""
    (chances, draw), course = beginning, outbreak.course
    states = list(map(course.compartments.index, course.reported))
    start = np.zeros(course.start.shape, chances.dtype)
    start[states] = chances
    return outbreak.with_course(replace(course, start=start, draw=draw and draw.renumbered(states)))


def independent_starts(outbreak: Outbreak) -> Iterator[tuple[Any, Outbreak]]:
    """Weights, and outbreaks without a draw, whose exact results add up to that of this one."""
    if not (draw := outbreak.draw):
        yield 1, outbreak
        return
    rule = exact_seeding_weights if outbreak.chances.dtype == object else seeding_rule
    for chance, weight in zip(*rule(draw.count, draw.pool)[:2], strict=True):
        yield weight, outbreak.with_course(outbreak.course.seeded_at(chance))
