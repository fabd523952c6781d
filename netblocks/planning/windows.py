"""Whether contacts in time are so many that each piece should take its own panels."""

from collections.abc import Sequence

import numpy as np

from netblocks.engines.engine import Engine
from netblocks.epidemic.outbreak import Outbreak

_STEPS_PER_STOP = 900  # of one piece, with its share of the nodes' work
_WORTH_COMPILING, _WORTH_THREADS = 2e9, 2  # steps; and a factor, since windows use one thread


def local_steps(outbreak: Outbreak, engines: Sequence[Engine], shared: float) -> float | None:
    """The work with local time steps, if that is well below the work with ``shared`` panels.

    A piece stops for about the contacts of its nodes. The engines must have no feedback.
    """
    contacts, network = outbreak.rates.contacts, outbreak.network
    if contacts is None or shared < _WORTH_COMPILING:
        return None
    changes = np.bincount(network.heads, np.diff(contacts.steps.bounds), len(network.nodes))
    steps = 0.0
    for shape, size in (row for engine in engines for row in engine.rows.items()):
        stops = np.minimum(changes[shape.members].sum(axis=1), len(contacts.jumps)).sum()
        steps += stops * (_STEPS_PER_STOP + 2 * size.sweep / shape.count)
    return steps if _WORTH_THREADS * steps < shared else None
