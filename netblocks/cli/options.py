"""The options that commands share."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Annotated, Any

import typer

from netblocks.cli import terminal
from netblocks.network import Network, Node
from netblocks.readers import read_network


def option(metavar: str, help: str, panel: str | None = None) -> Any:
    return typer.Option(metavar=metavar, help=help, rich_help_panel=panel)


def _reading(metavar: str, help: str) -> Any:
    return option(metavar, help, "Reading the file")


def _timing(metavar: str, help: str) -> Any:
    return option(metavar, help, "Contacts in time")


Closure = Annotated[str, option("NAME", "exact, auto, split, pair, hybrid:1 and so on.")]
Compartment = Annotated[str | None, option("STATE", "Draw only this compartment.")]
Form = Annotated[str | None, option("regions|moments", "Which equations to integrate.")]
MaxMemory = Annotated[
    str | None, option("SIZE", "The memory budget, such as 4GB; by default half of what is free.")
]


@dataclass(frozen=True)
class NetworkFile:
    """A network file, and how to read it."""

    file: Annotated[
        str, typer.Argument(metavar="FILE", help="The network, or - for standard input.")
    ]
    directed: Annotated[
        bool | None,
        typer.Option(
            "--directed/--undirected",
            help="Follow or ignore the arrows; an edge list is undirected by default.",
            rich_help_panel="Reading the file",
        ),
    ] = None
    source: Annotated[str | None, _reading("COLUMN", "Where edges start: a name or number.")] = None
    target: Annotated[str | None, _reading("COLUMN", "Where edges end.")] = None
    weight: Annotated[str | None, _reading("COLUMN", "What scales each edge's rate.")] = None
    sheet: Annotated[str | None, _reading("NAME", "Which sheet, file or graph, of several.")] = None
    format: Annotated[str | None, _reading("NAME", "The format, if the name hides it.")] = None
    encoding: Annotated[str | None, _reading("NAME", "A code page, such as cp1250.")] = None
    duplicates: Annotated[
        str | None, _reading("sum|max|first", "How to merge the weights of a repeated edge.")
    ] = None
    two_mode: Annotated[
        str | None, _reading("first|second|both", "The side of a roster that gives the nodes.")
    ] = None
    missing: Annotated[
        list[str] | None, _reading("IDS", "The ids that mean unknown, such as NA,0; '' for none.")
    ] = None
    start: Annotated[str | None, _timing("COLUMN", "When each contact starts.")] = None
    end: Annotated[str | None, _timing("COLUMN", "When it ends.")] = None
    duration: Annotated[
        str | None, _timing("COLUMN|LENGTH", "How long it lasts. Give two of these three.")
    ] = None
    time_unit: Annotated[
        str | None, _timing("UNIT", "For dates, hours or the like; for numbers, a divisor.")
    ] = None
    time_origin: Annotated[
        str | None, _timing("TIME|first", "The time in the file at which the epidemic starts.")
    ] = None

    def read(self) -> Network:
        missing = ",".join(self.missing).split(",") if self.missing else None
        network = read_network(
            self.file,
            directed=self.directed,
            source=self.source,
            target=self.target,
            weight=self.weight,
            sheet=self.sheet,
            format=self.format,
            encoding=self.encoding,
            duplicates=self.duplicates,
            two_mode=self.two_mode,
            missing=missing,
            start=self.start,
            end=self.end,
            duration=self.duration,
            time_unit=self.time_unit,
            time_origin=self.time_origin,
        )
        terminal.note(str(network.origin))
        return network


def network_fields(network: Network) -> dict[str, object]:
    nodes, edges = network.number_of_nodes(), network.number_of_edges()
    return {"network": {"nodes": nodes, "edges": edges, "directed": network.directed}}


def in_order(network: Network, sets: Iterable[Iterable[Node]]) -> list[list[Node]]:
    """Each set as a list, in the order of the file."""
    place = {node: position for position, node in enumerate(network.nodes)}
    return [sorted(nodes, key=place.__getitem__) for nodes in sets]
