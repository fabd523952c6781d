"""The command that derives a population-level model."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property
from pathlib import Path
from typing import Annotated, Any, TypeVar

import typer

from netblocks import population as models
from netblocks.cli.command import Answer, command, table
from netblocks.cli.options import option
from netblocks.cli.population_options import NetworkChoice, Process
from netblocks.errors import InputError, SolverError, warn
from netblocks.population.counting import MAX_MOTIFS
from netblocks.runtime.checks import checked_probability
from netblocks.runtime.report import Report
from netblocks.runtime.writing import write_text

T = TypeVar("T")


class Method(StrEnum):
    TRIANGULATE = "triangulate"
    AD_HOC = "ad-hoc"


class Style(StrEnum):
    MATCONT = "matcont"
    COCO = "coco"


@command(".txt", ".tex", ".m", ".csv")
def population(
    network: NetworkChoice,
    process: Process,
    order: Annotated[int, option("K", "The most nodes in a motif that has an equation.")] = 2,
    method: Annotated[
        Method, typer.Option(help="How to close a motif that is not d-chordal.")
    ] = Method.TRIANGULATE,
    keep: Annotated[
        list[str] | None, option("MOTIF", "Keep this as a variable. May be repeated.")
    ] = None,
    constant_degree: Annotated[
        bool | None, typer.Option(help="Use the relations of a regular network; by default if so.")
    ] = None,
    max_motifs: Annotated[int, option("N", "Refuse to list more motifs.")] = MAX_MOTIFS,
    vary: Annotated[
        str | None,
        option("NAME", "The rate of the threshold and the branch; the first by default."),
    ] = None,
    branch: Annotated[
        tuple[float, float] | None, option("FROM TO", "Follow a steady state over this range.")
    ] = None,
    rho: Annotated[
        float | None, option("P", "Come to rest from this share of nodes infected.")
    ] = None,
    style: Annotated[Style, typer.Option(help="What a .m file is for.")] = Style.MATCONT,
) -> Answer:
    """Derive a closed model of motif frequencies, with its threshold and steady states.

    -o writes the equations as text, LaTeX or MATLAB, or a table of the steady states or the branch.
    """
    model = process.build()
    values = process.values(model)
    varied = vary or next(iter(values))
    model.rates(**{**values, varied: 1})  # bad input shows before the work
    initial = None if rho is None else {"I": checked_probability(rho, "rho")}
    closed = models.mean_field(
        model,
        network.build(),
        order=order,
        constant_degree=constant_degree,
        keep=keep or (),
        method=method.value,
        max_motifs=max_motifs,
    )
    found = _Findings(closed, method.value, values, process.has_values, varied, branch, initial)

    def matlab(path: Path) -> None:
        write_text(path, [closed.to_matlab(path.stem, style=style.value)])

    writers = {
        ".txt": lambda path: write_text(path, [closed.to_text(), "\n"]),
        ".tex": lambda path: write_text(path, [closed.to_latex(), "\n"]),
        ".m": matlab,
        **table([varied, "stable", *map(str, closed.motifs)], found.rows),
    }
    return Answer("population", found.text, found.fields, writers)


@dataclass(frozen=True)
class _Findings:
    closed: models.MeanField
    method: str
    values: dict[str, float]
    has_values: bool
    varied: str
    ends: tuple[float, float] | None
    initial: dict[str, float] | None

    def text(self) -> str:
        sections = [str(self.closed)]
        if self._threshold is not None:
            others = f" at {_listed(self._others)}" if self._others else ""
            sections.append(f"Threshold{others}: {self.varied} = {self._threshold:.6g}")
        if self._steady_states is not None:
            sections.append(self._steady_table(self._steady_states))
        if self._branch is not None:
            sections.append(str(self._branch))
        return "\n\n".join(sections)

    def fields(self) -> dict[str, object]:
        closed, states, branch = self.closed, self._steady_states, self._branch
        return {
            "states": closed.model.states,
            "network": str(closed.census.network),
            "order": closed.order,
            "method": self.method,
            "exact": False,
            "motifs": len(closed.motifs),
            "equations": len(closed),
            "variables": closed.variables,
            "rates": self.values,
            "parameter": self.varied,
            "threshold": self._threshold,
            "steady_states": states and [self._point_fields(state) for state in states],
            "branch": branch and {"values": branch.values, **self._point_fields(branch)},
        }

    def rows(self) -> Iterator[tuple[object, ...]]:
        motifs = self.closed.motifs
        if branch := self._branch:
            columns = [branch.values, branch.stable, *(branch[motif] for motif in motifs)]
            yield from zip(*columns, strict=True)
            return
        for state in self._steady_states or self._find_states():  # which raises
            yield self.values[self.varied], state.stable, *(state[motif] for motif in motifs)

    @property
    def _others(self) -> dict[str, Any]:
        return {name: value for name, value in self.values.items() if name != self.varied}

    @cached_property
    def _threshold(self) -> float | None:
        return _if_found(lambda: self.closed.threshold(self.varied, **self._others))

    @cached_property
    def _steady_states(self) -> list[models.SteadyState] | None:
        """Only at rates that were asked for is a failure the command's."""
        if self.has_values and not self.ends:
            return self._find_states()
        return _if_found(self._find_states)

    def _find_states(self) -> list[models.SteadyState]:
        return self.closed.steady_states(initial=self.initial, **self.values)

    @cached_property
    def _branch(self) -> models.Branch | None:
        return self.ends and self.closed.branch(
            self.varied, *self.ends, initial=self.initial, **self._others
        )

    def _steady_table(self, states: list[models.SteadyState]) -> str:
        names = self.closed.model.states
        rows = [[_stability(s), *(f"{s[name]:z.6f}" for name in names)] for s in states]
        title = f"Steady states at {_listed(self.values)} (approximate); shares of nodes:"
        notes = []
        if not all(state.admissible for state in states):
            notes.append("* The closure makes a motif's frequency negative.")
        return Report(title, ["", *names], rows, notes).text()

    def _point_fields(self, result: models.SteadyState | models.Branch) -> dict[str, object]:
        return {
            "stable": result.stable,
            "growth_rate": result.growth_rate,
            "admissible": result.admissible,
            "frequencies": {str(motif): result[motif] for motif in self.closed.motifs},
        }


def _stability(state: models.SteadyState) -> str:
    return state.stability if state.admissible else f"{state.stability}*"


def _if_found(find: Callable[[], T]) -> T | None:
    """The equations are worth having even where a figure is not to be had."""
    try:
        return find()
    except (InputError, SolverError) as error:
        warn(str(error))
        return None


def _listed(values: dict[str, float]) -> str:
    return ", ".join(f"{name} = {value:g}" for name, value in values.items())
