"""Closures as the user names them."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, field, replace

from netblocks.engines.moments.rule import OWN_PRODUCTS, Rule, Test
from netblocks.errors import InputError

_CHOICES = (
    "choose 'exact', 'auto', 'split', 'split:x', 'none', 'pair', 'cycle:x', 'size:x', "
    "'exact-size:x', 'hybrid:x', 'hybrid:x,y', 'mean-field', 'direct' or 'max-entropy', with "
    "x, y >= 0; a hierarchy also takes the prefix 'published-' and the suffix '+kirkwood'"
)
USUAL_CAP, _HIGHEST_CAP = 10_000, 10**9


@dataclass(frozen=True, kw_only=True, repr=False)
class Closure(Rule):
    """Whether to close a state on the nodes W when n would infect its node k.

    It closes if any one of three tests says so; a test that is None never does. Usually a name
    will do: ``"exact"``, ``"none"``, ``"pair"``, ``"cycle:x"``, ``"size:x"``, ``"exact-size:x"``,
    ``"hybrid:x"``, ``"mean-field"``, ``"direct"`` or ``"max-entropy"``. The names ``"split"``,
    ``"split:x"`` and ``"auto"`` stand for exact equations within pieces of a block.

    Parameters
    ----------
    gap : float, optional
        Close if no path of at most this many steps leads from n to W − k among the ancestors of
        W, with k deleted and arrows ignored. ``math.inf`` is the exact rule.
    size : int, optional
        Close if W − k has ``size`` + 1 nodes.
    rule : function, optional
        Close if ``rule(n, W, k)`` is true, for the network's own labels.
    published : bool, default False
        Take the paths of Sharkey and Wilkinson, which are not exact on digraphs.
    product : {"conditional", "kirkwood"}, default "conditional"
        What replaces the state.
    auto : bool, default False
        Set by the name ``"auto"``.

    Raises
    ------
    InputError
        If one of them cannot be used.

    References
    ----------
    K. J. Sharkey and R. R. Wilkinson (2015). Complete hierarchies of SIR models on arbitrary
    networks with exact and approximate moment closure. Math. Biosci. 264, 74.

    Examples
    --------
    >>> Closure.parse("hybrid:2,1+kirkwood") == Closure(gap=2, size=1, product="kirkwood")
    True
    """

    auto: bool = False

    @classmethod
    def parse(cls, closure: AnyClosure) -> Closure:
        """The closure that a name, or a function ``rule(n, W, k)``, stands for.

        Parameters
        ----------
        closure : str, Closure or function

        Returns
        -------
        Closure

        Raises
        ------
        InputError
            If there is no such name.

        Examples
        --------
        >>> Closure.parse("cycle:2").gap
        2
        """
        if isinstance(closure, Closure):
            return closure
        if callable(closure):
            return cls(rule=closure)
        if not isinstance(closure, str) or (parsed := _parsed(closure)) is None:
            raise InputError(f"closure is {closure!r}; {_CHOICES}")
        return parsed

    @property
    def splits(self) -> bool:
        """Whether it solves some blocks exactly, and splits the others."""
        return self.auto or isinstance(self, Split)

    def __str__(self) -> str:
        return "auto" if self.auto else super().__str__()

    def __repr__(self) -> str:
        return f"<Closure {self}>"


AnyClosure = str | Closure | Test

EXACT = Closure(gap=math.inf)
NONE = Closure()
PAIR = Closure(gap=0)
MAX_ENTROPY = Closure(gap=0, product="max-entropy")
AUTO = Closure(gap=math.inf, auto=True)


@dataclass(frozen=True, kw_only=True, repr=False)
class Split(Closure):
    """Exact within pieces of at most ``cap`` unknowns, which are joined as if at cut vertices."""

    cap: int = USUAL_CAP
    is_named_with_cap: bool = field(default=True, compare=False)

    def __str__(self) -> str:
        return f"split:{self.cap}" if self.is_named_with_cap else "split"


def _parsed(text: str) -> Closure | None:
    if text == "auto":
        return AUTO
    if match := re.fullmatch(r"split(?:: ?(\d{1,15}))?", text):
        if (cap := int(match[1] or USUAL_CAP)) > _HIGHEST_CAP:
            raise InputError(
                f"the cap in {text!r} is over {_HIGHEST_CAP:,}; lower it, or use 'auto'"
            )
        return Split(cap=cap, is_named_with_cap=bool(match[1]))
    if text in OWN_PRODUCTS:
        return Closure(gap=0, product=text)
    pattern = r"(published-)?([a-z-]+)(?::(-?\d{1,9}(?:, ?-?\d{1,9})?))?(\+kirkwood)?"
    if not (match := re.fullmatch(pattern, text)):
        return None
    prefix, name, orders, suffix = match.groups()
    plain = _hierarchy_named(name, [int(order) for order in orders.split(",")] if orders else [])
    product = "kirkwood" if suffix else "conditional"
    return plain and replace(plain, published=bool(prefix), product=product)


def _hierarchy_named(name: str, orders: list[int]) -> Closure | None:
    match name, orders:
        case "none" | "exact" | "pair", []:
            return {"none": NONE, "exact": EXACT, "pair": PAIR}[name]
        case "cycle", [order]:
            return Closure(gap=order)
        case "size", [order]:
            return Closure(size=order)
        case "exact-size", [order]:
            return Closure(gap=math.inf, size=order)
        case "hybrid", [_, *_]:
            return Closure(gap=orders[0], size=orders[-1])
    return None


def hierarchy(closure: Closure) -> Rule:
    """The closure, if it is one that the generator of moment equations takes."""
    if closure.splits or closure == MAX_ENTROPY:
        raise InputError(
            f"the closure '{closure}' is not a hierarchy of moment equations; "
            "plan and solve take it, and here one such as 'hybrid:1' will do"
        )
    return closure
