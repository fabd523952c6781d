"""The commands that run an epidemic."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import typer

import netblocks
from netblocks.cli.command import Answer, command, table
from netblocks.cli.epidemic_options import Epidemic
from netblocks.cli.options import Closure, Compartment, Form, MaxMemory, network_fields, option
from netblocks.cli.pictures import MOVIE, PICTURES, animation, drawing, has_picture
from netblocks.cli.transmissions import transmissions_answer
from netblocks.errors import InputError
from netblocks.network import Network
from netblocks.reference import simulation
from netblocks.results.estimates import SimulatedSolution, binned
from netblocks.results.realisation import Change
from netblocks.results.saving import json_fields
from netblocks.runtime.report import Report, counted

Runs = Annotated[int, option("N", "How many epidemics to simulate.")]
Seed = Annotated[int | None, option("N", "Makes the random numbers repeatable.")]

_SINGLE = "Single epidemics"
_MOST_ROWS = 20


def _single(flag: str, help: str) -> Any:
    return typer.Option(flag, help=help, rich_help_panel=_SINGLE)


def _given(options: Mapping[str, object]) -> list[str]:
    return [flag for flag, value in options.items() if value]


class Picture(StrEnum):
    CURVES = "curves"
    NETWORK = "network"


@dataclass(frozen=True)
class View:
    """How to present a solution."""

    picture: Annotated[
        Picture, typer.Option(help="What -o draws: the totals, or each node at the last time.")
    ] = Picture.CURVES
    compartment: Compartment = None
    transmissions: Annotated[
        bool, typer.Option("--transmissions", help="Report and draw who has infected whom.")
    ] = False
    output: list[Path] | None = None  # every command's -o

    def check(self, reports: Sequence[str] = (), pictures: Sequence[str] = ()) -> None:
        """Before the work, which may be long. The arguments are other flags that were given."""
        reports = [*reports, *_given({"--transmissions": self.transmissions})]
        others = {
            "--picture": self.picture != Picture.CURVES,
            "--compartment": self.compartment and reports,
        }
        if len(flags := [*reports, *pictures, *_given(others)]) > 1:
            raise InputError(f"{flags[0]} leaves no use for {flags[1]}; give one or the other")
        if pictures and not has_picture(self.output):
            raise InputError(f"{pictures[0]} is for a picture; add one, as in -o picture.png")
        suffixes = {path.suffix.lower() for path in self.output or ()}
        if MOVIE in suffixes and (stills := {*reports, *pictures} - {"--outbreak"}):
            raise InputError(f"{stills.pop()} has no {MOVIE} file; write .png, .svg or .pdf")
        if reports and ".npz" in suffixes:
            raise InputError(f"{reports[0]} has no .npz file; write .csv or .json")

    def answer(self, network: Network, solution: netblocks.Solution) -> Answer:
        if self.transmissions:
            return transmissions_answer(solution.transmissions())
        if self.picture == Picture.NETWORK:
            pictures = drawing("probabilities", network, solution, compartment=self.compartment)
        else:
            pictures = drawing("curves", solution, compartments=self.compartment)
        movie = animation(network, solution, compartment=self.compartment)
        writers = {".csv": solution.save, ".npz": solution.save, **pictures, **movie}
        return Answer("solution", solution.__repr__, lambda: json_fields(solution), writers)


@command(".csv", ".npz", *PICTURES, MOVIE)
def solve(
    epidemic: Epidemic,
    view: View,
    closure: Closure = "exact",
    form: Form = None,
    rtol: Annotated[float | None, option("X", "The integrator's relative tolerance.")] = None,
    atol: Annotated[float | None, option("X", "The integrator's absolute tolerance.")] = None,
    max_memory: MaxMemory = None,
) -> Answer:
    """Solve for each node's probabilities over time.

    The report gives the expected totals; -o and --json give every node.
    """
    view.check()
    arguments = epidemic.arguments()
    solution = netblocks.solve(
        **arguments,
        closure=closure,
        form=form,
        rtol=rtol,
        atol=atol,
        max_memory=max_memory,
    )
    return view.answer(arguments["G"], solution)


@command(".csv", ".npz", *PICTURES, MOVIE)
def estimate(
    epidemic: Epidemic,
    view: View,
    stderr: Annotated[float, option("X", "The most that a standard error may be.")] = 0.005,
    seed: Seed = None,
    max_memory: MaxMemory = None,
) -> Answer:
    """Answer for any network: exactly where that is cheap, and else with a stated error.

    The report gives the expected totals; -o and --json give every node, with standard errors.
    """
    view.check()
    arguments = epidemic.arguments()
    solution = netblocks.estimate(**arguments, stderr=stderr, seed=seed, max_memory=max_memory)
    return view.answer(arguments["G"], solution)


@dataclass(frozen=True)
class SingleRuns:
    """What to show of a simulation's runs, in place of their mean."""

    sizes: Annotated[bool, _single("--sizes", "Report and draw the outbreak's sizes.")] = False
    outbreak: Annotated[
        int | None, option("K", "Report run K, from 0 on, and draw its tree.", _SINGLE)
    ] = None
    band: Annotated[bool, _single("--band", "Draw a band of runs around the mean.")] = False

    def check(self, view: View) -> None:
        reports = {"--sizes": self.sizes, "--outbreak": self.outbreak is not None}
        view.check(_given(reports), _given({"--band": self.band}))

    def answer(self, view: View, network: Network, estimates: SimulatedSolution) -> Answer:
        if self.sizes:
            return _sizes(network, estimates)
        if self.outbreak is not None:
            return _outbreak(network, estimates, self.outbreak)
        answer = view.answer(network, estimates)
        band = drawing("runs", estimates, compartment=view.compartment) if self.band else {}
        return replace(answer, writers={**answer.writers, **band})


@command(".csv", ".npz", *PICTURES, MOVIE)
def simulate(
    epidemic: Epidemic,
    view: View,
    single: SingleRuns,
    runs: Runs = 10_000,
    seed: Seed = None,
    max_memory: MaxMemory = None,
) -> Answer:
    """Simulate random epidemics, event by event.

    The report gives the mean totals; -o and --json give every node, with standard errors.
    """
    single.check(view)
    arguments = epidemic.arguments()
    estimates = simulation.simulate(**arguments, runs=runs, seed=seed, max_memory=max_memory)
    return single.answer(view, arguments["G"], estimates)


def _sizes(network: Network, estimates: SimulatedSolution) -> Answer:
    shares = estimates.sizes()
    fields = {**_origin(network, estimates), "shares": shares}
    writers = table(["size", "share"], lambda: enumerate(shares.tolist()))
    writers = {**writers, **drawing("sizes", estimates)}
    return Answer("sizes", lambda: _size_report(estimates).text(), lambda: fields, writers)


def _size_report(estimates: SimulatedSolution) -> Report:
    title = (
        f"Nodes infected by t = {estimates.times[-1]:g} in {counted(estimates.runs, 'run')} "
        f"(seed {estimates.seed}):"
    )
    firsts, width, shares = binned(estimates.sizes(), _MOST_ROWS)
    lasts = np.minimum(firsts + width - 1, len(estimates.nodes))
    rows = [
        [f"{first:,}" if first == last else f"{first:,} to {last:,}", f"{share:.6f}"]
        for first, last, share in zip(firsts, lasts, shares, strict=True)
    ]
    return Report(title, ["size", "share"], rows)


def _outbreak(network: Network, estimates: SimulatedSolution, run: int) -> Answer:
    outbreak = estimates.outbreak(run)

    def text() -> str:
        return f"{outbreak!r}\n\nOne of {counted(estimates.runs, 'run')} (seed {estimates.seed})."

    def fields() -> dict[str, object]:
        changes = [change._asdict() for change in outbreak.changes]
        return {**_origin(network, estimates), "run": run, "changes": changes}

    writers = table(Change._fields, lambda: outbreak.changes)
    pictures = {**drawing("transmission_tree", outbreak), **animation(network, outbreak)}
    return Answer("outbreak", text, fields, {**writers, **pictures})


def _origin(network: Network, estimates: SimulatedSolution) -> dict[str, object]:
    runs = {"runs": estimates.runs, "seed": str(estimates.seed), "time": estimates.times[-1]}
    return network_fields(network) | runs
