"""The derivatives of one result, to which every engine adds its share."""

from dataclasses import dataclass

import numpy as np

from netblocks.epidemic.outbreak import Outbreak
from netblocks.runtime.arrays import Floats


@dataclass
class Gradient:
    """All but ``start`` are by the logarithm of a rate, at all nodes and times together."""

    start: Floats  # by each entry of the course's start, at the expense of immunity
    arcs: Floats
    moves: Floats
    infectivity: Floats  # per state
    ergodic: float = 0.0


def zero_gradient(outbreak: Outbreak) -> Gradient:
    course = outbreak.course
    arcs, moves = np.zeros(len(outbreak.rates.arcs)), np.zeros(len(course.source))
    return Gradient(np.zeros(course.start.shape), arcs, moves, np.zeros(len(course.entry)))
