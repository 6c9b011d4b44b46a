"""Keeping two runs from writing one output or one model at once. A lock ends with its process."""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from mbpa.errors import MbpaError
from mbpa.runtime.atomic import beside, remove_stale_drafts

_held: set[tuple[int, Path]] = set()


@contextmanager
def locked(path: Path, *, wait: bool) -> Iterator[None]:
    """Wait for any other writer, or else refuse. A thread may lock again what it holds."""
    import filelock

    file = beside(path, "lock")
    if (own := (threading.get_ident(), file)) in _held:
        yield
        return
    file.parent.mkdir(parents=True, exist_ok=True)
    lock = filelock.FileLock(file)
    try:
        lock.acquire(timeout=0)
    except filelock.Timeout:
        if not wait:
            raise MbpaError(
                f"{path}: another run is writing this; wait for it, or choose another name"
            ) from None
        logging.getLogger("mbpa").warning("waiting for another run that is writing %s", path)
        lock.acquire()
    _held.add(own)
    try:
        remove_stale_drafts(path)
        yield
    finally:
        _held.remove(own)
        # Deleted while it is held, so that a waiter locks a new file. Windows deletes it on release.
        with suppress(OSError):
            file.unlink()
        lock.release()
