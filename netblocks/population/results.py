"""What a closed model answers: motif frequencies, at one steady state or along a curve."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np

from netblocks.errors import InputError, TooLargeError
from netblocks.population.continuation import Family
from netblocks.population.dynamics import ROUNDING, growth_rate
from netblocks.population.field import Tables, VectorField, ratio
from netblocks.population.motifs import Labels, Motif, chain, named
from netblocks.runtime.arrays import Bools, Floats
from netblocks.runtime.checks import checked_count
from netblocks.runtime.report import Report, Reportable, counted

_ROWS_SHOWN = 11
_FURTHEST = 10_000
_NEUTRAL = 1e-6  # times the highest rate


class Frequencies(Reportable):
    """Motif frequencies, indexed by motif."""

    exact = False

    def __init__(self, tables: Tables, x: Floats) -> None:
        self.x, self._equations = x, tables.equations
        self._states = tables.equations.model.states
        self._frequencies = dict(zip(tables.equations.motifs, tables.frequencies(x.T), strict=True))

    def __getitem__(self, motif: str | Motif) -> Any:
        return self._frequency(named(motif, self._states))

    @property
    def admissible(self) -> Any:
        """Whether no motif has a negative frequency, which a closure cannot rule out."""
        return np.min(list(self._frequencies.values()), axis=0) >= -ROUNDING

    def correlation(self, first: str, second: str, distance: int = 1) -> Any:
        """How much likelier two states are at the ends of a chain than at two random nodes.

        Parameters
        ----------
        first, second : str
            The two states.
        distance : int
            The chain's edges. Chains beyond the model's order are closed, as often as it takes.

        Returns
        -------
        float or ndarray
            One value for each time or point of a branch; nan where a state is absent.

        Raises
        ------
        InputError
            If a state is unknown, or the network has no such chain.
        TooLargeError
            If the distance is over 10,000.

        References
        ----------
        Wuyts and Sieber (2022), Phys. Rev. E 106, 054312, equations 40 and D3.
        https://doi.org/10.1103/PhysRevE.106.054312

        Examples
        --------
        >>> from netblocks.population import SIS, Lattice, mean_field
        >>> pair = mean_field(SIS(gamma=1), Lattice(2), order=2)
        >>> print(pair.steady_state(tau=0.5).correlation("I", "I").round(4))
        1.25
        """
        size = checked_count(distance, "distance") + 1
        if distance > _FURTHEST:
            raise TooLargeError(f"distance is {distance:,}; give at most {_FURTHEST:,}")
        for state in (first, second):
            self._equations.model.index(state)  # raises for an unknown one
        window = min(size, self._equations.order)
        starts = [(first, *rest) for rest in product(self._states, repeat=window - 1)]
        ends = {labels: self._frequency(chain(labels)) for labels in starts}
        for _ in range(size - window):
            ends = self._lengthened(ends)
        joint = sum(frequency for labels, frequency in ends.items() if labels[-1] == second)
        with np.errstate(divide="ignore", invalid="ignore"):
            return joint / (self[first] * self[second])

    def _lengthened(self, ends: dict[Labels, Any]) -> dict[Labels, Any]:
        """The frequencies of a chain's last few states, once it has one more node."""
        longer: dict[Labels, Any] = defaultdict(float)
        for (_, *shared), frequency in ends.items():
            below = self._frequency(chain(tuple(shared))) if shared else 1.0
            for labels in ((*shared, state) for state in self._states):
                longer[labels] += ratio(frequency * self._frequency(chain(labels)), below)
        return longer

    def _frequency(self, motif: Motif) -> Any:
        if motif not in self._frequencies:
            raise InputError(
                f"the model has no motif {motif}: its motifs have up to "
                f"{counted(self._equations.order, 'node')}, and occur in the network"
            )
        return self._frequencies[motif]

    def _table(self, title: str, axis: str, values: Floats, **more: Sequence[str]) -> Report:
        shown = np.unique(np.linspace(0, len(values) - 1, _ROWS_SHOWN).round().astype(int))
        columns = [[f"{share:z.6f}" for share in self[state]] for state in self._states]
        rows = [[f"{values[k]:.6g}", *(c[k] for c in [*columns, *more.values()])] for k in shown]
        notes = self._notes()
        if len(shown) < len(values):
            notes.insert(0, f"({len(shown)} of {len(values):,} rows shown)")
        return Report(self._title(title), [axis, *self._states, *more], rows, notes)

    def _title(self, what: str) -> str:
        return f"{what} at order {self._equations.order} (approximate); shares of nodes:"

    def _notes(self) -> list[str]:
        lowest = min(self._frequencies, key=lambda motif: self._frequencies[motif].min())
        note = f"The closure makes [{lowest}] negative: {self._frequencies[lowest].min():.2g}"
        return [] if np.all(self.admissible) else [note]


class TimeCourse(Frequencies):
    """Motif frequencies at each time, from `MeanField.solve`.

    ``result["I"]`` is the share of nodes in a state, ``result["IS"]`` that of ordered pairs of
    neighbours, and so on for every `Motif` up to the model's order.

    Attributes
    ----------
    times : ndarray
    x : ndarray
        The model's variables, shaped (times, variables).
    exact : bool
        False, since the model is closed.

    Examples
    --------
    >>> from netblocks.population import SIS, Lattice, mean_field
    >>> pair = mean_field(SIS(gamma=1), Lattice(2), order=2)
    >>> pair.solve(times=[0, 50], rho=0.1, tau=0.5)["IS"].round(4)
    array([0.09, 0.2 ])
    """

    def __init__(self, tables: Tables, times: Floats, x: Floats) -> None:
        super().__init__(tables, x)
        self.times = times

    def _report(self) -> Report:
        return self._table("Time course", "time", self.times)


class SteadyState(Frequencies):
    """Motif frequencies that do not change, from `MeanField.steady_state`.

    ``result["I"]`` is the share of nodes in a state, ``result["IS"]`` that of ordered pairs of
    neighbours, and so on for every `Motif` up to the model's order.

    Attributes
    ----------
    x : ndarray
        The model's variables.
    exact : bool
        False, since the model is closed.

    Examples
    --------
    >>> from netblocks.population import SIS, Lattice, mean_field
    >>> pair = mean_field(SIS(gamma=1), Lattice(2), order=2)
    >>> state = pair.steady_state(tau=0.5)
    >>> state.x.round(4), state.stable
    (array([0.4, 0.2]), True)
    """

    def __init__(self, field: VectorField, x: Floats) -> None:
        super().__init__(field.tables, x)
        self._field = field

    @cached_property
    def growth_rate(self) -> float:
        """The rate at which a small disturbance comes to grow; negative if it dies away.

        It is the largest real part of the Jacobian's eigenvalues. Where closures are 0/0, as
        without infection, there is no Jacobian, and a disturbance is followed instead.
        """
        return growth_rate(self._field, self.x)

    @property
    def stability(self) -> str:
        """``"stable"``, ``"unstable"``, or ``"neutral"`` for a growth rate too near 0 to say."""
        if abs(self.growth_rate) < _NEUTRAL * self._field.highest_rate:
            return "neutral"
        return "stable" if self.growth_rate < 0 else "unstable"

    @property
    def stable(self) -> bool:
        """Whether a small disturbance dies away."""
        return self.stability == "stable"

    def _report(self) -> Report:
        title = self._title(f"{self.stability.capitalize()} steady state")
        rows = [[state, f"{self[state]:z.6f}"] for state in self._states]
        return Report(title, ["state", "share"], rows, self._notes())


class Branch(Frequencies):
    """Steady motif frequencies along a parameter, from `MeanField.branch`.

    ``result["I"]`` is the share of nodes in a state, ``result["IS"]`` that of ordered pairs of
    neighbours, and so on for every `Motif` up to the model's order.

    Attributes
    ----------
    parameter : str
    values : ndarray
        The parameter at each point. It turns back at a fold.
    x : ndarray
        The model's variables, shaped (points, variables).
    exact : bool
        False, since the model is closed.

    Examples
    --------
    >>> from netblocks.population import SIS, Lattice, mean_field
    >>> pair = mean_field(SIS(gamma=1), Lattice(2), order=2)
    >>> pair.branch("tau", 0.5, 1)["I"][[0, -1]].round(4)
    array([0.4   , 0.7273])
    """

    def __init__(self, family: Family, values: Floats, x: Floats) -> None:
        super().__init__(family.tables, x)
        self.parameter, self.values, self._family = family.name, values, family

    @cached_property
    def growth_rate(self) -> Floats:
        """The `SteadyState.growth_rate` at each point."""
        points = zip(self.values, self.x, strict=True)
        return np.array([growth_rate(self._family.at(value), x) for value, x in points])

    @property
    def stable(self) -> Bools:
        """Whether a small disturbance dies away, at each point."""
        return self.growth_rate < 0

    def _report(self) -> Report:
        stable = ["yes" if is_stable else "no" for is_stable in self.stable]
        return self._table("Steady states", self.parameter, self.values, stable=stable)
