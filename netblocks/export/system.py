"""The moment equations, for reading and export."""

from __future__ import annotations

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
    """A closed system of moment equations, from `equations`. It has one for each of `states`.

    Examples
    --------
    >>> len(equations([(1, 2)]))
    6
    """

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
        """The equations in the notation of the papers, and then the values of the rates.

        Returns
        -------
        str

        Raises
        ------
        TooLargeError
            If the terms would outgrow the memory budget.

        Examples
        --------
        >>> equations([(1, 2)]).to_text().splitlines()[0]
        'd<S_1>/dt = -tau <S_1 I_2>'
        """
        return "\n".join(notation.text(self._affordable()))

    def to_latex(self, *, document: bool = False) -> str:
        """The equations in LaTeX.

        Parameters
        ----------
        document : bool
            Give a whole document, and not only the ``align*`` environments, which need amsmath.

        Returns
        -------
        str

        Raises
        ------
        TooLargeError
            If the terms would outgrow the memory budget.

        Examples
        --------
        >>> "documentclass" in equations([(1, 2)]).to_latex(document=True)
        True
        """
        body = "\n".join(latex.latex(self._affordable()))
        return "\n".join([latex.PREAMBLE, body, r"\end{document}"]) if document else body

    def to_sympy(self) -> list[Any]:
        """The equations in sympy.

        Returns
        -------
        list of sympy.Eq
            One for each state, in functions of ``t`` such as ``S_1 I_2``.

        Raises
        ------
        TooLargeError
            If the terms would outgrow the memory budget.

        Examples
        --------
        >>> equations([(1, 2)]).to_sympy()[0].rhs
        -tau*S_1 I_2(t)
        """
        from netblocks.export.symbolic import symbolic

        return symbolic(self._affordable(_BYTES_PER_SYMPY_TERM))

    def to_python(self) -> str:
        """The equations as a Python module that needs only numpy.

        Returns
        -------
        str
            It defines ``derivative``, ``initial_state`` and ``probabilities``.

        Raises
        ------
        TooLargeError
            If the terms would outgrow the memory budget.

        Examples
        --------
        >>> "def derivative(" in equations([(1, 2)]).to_python()
        True
        """
        return programs.python(self._affordable(), self._title())

    def to_matlab(self, name: str = "epidemic") -> str:
        """The equations as a MATLAB function, which returns the three functions of `to_python`.

        Parameters
        ----------
        name : str
            The function's name. Save the text as ``<name>.m``.

        Returns
        -------
        str

        Raises
        ------
        InputError
            If the name cannot be a MATLAB function's.
        TooLargeError
            If the terms would outgrow the memory budget.

        Examples
        --------
        >>> "= edge(" in equations([(1, 2)]).to_matlab("edge")
        True
        """
        return programs.matlab(self._affordable(), self._title(), name)

    def save(self, path: FilePath) -> None:
        """Write the equations to a file, whole or not at all.

        Parameters
        ----------
        path : str or path
            It ends in ``.txt``, ``.tex``, ``.py`` or ``.m``, which sets the language.

        Raises
        ------
        InputError
            If it ends otherwise, or cannot be written.
        TooLargeError
            If the terms would outgrow the memory budget.
        """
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
    """The moment equations on a network, for reading and export.

    They are those that ``solve(form="moments")`` integrates.

    Parameters
    ----------
    G : graph
    model : SI, SIR, SEIR or Staged, optional
        A rate that all nodes share may be a sympy symbol. By default SIR, with the symbols
        ``tau`` and ``gamma``.
    closure : str, Closure or callable
        Any but ``"split"``, ``"auto"`` and ``"max-entropy"``.
    weight : str, optional
        The edge attribute that multiplies the rate of transmission.
    max_memory : int or str, optional
        The memory budget, as for `solve`.

    Returns
    -------
    System

    Raises
    ------
    InputError
        If the model or the closure has no such equations.
    TooLargeError
        If they would outgrow the budget.

    References
    ----------
    Sharkey and Wilkinson (2015), Math. Biosci. 264, 74, equation 13.

    Examples
    --------
    >>> system = equations([(1, 2)])
    >>> len(system), system.to_text().splitlines()[2]
    (6, 'd<I_1>/dt = -gamma <I_1> + tau <S_1 I_2>')
    """
    network, rule, budget = as_network(G, weight), Closure.parse(closure), memory_budget(max_memory)
    return System(Terms(network, model, rule, budget // BYTES_PER_STATE), budget)
