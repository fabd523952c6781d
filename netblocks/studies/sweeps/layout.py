"""Where each point of a sweep goes in its table."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from netblocks.network import Node
from netblocks.runtime.arrays import Floats


@dataclass(frozen=True)
class Layout:
    """Points are numbered with the last axis varying fastest.

    ``nodes`` has each network's labels if there is a row per node, and is otherwise None.
    """

    method: str
    axes: Mapping[str, Sequence[Any]]
    times: Floats | None
    nodes: Sequence[Sequence[Node]] | None
    seed: int | None

    def __len__(self) -> int:
        return math.prod(map(len, self.axes.values()))

    @property
    def inner_columns(self) -> list[str]:
        columns = {"time": self.times, "node": self.nodes}
        return [name for name, values in columns.items() if values is not None]

    def places(self, number: Any) -> dict[str, Any]:
        """Where on each axis a point is, or each of an array of points."""
        places = dict.fromkeys(self.axes)
        for name in reversed(places):
            number, places[name] = divmod(number, len(self.axes[name]))
        return places

    def labels(self, number: int) -> dict[str, Any]:
        return {name: self.axes[name][place] for name, place in self.places(number).items()}

    def network(self, number: int) -> int:
        return self.places(number).get("network", 0)

    def height(self, number: int) -> int:
        """How many rows a point has, unless it fails."""
        times = 1 if self.times is None else len(self.times)
        return times * (1 if self.nodes is None else len(self.nodes[self.network(number)]))
