"""Taught corrections. Each applies wherever its anchor, preposition and object meet again.

They are matched on tokens, not chunks, so they also hold where the chunker misses the PP or the
anchor. Where several fit they vote, and those with similar surroundings count most.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from mbpa.methods.precedent.explanation import Precedent
from mbpa.sentence import PP, Sentence, Span, Step, chunks_from_iob, iob_from_chunks
from mbpa.tagset import NOMINAL, VERBAL, WordClass, word_class

_FURTHEST_ANCHOR = 40
_LONGEST_UNCHUNKED_OBJECT = 5
# A correction is the user's word, but in other surroundings it can still be the wrong one.
_TRUST, _TRUST_ELSEWHERE = 0.95, 0.55


@dataclass
class Lesson:
    """Words are lower case; anchor and object are each a form and a lemma."""

    anchor: list[str]
    preposition: list[str]
    object: list[str]
    before_object: list[str]
    # The words on both sides of the anchor, two before the preposition and one after the object.
    surroundings: list[str]
    offset: int
    verb_groups_between: int
    anchor_ends_chunk: bool
    anchor_is_filled: bool
    # The word that was chosen instead. A lesson that confirms a right answer is no correction;
    # it only keeps a conflicting correction from applying in surroundings like its own.
    rival: str | None
    is_correction: bool
    corpus: str


class _Match(NamedTuple):
    distance: float
    lesson: Lesson
    prep: Span
    object: int
    anchor: int


class _View:
    """A parsed sentence, as lessons look at it."""

    def __init__(self, sentence: Sentence) -> None:
        self.forms = [token.lower() for token in sentence.tokens]
        self.lemmas = [lemma.lower() for lemma in sentence.lemmas or ()]
        self.classes = [word_class(tag) for tag in sentence.tags or ()]
        self.chunks = sentence.chunks or []
        self.pp_at = {token: pp for pp in sentence.pps or () for token in range(*pp.prep)}

    def word(self, token: int) -> list[str]:
        return [self.forms[token], self.lemmas[token]]

    def has(self, token: int, word: list[str]) -> bool:
        return self.forms[token] == word[0] or self.lemmas[token] == word[1]

    def surroundings(self, anchor: int, prep: Span, object_: int) -> list[str]:
        places = anchor - 1, anchor + 1, prep[0] - 2, prep[0] - 1, object_ + 1
        return [self.forms[place] if 0 <= place < len(self.forms) else "" for place in places]

    def verb_groups_between(self, one: int, other: int) -> int:
        return self.chunks[min(one, other) + 1 : max(one, other)].count("B-VP")

    def ends_chunk(self, token: int) -> bool:
        return not "".join(self.chunks[token + 1 : token + 2]).startswith("I")

    def is_filled(self, anchor: int, prep: Span) -> bool:
        """Whether the anchor already has this preposition, as "end" has in "the end of a book of poems"."""
        return anchor + 1 < prep[0] and self.forms[anchor + 1] == self.forms[prep[0]]

    def is_likely(self, anchor: int, prep: Span) -> bool:
        found = self.pp_at.get(prep[1] - 1)
        return found is not None and anchor in (found.anchor, *dict(found.alternatives))

    def predicate_of(self, prep: Span) -> str | None:
        """The adjective that the PP now hangs on, if it does."""
        anchor = self.pp_at[prep[1] - 1].anchor if prep[1] - 1 in self.pp_at else None
        return self.forms[anchor] if anchor is not None and self.chunks[anchor].endswith("ADJP") else None

    def likely_object(self, prep: Span) -> int:
        """For a correction that names none: the parser's, or else the first noun that ends a chunk."""
        if found := self.pp_at.get(prep[1] - 1):
            return found.object
        following = range(prep[1], min(prep[1] + _LONGEST_UNCHUNKED_OBJECT, len(self.forms)))
        nouns = (token for token in following if self.classes[token] in NOMINAL and self.ends_chunk(token))
        return next(nouns, min(prep[1], len(self.forms) - 1))


class Lessons:
    def __init__(self, lessons: list[Lesson]) -> None:
        self.lessons = lessons
        self._by_object: dict[str, list[Lesson]] = defaultdict(list)
        # Newest first, so that of two equally near lessons the later one wins.
        for lesson in reversed(lessons):
            for word in set(lesson.object):
                self._by_object[word].append(lesson)

    def extended(self, corrections: Sequence[Sentence], answers: Sequence[Sentence]) -> "Lessons":
        """With a lesson for each PP of the corrections; `answers` is what was said without lessons."""
        new = []
        for correction, answer in zip(corrections, answers, strict=True):
            view, corpus = _View(answer), correction.source or ""
            new += [
                _lesson(pp, pp.anchor, view, corpus) for pp in correction.pps or () if pp.anchor is not None
            ]
        return Lessons(self.lessons + new)

    def apply(self, sentences: Sequence[Sentence]) -> list[tuple[PP, Precedent]]:
        """Change the sentences' PPs, and return each changed one with the lesson behind it."""
        changed = []
        for sentence in sentences if self._by_object else ():
            if self._by_object.keys().isdisjoint(map(str.lower, sentence.tokens + (sentence.lemmas or []))):
                continue
            view, by_preposition = _View(sentence), defaultdict(list)
            for token in range(len(sentence.tokens)):
                for word in dict.fromkeys(view.word(token)):
                    for lesson in self._by_object.get(word, ()):
                        for match in _matches(lesson, token, view):
                            by_preposition[match.prep[1]].append(match)
            for matches in by_preposition.values():
                if winner := _winner(matches, view):
                    changed.append(_enforce(winner, sentence, view))
        return changed


def _winner(matches: list[_Match], view: _View) -> _Match | None:
    """A lesson in the very same surroundings, or else the nearest for the anchor with most votes."""
    nearest = min(matches, key=lambda match: match.distance)
    if nearest.distance == 0:
        found = view.pp_at.get(nearest.prep[1] - 1)
        return (
            nearest if nearest.lesson.is_correction or not found or found.anchor != nearest.anchor else None
        )
    votes = defaultdict[int, float](float)
    for match in matches:
        votes[match.anchor] += 1 / (1 + match.distance)
    best = min(matches, key=lambda match: (-votes[match.anchor], match.distance))
    is_corrected = any(match.lesson.is_correction and match.anchor == best.anchor for match in matches)
    return best if is_corrected else None


def _lesson(pp: PP, anchor: int, view: _View, corpus: str) -> Lesson:
    object_ = pp.object if pp.object >= pp.prep[1] else view.likely_object(pp.prep)
    answer = view.pp_at[pp.prep[1] - 1].anchor if pp.prep[1] - 1 in view.pp_at else None
    if is_right := answer is not None and answer in (pp.accept or [anchor]):
        anchor = answer or 0
    return Lesson(
        anchor=view.word(anchor),
        preposition=view.forms[pp.prep[0] : pp.prep[1]],
        object=view.word(object_),
        before_object=view.forms[pp.prep[1] : object_],
        surroundings=view.surroundings(anchor, pp.prep, object_),
        offset=anchor - pp.prep[0],
        verb_groups_between=view.verb_groups_between(anchor, pp.prep[0]),
        anchor_ends_chunk=view.ends_chunk(anchor),
        anchor_is_filled=view.is_filled(anchor, pp.prep),
        rival=None if is_right or answer is None else view.forms[answer],
        is_correction=not is_right,
        corpus=corpus,
    )


def _matches(lesson: Lesson, object_: int, view: _View) -> Iterator[_Match]:
    length = len(lesson.preposition)
    for end in range(object_, max(object_ - max(len(lesson.before_object), 12), length) - 1, -1):
        prep = end - length, end
        if view.forms[prep[0] : end] != lesson.preposition or not _governs(prep, object_, lesson, view):
            continue
        reach = max(_FURTHEST_ANCHOR, abs(lesson.offset) + 1)
        for anchor in range(max(prep[0] - reach, 0), min(prep[0] + reach, len(view.forms))):
            if prep[0] <= anchor <= object_ or not view.has(anchor, lesson.anchor):
                continue
            offset, surroundings = anchor - prep[0], view.surroundings(anchor, prep, object_)
            distance = (
                sum(map(str.__ne__, surroundings, lesson.surroundings)) + abs(offset - lesson.offset) / 2
            )
            # In its very own surroundings a lesson holds, however another network chunks them.
            if distance == 0 or _carries_over(lesson, anchor, prep, view):
                yield _Match(distance, lesson, prep, object_, anchor)


def _carries_over(lesson: Lesson, anchor: int, prep: Span, view: _View) -> bool:
    follows = anchor > prep[0]
    if lesson.anchor_ends_chunk and not view.ends_chunk(anchor):
        return False  # "cell" in "cell line" is not the noun that was taught
    if view.verb_groups_between(anchor, prep[0]) > lesson.verb_groups_between + follows:
        return False  # the word stands in another clause
    if follows != (lesson.offset > 0) and not view.is_likely(anchor, prep):
        return False
    if view.is_filled(anchor, prep) and not lesson.anchor_is_filled:
        return False
    # "Is" says little by itself: what was taught of "is present" does not hold for "is active".
    return lesson.anchor[1] != "be" or view.predicate_of(prep) in (None, lesson.rival)


def _governs(prep: Span, object_: int, lesson: Lesson, view: _View) -> bool:
    if view.forms[prep[1] : object_] == lesson.before_object and lesson.before_object:
        return True
    if found := view.pp_at.get(prep[1] - 1):
        return object_ == found.object or view.forms[prep[1] : object_] == lesson.before_object
    between = view.classes[prep[1] : object_]
    return len(between) < _LONGEST_UNCHUNKED_OBJECT and {*VERBAL, WordClass.PUNCTUATION}.isdisjoint(between)


def _enforce(match: _Match, sentence: Sentence, view: _View) -> tuple[PP, Precedent]:
    lesson, (start, end) = match.lesson, match.prep
    pp = view.pp_at.get(end - 1)
    if pp is None:
        pp = PP(match.prep, (start, match.object + 1), match.object)
        others = [other for other in sentence.pps or () if not start < other.prep[1] <= end]
        sentence.pps = sorted([*others, pp], key=lambda each: each.prep)
        labels = view.chunks
        labels[start:end] = ["B-PP"] + ["I-PP"] * (end - start - 1)
        if not labels[match.object].endswith("-NP"):
            labels[end : match.object + 1] = ["I-NP"] * (match.object + 1 - end)
        sentence.chunks = iob_from_chunks(chunks_from_iob(labels), len(labels))
    before = [] if pp.anchor is None else [(pp.anchor, pp.confidence or 0.0), *pp.alternatives]
    left = 1 - (_TRUST_ELSEWHERE if match.distance else _TRUST)
    pp.confidence = round(1 - left + left * dict(before).get(match.anchor, 0), 4)
    pp.alternatives = [(token, round(left * share, 4)) for token, share in before if token != match.anchor]
    pp.anchor, pp.step = match.anchor, Step.TAUGHT.value
    words = lesson.anchor[0], lesson.rival, " ".join(lesson.preposition), lesson.object[0]
    return pp, Precedent(*words, lesson.corpus, match.distance, 1.0, match.anchor)
