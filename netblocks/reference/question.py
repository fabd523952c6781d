"""What the reference solvers are asked: an `Outbreak`, or a reaction model as it was written."""

from contextlib import suppress
from dataclasses import dataclass

from numpy.typing import ArrayLike

from netblocks.epidemic.draws import Draw
from netblocks.epidemic.outbreak import Outbreak, Scenario, any_outbreak_of, started_from
from netblocks.epidemic.qualifying import NoCourseError
from netblocks.epidemic.rates import AnyModel, ReactionRates, reaction_rates_on
from netblocks.epidemic.reactions import ReactionModel
from netblocks.epidemic.start import Beginning, Seeding
from netblocks.epidemic.values import checked_times
from netblocks.network import Graph, as_network
from netblocks.runtime.arrays import Floats


@dataclass(frozen=True)
class Process(Scenario):
    """Along an arc u → v it is u that converts v, at the reaction's rate times the arc's."""

    rates: ReactionRates
    chances: Floats  # of starting in each state, shaped (states, nodes)
    draw: Draw | None


Question = Outbreak | Process


def as_solvable(question: Question) -> Question:
    """An outbreak, if the reactions make a course."""
    if isinstance(question, Process):
        with suppress(NoCourseError):
            rates = question.rates.as_course(len(question.network.nodes))
            unstarted = Outbreak(question.network, rates, question.times)
            return started_from(unstarted, Beginning(question.chances, question.draw))
    return question


def states_of(question: Question) -> tuple[str, ...]:
    """The compartment of each state that a node can be in."""
    return question.rates.compartments


def compartments_of(question: Question) -> list[str]:
    return list(dict.fromkeys(states_of(question)))


def question_of(
    G: Graph, model: AnyModel, times: ArrayLike, seeding: Seeding, weight: str | None
) -> Question:
    network, times = as_network(G, weight), checked_times(times)
    if not isinstance(model, ReactionModel):
        return any_outbreak_of(network, model, times, seeding)
    rates = reaction_rates_on(network, model, float(times[-1]))
    return Process(network, rates, times, *seeding.of_reactions(network, model))
