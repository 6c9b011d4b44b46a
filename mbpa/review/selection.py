"""The least sure PPs of a stream, in memory bounded by their number."""

import heapq
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

from mbpa.sentence import PP, Sentence, Step

Key = tuple[str, ...]


@dataclass
class Question:
    """`count` is how often its anchor, preposition and object came up since it was among the least sure."""

    sentence: Sentence
    pp: PP
    count: int
    place: int  # among all PPs, to break ties

    @property
    def rank(self) -> tuple[float, int]:
        return self.pp.confidence or 0.0, self.place


def questions_of(sentences: Iterable[Sentence]) -> Iterator[tuple[Key, Sentence, PP]]:
    """A PP that a lesson decided has been looked at already."""
    for sentence in sentences:
        for pp in sentence.pps or ():
            if pp.anchor is not None and pp.step != Step.TAUGHT:
                words = sentence.tokens[pp.anchor], sentence.words(pp.prep), sentence.tokens[pp.object]
                yield tuple(map(str.lower, words)), sentence, pp


def least_sure(sentences: Iterable[Sentence], top: int) -> list[Question]:
    """The least sure first, each phrase once, in the sentence where it was least sure."""
    held: dict[Key, Question] = {}
    limit = float("inf")
    for place, (key, sentence, pp) in enumerate(questions_of(sentences)):
        known, confidence = held.get(key), pp.confidence or 0.0
        if known and confidence >= known.rank[0]:
            known.count += 1
        elif known or confidence < limit:
            held[key] = Question(
                replace(sentence, pps=None, frames=None), pp, known.count + 1 if known else 1, place
            )
        if len(held) >= 2 * top + 1000:
            held = dict(heapq.nsmallest(top + 500, held.items(), key=lambda item: item[1].rank))
            limit = max(question.rank[0] for question in held.values())
    return heapq.nsmallest(top, held.values(), key=lambda question: question.rank)
