"""Finding the PPs of a chunked batch."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mbpa.chunker.batch import Batch
from mbpa.chunker.spelling import word_keys
from mbpa.numeric.arrays import Flags, Ints
from mbpa.numeric.keys import combine
from mbpa.sentence import PP, Sentence
from mbpa.tagset import CONTRACTIONS, NOMINAL, VERBAL, Kind, WordClass, among, chunk_kinds

_LONGEST_GAP = 3
_AUXILIARIES = "be have do get can could may might must shall should will would 'll 'd ca wo".split()


class Units:
    """A batch as a row of units: its chunks, and each token outside them."""

    def __init__(self, batch: Batch, *, split_verbs: bool = False) -> None:
        """`split_verbs` cuts a group such as "tried to sell" after each main verb, as both can be anchors."""
        self.batch = batch
        labels, ids = batch.chunks.names, batch.chunks.ids
        kinds = chunk_kinds(labels)[ids]
        goes_on = np.array([label[0] == "I" for label in labels], np.bool_)[ids]
        goes_on[1:] &= kinds[1:] == kinds[:-1]
        if split_verbs:
            is_verb = (kinds == Kind.VP) & among(batch.classes, VERBAL)
            is_main = is_verb & ~np.isin(batch.lemmas.keys, word_keys(_AUXILIARIES))
            verbs = np.flatnonzero(is_verb)
            chunk_of = np.cumsum(~goes_on)[verbs]
            has_sequel = is_main[verbs[:-1]] & (chunk_of[:-1] == chunk_of[1:])
            goes_on[verbs[:-1][has_sequel] + 1] = False
        goes_on[batch.words.starts[:-1]] = False
        self.start = np.flatnonzero(~goes_on)
        self.end = np.append(self.start[1:], len(ids))[: len(self.start)]
        self.kind = kinds[self.start]
        self.sentence = batch.words.sentence_of[self.start]
        self.head = self._heads(kinds)
        self.word = batch.words.keys[self.head]
        self.word_class = batch.classes[self.head]

    def __len__(self) -> int:
        return len(self.start)

    def _heads(self, kinds: Ints) -> Ints:
        """The last noun of an NP, verb of a VP or adjective of an ADJP; else the last token."""
        classes = self.batch.classes
        can_head = (
            ((kinds == Kind.NP) & among(classes, NOMINAL))
            | ((kinds == Kind.VP) & among(classes, VERBAL))
            | ((kinds == Kind.ADJP) & (classes == WordClass.ADJECTIVE))
        )
        last = latest(can_head)[self.end - 1]
        heads: Ints = np.where(last >= self.start, last, self.end - 1)
        return heads

    def beside(self, values: Ints | Flags, units: Ints, offset: int, outside: int = -1) -> Ints:
        """The value of the unit at this offset, or `outside` beyond the sentence."""
        others = units + offset
        within = np.clip(others, 0, len(self) - 1)
        is_inside = (others == within) & (self.sentence[within] == self.sentence[units])
        return np.where(is_inside, values[within], outside)

    def is_word(self, *words: str) -> Flags:
        """Which units are one of these tokens, outside any chunk."""
        matches = np.zeros(len(self), np.bool_)
        for key in word_keys(words):
            matches |= self.word == key
        matches &= self.kind == Kind.NONE
        return matches

    @cached_property
    def depth(self) -> Ints:
        """The running count of open brackets; only differences within a sentence mean anything."""
        return np.cumsum(self.is_word("(", "[", "{").astype(np.int64) - self.is_word(")", "]", "}"))


@dataclass
class Phrases:
    """PPs as unit numbers. A preposition such as "out of" may run from `first` to `last`."""

    units: Units
    first: Ints
    last: Ints
    object: Ints

    def __len__(self) -> int:
        return len(self.first)

    def where(self, chosen: Flags | Ints) -> "Phrases":
        return Phrases(self.units, self.first[chosen], self.last[chosen], self.object[chosen])

    @cached_property
    def prep_keys(self) -> Ints:
        keys = self.units.batch.words.keys
        start, end = self.units.start[self.first], self.units.end[self.last]
        return preposition_keys(keys[start], keys[end - 1])

    def labels(self, labelled: Sequence[Sentence]) -> list[PP | None]:
        """For each PP, the one with an anchor that the labelled sentences have in its place."""
        shifts = self.units.batch.words.starts.tolist()
        by_token = {
            shift + token: pp
            for sentence, shift in zip(labelled, shifts, strict=False)
            for pp in sentence.pps or ()
            if pp.anchor is not None
            for token in range(*pp.prep)
        }
        return list(map(by_token.get, (self.units.end[self.last] - 1).tolist()))

    def pps(self) -> list[PP]:
        """The PPs as plain data, with indices into their sentences and no anchor yet."""
        units = self.units
        shift = units.batch.words.starts[units.sentence[self.first]]
        columns = (
            units.start[self.first],
            units.end[self.last],
            units.end[self.object],
            units.head[self.object],
        )
        return [
            PP((start, prep_end), (start, end), head)
            for start, prep_end, end, head in zip(*((c - shift).tolist() for c in columns), strict=True)
        ]


def preposition_keys(first_word: Ints, last_word: Ints) -> Ints:
    contracted = word_keys(list(CONTRACTIONS))
    if np.isin(last_word, contracted).any():
        plain = dict(zip(contracted.tolist(), word_keys([p for p, _ in CONTRACTIONS.values()]), strict=True))
        first_word, last_word = (
            np.array([plain.get(key, key) for key in keys.tolist()]) for keys in (first_word, last_word)
        )
    return np.where(first_word == last_word, last_word, combine(0, first_word, last_word))


def latest(flags: Flags) -> Ints:
    """For each place, the last flagged place at or before it, or -1."""
    return np.maximum.accumulate(np.where(flags, np.arange(len(flags)), -1))


def find_phrases(units: Units, *, lenient: bool = False) -> Phrases:
    """Every preposition that an NP follows, directly or after a quotation mark or a gerund.

    `lenient` also reaches over what chunkers often split off the front of an NP, such as a
    bracket, an adverb or a participle.
    """
    everywhere = np.arange(len(units))
    is_preposition = units.kind == Kind.PP
    last = np.flatnonzero(is_preposition & (units.beside(units.kind, everywhere, 1) != Kind.PP))
    opens = is_preposition & (units.beside(units.kind, everywhere, -1) != Kind.PP)
    is_verb = units.kind == Kind.VP
    may_intervene = units.is_word('"', "'") | (is_verb & (units.word_class == WordClass.GERUND))
    if lenient:
        may_intervene |= among(units.kind, (Kind.ADJP, Kind.ADVP, Kind.PRT, Kind.OTHER))
        may_intervene |= is_verb & (units.word_class == WordClass.VERB)
        may_intervene |= (units.kind == Kind.NONE) & ~units.is_word(".", ",", ";", ")", "?", "!")
        may_intervene &= units.batch.classes[units.start] != WordClass.WH_WORD
    objects = np.full(len(last), -1)
    is_open = np.ones(len(last), np.bool_)
    for offset in range(1, 2 + (_LONGEST_GAP if lenient else 1)):
        is_found = is_open & (units.beside(units.kind, last, offset) == Kind.NP)
        objects[is_found] = last[is_found] + offset
        is_open &= units.beside(may_intervene, last, offset) == 1
    if lenient:
        # In "in general" the object is seldom chunked as an NP.
        stands_in = (objects < 0) & (units.beside(units.kind, last, 1) == Kind.ADJP)
        objects[stands_in] = last[stands_in] + 1
    # In "of Ann's bicycle" the object is the NP that the possessive opens.
    tags = units.batch.tags
    is_possessive = np.array([tag == "POS" for tag in tags.names], np.bool_)[tags.ids[units.start]]
    for _ in range(2):
        objects += (objects >= 0) & (units.beside(is_possessive & (units.kind == Kind.NP), objects, 1) == 1)
    return Phrases(units, latest(opens)[last], last, objects).where(objects >= 0)
