"""Equations as LaTeX, in ASCII, for any engine with amsmath."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import Any

from netblocks.epidemic.schedules import Schedule
from netblocks.export import notation
from netblocks.export.terms import Term, Terms

PREAMBLE = r"""\documentclass{article}
\usepackage{amsmath}
\setlength{\textwidth}{7in}
\setlength{\oddsidemargin}{-0.25in}
\allowdisplaybreaks
\begin{document}"""

_WIDTH = 95  # in characters, roughly, on that page
_LINES_AT_ONCE = 200  # TeX holds a whole environment in its fixed memory
_ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0308\u030a\u030c\u0327", "`'^~\"rvc", strict=True))
_SPECIAL = {char: f"\\{char}" for char in "#$%&_{} "} | {
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "`": r"{`}",  # which would turn the ! or ? before it upside down
}


def latex(terms: Terms) -> Iterator[str]:
    """The lines of one ``align*`` environment, or of several for a long system."""
    rows = _rows(terms)
    while some := list(islice(rows, _LINES_AT_ONCE)):
        yield from (r"\begin{align*}", " \\\\\n".join(some), r"\end{align*}")


def _rows(terms: Terms) -> Iterator[str]:
    stages = [
        f"{_symbol(name)}^{{({number})}}" if number else _symbol(name)
        for name, number in notation.stage_names(terms)
    ]
    nodes = [f"{{{_symbol(name)}}}" for name in notation.node_names(terms.network.nodes)]
    states = [rf"\langle {name} \rangle" for name in notation.state_names(terms, stages, nodes)]
    totals = [f"{{[{stages[stage + 1]}]}}" for stage in terms.totals]
    names = states + totals
    for name, right in zip(states, terms, strict=True):
        yield from _equation(rf"\frac{{d}}{{dt}} {name}", right, names)
    for name, stage in zip(totals, terms.totals, strict=True):
        yield from _equation(name, terms.summands(stage), names)
    for name, value in terms.parameters.items():
        if value is not None and str(value) != name:
            yield f"{_parameter(name)} &= {_value(value)}"


def _equation(left: str, right: Iterable[Term], names: Sequence[str]) -> Iterator[str]:
    def write(term: Term) -> str:
        above, below = (" ".join(names[k] for k in side) for side in (term.above, term.below))
        product = rf"\frac{{{above}}}{{{below}}}" if below else above
        rate = term.parameter and _parameter(term.parameter)
        return " ".join(filter(None, [*notation.coefficient(term, _number), rate, product]))

    room = _WIDTH - _width(max(names[-1], left, key=len))
    for place, line in enumerate(notation.wrapped(notation.signed(right, write), room, _width)):
        yield rf"&\quad {line}" if place else f"{left} &= {line}"


def _width(formula: str) -> int:
    """About how many characters a formula takes on the page."""
    return 4 + len(re.sub(r"[{}_^ ]|\\(?:text|frac)\b|(?<=\\)[a-z]+", "", formula))


def _parameter(name: str) -> str:
    letter, _, number = name.partition("_")
    return f"\\{letter}_{{{number}}}" if number else f"\\{letter}"


def _number(value: float) -> str:
    digits, _, exponent = f"{value:.12g}".partition("e")
    return rf"{digits} \times 10^{{{int(exponent)}}}" if exponent else digits


def _value(value: Any) -> str:
    if isinstance(value, Schedule):
        steps = zip(value.rates, value.times, strict=True)
        return r",\quad ".join(rf"{_number(r)} \text{{ from }} t = {_number(t)}" for r, t in steps)
    if callable(value):
        return r"\text{a function of } t"
    if isinstance(value, float):
        return _number(value)
    import sympy

    return sympy.latex(sympy.sympify(value, strict=True))


def _symbol(name: str) -> str:
    if re.fullmatch("[0-9]+|[A-Za-z]", name):
        return name
    return rf"\text{{{''.join(map(_character, name))}}}"


def _character(char: str) -> str:
    """A letter that plain TeX fonts lack is written as its code point."""
    if char.isascii():
        return _SPECIAL.get(char, char)
    letter = re.fullmatch("([A-Za-z])(.)", unicodedata.normalize("NFD", char))
    if letter and letter[2] in _ACCENTS:
        return f"\\{_ACCENTS[letter[2]]}{{{letter[1]}}}"
    return f"(U+{ord(char):04X})"
