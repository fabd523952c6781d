import gzip
import io
import tarfile
import zipfile

import pytest

from netblocks import InputError
from tests.network.contents import sketch
from tests.readers.test_workbook import workbook

CLUTTER = ["README", "data/read me.txt", "LICENSE.txt", "__MACOSX/data/._a.csv", "data/.DS_Store"]


def zipped(files):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return file.getvalue()


def test_the_one_file_of_data_is_found_and_keeps_its_name(read):
    files = dict.fromkeys(CLUTTER, "x y") | {"data/": "", "data/a.sif.gz": gzip.compress(b"a pp b")}
    network = read(zipped(files))
    assert sketch(network) == "a-b"
    assert "zip, file 'data/a.sif.gz', gzip" in network.origin


def test_konect_downloads(read):
    file = io.BytesIO()
    with tarfile.open(fileobj=file, mode="w:bz2") as archive:
        for name in ("x/README.x", "x/meta.x", "x/ent.x.name", "x/out.x"):
            member = tarfile.TarInfo(name)
            member.size = 3
            archive.addfile(member, io.BytesIO(b"1 2" if "out" in name else b"a b"))
    assert sketch(read(file.getvalue())) == "1-2"


def test_several_files_need_a_choice(read):
    book = workbook(May=[["from", "to"], [5, 6]], June=[["from", "to"], [7, 8]])
    content = zipped({"d/a.csv": "1,2", "d/b.xlsx": book})
    with pytest.raises(InputError, match=r"'d/a.csv', 'd/b.xlsx'; choose with sheet"):
        read(content)
    for sheet in ("d/a.csv", "A.csv", 1):
        assert sketch(read(content, sheet=sheet)) == "1-2"
    with pytest.raises(InputError, match=r"'d/b.xlsx/May', 'd/b.xlsx/June'"):
        read(content, sheet=2)
    assert sketch(read(content, sheet="d/b.xlsx/June")) == "7-8"
    assert sketch(read(zipped({"b.xlsx": book}), sheet="May")) == "5-6"


def test_bad_archives(read):
    nested = b"1,2"
    for _ in range(5):
        nested = zipped({"a.zip": nested})
    cases = {
        "no file of data": zipped({"README": "1,2"}),
        "OpenDocument": zipped({"content.xml": "<a/>", "mimetype": ""}),
        "packed more than 4 times": nested,
        "unpacks to more than 100 MB": zipped({"a.csv": bytes(10**8 + 1)}),
    }
    for message, content in cases.items():
        with pytest.raises(InputError, match=message):
            read(content)
