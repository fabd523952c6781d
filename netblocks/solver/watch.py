"""A solve that also reads joint probabilities from the pieces and the other engines."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from netblocks.engines.collocation import INTEGRAL, interpolation
from netblocks.engines.engine import Engine
from netblocks.engines.regions.listing import list_regions
from netblocks.engines.regions.products import Product, ProductFinder
from netblocks.engines.regions.sizing import most_regions, region_bytes
from netblocks.epidemic.outbreak import Outbreak
from netblocks.errors import TooLargeError
from netblocks.planning.scheme import Scheme
from netblocks.runtime.arrays import Floats, Ints
from netblocks.runtime.memory import format_bytes, require_memory
from netblocks.solver.circuit import Circuit, Watched
from netblocks.solver.drawn import mean_over_starts
from netblocks.solver.panels import integrate, panel_between
from netblocks.solver.system import USUAL, System
from netblocks.structure.shapes import Shape

Derive = Callable[[System, Floats], Floats]
"""Turns a panel's readings into some other numbers."""

_BYTES_PER_READING = 250  # its points, and the copies made on the way to its row of the result


class Watch:
    """Say what to read, and then solve. Each *reading* is the mean of a product of digits."""

    def __init__(self, scheme: Scheme) -> None:
        scheme.require_feasible()
        self._scheme, self._memory, self._count = scheme, scheme.size.memory, 0
        self._regions = dict(kind for engine in scheme.engines for kind in engine.pieces())
        self._watched: dict[Shape, Watched] = {}
        self._asked: list[tuple[Engine, Sequence[Mapping[int, int]], Ints]] = []

    @property
    def shapes(self) -> list[Shape]:
        return list(self._regions)

    def finder(self, shape: Shape, probes: Sequence[Sequence[int]] = ()) -> ProductFinder:
        """With probes, the shape's regions are listed anew, and it need not be a piece."""
        course, room = self._scheme.course, most_regions(shape)

        def admit(axes: list[int]) -> bool:
            nonlocal room
            self._memory += region_bytes(
                shape, len(axes), 1 if course.is_lasting else course.marks + 1
            )
            room -= 1
            return room >= 0 and self._memory <= self._scheme.budget

        if probes:
            if (regions := list_regions(shape, admit=admit, probes=probes)) is None:
                raise TooLargeError(
                    f"this joint probability takes the {shape.summary()} that join its nodes as "
                    f"one block, too large for the memory budget of "
                    f"{format_bytes(self._scheme.budget)}; ask about fewer or nearer nodes, "
                    "solve with a larger max_memory, or ask the result of simulate"
                )
            self._regions[shape] = regions
        return ProductFinder(self._regions[shape], course)

    def read_pieces(self, shape: Shape, products: Sequence[Product]) -> Ints:
        """The number of each reading, shaped (copies, products)."""
        distinct = {product: k for k, product in enumerate(dict.fromkeys(products))}
        self._watched[shape] = Watched(list(distinct), self._count)
        numbers = self._numbers(shape.count * len(distinct)).reshape(shape.count, -1)
        return numbers[:, [distinct[product] for product in products]]

    def read_engine(self, engine: Engine, asked: Sequence[Mapping[int, int]]) -> Ints:
        """Each question gives some nodes their digits."""
        self._asked.append((engine, asked, numbers := self._numbers(len(asked))))
        return numbers

    def solve(self, derive: Derive | None = None, integrated: bool = False) -> Floats:
        """The readings, or what is derived from them, or its integral: a row for each time."""
        scheme, outbreak = self._scheme, self._scheme.outbreak
        need = self._memory + self._count * (_BYTES_PER_READING + 16 * len(outbreak.times))
        remedy = "solve for fewer times, or raise max_memory"
        require_memory(need, "following all pairs of neighbours", remedy, scheme.budget)
        linked, kinds = [engine.nodes for engine in scheme.engines], list(self._regions.items())
        circuit = Circuit(scheme.network, kinds, linked, scheme.course, self._watched)

        def table(system: System, cuts: Floats | None) -> Floats:
            read = self._reader(system, derive or (lambda _, readings: readings))
            return _over_time(system, outbreak, cuts, read, integrated)

        return mean_over_starts(table, circuit, scheme, outbreak, USUAL)

    def _numbers(self, count: int) -> Ints:
        self._count += count
        return np.arange(self._count - count, self._count)

    def _reader(self, system: System, derive: Derive) -> Callable[[], Floats]:
        readings = system.sweeps.keep_readings(self._count)
        readers = [(system.runs[e][0].reader(asked), numbers) for e, asked, numbers in self._asked]

        def read() -> Floats:
            for reader, numbers in readers:
                readings[numbers] = reader()
            return derive(system, readings)

        return read


def _over_time(
    system: System,
    outbreak: Outbreak,
    cuts: Floats | None,
    read: Callable[[], Floats],
    integrated: bool,
) -> Floats:
    system.advance(panel_between(system, 0, 0))
    first, filled, times = read()[:, -1].copy(), 0, outbreak.times
    table = np.empty((len(times), len(first)))
    for panel, end in integrate(system, outbreak, cuts=cuts):
        change = read() @ INTEGRAL if integrated else read() - first[:, None]
        reached = int(np.searchsorted(times, end, "right"))
        weights = interpolation((times[filled:reached] - panel.start) / (panel.length or 1))
        table[filled:reached] = first + weights @ change.T
        first, filled = first + change[:, -1], reached
    return table
