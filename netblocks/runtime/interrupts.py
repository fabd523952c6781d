"""Ctrl-C without a traceback, when the process is the ``netblocks`` command.

Python imports the whole package before the command's first line runs, so the package imports this
module first. In any other program it does nothing.
"""

import os
import signal
import sys

INTERRUPTED = 130  # as a shell reports SIGINT

_received: list[int] = []


def unwind_from_now_on() -> None:
    """Raise `KeyboardInterrupt` again, so that unfinished files are removed."""
    if signal.getsignal(signal.SIGINT) is _leave:
        signal.signal(signal.SIGINT, _unwind)
        sys.unraisablehook = _unraisable


def leave_from_now_on() -> None:
    """Undo `unwind_from_now_on`, once nothing is left to tidy."""
    if signal.getsignal(signal.SIGINT) is _unwind:
        signal.signal(signal.SIGINT, _leave)


def was_interrupted() -> bool:
    """A library that is interrupted as it loads may raise some other error instead."""
    return bool(_received)


def _leave(*_: object) -> None:
    os._exit(INTERRUPTED)


def _unwind(number: int, _: object) -> None:
    _received.append(number)
    raise KeyboardInterrupt


def _unraisable(problem: "sys.UnraisableHookArgs") -> None:
    """Raised in a callback of the compiler, the interruption would be printed and then lost."""
    if _received:
        _leave()
    sys.__unraisablehook__(problem)


def _is_command() -> bool:
    program = sys.argv[0] if sys.argv else ""
    if program == "-m":  # while Python is still looking for the module
        program = sys.orig_argv[-len(sys.argv)].removeprefix("-m")
    return os.path.basename(program) in ("netblocks", "netblocks.exe")


if _is_command() and signal.getsignal(signal.SIGINT) is signal.default_int_handler:
    signal.signal(signal.SIGINT, _leave)
