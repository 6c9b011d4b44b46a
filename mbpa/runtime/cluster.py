"""Sending work to a Dask cluster. This module needs the `cluster` extra."""

import logging
import pickle
import time
import uuid
from collections.abc import Callable
from contextlib import suppress
from typing import Any, Self

import distributed

from mbpa.errors import MbpaError

_SECONDS_TO_CONNECT = 10
_SECONDS_BETWEEN_COUNTS = 5
_log = logging.getLogger("mbpa")


class _WorkPlugin(distributed.WorkerPlugin):  # type: ignore[misc]
    """The scheduler hands a plugin to every worker, also to one that replaces a dead one."""

    def __init__(self, work: Callable[[Any], Any]) -> None:
        # As bytes, the model passes through the scheduler without being opened there.
        self.pickled = pickle.dumps(work)

    def setup(self, worker: Any) -> None:
        self.work = pickle.loads(self.pickled)


def _run(name: str, task: bytes) -> Any:
    return distributed.get_worker().plugins[name].work(pickle.loads(task))


class Cluster:
    def __init__(self, address: str, work: Callable[[Any], Any]) -> None:
        self.address, self.work, self.name = address, work, f"mbpa-{uuid.uuid4().hex}"
        self._threads, self._counted = 0, 0.0

    def __enter__(self) -> Self:
        try:
            self.client = distributed.Client(self.address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
        except (OSError, ValueError):
            raise MbpaError(
                f"no Dask scheduler answers at {self.address}; start `dask scheduler` there"
            ) from None
        if not self.client.nthreads():
            _log.warning("waiting for a worker; start one with `dask worker %s`", self.address)
        try:
            self.client.register_plugin(_WorkPlugin(self.work), name=self.name)
        except ImportError as error:
            self.client.close()
            raise MbpaError(f"the cluster lacks {error.name}; install this version of mbpa on it") from None
        return self

    def submit(self, task: Any) -> Any:
        # Pickled here, since Dask would otherwise search every sentence for tasks of its own.
        return self.client.submit(_run, self.name, pickle.dumps(task), pure=False)

    def threads(self) -> int:
        if time.monotonic() - self._counted > _SECONDS_BETWEEN_COUNTS:
            self._threads, self._counted = sum(self.client.nthreads().values()), time.monotonic()
        return max(self._threads, 1)

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        if self.client.status == "running":
            with suppress(OSError):
                self.client.unregister_worker_plugin(self.name)
        self.client.close()
        lost = distributed.KilledWorker, distributed.CancelledError, distributed.comm.CommClosedError
        if isinstance(error, lost):
            raise MbpaError(f"the cluster at {self.address} gave up; check it, then use --resume") from None
