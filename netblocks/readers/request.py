"""What the user asked of a reader, and what the reader has to say in return."""

from dataclasses import dataclass, field

from netblocks.errors import InputError

Column = str | int | None


@dataclass(frozen=True)
class Request:
    """The options of `read_network`. Readers add to ``notes`` each choice that they make."""

    directed: bool | None = None
    source: Column = None
    target: Column = None
    weight: Column = None
    sheet: Column = None
    format: str | None = None
    encoding: str | None = None
    notes: list[str] = field(default_factory=list)

    @property
    def headings(self) -> set[str]:
        """The columns that were asked for by name, in lower case."""
        names = [str(name) for name in (self.source, self.target, self.weight) if name is not None]
        return {name.casefold() for name in names if not name.isdecimal()}

    def refuse(self, what: str, *options: str) -> None:
        """An option that cannot apply is an error, since ignoring it would mislead."""
        if given := [option for option in options if getattr(self, option) is not None]:
            raise InputError(f"{what} has no use for {' and '.join(given)}; leave that out")
