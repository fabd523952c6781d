"""The closed model, and the questions that it answers."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from netblocks.epidemic.values import checked_times
from netblocks.errors import InputError
from netblocks.population import continuation, dynamics, export
from netblocks.population.field import Tables, VectorField
from netblocks.population.results import Branch, SteadyState, TimeCourse
from netblocks.population.system import MotifSystem
from netblocks.population.threshold import threshold
from netblocks.runtime.arrays import Floats
from netblocks.runtime.checks import checked_probability
from netblocks.runtime.memory import require_memory

Initial: TypeAlias = Mapping[str, float] | SteadyState | None


class MeanField(MotifSystem):
    """A closed, and so approximate, model of motif frequencies. `mean_field` makes one.

    Its numerical methods take the values of the rates' symbols as keywords. A named reaction's
    rate can be replaced in the same way. ``len`` counts the equations.

    Attributes
    ----------
    variables : tuple of str
        The motifs that have an equation.
    motifs : tuple of Motif
        All those of up to ``order`` nodes.
    order : int
    model : ReactionModel
    census : Census

    Examples
    --------
    >>> from netblocks.population import SIS, Lattice, mean_field
    >>> pair = mean_field(SIS(gamma=1), Lattice(2), order=2)
    >>> pair.closures["ISI"]
    IS(t)**2/S(t)
    """

    _kind = "Closed model"

    @property
    def closures(self) -> dict[str, Any]:
        """Each closed motif, by name, as a sympy expression in smaller ones."""
        equations = self._equations
        return {str(m): equations.closure(m, export.frequency) for m in equations.closures}

    def to_matlab(self, name: str = "mean_field", *, style: str = "matcont") -> str:
        """The equations as a MATLAB function, whose parameters are the model's symbols.

        Parameters
        ----------
        name : str
            The function's name. Save the text as ``<name>.m``.
        style : {"matcont", "coco"}
            A system file for MatCont, or a vectorised ``f(x, p)`` for COCO.

        Returns
        -------
        str

        Raises
        ------
        InputError
            If the name cannot be a MATLAB function's, or the style is unknown.

        Examples
        --------
        >>> from netblocks.population import SIS, Lattice, mean_field
        >>> pair = mean_field(SIS(gamma=1), Lattice(2), order=2)
        >>> pair.to_matlab("sis", style="coco").splitlines()[0]
        'function dxdt = sis(x, p)'
        """
        return export.as_matlab(self._equations, name, style)

    def function(self, /, **values: float) -> VectorField:
        """The right-hand side, as a fast function of an array of the variables.

        Parameters
        ----------
        **values : float
            The value of each symbol in the rates.

        Returns
        -------
        callable
            ``f(x)`` is dx/dt, and ``f.jacobian(x)`` its exact Jacobian.

        Raises
        ------
        InputError
            If a symbol has no value.

        Examples
        --------
        >>> from netblocks.population import SIS, Lattice, mean_field
        >>> pair = mean_field(SIS(gamma=1), Lattice(2), order=2)
        >>> pair.function(tau=1)([0.5, 0.25])
        array([ 0.5 , -0.25])
        """
        return VectorField(self._tables, self.model.rates(**values))

    def solve(
        self,
        /,
        *,
        times: ArrayLike,
        initial: Initial = None,
        rho: float | None = None,
        **values: float,
    ) -> TimeCourse:
        """Follow the frequencies in time.

        Parameters
        ----------
        times : array_like
            Increasing times. The start is at 0.
        initial : mapping or SteadyState, optional
            The shares of independent nodes in each state, with the rest in the first state.
        rho : float, optional
            Short for ``initial={"I": rho}``. Give one of the two.
        **values : float
            The value of each symbol in the rates.

        Returns
        -------
        TimeCourse

        Raises
        ------
        InputError
            If a symbol has no value, or the start is no distribution.
        SolverError
            If the equations break down, as when a closure comes to divide by 0.

        Examples
        --------
        >>> from netblocks.population import SIS, Lattice, mean_field
        >>> pair = mean_field(SIS(), Lattice(2), order=2)
        >>> pair.solve(times=[0, 50], rho=0.01, tau=0.5, gamma=1)["I"].round(4)
        array([0.01, 0.4 ])
        """
        if (initial is None) == (rho is None):
            raise InputError("give the start either as initial, such as {'I': 0.01}, or as rho")
        start = self._start(initial if rho is None else {"I": checked_probability(rho, "rho")})
        times = checked_times(times)
        needed = 24 * len(times) * len(self.motifs)
        require_memory(needed, f"a course of {len(times):,} times", "ask about fewer")
        states = dynamics.course(self.function(**values), start, times)
        return TimeCourse(self._tables, times, states.T)

    def steady_state(self, /, *, initial: Initial = None, **values: float) -> SteadyState:
        """The state at which the time course comes to rest.

        Parameters
        ----------
        initial : mapping or SteadyState, optional
            The start, as for `solve`. By default half of the nodes are in the first state, and the
            others are spread evenly over the rest.
        **values : float
            The value of each symbol in the rates.

        Returns
        -------
        SteadyState

        Raises
        ------
        InputError
            If a symbol has no value, or the start is no distribution.
        SolverError
            If the course oscillates or breaks down.

        Examples
        --------
        >>> from netblocks.population import SIS, Lattice, mean_field
        >>> pair = mean_field(SIS(gamma=1), Lattice(2), order=2)
        >>> print(pair.steady_state(tau=0.5)["I"].round(6))
        0.4
        """
        field = self.function(**values)
        return SteadyState(field, dynamics.settled(field, self._start(initial)))

    def steady_states(self, /, *, initial: Initial = None, **values: float) -> list[SteadyState]:
        """The steady states that can be found, stable or not. There may be others.

        Parameters
        ----------
        initial : mapping or SteadyState, optional
            The start, as for `solve`. By default half of the nodes are in the first state, and the
            others are spread evenly over the rest.
        **values : float
            The value of each symbol in the rates.

        Returns
        -------
        list of SteadyState
            Those in which all nodes are alike for ever, then the `steady_state`, then any other
            admissible ones that Newton's method finds.

        Raises
        ------
        InputError
            If a symbol has no value, or the start is no distribution.
        SolverError
            If the course does not come to rest, and Newton's method finds nothing either.

        Examples
        --------
        >>> from netblocks.population import SIS, Lattice, mean_field
        >>> pair = mean_field(SIS(gamma=1), Lattice(2), order=2)
        >>> [state.stability for state in pair.steady_states(tau=0.5)]
        ['unstable', 'stable']
        """
        field = self.function(**values)
        return [SteadyState(field, x) for x in dynamics.steady_states(field, self._start(initial))]

    def branch(
        self,
        parameter: Any,
        start: float,
        stop: float,
        /,
        *,
        initial: Initial = None,
        **values: float,
    ) -> Branch:
        """Follow a steady state as one parameter varies, around any folds.

        The branch is the one through the `steady_state` at ``start`` or, if the process dies out
        there, at ``stop``. It ends where it leaves that range, where a state's share turns
        negative, or within 10⁻⁶ of all nodes being alike.

        Parameters
        ----------
        parameter : str or sympy.Symbol
        start, stop : float
            Its range.
        initial : mapping or SteadyState, optional
            The start, as for `solve`. By default half of the nodes are in the first state, and the
            others are spread evenly over the rest.
        **values : float
            The values of the other symbols.

        Returns
        -------
        Branch

        Raises
        ------
        InputError
            If the range is empty, or another symbol has no value.
        SolverError
            If the process dies out at both ends, or the branch cannot be followed.

        Examples
        --------
        >>> from netblocks.population import SIS, Lattice, mean_field
        >>> pair = mean_field(SIS(gamma=1), Lattice(2), order=2)
        >>> pair.branch("tau", 0.2, 1).values[[0, -1]].round(4)
        array([0.3333, 1.    ])
        """
        if start == stop:
            raise InputError(f"the branch starts and stops at {start!r}; give two different values")
        family = self._family(str(parameter), values)
        parameters, states = continuation.branch(family, (start, stop), self._start(initial))
        return Branch(family, parameters, states.T)

    def threshold(self, parameter: Any = None, /, **values: float) -> float:
        """The value of a parameter at which a small outbreak neither grows nor dies out.

        The outbreak is among nodes that are all in the first state.

        Parameters
        ----------
        parameter : str or sympy.Symbol, optional
            By default the one symbol without a value, or else ``tau``.
        **values : float
            The values of the other symbols.

        Returns
        -------
        float
            Good to about seven digits.

        Raises
        ------
        InputError
            If another symbol has no value, or nodes leave the first state unprompted.
        SolverError
            If no threshold is found.

        Examples
        --------
        >>> from netblocks.population import SIR, RandomRegular, mean_field
        >>> round(mean_field(SIR(), RandomRegular(6), order=2).threshold(gamma=1), 6)
        0.25
        """
        self.model.check_background()
        free = [name for name in self.model.parameters if name not in values]
        name = str(parameter) if parameter is not None else free[0] if free else "tau"
        family = self._family(name, values)
        others = family.rates(1.0)[family.rates(1.0) == family.rates(2.0)]
        return threshold(family, typical=float(others.max(initial=0)) or 1.0)

    @cached_property
    def _tables(self) -> Tables:
        return Tables(self._equations)

    def _family(self, name: str, values: Mapping[str, float]) -> continuation.Family:
        def rates(value: float) -> Floats:
            return self.model.rates(**{**values, name: value})

        return continuation.Family(self._tables, rates, name)

    def _start(self, initial: Initial) -> Floats:
        if initial is None:
            return self._tables.mixture(0.5)
        if isinstance(initial, SteadyState):
            return np.array([initial[variable] for variable in self.variables])
        if not isinstance(initial, Mapping):
            raise InputError(f"initial is {initial!r}; map states to shares, as in {{'I': 0.01}}")
        shares = np.zeros(len(self.model.states))
        for state, share in initial.items():
            shares[self.model.index(state)] = checked_probability(share, f"initial {state}")
        if shares.sum() > 1 + dynamics.ROUNDING:
            raise InputError(
                f"the initial shares add up to {shares.sum():g}; give at most 1 in all"
            )
        if shares.sum() < 1 - dynamics.ROUNDING:
            self.model.check_background(shares > 0)
        shares[0] = 1 - shares[1:].sum()
        return self._tables.independent(dict(zip(self.model.states, shares, strict=True)))
