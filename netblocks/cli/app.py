"""The list of commands, and the entry point."""

import atexit
import gc
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Annotated, Any

import typer

import netblocks
from netblocks.cli import terminal
from netblocks.runtime import interrupts

_COMMANDS = {  # each is the function of that name in the module given here
    "blocks": "structure",
    "chordal": "chordality",
    "plan": "structure",
    "equations": "equations",
    "solve": "epidemics",
    "estimate": "epidemics",
    "simulate": "epidemics",
    "influence": "influence",
    "verify": "verification",
    "compare": "comparison",
    "population": "population",
}
_UsageError: type[Exception] = typer.BadParameter.__mro__[1]  # typer does not export it


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status."""
    words = sys.argv[1:] if arguments is None else arguments
    if arguments is None:  # the process is ours
        _collect_less()
        _redirect_as_utf8()
    try:
        program = _program(words[:1] if words and words[0] in _COMMANDS else list(_COMMANDS))
        interrupts.unwind_from_now_on()
        return program.main(arguments, "netblocks", standalone_mode=False) or 0
    except _UsageError as error:
        terminal.tell(f"error: {_usage_message(error)}")
        return terminal.BAD_INPUT
    except (KeyboardInterrupt, typer.Abort):
        return interrupts.INTERRUPTED
    finally:
        interrupts.leave_from_now_on()


def _redirect_as_utf8() -> None:
    """Into a file or a pipe, Windows would write its local code page, which lacks most letters."""
    is_default = sys.platform == "win32" and "PYTHONIOENCODING" not in os.environ
    if is_default and isinstance(sys.stdout, io.TextIOWrapper) and not sys.stdout.isatty():
        sys.stdout.reconfigure(encoding="utf-8")


def _collect_less() -> None:
    """A short run would spend a fifth of its time searching its imports for garbage."""
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)


def _program(names: Sequence[str]) -> Any:
    """Only the commands that may run are loaded, to keep the start quick."""
    settings = {"help_option_names": ["-h", "--help"]}
    app = typer.Typer(add_completion=False, context_settings=settings)
    app.callback(invoke_without_command=True)(_welcome)
    for name in names:
        app.command(name)(getattr(import_module(f"netblocks.cli.{_COMMANDS[name]}"), name))
    return typer.main.get_command(app)


def _welcome(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    """Exact epidemic probabilities on structured networks, block by block."""
    if version or context.invoked_subcommand is None:
        typer.echo(f"netblocks {netblocks.__version__}" if version else context.get_help())
        raise typer.Exit


def _usage_message(error: Any) -> str:
    command = error.ctx.command_path if error.ctx else "netblocks"
    return f"{error.format_message()} (see {command} --help)"
