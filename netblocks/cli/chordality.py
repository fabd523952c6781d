"""The command that asks about d-chordality."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property
from typing import Annotated

import typer

from netblocks.cli.command import Answer, command, table
from netblocks.cli.options import NetworkFile, in_order, network_fields, option
from netblocks.cli.pictures import PICTURES, drawing
from netblocks.errors import TooLargeError, warn
from netblocks.network import Network, Node
from netblocks.runtime.report import excerpt
from netblocks.structure.chordality import chordal_distances, chordless_cycle
from netblocks.structure.formulas import ClosureFormula, closure_formula
from netblocks.structure.junctions import JunctionTree, junction_tree

_MOST_FACTORS_PRINTED = 20


class Method(StrEnum):
    TRIANGULATE = "triangulate"
    AD_HOC = "ad-hoc"
    CONNECTED = "connected"


@command(".csv", *PICTURES)
def chordal(
    network_file: NetworkFile,
    d: Annotated[
        int, typer.Option("--d", "-d", metavar="D", help="Join the nodes within this distance.")
    ] = 1,
    max_d: Annotated[
        int | None, option("D", "Also list the distances up to this that pass.")
    ] = None,
    method: Annotated[
        Method, typer.Option(help="How to get a closure formula if the answer is no.")
    ] = Method.TRIANGULATE,
) -> Answer:
    """Test d-chordality, and give the junction tree and the closure formula.

    Arrows are ignored. The table and the picture are of the junction tree.
    """
    network = network_file.read()
    distances = None if max_d is None else chordal_distances(network, max_d=max_d)
    found = _Findings(network, d, method.value, chordless_cycle(network, d), max_d, distances)
    writers = {
        **table(["kind", "number", "node"], found.rows),
        **drawing("junction_tree", network, d),
    }
    return Answer("chordality", found.text, found.fields, writers)


@dataclass(frozen=True)
class _Findings:
    network: Network
    d: int
    method: str
    cycle: list[Node] | None
    max_d: int | None
    distances: list[int] | None

    def text(self) -> str:
        subject = "Ignoring arrows, the network" if self.network.directed else "The network"
        verb = "is not" if self.cycle else "is"
        lines = [f"{subject} {verb} {self.d}-chordal"]
        if self.cycle:
            lines.append(f"A cycle of G^{self.d} without a chord: {excerpt(self.cycle, 20)}")
        if self.distances is not None:
            listed = ", ".join(map(str, self.distances)) or "none"
            lines.append(f"Values of d from 1 to {self.max_d} for which it is d-chordal: {listed}")
        if self._tree:
            lines.append(f"\n{self._tree}")
            if len(self._tree.cliques) <= _MOST_FACTORS_PRINTED:
                lines.append(f"\nClosure formula: {self._formula()}")
        return "\n".join(lines)

    def fields(self) -> dict[str, object]:
        return network_fields(self.network) | {
            "d": self.d,
            "chordal": self.cycle is None,
            "chordless_cycle": self.cycle,
            "chordal_distances": self.distances,
            "junction_tree": self._tree and self._tree_fields(self._tree),
            "formula": self._tree and self._formula_fields(self._formula()),
        }

    def rows(self) -> Iterator[tuple[object, ...]]:
        tree = self._tree or junction_tree(self.network, self.d)  # which raises
        for kind, sets in [("clique", tree.cliques), ("separator", tree.separators)]:
            for number, nodes in enumerate(in_order(self.network, sets)):
                yield from ((kind, number, node) for node in nodes)

    @cached_property
    def _tree(self) -> JunctionTree | None:
        """The verdict stands even where triangulating is too much work."""
        try:
            return junction_tree(self.network, self.d)
        except TooLargeError as error:
            warn(f"no junction tree: {error}")
            return None

    def _formula(self) -> ClosureFormula:
        return closure_formula(self.network, self.d, method=self.method)

    def _tree_fields(self, tree: JunctionTree) -> dict[str, object]:
        return {
            "cliques": in_order(self.network, tree.cliques),
            "links": tree.links,
            "separators": in_order(self.network, tree.separators),
            "fill_edges": tree.fill_edges,
        }

    def _formula_fields(self, formula: ClosureFormula) -> dict[str, object]:
        return {
            "method": self.method,
            "numerator": in_order(self.network, formula.numerator),
            "denominator": in_order(self.network, formula.denominator),
            "latex": formula.to_latex(),
        }
