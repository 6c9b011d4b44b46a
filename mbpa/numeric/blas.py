"""Small matrix products, for the network that `mbpa train` fits."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import numpy as np

from mbpa.numeric.arrays import Floats
from mbpa.numeric.kernels import kernel

_SMALL_PRODUCT = 900_000
_counting = threading.Lock()
# The one limit that is in force, once for each caller inside it.
_limits: list[Any] = []


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """Our matrices are small: more threads only slow them and make sums differ between runs.

    The host's setting comes back when the last of any overlapping callers leaves.
    """
    with _counting:
        _limits.append(_limits[0] if _limits else _thread_pools().limit(limits=1, user_api="blas"))
    try:
        yield
    finally:
        with _counting:
            limit = _limits.pop()
            if not _limits:
                limit.restore_original_limits()


@cache
def _thread_pools() -> Any:
    import scipy.linalg  # noqa: F401  numba multiplies with SciPy's BLAS, so it must be found too
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController().select(user_api="blas")


def product(left: Floats, right: Floats) -> Floats:
    """`left @ right` in strips so small that BLAS multiplies them without copying them first."""
    result = np.empty((len(left), right.shape[1]), np.float32)
    _multiply_strips(np.ascontiguousarray(left), right, result, max(_SMALL_PRODUCT // right.size, 8))
    return result


@kernel
def _multiply_strips(left: Floats, right: Floats, result: Floats, rows: int) -> None:
    for start in range(0, len(left), rows):
        np.dot(left[start : start + rows], right, result[start : start + rows])
