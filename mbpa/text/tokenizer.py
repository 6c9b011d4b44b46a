"""spaCy's tokenizer, asked once for each distinct string between spaces."""

import re
from collections.abc import Callable, Iterable, Iterator
from itertools import accumulate, chain
from typing import Any

from mbpa.sentence import Paragraph, Sentence
from mbpa.text.splitter import sentence_ends

# Abbreviations that spaCy would part from their full stop.
_ABBREVIATIONS = {
    "en": """al. approx. ca. cf. Capt. Col. Dept. Eq. Eqs. esp. etc. Fig. Figs. Lt.
        Maj. pp. Ref. Refs. resp. Sec. Sgt. sp. spp. Sr. Suppl. Tab. Univ. viz. Vol. vol.""",
}
# A word that spaCy splits in the obvious way, unless it is one of its special cases.
_PLAIN_WORD = re.compile(
    r"""(\(?) ("?)
    ([A-Za-z]+[a-z] | [A-Z]{2,} | [0-9]{2,} | [0-9]+[.,][0-9]+)
    (?: (?<=[a-z]) ([-—/]) ([A-Za-z]+[a-z]) )?
    ('s)? ("?) (\)?) ([,.;:?!]?) ("?)""",
    re.VERBOSE,
)
_TITLES = ("Mr.", "Mrs.", "Ms.", "Dr.", "Prof.", "Inc.", "Corp.", "Co.")
_CACHED_WORDS = 160_000
# spaCy keeps every string that it has seen, so it is renewed after this many.
_WORDS_PER_SPACY_TOKENIZER = 40_000
# spaCy's patterns take quadratic time, so a longer run of characters is one token.
_LONGEST_WORD = 200


class Tokenizer(dict[str, tuple[str, ...]]):
    """Maps a string without spaces to its tokens.

    Importing spaCy takes longer than attaching a page, so plain words are split without it.
    For that a model stores `special_cases`, the strings that spaCy treats in its own way.
    """

    def __init__(self, language: str, special_cases: Iterable[str] | None = None) -> None:
        self.language = language
        self._spacy: Callable[[str], Any] | None = None
        self._asked = 0
        if special_cases is None:
            special_cases = _spacy_tokenizer(language).rules
        self.special_cases = frozenset(special_cases)

    def __reduce__(self) -> tuple[Any, ...]:
        return Tokenizer, (self.language, self.special_cases)

    def tokens(self, text: str) -> list[str]:
        return list(chain.from_iterable(map(self.__getitem__, text.split())))

    def texts(self, items: Iterable[Sentence | Paragraph]) -> Iterator[list[str]]:
        return (self.tokens(item.text) if isinstance(item, Paragraph) else item.tokens for item in items)

    def sentences(self, paragraph: Paragraph) -> list[Sentence]:
        text, shift = paragraph.text, paragraph.start
        tokens = self.tokens(text)
        offsets, end, find = [], 0, text.find
        for token in tokens:
            start = find(token, end)
            end = start + len(token)
            offsets.append((start + shift, end + shift))
        ends = sentence_ends(paragraph, tokens, offsets)
        _, _, source, line, fields = paragraph
        return [
            Sentence(tokens[a:b], offsets=offsets[a:b], source=source, line=line, fields=fields)
            for a, b in zip([0, *ends], ends, strict=False)
        ]

    def __missing__(self, word: str) -> tuple[str, ...]:
        if len(word) > _LONGEST_WORD:
            return (word,)
        if len(self) >= _CACHED_WORDS:
            self.clear()
        tokens = self[word] = self._split_plain(word) or self._split_by_spacy(word)
        return tokens

    def _split_plain(self, word: str) -> tuple[str, ...]:
        special = self.special_cases
        if word in special or (word[-1] == "." and word.title() in _TITLES):
            return ()
        if word.isalpha() and word.isascii():
            return (word,)
        if self.language != "en" or not (match := _PLAIN_WORD.fullmatch(word)):
            return ()
        _, _, first, _, second, possessive, _, closer, mark, _ = match.groups("")
        last = second or first
        if special.isdisjoint((first, last, last + possessive, last + mark, closer + mark)):
            return tuple(filter(None, match.groups()))
        return ()

    def _split_by_spacy(self, word: str) -> tuple[str, ...]:
        if self._spacy is None or self._asked >= _WORDS_PER_SPACY_TOKENIZER:
            self._spacy, self._asked = _spacy_tokenizer(self.language), 0
        self._asked += 1
        plain = word.encode(errors="replace").decode().replace("’", "'")
        # spaCy knows "don't" and "Mr." but not "DON'T", "MR." or "mr.".
        if word.isascii() and len(word) > 2 and plain not in self.special_cases:
            if plain.isupper() and "'" in plain:
                plain = plain.lower()
            elif plain.title() in _TITLES:
                plain = plain.title()
        ends = list(accumulate(map(len, self._spacy(plain))))
        return tuple(word[start:end] for start, end in zip([0, *ends], ends, strict=False))


def _spacy_tokenizer(language: str) -> Any:
    import spacy

    tokenizer: Any = spacy.blank(language).tokenizer
    extra = {word: [{"ORTH": word}] for word in _ABBREVIATIONS.get(language, "").split()}
    for word, tokens in extra.items():
        tokenizer.add_special_case(word, tokens)
    # Computing each new word's shape, norm and so on would double the time.
    tokenizer.vocab.lex_attr_getters = {}
    return tokenizer
