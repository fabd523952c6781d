"""When the edges of a dynamic GEXF file exist, and with what weight."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product
from typing import NamedTuple
from xml.etree.ElementTree import Element

import numpy as np

from netblocks.errors import InputError
from netblocks.readers.listing import Link, Listing
from netblocks.readers.request import Request
from netblocks.readers.times import Clock, checked_order, fixed_duration
from netblocks.readers.xml_tree import PLACE

Span = tuple[float, float]


class _Written(NamedTuple):
    """A spell as it is in the file. An instant has one time for both."""

    start: str
    end: str
    is_instant: bool = False


def with_times(
    listing: Listing,
    items: Sequence[Element],
    weight_keys: set[str],
    request: Request,
) -> Listing:
    """A link for each spell in which an edge, both its nodes and a value of its weight exist."""
    nodes = {item.get("id"): item for item in items if item.tag == "node"}
    edges = [item for item in items if item.tag == "edge"]
    weights = {edge: _changing_weights(edge, weight_keys) for edge in edges}
    clock, spans = _spans([*items, *(x for values in weights.values() for x in values)], request)
    links: list[Link] = []
    spells: list[Span] = []
    for link, edge in zip(listing.links, edges, strict=True):
        shared = spans[edge]
        for end in {link.source, link.target} & nodes.keys():
            shared = _common(shared, spans[nodes[end]])
        if not weights[edge]:
            links += [link] * len(shared)
            spells += shared
        for value in weights[edge]:
            own, weight = _common(shared, spans[value]), {str(request.weight): value.get("value")}
            links += [link._replace(attributes={**link.attributes, **weight})] * len(own)
            spells += own
    return replace(listing, links=links, spells=clock.rescaled(np.reshape(spells, (-1, 2))))


def is_timed(item: Element) -> bool:
    return _written(item) != [_Written("-inf", "inf")]


def _changing_weights(edge: Element, keys: set[str]) -> list[Element]:
    values = [x for x in edge.findall("attvalues/attvalue") if x.get("for") in keys]
    return values if any(map(is_timed, values)) else []


def _written(item: Element) -> list[_Written]:
    """A bound that is left out is infinite. Whether it is open or closed makes no difference."""
    if spells := item.findall("spells/spell") + item.findall("slices/slice"):
        return [written for spell in spells for written in _written(spell)]
    if instants := item.get("timestamp", item.get("timestamps", "")).strip("<[]> "):
        return [_Written(time.strip(), time.strip(), True) for time in instants.split(",")]
    if intervals := item.get("intervals", "").strip("<> "):
        bounds = (part.strip("[]() ").partition(",") for part in intervals.split(";"))
        return [_Written(start.strip(), end.strip()) for start, _, end in bounds]
    start = item.get("start") or item.get("startopen") or "-inf"
    return [_Written(start.strip(), (item.get("end") or item.get("endopen") or "inf").strip())]


def _spans(items: list[Element], request: Request) -> tuple[Clock, dict[Element, list[Span]]]:
    rows = [(item, written) for item in items for written in _written(item)]
    columns = [written.start for _, written in rows], [written.end for _, written in rows]
    is_instant = np.array([written.is_instant for _, written in rows], bool)
    _check_options(request, bool(is_instant.any()))

    def place(row: int) -> str:
        return rows[row][0].get(PLACE, "a weight")

    clock = Clock(request, columns)
    starts, ends = (
        clock.moments(columns[0], place, "start"),
        clock.moments(columns[1], place, "end"),
    )
    if is_instant.any() and request.end is None:
        ends[is_instant] += clock.lengths(None, place)
    elif is_instant.any():
        starts[is_instant] -= clock.lengths(None, place)
    spans: dict[Element, list[Span]] = {item: [] for item in items}
    spells = checked_order(np.column_stack([starts, ends]), place).tolist()
    for (item, _), (start, end) in zip(rows, spells, strict=True):
        spans[item].append((start, end))
    return clock, {item: _united(own) for item, own in spans.items()}


def _check_options(request: Request, has_instants: bool) -> None:
    if has_instants:
        if "timestamp" not in (request.start, request.end) or fixed_duration(request) is None:
            raise InputError(
                "its times are instants; give start='timestamp', and their length as duration"
            )
    elif (request.start, request.end) != ("start", "end"):
        raise InputError("its times are spells; give start='start' and end='end'")


def _united(spans: list[Span]) -> list[Span]:
    """An element exists or does not, so its spells do not add up where they overlap."""
    united: list[Span] = []
    for start, end in sorted(spans):
        if united and start < united[-1][1]:
            united[-1] = united[-1][0], max(end, united[-1][1])
        else:
            united.append((start, end))
    return united


def _common(first: list[Span], second: list[Span]) -> list[Span]:
    shared = ((max(a[0], b[0]), min(a[1], b[1])) for a, b in product(first, second))
    return [(start, end) for start, end in shared if start < end]
