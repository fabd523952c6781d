"""What `help` shows of every public function, class and method."""

import inspect
import re

import pytest

import netblocks
from netblocks import families, plot, population, strategies, triplets
from tests.released.interface import RESULTS

# Users never build these, so their docstrings list attributes and not parameters.
NEVER_BUILT = {
    *RESULTS.split(),
    "Influence",
    "Motif",
    "Realisation",
    "SubBlockCheck",
    "Transmissions",
}
# These methods serve the rest of the package, and the manual does not name them.
INTERNAL = {
    "Network": {"arc_numbers", "has_node", "labels", "positions", "refuse_times", "summary"},
    "ReactionModel": {"check_background", "index", "require_number", "text"},
}


def public_callables():
    for module in netblocks, families, plot, population, strategies, triplets:
        for name in module.__all__:
            value = getattr(module, name)
            if not callable(value) or is_subclass(value, Exception):
                continue
            if name not in NEVER_BUILT and not is_subclass(value, netblocks.Solution):
                yield f"{module.__name__}.{name}", value
            if inspect.isclass(value):
                yield from methods(value)


def is_subclass(value, base):
    return inspect.isclass(value) and issubclass(value, base)


def methods(kind):
    for name, method in inspect.getmembers(kind, inspect.isroutine):
        is_own = (getattr(method, "__module__", None) or "").startswith("netblocks")
        is_internal = name.startswith("_") or name in INTERNAL.get(kind.__name__, ())
        if is_own and callable(method) and not is_internal:
            yield method.__qualname__, method


def section(function, title):
    found = re.search(
        rf"^{title}\n-+\n(.*?)(?=^\w+\n-+$|\Z)", inspect.getdoc(function) or "", re.M | re.S
    )
    return found[1] if found else ""


CALLABLES = dict(public_callables())


@pytest.mark.parametrize("name", CALLABLES)
def test_the_docstring_lists_exactly_the_parameters(name):
    entries = re.findall(r"^(\S.*?)(?: :.*)?$", section(CALLABLES[name], "Parameters"), re.M)
    listed = re.findall(r"\w+", " ".join(entries))
    taken = set(inspect.signature(CALLABLES[name]).parameters) - {"self"}
    assert sorted(listed) == sorted(taken)


@pytest.mark.parametrize("name", [x for x in CALLABLES if x.startswith("netblocks.")])
def test_a_function_says_what_it_returns_and_has_an_example(name):
    function = CALLABLES[name]
    assert inspect.isclass(function) or section(function, "Returns") or section(function, "Yields")
    assert ">>>" in section(function, "Examples")


@pytest.mark.parametrize("name", CALLABLES)
def test_a_signature_has_short_names_for_its_types(name):
    shown = str(inspect.signature(CALLABLES[name]))
    assert not re.search(r"numpy\.|netblocks\.\w+\.|collections\.abc|ForwardRef", shown)
