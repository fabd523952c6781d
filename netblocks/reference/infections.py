"""Counting who infected whom, over many runs."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from netblocks.network import Network
from netblocks.reference.contagion import omissions
from netblocks.reference.question import Question
from netblocks.results.transmissions import Errors, Transmissions
from netblocks.runtime.arrays import Floats, Ints, grouped

BYTES_PER_INFECTION = 160  # while it is counted


class Infections(NamedTuple):
    """Each array has an entry for each infection along an arc, by run and then by time."""

    runs: Ints
    infectors: Ints
    nodes: Ints
    rows: Ints  # the first of the times by which it has happened


def counted_transmissions(
    question: Question, chunks: Iterable[Infections], runs: int, seed: int
) -> Transmissions:
    network, times = question.network, len(question.times)
    carried = np.zeros((times, len(network.tails)), np.int64)
    cases, squares = np.zeros((2, times, len(network.nodes)), np.int64)
    for infections in chunks:
        _add(infections, network, carried, cases, squares)
    chances, means, mean_squares = (x.cumsum(axis=0) / runs for x in (carried, cases, squares))
    errors = Errors(runs, seed, _error(chances, chances, runs), _error(means, mean_squares, runs))
    notes = omissions(question)
    return Transmissions(question.times, network, chances, exact=False, errors=errors, notes=notes)


def _add(found: Infections, network: Network, carried: Ints, cases: Ints, squares: Ints) -> None:
    np.add.at(carried, (found.rows, network.arc_numbers(found.infectors, found.nodes)), 1)
    np.add.at(cases, (found.rows, found.infectors), 1)
    earlier = _earlier_cases(found, len(network.nodes))
    np.add.at(squares, (found.rows, found.infectors), 2 * earlier + 1)  # (k + 1)² − k²


def _earlier_cases(found: Infections, nodes: int) -> Ints:
    """How many nodes each infection's infector had infected before it, in the same run."""
    _, order = grouped(found.infectors, nodes)
    places = np.arange(len(order))
    is_first = np.diff(found.runs[order] * nodes + found.infectors[order], prepend=-1) != 0
    earlier = np.empty_like(places)
    earlier[order] = places - np.maximum.accumulate(np.where(is_first, places, 0))
    return earlier


def _error(means: Floats, mean_squares: Floats, runs: int) -> Floats:
    return np.sqrt((mean_squares - means**2) / (runs - 1 or np.nan))
