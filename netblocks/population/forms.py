"""Sparse linear combinations of motif frequencies, with exact coefficients."""

from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any, TypeAlias

from netblocks.population.motifs import Motif

Exact: TypeAlias = Any
"""A whole number, a fraction, or a sympy expression."""

Form: TypeAlias = dict[Motif | None, Exact]
"""Coefficients by motif. The key None holds the constant."""

Derivative: TypeAlias = tuple[Form, ...]
"""A form for each reaction, which is to be multiplied by its rate."""


def summed(terms: Iterable[tuple[Motif | None, Exact]]) -> Form:
    form: Form = {}
    for motif, coefficient in terms:
        form[motif] = form.get(motif, 0) + coefficient
    return {motif: coefficient for motif, coefficient in form.items() if coefficient != 0}


def substituted(form: Form, substitutions: Mapping[Motif, Form]) -> Form:
    return summed(
        (inner, outer * coefficient)
        for motif, outer in form.items()
        for inner, coefficient in (
            substitutions.get(motif, {motif: 1}) if motif else {None: 1}
        ).items()
    )


def quotient(above: Exact, below: Exact) -> Exact:
    return Fraction(1) * above / below  # two whole numbers must not give a float
