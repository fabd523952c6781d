"""Equations as sympy objects."""

from typing import Any

import sympy

from netblocks.epidemic.schedules import Schedule
from netblocks.export.notation import variable_names
from netblocks.export.terms import Term, Terms

_TIME = sympy.Symbol("t")


def symbolic(terms: Terms) -> list[Any]:
    names = variable_names(terms)[: len(terms.moments)]
    states = [sympy.Function(name[1:-1])(_TIME) for name in names]
    totals = [sympy.Add(*(states[t.above[0]] for t in terms.summands(s))) for s in terms.totals]
    variables = states + totals
    rates = {None: 1} | {name: _rate(name, value) for name, value in terms.parameters.items()}

    def product(term: Term) -> Any:
        above, below = (variables[k] for k in term.above), (1 / variables[k] for k in term.below)
        return sympy.Mul(_number(term.number), rates[term.parameter], *above, *below)

    return [
        sympy.Eq(sympy.Derivative(state, _TIME), sympy.Add(*map(product, right)), evaluate=False)
        for state, right in zip(states, terms, strict=True)
    ]


def _rate(name: str, value: Any) -> Any:
    if value is None:
        return sympy.Symbol(name)
    if isinstance(value, Schedule):
        before = [*(_number(end) > _TIME for end in value.times[1:]), True]
        return sympy.Piecewise(*zip(map(_number, value.rates), before, strict=True))
    return sympy.Function(name)(_TIME) if callable(value) else _number(value)


def _number(value: Any) -> Any:
    is_whole = isinstance(value, float) and value.is_integer()
    return sympy.sympify(int(value) if is_whole else value, strict=True)
