"""The commands that run an epidemic."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Annotated

import typer

import netblocks
from netblocks.cli.command import Answer, command
from netblocks.cli.options import Closure, Compartment, Form, MaxMemory, option
from netblocks.cli.pictures import PICTURES, drawing
from netblocks.cli.question import Question
from netblocks.network import Network
from netblocks.reference import simulation
from netblocks.results.saving import json_fields

Runs = Annotated[int, option("N", "How many epidemics to simulate.")]
Seed = Annotated[int | None, option("N", "Makes the random numbers repeatable.")]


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

    def answer(self, network: Network, solution: netblocks.Solution) -> Answer:
        if self.picture == Picture.NETWORK:
            pictures = drawing("probabilities", network, solution, compartment=self.compartment)
        else:
            pictures = drawing("curves", solution, compartments=self.compartment)
        writers = {".csv": solution.save, ".npz": solution.save, **pictures}
        return Answer("solution", solution.__repr__, lambda: json_fields(solution), writers)


@command(".csv", ".npz", *PICTURES)
def solve(
    question: Question,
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
    arguments = question.arguments()
    solution = netblocks.solve(
        **arguments,
        closure=closure,
        form=form,
        rtol=rtol,
        atol=atol,
        max_memory=max_memory,
    )
    return view.answer(arguments["G"], solution)


@command(".csv", ".npz", *PICTURES)
def simulate(
    question: Question,
    view: View,
    runs: Runs = 10_000,
    seed: Seed = None,
    max_memory: MaxMemory = None,
) -> Answer:
    """Estimate each node's probabilities from random epidemics.

    The report gives the mean totals; -o and --json give every node, with standard errors.
    """
    arguments = question.arguments()
    estimates = simulation.simulate(**arguments, runs=runs, seed=seed, max_memory=max_memory)
    return view.answer(arguments["G"], estimates)
