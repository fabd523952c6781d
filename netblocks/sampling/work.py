"""Which way a question is sampled, and the work of one run, in nominal seconds of one core."""

import numpy as np

from netblocks.epidemic.outbreak import Outbreak
from netblocks.reference.question import Question
from netblocks.reference.simulation import is_staged
from netblocks.runtime.arrays import Floats

LANE_STEP, CELL = 13e-9, 3e-9  # for an arc in all lanes, and for an entry of a tally

# For a node that is infected, and for each of its arcs.
_IN_TURN, _BY_EVENTS, _BY_REACTIONS = (130e-9, 5e-9), (170e-9, 25e-9), (600e-9, 150e-9)
_AT_REST = 300e-9, 30e-9  # Gillespie's method spends this on every node
_SIDE_BY_SIDE = 1 / 12  # of the work by events, if the outbreak is large


def suits_lanes(question: Question) -> bool:
    """Whether it is a chain of stages whose rates change only as contacts come and go."""
    if not isinstance(question, Outbreak) or not question.course.is_chain:
        return False
    rates = question.rates
    if rates.ergodic is not None or (rates.contacts is not None and rates.burst is not None):
        return False
    return all(clock is None for clock in rates.timing)


def typical_work(question: Question, infected: Floats | float = 1.0) -> Floats:
    """Per node, given its chance of being infected, by the way that suits a large outbreak."""
    if suits_lanes(question) and question.rates.contacts is None:
        return _per_node(question, *_BY_EVENTS) * _SIDE_BY_SIDE * infected
    return serial_work(question, infected)


def serial_work(question: Question, infected: Floats | float) -> Floats:
    """The same, if the runs are taken one after another."""
    if suits_lanes(question):
        return _per_node(question, *_IN_TURN) * infected
    if is_staged(question):
        return _per_node(question, *_BY_EVENTS) * infected
    at_rest = _per_node(question, *_AT_REST) + CELL * len(question.times)
    return at_rest + _per_node(question, *_BY_REACTIONS) * infected


def _per_node(question: Question, node: float, arc: float) -> Floats:
    """Each spell of a contact counts as an arc."""
    network, contacts = question.network, question.rates.contacts
    tails = network.tails if contacts is None else network.tails[contacts.spells().arcs]
    return node + arc * np.bincount(tails, minlength=len(network.nodes))
