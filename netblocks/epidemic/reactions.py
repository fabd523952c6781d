"""Any process in which nodes change state by themselves, or through one neighbour."""

from __future__ import annotations

import copy
import re
from collections.abc import Iterable, Mapping, Sequence
from numbers import Real
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from netblocks.epidemic.schedules import checked_timed
from netblocks.epidemic.values import PerNode, checked_rate, checked_rates, is_mapping
from netblocks.errors import InputError, warn
from netblocks.runtime.arrays import Floats
from netblocks.runtime.report import Report, Reportable, counted, excerpt

Rate: TypeAlias = Any
"""A number, a sympy expression, the name of a symbol, a function of time, or numbers by node."""

SCALES = "susceptibility", "infectiousness"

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
    """A Markov process on the nodes of a network, written as reactions.

    ``"I -> R"`` is spontaneous. ``"S + I -> E + I"`` happens along each arc from a node in I to one
    in S, and changes only that one.

    `solve` and `final_size` take the model if contact changes one state only, nothing leads back
    to that state, it infects nobody, and all infectors split their victims in the same constant
    shares. `solve_master`, `simulate` and `estimate` take any.

    Parameters
    ----------
    reactions : mapping
        From each reaction to its rate: a number, a `Schedule`, a function of time, a sympy
        expression or the name of a symbol. A spontaneous one may map every node to a number. A
        reaction may have a name, as in ``"gamma: I -> S"``, by which its rate can be varied.
    states : sequence of str, optional
        The states and their order, which is otherwise that of first mention. Nodes start in the
        first unless told otherwise. If the order was left to chance and the first state looks like
        a mistake, a start that relies on it gives a warning.
    susceptibility, infectiousness : float or mapping
        They scale the rates of the arcs into a node, and out of it, as in `SIR`.

    Raises
    ------
    InputError
        If a reaction cannot be read or does not change exactly one node, or a rate cannot be used.

    References
    ----------
    Wuyts and Sieber (2022), Phys. Rev. E 106, 054312, section II.
    https://doi.org/10.1103/PhysRevE.106.054312

    Examples
    --------
    >>> ReactionModel({"S + I -> I + I": "tau", "I -> S": 1})
    Reaction model with 2 states: S, I
    <BLANKLINE>
    reaction        rate
    S + I -> I + I   tau
    I -> S             1
    """

    states: tuple[str, ...]
    reactions: tuple[Reaction, ...]

    solvers = "write it as SIR, SEIR or Staged, or use solve_master or simulate, which take any"

    def __init__(
        self,
        reactions: Mapping[str, Rate],
        *,
        states: Sequence[str] | None = None,
        susceptibility: PerNode = 1.0,
        infectiousness: PerNode = 1.0,
    ) -> None:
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
        self.susceptibility = checked_rates(susceptibility, "susceptibility")
        self.infectiousness = checked_rates(infectiousness, "infectiousness")
        for reaction in self.reactions:
            _check_contact(reaction, self.text(reaction))

    @classmethod
    def from_arrays(
        cls, spontaneous: ArrayLike, induced: ArrayLike, *, states: Sequence[str] | None = None
    ) -> ReactionModel:
        """A model from the paper's arrays R⁰ and R¹.

        Parameters
        ----------
        spontaneous, induced : array_like
            a turns into b at the rate ``spontaneous[a][b]``, plus ``induced[a][b][c]`` for each
            neighbour in the state c. Entries with a = b must be 0.
        states : sequence of str, optional
            Their names; by default "1", "2" and so on.

        Returns
        -------
        ReactionModel

        Raises
        ------
        InputError
            If the shapes do not match, or an entry is no rate.

        Examples
        --------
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
        return cls(
            {reaction_text(names, *at): rate for at, rate in entries if rate != 0}, states=names
        )

    @property
    def parameters(self) -> tuple[str, ...]:
        """The names of the symbols in the rates, in order of first mention."""
        return tuple(dict.fromkeys(name for r in self.reactions for name in _symbols(r.rate)))

    @property
    def rate_names(self) -> list[str]:
        """The `parameters`, and the names that were given to reactions."""
        names = filter(str.isidentifier, (reaction.name for reaction in self.reactions))
        return list(dict.fromkeys([*self.parameters, *names]))

    @property
    def starts_by_itself(self) -> bool:
        """Whether nodes leave the first state without contact, so that no seeds are needed."""
        return any(r.source == 0 and r.neighbour is None for r in self.reactions)

    def index(self, state: str) -> int:
        """The position of a state in ``states``."""
        return state_index(self.states, state)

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
        """Each reaction's rate as a number.

        Parameters
        ----------
        **values : float
            For symbols, or for named reactions.

        Returns
        -------
        numpy.ndarray

        Raises
        ------
        InputError
            If a symbol has no value, or a rate differs by node or changes in time.

        Examples
        --------
        >>> SIS(gamma=1).rates(tau=0.5)
        array([0.5, 1. ])
        """
        model = self.with_rates(**values)
        for reaction in model.reactions:
            model.require_number(reaction)
        model.require_uniform()
        return np.array([reaction.rate for reaction in model.reactions], float)

    def with_rates(self, /, **values: Rate) -> ReactionModel:
        """A copy with values for some symbols, or new rates for some named reactions.

        Parameters
        ----------
        **values
            By the name of a symbol or a reaction. A symbol within a longer expression takes a
            number, and any other name whatever a rate may be. ``susceptibility`` and
            ``infectiousness`` may be replaced too.

        Returns
        -------
        ReactionModel

        Raises
        ------
        InputError
            If a name is unknown, or a value is no rate.

        Examples
        --------
        >>> SIS().with_rates(tau=2).parameters
        ('gamma',)
        """
        known = list(dict.fromkeys([*self.parameters, *(r.name for r in self.reactions)]))
        if unknown := [name for name in values if name not in (*known, *SCALES)]:
            raise InputError(f"there is no parameter {unknown[0]!r}; choose from {excerpt(known)}")
        changed = copy.copy(self)
        changed.reactions = tuple(r._replace(rate=self._rate(r, values)) for r in self.reactions)
        for name in set(SCALES).intersection(values).difference(known):
            setattr(changed, name, checked_rates(values[name], name))
        for reaction in changed.reactions:
            _check_contact(reaction, self.text(reaction))
        return changed

    def require_number(self, reaction: Reaction) -> None:
        """Raise `InputError` if the rate of a reaction still holds a symbol."""
        if missing := list(_symbols(reaction.rate)):
            raise InputError(
                f"the rate of {self.text(reaction)!r} is {reaction.rate}; give {missing[0]} a "
                f"number, as in {missing[0]}=1"
            )

    def require_uniform(self) -> None:
        """Raise `InputError` unless the rates are the same for all nodes and at all times."""
        varying = [r for r in self.reactions if callable(r.rate) or is_mapping(r.rate)]
        faults = [f"the rate of {self.text(r)!r} is not one number" for r in varying]
        faults += [f"the model has a {name}" for name in SCALES if getattr(self, name) != 1]
        if faults:
            raise InputError(
                f"{faults[0]}, and a population-level model tells neither nodes nor times apart; "
                "use solve, solve_master or simulate on a network"
            )

    def _rate(self, reaction: Reaction, values: Mapping[str, Rate]) -> Rate:
        if reaction.name in values and reaction.name not in self.parameters:
            return checked_timed(values[reaction.name], reaction.name, per_node=True)
        rate, name = reaction.rate, f"the rate of {self.text(reaction)!r}"
        given = {symbol: values[key] for key, symbol in _symbols(rate).items() if key in values}
        if not given:
            return rate
        if rate in given:
            return checked_timed(given[rate], name, per_node=True)
        rate = rate.xreplace({key: _checked_number(x, key.name) for key, x in given.items()})
        return rate if _symbols(rate) else checked_rate(rate, name)

    def text(self, reaction: Reaction) -> str:
        """A reaction in the usual notation, without its name."""
        return reaction_text(self.states, reaction.source, reaction.target, reaction.neighbour)

    def _report(self) -> Report:
        title = f"Reaction model with {len(self.states)} states: {', '.join(self.states)}"
        rows = [[self.text(reaction), _shown(reaction.rate)] for reaction in self.reactions]
        return Report(title, ["reaction", "rate"], rows)


def SIS(tau: Rate = "tau", gamma: Rate = "gamma") -> ReactionModel:
    """Infection at rate ``tau`` along each edge, and recovery without immunity at rate ``gamma``.

    This is the contact process.

    Parameters
    ----------
    tau, gamma : optional
        Rates, as in `ReactionModel`. One that is left out stays a symbol.

    Returns
    -------
    ReactionModel

    Examples
    --------
    >>> SIS(gamma=1).parameters
    ('tau',)
    """
    return ReactionModel({"tau: S + I -> I + I": tau, "gamma: I -> S": gamma})


def SIR(tau: Rate = "tau", gamma: Rate = "gamma") -> ReactionModel:
    """Infection at rate ``tau`` along each edge, and recovery for good at rate ``gamma``.

    Parameters
    ----------
    tau, gamma : optional
        Rates, as in `ReactionModel`. One that is left out stays a symbol.

    Returns
    -------
    ReactionModel

    Examples
    --------
    >>> SIR(2, 1).states
    ('S', 'I', 'R')
    """
    return ReactionModel({"tau: S + I -> I + I": tau, "gamma: I -> R": gamma})


def SIRS(tau: Rate = "tau", gamma: Rate = "gamma", omega: Rate = "omega") -> ReactionModel:
    """`SIR` in which immunity wanes at rate ``omega``.

    Parameters
    ----------
    tau, gamma, omega : optional
        Rates, as in `ReactionModel`. One that is left out stays a symbol.

    Returns
    -------
    ReactionModel

    Examples
    --------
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


def reaction_text(
    states: Sequence[str], source: int, target: int, neighbour: int | None = None
) -> str:
    other = "" if neighbour is None else f" + {states[neighbour]}"
    return f"{states[source]}{other} -> {states[target]}{other}"


def state_index(states: Sequence[str], state: object) -> int:
    if not isinstance(state, str) or state not in states:
        raise InputError(f"there is no state {state!r}; choose from {excerpt(states)}")
    return states.index(state)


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
    held = checked_timed(rate, f"the rate of {reaction!r}", per_node=True)
    return rate if isinstance(rate, int) else held


def _check_contact(reaction: Reaction, text: str) -> None:
    if reaction.neighbour is not None and is_mapping(reaction.rate):
        raise InputError(
            f"the rate of {text!r} differs by node, but it belongs to two; give one rate, and "
            "scale it by node with susceptibility or infectiousness"
        )


def _shown(rate: Rate) -> str:
    if is_mapping(rate):
        return "by node"
    return "changes in time" if callable(rate) else str(rate)


def _symbols(rate: Rate) -> dict[str, Any]:
    symbols = getattr(rate, "free_symbols", ())
    return {symbol.name: symbol for symbol in sorted(symbols, key=str)}


def _checked_number(value: object, name: str) -> float:
    if not isinstance(value, Real):
        raise InputError(f"{name} is {value!r}; give a number")
    return float(value)
