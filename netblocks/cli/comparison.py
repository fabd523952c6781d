"""The command that compares closures."""

import re
from enum import StrEnum
from typing import Annotated

import typer

import netblocks
from netblocks.cli.command import Answer, command, table
from netblocks.cli.epidemic_options import Epidemic
from netblocks.cli.options import Compartment, MaxMemory, network_fields, option
from netblocks.cli.pictures import PICTURES, drawing
from netblocks.cli.terminal import for_shell
from netblocks.results.saving import description

_COLUMNS = "closure", "equations", "unknowns", "seconds", "max_error", "total_error", "exact"


class Picture(StrEnum):
    COST = "cost"
    CURVES = "curves"


@command(".csv", *PICTURES)
def compare(
    epidemic: Epidemic,
    closure: Annotated[
        list[str] | None, option("NAMES", "By default mean-field,pair,hybrid:1,auto.")
    ] = None,
    runs: Annotated[
        int, option("N", "How many epidemics to simulate, if no exact answer fits.")
    ] = 10_000,
    seed: Annotated[int, option("N", "Chooses their random numbers.")] = 0,
    picture: Annotated[
        Picture, typer.Option(help="What -o draws: error against cost, or the totals.")
    ] = Picture.COST,
    compartment: Compartment = "I",
    max_memory: MaxMemory = None,
) -> Answer:
    """Solve under several closures, and tabulate their costs and errors."""
    arguments = epidemic.arguments()
    if closure:  # the comma in hybrid:2,1 separates nothing
        names = [name for text in closure for name in re.split(r",(?!\s*\d)", text)]
        arguments["closures"] = [name.strip() for name in names]
    result = netblocks.compare(**arguments, runs=runs, seed=seed, max_memory=max_memory)
    rows = [
        {name: getattr(row, name) for name in _COLUMNS}
        | {"failure": row.failure and for_shell(row.failure)}
        for row in result.rows
    ]

    def fields() -> dict[str, object]:
        return network_fields(arguments["G"]) | {
            "reference": description(result.reference),
            "rows": rows,
        }

    writers = table(list(rows[0]), lambda: (row.values() for row in rows))
    if picture == Picture.CURVES:
        solutions = [result.reference, *filter(None, (row.solution for row in result.rows))]
        pictures = drawing("curves", *solutions, compartments=compartment)
    else:
        pictures = drawing("error_against_cost", result)
    return Answer("comparison", lambda: for_shell(result), fields, {**writers, **pictures})
