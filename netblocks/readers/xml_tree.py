"""XML, parsed within the limits."""

import re
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from netblocks.errors import InputError
from netblocks.readers.limits import check_depth

PLACE = " place"
"""The attribute that says where an element stands. None of the file's own can have this name."""


def parse_xml(text: str | bytes, keep: bool = True) -> Element:
    """The tree, or only its root. Tags lose the root's prefix, and keep any other.

    Entities and deep nesting are refused.
    """
    parser, builder, depth, prefix = expat.ParserCreate(), TreeBuilder(), 0, ""

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal depth, prefix
        depth += 1
        check_depth(depth)
        if depth == 1:
            prefix = tag[: tag.find(":") + 1]
        if keep or depth == 1:
            attributes[PLACE] = f"line {parser.CurrentLineNumber}"
            builder.start(tag.removeprefix(prefix), attributes)

    def end(tag: str) -> None:
        nonlocal depth
        if keep or depth == 1:
            builder.end(tag.removeprefix(prefix))
        depth -= 1

    def entity(name: str, *_: object) -> None:
        raise InputError(f"it declares the XML entity {name!r}; write its text out instead")

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.EntityDeclHandler = entity
    if keep:
        parser.CharacterDataHandler = builder.data
    try:
        parser.Parse(_without_declaration(text) if isinstance(text, str) else text, True)
    except (expat.ExpatError, UnicodeError) as error:
        raise InputError(f"not valid XML ({error}); repair it or save it again") from None
    return builder.close()


def _without_declaration(text: str) -> str:
    """The text is decoded already, and expat would refuse a blank line above the declaration."""
    return re.sub(r"\A(\s*+)<\?xml [^>\n]*>", r"\1", text)
