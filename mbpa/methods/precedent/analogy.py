"""Lessons for similar words: "saw a man with a telescope" speaks of "spotted a woman with binoculars"."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from mbpa.numeric.arrays import Floats
from mbpa.sentence import PP, Sentence, Span
from mbpa.tagset import head_token

WordVectors = Callable[[Sequence[str]], Floats]

# Chosen on the development sets. A lesson's pull, in logits, grows with the mean cosine above a floor.
LEAST_LIKENESS, PULL = 0.19, 80.0
# No word counts for more than this, or one shared word would make up for two unrelated ones.
_MOST_LIKENESS = 0.35
# Below this, two words have nothing in common, and the lesson does not speak.
_UNRELATED = 0.13
# A call with longer odds than this, in logits, is not open.
_MOST_PULL = 8.0
# Among more lessons on one preposition, some are alike by chance, so each pulls less.
_FEW_LESSONS = 10
# Our probability for an anchor that is not among the listed alternatives.
_UNLISTED = 0.005
# Vectors are rounded to whole steps, so that their products do not depend on the batch.
_STEPS = 127


class Rivalry(NamedTuple):
    """A PP that follows a noun, and might modify that or the verb before it. Words are lower case."""

    preposition: str
    verb: str
    noun: str
    object: str
    is_noun: bool


def _rivals(sentence: Sentence) -> Iterator[tuple[PP, int, int]]:
    """Each such PP with its verb and its noun."""
    noun_before, verb, tags = {}, None, sentence.tags or []
    for kind, start, end in sentence.chunk_spans():
        if kind == "VP":
            verb = head_token(tags, start, end)
        elif kind == "NP" and verb is not None:
            noun_before[end] = verb, head_token(tags, start, end)
        elif kind == "SBAR":
            verb = None
    for pp in sentence.pps or ():
        if (rivals := noun_before.get(pp.prep[0])) and pp.anchor is not None:
            yield pp, *rivals


def _words(sentence: Sentence, pp: PP, verb: int, noun: int) -> tuple[str, str, str, str]:
    """As written: a lemma may be no word that the vectors know, as "binocular" is not."""
    first, second, object_ = (sentence.tokens[token].lower() for token in (verb, noun, pp.object))
    return sentence.words(pp.prep).lower(), first, second, object_


def rivalry_of(answer: Sentence, prep: Span, anchor: int) -> Rivalry | None:
    for pp, verb, noun in _rivals(answer):
        if pp.prep[1] == prep[1] and anchor in (verb, noun):
            return Rivalry(*_words(answer, pp, verb, noun), anchor == noun)
    return None


class Analogies:
    def __init__(self, rivalries: Sequence[Rivalry | None]) -> None:
        """One for each lesson. Of those with the same words, the latest stands."""
        self._taught: dict[str, dict[tuple[str, ...], tuple[int, bool]]] = defaultdict(dict)
        for number, rivalry in enumerate(rivalries):
            if rivalry:
                self._taught[rivalry.preposition][rivalry[1:4]] = number, rivalry.is_noun
        self._vectors: dict[str, Floats] = {}

    def changes(
        self, sentences: Sequence[Sentence], settled: set[int], vectors: WordVectors
    ) -> Iterator[tuple[PP, int, int, float]]:
        """Each PP that the likest lesson turns, with its new anchor, that lesson's place, and their distance.

        `settled` has the ids of the PPs on which lessons with the very same words have spoken.
        """
        asked = defaultdict(list)
        for sentence in sentences if self._taught else ():
            if any(sentence.words(pp.prep).lower() in self._taught for pp in sentence.pps or ()):
                for pp, verb, noun in _rivals(sentence):
                    preposition, *words = _words(sentence, pp, verb, noun)
                    if preposition in self._taught and pp.anchor in (verb, noun) and id(pp) not in settled:
                        asked[preposition].append((pp, (verb, noun), words))
        for preposition, cases in asked.items():
            taught = self._taught[preposition]
            if preposition not in self._vectors:
                self._vectors[preposition] = _rounded(list(taught), vectors)
            by_word = _rounded([words for *_, words in cases], vectors) @ self._vectors[preposition].swapaxes(
                1, 2
            )
            products = np.minimum(by_word, round(_MOST_LIKENESS * _STEPS**2)).sum(axis=0)
            products[by_word.min(axis=0) < _UNRELATED * _STEPS**2] = 0
            lessons = list(taught.values())
            for (pp, rivals, _), best, product in zip(
                cases, products.argmax(axis=1), products.max(axis=1), strict=True
            ):
                (number, is_noun), likeness = lessons[best], float(product) / (3 * _STEPS**2)
                odds = (pp.confidence or 1) / dict(pp.alternatives).get(rivals[is_noun], _UNLISTED)
                pull = min(PULL * (likeness - LEAST_LIKENESS), _MOST_PULL) * min(
                    _FEW_LESSONS / len(lessons), 1
                )
                if pp.anchor != rivals[is_noun] and pull > math.log(odds):
                    yield pp, rivals[is_noun], number, round(1 - likeness, 4)


def _rounded(triples: Sequence[Sequence[str]], vectors: WordVectors) -> Floats:
    """[verb, noun or object; triple; width]"""
    words = [word for column in zip(*triples, strict=True) for word in column]
    return np.rint(_STEPS * vectors(words)).reshape(3, len(triples), -1)
