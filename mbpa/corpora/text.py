"""Plain text, read as paragraphs."""

import io
from collections.abc import Iterable, Iterator
from typing import Any

from mbpa.sentence import Paragraph

# Text without blank lines is cut near this many characters, so that memory stays flat.
PIECE = 100_000


def read(lines: Iterable[str], source: str | None) -> Iterator[Paragraph]:
    held: list[str] = []
    offset = start = first_line = 0
    for number, line in enumerate(lines, 1):
        is_blank = not line.strip()
        if not is_blank:
            if not held:
                start, first_line = offset, number
            held.append(line)
        offset += len(line)
        if held and (is_blank or offset - start > PIECE):
            text = "".join(held)
            done = 0
            while len(text) - done > PIECE:
                cut = _best_cut(text, done)
                yield Paragraph(text[done:cut], start + done, source, first_line)
                done = cut
            held, start = [text[done:]], start + done
            if is_blank:
                yield Paragraph(held.pop(), start, source, first_line)
    if held:
        yield Paragraph("".join(held), start, source, first_line)


def paragraphs(text: str) -> Iterator[Paragraph]:
    return read(io.StringIO(text, newline=""), None)


def record_paragraphs(text: str, source: str, line: int, fields: dict[str, Any]) -> list[Paragraph]:
    """The text of one field of a table; offsets count from the start of the field."""
    return [Paragraph(part.text, part.start, source, line, fields) for part in paragraphs(text)]


def _best_cut(text: str, start: int) -> int:
    """The end of a piece: after a sentence if there is one, else after a word."""
    for mark in (".\n", ".\r\n", ". ", "\n", " "):
        found = text.rfind(mark, start + PIECE // 2, start + PIECE)
        if found >= 0:
            return found + len(mark)
    return start + PIECE
