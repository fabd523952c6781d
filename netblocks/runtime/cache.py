"""numba's cache on disk, made to watch every source of a kernel, and never to stop the work."""

import hashlib
import sys
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from numba.core.caching import FunctionCache, IndexDataCacheFile


class KernelCache(FunctionCache):  # type: ignore[misc]
    def __init__(self, function: Any, sources: Iterable[str]) -> None:
        super().__init__(function)
        stamp = [_digest(source) for source in sorted(sources)]
        self._cache_file = IndexDataCacheFile(self.cache_path, self._impl.filename_base, stamp)

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            loaded = super().load_overload(signature, context)
            # Two processes that save at once can give one file to two signatures.
            if loaded and tuple(loaded.signature.args) == tuple(signature):
                return loaded
        except Exception:  # unpickling a damaged file can raise anything
            with suppress(OSError):
                self.flush()
        explain_the_wait()
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        with suppress(Exception):  # as on a full disk; the next run compiles again
            super().save_overload(signature, result)


@cache
def explain_the_wait() -> None:
    if sys.stderr is not None and sys.stderr.isatty():
        print("netblocks is compiling its kernels, which takes seconds, once.", file=sys.stderr)


@cache
def _digest(source: str) -> str:
    return hashlib.sha256(Path(source).read_bytes()).hexdigest()
