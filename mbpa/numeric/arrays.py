"""Array types, the kernel decorator, and helpers for ragged data."""

import logging
from collections.abc import Callable, Iterable
from functools import cache
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numpy.typing import NDArray
from threadpoolctl import ThreadpoolController

Ints = NDArray[np.integer[Any]]
Floats = NDArray[np.floating[Any]]
Flags = NDArray[np.bool_]
# What a model stores of an object: arrays and JSON values, by name.
State = dict[str, Any]

_SMALL_PRODUCT = 900_000
_Function = TypeVar("_Function", bound=Callable[..., Any])


class _CompilationNotice(event.Listener):  # type: ignore[misc]
    """Says once why a first run is slow. numba sends no event when its cache has the kernel."""

    has_spoken = False

    def on_start(self, started: Any) -> None:
        if not self.has_spoken and started.data["dispatcher"].py_func.__module__.startswith("mbpa."):
            self.has_spoken = True
            logging.getLogger("mbpa").warning(
                "mbpa is compiling its kernels for this machine; this happens once"
            )

    def on_end(self, ended: Any) -> None:
        pass


event.register("numba:compile", _CompilationNotice())


def kernel(function: _Function) -> _Function:
    """Compile a hot loop once for all runs; sums may be reordered for speed."""
    compiler = numba.njit(cache=True, nogil=True, fastmath=True, error_model="numpy")
    return cast(_Function, compiler(function))


def exact_kernel(function: _Function) -> _Function:
    """A kernel whose floating-point results are those of plain Python."""
    return cast(_Function, numba.njit(cache=True, nogil=True, error_model="numpy")(function))


def one_blas_thread() -> Any:
    """Our matrices are small: more threads only slow them and make sums differ between runs."""
    return _thread_pools().limit(limits=1, user_api="blas")


@cache
def _thread_pools() -> Any:
    import scipy.linalg  # noqa: F401  numba multiplies with SciPy's BLAS, so it must be found too

    return ThreadpoolController()


def product(left: Floats, right: Floats) -> Floats:
    """`left @ right` in strips so small that BLAS multiplies them without copying them first."""
    result = np.empty((len(left), right.shape[1]), np.float32)
    _multiply_strips(np.ascontiguousarray(left), right, result, max(_SMALL_PRODUCT // right.size, 8))
    return result


@kernel
def _multiply_strips(left: Floats, right: Floats, result: Floats, rows: int) -> None:
    for start in range(0, len(left), rows):
        np.dot(left[start : start + rows], right, result[start : start + rows])


def starts_of(lengths: Iterable[int] | Ints) -> Ints:
    """Where each run starts in the flat array, and last the total."""
    sizes = lengths if isinstance(lengths, np.ndarray) else np.fromiter(lengths, np.int64)
    starts = np.zeros(len(sizes) + 1, np.int64)
    np.cumsum(sizes, out=starts[1:])
    return starts


def gather_runs(starts: Ints, chosen: Ints) -> tuple[Ints, Ints]:
    """The flat indices of the chosen runs, and where each run starts among them."""
    lengths = starts[chosen + 1] - starts[chosen]
    new_starts = starts_of(lengths)
    return np.arange(new_starts[-1]) + np.repeat(starts[chosen] - new_starts[:-1], lengths), new_starts


def run_of(starts: Ints) -> Ints:
    """For each flat index, the number of its run."""
    return np.repeat(np.arange(len(starts) - 1), np.diff(starts))


def softmax_runs(scores: Floats, starts: Ints) -> Floats:
    """A softmax within each run; no run may be empty."""
    if not len(scores):
        return scores
    run = run_of(starts)
    odds = np.exp(scores - np.maximum.reduceat(scores, starts[:-1])[run])
    shares: Floats = odds / np.add.reduceat(odds, starts[:-1])[run]
    return shares


def nest(prefix: str, state: State) -> State:
    return {f"{prefix}.{name}": value for name, value in state.items()}


def unnest(prefix: str, state: State) -> State:
    start = f"{prefix}."
    return {name.removeprefix(start): value for name, value in state.items() if name.startswith(start)}
