"""From a sheet of an Excel workbook, new or old, to a `Grid`."""

import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack, closing
from functools import partial
from itertools import islice
from typing import Any

from netblocks.errors import InputError
from netblocks.readers.content import damaged
from netblocks.readers.grid import Grid, Row
from netblocks.readers.ids import FAILED_FORMULA
from netblocks.readers.layout import filled
from netblocks.readers.limits import MOST_SHEET_CELLS, check_unpacked
from netblocks.readers.numbers import UNCALCULATED
from netblocks.readers.request import Request
from netblocks.readers.xml_tree import parse_xml
from netblocks.runtime.extras import require

Sheets = Mapping[str, Callable[[], Iterable[Row]]]
"""How to get each sheet's rows, by its name."""

# A formula whose value is empty text has the type "str", and is not among these.
_FORMULA = re.compile(
    rb'<c (?![^<>]*t="str"[^<>]*+><f[^<>]*+>[^<]*+</f><v(?: ?/>|></v>))[^<>]*+>'
    rb"<f(?:[^<>]*/>|[^<>]*+>[^<]*+</f>)(?:<v>([^<]*+)</v>)?"
)


def read_sheet(content: bytes, format: str, request: Request, suits: Callable[[Row], bool]) -> Grid:
    """The sheet asked for, or the only one with a table, or the only one whose header suits."""
    with ExitStack() as books, damaged(format), warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # about styles that it drops
        sheets = _xlsx_sheets(content, books) if format == "xlsx" else _xls_sheets(content, books)
        names = _candidates(sheets, suits) if request.sheet is None else list(sheets)
        name = names[request.choose(names, "sheet")]
        request.notes.append(f"{format}, sheet {name!r}")
        return Grid.from_rows(_rows(sheets, name))


def _candidates(sheets: Sheets, suits: Callable[[Row], bool]) -> list[str]:
    heads = {name: [row for _, row in islice(_rows(sheets, name), 30)] for name in sheets}
    tables = [name for name, rows in heads.items() if any(len(filled(row)) > 1 for row in rows)]
    return [name for name in tables if any(map(suits, heads[name]))] or tables or list(sheets)[:1]


def _rows(sheets: Sheets, name: str) -> Iterator[tuple[int, Row]]:
    """The rows that are neither empty nor comments."""
    size = 0
    for number, row in enumerate(sheets[name](), 1):
        size += max(len(row), 10)  # the libraries make up the empty rows and cells between others
        if size > MOST_SHEET_CELLS:
            raise InputError(
                f"the sheet {name!r} spans over {MOST_SHEET_CELLS:,} cells; save it as CSV"
            )
        texts = filled(row)
        if len(texts) > 1 or (texts and not re.match(rf"(?!{FAILED_FORMULA})[#%]", texts[0])):
            yield number, row


def _text(value: Any, number_format: str) -> str:
    """What the sheet shows for an id, and a number in full."""
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if type(value) is int and set(number_format) == {"0"}:
        return str(value).zfill(len(number_format))
    return str(value).replace("\0", "").strip()


def _xlsx_sheets(content: bytes, books: ExitStack) -> Sheets:
    stand_ins = _check_archive(content)
    load = partial(require("openpyxl", "tables").load_workbook, read_only=True)
    values = books.enter_context(closing(load(io.BytesIO(content), data_only=True)))
    typed = books.enter_context(closing(load(io.BytesIO(content)))) if stand_ins else None

    def rows(name: str) -> Iterator[Row]:
        formulas = _cells(typed[name]) if typed else None
        for cells in _cells(values[name]):
            row = ["" if x.value is None else _text(x.value, x.number_format) for x in cells]
            for k, cell in enumerate(next(formulas) if formulas else ()):
                if cell.data_type == "f" and cells[k].value in stand_ins:
                    row[k] = UNCALCULATED
            yield row

    return {sheet.title: partial(rows, sheet.title) for sheet in values.worksheets}


def _cells(sheet: Any) -> Iterator[Any]:
    sheet.reset_dimensions()  # some programs declare them wrongly
    return iter(sheet.iter_rows())


def _check_archive(content: bytes) -> list[int | None]:
    """Apply the limits. Returns what stands for the value of a formula never worked out, if any.

    Libraries that write workbooks leave the value out. Or they put 0 for all, and ask the
    spreadsheet to calculate when it opens the file.
    """
    values, is_pending = set(), False
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        members = archive.infolist()
        check_unpacked(sum(member.file_size for member in members), len(content))
        for member in members:
            if member.filename.endswith((".xml", ".rels")):
                parse_xml(xml := archive.read(member), keep=False)
                values.update(_FORMULA.findall(xml))
                is_pending |= bool(re.search(rb'fullCalcOnLoad="(1|true)"', xml))
    if is_pending and b"0" in values and values <= {b"", b"0"}:
        return [None, 0]
    return [None] if b"" in values else []


def _xls_sheets(content: bytes, books: ExitStack) -> Sheets:
    xlrd = require("xlrd", "tables")
    if "EncryptedPackage".encode("utf-16-le") in content:
        raise InputError("this workbook has a password; save it as xlsx or CSV without one")
    options = {"formatting_info": True, "on_demand": True, "ragged_rows": True}
    book = books.enter_context(
        xlrd.open_workbook(file_contents=content, logfile=io.StringIO(), **options)
    )

    def text(cell: Any) -> str:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        if cell.ctype == xlrd.XL_CELL_DATE:
            return str(xlrd.xldate_as_datetime(cell.value, book.datemode))
        if cell.ctype == xlrd.XL_CELL_NUMBER:
            style = book.format_map.get(book.xf_list[cell.xf_index].format_key)
            return _text(cell.value, getattr(style, "format_str", None) or "")
        return _text(bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value, "")

    def rows(name: str) -> Iterator[Row]:
        for cells in book.sheet_by_name(name).get_rows():
            yield [text(cell) for cell in cells]

    return {name: partial(rows, name) for name in book.sheet_names()}
