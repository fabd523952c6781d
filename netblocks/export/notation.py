"""Equations as text, in the notation of the papers."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

from netblocks.epidemic.schedules import Schedule
from netblocks.export.terms import Term, Terms

_WIDTH = 100


def text(terms: Terms) -> Iterator[str]:
    """The lines of the equations, and then of what their symbols stand for."""
    names = variable_names(terms)
    for name, right in zip(names, terms, strict=False):  # the totals have no derivative
        yield from _equation(f"d{name}/dt", right, names)
    for name, stage in zip(names[len(terms.moments) :], terms.totals, strict=True):
        yield from _equation(name, terms.summands(stage), names)
    for name, value in terms.parameters.items():
        if value is not None and str(value) != name:
            yield f"{name} = {_value(value)}"


def variable_names(terms: Terms) -> list[str]:
    stages = [f"{name}^{number}" if number else name for name, number in stage_names(terms)]
    states = state_names(terms, stages, node_names(terms.network.nodes))
    return [f"<{name}>" for name in states] + [f"[{stages[stage + 1]}]" for stage in terms.totals]


def state_names(terms: Terms, stages: Sequence[str], nodes: Sequence[str]) -> Iterator[str]:
    for state in range(len(terms.moments)):
        yield " ".join(f"{stages[s]}_{nodes[node]}" for node, s in terms.moments.marked(state))


def stage_names(terms: Terms) -> list[tuple[str, int]]:
    """S and the stages: each a compartment, and a number from 1 if it has several stages."""
    names = terms.rates.compartments[:-1]
    return [
        (_quoted(name), names[: place + 1].count(name) * (names.count(name) > 1))
        for place, name in enumerate(names)
    ]


def node_names(nodes: Sequence[object]) -> list[str]:
    """Names that are printable and distinct, as 1 and "1" would not be."""
    for write in (_quoted, lambda node: printable(repr(node))):
        if len(set(names := list(map(write, nodes)))) == len(nodes):
            return names
    return [f"{name}#{place}" for place, name in enumerate(names)]


def printable(label: str) -> str:
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in label)


def signed(terms: Iterable[Term], write: Callable[[Term], str]) -> list[str]:
    """The parts of a sum, each with its sign; ``write`` gives the rest."""
    parts = [("- " if term.number < 0 else "+ ") + write(term) for term in terms] or ["+ 0"]
    return [parts[0][0].strip("+") + parts[0][2:], *parts[1:]]


def wrapped(parts: Iterable[str], width: int, measure: Callable[[str], int] = len) -> Iterator[str]:
    """Lines of whole parts."""
    line: list[str] = []
    used = 0
    for part in parts:
        if line and used + measure(part) > width:
            yield " ".join(line)
            line, used = [], 0
        line.append(part)
        used += measure(part) + 1
    yield " ".join(line)


def coefficient(term: Term, number: Callable[[float], str] = "{:.12g}".format) -> list[str]:
    """The number without its sign, unless it is 1."""
    return [] if abs(term.number) == 1 else [number(abs(term.number))]


def _equation(left: str, right: Iterable[Term], names: Sequence[str]) -> Iterator[str]:
    def write(term: Term) -> str:
        above, below = ("".join(names[k] for k in side) for side in (term.above, term.below))
        divisor = f"/({below})" if len(term.below) > 1 else f"/{below}" if below else ""
        return " ".join(filter(None, [*coefficient(term), term.parameter, above + divisor]))

    first, *others = signed(right, write)
    lines = wrapped([f"{left} = {first}", *others], _WIDTH - 4)
    return (" " * 4 * bool(place) + line for place, line in enumerate(lines))


def _value(value: Any) -> str:
    if isinstance(value, Schedule):
        steps = zip(value.rates, value.times, strict=True)
        return ", ".join(f"{rate:.12g} from t = {time:.12g}" for rate, time in steps)
    if callable(value):
        return "a function of t"
    return f"{value:.12g}" if isinstance(value, float) else printable(str(value))


def _quoted(label: object) -> str:
    name = str(label)
    return name if re.fullmatch(r"[\w.-]+", name) else repr(name)
