"""The default method: a judge for each of the model's networks, and the taught lessons above them."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import ClassVar, NamedTuple, Self

from mbpa.chunker.parsed import ParsedSentences
from mbpa.methods.precedent.explanation import Explanation
from mbpa.methods.precedent.judge import Judge
from mbpa.methods.precedent.lessons import Lessons
from mbpa.methods.precedent.ranking import Ranking
from mbpa.methods.protocol import ModelParts
from mbpa.numeric.arrays import Floats, State, nest, unnest
from mbpa.sentence import Sentence


class Answers(NamedTuple):
    sentences: list[Sentence]
    explanations: list[Explanation]


@dataclass
class PrecedentMethod:
    needs_counts: ClassVar[bool] = True
    parts: ModelParts
    judges: dict[str, Judge]  # by network
    lessons: Lessons = field(default_factory=Lessons)

    def attach(self, parsed: ParsedSentences) -> list[Sentence]:
        return self.corrected(self.untaught(parsed)).sentences

    def rank(self, parsed: ParsedSentences, *, pruned: bool = True) -> Ranking:
        return Ranking.of(
            parsed, self.judges[parsed.reading.network].metric, self.parts.counts, pruned=pruned
        )

    def untaught(self, parsed: ParsedSentences, *, explain: bool = False) -> Answers:
        """The judge's decisions, before any lesson."""
        judge, ranking = self.judges[parsed.reading.network], self.rank(parsed)
        verdict = judge.vote(ranking)
        sentences = judge.decide(ranking, verdict)
        return Answers(sentences, judge.explain(ranking, verdict, sentences) if explain else [])

    def corrected(self, answers: Answers, network: str | None = None) -> Answers:
        """Apply the lessons to the sentences. Given the network's name, explain what they changed too."""
        taught = {id(pp): lesson for pp, lesson in self.lessons.apply(answers.sentences, self._word_vectors)}
        if network is None:
            return answers
        known, explanations = {id(each.pp): each for each in answers.explanations}, []
        for sentence in answers.sentences:
            for pp in sentence.pps or ():
                explanations.append(each := known.get(id(pp)) or Explanation(sentence, pp, network=network))
                if id(pp) in taught:
                    each.call, each.precedents = None, [taught[id(pp)]]
        return Answers(answers.sentences, explanations)

    def remembering(self, corrections: Sequence[Sentence], readings: Sequence[ParsedSentences]) -> Self:
        """A copy with these sentences among each judge's precedents, given each network's reading of them."""
        judges = {
            parsed.reading.network: self.judges[parsed.reading.network].taught(self.rank(parsed), corrections)
            for parsed in readings
        }
        return replace(self, judges=judges)

    def _word_vectors(self, words: Sequence[str]) -> Floats:
        """The largest network's, at every effort: they tell like words from unlike ones best."""
        return self.parts.parser_with(self.parts.networks[-1]).network.word_vectors(words)

    def state(self) -> State:
        state: State = {"networks": list(self.judges), **self.lessons.state()}
        for network, judge in self.judges.items():
            state |= nest(network, judge.state())
        return state

    @classmethod
    def from_state(cls, state: State, parts: ModelParts) -> Self:
        judges = {network: Judge.from_state(unnest(network, state)) for network in state["networks"]}
        return cls(parts, judges, Lessons.from_state(state))
