"""Hot loops, compiled by numba when they are first called. The bundled model's default method calls none."""

import logging
import os
import tempfile
import threading
from collections.abc import Callable
from functools import cache, cached_property
from typing import Any, TypeVar, cast

_Function = TypeVar("_Function", bound=Callable[..., Any])
_decorating = threading.Lock()


def kernel(function: _Function) -> _Function:
    """Compile a hot loop once for all runs; sums may be reordered for speed."""
    return cast(_Function, _Kernel(function, fastmath=True))


def exact_kernel(function: _Function) -> _Function:
    """A kernel whose floating-point results are those of plain Python."""
    return cast(_Function, _Kernel(function, fastmath=False))


class _Kernel:
    def __init__(self, function: Callable[..., Any], *, fastmath: bool) -> None:
        self._function, self._fastmath = function, fastmath

    def __call__(self, *arguments: Any) -> Any:
        dispatcher = self._dispatcher
        versions = len(dispatcher.overloads)
        result = dispatcher(*arguments)
        if len(dispatcher.overloads) > versions and dispatcher.stats.cache_misses:
            _announce()
        return result

    @property
    def _numba_type_(self) -> Any:
        """What numba asks for when one kernel calls another."""
        return self._dispatcher._numba_type_

    @cached_property
    def _dispatcher(self) -> Any:
        import numba

        folder = _cache_folder()
        compiler = numba.njit(cache=bool(folder), nogil=True, fastmath=self._fastmath, error_model="numpy")
        # numba would write beside the source. It reads this setting only while it decorates.
        with _decorating:
            theirs, numba.config.CACHE_DIR = numba.config.CACHE_DIR, folder or ""
            try:
                return compiler(self._function)
            finally:
                numba.config.CACHE_DIR = theirs


@cache
def _cache_folder() -> str | None:
    import numba
    from platformdirs import user_cache_dir

    # Two versions of numba would overwrite each other's files, and both compile again and again.
    own = os.path.join(user_cache_dir("mbpa"), f"numba-{numba.__version__}")
    for folder in filter(None, [os.environ.get("NUMBA_CACHE_DIR"), own]):
        try:
            os.makedirs(folder, exist_ok=True)
            with tempfile.TemporaryFile(dir=folder):
                return folder
        except OSError:
            continue
    return None


@cache
def _announce() -> None:
    kept = f"later runs find it in {_cache_folder()}" if _cache_folder() else "set NUMBA_CACHE_DIR to keep it"
    logging.getLogger("mbpa").warning("mbpa is compiling code that it has not needed before; %s", kept)
