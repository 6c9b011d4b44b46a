"""A local full-text search engine: SQLite's FTS5, with a paragraph as a document."""

import shutil
import sqlite3
import tempfile
import threading
import weakref
from collections.abc import Iterable, Sequence
from contextlib import closing
from functools import lru_cache
from pathlib import Path
from typing import Any, Protocol

from mbpa.corpora.files import PathLike
from mbpa.errors import MbpaError

_CACHED_QUERIES = 200_000


class SearchEngine(Protocol):
    """Anything that counts documents."""

    def count(self, phrases: Sequence[str], within: int = 10) -> int:
        """Count the documents that have all the phrases near each other.

        Parameters
        ----------
        phrases : sequence of str
            Plain words, never query syntax.
        within : int
            How many words may lie between.

        Returns
        -------
        int
            The number of documents.
        """


class FullTextIndex:
    """An index in a file. It holds the words' positions but not the text.

    Parameters
    ----------
    path : path
        A file that `build` wrote.

    Raises
    ------
    MbpaError
        If there is no such file.
    """

    def __init__(self, path: PathLike) -> None:
        self.path = Path(path)
        if not self.path.is_file():
            raise MbpaError(f"{path}: no such index; build it with `mbpa train --method proximity --raw`")
        uri = f"{self.path.resolve().as_uri()}?immutable=1"
        self._database, self._lock = sqlite3.connect(uri, uri=True, check_same_thread=False), threading.Lock()
        self._database.execute("PRAGMA mmap_size = 1000000000")
        weakref.finalize(self, self._database.close)
        self._matches = lru_cache(_CACHED_QUERIES)(self._ask)

    def __fspath__(self) -> str:
        return str(self.path)

    def __reduce__(self) -> tuple[Any, ...]:
        return FullTextIndex, (str(self.path),)

    @classmethod
    def build(cls, documents: Iterable[str]) -> "FullTextIndex":
        """Index documents in a temporary file, which lasts as long as the object; saving a model copies it.

        Parameters
        ----------
        documents : iterable of str
            As a rule, paragraphs.

        Returns
        -------
        FullTextIndex
            Ready to count.
        """
        folder = tempfile.mkdtemp(prefix="mbpa-")
        path = Path(folder, "index.sqlite")
        try:
            with closing(sqlite3.connect(path)) as database, database:
                database.executescript(
                    "PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF;"
                    "CREATE VIRTUAL TABLE documents USING fts5"
                    "(text, content='', columnsize=0, tokenize='unicode61 remove_diacritics 0');"
                    "INSERT INTO documents(documents, rank) VALUES ('hashsize', 200000000);"
                )
                database.executemany("INSERT INTO documents(rowid, text) VALUES (?, ?)", enumerate(documents))
        except BaseException:
            shutil.rmtree(folder)
            raise
        index = cls(path)
        weakref.finalize(index, shutil.rmtree, folder, ignore_errors=True)
        return index

    def count(self, phrases: Sequence[str], within: int = 10) -> int:
        """Count the documents that have all the phrases near each other.

        Parameters
        ----------
        phrases : sequence of str
            Plain words, never query syntax.
        within : int
            How many words may lie between.

        Returns
        -------
        int
            The number of documents.

        Raises
        ------
        MbpaError
            If the index is damaged.
        """
        # The index has letters and digits only, and FTS5 would pass over a phrase without any.
        if not phrases or not all(any(map(str.isalnum, phrase)) for phrase in phrases):
            return 0
        # Between quotes, NEAR, * and the like are just words.
        quoted = " ".join('"' + phrase.replace('"', '""').replace("\0", " ") + '"' for phrase in phrases)
        return self._matches(f"NEAR({quoted}, {within:d})")

    def _ask(self, query: str) -> int:
        try:
            with self._lock:
                rows = self._database.execute(
                    "SELECT count(*) FROM documents WHERE documents MATCH ?", [query]
                )
                return int(rows.fetchone()[0])
        except sqlite3.DatabaseError as error:
            raise MbpaError(f"{self.path}: the index is damaged ({error}); copy or train it again") from None
