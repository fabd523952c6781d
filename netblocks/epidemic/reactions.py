"""Any process in which nodes change state by themselves, or through one neighbour."""

import re
from collections.abc import Iterable, Mapping, Sequence
from numbers import Real
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from netblocks.epidemic.values import checked_rate, held_rate
from netblocks.errors import InputError, warn
from netblocks.runtime.arrays import Floats
from netblocks.runtime.report import Report, Reportable, counted, excerpt

Rate: TypeAlias = Any
"""A number, a sympy expression, or the name of a symbol."""

_SIDE = r"\s*(\w+)\s*(?:\+\s*(\w+)\s*)?"
_REACTION = re.compile(rf"(?:\s*(\w+)\s*:)?{_SIDE}(?:->|→){_SIDE}")


class Reaction(NamedTuple):
    """A node turns from ``source`` to ``target``: by itself, or once for each neighbour in the
    state ``neighbour``. States are positions in the model's ``states``."""

    name: str
    source: int
    target: int
    neighbour: int | None
    rate: Rate


class ReactionModel(Reportable):
    """A Markov process on the nodes of a network, as in section II of Wuyts and Sieber (2022).

    ``reactions`` maps each reaction to its rate. ``"I -> S"`` is spontaneous. ``"S + I -> I + I"``
    happens along each edge, and changes one of its two ends. A rate is a number, a sympy
    expression or the name of a symbol. A reaction may be given a name, as in ``"gamma: I -> S"``,
    by which its rate can be varied later.

    ``states`` fixes the states and their order, which is otherwise that of first mention. The
    first state is the background: nodes start in it unless told otherwise. If the order was left
    to chance and the first state looks like a mistake, a start that relies on it gives a warning.

    >>> ReactionModel({"S + I -> I + I": "tau", "I -> S": 1})
    Reaction model with 2 states: S, I
    <BLANKLINE>
    reaction        rate
    S + I -> I + I   tau
    I -> S             1
    """

    states: tuple[str, ...]
    reactions: tuple[Reaction, ...]

    def __init__(self, reactions: Mapping[str, Rate], *, states: Sequence[str] | None = None):
        if not isinstance(reactions, Mapping) or not (reactions or states):
            raise InputError(
                f"reactions is {reactions!r}; map reactions to rates, "
                "as in {'S + I -> I + I': 2, 'I -> S': 1}"
            )
        parsed = [_parsed(text) for text in reactions]
        mentioned = (state for _, (a, b, c) in parsed for state in (a, c, b) if state)
        self.states = _checked_states(dict.fromkeys(mentioned) if states is None else states)
        self._is_order_chosen = states is not None
        self.reactions = tuple(
            Reaction(name, self.index(a), self.index(b), self.index(c) if c else None, rate)
            for (name, (a, b, c)), rate in zip(
                parsed, map(_held, reactions.values(), reactions), strict=True
            )
        )

    @classmethod
    def from_arrays(
        cls, spontaneous: ArrayLike, induced: ArrayLike, *, states: Sequence[str] | None = None
    ) -> "ReactionModel":
        """A model from the paper's arrays R⁰ and R¹. The states are "1", "2", … unless named.

        a turns into b at the rate ``spontaneous[a][b]``, plus ``induced[a][b][c]`` for each
        neighbour in the state c. Entries with a = b must be 0.

        >>> induced = [[[0, 0], [0, 2]], [[0, 0], [0, 0]]]
        >>> ReactionModel.from_arrays([[0, 0], [1, 0]], induced, states="SI").rates()
        array([1., 2.])
        """
        alone, paired = np.array(spontaneous, object), np.array(induced, object)
        n = len(alone) if alone.ndim else 0
        names = _checked_states([str(k + 1) for k in range(n)] if states is None else states)
        if (alone.shape, paired.shape) != ((len(names),) * 2, (len(names),) * 3):
            raise InputError(
                f"the rate arrays are shaped {alone.shape} and {paired.shape}; for "
                f"{counted(len(names), 'state')} give {(len(names),) * 2} and {(len(names),) * 3}"
            )
        entries = [*np.ndenumerate(alone), *np.ndenumerate(paired)]
        return cls({_text(names, *at): rate for at, rate in entries if rate != 0}, states=names)

    @property
    def parameters(self) -> tuple[str, ...]:
        """The names of the symbols in the rates, in order of first mention."""
        return tuple(dict.fromkeys(name for r in self.reactions for name in _symbols(r.rate)))

    def index(self, state: str) -> int:
        """The position of a state in ``states``."""
        if state not in self.states:
            raise InputError(f"there is no state {state!r}; choose from {excerpt(self.states)}")
        return self.states.index(state)

    def check_background(self, is_named: ArrayLike = ()) -> None:
        """Warn if nodes are about to start in a first state that the user may not have meant.

        ``is_named`` says of each state whether the start mentions it.
        """
        first = self.states[0]
        if self._is_order_chosen or first == "S":
            return
        convertible = {r.source for r in self.reactions if r.neighbour is not None} or {0}
        if "S" in self.states or 0 not in convertible or np.flatnonzero(is_named).tolist() == [0]:
            likely = "S" if "S" in self.states else self.states[min(convertible - {0}, default=1)]
            order = [likely, *(state for state in self.states if state != likely)]
            warn(
                f"nodes that the start leaves out begin in {first!r}, the first state that the "
                f"reactions mention; put a reaction of {likely!r} first, or give states={order}"
            )

    def rates(self, /, **values: float) -> Floats:
        """Each reaction's rate as a number, given values for symbols or for named reactions.

        >>> SIS(gamma=1).rates(tau=0.5)
        array([0.5, 1. ])
        """
        known = list(dict.fromkeys([*self.parameters, *(r.name for r in self.reactions)]))
        if unknown := [name for name in values if name not in known]:
            raise InputError(f"there is no parameter {unknown[0]!r}; choose from {excerpt(known)}")
        return np.array([self._rate(reaction, values) for reaction in self.reactions])

    def _rate(self, reaction: Reaction, values: Mapping[str, float]) -> float:
        if reaction.name in values and reaction.name not in self.parameters:
            return checked_rate(values[reaction.name], reaction.name)
        rate, symbols = reaction.rate, _symbols(reaction.rate)
        if missing := [name for name in symbols if name not in values]:
            raise InputError(
                f"the rate of {self._text(reaction)!r} is {rate}; give {missing[0]} a number, "
                f"as in {missing[0]}=1"
            )
        if symbols:
            numbers = {symbols[name]: _checked_number(values[name], name) for name in symbols}
            rate = rate.xreplace(numbers)
        return checked_rate(rate, f"the rate of {self._text(reaction)!r}")

    def _text(self, reaction: Reaction) -> str:
        return _text(self.states, reaction.source, reaction.target, reaction.neighbour)

    def _report(self) -> Report:
        title = f"Reaction model with {len(self.states)} states: {', '.join(self.states)}"
        rows = [[self._text(reaction), str(reaction.rate)] for reaction in self.reactions]
        return Report(title, ["reaction", "rate"], rows)


def SIS(tau: Rate = "tau", gamma: Rate = "gamma") -> ReactionModel:
    """Infection at rate ``tau`` along each edge, and recovery without immunity at rate ``gamma``.

    This is the contact process. A rate that is left out stays a symbol.

    >>> SIS(gamma=1).parameters
    ('tau',)
    """
    return ReactionModel({"tau: S + I -> I + I": tau, "gamma: I -> S": gamma})


def SIR(tau: Rate = "tau", gamma: Rate = "gamma") -> ReactionModel:
    """Infection at rate ``tau`` along each edge, and recovery for good at rate ``gamma``.

    >>> SIR(2, 1).states
    ('S', 'I', 'R')
    """
    return ReactionModel({"tau: S + I -> I + I": tau, "gamma: I -> R": gamma})


def SIRS(tau: Rate = "tau", gamma: Rate = "gamma", omega: Rate = "omega") -> ReactionModel:
    """`SIR` in which immunity wanes at rate ``omega``.

    >>> SIRS().parameters
    ('tau', 'gamma', 'omega')
    """
    return ReactionModel(
        {"tau: S + I -> I + I": tau, "gamma: I -> R": gamma, "omega: R -> S": omega}
    )


def _parsed(text: object) -> tuple[str, tuple[str, str, str]]:
    """A reaction's name, and its source, target and neighbour, which is empty if there is none."""
    match = _REACTION.fullmatch(text) if isinstance(text, str) else None
    if not match or bool(match[3]) != bool(match[5]):
        raise InputError(f"cannot read the reaction {text!r}; write 'I -> S' or 'S + I -> I + I'")
    name, a, c, b, d = match.groups("")
    if (a == b) == (c == d):
        changed = "no node" if a == b else "both nodes"
        raise InputError(f"the reaction {text!r} changes {changed}; it must change exactly one")
    return name or match[0].strip(), (a, b, c) if c == d else (c, d, a)


def _text(states: Sequence[str], source: int, target: int, neighbour: int | None = None) -> str:
    other = "" if neighbour is None else f" + {states[neighbour]}"
    return f"{states[source]}{other} -> {states[target]}{other}"


def _checked_states(states: Iterable[str]) -> tuple[str, ...]:
    names = tuple(states) if isinstance(states, Iterable) else ()
    words = {name for name in names if isinstance(name, str) and re.fullmatch(r"\w+", name)}
    if len(words) < max(2, len(names)):
        raise InputError(
            f"the states are {names or states!r}; there must be two or more, "
            "with distinct names made of letters and digits"
        )
    return names


def _held(rate: Rate, reaction: str) -> Rate:
    if isinstance(rate, str) and rate.isidentifier():
        import sympy

        return sympy.Symbol(rate)
    held = held_rate(rate, f"the rate of {reaction!r}")
    return rate if isinstance(rate, int) else held


def _symbols(rate: Rate) -> dict[str, Any]:
    symbols = getattr(rate, "free_symbols", ())
    return {symbol.name: symbol for symbol in sorted(symbols, key=str)}


def _checked_number(value: object, name: str) -> float:
    if not isinstance(value, Real):
        raise InputError(f"{name} is {value!r}; give a number")
    return float(value)
