"""The generator of the full Markov chain on a set of nodes, applied without storing a matrix.

A joint state is a number whose v-th digit is the state of node v. Distributions are shaped (sets,
rows, columns): the low digits give the column and the high ones the row, so that tables by row and
by column stay small.
"""

from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from netblocks.epidemic.outbreak import Outbreak
from netblocks.epidemic.schedules import Timed
from netblocks.epidemic.timings import Timing
from netblocks.reference.joint_states import arcs_among, independent, with_draw
from netblocks.reference.question import Question
from netblocks.runtime.arrays import Floats, Ints, grouped
from netblocks.runtime.kernels import hot_kernel, hot_step
from netblocks.runtime.threads import even_shares, run_shares

_MOST_COLUMNS = 1024


class _Digits(NamedTuple):
    strides: Ints  # per node; the first few are *low*, and belong to the columns
    by_row: Ints  # [v, row]: the state of a high node
    columns_in: Ints  # [v, state]: the columns in which a low node has that state


class _Changes(NamedTuple):
    """The ways in which a node can change. The first few are contacts, and have forces."""

    source: Ints
    target: Ints
    pace: Floats
    own: Floats  # [set, v, change]: the spontaneous rate
    arrives: Floats  # 1, or 0 if the flow arrives in some other way
    entry: Floats  # its share of the infections from outside
    first_touching: Ints  # per state: the changes that leave or enter it
    touching: Ints


class _Forces(NamedTuple):
    """Shaped [contact, set, v, row or column]; the two add up to the rate."""

    by_row: Floats
    by_column: Floats


class _Weights(NamedTuple):
    """out = kept × p − leaving × the flow out of each state + arriving × the flow into it."""

    kept: float
    leaving: float
    arriving: float
    escape: Floats  # this and the next as in `Driven`
    inflow: Floats


class Generator:
    """The process on each of several node sets of one size, ``members``, each taken alone."""

    def __init__(self, question: Question, members: Ints) -> None:
        (sets, size), self.base = members.shape, len(question.rates.compartments)
        self._question, self._members = question, members
        low = min((size + 1) // 2 + 1, size, int(np.log(_MOST_COLUMNS) / np.log(self.base)))
        self.shape = (sets, self.base ** (size - low), self.base**low)
        self.size = sets * self.base**size
        self._strides = self.base ** np.arange(size)
        self._is_low = (self._strides < self.shape[2])[:, None]
        self._by_row = self._digits_of(np.arange(self.shape[1]) * self.shape[2])
        self._by_column = self._digits_of(np.arange(self.shape[2]))
        columns_in = np.argsort(self._by_column[:low], axis=1, kind="stable")
        columns_in = columns_in.reshape(low, self.base, self.shape[2] // self.base)
        self._digits = _Digits(self._strides, self._by_row, columns_in)
        self._changes, self._timings, self._infectivity = _changes_of(question, members)
        self._follow_arcs(question, members)
        self._unscaled = np.ones((sets, size)), np.zeros((sets, size))
        self._shares = even_shares(sets * self.shape[1], self.shape[2] * size)

    def set_time(self, time: float) -> None:
        """Take the rates that hold at this time."""
        for timing, changes in self._timings:
            self._changes.pace[changes] = timing(time)
        if self._contacts is not None:
            arcs = np.zeros(self._is_arc.shape)
            arcs[self._is_arc] = self._contacts.at(time)
            if not np.array_equal(arcs, self._arcs):
                self._load_arcs(arcs)

    def start(self) -> Floats:
        states = self._initial_states()
        if draw := self._question.draw:
            return with_draw(states, draw.candidates[self._members], draw).reshape(self.shape)
        return independent(states).reshape(self.shape)

    def fastest_exit(self) -> float:
        """The highest total rate of leaving any joint state."""
        lost = np.empty(self.shape)
        self._run(np.ones(self.shape), lost, _Weights(0.0, 1.0, 0.0, *self._unscaled))
        return float(-lost.min())

    def step(self, p: Floats, out: Floats, duration: float) -> None:
        """out = p + duration × dp/dt."""
        self._run(p, out, _Weights(1.0, duration, duration, *self._unscaled))

    def derivative(self, time: float, p: Floats) -> Floats:
        self.set_time(time)
        self.driven_derivative(p, out := np.empty_like(p), *self._unscaled)
        return out

    def driven_derivative(self, q: Floats, out: Floats, escape: Floats, inflow: Floats) -> None:
        self._run(q, out, _Weights(0.0, 1.0, 1.0, escape, inflow))

    def marginals(self, p: Floats) -> Floats:
        """Each node's distribution, shaped (sets, nodes, states)."""
        margins = np.concatenate([p.sum(axis=2), p.sum(axis=1)], axis=1)
        return (margins @ self._indicators).reshape(len(p), -1, self.base)

    @cached_property
    def _indicators(self) -> Floats:
        """For each row and then each column, the states of the nodes that it determines."""
        by_row = np.where(self._is_low, -1, self._by_row)
        by_column = np.where(self._is_low, self._by_column, -1)
        is_in = np.hstack([by_row, by_column]).T[..., None] == np.arange(self.base)
        return is_in.reshape(len(is_in), -1).astype(float)

    def driven_start(self) -> Floats:
        states = self._initial_states()
        states[..., 0] = 1  # the chance of beginning susceptible is part of ``escape``
        return independent(states).ravel()

    def driven_marginals(self, q: Floats, escape: Floats) -> Floats:
        factors = np.ones((*escape.shape, self.base))
        factors[..., 0] = escape
        return self.marginals((q * independent(factors).ravel()).reshape(self.shape))

    def contact_rates(self) -> tuple[Floats, Floats]:
        """Just now: of each arc, [set, v, u], and what multiplies it, [state of v, state of u]."""
        factors, contacts = np.zeros((self.base, self.base)), len(self._infectivity)
        paces = self._changes.pace[:contacts, None]
        np.add.at(factors, self._changes.source[:contacts], paces * self._infectivity)
        return self._arcs, factors

    def _follow_arcs(self, question: Question, members: Ints) -> None:
        """Only the contacts within the sets add to the ``jumps``."""
        numbers, rates = arcs_among(question.network, members), question.rates
        self._is_arc = numbers >= 0
        self._contacts = (
            None if rates.contacts is None else rates.contacts.of(numbers[self._is_arc])
        )
        self.jumps = replace(rates, contacts=self._contacts).jumps
        self._load_arcs(np.append(rates.arcs, 0.0)[numbers])

    def _load_arcs(self, arcs: Floats) -> None:
        """``arcs`` is shaped [set, v, u]."""
        self._arcs, ergodic = arcs, self._question.rates.ergodic
        if ergodic is not None:
            arcs = arcs + ergodic[self._members][..., None] * (1 - np.eye(arcs.shape[1]))
        by_row = np.where(self._is_low, 0, self._infectivity[:, self._by_row])
        by_column = np.where(self._is_low, self._infectivity[:, self._by_column], 0)
        forces = (arcs @ table[:, None] for table in (by_row, by_column))
        self._forces = _Forces(*map(np.ascontiguousarray, forces))

    def _initial_states(self) -> Floats:
        """Each node's distribution at time 0, shaped (sets, nodes, states)."""
        return self._question.chances.T[self._members]

    def _digits_of(self, states: Ints) -> Ints:
        return states // self._strides[:, None] % self.base

    def _run(self, p: Floats, out: Floats, weights: _Weights) -> None:
        tables = self._digits, self._changes, self._forces, weights
        run_shares(_flow.compiled, self._shares, p.ravel(), out.ravel(), *tables)


def _changes_of(
    question: Question, members: Ints
) -> tuple[_Changes, list[tuple[Timed, list[int]]], Floats]:
    """Also gives the changes that have each timing, and each contact's rate from each state."""
    base, transitions = len(question.rates.compartments), question.rates.transitions
    contacts: dict[tuple[int, int, Timing], Floats] = {}
    for t in transitions:
        if t.neighbour is not None:
            key = t.source, t.target, t.timing
            contacts.setdefault(key, np.zeros(base))[t.neighbour] += t.rate[0]
    moves = [t for t in transitions if t.neighbour is None]
    keys = [*contacts, *((t.source, t.target, t.timing) for t in moves)]
    source, target = np.array([key[:2] for key in keys], np.int64).reshape(-1, 2).T.copy()
    own, entry = np.zeros((*members.shape, len(keys))), np.zeros(len(keys))
    for change, move in enumerate(moves, len(contacts)):
        own[..., change] = move.rate[members] if len(move.rate) > 1 else move.rate
    if isinstance(question, Outbreak):
        states, first = np.unique(target[: len(contacts)], return_index=True)
        entry[first] = question.course.entry[states]
    timed: dict[int, tuple[Timed, list[int]]] = {}
    for change, (_, _, timing) in enumerate(keys):
        if timing:
            timed.setdefault(id(timing), (timing, []))[1].append(change)
    first_touching, order = grouped(np.append(source, target), base)
    pace, arrives, touching = np.ones(len(keys)), np.ones(len(keys)), order % (len(keys) or 1)
    changes = _Changes(source, target, pace, own, arrives, entry, first_touching, touching)
    return changes, list(timed.values()), np.reshape(list(contacts.values()), (-1, base))


@hot_kernel
def _flow(
    share: int,
    first: int,
    last: int,
    p: Floats,
    out: Floats,
    digits: _Digits,
    changes: _Changes,
    forces: _Forces,
    weights: _Weights,
) -> None:
    """Each line of ``out``, a row of one set, is written by one thread alone."""
    rows, columns = forces.by_row.shape[3], forces.by_column.shape[3]
    for line in range(first, last):
        which, row, at = line // rows, line % rows, line * columns
        here, result = p[at : at + columns], out[at : at + columns]
        for column in range(columns):
            result[column] = weights.kept * here[column]
        for v in range(len(digits.columns_in)):
            for change in range(len(changes.source)):
                _along_line(here, result, which, row, v, change, digits, changes, forces, weights)
        for v in range(len(digits.columns_in), len(digits.strides)):
            state = digits.by_row[v, row]
            for k in range(changes.first_touching[state], changes.first_touching[state + 1]):
                change = changes.touching[k]
                begin = at + (changes.source[change] - state) * digits.strides[v]
                origin = p[begin : begin + columns]
                _across_lines(
                    origin, result, begin == at, which, row, v, change, changes, forces, weights
                )


@hot_step
def _coefficients(
    which: int, row: int, v: int, change: int, changes: _Changes, forces: _Forces, weights: _Weights
) -> tuple[float, float, float, float]:
    """The rate but for the columns' force; its weight as lost and as gained; and the inflow."""
    rate, pace = changes.own[which, v, change], changes.pace[change]
    if change < len(forces.by_row):
        rate += forces.by_row[change, which, v, row]
    gained = weights.arriving * changes.arrives[change] * pace
    if changes.source[change] == 0:
        gained *= weights.escape[which, v]
    inflow = weights.arriving * changes.entry[change] * weights.inflow[which, v]
    return rate, weights.leaving * pace, gained, inflow


@hot_step
def _along_line(
    here: Floats,
    result: Floats,
    which: int,
    row: int,
    v: int,
    change: int,
    digits: _Digits,
    changes: _Changes,
    forces: _Forces,
    weights: _Weights,
) -> None:
    """A low node's change leads from one column to another."""
    rate, lost, gained, inflow = _coefficients(which, row, v, change, changes, forces, weights)
    shift = (changes.target[change] - changes.source[change]) * digits.strides[v]
    is_contact = change < len(forces.by_column)
    for column in digits.columns_in[v, changes.source[change]]:
        total = rate + forces.by_column[change, which, v, column] if is_contact else rate
        result[column] -= lost * total * here[column]
        result[column + shift] += (gained * total + inflow) * here[column]


@hot_step
def _across_lines(
    origin: Floats,
    result: Floats,
    is_leaving: bool,
    which: int,
    row: int,
    v: int,
    change: int,
    changes: _Changes,
    forces: _Forces,
    weights: _Weights,
) -> None:
    """A high node's change leaves this line, or comes to it from the line ``origin``."""
    rate, lost, gained, inflow = _coefficients(which, row, v, change, changes, forces, weights)
    weight, inflow = (-lost, 0.0) if is_leaving else (gained, inflow)
    if change < len(forces.by_column):
        force = forces.by_column[change, which, v]
        for column in range(len(result)):
            result[column] += (weight * (rate + force[column]) + inflow) * origin[column]
    else:
        for column in range(len(result)):
            result[column] += weight * rate * origin[column]
