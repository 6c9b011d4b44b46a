"""Writing a file or a folder so that its name holds the old one or the whole new one, never a part.

Everything is first written as a hidden draft beside its destination, and then published by renaming.
"""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO


def beside(path: Path, role: str) -> Path:
    """A hidden name next to the path, or next to what it links to."""
    path = path.resolve()
    return path.with_name(f".{path.name}.{role}")


def publish(draft: Path, path: Path) -> None:
    """Put a finished file or folder in the place of `path`."""
    path = path.resolve()
    for file in draft.iterdir() if draft.is_dir() else [draft]:
        with file.open("ab") as written:
            os.fsync(written.fileno())
    if not path.is_dir():
        draft.replace(path)
        return
    old = path.rename(beside(path, f"{os.getpid()}.old"))
    try:
        draft.rename(path)
    except BaseException:
        old.rename(path)
        raise
    _remove(old)


@contextmanager
def drafting(path: Path) -> Iterator[Path]:
    """A free name for a file or a folder, which is published if the block ends well."""
    draft = beside(path, f"{os.getpid()}.partial")
    draft.parent.mkdir(parents=True, exist_ok=True)
    try:
        yield draft
        publish(draft, path)
    finally:
        _remove(draft)


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """A stream that takes the place of `path` once it is complete. A device or a pipe is just written to."""
    if path.exists() and not path.is_file():
        with path.open("wb") as stream:
            yield stream
        return
    with drafting(path) as draft, draft.open("wb") as stream:
        yield stream


def _remove(path: Path) -> None:
    if path.is_dir():
        shutil.rmtree(path, ignore_errors=True)
    else:
        path.unlink(missing_ok=True)
