"""The moment equations, for reading and export."""

from collections.abc import Callable
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from netblocks.engines.moments.arrays import BYTES_PER_STATE
from netblocks.epidemic.models import Model
from netblocks.errors import TooLargeError
from netblocks.export import latex, notation, programs
from netblocks.export.terms import Terms
from netblocks.network import Graph, Node, as_network
from netblocks.planning.closures import AnyClosure, Closure
from netblocks.runtime.memory import Memory, format_bytes, memory_budget
from netblocks.runtime.report import Report, Reportable, counted, format_count
from netblocks.runtime.writing import FilePath, checked_suffix, write_text

_BYTES_PER_TERM, _BYTES_PER_SYMPY_TERM = 400, 2000


class State(tuple[frozenset[Node], ...]):
    """An event: the nodes that are susceptible, and then those in each stage of the infection."""

    @property
    def susceptible(self) -> frozenset[Node]:
        return self[0]

    @property
    def infected(self) -> frozenset[Node]:
        return frozenset().union(*self[1:])

    @property
    def size(self) -> int:
        return sum(map(len, self))


class System(Reportable):
    """A closed system of moment equations, one for each of `states`."""

    def __init__(self, terms: Terms, budget: int) -> None:
        self._terms, self._budget = terms, budget

    def __len__(self) -> int:
        return len(self._terms.moments)

    @cached_property
    def states(self) -> list[State]:
        """Each node susceptible, then each node in each stage, then the larger states."""
        nodes, stages = self._terms.network.nodes, range(self._terms.rates.stages + 1)
        return [
            State(frozenset(nodes[k] for k, at in marked if at == stage) for stage in stages)
            for marked in map(self._terms.moments.marked, range(len(self)))
        ]

    def to_text(self) -> str:
        """The equations in the notation of the papers, and then the values of the rates."""
        return "\n".join(notation.text(self._affordable()))

    def to_latex(self, *, document: bool = False) -> str:
        """``align*`` environments for amsmath, or a whole ``document`` that holds them."""
        body = "\n".join(latex.latex(self._affordable()))
        return "\n".join([latex.PREAMBLE, body, r"\end{document}"]) if document else body

    def to_sympy(self) -> list[Any]:
        """One ``Eq`` per state, in functions of ``t`` such as ``S_1 I_2``."""
        from netblocks.export.symbolic import symbolic

        return symbolic(self._affordable(_BYTES_PER_SYMPY_TERM))

    def to_python(self) -> str:
        """A module that needs only numpy: ``derivative``, ``initial_state``, ``probabilities``."""
        return programs.python(self._affordable(), self._title())

    def to_matlab(self, name: str = "epidemic") -> str:
        """A function, for the file of that ``name``, that returns the three of `to_python`."""
        return programs.matlab(self._affordable(), self._title(), name)

    def save(self, path: FilePath) -> None:
        """Write a ``.txt``, ``.tex``, ``.py`` or ``.m`` file, whole or not at all."""
        writers: dict[str, Callable[[], str]] = {
            ".txt": self.to_text,
            ".tex": lambda: self.to_latex(document=True),
            ".py": self.to_python,
            ".m": lambda: self.to_matlab(Path(path).stem),
        }
        write_text(path, [writers[checked_suffix(path, writers)](), "\n"])

    def _affordable(self, bytes_per_term: int = _BYTES_PER_TERM) -> Terms:
        if (count := self._terms.count()) * bytes_per_term > self._budget:
            raise TooLargeError(
                f"written out, these equations have {format_count(count)} terms, over the memory "
                f"budget of {format_bytes(self._budget)}; take a smaller network or a lower "
                "closure, or raise max_memory"
            )
        return self._terms

    def _title(self) -> str:
        return f"{counted(len(self), 'moment equation')} under the closure '{self._terms.closure}'"

    def _report(self) -> Report:
        sizes = np.bincount([len(nodes) for nodes, _ in self._terms.moments.states]).tolist()
        rows = [[str(size), format_count(count)] for size, count in enumerate(sizes) if count]
        return Report(self._title(), ["nodes in the state", "equations"], rows)


def equations(
    G: Graph,
    model: Model | None = None,
    *,
    closure: AnyClosure = "exact",
    weight: str | None = None,
    max_memory: Memory = None,
) -> System:
    """The moment equations on a network (Sharkey and Wilkinson 2015, equation 13).

    They are those of ``solve(form="moments")``. Without a model they are for SIR, with the rates
    left as the symbols ``tau`` and ``gamma``. A rate that all nodes share may be a sympy symbol.

    >>> system = equations([(1, 2)])
    >>> len(system), system.to_text().splitlines()[2]
    (6, 'd<I_1>/dt = -gamma <I_1> + tau <S_1 I_2>')
    """
    network, rule, budget = as_network(G, weight), Closure.parse(closure), memory_budget(max_memory)
    return System(Terms(network, model, rule, budget // BYTES_PER_STATE), budget)
