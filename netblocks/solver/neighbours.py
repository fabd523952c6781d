"""What one solve tells of all pairs of neighbours: their joint states, and who infects whom."""

from collections.abc import Sequence
from itertools import product

import numpy as np

from netblocks.engines.collocation import ROUNDING
from netblocks.planning.scheme import Scheme
from netblocks.runtime.arrays import Floats, Ints
from netblocks.solver.system import System
from netblocks.solver.watch import Watch


def infections_along_arcs(scheme: Scheme) -> Floats:
    """The chance that each arc has carried the infection, shaped (times, arcs)."""
    course, watch = scheme.course, Watch(scheme)
    infectious = np.flatnonzero(course.infectivity).tolist()
    numbers = _read_arcs(watch, scheme, [(digit, 0) for digit in [0, *infectious]])

    def flux(system: System, readings: Floats) -> Floats:
        both_susceptible = readings[numbers[:, 0]]
        force = np.zeros(both_susceptible.shape)
        for state, own in zip(infectious, numbers.T[1:], strict=True):
            chance = readings[own] - course.entry[state] * both_susceptible
            # Over a long panel, the rounding error in that difference would add up.
            chance[abs(chance) <= ROUNDING * abs(both_susceptible)] = 0
            force += chance * system.rates.infectivity[state - 1]
        return force * system.arcs[:, None]

    return watch.solve(flux, integrated=True)


def pairs_along_arcs(scheme: Scheme) -> tuple[Floats, Ints]:
    """Readings with a row for each time; and their numbers, by arc and its two ends' digits."""
    watch, digits = Watch(scheme), scheme.course.marks + 2
    numbers = _read_arcs(watch, scheme, list(product(range(digits), range(digits))))
    return watch.solve(), numbers.reshape(-1, digits, digits)


def _read_arcs(watch: Watch, scheme: Scheme, digits: Sequence[tuple[int, int]]) -> Ints:
    """For each arc, the number of the reading with each pair of digits at its tail and head."""
    network, needs_probes = scheme.network, any(at_head for _, at_head in digits)
    numbers = np.empty((len(network.tails), len(digits)), np.int64)
    for shape in watch.shapes:
        arcs = shape.arcs[np.isin(shape.arcs[:, 1], shape.roots)]
        finder = watch.finder(shape, arcs.tolist() if needs_probes else ())
        products = [
            finder.of_probe({u: a, v: b}) if needs_probes else finder.of_arc(u, v, a)
            for u, v in arcs.tolist()
            for a, b in digits
        ]
        own = network.arc_numbers(*(shape.members[:, ends] for ends in arcs.T))
        numbers[own.ravel()] = watch.read_pieces(shape, products).reshape(own.size, -1)
    for engine in scheme.engines:
        for alike in engine.alike_arcs():
            u, v = int(network.tails[alike[0]]), int(network.heads[alike[0]])
            numbers[alike] = watch.read_engine(engine, [{u: a, v: b} for a, b in digits])
    return numbers
