"""The paper's rules (section 3.2): the baseline, the resolver and the post-processing."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from mbpa.chunker.phrases import Phrases
from mbpa.features.candidates import Pairs
from mbpa.features.paper import UNKNOWN_TENDENCY, prepositions
from mbpa.methods.base import with_pps
from mbpa.sentence import Sentence, Step
from mbpa.tagset import Kind, plain_preposition


class Candidate(NamedTuple):
    pair: int
    is_np: bool
    is_before: bool


class Question(NamedTuple):
    """A PP, and its candidates in sentence order."""

    preposition: str
    candidates: list[Candidate]


class Vote(NamedTuple):
    candidate: Candidate
    is_anchor: bool
    distribution: Sequence[float]

    def entropy(self) -> float:
        return -sum(share * math.log2(share) for share in self.distribution if share > 0)


class Decision(NamedTuple):
    candidate: Candidate
    step: str


def questions(pairs: Pairs) -> Iterator[Question]:
    is_np = pairs.units.kind[pairs.candidate] == Kind.NP
    candidates = list(map(Candidate, range(len(pairs)), is_np.tolist(), pairs.is_before.tolist()))
    starts = pairs.starts.tolist()
    for preposition, start, end in zip(prepositions(pairs.phrases), starts, starts[1:], strict=False):
        yield Question(preposition, candidates[start:end])


@dataclass
class Rules:
    """The four-rule baseline. `np_tendency` is each preposition's percentage of NP anchors."""

    np_tendency: dict[str, int]

    @classmethod
    def train(cls, treebank: Iterable[Sentence]) -> "Rules":
        seen, with_np = Counter[str](), Counter[str]()
        for sentence in treebank:
            for pp in sentence.pps or ():
                if pp.anchor is not None and sentence.chunks:
                    preposition = plain_preposition(sentence.tokens[pp.prep[1] - 1])
                    seen[preposition] += 1
                    with_np[preposition] += sentence.chunks[pp.anchor].endswith("-NP")
        return cls({word: round(100 * with_np[word] / count) for word, count in seen.items()})

    def anchor(self, question: Question) -> Candidate:
        wants_np = self.np_tendency.get(question.preposition, UNKNOWN_TENDENCY) > 50
        before = [candidate for candidate in reversed(question.candidates) if candidate.is_before]
        behind = [candidate for candidate in question.candidates if not candidate.is_before]
        of_usual_kind = [candidate for candidate in before if candidate.is_np == wants_np]
        verbs_behind = [candidate for candidate in behind if not candidate.is_np]
        return (of_usual_kind or before or verbs_behind or behind)[0]


def resolve(question: Question, votes: Sequence[Vote], baseline: Rules) -> Decision:
    """Reduce the classifier's votes to exactly one anchor."""
    positive = [vote for vote in votes if vote.is_anchor]
    if not positive:
        return Decision(baseline.anchor(question), Step.BASELINE)
    if len(positive) == 1:
        return Decision(positive[0].candidate, Step.CLASSIFIER)
    # Of equally sure candidates the last wins, which is mostly the nearest.
    return Decision(min(reversed(positive), key=Vote.entropy).candidate, Step.ENTROPY)


def post_process(
    found: Phrases, pairs: Pairs, decisions: Sequence[Decision], confidences: Sequence[float]
) -> list[Sentence]:
    """Record the decisions, and apply the rules on parentheses and consecutive prepositions."""
    units, pps = found.units, found.pps()
    shifts = units.batch.words.starts[units.sentence[found.first]].tolist()
    for number, decision, confidence in zip(pairs.numbers.tolist(), decisions, confidences, strict=True):
        chosen, pp = int(pairs.candidate[decision.candidate.pair]), pps[number]
        outside = _np_before_parentheses(found, number, chosen) if decision.candidate.is_np else None
        pp.anchor = int(units.head[chosen if outside is None else outside]) - shifts[number]
        pp.step = str(decision.step if outside is None else Step.PARENTHESES)
        pp.confidence = round(confidence, 4)
    sentences = with_pps(found, pps)
    for number in reversed((found.last > found.first).nonzero()[0].tolist()):
        first, own = pps[number], sentences[units.sentence[found.first[number]]].pps or []
        start, end = int(units.start[found.last[number]]) - shifts[number], first.prep[1]
        second = replace(first, prep=(start, end), span=(start, first.span[1]))
        second.anchor, second.step = start - 1, Step.CONSECUTIVE.value
        first.prep = first.prep[0], start
        own.insert(own.index(first) + 1, second)
    return sentences


def _np_before_parentheses(found: Phrases, number: int, anchor: int) -> int | None:
    """The NP in front of the parentheses that hold the anchor but not the PP."""
    units, pp = found.units, found.first[number]
    depth = units.depth
    between = depth[min(anchor, pp) : max(anchor, pp) + 1]
    if between.min() >= depth[anchor]:
        return None
    unit = anchor
    while unit > 0 and units.sentence[unit - 1] == units.sentence[anchor]:
        unit -= 1
        if depth[unit] <= between.min():
            return unit if units.kind[unit] == Kind.NP and unit != found.object[number] else None
    return None
