"""The exception and warning types."""

import inspect
import warnings


class NetblocksError(Exception):
    """The base of every error that netblocks raises on purpose."""


class InputError(NetblocksError, ValueError):
    """A network, file, rate or option cannot be used. The message gives the remedy."""


class TooLargeError(NetblocksError):
    """The work would outgrow its budget, so it was refused."""


class SolverError(NetblocksError):
    """An integration failed; no numbers are returned."""


class NetblocksWarning(UserWarning):
    """The input was used, but not quite as it was given."""


class FewSeedsWarning(NetblocksWarning):
    """The epidemic may die out early, which the chosen closure overlooks."""


def warn(message: str, category: type[NetblocksWarning] = NetblocksWarning) -> None:
    """Give a warning that points at the user's own line."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").startswith("netblocks."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)
