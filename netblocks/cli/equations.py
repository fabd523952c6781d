"""The command that writes out the moment equations."""

from collections.abc import Callable
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer
from sympy import Symbol

import netblocks
from netblocks.cli.command import Answer, command
from netblocks.cli.epidemic_options import Disease
from netblocks.cli.options import Closure, MaxMemory, NetworkFile, in_order, network_fields
from netblocks.epidemic.models import checked_model

_SUFFIXES = ".txt", ".tex", ".py", ".m"


class Language(StrEnum):
    TEXT = "text"
    LATEX = "latex"
    PYTHON = "python"
    MATLAB = "matlab"
    SUMMARY = "summary"


@command(*_SUFFIXES)
def equations(
    network_file: NetworkFile,
    disease: Disease,
    closure: Closure = "exact",
    to: Annotated[
        Language | None, typer.Option(help="What to print: text by default, or a summary with -o.")
    ] = None,
    max_memory: MaxMemory = None,
    output: list[Path] | None = None,
) -> Answer:
    """Write out the moment equations: as text, LaTeX, Python or MATLAB.

    A rate that is not given stays a symbol.
    """
    network = network_file.read()
    model = checked_model(disease.build(network, disease.columns(network), default=Symbol))
    system = netblocks.equations(network, model, closure=closure, max_memory=max_memory)
    language = to or (Language.SUMMARY if output else Language.TEXT)
    listings: dict[Language, Callable[[], str]] = {
        Language.TEXT: system.to_text,
        Language.LATEX: lambda: system.to_latex(document=True),
        Language.PYTHON: system.to_python,
        Language.MATLAB: system.to_matlab,
        Language.SUMMARY: system.__repr__,
    }

    def fields() -> dict[str, object]:
        sets = iter(in_order(network, (nodes for state in system.states for nodes in state)))
        return network_fields(network) | {
            "closure": str(netblocks.Closure.parse(closure)),
            "equations": len(system),
            "states": [[next(sets) for _ in state] for state in system.states],
            "to": (to or Language.TEXT).value,
            "listing": listings[to or Language.TEXT](),
        }

    return Answer("equations", listings[language], fields, dict.fromkeys(_SUFFIXES, system.save))
