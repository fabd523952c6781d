"""How many panels a solve will take, as far as that can be told without solving."""

import math

import numpy as np

from netblocks.epidemic.outbreak import Outbreak

_PANELS_AT_LEAST, _PANELS_PER_DOUBLING, _PANELS_PER_JUMP = 2.0, 1.2, 1.3
_MEAN_WAITS = 30  # of the slowest event; after that each panel is eight times the last
_PANELS_PER_WAVE = 1.5  # times the root of its generations, since its front widens as it goes
_FEW_SEEDS = 0.02  # of the nodes


def expected_panels(outbreak: Outbreak) -> float:
    """Panels lengthen steadily from the fastest rate's time scale, unless a wave is travelling."""
    horizon = float(outbreak.times[-1])
    jumps = [jump for jump in outbreak.rates.jumps if jump < horizon]
    moments = [0.0, *jumps[:: len(jumps) // 8 + 1]]
    fastest, rates = max(map(outbreak.fastest_rate, moments)), outbreak.rates
    moves = outbreak.course.rates / rates.stages
    slowest = min(x[x > 0].min(initial=math.inf) for x in (rates.arcs, moves))
    active = (
        horizon if jumps or not rates.is_constant else min(horizon, _MEAN_WAITS / float(slowest))
    )
    busy, in_all = (math.log2(1 + min(span * fastest, 1e300)) for span in (active, horizon))
    panels = _PANELS_AT_LEAST + _PANELS_PER_DOUBLING * busy + (in_all - busy) / 3
    return (
        panels * rates.stages**0.15
        + _PANELS_PER_JUMP * len(jumps)
        + _PANELS_PER_WAVE * _generations(outbreak) ** 0.5
    )


def _generations(outbreak: Outbreak) -> float:
    """How far a wave from a few seeds travels before it fades, runs out of nodes, or time is up."""
    from scipy.sparse.csgraph import dijkstra

    rates, seeds = outbreak.rates, np.flatnonzero(outbreak.start.infected)
    if not 0 < len(seeds) <= _FEW_SEEDS * len(outbreak.network.nodes) or not rates.arcs.any():
        return 0.0
    pace, course = rates.pace(0.0), outbreak.course
    arc = float(rates.arcs.mean() * rates.infectivity.max()) * (pace[0] or 1.0)
    is_ending = (
        (course.source > 0) & (course.source <= course.marks) & (course.target > course.marks)
    )
    recovery = float((course.rates.mean(axis=1) * pace[course.clock]) @ is_ending) / course.marks
    fading = 16 / math.log1p(recovery / arc) if recovery * arc else math.inf
    distances = dijkstra(
        outbreak.network.arcs_into.T, indices=seeds, unweighted=True, min_only=True
    )
    return min(fading, arc * outbreak.times[-1], distances[distances < math.inf].max())
