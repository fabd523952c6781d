"""Lists the public interface of netblocks. `interface.json` is that list at commit 28272e6."""

import inspect
import io
import os
import re
from contextlib import redirect_stdout
from unittest.mock import patch

import netblocks
from netblocks.cli import main

MODULES = "families", "plot", "population", "strategies", "triplets"
# Users never build these.
RESULTS = """Branch Census ClosureErrors ClosureFormula Comparison ContactEstimates Decomposition
Hierarchy JunctionGraph JunctionTree MeanField Plan Reduction SteadyState Sweep System TimeCourse
Verification"""
COMMANDS = "blocks chordal plan equations solve simulate verify compare population"


def parameters(name, function):
    for place, p in enumerate(inspect.signature(function).parameters.values()):
        yield f"{name}({p.name})" if p.kind == p.KEYWORD_ONLY else f"{name}({place}: {p.name})"


def members(module, prefix):
    own = [n for n, x in vars(module).items() if getattr(x, "__module__", "") == module.__name__]
    for name in (n for n in getattr(module, "__all__", own) if not n.startswith("_")):
        value = getattr(module, name)
        yield prefix + name
        if (
            callable(value)
            and name not in RESULTS.split()
            and not (inspect.isclass(value) and issubclass(value, Exception))
        ):
            yield from parameters(prefix + name, value)


def interface():
    yield from members(netblocks, "")
    for name in MODULES:
        yield from members(getattr(netblocks, name), name + ".")
    for command in COMMANDS.split():
        with patch.dict(os.environ, COLUMNS="300"), redirect_stdout(io.StringIO()) as shown:
            main([command, "--help"])
        for flag in set(re.findall(r"--[a-z][a-z-]*", shown.getvalue())):
            yield f"netblocks {command} {flag}"
