import io
import subprocess
import sys
import zipfile

import openpyxl
import pytest
import xlwt

from netblocks import InputError, NetblocksError, Network
from netblocks.readers import read_node_table
from tests.network.contents import edges

EDGES = [["from", "to", "w"], [1, 2.0, 0.5], [], ["2", " 3 ", 2]]


def workbook(id_format="General", **sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
        for cell in sheet["A"]:
            cell.number_format = id_format
    book.save(file)
    return file.getvalue()


def with_member(content, name, text):
    file = io.BytesIO(content)
    with zipfile.ZipFile(file, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr(name, text)
    return file.getvalue()


def test_the_sheet_of_edges_is_found(read):
    shifted = [["Contacts"], [], *([None, *row] for row in EDGES), ["# checked"]]
    content = workbook(notes=[["Read me"]], nodes=[["id", "gamma"], [1, 0.5]], links=shifted)
    network = read(content, weight="w")
    assert edges(network) == [(1, 2, 0.5), (2, 3, 2)]
    assert "sheet 'links'" in network.origin
    assert read(content, reader=read_node_table, network=network) == {"gamma": {1: 0.5}}


def test_several_sheets_need_a_choice(read):
    content = workbook(May=EDGES, June=[["from", "to"], [7, 8]])
    with pytest.raises(InputError, match="'May', 'June'; choose with sheet"):
        read(content)
    for sheet in ("june", 3, "3"):
        assert edges(read(content, sheet=sheet)) == [(7, 8)]
    with pytest.raises(InputError, match=r"no sheet 'July'.*'May', 'June'"):
        read(content, sheet="July")


def test_matrices_and_padded_numbers(read):
    assert edges(read(workbook(m=[[None, "a", "b"], ["a", 0, 1], ["b", 1]]))) == [("a", "b")]
    assert read(workbook("000", e=[[7, "x"]])).nodes == ("007", "x")


def test_an_old_workbook(read):
    book, file = xlwt.Workbook(), io.BytesIO()
    book.add_sheet("notes").write(0, 0, "Read me")
    sheet = book.add_sheet("links")
    for row, cells in enumerate([["day", "p", "q", "w"], [45000, 7, "x", 0.5]]):
        for column, style in enumerate(["YYYY-MM-DD", "000", "General", "General"]):
            sheet.write(row, column, cells[column], xlwt.easyxf(num_format_str=style))
    book.save(file)
    network = read(file.getvalue(), weight="w")
    assert edges(network) == [("007", "x", 0.5)]
    assert "xls, sheet 'links'" in network.origin


def test_a_formula_without_its_value_is_no_blank(read):
    with pytest.raises(InputError, match=r"row 3 .* never calculated"):
        read(workbook(e=[["id", "infector"], [1], [2, "=A2"]]))
    nodes = workbook(e=[["id", "gamma", "sigma"], [1, "=1+1", 3]])
    with pytest.raises(InputError, match="never calculated"):
        read(nodes, reader=read_node_table, network=Network([(1, 2)]))


def test_bad_workbooks(read):
    good = workbook(e=EDGES)
    cases = {
        "row 5 lacks an id": workbook(e=[*EDGES, [4]]),
        "row 5 has a formula": workbook(e=[*EDGES, ["=A2", "=B2"]]),
        "not valid xlsx": good[:-100],
        "XML entity": with_member(good, "xl/x.xml", '<!DOCTYPE a [<!ENTITY b "c">]><a/>'),
        "nested more than": with_member(good, "xl/x.xml", "<a>" * 200),
        "unpacks to more than": with_member(good, "xl/x.xml", bytes(10**8)),
    }
    for message, content in cases.items():
        with pytest.raises(InputError, match=message):
            read(content)


def test_a_sheet_of_endless_gaps_is_refused(read, monkeypatch):
    monkeypatch.setattr("netblocks.readers.workbook.MOST_SHEET_CELLS", 1000)
    with pytest.raises(InputError, match="spans over 1,000 cells"):
        read(workbook(e=[*EDGES, [None] * 1000 + [1]]))


def test_a_missing_extra_is_named(read, monkeypatch):
    content = workbook(e=EDGES)
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(NetblocksError, match="extra 'tables'"):
        read(content)


def test_text_needs_no_extra_and_a_small_file_no_compiler():
    script = "import netblocks, sys; netblocks.read_network('-'); print(*sys.modules)"
    result = subprocess.run([sys.executable, "-c", script], input=b"a,b", capture_output=True)
    modules = set(result.stdout.decode().split())
    assert Network.__module__ in modules
    assert not modules & {"pandas", "openpyxl", "pyarrow", "xlrd", "numba"}
