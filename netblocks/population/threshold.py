"""The epidemic threshold of a closed model."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import product

import numpy as np

from netblocks.errors import InputError, SolverError
from netblocks.population.continuation import Family
from netblocks.population.dynamics import absorbing, settled
from netblocks.population.numerics import distance, newton
from netblocks.runtime.arrays import Floats
from netblocks.runtime.progress import report_progress

_SHRINKINGS = 14
_BISECTIONS = 6
_EXTINCT, _SMALL = 1e-3, 0.1  # shares of nodes


def threshold(family: Family, typical: float) -> float:
    """The value at which a small outbreak in the background state neither grows nor shrinks.

    Closures are 0/0 there, so no Jacobian tells. Instead the outbreak is held steady by resetting
    the population at a low rate, which serves for SIR too; then that rate and the outbreak's size
    shrink together, and the parameter's value is extrapolated.
    """
    outbreak, point = _held_outbreak(family, typical)
    values, limits = [point[-1]], [np.inf]
    for shrinkings in range(_SHRINKINGS):
        point = outbreak.shrunk(point, 4.0**-shrinkings, 4.0 ** -(shrinkings + 1))
        values.append(point[-1])
        limits.append(_limit(values))
        report_progress("threshold", shrinkings / _SHRINKINGS)
        if abs(limits[-1] - limits[-2]) < 1e-8:
            return limits[-1] * outbreak.scale
    raise outbreak.no_limit(point)


@dataclass(frozen=True)
class _HeldOutbreak:
    """A point is the outbreak's direction y, and the parameter in units of ``scale``."""

    family: Family
    scale: float
    size: float
    resetting: float

    def shrunk(self, point: Floats, factor: float, goal: float) -> Floats:
        """In steps short enough that Newton's method cannot stray to another solution."""
        ratio = goal / factor
        while factor > goal:
            smaller = max(factor * ratio, goal)
            root = newton(partial(self._system, smaller), point, 1e-9)
            if root is not None and _is_near(root, point):
                point, factor, ratio = root, smaller, ratio**1.5
            elif (ratio := ratio**0.5) > 0.999:
                raise self.no_limit(point)
        return point

    def _system(self, factor: float, point: Floats) -> tuple[Floats, Floats]:
        tables, y, size = self.family.tables, point[:-1], factor * self.size
        x, resetting = tables.background + size * y, factor * self.resetting
        residual, jacobian = self.family.linearised(x, point[-1] * self.scale, self.scale)
        jacobian[:, :-1] -= resetting * np.eye(len(y))
        jacobian[:, -1] /= size
        return (
            np.append(residual / size - resetting * y, tables.prevalence @ y - 1),
            np.vstack([jacobian, np.append(tables.prevalence, 0)]),
        )

    def no_limit(self, point: Floats) -> SolverError:
        return SolverError(
            f"no threshold was found: as the outbreak shrinks, {self.family.name} passes "
            f"{point[-1] * self.scale:.6g} without settling; follow the branch, or try another "
            "order or method"
        )


def _held_outbreak(family: Family, typical: float) -> tuple[_HeldOutbreak, Floats]:
    """A small outbreak that persists in spite of resetting, so at a value near the threshold."""
    tables, resetting = family.tables, family.at(typical).highest_rate / 10
    if all(distance(x, tables.background) for x in absorbing(family.at(typical))):
        state = tables.equations.model.states[0]
        raise InputError(
            f"nodes leave the first state, {state}, even when all are in it, so there is no "
            "threshold; list an absorbing state first"
        )
    died: list[float] = []
    others: list[float] = []
    held = None
    for value in _trials(typical, died, others):
        try:
            x = settled(family.at(value), tables.mixture(0.5), resetting) - tables.background
        except SolverError:  # a closure may serve only near the threshold
            others.append(value)
            continue
        if (size := float(tables.prevalence @ x)) < _EXTINCT:
            died.append(value)
            continue
        others.append(value)
        held = _HeldOutbreak(family, value, size, resetting), np.append(x / size, 1.0)
        if size < _SMALL:
            break
    if held is None:
        fate = "die out, or the closed equations break down," if others else "die out"
        raise SolverError(
            f"no threshold was found: outbreaks {fate} at every {family.name} that was tried, "
            f"from {min(died + others):.3g} to {max(died + others):.3g}"
        )
    return held


def _trials(typical: float, died: list[float], others: list[float]) -> Iterator[float]:
    """Values ever further from a typical one; once the caller has filled both lists, bisection."""
    for power in sorted(range(-6, 7), key=abs):
        yield typical * 4.0**power
        if died and others:
            for _ in range(_BISECTIONS):
                low, high = min(map(sorted, product(died, others)), key=lambda p: p[1] / p[0])
                yield (low * high) ** 0.5
            return


def _is_near(root: Floats, point: Floats) -> bool:
    return distance(root[:-1], point[:-1]) < 0.05 and abs(root[-1] / point[-1] - 1) < 0.1


def _limit(values: list[float]) -> float:
    """Aitken's extrapolation of the last three values; nan unless they are converging."""
    if len(values) < 3:
        return np.nan
    earlier, later = np.diff(values[-3:]).tolist()
    if abs(later) >= 0.9 * abs(earlier):
        return values[-1] if abs(later) < 1e-10 else np.nan
    return float(values[-1] + later**2 / (earlier - later))
