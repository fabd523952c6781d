"""Telling a file's format. What it holds counts for more than what it is called."""

import re
from pathlib import PurePath

from netblocks.errors import InputError

TEXT_TABLES = ("csv", "tsv", "edgelist", "matrix")

_BINARY = {"xlsx": rb"PK\x03\x04", "xls": rb"\xd0\xcf\x11\xe0", "parquet": rb"PAR1\x15"}
_COMMENTS = r"(?:\s*+[#%].*+)*+\s*+"
_C_COMMENTS = r"(?:\s*+(?:(?:#|//).*+|/\*(?s:.*?)\*/))*+\s*+"
_SIGNATURES = {
    "graphml": r"\s*(?=<)(?s:.*?)<(\w+:)?graphml[\s/>]",
    "gexf": r"\s*(?=<)(?s:.*?)<(\w+:)?gexf[\s/>]",
    "mtx": r"(?i)\s*%+ ?MatrixMarket",
    "pajek": rf"(?i){_COMMENTS}\*(vertices|network)\b|(.*+\n)*?[ \t]*\*vertices[ \t]+\d",
    "gml": rf"{_COMMENTS}(\w++\s++(\"[^\"]*+\"|[\d.]++)\s++){{0,9}}graph\s*\[",
    "json": r"\s*(\[\s*)?\{\s*\"|\s*\[\s*\[",
    "dot": (
        rf'(?i){_C_COMMENTS}(strict\s+)?(di)?graph\b\s*+("[^"]*+"|[\w.]*+){_C_COMMENTS}'
        r"\{(?!\}\n.|')"  # not an edge from a node called graph, with networkx's attributes
    ),
    "dl": (
        rf"(?i){_COMMENTS}dl[\s,]++"
        r"(n[rcm]?\s*=|n\s+\d+\s(?s:.*)\bdata\s*:|format\s*=|labels?[\s:]+embedded)"
    ),
    "graph6": r"\s*>>(graph|sparse)6<<|\s*:[?-~]++\s*(\n:|\Z)",
    "adjlist": r"#.*+\n# GMT .*+\n#",  # as networkx writes it
}
_BY_NAME_ONLY = ("sif", "lgl", "yed")
_ALIASES = {"net": "pajek", "paj": "pajek", "xml": "graphml", "gv": "dot", "ucinet": "dl"}
_ALIASES |= {"g6": "graph6", "s6": "graph6", "sparse6": "graph6"}
_NAMES = (*TEXT_TABLES, *_BINARY, *_SIGNATURES, *_BY_NAME_ONLY)

# Each of these could pass for an edge list.
_FOREIGN_TEXT = {
    "a web page, not the file that it shows": r"(?i)\s*<(!doctype html|html)",
    "a Git LFS pointer, not the file that it stands for": r"version https://git-lfs",
    "a DIMACS file": r"\s*(c\b.*+\n\s*+)*+p[ \t]+[a-z]+[ \t]+\d+[ \t]+\d",
    "a LEDA file": rf"{_COMMENTS}LEDA\.GRAPH",
    "a Tulip file": r"\s*\(tlp\b",
    "a GUESS file (GDF)": r"(?i)\s*nodedef>",
    "a NetDraw file (VNA)": r"(?i)\s*\*(node|tie) (data|properties)",
    "a Network Workbench file (NWB)": rf"(?i){_COMMENTS}\*nodes\b",
    "a Mermaid diagram": rf"{_COMMENTS}(graph|flowchart) +(T[BD]|BT|LR|RL)\b",
    "a NEXUS file": r"(?i)\s*#nexus\b",
    "a Newick tree": r"\s*\([^;\n]*\)[^;\n,()]*;\s*(\Z|\n\()",
    "an RDF file": rf"{_COMMENTS}(@prefix\s|<\w+:[^\s>]*>\s+<\w+:[^\s>]*>\s.*\.\s)",
    "an ARFF file": rf"(?i){_COMMENTS}@relation\s",
    "a TSPLIB file": r"\s*NAME ?:.*\n(COMMENT.*\n)*TYPE ?:",
    "a digraph6 file": r"\s*>>digraph6<<|\s*&[?-~]++\s*(\n&|\Z)",
    "a multiline adjacency list of networkx": rf"{_COMMENTS}(\S++ 0\n)*+\S++ \d++\n\S++ \{{",
    "a Harwell-Boeing matrix": r".*+\n[ \d]++\n(?i:[rcpi][suhzr][ae]) [ \d]++\n *\(\d+[Ii]",
    "a Trivial Graph Format file": r"\s*1( [^\d\n].*+)?\n2( [^\d\n].*+)?\n(\d.*+\n)*+#\s*\n\d",
    "an RTF document": r"\{\\rtf",
    "XML, but neither GraphML nor GEXF": r"\s*<(\?xml|!DOCTYPE|graph[\s>])",
}
_FOREIGN_NAMES = {
    "tgf": "a Trivial Graph Format file",
    "metis": "a METIS file",
    "yaml": "a YAML file",
    "yml": "a YAML file",
}
_FOREIGN_BINARY = {
    "an R data file": rb"RD[ABX]\d\n|X\n\0\0\0",
    "a Python pickle": rb"\x80[\x02-\x05]",
    "a NumPy array": rb"\x93NUMPY",
    "a MATLAB file": rb"MATLAB \d\.\d MAT",
    "an HDF5 file": rb"\x89HDF",
    "an SQLite database": rb"SQLite format 3\0",
    "an Arrow (Feather) file": rb"ARROW1\0",
    "an SPSS file": rb"\$FL[23]@",
    "a Stata file": rb"<stata_dta>",
    "a graph-tool file": rb"\xe2\x9b\xbe gt",
    "a shapefile": rb"\0\0\x27\x0a",
    "a PDF document": rb"%PDF-\d",
    "a 7-Zip archive": rb"7z\xbc\xaf",
    "a RAR archive": rb"Rar!\x1a",
    "packed with Zstandard": rb"\x28\xb5\x2f\xfd",
}


def checked_format(asked: str | None) -> str | None:
    if asked is None:
        return None
    name = str(asked).lower().lstrip(".")
    if _ALIASES.get(name, name) not in _NAMES:
        raise InputError(f"format is {asked!r}; choose from {', '.join(_NAMES)}")
    return _ALIASES.get(name, name)


def binary_format(content: bytes, asked: str | None) -> str | None:
    """The format of a table that is not text; None for text."""
    for what, signature in _FOREIGN_BINARY.items():
        if re.match(signature, content):
            raise _foreign(what)
    found = next((name for name, x in _BINARY.items() if re.match(x, content)), None)
    if asked in _BINARY and found is None:
        raise InputError(f"this is no {asked} file; leave format out")
    if found and asked not in (None, found, "xlsx", *TEXT_TABLES):
        raise InputError(f"this is {found}, and not {asked}; leave format out")
    return found


def text_format(text: str, name: str) -> str:
    """The format of a text; "csv" stands for any table."""
    head, suffix = text[:20_000], PurePath(name.lower()).suffix[1:]
    for what, signature in _FOREIGN_TEXT.items():
        if re.match(signature, head) and not _signed(head, "graphml", "gexf"):
            raise _foreign(what)
    if signed := _signed(head, *_SIGNATURES):
        return signed
    if suffix in _FOREIGN_NAMES or (suffix == "graph" and _is_metis(text)):
        raise _foreign(_FOREIGN_NAMES.get(suffix, "a METIS file"))
    if suffix == "lgl" and head.lstrip().startswith("#"):
        return "lgl"
    if suffix in ("dot", "gv", "dl", "paj", "g6", "s6"):
        return _ALIASES.get(suffix, suffix)
    if _is_graph6(text):
        return "graph6"
    if suffix in ("graphml", "gexf", "mtx", "pajek", "gml", "json", "sif", "adjlist"):
        return suffix
    if _resembles_lgl(head):
        raise InputError("this may be LGL or a list of edges; set format to 'lgl' or 'edgelist'")
    return "csv"


def _signed(head: str, *formats: str) -> str | None:
    return next((format for format in formats if re.match(_SIGNATURES[format], head)), None)


def _foreign(what: str) -> InputError:
    return InputError(f"this is {what}; give one of the formats {', '.join(_NAMES)}")


def _is_graph6(text: str) -> bool:
    """Whether the first line has just the length that its number of nodes calls for."""
    if not (line := re.match(r"\s*+(~[?-~]{3}|[?-}])([?-~]++)[ \t]*+(\n|\Z)", text)):
        return False
    size = sum((ord(mark) - 63) << 6 * k for k, mark in enumerate(reversed(line[1][-3:])))
    rows = [row.strip() for row in text[:20_000].strip().split("\n")]
    if all("|" in row for row in rows[1:] or rows) or not re.fullmatch("[?-~]+", "".join(rows)):
        return False  # a table, perhaps under a title
    return len(line[2]) == (size * (size - 1) // 2 + 5) // 6


def _is_metis(text: str) -> bool:
    """Whether the first line gives the number of the lines below it, and half their entries."""
    first, *rows = [line.split() for line in text.split("\n") if line[:1] != "%"] or [[]]
    if not (2 <= len(first) <= 4 and all(x.isdecimal() and len(x) < 12 for x in first)):
        return False
    has_entries = len(first) > 2 or sum(map(len, rows)) == 2 * int(first[1])
    return has_entries and int(first[0]) in (len(rows), len(rows) - 1)


def _resembles_lgl(head: str) -> bool:
    """Whether comments of one word head the groups of rows, and such a word is also a node."""
    if not re.fullmatch(
        r"\s*+(# ?\S++\s*\n(\s*+[^\s#]++( [\d.eE+-]++)? *\n)*+\s*+)++.*", head + "\n"
    ):
        return False
    groups = [group.split() for group in head.split("#")[1:]]
    groups = [group for group in groups if group]
    if any(group[0] in group[1::2] for group in groups):
        return False
    rows = {line.split()[0] for line in head.split("\n") if line.strip() and "#" not in line}
    return len(groups) > 1 and any(group[0] in rows for group in groups)
