"""Who has infected whom, for an estimate: solved where that was solved, and else simulated."""

import numpy as np

from netblocks.epidemic.outbreak import Outbreak
from netblocks.planning.closures import EXACT
from netblocks.planning.scheme import Scheme
from netblocks.reference.contagion import omissions
from netblocks.reference.question import Question
from netblocks.reference.simulation import simulated_transmissions
from netblocks.results.transmissions import Errors, Transmissions
from netblocks.runtime.arrays import Bools, Floats
from netblocks.runtime.memory import require_memory
from netblocks.solver.solve import solve_scheme
from netblocks.studies.estimates.components import confined


def estimated_transmissions(
    question: Question, solved: list[Bools], sampled: Bools, runs: int, seed: int, budget: int
) -> Transmissions:
    """Each mask has whole components. In any others nothing happens."""
    if not isinstance(question, Outbreak):
        return simulated_transmissions(question, runs, seed, budget)
    network, times = question.network, question.times
    held = 8 * len(times) * (2 * len(network.tails) + len(network.nodes))
    remedy = "ask about fewer times, or raise max_memory"
    require_memory(2 * held, "the table of transmissions", remedy, budget)
    chances, errors = np.zeros((len(times), len(network.tails))), None
    for nodes in solved:
        scheme = Scheme(confined(question, nodes), EXACT, None, budget - held)
        chances[:, nodes[network.tails]] = solve_scheme(scheme).transmissions().probabilities
    if sampled.any():
        part = simulated_transmissions(confined(question, sampled), runs, seed, budget - held)
        assert part.errors is not None
        arcs = sampled[network.tails]
        chances[:, arcs] = part.probabilities
        tables = _widened(part.errors.arcs, arcs), _widened(part.errors.secondary_cases, sampled)
        errors = Errors(runs, seed, *tables)
    notes = omissions(question)
    return Transmissions(times, network, chances, exact=errors is None, errors=errors, notes=notes)


def _widened(table: Floats, columns: Bools) -> Floats:
    wide = np.zeros((len(table), len(columns)))
    wide[:, columns] = table
    return wide
