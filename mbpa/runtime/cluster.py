"""Sending work to a Dask cluster. This module needs the `cluster` extra.

All that we put there hangs on our futures, which the scheduler drops however our connection ends.
"""

import logging
import pickle
import time
import warnings
from collections.abc import Callable
from typing import Any, Self

import distributed

from mbpa.errors import MbpaError
from mbpa.version import VERSION

_SECONDS_TO_CONNECT = 10
_SECONDS_BETWEEN_COUNTS = 5
_log = logging.getLogger("mbpa")


def _remote_functions(wanted: str) -> tuple[Callable[..., Any], Callable[..., Any], Callable[..., Any]]:
    """Nested functions are sent whole, so they run on a scheduler or a worker that lacks mbpa."""

    def check() -> None:
        try:
            version = __import__("mbpa").__version__
        except ImportError:
            version = None
        if version != wanted:
            raise ImportError(f"a worker has mbpa {version}" if version else "a worker lacks mbpa")

    def unpack(data: bytes) -> Any:
        check()
        return pickle.loads(data)

    def run(work: Callable[[Any], Any], task: bytes) -> Any:
        return work(unpack(task))

    return check, unpack, run


class Cluster:
    def __init__(self, address: str, work: Callable[[Any], Any]) -> None:
        self.address, self.work = address, work
        self._check, self._unpack, self._run = _remote_functions(VERSION)
        self._threads, self._counted = 0, 0.0

    def __enter__(self) -> Self:
        try:
            self.client = distributed.Client(self.address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
        except (OSError, ValueError):
            raise MbpaError(
                f"no Dask scheduler answers at {self.address}; start `dask scheduler` there"
            ) from None
        try:
            if not self.client.nthreads():
                _log.warning("waiting for a worker; start one with `dask worker %s`", self.address)
            self.client.run(self._check)
            # As a task, the model can be made again for a worker that replaces a dead one.
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Sending large graph")
                self._work = self.client.submit(self._unpack, pickle.dumps(self.work), pure=False)
        except BaseException as error:
            self.__exit__(type(error), error, None)
            raise
        return self

    def submit(self, task: Any) -> Any:
        # Pickled here, since Dask would otherwise search every sentence for tasks of its own.
        return self.client.submit(self._run, self._work, pickle.dumps(task), pure=False)

    def threads(self) -> int:
        if time.monotonic() - self._counted > _SECONDS_BETWEEN_COUNTS:
            self._threads, self._counted = sum(self.client.nthreads().values()), time.monotonic()
        return max(self._threads, 1)

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        self.client.close()
        if isinstance(error, ImportError):
            raise MbpaError(f"{self.address}: {error}; install mbpa {VERSION} on every worker") from None
        lost = distributed.KilledWorker, distributed.CancelledError, distributed.comm.CommClosedError
        if isinstance(error, lost):
            raise MbpaError(f"the cluster at {self.address} gave up; check it, then use --resume") from None
