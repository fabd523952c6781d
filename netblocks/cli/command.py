"""What makes a function a command.

A parameter whose type is a dataclass stands for all its fields, so that commands share groups
of options. The function returns an `Answer`, which is printed, or saved with ``-o``.
"""

import inspect
import os
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, is_dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

from netblocks.cli import terminal
from netblocks.cli.pictures import has_picture
from netblocks.errors import InputError
from netblocks.runtime.extras import require
from netblocks.runtime.writing import cell, checked_suffix, json_document, write_csv, write_text

Writers = Mapping[str, Callable[[Path], object]]
"""How to write each kind of file, by its suffix."""


@dataclass(frozen=True)
class Answer:
    """A result in all its forms, none of which is worked out until it is asked for."""

    kind: str
    text: Callable[[], str]
    fields: Callable[[], Mapping[str, object]]  # for JSON
    writers: Writers = field(default_factory=dict)
    status: int = 0


def table(header: Sequence[str], rows: Callable[[], Iterable[Iterable[object]]]) -> Writers:
    def cells() -> Iterator[list[str]]:
        return (["" if value is None else cell(value) for value in row] for row in rows())

    return {".csv": lambda path: write_csv(path, header, cells())}


def command(*suffixes: str) -> Callable[[Callable[..., Answer]], Callable[..., None]]:
    """Give a function ``--json``, and ``-o`` for JSON and for files with these suffixes."""
    suffixes = (*suffixes, ".json")
    saving = f"Also write a file: {', '.join(suffixes)}. May be repeated."

    def outputs(
        json: Annotated[bool, typer.Option("--json", help="Print JSON, for scripts.")] = False,
        output: Annotated[
            list[Path] | None, typer.Option("--output", "-o", metavar="FILE", help=saving)
        ] = None,
    ) -> None: ...

    def decorate(function: Callable[..., Answer]) -> Callable[..., None]:
        def run(**values: Any) -> None:
            flags = values.keys() - {"file", "json", "output"}  # in a message, these are prose
            raise typer.Exit(terminal.exit_status(lambda: _run(function, values, suffixes), flags))

        parameters = _parameters(function) | _parameters(outputs)
        run.__name__, run.__doc__ = function.__name__, function.__doc__
        run.__annotations__ = {name: p.annotation for name, p in parameters.items()}
        run.__signature__ = inspect.Signature(list(parameters.values()))  # type: ignore[attr-defined]
        return run

    return decorate


def _parameters(function: Callable[..., object]) -> dict[str, inspect.Parameter]:
    found: dict[str, inspect.Parameter] = {}
    for name, parameter in inspect.signature(function).parameters.items():
        if is_dataclass(group := parameter.annotation) and isinstance(group, type):
            found |= _parameters(group)
        else:
            found[name] = parameter.replace(kind=inspect.Parameter.KEYWORD_ONLY)
    return found


def _call(function: Callable[..., Any], values: Mapping[str, Any]) -> Any:
    arguments = {
        name: _call(p.annotation, values) if is_dataclass(p.annotation) else values[name]  # type: ignore[arg-type]
        for name, p in inspect.signature(function).parameters.items()
    }
    return function(**arguments)


def _run(
    function: Callable[..., Answer], values: Mapping[str, Any], suffixes: Sequence[str]
) -> int:
    paths = values["output"] or []
    inputs = [values.get(name) for name in ("file", "node_table", "reaction_file")]
    for path in paths:  # before the work, which may be long
        checked_suffix(path, suffixes)
        _require_writable(path, inputs)
    if values.get("file") == values.get("node_table") == "-":
        raise InputError("--node-table and FILE are both standard input; save one as a file")
    if values.get("reaction_file") == "-" and inputs.count("-") > 1:
        raise InputError("--reaction-file and another file are both standard input; save one")
    if has_picture(paths):
        require("matplotlib", "plot")
    with terminal.progress_bar(), _without_matplotlib():
        answer: Answer = _call(function, values)
        for path in paths:
            _save(answer, path)
        chunks = _json(answer) if values["json"] else [answer.text(), "\n"]
    terminal.show(chunks)
    return answer.status


@contextmanager
def _without_matplotlib() -> Iterator[None]:
    """Unless a picture has loaded it, hide it from igraph, which would spend half a second so."""
    modules: dict[str, Any] = sys.modules
    hidden = "matplotlib" not in modules
    modules.setdefault("matplotlib", None)
    try:
        yield
    finally:
        if hidden:
            del modules["matplotlib"]


def _require_writable(path: Path, inputs: Iterable[str | None]) -> None:
    if not os.path.isdir(path.parent) or not os.access(path.parent, os.W_OK):
        raise InputError(f"cannot write in the folder {str(path.parent)!r}; choose another for -o")
    if os.path.realpath(path) in map(os.path.realpath, filter(None, inputs)):
        raise InputError(f"-o would overwrite the input {str(path)!r}; choose another name")


def _save(answer: Answer, path: Path) -> None:
    if path.suffix.lower() == ".json":
        write_text(path, _json(answer))
    else:
        answer.writers[path.suffix.lower()](path)
    terminal.note(f"wrote {path}")


def _json(answer: Answer) -> Iterator[str]:
    return json_document(answer.kind, answer.fields())
