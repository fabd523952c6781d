"""What the user should know of an approximate answer."""

from typing import NoReturn

import numpy as np

from netblocks.epidemic.course import Course
from netblocks.errors import FewSeedsWarning, InputError, warn
from netblocks.planning.closures import EXACT, Closure
from netblocks.planning.scheme import Scheme
from netblocks.structure.biconnected import blocks_of

_ENOUGH_SEEDS = 10  # that all of them seldom die out
_ENOUGH_SHARE = 0.09  # of the nodes; a small network has no room for ten


def caveats(course: Course, scheme: Scheme, bound: bool = True) -> list[str]:
    """The lines for the foot of a report. A ``bound`` holds only for each node's chance of S."""
    if scheme.exact:
        return []
    lines = [f"Not exact: {scheme.caveat()}"]
    if course.draw:
        lines.append("It seeds the nodes independently, with the right number only on average.")
    elif bound and scheme.is_split and scheme.network.contacts is None and _is_monotone(course):
        lines.append("It overstates infection, if anything: no chance of S is above the true one.")
    return lines


def has_pieces(closure: Closure) -> bool:
    """Whether its pieces are true epidemics, which can tell more than each node's state."""
    return closure == EXACT or closure.splits or closure.is_pair


def refuse_closure(name: str, what: str) -> NoReturn:
    raise InputError(
        f"the closure '{name}' cannot give {what}; choose 'exact', 'auto', 'split' or 'pair'"
    )


def warn_of_few_seeds(course: Course, scheme: Scheme, least: float = 0.0) -> None:
    """A closure lets any trace of infection circle in a block's loops, and so never die out.

    With no seeds at all, the question is about the ``least`` number.
    """
    from scipy.sparse.csgraph import connected_components

    if not scheme.inexact.any():
        return
    component = connected_components(scheme.network.arcs_into, directed=False)[1]
    approximated = component[blocks_of(scheme.network).select(scheme.inexact).nodes]
    chances = course.start[1 : course.marks + 1, np.isin(component, approximated)].sum(axis=0)
    seeds, is_sure = chances.sum() or least, course.is_lasting and chances.max() == 1
    is_few = seeds <= 1 or seeds < min(_ENOUGH_SEEDS, _ENOUGH_SHARE * len(chances))
    if seeds and is_few and not is_sure:
        warn(
            f"with so few seeds ({seeds:.3g} expected) the epidemic may die out early, which "
            f"'{scheme.approximation}' overlooks, so it can predict far too many infections; "
            "estimate gives an answer with a stated error",
            FewSeedsWarning,
        )


def _is_monotone(course: Course) -> bool:
    """Whether an infection is a latent period and then an infectious one, at constant rates.

    Each arc's delay is then monotone in independent variables, so by Harris's inequality escapes
    are positively correlated, where a split takes them as independent (Karrer and Newman 2010).
    """
    first = int(np.argmax(course.infectivity > 0))
    levels = np.trim_zeros(course.infectivity)
    return bool(
        all(clock is None for clock in course.clocks)
        and course.entry[1] == 1
        and (course.source > 0).all()
        and (course.target == course.source + 1)[course.source <= course.marks].all()
        and (levels == levels[:1]).all()
        and not course.start[first + 1 : first + len(levels)].any()
    )
