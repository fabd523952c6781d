"""What the equations offer at every step of their derivation."""

from __future__ import annotations

from typing import Any

from netblocks.population import export
from netblocks.population.equations import Equations
from netblocks.runtime.report import Report, Reportable, counted

_MOST_SHOWN = 10


class MotifSystem(Reportable):
    """Differential equations for motif frequencies. ``len`` counts them.

    ``motifs`` lists those of up to ``order`` nodes, and ``variables`` names the ones that have an
    equation. ``model`` and ``census`` are what they were derived from.
    """

    _kind: str

    def __init__(self, equations: Equations) -> None:
        self._equations = equations
        self.model, self.census = equations.model, equations.census
        self.order, self.motifs = equations.order, equations.motifs
        self.variables = tuple(map(str, equations.derivatives))

    def __len__(self) -> int:
        return len(self.variables)

    def to_sympy(self) -> list[Any]:
        """The equations in sympy, with any closures and eliminated motifs put in.

        Returns
        -------
        list of sympy.Eq
            One for each variable, in functions of ``t`` that have the motifs' names.

        Examples
        --------
        >>> from netblocks.population import SIS, Lattice, mean_field
        >>> first_order = mean_field(SIS(tau=1, gamma=1), Lattice(2), order=1)
        >>> first_order.to_sympy()[0].rhs.expand()
        -4*I(t)**2 + 3*I(t)
        """
        return export.as_sympy(self._equations)

    def to_text(self) -> str:
        """The equations, then any closures, then the eliminated motifs that those mention.

        Returns
        -------
        str

        Examples
        --------
        >>> from netblocks.population import SIS, Lattice, mean_field
        >>> first_order = mean_field(SIS(tau=1, gamma=1), Lattice(2), order=1)
        >>> print(first_order.to_text())
        d[I]/dt = 4*[IS] - [I]
        <BLANKLINE>
        [IS] ~ [I]*[S]
        <BLANKLINE>
        [S] = 1 - [I]
        """
        return "\n\n".join(export.as_text(self._equations))

    def to_latex(self) -> str:
        """The lines of `to_text`, in LaTeX.

        Returns
        -------
        str
            An ``align*`` environment.

        Examples
        --------
        >>> from netblocks.population import SIS, Lattice, mean_field
        >>> first_order = mean_field(SIS(tau=1, gamma=1), Lattice(2), order=1)
        >>> first_order.to_latex().count("&")
        3
        """
        return export.as_latex(self._equations)

    def _report(self) -> Report:
        title = (
            f"{self._kind} of order {self.order} on {self.census.network}: "
            f"{counted(len(self), 'equation')} for {counted(len(self.motifs), 'motif')}"
        )
        text = self.to_text() if len(self) <= _MOST_SHOWN else "(to_text() lists them)"
        return Report(title, notes=text.splitlines())
