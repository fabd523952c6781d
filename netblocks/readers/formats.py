"""Telling a file's format. What it holds counts for more than what it is called."""

import re
from pathlib import PurePath

from netblocks.errors import InputError

TABLES = ("csv", "tsv", "edgelist", "matrix", "xlsx")

_COMMENTS = r"(?:\s*+[#%].*+)*+\s*+"
_SIGNATURES = {
    "graphml": r"\s*(?=<)(?s:.*?)<(\w+:)?graphml[\s/>]",
    "gexf": r"\s*(?=<)(?s:.*?)<(\w+:)?gexf[\s/>]",
    "mtx": r"(?i)\s*%+ ?MatrixMarket",
    "pajek": rf"(?i){_COMMENTS}\*(vertices|network)\b",
    "gml": rf"{_COMMENTS}(\w++\s++(\"[^\"]*+\"|[\d.]++)\s++){{0,9}}graph\s*\[",
    "json": r"\s*(\[\s*)?\{\s*\"|\s*\[\s*\[",
}
_SUFFIXES = {"net": "pajek", "xml": "graphml"}
# Each of these could pass for an edge list.
_FOREIGN = {
    "a web page, not the file that it shows": r"(?i)\s*<(!doctype html|html)",
    "a Git LFS pointer, not the file that it stands for": r"version https://git-lfs",
    "a Graphviz file": r"\s*(strict\s+)?(di)?graph\b[^\n{,;]*\s*\{\s",
    "a UCINET file": r"(?i)\s*dl[\s,]+n\s*=",
    "a DIMACS file": r"(c\b.*+\n)*+p (edge|col|sp) \d",
    "XML, but neither GraphML nor GEXF": r"\s*<(\?xml|!DOCTYPE)",
}
_NAMES = ", ".join([*TABLES, *_SIGNATURES])


def checked_format(asked: str | None) -> str | None:
    if asked is None:
        return None
    name = str(asked).lower().lstrip(".")
    name = _SUFFIXES.get(name, name)
    if name not in (*TABLES, *_SIGNATURES):
        raise InputError(f"format is {asked!r}; choose from {_NAMES}")
    return name


def is_workbook(content: bytes) -> bool:
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("this is an old or password-protected Excel file; save it as xlsx or CSV")
    return content.startswith(b"PK\x03\x04")


def text_format(text: str, name: str) -> str:
    """The format of a text; "csv" stands for any table."""
    head = text[:20_000]
    for format, signature in _SIGNATURES.items():
        if re.match(signature, head):
            return format
    for what, signature in _FOREIGN.items():
        if re.match(signature, head):
            raise InputError(f"this is {what}; give one of the formats {_NAMES}")
    suffix = PurePath(re.sub(r"\.(gz|bz2|xz)$", "", name.lower())).suffix[1:]
    return suffix if suffix in _SIGNATURES else "csv"
