"""The master equations of some blocks, driven by hazards from outside them."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import pairwise
from typing import NamedTuple, Protocol

import numpy as np

from netblocks.epidemic.outbreak import Outbreak
from netblocks.reference.stepping import stepped_over
from netblocks.runtime.arrays import Floats, pointers


class Stretch(NamedTuple):
    """Over this time, ``signals(time)`` gives each chain its ``escape`` and ``inflow``.

    ``escape`` is the chance that a node began susceptible and that the outside has spared it, and
    ``inflow`` is its rate of fall.
    """

    begin: float
    end: float
    signals: Callable[[float], list[Floats]]


class Driven(Protocol):
    """The master equations of some blocks whose nodes also meet the hazard ``inflow / escape``.

    q is the distribution divided by the ``escape`` of each susceptible node. That keeps the
    equation free of division, and mild at hubs. The signals are shaped (blocks, nodes).
    """

    size: int

    def set_time(self, time: float) -> None: ...
    def driven_start(self) -> Floats: ...
    def driven_derivative(self, q: Floats, out: Floats, escape: Floats, inflow: Floats) -> None: ...
    def driven_marginals(self, q: Floats, escape: Floats) -> Floats: ...


def driven_marginals(
    outbreak: Outbreak, outside: Iterable[Stretch], chains: Sequence[Driven]
) -> Iterator[list[Floats]]:
    """At each time, the probabilities in each chain, shaped (blocks, nodes, states)."""
    spans = [slice(*span) for span in pairwise(pointers([chain.size for chain in chains]))]
    groups, times = list(zip(chains, spans, strict=True)), outbreak.times

    def derivative(stretch: Stretch, time: float, q: Floats) -> Floats:
        dq = np.empty_like(q)
        for (chain, span), signals in zip(groups, stretch.signals(time), strict=True):
            chain.set_time(time)
            chain.driven_derivative(q[span], dq[span], *signals)
        return dq

    q = np.concatenate([chain.driven_start() for chain in chains])
    for stretch in outside:
        within, times = np.split(times, [np.searchsorted(times, stretch.end, "right")])
        states = stepped_over(partial(derivative, stretch), q, *stretch[:2], within, outbreak)
        for time, q in zip(within, states, strict=False):
            pairs = zip(groups, stretch.signals(time), strict=True)
            yield [chain.driven_marginals(q[span], escape) for (chain, span), (escape, _) in pairs]
        q = next(states)
