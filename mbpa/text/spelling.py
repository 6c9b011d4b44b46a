"""Keys for a word and for the parts of its spelling, blind to case and to which digits it has."""

from collections.abc import Sequence

import numpy as np

from mbpa.numeric.arrays import Ints, kernel, starts_of
from mbpa.numeric.keys import mix

WORD, LAST_PART, PREFIX, SUFFIX_1, SUFFIX_2, SUFFIX_3, SUFFIX_4, SHAPE = range(8)
SPELLING_FEATURES = 8

_PLAIN = {
    "-LRB-": "(", "-RRB-": ")", "-LSB-": "[", "-RSB-": "]", "-LCB-": "{", "-RCB-": "}",
    "``": '"', "''": '"', "—": "--", "…": "...",
}  # fmt: skip
_FOLDED_CHARACTERS = str.maketrans("“”„«»‘’`‐‑123456789", '"""""\'\'\'--000000000')
_CHARACTERS = "".join(map(chr, range(0x2020)))
_FOLDED = np.array([ord(c.lower()[0]) for c in _CHARACTERS.translate(_FOLDED_CHARACTERS)])
_SHAPES = np.where([c.isalpha() for c in _CHARACTERS], ord("x"), _FOLDED)
_SHAPES[[c.isupper() for c in _CHARACTERS]] = ord("X")
_HYPHEN, _SLASH = ord("-"), ord("/")
_LONGEST_SHAPE = 6


def spelling_keys(words: Sequence[str]) -> Ints:
    """A row of SPELLING_FEATURES keys for each word."""
    plain = [_PLAIN.get(word, word) for word in words]
    codes = np.frombuffer("".join(plain).encode("utf-32-le", "surrogatepass"), "<u4").astype(np.int64)
    is_listed = codes < len(_FOLDED)
    listed = np.where(is_listed, codes, 0)
    keys = np.empty((len(words), SPELLING_FEATURES), np.int64)
    folded = np.where(is_listed, _FOLDED[listed], codes)
    _fill_keys(folded, _SHAPES[listed], starts_of(map(len, plain)), keys)
    return keys


def word_keys(words: Sequence[str]) -> Ints:
    return spelling_keys(words)[:, WORD].copy()


@kernel
def _key(seed: int, codes: Ints, start: int, end: int) -> int:
    for index in range(start, end):
        seed = mix(seed, codes[index])
    return seed


@kernel
def _fill_keys(folded: Ints, shapes: Ints, starts: Ints, keys: Ints) -> None:
    for word in range(len(keys)):
        start, end = starts[word], starts[word + 1]
        last_part, shape, runs = start, SHAPE, 0
        for index in range(start, end):
            if index < end - 1 and (folded[index] == _HYPHEN or folded[index] == _SLASH):
                last_part = index + 1
            # Runs count up to two, to tell "A" from "AB" and "Ab" from "ABc".
            is_repeat = index > start + 1 and shapes[index] == shapes[index - 1] == shapes[index - 2]
            if not is_repeat and runs < _LONGEST_SHAPE:
                shape, runs = mix(shape, shapes[index]), runs + 1
        keys[word, SHAPE] = shape
        # The last part of "stage-specific" has the key of the word "specific".
        keys[word, WORD] = _key(WORD, folded, start, end)
        keys[word, LAST_PART] = _key(WORD, folded, last_part, end)
        keys[word, PREFIX] = _key(PREFIX, folded, start, min(start + 3, end))
        for length in range(1, 5):
            slot = SUFFIX_1 + length - 1
            keys[word, slot] = _key(slot, folded, max(start, end - length), end)
