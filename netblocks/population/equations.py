"""A system of equations for motif frequencies, at any step of its derivation."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from netblocks.epidemic.reactions import ReactionModel
from netblocks.population.closure import Term
from netblocks.population.counting import Census
from netblocks.population.forms import Derivative, Exact, Form
from netblocks.population.motifs import Motif

Value = Callable[[Motif], Any]
"""Gives the sympy expression that stands for a motif's frequency."""


@dataclass(frozen=True)
class Equations:
    """The variables' derivatives hold variables and motifs of ``order`` + 1 nodes. The closures
    give those in terms of smaller motifs, and the substitutions give these in terms of variables.
    """

    model: ReactionModel
    census: Census
    motifs: tuple[Motif, ...]  # all of up to ``order`` nodes
    derivatives: Mapping[Motif, Derivative]
    substitutions: Mapping[Motif, Form] = field(default_factory=dict)
    closures: Mapping[Motif, list[Term]] = field(default_factory=dict)

    @property
    def order(self) -> int:
        return self.census.size - 1

    def largest_motifs(self) -> list[Motif]:
        """The motifs that the equations need, but that are too large to have equations."""
        needed = (m for forms in self.derivatives.values() for form in forms for m in form)
        return [m for m in dict.fromkeys(needed) if m and len(m.shape) > self.order]

    def right_side(self, variable: Motif, value: Value) -> Any:
        """A variable's derivative, with one term for each motif."""
        forms = self.derivatives[variable]
        rates = [reaction.rate for reaction in self.model.reactions]
        motifs = dict.fromkeys(motif for form in forms for motif in form)
        terms = (
            (motif, sum(rate * form.get(motif, 0) for rate, form in zip(rates, forms, strict=True)))
            for motif in motifs
        )
        return linear(terms, value)

    def substitution(self, motif: Motif, value: Value) -> Any:
        return linear(self.substitutions[motif].items(), value)

    def closure(
        self, motif: Motif, value: Value, ratio: Callable[[Any, Any], Any] = lambda a, b: a / b
    ) -> Any:
        from sympy import Add, Mul

        def side(factors: Iterable[Iterable[tuple[Motif | None, Exact]]]) -> Any:
            return Mul(*(linear(factor, value) for factor in factors))

        return Add(*(t.weight * ratio(side(t.above), side(t.below)) for t in self.closures[motif]))


def linear(terms: Iterable[tuple[Motif | None, Exact]], value: Value) -> Any:
    from sympy import Add

    return Add(*(coefficient * (value(motif) if motif else 1) for motif, coefficient in terms))
