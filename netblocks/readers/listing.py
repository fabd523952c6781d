"""What the formats that list their nodes and then their edges have in common."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from netblocks.errors import InputError
from netblocks.network.convert import named_weights
from netblocks.network.edges import EdgeList
from netblocks.network.two_mode import marked_sides
from netblocks.readers.ids import with_labels
from netblocks.readers.numbers import checked_weights, parse_numbers
from netblocks.readers.request import TIMES, Request
from netblocks.readers.times import fixed_duration, spells_of
from netblocks.runtime.arrays import Floats
from netblocks.runtime.report import excerpt


class Spells(list[Any]):
    """The values of an attribute that changes in time."""


class Link(NamedTuple):
    place: str
    source: str | None
    target: str | None
    attributes: Mapping[str, Any]
    directed: bool | None = None
    """None if it follows the graph."""


@dataclass
class Listing:
    directed: bool | None
    """None if the file does not say."""
    labels: dict[str, str | None] = field(default_factory=dict)
    links: list[Link] = field(default_factory=list)
    marks: dict[str, Any] = field(default_factory=dict)
    """Each node's side, if the file gives one."""
    spells: Floats | None = None
    """Each link's start and end, if the format has its own way to give them."""

    def add_node(
        self, place: str, id: str | None, label: str | None, attributes: Mapping[str, Any]
    ) -> None:
        if id is None or id in self.labels:
            fault = "no id" if id is None else f"the id {id!r} of an earlier one"
            raise InputError(f"{place} has a node with {fault}; give each node its own")
        self.labels[id] = label
        if (mark := attributes.get("bipartite", attributes.get("type"))) is not None:
            self.marks[id] = mark

    def edge_list(self, request: Request) -> EdgeList:
        """Nodes go by their labels if each has its own, and otherwise by their ids."""
        self.links = [x for link in self.links for x in _spells(link, str(request.weight))]
        edges = EdgeList.from_pairs(map(self._ends, self.links), False, None, self.labels)
        sides = marked_sides([self.marks.get(id) for id in self.labels]) if self.marks else None
        edges = replace(edges, sides=sides if request.two_mode else None)
        edges = replace(edges, nodes=self._names(edges, request), weights=self._weights(request))
        if request.has_times:
            edges = replace(
                edges, spells=self._times(request) if self.spells is None else self.spells
            )
        return self._oriented(with_labels(edges, request.two_mode), request)

    def _names(self, edges: EdgeList, request: Request) -> list[str]:
        names = [label for label in self.labels.values() if label]
        distinct = set(zip(names, edges.sides.is_second, strict=False) if edges.sides else names)
        is_labelled = 0 < len(distinct) == len(edges.nodes)
        request.notes.append(f"nodes by {'label' if is_labelled else 'id'}")
        return names if is_labelled else list(map(str, edges.nodes))

    def _ends(self, link: Link) -> tuple[str, str]:
        if link.source is None or link.target is None:
            raise InputError(f"{link.place} has an edge without a source or a target; complete it")
        for end in (link.source, link.target):
            if self.labels and end not in self.labels:
                raise InputError(f"{link.place} has an edge at {end!r}, which is no node; add it")
        return link.source, link.target

    def _weights(self, request: Request) -> Floats | None:
        if request.weight is None:
            return None
        place = self._place
        values = named_weights([link.attributes for link in self.links], str(request.weight))
        return checked_weights(parse_numbers(list(map(str, values or [])), place, "weight"), place)

    def _times(self, request: Request) -> Floats:
        """The spells, from attributes of the links."""
        names = {name: str(x) for name in TIMES if (x := getattr(request, name)) is not None}
        if fixed_duration(request) is not None:
            del names["duration"]
        known = list(dict.fromkeys(name for link in self.links for name in link.attributes))
        if absent := [name for name in names.values() if name not in known]:
            remedy = f"choose from {excerpt(known)}" if known else "leave the times out"
            raise InputError(f"no edge has the attribute {absent[0]!r}; {remedy}")
        columns = {
            what: [str(link.attributes.get(name, "")).strip() for link in self.links]
            for what, name in names.items()
        }
        return spells_of(columns, self._place, request, "")

    def _place(self, link: int) -> str:
        return self.links[link].place

    def _oriented(self, edges: EdgeList, request: Request) -> EdgeList:
        default = bool(request.directed if self.directed is None else self.directed)
        arrows = [default if link.directed is None else link.directed for link in self.links]
        if request.directed is False or not arrows:
            return replace(
                edges, directed=default if request.directed is None else request.directed
            )
        if request.directed and not any(arrows):
            raise InputError("it declares an undirected graph; leave directed out")
        return edges.with_arrows(np.array(arrows))


def _spells(link: Link, weight: str) -> list[Link]:
    """A weight that changes in time makes an edge a repeated one."""
    values = link.attributes.get(weight)
    if not isinstance(values, Spells):
        return [link]
    return [link._replace(attributes={weight: value}) for value in values]
