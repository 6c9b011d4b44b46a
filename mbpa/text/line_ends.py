"""Rejoining the words that a line end broke, as in text from PDFs."""

import re
from collections.abc import Callable
from itertools import chain

from mbpa.sentence import Paragraph

_BREAK = re.compile(r"[-‐\xad][ \t]*(\r\n?|\n)[ \t\f]*(?=([^\W\d_]+))")
_LAST_LETTERS = re.compile(r"[^\W\d_]+\Z")
# As in "pre- and post-war".
_SUSPENDING = ("and", "or", "to", "nor")


def rejoined(paragraph: Paragraph, is_word: Callable[[str], bool]) -> Paragraph:
    """The hyphen stays between two words that do not make one, as in "well-known"."""
    text, kept, done = paragraph.text, [], 0
    for found in _BREAK.finditer(text):
        before, after = _LAST_LETTERS.search(text, max(found.start() - 40, 0), found.start()), found[2]
        whole = before[0] + after if before else ""
        if not before or (after in _SUSPENDING and not is_word(whole)):
            continue
        is_compound = after[0].isupper() > whole.isupper() or (
            is_word(before[0]) and is_word(after) and len(after) > 3
        )
        keeps_hyphen = found[0][0] != "\xad" and is_compound and not is_word(whole)
        kept.append(range(done, found.start() + keeps_hyphen))
        done = found.end()
    if not kept:
        return paragraph
    kept.append(range(done, len(text)))
    end = paragraph.start + len(text)
    starts, ends = paragraph.places or (range(paragraph.start, end), range(paragraph.start + 1, end + 1))
    places = [starts[at] for at in chain(*kept)], [ends[at] for at in chain(*kept)]
    return paragraph._replace(
        text="".join(text[part.start : part.stop] for part in kept), start=0, places=places
    )
