"""From a path to bytes, and from bytes to text."""

import codecs
import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from netblocks.errors import InputError, NetblocksError, warn
from netblocks.readers import limits
from netblocks.readers.request import Request
from netblocks.runtime.memory import format_bytes

FilePath = str | os.PathLike[str]

# A byte-order mark, or else the zero bytes of plain characters.
_WIDE_ENCODINGS = {
    "UTF-32": rb"\xff\xfe\0\0|\0\0\xfe\xff",
    "UTF-16": rb"\xff\xfe|\xfe\xff",
    "UTF-16LE": rb"([\t-~]\0){3}",
    "UTF-16BE": rb"(\0[\t-~]){3}",
}
_GUESS = "Windows-1252"


def text_of(content: bytes, request: Request) -> str:
    """The text, with every line ended by a plain line feed."""
    encoding, text = _decoded(content, request.encoding)
    if "\0" in text:
        raise InputError("this is not text, nor a known format; save it as CSV in UTF-8")
    if encoding == _GUESS:
        warn(
            f"the file is not UTF-8, so it was read as {_GUESS}; "
            "if names look wrong, set encoding or save it as UTF-8"
        )
    request.notes.append(encoding)
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    text = text.replace("\ufeff", "").removesuffix("\x1a")  # DOS marked a file's end
    if text.startswith("```"):  # pasted from Markdown
        text = re.sub(r"(?m)^```.*", "", text)
    return text


@contextmanager
def damaged(format: str) -> Iterator[None]:
    """Around another library's parser, which a damaged file can make raise anything."""
    try:
        yield
    except (MemoryError, NetblocksError):
        raise
    except Exception as error:
        reason = " ".join(str(error).split())[:200]
        raise InputError(f"not valid {format} ({reason}); repair it or save it again") from None


def content_of(path: FilePath) -> bytes:
    """The bytes of a file, or of standard input for "-"."""
    try:
        if path == "-":
            content = at_most(sys.stdin.buffer, limits.MOST_BYTES)
        else:
            with Path(path).expanduser().open("rb") as file:
                content = at_most(file, limits.MOST_BYTES)
    except (OSError, RuntimeError, TypeError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"cannot read it ({reason}); check the path") from None
    if len(content) > limits.MOST_BYTES:
        raise InputError(
            f"it is over the limit of {format_bytes(limits.MOST_BYTES)}; "
            "load its columns yourself and use Network.from_edges"
        )
    return content


def at_most(file: IO[bytes], limit: int) -> bytes:
    """Read to the end, or to just beyond the limit."""
    pieces, size = [], 0
    while size <= limit and (piece := file.read(1 << 24)):
        pieces.append(piece)
        size += len(piece)
    return b"".join(pieces)


def _decoded(content: bytes, asked: str | None) -> tuple[str, str]:
    for encoding in [asked] if asked else _likely_encodings(content):
        try:
            return encoding, content.decode(encoding)
        except LookupError:
            raise InputError(f"unknown encoding {encoding!r}; try 'utf-8' or 'cp1250'") from None
        except ValueError:
            continue
    raise InputError(f"this is not text in {asked or 'UTF-8'}; set encoding, or save it as UTF-8")


def _likely_encodings(content: bytes) -> list[str]:
    for encoding, signature in _WIDE_ENCODINGS.items():
        if re.match(signature, content):
            return [encoding]
    if content.startswith(codecs.BOM_UTF8):
        return ["UTF-8"]
    declared = re.match(rb"""\s*<\?xml[^>]*?encoding=["']((?!(?i:utf))[\w-]+)""", content[:200])
    return ["UTF-8", declared[1].decode().lower() if declared else _GUESS]
