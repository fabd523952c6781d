"""The pages of docstrings: one for each section of docs/api.md, and one for each module."""

import inspect
import re
from functools import cache, cached_property
from pathlib import Path

import netblocks

API = Path(__file__).parents[1] / "api.md"
_FIRST_CELL = re.compile(r"^\|[^|]*\|", re.M)
_NAME = re.compile(r"`(\w+)`")


@cache
def pages():
    found = {}
    for section in API.read_text(encoding="utf-8").split("\n## ")[1:]:
        title = re.sub(r"\[(.*?)\]\(.*?\)", r"\1", section.partition("\n")[0])
        names = _NAME.findall("".join(_FIRST_CELL.findall(section)))
        modules = [name for name in names if inspect.ismodule(getattr(netblocks, name))]
        if others := [name for name in names if name not in modules]:
            uri = f"reference/{title.lower().replace(' ', '_')}.md"
            found[uri] = f"# {title}\n\n{_entries(netblocks, 'netblocks', others)}"
        found |= {f"reference/{name}.md": _module_page(name) for name in modules}
    return found


def with_links(api):
    """Each name in a first cell leads to its docstring."""
    return _FIRST_CELL.sub(lambda cell: _NAME.sub(_link, cell[0]), api)


def _link(name):
    page = f"reference/{name[1]}.md"
    is_module = inspect.ismodule(getattr(netblocks, name[1]))
    return f"[{name[0]}]({page})" if is_module else f"[{name[0]}][netblocks.{name[1]}]"


def _module_page(name):
    module = getattr(netblocks, name)
    entries = _entries(module, module.__name__, module.__all__)
    return f"# netblocks.{name}\n\n{inspect.getdoc(module)}\n\n{entries}"


def _entries(module, path, names):
    return "\n\n".join(f"::: {path}.{name}{_options(getattr(module, name))}" for name in names)


def _options(value):
    """A class shows what its docstring says how to build, and the members that are public."""
    if not inspect.isclass(value):
        return ""
    members = [name for name in vars(value) if _is_shown(value, name)]
    is_built = "Parameters\n" in inspect.getdoc(value)
    return f"\n    options:\n      members: {members}\n      merge_init_into_class: {is_built}"


def _is_shown(kind, name):
    """What serves only the package has no numpydoc section, and docs/api.md does not name it."""
    text = inspect.getdoc(getattr(kind, name)) or ""
    row = re.search(rf"^\|[^|]*`{kind.__name__}`.*", API.read_text(encoding="utf-8"), re.M)
    is_named = row and re.search(rf"`{name}[`(]", row[0])
    member = inspect.getattr_static(kind, name)
    is_routine = callable(member) or isinstance(member, classmethod | property | cached_property)
    return not name.startswith("_") and is_routine and bool(text and (is_named or "---\n" in text))
