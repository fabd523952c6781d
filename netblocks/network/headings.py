"""Which columns of a table hold an edge's ends, going by their headings."""

import re
from collections import defaultdict
from collections.abc import Sequence

Pair = tuple[int, int]

_CERTAIN = [
    ("source", "target"),
    ("from", "to"),
    ("src", "dst"),
    ("src", "dest"),
    ("src", "tgt"),
    ("src", "trg"),
    ("source", "dest"),
    ("source", "destination"),
    ("origin", "dest"),
    ("origin", "destination"),
    ("infector", "infectee"),
    ("infector", "infected"),
    ("sender", "receiver"),
    ("sender", "recipient"),
    ("ego", "alter"),
]
# Nodes might be called these too.
_LIKELY = [("start", "end"), ("tail", "head"), ("parent", "child"), ("u", "v"), ("i", "j")]
_SUFFIXES = [("1", "2"), ("a", "b"), ("i", "j")]
_ROW_INDEX = {"", "unnamed0", "index", "row", "rowid", "no", "x"}
_WEIGHT = {"weight", "weights", "w", "value", "count", "rate", "duration", "strength"}
_INDIVIDUAL = (
    "id|node|vertex|person|individual|participant|patient|case|contact|partner|actor|animal|host|"
    "farm|user|friend|neighbou?r|member|student|pupil|child|resident|employee|subject|"
    "pid|worker|nurse|guest|visitor|attendee|passenger|player|author|director|cow|pig|bird"
)
_GROUP = (
    "household|hh|hhid|hid|house|home|dwelling|family|class|classroom|course|school|group|team|"
    "club|ward|room|dorm|dormitory|cabin|office|department|workplace|company|employer|event|"
    "meeting|session|gathering|venue|place|location|setting|facility|hospital|village|cluster|"
    "community|cohort|bubble|organi[sz]ation|affiliation|committee|board|project|paper|film|movie|"
    "herd|flock|pen|cage|nest|roost|burrow|trap|market|flight|bus|table|shift|church"
)
_HOLDER = "farm|site|item|product|teacher"  # groups beside a member, but often nodes themselves
_RELATION = (
    "from|to|source|target|origin|destination|parent|contact|partner|friend|neighbou?r|other|"
    "linked|next|opponent|rival|supplier|buyer|seller|visited"
)
_TIME = "t|times?|timestamp|datetime|date|day|week|month|year|hour|minute|onset|terminus"
_AMOUNT = (
    "weights?|count|rate|strength|distance|length|age|frequency|probability|duration|days|hours|"
    "minutes|seconds|cost"
)
_QUALIFIER = r"\d+|[abij]|from|to|start|end|begin|first|last|in|s|sec|min|h|ms"
_SERIAL = "(id|no|nr|num|number|code|name)?"
_INFECTOR = re.compile(
    "(putative|likely|probable|suspected|possible|presumed)?"
    "(infector|infecter|transmitter|(infected|exposed|transmitted)by|(infected|contracted|acquired)"
    f"from|whoinfected|source(case|patient|ofinfection)|infectionsource)(case|patient)?{_SERIAL}"
)
_INFECTEE = re.compile(f"(infectee|infected|recipient|secondary)(case|patient)?{_SERIAL}")
_CASE = re.compile(f"(case|patient|person|individual|subject|animal|host|farm|node)?{_SERIAL}")
_MOST_LETTERS = 200
_MOST_COLUMNS = 1000  # a wider table is a matrix, and pairing its headings would be slow


def certain_ends(header: Sequence[str]) -> list[Pair]:
    """The pairs of columns with names such as from and to, which no one gives to nodes."""
    return _named(header, _CERTAIN)


def named_ends(header: Sequence[str]) -> list[Pair]:
    """The pairs of columns whose names best suit an edge's ends.

    >>> named_ends(["km", "TO_NODE", "FROM_NODE", "FROM_TYPE", "TO_TYPE"])
    [(2, 1)]
    >>> named_ends(["day", "animal1", "animal2"])
    [(1, 2)]
    """
    return _named(header, _CERTAIN + _LIKELY) or _twins(header)


def line_list_ends(header: Sequence[str]) -> list[Pair]:
    """Each column of infectors, with each column that may hold the cases.

    >>> line_list_ends(["Case ID", "age", "Infected by"])
    [(2, 0)]
    """
    names = [_letters(heading) for heading in header[:_MOST_COLUMNS]]
    infectors = [k for k, name in enumerate(names) if _INFECTOR.fullmatch(name)]
    cases = [k for k, x in enumerate(names) if x and (_CASE.fullmatch(x) or _INFECTEE.fullmatch(x))]
    if not infectors and not named_ends(header):
        infectors = [k for k, name in enumerate(names) if name in ("source", "sourceid")]
        cases = [k for k in cases if names[k].startswith(("case", "patient"))]
    elif not cases and not named_ends(header):
        cases = [k for k, name in enumerate(names) if name and "infector" not in name]
        cases = [k for k in cases if k not in infectors]
    return [(infector, case) for infector in infectors[:9] for case in cases[:9]]


def roster_ends(header: Sequence[str]) -> list[Pair]:
    """Each column of members with each column of groups, in the table's order.

    >>> roster_ends(["Household ID", "age", "pupil"])
    [(0, 2)]
    """
    groups = [k for k, heading in enumerate(header[:_MOST_COLUMNS]) if names_group(heading)]
    others = [k for k in range(len(header[:_MOST_COLUMNS])) if k not in groups]
    members = [k for k in others if names_individual(header[k])]
    members = members or [k for k in others if _letters(header[k]) == "name"]
    return [(min(u, v), max(u, v)) for u in members[:9] for v in groups[:9]]


def is_roster(first: str, second: str, are_numbered: bool = False) -> bool:
    """Whether two headings name members and groups.

    Where the ids are numbers, one heading of a group is enough: "club, twin" may be either.
    """
    kinds = [_last_word(heading, rf"{_SERIAL}|\d+|[abij]") for heading in (first, second)]
    if kinds[0] == kinds[1] or any(re.fullmatch(_RELATION, x) for x in words(f"{first} {second}")):
        return False
    if are_numbered and (names_group(first) or names_group(second)):
        return True
    has_member = names_individual(first), names_individual(second)
    holds = any(re.fullmatch(_HOLDER, kinds[k]) and has_member[1 - k] for k in (0, 1))
    return bool(roster_ends([first, second])) or (are_numbered and holds)


def names_roles(header: Sequence[str]) -> bool:
    """Whether the headings give the columns different jobs, as those of a matrix do not."""
    pairs = _named(header, _CERTAIN + _LIKELY) or line_list_ends(header)
    named = [heading for heading in header if heading]
    if len(named) == 2:
        twins = [pair for pair in _twins(named) if names_individual(named[pair[0]])]
        pairs = pairs or twins or roster_ends(named)
    is_weighted = len(named) == 3 and _letters(named[2]) in _WEIGHT
    return is_weighted or (bool(pairs) and not _is_alphabet(named))


def _is_alphabet(header: Sequence[str]) -> bool:
    """Whether i and j, or u and v, are just two of many columns that are named by letters."""
    return len(header) > 6 and all(len(heading) == 1 for heading in header)


def lists_cases(source: str, target: str) -> bool:
    """Whether the headings are those of a table with a row for every case, even the first."""
    return names_infector(source) and bool(_CASE.fullmatch(_letters(target)))


def names_infectee(heading: str) -> bool:
    return bool(_INFECTEE.fullmatch(_letters(heading)))


def names_infector(heading: str) -> bool:
    return bool(_INFECTOR.fullmatch(_letters(heading)))


def names_individual(heading: str) -> bool:
    name = _last_word(heading, rf"{_SERIAL}|\d+|[abij]") or "".join(words(heading)[:1])
    return bool(re.fullmatch(_INDIVIDUAL, name))


def names_group(heading: str) -> bool:
    return bool(re.fullmatch(f"({_GROUP})(id|s|es)?", _last_word(heading, _SERIAL)))


def names_time(heading: str) -> bool:
    is_time = re.fullmatch(_TIME, _last_word(heading, _QUALIFIER))
    return bool(is_time) or _letters(heading) in ("start", "end", "begin", "stop")


def names_measure(heading: str) -> bool:
    """Whether the heading is that of a time, a date or an amount."""
    return bool(re.fullmatch(f"{_TIME}|{_AMOUNT}", _last_word(heading, _QUALIFIER)))


def plain_columns(header: Sequence[str], weight: object) -> list[int]:
    """The columns that are left when a row index and the weights are set aside."""
    kept = [k for k, name in enumerate(header) if name and name != weight]
    if len(kept) > 2 and _letters(header[kept[0]]) in _ROW_INDEX and _letters(header[1]) != "y":
        del kept[0]
    return kept[:2] + [k for k in kept[2:] if _letters(header[k]) not in _WEIGHT]


def words(heading: str) -> list[str]:
    """
    >>> words("FromNode_ID2")
    ['from', 'node', 'id', '2']
    """
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading[:_MOST_LETTERS])
    return re.findall(r"[^\W\d_]+|\d+", spaced.casefold())


def _last_word(heading: str, skipped: str) -> str:
    return next((word for word in reversed(words(heading)) if not re.fullmatch(skipped, word)), "")


def _letters(heading: str) -> str:
    return "".join(words(heading))


def _named(header: Sequence[str], names: list[tuple[str, str]]) -> list[Pair]:
    columns = defaultdict(list)
    for k, heading in enumerate(header[:_MOST_COLUMNS]):
        columns[re.sub(r"node|vertex|n?id$", "", _letters(heading))].append(k)
    return [(u, v) for source, target in names for u in columns[source] for v in columns[target]]


def _twins(header: Sequence[str]) -> list[Pair]:
    """Names that differ in one word: from_farm and to_farm, or else bus1 and bus2."""
    columns = {tuple(words(heading)[:9]): k for k, heading in enumerate(header[:_MOST_COLUMNS])}

    def differing(endings: list[tuple[str, str]]) -> list[Pair]:
        return [
            (column, columns[twin])
            for name, column in columns.items()
            for first, second in endings
            if first in name and len(name) > 1
            if (twin := tuple(second if word == first else word for word in name)) in columns
        ]

    return differing(_CERTAIN + _LIKELY) or differing(_SUFFIXES)
