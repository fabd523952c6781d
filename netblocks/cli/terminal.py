"""Results go to standard output; progress, warnings and errors to standard error."""

import os
import re
import sys
import time
import traceback
import warnings
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from netblocks.errors import NetblocksError, NetblocksWarning, SolverError, TooLargeError
from netblocks.runtime.interrupts import INTERRUPTED, was_interrupted
from netblocks.runtime.progress import listening

NOT_VERIFIED, BAD_INPUT, TOO_LARGE, FAILED = 1, 2, 3, 4
BROKEN_PIPE = 141  # as a shell reports SIGPIPE

_SECONDS_BEFORE_A_BAR = 0.5
_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")
# Quoted text may be a label or a path, so it is matched first, to be left alone.
_QUOTED_OR_NAME = re.compile(
    r"""(?<!\w)(?:'[^']*'|"[^"]*")|(?<![\w./-])(\w+)(?:=("[^"]*"|'[^']*'|[\w.+-]*\w)|(\(G\)))?"""
)

_notes: list[str] = []


def show(chunks: Iterable[str]) -> None:
    _tell_notes()
    for chunk in chunks:
        sys.stdout.write(_printable(chunk, sys.stdout.encoding))
    sys.stdout.flush()


def tell(message: str) -> None:
    """One line on standard error."""
    print(_printable(" ".join(message.splitlines()), sys.stderr.encoding), file=sys.stderr)


def note(message: str) -> None:
    """A line that waits until the work is done or proves long, so that bad input gets just one."""
    _notes.append(message)


def _tell_notes() -> None:
    while _notes:
        tell(_notes.pop(0))


def exit_status(work: Callable[[], int], options: Collection[str]) -> int:
    """Do the work of a command with these options, and give each warning or error one line."""

    def warn(message: object, *_: object) -> None:
        note(f"warning: {advice(message, options)}")

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("default", NetblocksWarning)
            warnings.showwarning = warn  # type: ignore[assignment]
            return work()
    except NetblocksError as error:
        tell(f"error: {advice(error, options)}")
        return {TooLargeError: TOO_LARGE, SolverError: FAILED}.get(type(error), BAD_INPUT)
    except MemoryError:
        tell("error: out of memory; ask for fewer times, or see netblocks plan")
        return TOO_LARGE
    except OSError as error:
        # What is left in the buffer would fail once more when Python exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if isinstance(error, BrokenPipeError):
            return BROKEN_PIPE
        tell(f"error: {error}")
        return FAILED
    except Exception:  # a bug, which must not pass for a failed verification
        if was_interrupted():
            return INTERRUPTED
        traceback.print_exc()
        return FAILED
    finally:
        _notes.clear()


def with_flags(message: str, options: Collection[str]) -> str:
    """Reword what is plainly Python in a message, for a command with these options.

    >>> with_flags('try closure="auto", or raise max_memory', ["closure", "max_memory"])
    'try --closure auto, or raise --max-memory'
    """

    def reworded(match: re.Match[str]) -> str:
        name, value, call = match.groups()
        if call:
            return f"netblocks {name}"
        if name not in options or not (value or "_" in name):
            return match[0]
        flag = "--" + name.replace("_", "-")
        return flag if value in (None, "True") else flag + " " + value.strip("\"'")

    return _QUOTED_OR_NAME.sub(reworded, message)


def for_shell(report: object) -> str:
    """A report that may hold the reason for a refusal."""
    return with_flags(str(report), ["max_memory", "closure"])


def advice(problem: object, options: Collection[str]) -> str:
    """A plain word may be an option or just prose, so it stays, and its flag is added.

    >>> advice("node 'rho' is both infected and recovered", ["rho", "infected", "recovered"])
    "node 'rho' is both infected and recovered (see --infected, --recovered)"
    >>> advice("a block of 9 nodes is too large", ["of"]), advice("of is -1", ["of"])
    ('a block of 9 nodes is too large', 'of is -1 (see --of)')
    """
    text = with_flags(str(problem), options)
    matches = _QUOTED_OR_NAME.finditer(text)
    words = dict.fromkeys(match[1] for match in matches if match[1] != "of" or not match.start())
    flags = [f"--{word}" for word in words if word in options and f"--{word}" not in text]
    return f"{text} (see {', '.join(flags)})" if flags and not text.startswith("--") else text


@contextmanager
def progress_bar() -> Iterator[None]:
    """Show how far long work has come, if standard error is a terminal."""
    start = time.monotonic()
    bar: Any = None

    def update(task: str, fraction: float) -> None:
        nonlocal bar
        if time.monotonic() - start < _SECONDS_BEFORE_A_BAR:
            return
        _tell_notes()
        if bar is None and sys.stderr.isatty():
            bar = _new_bar()
        if bar is not None:
            bar.update(bar.task_ids[0], description=task, completed=fraction)
            bar.start()  # only the first call counts

    try:
        with listening(update):
            yield
    finally:
        if bar is not None:
            bar.stop()


def _new_bar() -> Any:
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn

    columns = TextColumn("{task.description}", markup=False), BarColumn(), TaskProgressColumn()
    console = Console(stderr=True, soft_wrap=True, markup=False, highlight=False)
    bar = Progress(*columns, console=console, transient=True, redirect_stdout=False)
    bar.add_task("", total=1)
    return bar


def _printable(text: str, encoding: str | None) -> str:
    """A label may hold escape codes, or letters that the terminal's encoding lacks."""
    visible = _CONTROL.sub(lambda match: repr(match[0])[1:-1], text)
    return visible.encode(encoding or "utf-8", "backslashreplace").decode(encoding or "utf-8")
