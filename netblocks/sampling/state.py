"""What the compiled samplers work on."""

from typing import Any, NamedTuple

from netblocks.runtime.arrays import Bools, Floats, Ints
from netblocks.runtime.heaps import Heap

SCRATCH = 16  # rows of delays, for the nodes whose delays there is no room to keep
UNDRAWN, NOT_KEPT = -1, -2  # in place of a row
NODES, COURSES, DELAYS = range(3)  # in ``Batch.filled``


class Spells(NamedTuple):
    """When each arc is in use, if contacts come and go. Otherwise these are empty."""

    starts: Floats
    ends: Floats
    reach: Floats  # the latest end among this arc and its tail's earlier ones
    hazard: Floats  # the sum over the same arcs


class Layout(NamedTuple):
    """What all runs share. A *phase* is a row of stages with one compartment and infectivity.

    A burst of infection at recovery is a last phase, which has a dose in place of a length.
    """

    positions: Ints  # of the nodes in the network; here they are numbered in the order of a search
    first_arc: Ints  # per node, of the arcs that leave it
    heads: Any  # with a few to spare
    mean_waits: Any  # per arc, at an infectivity of 1
    spells: Spells
    mean_stays: Any  # shaped (nodes, stages); no stages if the periods are drawn beforehand
    scales: Any  # on those periods, shaped (nodes, phases); no phases unless they differ by node
    first_stage: Ints  # per phase that has a length
    infectivity: Any  # per phase
    compartment: Ints  # of the susceptible, of each phase that has a length, and of the recovered
    seeds: Ints  # the nodes that may start infected or recovered
    seed_chances: Any  # for each, of starting infected, and of starting either way
    skips: Any  # [node, phase]: the chance that, as a seed, it starts later; no phases if none may
    pool: int  # the number of nodes from which further seeds are drawn
    candidates: Ints  # those of them that are in this part of the network
    times: Any
    never: Any  # just after the last time
    predrawn: bool  # whether some of each course is drawn beforehand, and so used up


class Batch(NamedTuple):
    """The state of `LANES` epidemics. Each table has a column for each."""

    infected: Any  # per node, when; −∞ if it starts recovered
    due: Ints  # a bit for each node that is to be visited
    reached: Ints  # the nodes that have been visited
    first_course: Ints  # per node, its row in ``courses``
    first_delay: Ints  # per node, its row in ``delays``
    courses: Any  # the length of each phase
    delays: Any  # from the infection of an arc's tail to that of its head
    filled: Ints  # how much of ``reached``, ``courses`` and ``delays`` is taken
    chosen: Ints  # the seeds that are drawn for one lane
    is_chosen: Bools  # per node of the pool
    entered: Any  # one row: when the node in hand enters the phase in hand
    passed: Any  # per phase and time, how many nodes have entered it by then
    passing: Any  # of further nodes, how many have since the time before


class Queue(NamedTuple):
    """The state of one epidemic of a batch that is run lane by lane."""

    infected: Any  # per node, the earliest contact so far
    never: float  # as in `Layout`, in double precision
    contacts: Heap
    draws: Any  # one row of exponentials
    drawn: Ints  # one entry: how many have been taken in this batch


class Sums(NamedTuple):
    """Over all runs."""

    changes: Any  # shaped (nodes, times, compartments): arrivals less departures
    squares: Ints  # shaped (times, compartments), of their sizes
    steps: Ints  # per node, the work done side by side, in arcs followed
