"""What counts as one node's infecting another, for both reference solvers."""

import numpy as np

from netblocks.errors import InputError
from netblocks.reference.question import Process, Question

_ERGODIC = "Infections through the ergodic term are along no arc, and are left out."


def require_one_infector(question: Question) -> None:
    """With reinfection, the rate along an arc would add up to a count and not to a chance."""
    from scipy.sparse.csgraph import shortest_path

    if not isinstance(question, Process):
        return
    states = question.rates.states
    changes, contacts = np.zeros((2, len(states), len(states)), bool)
    for t in question.rates.transitions:
        changes[t.source, t.target] |= not t.is_idle
        contacts[t.source, t.target] |= not t.is_idle and t.neighbour is not None
    leads_to = np.isfinite(shortest_path(changes))
    again = np.argwhere(leads_to & np.outer(contacts.any(axis=0), contacts.any(axis=1)))
    if len(again):
        after, before = (states[state] for state in again[0])
        raise InputError(
            f"a contact can take a node to {after}, and a later one can change it again in "
            f"{before}, so it may have several infectors; simulate(...).outbreak(k).changes lists "
            "every contact of a run"
        )


def omissions(question: Question) -> list[str]:
    """For the report."""
    if question.rates.ergodic is not None:
        return [_ERGODIC]
    return []
