"""The search backwards from a node for a seed that would infect it.

A node is *found* once it is known to have a transmitting arc to a held node. A region's table
gives, for each way of having found some of its frontier, the chance that the search goes on to
meet a seed. Every step is a weighted mean or a union of chances, so no digits are lost.

The interpreter runs these same functions on exact numbers, so constants are written as integers.
"""

import math
from typing import NamedTuple

from netblocks.engines.regions.listing import Regions, is_held
from netblocks.final_sizes.branches import Branches, in_branches
from netblocks.final_sizes.doses import Doses
from netblocks.runtime.arrays import Floats, Ints
from netblocks.runtime.kernels import hot_kernel, hot_step
from netblocks.solver.layout import Layout


class Disease(NamedTuple):
    """The nodes are in the order of the layout."""

    arcs: Floats  # in the order of `Layout.arc`
    exits: Floats
    infectivity: Floats
    immune: Floats
    seeded: Floats  # given that the node is not immune
    # Any of these three, unless it is empty, takes the place of the stages.
    branches: Branches  # which has the seeds and the immune too
    doses: Doses
    spared: Floats  # one exact number: the chance that an arc of rate 1 does not transmit
    remembered: Floats  # some arguments of `_in_doses`, each with its results


class Work(NamedTuple):
    # For each node, a binary tree: a leaf is the chance that one link infects the node, and any
    # other entry the union of its two children. A hub can then leave some leaves out cheaply.
    trees: Floats
    outside: Floats  # per place: the chance that its node is infected from outside the piece
    tables: Floats
    held: Floats
    offsets: Ints
    first_row: Ints  # per region, as is the next
    rows: Ints
    first_omitted: Ints  # per port: its node's links whose arcs lie in its piece
    omitted: Ints


@hot_kernel
def visit(pieces: Ints, layout: Layout, regions: Regions, disease: Disease, work: Work) -> None:
    """For each piece in turn, record its chance of infecting each of its roots."""
    for piece in pieces:
        kind, ports = layout.kind[piece], layout.first_port[piece]
        nodes = layout.port_node[ports : layout.first_port[piece + 1]]
        rates = disease.arcs[layout.first_arc[piece] :]
        twin = regions.twin[regions.first_place[kind] :]
        escape = regions.escape_region[regions.first_place[kind] :]
        for place in range(len(nodes)):
            seeded = disease.seeded[nodes[place]]
            work.outside[place] = _with_other_pieces(seeded, ports + place, layout, work)
        for region in range(regions.first_region[kind], regions.first_region[kind + 1]):
            _fill(kind, region, nodes, rates, regions, disease, work)
        for place in range(len(nodes)):
            if escape[place] >= 0:
                if twin[place] == place:
                    _hold(kind, place, -1, escape[place], nodes, rates, regions, disease, work)
                    work.outside[place] = work.held[0]
                _record(work.outside[twin[place]], ports + place, layout, work.trees)


@hot_step
def _fill(
    kind: int,
    region: int,
    nodes: Ints,
    rates: Floats,
    regions: Regions,
    disease: Disease,
    work: Work,
) -> None:
    """Write a region's table. The search always goes on from the last found node."""
    table, stride = work.tables[work.first_row[region] :], 1
    table[0] = 0
    for axis in range(regions.first_axis[region], regions.first_axis[region + 1]):
        place, rows = regions.axis_place[axis], stride * regions.axis_count[axis]
        for row in range(rows):
            table[stride + row] = work.outside[place]
        for part in regions.part[regions.first_part[axis] : regions.first_part[axis + 1]]:
            _hold(kind, place, place, part, nodes, rates, regions, disease, work)
            _align(region, axis, part, regions, work.offsets)
            for row in range(rows):
                table[stride + row] = _either(table[stride + row], work.held[work.offsets[row]])
        stride += rows


@hot_step
def _hold(
    kind: int,
    place: int,
    last_found: int,
    part: int,
    nodes: Ints,
    rates: Floats,
    regions: Regions,
    disease: Disease,
    work: Work,
) -> None:
    """Average a part's table over the nodes that the arcs into ``place`` add to those found."""
    rows = stride = work.rows[part]
    table = work.tables[work.first_row[part] :]
    for row in range(rows):
        work.held[row] = table[row]
    for axis in range(regions.first_axis[part + 1] - 1, regions.first_axis[part] - 1, -1):
        source, count = regions.axis_place[axis], regions.axis_count[axis]
        stride //= count + 1
        tried, rate = _rates_to_held(kind, part, source, place, rates, regions)
        if rate:
            chance, ending = _finding(nodes[source], tried, rate, disease)
            _average(work.held[:rows], stride, count, chance, ending)
        if source > last_found:
            rows = stride


@hot_step
def _rates_to_held(
    kind: int, part: int, source: int, place: int, rates: Floats, regions: Regions
) -> tuple[float, float]:
    """From a node of a part: the rate to the nodes held earlier, and that to one at ``place``."""
    tried: float = 0
    rate: float = 0
    first = regions.first_place[kind]
    for k in range(regions.first_arc[first + source], regions.first_arc[first + source + 1]):
        if is_held(regions, part, regions.arc_head[k]):
            if not rate and regions.twin[first + regions.arc_head[k]] == place:
                rate = rates[regions.arc[k]]
            else:
                tried += rates[regions.arc[k]]
    return tried, rate


@hot_step
def _finding(node: int, tried: float, rate: float, disease: Disease) -> tuple[float, float]:
    """The chance that an arc transmits, given that others of total rate ``tried`` do not.

    Where seeds transmit differently, the second result is their part, which ends the search.
    """
    if len(disease.branches.entry):
        return in_branches(node, tried, rate, disease.branches)
    if len(disease.doses.values):
        chance, silent = _in_doses(tried, rate, disease.doses, disease.remembered)
    elif len(disease.spared):
        chance, silent = 1 - disease.spared[0] ** rate, disease.spared[0] ** tried
    else:
        chance, silent = _in_stages(node, tried, rate, disease)
    immune = disease.immune[node]
    if immune:
        silent *= 1 - immune
        return chance * silent / (immune + silent), 0
    return chance, 0


@hot_step
def _in_stages(node: int, tried: float, rate: float, disease: Disease) -> tuple[float, float]:
    """That chance for a node that is not immune, and the chance that the others do not transmit."""
    chance: float = 0
    silent: float = 1
    for stage in range(len(disease.infectivity)):
        leaving, infectivity = disease.exits[stage, node], disease.infectivity[stage]
        if not leaving:  # the stage lasts for ever
            if infectivity:
                chance, silent = 1, 0 if tried else silent
            break
        chance = _either(chance, infectivity * rate / (leaving + infectivity * (tried + rate)))
        if disease.immune[node]:
            silent *= leaving / (leaving + infectivity * tried)
    return chance, silent


@hot_step
def _in_doses(tried: float, rate: float, doses: Doses, remembered: Floats) -> tuple[float, float]:
    """The same two chances. Most networks have few distinct rates, so they are remembered."""
    entry = remembered[int(math.frexp(tried * math.pi + rate)[0] * 2**30) % len(remembered)]
    if entry[0] != tried or entry[1] != rate:
        silent = transmits = 0.0
        least = doses.values[0]  # taken out, so that the sums cannot underflow
        for k, dose in enumerate(doses.values):
            mass = doses.masses[k] * math.exp(-tried * (dose - least))
            silent += mass
            transmits -= mass * math.expm1(-rate * dose)
        entry[0], entry[1] = tried, rate
        entry[2], entry[3] = transmits / silent, silent * math.exp(-tried * least)
    return entry[2], entry[3]


@hot_step
def _average(table: Floats, stride: int, count: int, chance: float, ending: float) -> None:
    """Along one axis, let each node not yet found be found, or else end the search."""
    for first in range(0, len(table), stride * (count + 1)):
        for unfound in range(count, 0, -1):
            for row in range(first, first + stride * unfound):
                step = chance * (table[row + stride] - table[row])
                table[row] += step + ending * (1 - table[row]) if ending else step


@hot_step
def _align(region: int, last: int, part: int, regions: Regions, offsets: Ints) -> None:
    """For each row over the region's axes up to ``last``, the row of the part that matches."""
    rows, stride, other = 1, 1, regions.first_axis[part]
    end = regions.first_axis[part + 1]
    offsets[0] = 0
    for axis in range(regions.first_axis[region], last + 1):
        place = regions.axis_place[axis]
        while other < end and regions.axis_place[other] < place:
            stride *= regions.axis_count[other] + 1
            other += 1
        step = stride if other < end and regions.axis_place[other] == place else 0
        added = rows * (regions.axis_count[axis] - (axis == last))
        for row in range(added):
            offsets[rows + row] = offsets[row] + step
        rows += added


@hot_step
def _with_other_pieces(chance: float, port: int, layout: Layout, work: Work) -> float:
    """The union of a chance and a node's leaves, but for those whose arcs lie in this piece."""
    first, last = _tree_of(port, layout)
    tree, low = work.trees[first:last], 0
    for link in work.omitted[work.first_omitted[port] : work.first_omitted[port + 1]]:
        leaf = link - first // 2
        chance, low = _with_leaves(chance, tree, low, leaf), leaf + 1
    return _with_leaves(chance, tree, low, len(tree) // 2)


@hot_step
def _with_leaves(chance: float, tree: Floats, low: int, high: int) -> float:
    low, high = low + len(tree) // 2, high + len(tree) // 2
    while low < high:
        if low % 2:
            chance = _either(chance, tree[low])
        if high % 2:
            chance = _either(chance, tree[high - 1])
        low, high = (low + 1) // 2, high // 2
    return chance


@hot_step
def _record(chance: float, port: int, layout: Layout, trees: Floats) -> None:
    first, last = _tree_of(port, layout)
    tree = trees[first:last]
    entry = len(tree) // 2 + layout.port_link[port] - first // 2
    tree[entry] = chance
    while entry > 1:
        entry //= 2
        tree[entry] = _either(tree[2 * entry], tree[2 * entry + 1])


@hot_step
def _tree_of(port: int, layout: Layout) -> tuple[int, int]:
    node = layout.port_node[port]
    return 2 * layout.first_link[node], 2 * layout.first_link[node + 1]


@hot_step
def _either(first: float, second: float) -> float:
    return first + (1 - first) * second
