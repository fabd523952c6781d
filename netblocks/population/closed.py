"""The closed model, and the questions that it answers."""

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
    """A closed, and so approximate, model of motif frequencies.

    Its numerical methods take the ``values`` of the rates' symbols as keywords; a named reaction's
    rate can be replaced in the same way. ``initial`` maps states to their shares of independent
    nodes, with the rest in the first state, or is a `SteadyState`. Where it is optional, it puts
    half of the nodes in the first state, and spreads the others evenly.
    """

    _kind = "Closed model"

    @property
    def closures(self) -> dict[str, Any]:
        """Each closed motif, by name, as a sympy expression in smaller ones."""
        equations = self._equations
        return {str(m): equations.closure(m, export.frequency) for m in equations.closures}

    def to_matlab(self, name: str = "mean_field", *, style: str = "matcont") -> str:
        """The text of the file ``<name>.m``, whose parameters are the symbols in the model.

        ``"matcont"`` gives a MatCont system file, and ``"coco"`` a vectorised ``f(x, p)``.
        """
        return export.as_matlab(self._equations, name, style)

    def function(self, /, **values: float) -> VectorField:
        """dx/dt as a fast function of the variables, with its exact ``jacobian``."""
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
        """The frequencies at each time. ``rho`` is short for ``initial={"I": rho}``.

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
        """The state at which the time course comes to rest; `SolverError` if it does not."""
        field = self.function(**values)
        return SteadyState(field, dynamics.settled(field, self._start(initial)))

    def steady_states(self, /, *, initial: Initial = None, **values: float) -> list[SteadyState]:
        """The states in which all nodes are alike for ever, then the `steady_state`, then any
        admissible ones, stable or not, that Newton's method finds. There may be others.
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
        """Follow a steady state as a parameter runs from ``start`` to ``stop``, around any folds.

        The branch is the one through the `steady_state` at ``start`` or, if the process dies out
        there, at ``stop``. It ends where it leaves that range, where a state's share turns
        negative, or within 10⁻⁶ of all nodes being alike.
        """
        if start == stop:
            raise InputError(f"the branch starts and stops at {start!r}; give two different values")
        family = self._family(str(parameter), values)
        parameters, states = continuation.branch(family, (start, stop), self._start(initial))
        return Branch(family, parameters, states.T)

    def threshold(self, parameter: Any = None, /, **values: float) -> float:
        """The value of a parameter at which a small outbreak neither grows nor dies out, among
        nodes that are all in the first state. It is good to about seven digits.

        The parameter defaults to the one symbol without a value, or else to ``tau``.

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
