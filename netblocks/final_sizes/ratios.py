"""Exact arithmetic on a budget.

sympy's own rational functions take a greatest common divisor at every step, at a cost that cannot
be foreseen. Here a denominator stays a product of small polynomials, so every cost is known
before it is paid.
"""

from collections import Counter
from collections.abc import Iterable
from fractions import Fraction
from functools import cache
from typing import Any

from netblocks.errors import TooLargeError

# Work is counted in products of two terms.
_MOST_WORK = {"closed forms": 600_000, "exact fractions": 10_000_000}
_WORK_PER_PRODUCT, _WORK_PER_PRINTED_TERM = 4, 50
_BITS_PER_TERM = 1500


class Field:
    """The rational functions of whatever in some values is not a rational number."""

    def __init__(self, values: Iterable[Any]) -> None:
        import sympy

        distinct = list(dict.fromkeys(values))
        expressions = [sympy.sympify(value) for value in distinct]
        self._is_rational = all(expression.is_Rational for expression in expressions)
        self._results = "exact fractions" if self._is_rational else "closed forms"
        self._work = 0.0
        self.charge(_WORK_PER_PRINTED_TERM * len(distinct))
        field, quotients = sympy.sfield([*expressions, sympy.Dummy()], domain=sympy.QQ)
        self.ring = field.ring
        self.factors = cache(self._factors)
        self.numbers = {
            value: Ratio(self, quotient.numer) / Ratio(self, quotient.denom)
            for value, quotient in zip(distinct, quotients, strict=False)
        }

    def charge(self, work: float) -> None:
        self._work += work
        if self._work > _MOST_WORK[self._results]:
            raise self.refusal()

    def refusal(self) -> TooLargeError:
        fewer = "" if self._is_rational else ", fewer symbols"
        return TooLargeError(
            f"the {self._results} of these final sizes are too large to work out; "
            f"use a smaller network{fewer}, or floating-point numbers"
        )

    def product(self, first: Any, second: Any) -> Any:
        self.charge(_WORK_PER_PRODUCT + _size(first) * _size(second))
        return first * second

    def value(self, number: "Ratio | int") -> Any:
        """A `Fraction`, or a sympy expression in lowest terms."""
        import sympy

        ratio = self.lifted(number)
        if self._is_rational:
            constant = ratio.numerator.LC
            return Fraction(int(constant.numerator), int(constant.denominator))
        numerator, denominator = self._cancelled(ratio.numerator, ratio.denominator.copy())
        self.charge(_WORK_PER_PRINTED_TERM * len(numerator))
        common = self.ring.one
        if numerator:
            lowest = tuple(map(min, zip(*numerator, strict=True)))
            common = self.ring.term_new(lowest, numerator.content())
            numerator = numerator.quo_term(common.LT)
        powers = [factor.as_expr() ** -power for factor, power in denominator.items()]
        return sympy.Mul(common.as_expr(), numerator.as_expr(), *powers)

    def lifted(self, number: "Ratio | int") -> "Ratio":
        return number if isinstance(number, Ratio) else Ratio(self, self.ring(number))

    def _cancelled(self, numerator: Any, denominator: Counter[Any]) -> tuple[Any, Counter[Any]]:
        for factor in denominator:
            while denominator[factor]:
                self.charge(len(numerator) * (len(factor) + len(numerator) / 20))
                quotient, remainder = divmod(numerator, factor)
                if remainder:
                    break
                numerator, denominator[factor] = quotient, denominator[factor] - 1
        return numerator, denominator

    def _factors(self, polynomial: Any) -> tuple[Any, Counter[Any]]:
        if polynomial.is_ground:
            return polynomial.LC, Counter()
        self.charge(_WORK_PER_PRINTED_TERM * (self.ring.ngens + len(polynomial)) ** 1.5)
        constant, factors = polynomial.factor_list()
        return constant, Counter(dict(factors))


class Ratio:
    """A polynomial over a product of irreducible ones; it mixes with Python's integers."""

    def __init__(self, field: Field, numerator: Any, denominator: Counter[Any] | None = None):
        self.field, self.numerator = field, numerator
        self.denominator = denominator if numerator and denominator else Counter()

    def __bool__(self) -> bool:
        return bool(self.numerator)

    def __neg__(self) -> "Ratio":
        return Ratio(self.field, -self.numerator, self.denominator)

    def __add__(self, other: "Ratio | int") -> "Ratio":
        other = self.field.lifted(other)
        if not self or not other:
            return self or other
        common = self.denominator | other.denominator
        return Ratio(self.field, self._over(common) + other._over(common), common)

    def __sub__(self, other: "Ratio | int") -> "Ratio":
        return self + -other

    def __rsub__(self, other: int) -> "Ratio":
        return -self + other

    def __mul__(self, other: "Ratio | int") -> "Ratio":
        other = self.field.lifted(other)
        numerator = self.field.product(self.numerator, other.numerator)
        return Ratio(self.field, numerator, self.denominator + other.denominator)

    def __truediv__(self, other: "Ratio") -> "Ratio":
        constant, factors = self.field.factors(other.numerator)
        numerator = self._over(self.denominator | other.denominator).quo_ground(constant)
        return Ratio(self.field, numerator, factors + (self.denominator - other.denominator))

    def __rtruediv__(self, other: int) -> "Ratio":
        return self.field.lifted(other) / self

    def __pow__(self, exponent: "Ratio | int") -> "Ratio":
        """For a whole exponent that is not negative."""
        power, square, left = self.field.lifted(1), self, int(self.field.value(exponent))
        while left:
            power = power * square if left % 2 else power
            left //= 2
            square = square * square if left else square
        return power

    __radd__, __rmul__ = __add__, __mul__

    def _over(self, denominator: Counter[Any]) -> Any:
        """The numerator that goes with a multiple of the denominator."""
        numerator = self.numerator
        for factor in (denominator - self.denominator).elements():
            numerator = self.field.product(numerator, factor)
        return numerator


def _size(polynomial: Any) -> float:
    """The number of terms; one with long digits counts as several."""
    sample = next(iter(polynomial.values()), 0)
    digits = sample.numerator.bit_length() + sample.denominator.bit_length()
    return len(polynomial) * (1 + digits / _BITS_PER_TERM)
