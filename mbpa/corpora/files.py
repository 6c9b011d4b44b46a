"""From paths to decoded lines."""

import bz2
import codecs
import glob
import gzip
import io
import logging
import lzma
import os
import re
import sys
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from mbpa.errors import InputError, MbpaError

PathLike = str | os.PathLike[str]
STDIN = "-"
COMPRESSED = (".gz", ".bz2", ".xz")
LONGEST_LINE = 50_000_000

_log = logging.getLogger("mbpa")
_NOT_A_CORPUS = re.compile(
    r"(readme|licen[cs]e|copying|notice)([-._].*)?|.*\.(sources|css|dtd)", re.IGNORECASE
)
_DECOMPRESSORS: dict[re.Pattern[bytes], Callable[[Any], Any]] = {
    re.compile(rb"\x1f\x8b"): gzip.open,
    re.compile(rb"BZh[1-9](1AY&SY|\x17rE8P\x90)"): bz2.open,
    re.compile(rb"\xfd7zXZ\x00"): lzma.open,
}
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_UNDECODED = re.compile("[\udc80-\udcff]")


def expand(paths: Iterable[PathLike], *, quietly: bool = False) -> list[str]:
    """The files that these paths or glob patterns name, a folder's in sorted order."""
    files: list[str] = []
    for name in [os.fspath(path) for path in paths]:
        path = Path(name)
        if name != STDIN and not path.exists():
            if matches := sorted(glob.glob(name, recursive=True)):
                files += dict.fromkeys(expand(matches, quietly=quietly))
                continue
            raise MbpaError(f"{name}: no such file or folder; check the path")
        if name == STDIN or not path.is_dir():
            files.append(name)
            continue
        for file in sorted(path.rglob("*")):
            if file.is_dir() or any(part.startswith(".") for part in file.relative_to(path).parts):
                continue
            if not _NOT_A_CORPUS.fullmatch(file.name):
                files.append(str(file))
            elif not quietly:
                _log.warning("passing over %s: not a corpus file", file)
    return files


def source_name(file: str) -> str:
    """What messages and output call a file; a name that is not UTF-8 is made printable."""
    return "<stdin>" if file == STDIN else os.fsencode(file).decode(errors="replace")


def read_lines(file: str, encoding: str | None = None) -> Iterator[str]:
    """The lines of a file, decompressed and decoded, with their ends as they are."""
    source, number = source_name(file), 0
    try:
        with ExitStack() as stack:
            stream: Any = sys.stdin.buffer if file == STDIN else stack.enter_context(open(file, "rb"))
            if not hasattr(stream, "peek"):
                stream = io.BufferedReader(stream)
            for magic, decompress in _DECOMPRESSORS.items():
                if magic.match(stream.peek(10)):
                    stream = stack.enter_context(decompress(stream))
                    break
            chosen = encoding or _wide_encoding(stream.peek(512)[:512])
            errors = "strict" if chosen else "surrogateescape"
            text = io.TextIOWrapper(stream, chosen or "utf-8", errors, newline="")
            stack.callback(text.detach)
            lines = iter(lambda: text.readline(LONGEST_LINE + 1), "")
            for number, line in enumerate(lines if chosen else _utf8_or_legacy(lines, source), 1):
                if len(line) > LONGEST_LINE:
                    raise InputError(
                        source, number, f"the line is over {LONGEST_LINE:,} characters; break it"
                    )
                if "\0" in line:
                    raise InputError(source, number, "this is a binary file; give text")
                yield line.removeprefix("\ufeff") if number == 1 else line
    except LookupError:
        raise MbpaError(f"{encoding!r} is no text encoding; try utf-8 or cp1252") from None
    except UnicodeError:
        cause = f"the text from here on is not {chosen}; name its encoding with --encoding"
        raise InputError(source, number + 1, cause) from None
    except (EOFError, lzma.LZMAError, zlib.error, gzip.BadGzipFile):
        cause = "the compressed file is damaged or cut short; fetch it again"
        raise InputError(source, number + 1, cause) from None
    except OSError as error:
        raise InputError(source, None, f"cannot be read ({error.strerror or error})") from None


def _wide_encoding(start: bytes) -> str | None:
    """UTF-16 or UTF-32, by its mark or by the zero in every other byte."""
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 and min(even, odd) <= len(start) / 50:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _utf8_or_legacy(lines: Iterable[str], source: str) -> Iterator[str]:
    """The first line that is not ASCII settles whether the file is UTF-8 or Windows-1252."""
    is_legacy = None
    for number, line in enumerate(lines, 1):
        if line.isascii() or "\0" in line:
            yield line
            continue
        if is_legacy is None and (is_legacy := _is_mostly_undecoded(line)):
            _log.warning("%s is not UTF-8: reading it as Windows-1252 (or use --encoding)", source)
        try:
            yield line.encode(errors="surrogateescape").decode("cp1252" if is_legacy else "utf-8")
        except UnicodeDecodeError:
            cause = "the file is neither UTF-8 nor Windows-1252; name its encoding with --encoding"
            raise InputError(source, number, cause) from None


def _is_mostly_undecoded(line: str) -> bool:
    """One stray byte among good UTF-8 is damage, not another encoding."""
    return 2 * len(_UNDECODED.findall(line)) > len(line) - len(line.encode("ascii", "ignore"))
