"""Compressed files and archives."""

import importlib
import io
import re
import tarfile
import zipfile
from collections.abc import Sequence
from pathlib import PurePosixPath

from netblocks.errors import InputError
from netblocks.readers import limits
from netblocks.readers.content import at_most, damaged
from netblocks.readers.request import Request

_PACKERS = {"gzip": rb"\x1f\x8b", "bz2": rb"BZh\d1AY&SY", "lzma": rb"\xfd7zXZ\0"}
_MOST_LAYERS = 4
# KONECT describes a network in meta.*, and its nodes in ent.*.
_ACCESSORY = re.compile(
    r"(?i)(.*[/\\])?(__MACOSX[/\\].*|(\.|~\$|meta\.|ent\.)[^/\\]*|thumbs\.db|desktop\.ini"
    r"|([^/\\]*[-_. ])?(read[-_ ]?me|licen[cs]e|copying|citation|changelog)([-_. ][^/\\]*)?"
    r"|[^/\\]*\.(html?|md|rst|rtf|pdf|docx?|png|jpe?g|svg|bib|py|r|ipynb))"
)
_DOCUMENTS = {
    "content.xml": "an OpenDocument file",
    "xl/workbook.bin": "a binary Excel workbook (xlsb)",
    "word/document.xml": "a Word document",
    "Index/Document.iwa": "a Numbers document",
    "Project_xml": "a Gephi project",
}


def unpacked(content: bytes, name: str, request: Request) -> tuple[bytes, str]:
    """The file inside any packing, and its own name. A workbook stays as it is."""
    packed = len(content)
    for _ in range(_MOST_LAYERS + 1):
        if (inner := _opened(content, name, limits.most_unpacked(packed), request)) is None:
            return content, name
        content, name = inner
        limits.check_unpacked(len(content), packed)
    raise InputError(f"it is packed more than {_MOST_LAYERS} times over; unpack it")


def _opened(content: bytes, name: str, limit: int, request: Request) -> tuple[bytes, str] | None:
    for packer, signature in _PACKERS.items():
        if re.match(signature, content):
            request.notes.append(packer)
            with damaged(packer), importlib.import_module(packer).open(io.BytesIO(content)) as file:
                return at_most(file, limit), re.sub(r"(?i)\.(gz|bz2|xz)$", "", name)
    if content.startswith(b"PK\x03\x04"):
        return _from_zip(content, limit, request)
    is_tar = content[257:265].startswith((b"ustar\0", b"ustar  \0"))
    return _from_tar(content, limit, request) if is_tar else None


def _from_zip(content: bytes, limit: int, request: Request) -> tuple[bytes, str] | None:
    with damaged("xlsx or zip"), zipfile.ZipFile(io.BytesIO(content)) as archive:
        names = [member.filename for member in archive.infolist() if not member.is_dir()]
        if any(name.endswith("workbook.xml") for name in names):
            return None
        for part, what in _DOCUMENTS.items():
            if part in names:
                raise InputError(f"this is {what}; save or export it as xlsx, CSV or GraphML")
        name = _member(names, "zip", request)
        with archive.open(name) as file:
            return at_most(file, limit), name


def _from_tar(content: bytes, limit: int, request: Request) -> tuple[bytes, str]:
    with damaged("tar"), tarfile.open(fileobj=io.BytesIO(content), mode="r:") as archive:
        name = _member([member.name for member in archive if member.isfile()], "tar", request)
        return at_most(archive.extractfile(name) or io.BytesIO(), limit), name


def _member(names: Sequence[str], kind: str, request: Request) -> str:
    """The file to read. What is left of ``sheet``, as of "book.xlsx/May", serves that file."""
    asked = str(request.sheet).casefold() + "/"
    for spelling in (str, lambda name: PurePosixPath(name).name):
        found = [name for name in names if asked.startswith(spelling(name).casefold() + "/")]
        if request.sheet is not None and len(found) == 1:
            request.sheet = str(request.sheet)[len(spelling(found[0])) + 1 :] or None
            break
    else:
        found = [name for name in names if not _ACCESSORY.fullmatch(name)]
    if not found:
        raise InputError("the archive holds no file of data, unless sheet names one")
    name = found[request.choose(found, "file") if len(found) > 1 else 0]
    request.notes.append(f"{kind}, file {name!r}")
    if len(names) > 1:
        request.folder = f"{name}/"
    return name
