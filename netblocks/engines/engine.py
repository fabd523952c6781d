"""What planning and the solver ask of any way to model some blocks."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple, Protocol

import numpy as np

from netblocks.engines.collocation import Panel
from netblocks.engines.gradient import Gradient
from netblocks.engines.regions.listing import Regions
from netblocks.epidemic.course import Course
from netblocks.epidemic.outbreak import Outbreak
from netblocks.network import Network
from netblocks.runtime.arrays import Floats, Ints
from netblocks.runtime.report import excerpt, format_count, format_floor
from netblocks.structure.shapes import Shape

USE_ESTIMATE = "use estimate, which answers with a stated error"
USE_AUTO = "approximate just such blocks with closure='auto'"
_LARGEST_MACHINE = 10**13  # bytes


class Size(NamedTuple):
    """Of some equations. If not ``known``, these are lower bounds.

    Work is counted in steps of about a nanosecond: to ``build`` them, and for one ``sweep``.
    """

    unknowns: int = 0
    memory: int = 0
    build: int = 0
    sweep: int = 0
    known: bool = True
    listable: bool = True

    def described(self) -> str:
        text = (format_count if self.known else format_floor)(self.unknowns)
        return text.replace(">=", "at least")


class Adjoint(Protocol):
    """The transpose of a `Run`, which has just solved the panel. It goes back in time."""

    is_settled: bool

    def reverse(self, panel: Panel, exposure: Floats, escapes: Floats) -> Floats:
        """From a result's derivatives by 1 − each link's risk, try for those by what it reads.

        That is each linked node's chance of being susceptible, as far as the outside goes.
        """

    def roughness(self) -> float:
        """Of the last try, relative to the derivatives' size."""

    def accept(self, panel: Panel, gradient: Gradient) -> None:
        """Add the last try's share of the derivatives by the rates."""

    def add_to_start(self, start: Floats) -> None:
        """Add its share of those by the start, if the epidemic began with the accepted panel."""


class Run(ABC):
    """An engine's unknowns during one solve."""

    @abstractmethod
    def advance(self, panel: Panel, exposure: Floats) -> tuple[Floats, float]:
        """Solve the panel, or improve the last try at it. The tables have a row per linked node.

        ``exposure`` is the chance that the rest of the network has sent the node an infectious
        contact. Returns the *risk*, that these blocks have, and how far they are from settled.
        """

    @abstractmethod
    def set_arcs(self, arcs: Floats) -> None:
        """Take other rates for the network's arcs, since a contact has begun or ended."""

    @abstractmethod
    def accept(self) -> None:
        """Make the end of the last try the start of the next panel."""

    # The rest is asked only of the engines that go with the region form.

    def starts(self) -> list[Floats]:
        """All that the next panel starts from. To go back in time, overwrite them."""
        raise NotImplementedError

    def adjoint(self) -> Adjoint:
        raise NotImplementedError

    def reader(self, asked: Sequence[Mapping[int, int]]) -> Callable[[], Floats]:
        """For nodes that its engine `holds`, with their `Course.digits`: the products' means.

        The function gives them on the panel that was last solved.
        """
        raise NotImplementedError


class Engine(ABC):
    """Models some blocks in one way, and knows what that costs before anything is built.

    It meets the rest of the network in either of two ways. It hands the solver `pieces`, which
    the sweeps solve on their way; or it has a link to each of its `nodes`, and a `Run`.
    """

    form = "regions"  # in the rows of a plan
    size: Size
    is_whole = True  # whether all of its blocks could be listed
    has_feedback = False  # whether a panel takes many sweeps

    @property
    def rows(self) -> dict[Shape, Size]:
        """The shapes that a plan lists; their moment equations are counted as the exact ones."""
        return {}

    def other_equations(self) -> tuple[int, int]:
        """Bounds on its other moment equations for SIR, of two or more nodes."""
        return 0, 0

    def largest_state(self) -> int:
        """The most nodes in any of those other moments."""
        return 0

    def pieces(self) -> list[tuple[Shape, Regions]]:
        return []

    @property
    def nodes(self) -> Ints:
        return np.empty(0, np.int64)

    def ports(self) -> dict[Shape, Ints]:
        """For the shapes of its `rows` that are not `pieces`: each member's place in `nodes`."""
        return {}

    def holds(self, nodes: Ints) -> bool:
        """Whether its run knows the joint probabilities of these nodes."""
        return False

    def alike_arcs(self) -> list[Ints]:
        """The arcs whose ends it holds, in sets with the same joint probabilities."""
        return []

    def run(self, outbreak: Outbreak, course: Course) -> Run:
        raise NotImplementedError("an engine with nodes needs a run")

    @abstractmethod
    def culprit(self) -> str:
        """What makes it as large as it is."""

    def remedy(self) -> str:
        return "raise max_memory"


def total_size(sizes: Iterable[Size]) -> Size:
    *counts, known, listable = zip(Size(), *sizes, strict=True)
    unknowns, memory, build, sweep = map(sum, counts)
    return Size(unknowns, memory, build, sweep, all(known), all(listable))


def auto_or_more_memory(size: Size) -> str:
    """The remedy for an exact block that is too large."""
    is_in_reach = size.listable and size.memory < _LARGEST_MACHINE
    return f"{USE_AUTO}, or raise max_memory" if is_in_reach else USE_AUTO


def some_labels(network: Network, nodes: Ints) -> str:
    return excerpt(network.labels(np.sort(nodes)), 3)
