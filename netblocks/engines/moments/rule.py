"""When a moment is replaced by a product of smaller ones, and by which."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

from netblocks.errors import InputError
from netblocks.network import Node
from netblocks.runtime.checks import checked_count
from netblocks.structure.separation import Order

Test = Callable[[Node, frozenset[Node], Node], bool]

OWN_PRODUCTS = ("direct", "mean-field", "max-entropy")  # each is a closure of its own name
_HIERARCHY_PRODUCTS = ("conditional", "kirkwood")


@dataclass(frozen=True, kw_only=True, repr=False)
class Rule:
    """The part of a `Closure` that the generator of moment equations reads."""

    gap: Order | None = None
    size: int | None = None
    rule: Test | None = None
    published: bool = False
    product: str = "conditional"

    def __post_init__(self) -> None:
        for name, order in [("gap", self.gap), ("size", self.size)]:
            if order is not None and (name, order) != ("gap", math.inf):
                object.__setattr__(self, name, checked_count(order, f"the closure's {name}", 0))
        if self.rule is not None and not callable(self.rule):
            raise InputError(f"rule is {self.rule!r}; give a function of (n, W, k)")
        is_own = self.product in OWN_PRODUCTS and self.gap == 0
        if self.product not in _HIERARCHY_PRODUCTS and not is_own:
            raise InputError(f"product is {self.product!r}; choose 'conditional' or 'kirkwood'")

    @property
    def is_pair(self) -> bool:
        """Whether this is the pair closure, under any of its names."""
        return 0 in (self.gap, self.size) and self.product == "conditional"

    def __str__(self) -> str:
        if self.product in OWN_PRODUCTS:
            return self.product
        name = f"published-{self._hierarchy()}" if self.published else self._hierarchy()
        if self.rule is not None:
            name = "custom" if name == "none" else f"{name} and custom"
        return f"{name}+kirkwood" if self.product == "kirkwood" else name

    def _hierarchy(self) -> str:
        if self.gap is None:
            return "none" if self.size is None else f"size:{self.size}"
        if self.gap == math.inf:
            return "exact" if self.size is None else f"exact-size:{self.size}"
        if self.size is None:
            return f"cycle:{self.gap}" if self.gap else "pair"
        return f"hybrid:{self.gap}" if self.size == self.gap else f"hybrid:{self.gap},{self.size}"
