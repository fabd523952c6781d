"""From a sheet of an Excel workbook to a `Grid`."""

import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import closing
from itertools import islice
from typing import Any

from netblocks.errors import InputError
from netblocks.readers.content import damaged
from netblocks.readers.grid import Grid, Row
from netblocks.readers.ids import FAILED_FORMULA
from netblocks.readers.layout import filled
from netblocks.readers.limits import MOST_SHEET_CELLS, check_unpacked
from netblocks.readers.request import Request
from netblocks.readers.xml_graphs import parse_xml
from netblocks.runtime.extras import require
from netblocks.runtime.report import excerpt

# As libraries write it. A formula whose value is empty text has the type "str".
_BARE_FORMULA = re.compile(
    rb'<c (?![^<>]*t="str")[^<>]*+><f[^<>]*+>[^<]*+</f>(<v ?/>|<v></v>)?</c>'
)


def read_sheet(content: bytes, request: Request, suits: Callable[[Row], bool]) -> Grid:
    """The sheet asked for, or the only one with a table, or the only one whose header suits."""
    with damaged("xlsx"):
        lacks_values = _check_archive(content)
    openpyxl = require("openpyxl", "tables")
    with damaged("xlsx"), warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # about styles that it drops
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
        with closing(book):
            sheets = {sheet.title: sheet for sheet in book.worksheets}
            name = _only(sheets, suits) if request.sheet is None else _asked(sheets, request.sheet)
            request.notes.append(f"xlsx, sheet {name!r}")
            grid = Grid.from_rows(_rows(sheets[name]))
            if lacks_values:
                with closing(openpyxl.load_workbook(io.BytesIO(content), read_only=True)) as typed:
                    _check_formulas(typed[name], grid)
            return grid


def _check_archive(content: bytes) -> bool:
    """Apply the limits. Returns whether some formula has never been worked out."""
    lacks_values = False
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        members = archive.infolist()
        check_unpacked(sum(member.file_size for member in members), len(content))
        if not any(member.filename.endswith("workbook.xml") for member in members):
            raise InputError(
                "this archive is no xlsx workbook; unpack it, or save it as xlsx or CSV"
            )
        for member in members:
            if member.filename.endswith((".xml", ".rels")):
                parse_xml(xml := archive.read(member), keep=False)
                lacks_values |= bool(_BARE_FORMULA.search(xml))
    return lacks_values


def _check_formulas(sheet: Any, grid: Grid) -> None:
    """A row of formulas without values looks empty, but must not be skipped as such."""
    seen = set(grid.lines.tolist())
    for number, row in _rows(sheet):
        if number not in seen and filled(row)[0].startswith("="):
            raise InputError(
                f"row {number} has a formula but not its value; open the workbook and save it again"
            )


def _asked(sheets: dict[str, Any], asked: str | int) -> str:
    names = list(sheets)
    for name in names:
        if isinstance(asked, str) and name.strip().casefold() == asked.strip().casefold():
            return name
    if str(asked).isdecimal() and 1 <= int(asked) <= len(names):
        return names[int(asked) - 1]
    raise InputError(
        f"there is no sheet {asked!r}; give one of {excerpt(names, 12)} or a number from 1"
    )


def _only(sheets: dict[str, Any], suits: Callable[[Row], bool]) -> str:
    heads = {name: [row for _, row in islice(_rows(sheet), 30)] for name, sheet in sheets.items()}
    tables = [name for name, rows in heads.items() if any(len(filled(row)) > 1 for row in rows)]
    suited = [name for name in tables if any(map(suits, heads[name]))]
    candidates = suited or tables or list(sheets)[:1]
    if len(candidates) > 1:
        raise InputError(
            f"the table may be in any of the sheets {excerpt(candidates, 12)}; choose with sheet"
        )
    return candidates[0]


def _rows(sheet: Any) -> Iterator[tuple[int, Row]]:
    """The rows that are neither empty nor comments."""
    sheet.reset_dimensions()  # some programs declare them wrongly
    size = 0
    for number, cells in enumerate(sheet.iter_rows(), 1):
        size += max(len(cells), 10)  # openpyxl makes up the empty rows and cells between others
        if size > MOST_SHEET_CELLS:
            raise InputError(
                f"the sheet {sheet.title!r} spans over {MOST_SHEET_CELLS:,} cells; save it as CSV"
            )
        row = ["" if cell.value is None else _text(cell) for cell in cells]
        texts = filled(row)
        if len(texts) > 1 or (texts and not re.match(rf"(?!{FAILED_FORMULA})[#%]", texts[0])):
            yield number, row


def _text(cell: Any) -> str:
    """What the sheet shows for an id, and a number in full."""
    value = cell.value
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if type(value) is int and set(cell.number_format) == {"0"}:
        return str(value).zfill(len(cell.number_format))
    return str(value).replace("\0", "").strip()
