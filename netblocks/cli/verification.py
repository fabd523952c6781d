"""The command that checks a solution."""

from collections.abc import Iterator
from typing import Annotated

import typer

import netblocks
from netblocks.cli.command import Answer, command, table
from netblocks.cli.epidemic_options import Epidemic
from netblocks.cli.options import Closure, Form, MaxMemory, network_fields, option
from netblocks.cli.terminal import NOT_VERIFIED, with_flags

_FINDINGS = "ok", "method", "max_error", "worst_node", "worst_time"
_TRIAL = "runs", "significance", "comparisons", "p_value", "suspect", "resolution"


@command(".csv")
def verify(
    epidemic: Epidemic,
    closure: Closure = "exact",
    form: Form = None,
    method: Annotated[
        str, option("NAME", "What to check against: auto, master, blocks or simulation.")
    ] = "auto",
    transmissions: Annotated[
        bool, typer.Option("--transmissions", help="Also check who has infected whom.")
    ] = False,
    tolerance: Annotated[float, option("X", "The largest error that passes.")] = 1e-7,
    runs: Annotated[
        int | None, option("N", "How many epidemics to simulate, where nothing else reaches.")
    ] = None,
    seed: Annotated[int, option("N", "Chooses their random numbers.")] = 0,
    significance: Annotated[
        float, option("P", "The most chance that they reject a right answer.")
    ] = 0.001,
    max_memory: MaxMemory = None,
) -> Answer:
    """Solve, and check the answer against the master equation or simulation.

    The exit status is 0 only if every node was checked and passed.
    """
    arguments = epidemic.arguments()
    result = netblocks.verify(
        **arguments,
        closure=closure,
        form=form,
        method=method,
        transmissions=transmissions,
        tolerance=tolerance,
        runs=runs,
        seed=seed,
        significance=significance,
        max_memory=max_memory,
    )

    def text() -> str:
        return with_flags(str(result), ["closure", "method", "runs", "max_memory"])

    def rows() -> Iterator[tuple[object, ...]]:
        checked_by = {node: name for name, nodes in result.covered.items() for node in nodes}
        return ((node, checked_by.get(node, "unchecked")) for node in arguments["G"].nodes)

    return Answer(
        "verification",
        text,
        lambda: network_fields(arguments["G"]) | _fields(result),
        table(["node", "method"], rows),
        0 if result else NOT_VERIFIED,
    )


def _fields(result: netblocks.Verification) -> dict[str, object]:
    def named(source: object, *names: str) -> dict[str, object]:
        return {name: getattr(source, name) for name in names}

    trial = result.trial
    return named(result, *_FINDINGS, "tolerance", "covered", "unchecked") | {
        "checks": [named(check, *_FINDINGS) for check in result.checks],
        "trial": trial and named(trial, *_TRIAL) | {"seed": str(trial.seed)},
    }
