"""Functions that numba compiles on first use and caches on disk."""

import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cached_property
from typing import Any, Generic, ParamSpec, TypeVar

P = ParamSpec("P")
R = TypeVar("R")

# Below this many elementary steps, the interpreter is done before numba has been imported.
_WORTH_COMPILING = 20_000
_WORTH_LOADING = 4000  # once it has been


class Kernel(Generic[P, R]):
    """A function with a compiled twin. Inside compiled code, calls go to the twin."""

    def __init__(self, function: Callable[P, R], **options: bool) -> None:
        self._function = function
        self._options = options
        self.__doc__ = function.__doc__

    def __call__(self, *args: P.args, **kwargs: P.kwargs) -> R:
        return self._function(*args, **kwargs)

    @cached_property
    def compiled(self) -> Callable[P, R]:
        import numba

        from netblocks.runtime import vectors
        from netblocks.runtime.cache import KernelCache

        options = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True} | self._options
        compiled = numba.njit(self._function, **options)
        if not self._options.get("forceinline"):  # a step is cached as part of its callers
            with suppress(RuntimeError, OSError):  # no folder can be written, or no source read
                sources = {vectors.__file__, *self._sources()}
                compiled._cache = KernelCache(self._function, sources)
        return compiled

    def suited_to(self, steps: float) -> Callable[P, R]:
        """Whichever twin finishes work of this size sooner."""
        worth = _WORTH_LOADING if "numba" in sys.modules else _WORTH_COMPILING
        return self.compiled if steps > worth else self._function

    @property
    def _numba_type_(self) -> Any:
        import numba

        return numba.typeof(self.compiled)

    def _sources(self) -> Iterator[str]:
        """The files of this kernel, and of all that it names."""
        code = self._function.__code__
        yield code.co_filename
        for name in code.co_names:
            called = self._function.__globals__.get(name)
            if isinstance(called, Kernel) and called is not self:
                yield from called._sources()
            elif (module := getattr(called, "__module__", None) or "").startswith("netblocks."):
                yield str(sys.modules[module].__file__)


def kernel(function: Callable[P, R]) -> Kernel[P, R]:
    """Mark a function for compilation."""
    return Kernel(function)


def hot_kernel(function: Callable[P, R]) -> Kernel[P, R]:
    """Mark a function that allocates nothing.

    Its arrays are not reference-counted, since threads would queue for the counters.
    """
    return Kernel(function, _nrt=False)


def hot_step(function: Callable[P, R]) -> Kernel[P, R]:
    """Mark a step of a `hot_kernel`, to be inlined there."""
    return Kernel(function, _nrt=False, forceinline=True, no_cpython_wrapper=True)
