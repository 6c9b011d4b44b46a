"""HTML, and JATS, the XML of journal articles. Python's own parser tells where text stands."""

import re
from collections.abc import Iterable, Iterator
from html import unescape
from html.parser import HTMLParser

from mbpa.corpora.markup.prose import Prose
from mbpa.sentence import Paragraph

_INLINE = frozenset(
    """a abbr b bdi bdo big c cite code data del dfn em font i img ins kbd lang mark nobr q rb ruby s samp
    small span strike strong sub sup time tt u v var wbr
    bold email ext-link inline-formula inline-graphic italic monospace named-content overline roman
    sans-serif sc styled-content underline uri xref abbrev""".split()
)
_HIDDEN = frozenset(
    """script style noscript template svg math nav pre select textarea rt iframe
    journal-meta article-id article-categories contrib-group aff author-notes pub-date history permissions
    volume issue fpage lpage elocation-id kwd-group counts custom-meta-group ref-list label object-id
    disp-formula tex-math mml:math preformat""".split()
)
_KNOWN = "a|b|blockquote|code|div|em|font|h[1-6]|i|li|ol|p|pre|span|strong|sub|sup|table|td|u|ul"
_MARKUP = re.compile(
    rf"</({_KNOWN})\s*>|<(br|hr|p)\s*/?>|<img\s[^<>]*>|&(amp|[lg]t|quot|nbsp|apos|#\d+|#x\w+);", re.IGNORECASE
)
_ANY_KNOWN_TAG = re.compile(
    rf"{_KNOWN}|br|hr|img|html|head|body|title|tr|th|tbody|thead|dl|dt|dd|figure|center"
)
_LINES_AT_ONCE = 200


def is_in(text: str) -> bool:
    """Whether a field plainly holds HTML. A lone `<b>`, or `x < y`, is text."""
    return ("<" in text or "&" in text) and bool(_MARKUP.search(text))


def read(lines: Iterable[str], source: str | None, *, is_fragment: bool = False) -> Iterator[Paragraph]:
    parser, held = ProseParser(prose := Prose(source), is_fragment=is_fragment), []
    for line in lines:
        held.append(line)
        if len(held) >= _LINES_AT_ONCE:
            parser.feed("".join(held))
            held.clear()
            yield from prose.taken()
    parser.feed("".join(held))
    parser.close()
    prose.end_paragraph()
    yield from prose.taken()


class ProseParser(HTMLParser):
    """`start` and `line` say where in the source it begins. In a fragment, an unknown tag stays text."""

    def __init__(self, prose: Prose, start: int = 0, line: int = 1, *, is_fragment: bool = False) -> None:
        super().__init__(convert_charrefs=False)
        self.prose, self.is_fragment = prose, is_fragment
        self._first_line, self._line_starts, self._fed = line, [start], start
        self._hidden: list[str] = []
        self._is_after_break = False
        # A page of our own is read back by its sentences alone.
        self._is_ours = self._in_sentence = False

    def feed(self, data: str) -> None:
        self._line_starts += [self._fed + found.end() for found in re.finditer("\n", data)]
        self._fed += len(data)
        # Entities are decoded with the text around them, so the parser must not take them apart.
        super().feed(data.replace("&", "\0").replace("<![", "<!_"))

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self._is_ours |= tag == "meta" and ("content", "mbpa") in attrs
        self._in_sentence |= ("class", "sentence") in attrs
        if tag in _HIDDEN:
            self._hidden.append(tag)
        elif self._hidden:
            return
        elif self.is_fragment and tag not in _INLINE and not _ANY_KNOWN_TAG.fullmatch(tag):
            self.handle_data(self.get_starttag_text() or "")
        elif tag in ("br", "break") and not self._is_after_break:
            self.handle_data("\n")
            self._is_after_break = True
        elif tag not in _INLINE:
            self.prose.end_paragraph()

    def handle_startendtag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag not in _HIDDEN:
            self.handle_starttag(tag, attrs)

    def handle_endtag(self, tag: str) -> None:
        if tag in self._hidden:
            del self._hidden[-1 - self._hidden[::-1].index(tag) :]
        elif tag in ("body", "main", "article"):
            self._hidden.clear()
        elif tag not in _INLINE and not self._hidden:
            self._in_sentence = False
            self.prose.end_paragraph()

    def handle_data(self, data: str) -> None:
        if self._hidden or (self._is_ours and not self._in_sentence):
            return
        (row, column), data = self.getpos(), data.replace("\0", "&")
        start, line = self._line_starts[row - 1] + column, self._first_line + row - 1
        self._is_after_break &= not data.strip()
        for number, part in enumerate(re.split(r"(&#?\w{1,32};|(?<=\n)[ \t\r]*\n)", data)):
            if number % 2 and part.isspace() and self.is_fragment:
                self.prose.end_paragraph()
            elif number % 2 and (character := unescape(part)) != part:
                self.prose.add(character, start, line, start + len(part))
            else:
                # In a page, a line break is a space and no more.
                self.prose.add(
                    part if self.is_fragment or data == "\n" else part.replace("\n", " "), start, line
                )
            start += len(part)
