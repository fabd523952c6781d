"""What the user asked of a reader, and what the reader has to say in return."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from netblocks.errors import InputError
from netblocks.runtime.report import excerpt

Column = str | int | None

TIMES = "start", "end", "duration"


@dataclass
class Request:
    """The options of `read_network`. Readers add to ``notes`` each choice that they make."""

    directed: bool | None = None
    source: Column = None
    target: Column = None
    weight: Column = None
    sheet: Column = None
    format: str | None = None
    encoding: str | None = None
    two_mode: str | None = None
    missing: frozenset[str] | None = None
    start: Column = None
    end: Column = None
    duration: Column | float = None
    time_unit: str | float | None = None
    time_origin: object = None
    folder: str = ""
    """The archive's file that is being read, as ``sheet`` would begin."""
    notes: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        given = [name for name in TIMES if getattr(self, name) is not None]
        if len(given) in (1, 3):
            raise InputError(
                f"the times of contacts need two of start, end and duration, not {excerpt(given)}; "
                "for rows of a sensor, give start and a number as duration"
            )
        if not given:
            self.refuse("a network without start, end or duration", "time_unit", "time_origin")

    @property
    def has_times(self) -> bool:
        return self.start is not None or self.end is not None

    @property
    def headings(self) -> set[str]:
        """The columns that were asked for by name, in lower case."""
        columns = self.source, self.target, self.weight, self.start, self.end
        names = [str(name) for name in columns if name is not None]
        return {name.casefold() for name in names if not name.isdecimal()}

    def choose(self, names: Sequence[str], what: str) -> int:
        """Which of a file's several parts to read. This uses up ``sheet``."""
        asked, self.sheet = self.sheet, None
        names = [name or str(k + 1) for k, name in enumerate(names)]
        if asked is None and len(names) > 1:
            choices = excerpt([self.folder + name for name in names], 12)
            raise InputError(
                f"the network may be in any of the {what}s {choices}; choose with sheet"
            )
        if asked is None:
            return 0
        for k, name in enumerate(names):
            if isinstance(asked, str) and name.strip().casefold() == asked.strip().casefold():
                return k
        if str(asked).isdecimal() and 1 <= int(asked) <= len(names):
            return int(asked) - 1
        raise InputError(
            f"there is no {what} {asked!r}; give sheet one of {excerpt(names, 12)} "
            "or a number from 1"
        )

    def refuse(self, what: str, *options: str) -> None:
        """An option that cannot apply is an error, since ignoring it would mislead."""
        if given := [option for option in options if getattr(self, option) is not None]:
            raise InputError(f"{what} has no use for {' and '.join(given)}; leave that out")
