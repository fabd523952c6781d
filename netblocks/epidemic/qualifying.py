"""The course of a reaction model, if it has one."""

from collections.abc import Sequence
from typing import Any, NoReturn

import numpy as np

from netblocks.epidemic.course import Course, shared_if_alike
from netblocks.epidemic.reactions import reaction_text
from netblocks.epidemic.timings import Scaled, Timing, ratio, summed
from netblocks.epidemic.transitions import Transition, infectious_ahead, joined_names
from netblocks.errors import InputError
from netblocks.runtime.arrays import Floats

_OTHER_SOLVERS = "use solve_master, simulate or estimate, or netblocks.population"
_SAME_SHARE = 1e-9


class NoCourseError(InputError):
    """A reaction model is sound, but the region equations do not hold for it."""


def reaction_course(states: Sequence[str], transitions: Sequence[Transition], nodes: int) -> Course:
    """Nobody has a state yet. Raises `NoCourseError`, which names the reaction at fault."""
    susceptible, kept = _qualified(states, transitions)
    contacts = [t for t in kept if t.neighbour is not None]
    marked = infectious_ahead(kept, susceptible)
    order = _ordered(len(states), kept, susceptible, marked)
    zero = 0 * contacts[0].rate  # a float, or an exact number
    moves = _moves(kept, order, len(states), zero)
    totals = [_total(contacts, infector) for infector in order]
    infectivity, own_timings, shared = _infectivity(totals)
    clocks = (shared, *(move.timing for move in moves), *own_timings.values())
    infectivity_clock = np.zeros(len(order), np.int64)
    infectivity_clock[list(own_timings)] = np.arange(len(moves) + 1, len(clocks))
    shares = _shares(states, contacts)
    return Course(
        compartments=tuple(states[k] if k < len(states) else states[order[-2]] for k in order),
        infectivity=np.array(infectivity) + zero,
        infectivity_clock=infectivity_clock,
        infectivity_names=tuple(
            joined_names(t for t in contacts if t.neighbour == k) for k in order
        ),
        entry=np.array([shares.get(k, 0) for k in order]) + zero,
        is_infected=np.isin(order, [*marked, *(t.target for t in contacts)]),
        marks=len(marked),
        source=np.array([move.source for move in moves]),
        target=np.array([move.target for move in moves]),
        clock=1 + np.arange(len(moves)),
        rates=shared_if_alike([move.rate for move in moves]),
        move_names=tuple(move.name for move in moves),
        clocks=clocks,
        start=np.broadcast_to(0.0, (len(order), nodes)),
        reported=tuple(states),
    )


def _qualified(
    states: Sequence[str], transitions: Sequence[Transition]
) -> tuple[int, list[Transition]]:
    """The state that contacts change, and the transitions. One that never happens is no fault."""
    if not (contacts := [t for t in transitions if t.neighbour is not None]):
        raise NoCourseError(
            f"the model has no reaction along an edge, such as 'S + I -> I + I'; {_OTHER_SOLVERS}"
        )
    first = next((t for t in contacts if not t.is_idle), contacts[0])
    susceptible, name, kept = first.source, states[first.source], []
    for transition in transitions:
        if transition.target == susceptible:
            fault = f"leads back to {name}, so that a node can be infected twice"
        elif transition.neighbour is not None and transition.source != susceptible:
            fault = f"changes {states[transition.source]} by contact, which already changes {name}"
        elif transition.neighbour == susceptible:
            fault = f"makes {name} infectious, although it is the state that contacts change"
        else:
            kept.append(transition)
            continue
        if transition is first or not transition.is_idle:
            _refuse(states, transition, fault)
    return susceptible, kept


def _refuse(states: Sequence[str], transition: Transition, fault: str) -> NoReturn:
    text = reaction_text(states, *transition[1:4])
    raise NoCourseError(
        f"this solver cannot take the reaction {text!r}, which {fault}; {_OTHER_SOLVERS}"
    )


def _ordered(
    states: int, transitions: Sequence[Transition], susceptible: int, marked: set[int]
) -> list[int]:
    """As a course numbers them. If no state will do as the last, the number ``states`` is added."""
    moves = sorted((t.source, t.target) for t in transitions if t.neighbour is None)
    following: dict[int, list[int]] = {state: [] for state in range(states)}
    for source, target in moves:
        following[source].append(target)
    entries = [t.target for t in transitions if t.neighbour is not None]
    order = [k for k in _sources_first(following, [*entries, *following]) if k != susceptible]
    final = [k for k in order if k not in marked and not following[k]][-1:] or [states]
    others = [k for k in order if k not in marked and k not in final]
    return [susceptible, *(k for k in order if k in marked), *others, *final]


def _sources_first(following: dict[int, list[int]], roots: list[int]) -> list[int]:
    """The reverse of the order in which a depth-first search finishes, so only loops lead back."""
    finished, seen, path = [], set(), [(-1, iter(roots))]
    while path:
        state = next((k for k in path[-1][1] if k not in seen), None)
        if state is None:
            finished.append(path.pop()[0])
        else:
            seen.add(state)
            path.append((state, iter(following[state])))
    return finished[-2::-1]


def _moves(
    transitions: Sequence[Transition], order: list[int], states: int, zero: Floats
) -> list[Transition]:
    """Renumbered and sorted. An added last state gets an idle move, which makes SI a chain."""
    moves = [t for t in transitions if t.neighbour is None]
    if not moves or order[-1] == states:
        moves.append(Transition(None, order[-2], order[-1], None, zero, None))
    number = {state: place for place, state in enumerate(order)}
    moves = [t._replace(source=number[t.source], target=number[t.target]) for t in moves]
    return sorted(moves, key=lambda move: (move.source, move.target))


def _total(contacts: Sequence[Transition], infector: int, target: int | None = None) -> Scaled:
    """The rate at which one state infects, in all or with one outcome."""
    own = [t for t in contacts if t.neighbour == infector and target in (None, t.target)]
    terms = [(t.rate[0], t.timing) for t in own if not t.is_idle]
    return summed(terms) if terms else (0, None)


def _infectivity(totals: list[Scaled]) -> tuple[list[Any], dict[int, Timing], Timing]:
    """Each state's level; the timings of those that have their own; and the one that all share."""
    shared = next((timing for scale, timing in totals if scale), None)
    levels = [ratio(total, (1, shared)) for total in totals]
    if None not in levels:
        return levels, {}, shared
    own: dict[int, Timing] = {state: timing for state, (_, timing) in enumerate(totals) if timing}
    return [scale for scale, _ in totals], own, None


def _shares(states: Sequence[str], contacts: Sequence[Transition]) -> dict[int, Any]:
    """Of the infections that lead to each state, which must not depend on the infector or time."""
    if not (live := [t for t in contacts if not t.is_idle]):
        return {contacts[0].target: 1}

    def share(infector: Any, target: int) -> Any:
        return ratio(_total(live, infector, target), _total(live, infector))

    for contact in live:
        if share(contact.neighbour, contact.target) is None:
            _refuse(states, contact, "takes a share of the infections that changes in time")
    first, shares = live[0].neighbour or 0, {}
    for contact in live:
        own, shares[contact.target] = (share(k, contact.target) for k in (contact.neighbour, first))
        if not _is_same(own, shares[contact.target]):
            fault = (
                f"sends {_shown(own)} of its infector's victims to {states[contact.target]}, "
                f"where {states[first]} sends {_shown(shares[contact.target])}"
            )
            _refuse(states, contact, fault)
    return shares


def _is_same(first: Any, second: Any) -> bool:
    difference = first - second
    if isinstance(difference, float):
        return abs(difference) <= _SAME_SHARE
    return bool((difference.cancel() if hasattr(difference, "cancel") else difference) == 0)


def _shown(share: Any) -> str:
    return f"{100 * share:.9g}%" if isinstance(share, float | int) else str(share)
