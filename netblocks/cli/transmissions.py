"""Who has infected whom, as the answer of a command."""

from collections.abc import Iterator

from netblocks.cli.command import Answer, table
from netblocks.cli.options import network_fields
from netblocks.cli.pictures import drawing
from netblocks.results.transmissions import Transmissions


def transmissions_answer(traced: Transmissions) -> Answer:
    columns = traced.columns()

    def rows() -> Iterator[tuple[object, ...]]:
        for row, time in enumerate(traced.times.tolist()):
            values = (column[row].tolist() for column in columns.values())
            for arc, *numbers in zip(traced.arcs, *values, strict=True):
                yield time, *arc, *numbers

    def fields() -> dict[str, object]:
        return network_fields(traced.network) | {
            "exact": traced.exact,
            "runs": traced.runs,
            "seed": traced.errors and str(traced.errors.seed),
            "times": traced.times,
            "arcs": traced.arcs,
            "probabilities": traced.probabilities,
            "stderr": columns.get("stderr"),
            "nodes": list(traced.nodes),
            "secondary_cases": list(traced.secondary_cases().values()),
            "likeliest_infectors": list(traced.likeliest_infectors().values()),
        }

    csv, pictures = (
        table(["time", "infector", "node", *columns], rows),
        drawing("transmissions", traced),
    )
    return Answer("transmissions", traced.__repr__, fields, {**csv, **pictures})
