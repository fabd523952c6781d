"""The closed equations as numbers."""

from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from netblocks.errors import InputError
from netblocks.population.closure import Factor
from netblocks.population.equations import Equations
from netblocks.population.forms import Form, substituted
from netblocks.population.motifs import Motif, chain
from netblocks.runtime.arrays import Floats, Ints, pointers

_ONE: Factor = ((None, 1),)


class Tables:
    """Sparse matrices: factors are linear in (x, 1), and derivatives in (x, 1, quotients)."""

    def __init__(self, equations: Equations) -> None:
        from scipy.sparse import block_diag, eye_array

        self.equations, self.size = equations, len(equations.derivatives)
        terms = [term for closure in equations.closures.values() for term in closure]
        used = [_ONE, *(factor for term in terms for factor in (*term.above, *term.below))]
        number = {factor: k for k, factor in enumerate(dict.fromkeys(used))}
        self._above = _padded([[number[factor] for factor in term.above] for term in terms])
        self._below = _padded([[number[factor] for factor in term.below] for term in terms])
        self._factors = self._affine(map(dict, number))
        self._slopes = self._factors[:, :-1]
        self._frequencies = self._affine({motif: 1} for motif in equations.motifs)
        states = equations.model.states
        self._fractions = self._affine({chain((state,)): 1} for state in states).toarray()
        self.background = self.independent({states[0]: 1})
        self.prevalence = -self._fractions[0, :-1]  # the slope of the share of other states

        weights = [[[float(term.weight) for term in c]] for c in equations.closures.values()]
        means = block_diag([eye_array(self.size + 1), *weights])
        columns = [*equations.derivatives, None, *equations.closures]
        by_reaction = zip(*equations.derivatives.values(), strict=True)
        self.by_reaction = [(_matrix(forms, columns) @ means).tocsr() for forms in by_reaction]

    def frequencies(self, x: Floats) -> Floats:
        """Every motif's frequency, from the variables; both run along the first axis."""
        return self._frequencies @ np.concatenate([x, np.ones_like(x[:1])])

    def fractions(self, x: Floats) -> Floats:
        """The share of nodes in each state."""
        return self._fractions @ np.append(x, 1.0)

    def flows(self, x: Floats) -> Floats:
        """The derivative that each reaction causes at rate 1, in a column."""
        terms = self.terms(x)
        return np.array([matrix @ terms for matrix in self.by_reaction]).T

    def terms(self, x: Floats, blur: float = 0.0) -> Floats:
        """The variables, 1, and the quotients; a quotient is 0 where its divisor is."""
        affine = np.append(x, 1.0)
        factors = self._factors @ affine
        inverses = ratio(factors, factors**2 + blur**2)
        quotients = factors[self._above].prod(axis=0) * inverses[self._below].prod(axis=0)
        return np.concatenate([affine, quotients])

    def quotient_slopes(self, x: Floats, blur: float) -> Any:
        """The sparse Jacobian of the quotients."""
        from scipy.sparse import csr_array

        factors = self._factors @ np.append(x, 1.0)
        squares = factors**2 + blur**2
        inverses, slopes = ratio(factors, squares), ratio(blur**2 - factors**2, squares**2)
        entries = _products_of_others(np.vstack([factors[self._above], inverses[self._below]]))
        entries[len(self._above) :] *= slopes[self._below]
        slots = np.vstack([self._above, self._below]).T
        rows = slots.shape[1] * np.arange(len(slots) + 1)
        shape = len(slots), len(factors)
        return csr_array((entries.T.ravel(), slots.ravel(), rows), shape) @ self._slopes

    def is_smooth_at(self, x: Floats) -> bool:
        """Whether no divisor is 0, so that the Jacobian exists."""
        return bool((self._factors @ np.append(x, 1.0))[self._below].all())

    def independent(self, fractions: Mapping[str, float]) -> Floats:
        """The variables when nodes are in these states independently of each other."""
        labels = (motif.labels for motif in self.equations.derivatives)
        return np.array([np.prod([fractions.get(s, 0.0) for s in states]) for states in labels])

    def mixture(self, share: float) -> Floats:
        """Independent nodes, of which a share is spread evenly over all states but the first."""
        first, *others = self.equations.model.states
        return self.independent({first: 1 - share} | dict.fromkeys(others, share / len(others)))

    def _affine(self, forms: Iterable[Form]) -> Any:
        reduced = [substituted(form, self.equations.substitutions) for form in forms]
        return _matrix(reduced, [*self.equations.derivatives, None])


class VectorField:
    """The right-hand side of a closed model at fixed rates: ``f(x)`` is dx/dt.

    x lists the model's ``variables``. A closure is 0 where it would divide by 0.
    """

    def __init__(self, tables: Tables, rates: Floats) -> None:
        from scipy.sparse import csr_array

        self.tables, self.rates, self._blur = tables, rates, 0.0
        empty = csr_array((tables.size, len(tables.terms(np.zeros(tables.size)))))
        self._matrix = sum(
            (m * rate for m, rate in zip(tables.by_reaction, rates, strict=True)), empty
        )
        self._linear = self._matrix[:, : tables.size].toarray()
        self._nonlinear = self._matrix[:, tables.size + 1 :]

    def __call__(self, x: ArrayLike) -> Floats:
        return self._matrix @ self.tables.terms(self._checked(x), self._blur)

    def jacobian(self, x: ArrayLike) -> Floats:
        """The matrix of exact partial derivatives."""
        slopes = self.tables.quotient_slopes(self._checked(x), self._blur)
        return self._linear + (self._nonlinear @ slopes).toarray()

    def blurred(self, blur: float) -> "VectorField":
        """The field in which dividing by f is multiplying by f / (f² + blur²).

        As an outbreak dies, closures tend to 0/0, and an integrator's errors would make poles of
        them. A blur of the size of those errors removes the poles, and changes nothing larger.
        """
        twin = copy(self)
        twin._blur = blur
        return twin

    @property
    def highest_rate(self) -> float:
        """It sets the scale of time."""
        return float(self.rates.max(initial=0)) or 1.0

    def _checked(self, x: ArrayLike) -> Floats:
        values = np.asarray(x, float)
        if values.shape != (self.tables.size,):
            raise InputError(f"x is shaped {values.shape}; give the {self.tables.size} variables")
        return values


def _matrix(forms: Sequence[Form], columns: Sequence[Motif | None]) -> Any:
    from scipy.sparse import csr_array

    place = {motif: k for k, motif in enumerate(columns)}
    try:
        entries = [float(coefficient) for form in forms for coefficient in form.values()]
    except TypeError:
        raise InputError(
            "the network's degree is a symbol, or its clustering; give numbers"
        ) from None
    at = np.array([place[motif] for form in forms for motif in form], np.int64)
    return csr_array((entries, at, pointers([len(f) for f in forms])), (len(forms), len(columns)))


def _padded(products: list[list[int]]) -> Ints:
    """A column for each product, filled up with the factor 1."""
    table = np.zeros((max([1, *map(len, products)]), len(products)), np.int64)
    for column, factors in enumerate(products):
        table[: len(factors), column] = factors
    return table


def _products_of_others(table: Floats) -> Floats:
    return np.array([np.delete(table, row, axis=0).prod(axis=0) for row in range(len(table))])


def ratio(above: Floats, below: Floats | float) -> Floats:
    """A quotient that is 0 where its divisor is."""
    return np.divide(above, below, out=np.zeros_like(above), where=below != 0)
