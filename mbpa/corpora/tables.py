"""Reading CSV and TSV: a column of text, and the other columns as its fields."""

import csv
from collections import deque
from collections.abc import Iterable, Iterator
from itertools import chain, islice

from mbpa.corpora.files import LONGEST_LINE
from mbpa.corpora.records import Item
from mbpa.corpora.text import record_paragraphs
from mbpa.errors import InputError

_DELIMITERS = ",;\t|"
_LINES_ABOVE_HEADER = 30


def read(
    lines: Iterable[str], source: str, *, text_column: str | None = None, tabs: bool = False
) -> Iterator[Item]:
    lines = iter(lines)
    top = list(islice(lines, _LINES_ABOVE_HEADER))
    if not any(line.strip() for line in top):
        return
    skipped, delimiter, names, column = _find_header(top, source, text_column or "text", tabs)
    for number, cells in _rows(chain(top[skipped:], lines), skipped + 1, delimiter):
        if cells is None:
            yield InputError(source, number, 'the quotes of this row do not match; write a quote as ""')
        elif not any(cell.strip() for cell in cells):
            continue
        elif len(cells) <= column or any(cell.strip() for cell in cells[len(names) :]):
            cause = f"the row has {len(cells)} cells, the header {len(names)}"
            yield InputError(source, number, f"{cause}; quote text that holds {delimiter!r}")
        else:
            row = zip(names, cells + [""] * len(names), strict=False)
            fields = {name: cell.strip() for place, (name, cell) in enumerate(row) if place != column}
            yield from record_paragraphs(cells[column], source, number, fields)


def _find_header(top: list[str], source: str, wanted: str, tabs: bool) -> tuple[int, str, list[str], int]:
    """The first line that has the text column: its number, its delimiter, all names, and the column."""
    for number, line in enumerate(top, 1):
        for delimiter in sorted("\t" + _DELIMITERS if tabs else _DELIMITERS, key=lambda d: -line.count(d)):
            cells = next(_rows([line], 1, delimiter))[1] or []
            names = [cell.strip() for cell in cells]
            while names and not names[-1]:
                names.pop()
            folded = [name.casefold() for name in names]
            if wanted.casefold() in folded:
                column = names.index(wanted) if wanted in names else folded.index(wanted.casefold())
                unique = [
                    n if n and n not in names[:i] else f"{n or 'column'}_{i + 1}" for i, n in enumerate(names)
                ]
                return number, delimiter, unique, column
    first = next(line.strip() for line in top if line.strip())[:80]
    raise InputError(
        source, 1, f"no column is named {wanted!r} (the file opens {first!r}); use --text-column"
    )


def _rows(lines: Iterable[str], number: int, delimiter: str) -> Iterator[tuple[int, list[str] | None]]:
    """Each record with its first line's number; None for one whose quotes are broken."""
    csv.field_size_limit(max(csv.field_size_limit(), LONGEST_LINE))
    unread, again, taken = iter(lines), deque[str](), list[str]()

    def feed() -> Iterator[str]:
        while (line := again.popleft() if again else next(unread, None)) is not None:
            taken.append(line)
            yield line

    while True:
        try:
            for cells in csv.reader(feed(), delimiter=delimiter, strict=True, skipinitialspace=True):
                yield number, cells
                number += len(taken)
                taken.clear()
            return
        except csv.Error:
            # Many programs write TSV with no quoting at all, so there a stray quote is just text.
            yield number, taken[0].rstrip("\r\n").split("\t") if delimiter == "\t" else None
            again.extendleft(reversed(taken[1:]))
            number += 1
            taken.clear()
