"""Numba's compiler, with a cache on disk that can save time and can never stop a run."""

import pickle
import zlib
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from numba import njit
from numba.core.caching import CompileResultCacheImpl, FunctionCache
from numba.core.serialize import dumps


def compiled(**options: Any) -> Callable[[Callable[..., Any]], Any]:
    """Numba's `njit(cache=True, **options)`, which compiles afresh where the cache is damaged or cannot be written."""

    def decorate(function: Callable[..., Any]) -> Any:
        dispatcher: Any = njit(**options)(function)
        with suppress(RuntimeError):  # Numba found no folder to write in.
            dispatcher._cache = _HealingCache(function)
        return dispatcher

    return decorate


class _Checksummed(CompileResultCacheImpl):
    """Damaged machine code would crash the process. Compression adds a checksum, which turns that into an error."""

    def reduce(self, cres: Any) -> bytes:
        return zlib.compress(dumps(super().reduce(cres)))

    def rebuild(self, target_context: Any, payload: bytes) -> Any:
        return super().rebuild(target_context, pickle.loads(zlib.decompress(payload)))


class _HealingCache(FunctionCache):
    _impl_class: Any = _Checksummed

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        # Unpickling a damaged file can raise any exception.
        with suppress(Exception):
            return super().load_overload(sig, target_context)
        with suppress(OSError):
            self.flush()
        return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(Exception):
            super().save_overload(sig, data)
