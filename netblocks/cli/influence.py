"""The command that ranks nodes, arcs and rates."""

from collections.abc import Iterator
from typing import Annotated

import netblocks
from netblocks.cli.command import Answer, command, table
from netblocks.cli.epidemic_options import Disease, Start, typed_nodes
from netblocks.cli.options import Closure, MaxMemory, NetworkFile, network_fields, option
from netblocks.cli.pictures import PICTURES, drawing


@command(".csv", *PICTURES)
def influence(
    network_file: NetworkFile,
    disease: Disease,
    start: Start,
    time: Annotated[float | None, option("T", "Count infections to then; by default, all.")] = None,
    of: Annotated[list[str] | None, option("NODES", "Count only these nodes' infections.")] = None,
    closure: Closure = "exact",
    max_memory: MaxMemory = None,
) -> Answer:
    """Rank the nodes: whom to vaccinate, or with no seeds given, where it would start worst.

    The report gives the first ten; -o and --json give every node, and JSON every arc too.
    """
    network = network_file.read()
    columns = disease.columns(network)
    found = netblocks.influence(
        network,
        disease.build(network, columns),
        time=time,
        of=typed_nodes(of, network) if of else None,
        **start.arguments(network, columns),
        closure=closure,
        max_memory=max_memory,
    )
    by_node, ranking = found.columns(), found.ranking()

    def rows() -> Iterator[tuple[object, ...]]:
        values = (column[ranking].tolist() for column in by_node.values())
        return zip(network.labels(ranking), *values, strict=True)

    def fields() -> dict[str, object]:
        summary = {"exact": found.exact, "time": time, "total": found.total, "rates": found.rates}
        by_arc = {"arcs": list(found.arcs), "derivatives": list(found.arcs.values())}
        return network_fields(network) | summary | {"nodes": list(found.nodes)} | by_node | by_arc

    writers = {**table(["node", *by_node], rows), **drawing("influence", found)}
    return Answer("influence", found.__repr__, fields, writers)
