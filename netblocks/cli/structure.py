"""The commands that solve nothing."""

import math
from collections.abc import Iterator
from enum import StrEnum
from typing import Annotated

import typer

import netblocks
from netblocks.cli.command import Answer, command, table
from netblocks.cli.epidemic_options import Epidemic
from netblocks.cli.options import Closure, Form, MaxMemory, NetworkFile, in_order, network_fields
from netblocks.cli.pictures import PICTURES, drawing
from netblocks.cli.terminal import for_shell
from netblocks.results.saving import block_fields
from netblocks.runtime.report import counted, excerpt
from netblocks.runtime.writing import LARGEST_JSON_INTEGER
from netblocks.structure.shapes import Shape

_PLAN_COLUMNS = ["shape", "blocks", "nodes", "edges", "form", "equations", "unknowns", "at_least"]


class Picture(StrEnum):
    BLOCKS = "blocks"
    TREE = "tree"


@command(".csv", *PICTURES)
def blocks(
    network_file: NetworkFile,
    picture: Annotated[
        Picture, typer.Option(help="What -o draws: the shaded network or the block-cut tree.")
    ] = Picture.BLOCKS,
) -> Answer:
    """Split a network into blocks at its cut vertices."""
    network = network_file.read()
    parts = netblocks.decompose(network)
    transmission = netblocks.transmission_blocks(network)

    def text() -> str:
        sizes = [len(block) for block in transmission]
        largest = f", the largest of {max(sizes):,} nodes" if sizes else ""
        return (
            f"{parts}\n\nCut vertices: {excerpt(parts.cut_vertices, 10) or 'none'}\n"
            f"{counted(len(sizes), 'transmission block')}{largest}"
        )

    def fields() -> dict[str, object]:
        return network_fields(network) | {
            "blocks": in_order(network, parts.blocks),
            "cut_vertices": parts.cut_vertices,
            "bridges": parts.bridges,
            "transmission_blocks": in_order(network, transmission),
            "shapes": [_shape_fields(shape) for shape in parts.shapes],
        }

    def rows() -> Iterator[tuple[object, ...]]:
        cuts = set(parts.cut_vertices)
        for kind, sets in [("block", parts.blocks), ("transmission_block", transmission)]:
            for number, nodes in enumerate(in_order(network, sets)):
                yield from ((kind, number, node, node in cuts) for node in nodes)

    writers = table(["kind", "number", "node", "cut_vertex"], rows)
    pictures = drawing("block_cut_tree" if picture == Picture.TREE else "blocks", network)
    return Answer("blocks", text, fields, {**writers, **pictures})


@command(".csv")
def plan(
    epidemic: Epidemic,
    closure: Closure = "exact",
    form: Form = None,
    max_memory: MaxMemory = None,
) -> Answer:
    """Predict the equations, the memory and the time that a solve will take.

    For the equations, the rates and the start matter only in a large block of interchangeable
    nodes.
    """
    arguments = epidemic.arguments()
    network = arguments["G"]
    cost = netblocks.plan(**arguments, closure=closure, form=form, max_memory=max_memory)

    def fields() -> dict[str, object]:
        exactness = {
            "closure": str(netblocks.Closure.parse(closure)),
            "exact": cost.exact,
            "approximate_blocks": block_fields(cost.approximate_blocks, network.nodes),
        }
        return network_fields(network) | exactness | _plan_fields(cost)

    def rows() -> Iterator[list[object]]:
        return ([shape[name] for name in _PLAN_COLUMNS] for shape in _plan_shapes(cost))

    return Answer("plan", lambda: for_shell(cost), fields, table(_PLAN_COLUMNS, rows))


def _shape_fields(shape: Shape) -> dict[str, object]:
    edges = len(shape.edges)
    return {"shape": shape.name, "blocks": shape.count, "nodes": shape.size, "edges": edges}


def _plan_fields(cost: netblocks.Plan) -> dict[str, object]:
    return {
        "form": cost.form,
        "equations": _count(cost.equations),
        "bounds": [_count(bound) for bound in cost.bounds],
        "largest_state": cost.largest_state,
        "unknowns": _count(cost.unknowns),
        "memory": _count(cost.memory),
        "seconds": cost.seconds,
        "at_least": cost.at_least,
        "log10": {
            "bounds": [_log10(bound) for bound in cost.bounds],
            "unknowns": _log10(cost.unknowns),
            "memory": _log10(cost.memory),
        },
        "budget": _count(cost.budget),
        "feasible": cost.feasible,
        "obstacle": cost.obstacle and for_shell(cost.obstacle),
        "shapes": list(_plan_shapes(cost)),
    }


def _plan_shapes(cost: netblocks.Plan) -> Iterator[dict[str, object]]:
    for row in cost.rows:
        in_regions = row.size.unknowns, not row.size.known
        in_moments = row.equations.low, row.equations.value is None
        unknowns, at_least = in_moments if cost.form == "moments" else in_regions
        yield _shape_fields(row.shape) | {
            "form": row.form,
            "equations": _count(row.equations.value),
            "unknowns": _count(unknowns),
            "at_least": at_least,
        }


def _count(count: int | None) -> int | None:
    """A count can have a million digits; then only its logarithm is given."""
    return None if count is None or count > LARGEST_JSON_INTEGER else count


def _log10(count: int) -> float | None:
    return math.log10(count) if count else None
