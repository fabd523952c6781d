"""Keeping other writers out of an open file."""

import errno
import os
import struct
import sys
from typing import BinaryIO
from weakref import WeakSet

_locked: WeakSet[BinaryIO] = WeakSet()


def lock(file: BinaryIO) -> bool:
    """Hold the file until it is closed. False if another has it; true where there are no locks.

    The lock belongs to this opening of the file. One from ``lockf`` would belong to the process,
    and be lost as soon as any reader in it closed the file.
    """
    if sys.platform == "win32":
        return True
    import fcntl

    try:
        if hasattr(fcntl, "F_OFD_SETLK"):  # unlike Linux's flock, this also keeps lockf out
            whole_file = struct.pack("h62x", fcntl.F_WRLCK)
            fcntl.fcntl(file, fcntl.F_OFD_SETLK, whole_file)
        else:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:  # some network file systems have no locks
        return error.errno not in (errno.EACCES, errno.EAGAIN)
    _locked.add(file)
    return True


def _let_go() -> None:
    """A forked worker would share the lock, and could hold it long after its parent."""
    for file in _locked:
        if not file.closed:
            with open(os.devnull, "r+b") as nothing:
                os.dup2(nothing.fileno(), file.fileno(), inheritable=False)


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_let_go)
