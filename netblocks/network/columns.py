"""What the columns of a table hold, going by its headings and first rows.

Files and data frames share these rules.
"""

import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from itertools import combinations

from netblocks.errors import InputError
from netblocks.network import headings
from netblocks.network.headings import Pair
from netblocks.runtime.report import excerpt

_NUMBER = re.compile(r"[-+]?[.,]?\d[\d.,' \xa0\u202f]*+([eE][-+]?\d+)? ?%?")
_FRACTION = re.compile(r"[-+]?\d*+[.,]\d*[1-9]\d*+")
_CLOCK = r"\d\d?:\d\d(:\d\d([.,]\d+)?)?"
_DAY = r"\d{4}[-/]\d\d?[-/]\d\d?|\d\d?[-/.]\d\d?[-/.](19|20)\d\d|\d\d?/\d\d?/\d\d"
_TIME = re.compile(
    rf"(?i)({_DAY}|\d\d?[- ][a-z]{{3}}[- ]\d{{2,4}}|\d+ days?)(,?[T ]+{_CLOCK}.*)?"
    rf"|{_CLOCK}( ?[ap]m)?"
)
TICKS = {"": "0", "false": "0", "true": "1", "x": "1", "no": "0", "yes": "1"}
"""What stands for 0 and 1 in an incidence matrix, in lower case."""
_BINARY = re.compile(r"[01]([.,]0*)?([eE]\+00)?")
_MOST_RIVALS = 12


@dataclass(frozen=True)
class Preview:
    header: Sequence[str]
    """Empty if there is none."""
    rows: Sequence[Sequence[str]]
    """The first rows, as text."""
    overlap: Callable[[int, int], float]
    """The share of two columns' distinct cells that are in both, as ids at both ends tend to be."""

    def cells(self, column: int) -> list[str]:
        return [row[column] for row in self.rows if column < len(row) and row[column]]

    def pairs(self, first: int, second: int) -> list[tuple[str, str]]:
        rows = [row for row in self.rows if max(first, second) < len(row)]
        return [(row[first], row[second]) for row in rows if row[first] and row[second]]

    def kind(self, column: int) -> str:
        cells = self.cells(column)
        if all(cell.isdecimal() for cell in cells):
            return "integer"
        if all(cell[:1].isdecimal() and not cell.isalnum() for cell in cells):
            return "measure"  # a decimal, a date or a time
        return "measure" if self.is_numeric(column) else "text"

    def is_numeric(self, column: int) -> bool:
        return all(map(_NUMBER.fullmatch, self.cells(column)))

    def has_fractions(self, column: int) -> bool:
        return self.is_numeric(column) and any(map(_FRACTION.fullmatch, self.cells(column)))

    def has_times(self, column: int) -> bool:
        """Whether the cells are dates or clock times."""
        cells = self.cells(column)
        return bool(cells) and all(map(_TIME.fullmatch, cells))

    def may_be_spells(self, first: int, second: int) -> bool:
        """Whether the columns hold numbers, of which the first is never the greater."""
        pairs = [[cell.replace(",", ".") for cell in pair] for pair in self.pairs(first, second)]
        try:
            return all(float(start) <= float(end) for start, end in pairs)
        except ValueError:
            return False

    def may_be_ends(self, first: int, second: int) -> bool:
        """Whether the columns are of one kind and differ in every row, as labels of types don't."""
        pairs = self.pairs(first, second)
        is_alike = self.kind(first) == self.kind(second)
        return is_alike and bool(pairs) and all(u != v for u, v in pairs)

    def unlike_ids(self, first: int, second: int) -> int | None:
        """Whichever of two columns holds times or fractions, where the other does not."""
        odd = [k for k in (first, second) if self.has_times(k) or self.has_fractions(k)]
        return odd[0] if len(odd) == 1 and not self.overlap(first, second) else None


def headed_ends(table: Preview, weight: object, two_mode: str | None, remedy: str) -> Pair:
    """The columns of the sources and the targets. ``remedy`` says how else they can be named."""
    header = _blanked(table.header, _measures(table))
    pairs = _named(table, header) or _plain(table, header, weight)
    if two_mode:  # the groups may well be dates
        pairs = pairs or headings.roster_ends(header) or _plain(table, table.header, weight)
    if len(pairs) == 1:
        _check_not_ticks(table, pairs[0], remedy)
        return pairs[0]
    if pairs:
        choices = " or ".join(f"{table.header[u]!r} and {table.header[v]!r}" for u, v in pairs[:4])
        raise InputError(f"the edges' ends may be in {choices}; {remedy}")
    if headings.roster_ends(header):
        remedy = f"if it is a roster, give two_mode; if not, {remedy}"
    raise InputError(
        f"cannot tell which of the columns {excerpt(table.header, 12)} hold the edges' ends; "
        + remedy
    )


def time_columns(table: Preview) -> list[int]:
    return [
        column
        for column, heading in enumerate(table.header)
        if table.has_times(column) or (headings.names_time(heading) and table.is_numeric(column))
    ]


def incidence_margin(table: Preview, two_mode: str | None) -> int | None:
    """If the table looks like an incidence matrix, how many columns of row names it has: 0 or 1."""
    header, rows = table.header, table.rows
    if len(rows) < 2 or headings.names_roles(header):
        return None
    labels = table.cells(0)
    margin = int(bool(header and not header[0]) or not all(map(is_tick, labels)))
    width = (len(header) or len(rows[0])) - margin
    entries = {cell for row in rows for cell in row[margin:]}
    if width < 2 or (margin and len(set(labels)) < len(rows)):
        return None
    has_names = bool(margin) and not table.is_numeric(0)
    if all(map(is_tick, entries)) and (entries != {"1"} or not headings.roster_ends(header)):
        if two_mode and width == 2 and not (header or margin):
            raise InputError(
                "two columns of 0 and 1 may be an incidence matrix or a list of memberships; "
                "head them source and target for a list, or by their own names for a matrix"
            )
        is_short = len(rows) < 3 and not two_mode
        is_edge_list = (margin and not header) or (width == 2 and (is_short or not header))
        return margin if has_names or not is_edge_list else None
    is_sparse = bool(header) and "0" in entries and all(map(_NUMBER.fullmatch, entries - {""}))
    is_framed = is_sparse and has_names and not header[0]
    return margin if is_framed or (is_sparse and two_mode and width > 2) else None


def is_tick(cell: str) -> bool:
    return cell.lower() in TICKS or bool(_BINARY.fullmatch(cell))


def _check_not_ticks(table: Preview, ends: Pair, remedy: str) -> None:
    """An incidence matrix with a stray cell must not pass for edges among the nodes 0 and 1."""
    ticks = [pair for pair in table.pairs(*ends) if all(map(is_tick, pair))]
    is_matrix = 2 * len(ticks) >= len(table.rows) > 2 and any(u == v for u, v in ticks)
    names = [table.header[column] for column in ends]
    if is_matrix and not headings.names_roles(names):
        raise InputError(
            f"the columns {excerpt(names)} hold mostly 0 and 1; for an incidence matrix, keep only "
            f"the rows' names and then the entries, and give two_mode; for edges' ends, {remedy}"
        )


def _blanked(header: Sequence[str], columns: Collection[int]) -> list[str]:
    return ["" if column in columns else heading for column, heading in enumerate(header)]


def _measures(table: Preview) -> set[int]:
    """The columns of times, dates and weights. Beside s, the heading t stands for target."""
    names = [heading.casefold() for heading in table.header]
    ends = ("source", "target", "t") if "s" in names else ("source", "target")
    return {
        column
        for column, heading in enumerate(table.header)
        if table.has_times(column) or (headings.names_measure(heading) and table.is_numeric(column))
        if names[column] not in ends
    }


def _named(table: Preview, header: list[str]) -> list[Pair]:
    if pairs := _line_list(table, header):
        return pairs
    pairs = headings.named_ends(header)
    spans = [pair for pair in pairs if header[pair[0]].casefold() in ("start", "from")]
    return _beside_span(table, header, pairs, spans[0]) if spans else pairs


def _beside_span(table: Preview, header: list[str], pairs: list[Pair], span: Pair) -> list[Pair]:
    """The candidates, where a pair of columns such as start and end may hold times."""
    others, is_start = _blanked(header, span), header[span[0]].casefold() == "start"
    if is_start and (certain := headings.certain_ends(others)):
        return certain
    if not table.may_be_spells(*span):
        return pairs
    rivals = _rivals(table, others, span)
    if is_start and (named := [x for x in headings.named_ends(others) if x in pairs + rivals]):
        return named
    if is_start and not rivals and table.has_fractions(span[1]) and not table.overlap(*span):
        return []
    return list(dict.fromkeys(pairs + rivals))


def _rivals(table: Preview, header: list[str], spells: Pair) -> list[Pair]:
    """The pairs of columns that look more like ends than two which may hold times."""

    def is_rival(pair: Pair) -> bool:
        are_nodes = all(headings.names_individual(header[column]) for column in pair)
        are_nodes |= [header[column].casefold() for column in pair] == ["a", "b"]
        if not (
            (are_nodes or is_start or table.kind(pair[0]) == "text") and table.may_be_ends(*pair)
        ):
            return False
        if is_start and (are_nodes or not usual):
            return True
        return table.overlap(*pair) > usual

    is_start, usual = table.header[spells[0]].casefold() == "start", table.overlap(*spells)
    columns = [column for column, heading in enumerate(header) if heading][:_MOST_RIVALS]
    return list(filter(is_rival, combinations(columns, 2)))


def _line_list(table: Preview, header: list[str]) -> list[Pair]:
    """The column of infectors, with the column of cases that has the most of them."""
    pairs = headings.line_list_ends(header)
    if any(not headings.names_infector(header[u]) for u, _ in headings.certain_ends(header)):
        return []
    # A column "infected" may be a flag or a day, and a column "id" may count the rows.
    pairs = [pair for pair in pairs if not _is_flag(table, pair[1])] or pairs
    overlaps = {pair: table.overlap(*pair) if len(pairs) > 1 else 0 for pair in pairs}
    most = max(overlaps.values(), default=0)
    named = [
        pair
        for pair in pairs
        if headings.names_infectee(header[pair[1]])
        if header[pair[1]].casefold() != "infected" or overlaps[pair] or not most
    ]
    certain = [pair for pair in named if pair in headings.certain_ends(header)]
    return certain or named or [pair for pair in pairs if overlaps[pair] == most]


def _is_flag(table: Preview, column: int) -> bool:
    return len(table.rows) > 2 and all(map(is_tick, table.cells(column)))


def _plain(table: Preview, header: Sequence[str], weight: object) -> list[Pair]:
    """Two columns that are left when all that cannot be ends are set aside."""
    plain = headings.plain_columns(header, weight)
    if len(plain) == 2:
        kinds = [table.kind(column) for column in plain]
        is_whole = list(header) == list(table.header) and len(header) == 2
        is_odd = kinds.count("measure") == 1 and not is_whole
        has_fractions = [table.has_fractions(column) for column in plain]
        is_odd |= sum(has_fractions) == 1 and table.unlike_ids(*plain) is not None
        return [] if is_odd else [(plain[0], plain[1])]
    texts = [column for column in plain if not table.is_numeric(column)]
    nodes = [column for column in plain if headings.names_individual(header[column])]
    nodes = [column for column in nodes if header[column].casefold() != "id"]
    found = [(x[0], x[1]) for x in (texts, nodes) if len(x) == 2 and table.overlap(*x)]
    return found[:1]
