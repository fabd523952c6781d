"""Writing files whole or not at all, with labels that stay text."""

import csv
import json
import math
import os
import re
import shutil
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any

import numpy as np

from netblocks.errors import InputError

FilePath = str | os.PathLike[str]

FORMAT_VERSION = 1
LARGEST_JSON_INTEGER = 2**53 - 1  # most parsers round anything larger

_NUMBERS_PER_CHUNK = 2**14
_FORMULA = re.compile(r"['\s]*[=+\-@]")


def checked_suffix(path: FilePath, suffixes: Collection[str]) -> str:
    """The ending of a file's name, which chooses its format."""
    suffix = Path(path).suffix.lower()
    if suffix not in suffixes:
        raise InputError(f"cannot write {str(path)!r}; end its name in {' or '.join(suffixes)}")
    return suffix


@contextmanager
def written_whole(path: FilePath, *, binary: bool = False) -> Iterator[IO[Any]]:
    """An open file that takes the place of ``path`` only once it is complete."""
    target = Path(os.path.realpath(path))  # a link keeps pointing at the new file
    draft = target.with_name(f".netblocks-{os.urandom(8).hex()}.tmp")
    text: dict[str, Any] = {"encoding": "utf-8", "errors": "backslashreplace", "newline": ""}
    try:
        if target.exists() and not (target.is_file() and os.access(target, os.W_OK)):
            raise OSError("it is not a file that may be replaced")
        try:
            with open(draft, "xb") if binary else open(draft, "x", **text) as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            # Windows neither moves nor removes a file that is open.
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            with suppress(OSError):  # it has been moved, or was never made
                draft.unlink()
    except OSError as error:
        reason, remedy = error.strerror or error, "choose another path"
        if isinstance(error, PermissionError) and error.filename2:
            remedy = f"close it in any program that has it open, or {remedy}"
        raise InputError(f"cannot write {str(path)!r}: {reason}; {remedy}") from None


def write_text(path: FilePath, chunks: Iterable[str]) -> None:
    with written_whole(path) as file:
        file.writelines(chunks)


def write_csv(path: FilePath, header: Sequence[str], rows: Iterable[Iterable[object]]) -> None:
    """Write a table, whose labels have passed through `cell`."""
    with written_whole(path) as file:
        writer = csv.writer(file)
        writer.writerow(header)
        writer.writerows(rows)


def cell(label: object) -> str:
    """A label for a CSV file. An apostrophe keeps a spreadsheet from running it as a formula.

    >>> cell("=SUM(A1)"), cell("a=b"), cell(-3)
    ("'=SUM(A1)", 'a=b', '-3')
    """
    text = str(label)
    is_number = isinstance(label, int | float | np.number)
    return f"'{text}" if _FORMULA.match(text) and not is_number else text


def label_in(text: str) -> str:
    """What `cell` was given, as text."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def json_document(kind: str, fields: Mapping[str, object]) -> Iterator[str]:
    """One line of strict JSON, in chunks: nan and infinity become null, huge integers text.

    >>> print(*json_document("test", {"x": [math.nan, 2**60]}), sep="", end="")
    {"kind": "test", "format_version": 1, "x": [null, "1152921504606846976"]}
    """
    yield from _chunks({"kind": kind, "format_version": FORMAT_VERSION, **fields})
    yield "\n"


def _chunks(value: Any) -> Iterator[str]:
    """A matrix goes a few rows at a time, so that its text is never all in memory."""
    if isinstance(value, Mapping):
        yield "{"
        for place, (key, item) in enumerate(value.items()):
            yield f"{', ' if place else ''}{json.dumps(key)}: "
            yield from _chunks(item)
        yield "}"
    elif isinstance(value, np.ndarray) and value.ndim > 1 and value.size > _NUMBERS_PER_CHUNK:
        rows = max(_NUMBERS_PER_CHUNK // value[0].size, 1)
        for first in range(0, len(value), rows):
            text = json.dumps(_strict(value[first : first + rows]), allow_nan=False)
            yield (", " if first else "[") + text[1:-1]
        yield "]"
    else:
        yield json.dumps(_strict(value), allow_nan=False)


def _strict(value: Any) -> Any:
    if isinstance(value, np.ndarray) and value.dtype.kind == "f" and np.isfinite(value).all():
        return value.tolist()
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, Mapping):
        return {key: _strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_strict(item) for item in value]
    if value is None or (isinstance(value, int) and abs(value) <= LARGEST_JSON_INTEGER):
        return value
    return str(value)
