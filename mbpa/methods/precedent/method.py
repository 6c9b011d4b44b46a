"""The default method: a learned metric ranks the candidates, and precedents vote on close calls."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import reduce
from operator import add
from typing import ClassVar, NamedTuple, Self

import numpy as np

from mbpa.chunker.parsed import ParsedSentences
from mbpa.features.counts import Counts
from mbpa.methods.precedent.biases import FeatureBiases
from mbpa.methods.precedent.explanation import Call, Explanation, Precedent
from mbpa.methods.precedent.lessons import Lesson, Lessons
from mbpa.methods.precedent.memory import Ballots, Memory
from mbpa.methods.precedent.metric import Metric
from mbpa.methods.precedent.ranking import Ranking, best_first
from mbpa.methods.protocol import ModelParts, TrainingData, with_pps
from mbpa.numeric.arrays import Floats, Ints, State, nest, one_blas_thread, softmax_runs, unnest
from mbpa.sentence import Sentence, Step

_SHARE_VOTED_ON = 0.25
_MOST_PRECEDENTS = 60_000
_LEAST_ALTERNATIVE = 0.01
_FEWEST_TO_CALIBRATE = 100


@dataclass(frozen=True)
class Settings:
    # A call is close if the best two scores differ by less than this.
    close_margin: float = 2.5
    # The vote's say in a close call: 0 switches it off, and at 1 it decides alone.
    vote_weight: float = 0.5
    # A confidence is ceiling * softmax(scores / temperature); the ceiling is for lost anchors.
    temperature: float = 1.0
    ceiling: float = 0.98


class Verdict(NamedTuple):
    """Scores after the vote, and for each close call its PP, its two pairs and its voters."""

    scores: Floats  # [pair]
    close: Ints  # [call] -> PP
    earlier: Ints  # [call] -> pair
    later: Ints  # [call] -> pair
    metric_share: Floats  # [call]: that of the earlier pair, before the vote
    ballots: Ballots
    tipped: Ints  # [some] -> PP: those whose anchor the biases from taught sentences changed


@dataclass
class PrecedentMethod:
    needs_counts: ClassVar[bool] = True
    counts: Counts
    metric: Metric
    memory: Memory
    settings: Settings
    lessons: Lessons = field(default_factory=lambda: Lessons([]))
    biases: FeatureBiases = field(default_factory=FeatureBiases.none)

    def attach(self, parsed: ParsedSentences) -> list[Sentence]:
        ranking = self._rank(parsed)
        sentences = self._decide(ranking, self._vote(ranking))
        self.lessons.apply(parsed, sentences)
        return sentences

    def _rank(self, parsed: ParsedSentences) -> Ranking:
        return Ranking.of(parsed, self.metric, self.counts, pruned=True)

    def _vote(self, ranking: Ranking) -> Verdict:
        """Share out the probability of the best two candidates anew, by metric and vote together."""
        weight, scores = self.settings.vote_weight, ranking.scores.copy()
        close = np.flatnonzero((ranking.margins < self.settings.close_margin) & (weight > 0))
        earlier, later = np.sort(np.stack(ranking.best_two)[:, close], axis=0)
        with one_blas_thread():
            ballots = self.memory.vote(ranking.contrasts(earlier, later))
        has_voters = ballots.rows[:, 0] >= 0
        close, earlier, later = close[has_voters], earlier[has_voters], later[has_voters]
        ballots = Ballots._make(column[has_voters] for column in ballots)
        both = np.logaddexp(scores[earlier], scores[later])
        metric_share = np.exp(scores[earlier] - both)
        share = ((1 - weight) * metric_share + weight * ballots.share_for_first).clip(0.001, 0.999)
        scores[earlier], scores[later] = both + np.log(share), both + np.log1p(-share)
        tipped = close[:0]
        if self.biases.pps:
            voted, firsts = scores, ranking.pairs.starts[:-1]
            scores = voted + self.settings.temperature * self.biases.shifts(ranking.keys)
            before, after = (best_first(each, ranking.pairs)[firsts] for each in (voted, scores))
            tipped = np.flatnonzero(before != after)
        return Verdict(scores, close, earlier, later, metric_share, ballots, tipped)

    def _probabilities(self, ranking: Ranking, scores: Floats) -> Floats:
        tempered = scores.astype(np.float64) / self.settings.temperature
        return (self.settings.ceiling * softmax_runs(tempered, ranking.pairs.starts)).round(4)

    def _decide(self, ranking: Ranking, verdict: Verdict) -> list[Sentence]:
        pairs, pps = ranking.pairs, ranking.found.pps()
        probabilities, order = self._probabilities(ranking, verdict.scores), best_first(verdict.scores, pairs)
        is_listed = probabilities[order] >= _LEAST_ALTERNATIVE
        is_listed[pairs.starts[:-1]] = True
        listed = order[is_listed]
        choices = list(zip(pairs.anchors[listed].tolist(), probabilities[listed].tolist(), strict=True))
        ends = np.cumsum(np.bincount(pairs.pp[listed])).tolist()
        clear = Step.METRIC.value
        for number, start, end in zip(pairs.numbers.tolist(), [0, *ends], ends, strict=False):
            pp = pps[number]
            (pp.anchor, pp.confidence), pp.step = choices[start], clear
            if end > start + 1:
                pp.alternatives = choices[start + 1 : end]
        for step, phrases in ((Step.MEMORY.value, verdict.close), (Step.TAUGHT.value, verdict.tipped)):
            for number in pairs.numbers[phrases].tolist():
                pps[number].step = step
        return with_pps(ranking.found, pps)

    def explain(self, parsed: ParsedSentences) -> tuple[list[Sentence], list[Explanation]]:
        """The same decisions as `attach`, each with what led to it."""
        ranking = self._rank(parsed)
        verdict, pairs = self._vote(ranking), ranking.pairs
        sentences = self._decide(ranking, verdict)
        pps = [pp for sentence in sentences for pp in sentence.pps or ()]
        phrase_of = {id(pps[number]): phrase for phrase, number in enumerate(pairs.numbers)}
        call_of = {phrase: call for call, phrase in enumerate(verdict.close.tolist())}
        probabilities, order = self._probabilities(ranking, verdict.scores), best_first(verdict.scores, pairs)
        taught = {id(pp): cited for pp, cited in self.lessons.apply(parsed, sentences)}
        explanations = []
        for sentence in sentences:
            for pp in sentence.pps or ():
                explanation = Explanation(sentence, pp)
                if (phrase := phrase_of.get(id(pp))) is not None:
                    own = order[pairs.starts[phrase] : pairs.starts[phrase + 1]]
                    explanation.candidates = [(int(pairs.anchors[i]), float(probabilities[i])) for i in own]
                if id(pp) in taught:
                    explanation.precedents = [taught[id(pp)]]
                elif pp.step == Step.MEMORY and phrase is not None:
                    explanation.call, explanation.precedents = self._voters(ranking, verdict, call_of[phrase])
                explanations.append(explanation)
        return sentences, explanations

    def _voters(self, ranking: Ranking, verdict: Verdict, call: int) -> tuple[Call, list[Precedent]]:
        first, second = ranking.pairs.anchors[[verdict.earlier[call], verdict.later[call]]].tolist()
        rows, distances, weights, share = (column[call].tolist() for column in verdict.ballots)
        precedents = []
        for row, distance, weight in zip(rows, distances, weights, strict=True):
            if row >= 0:
                one, other, prep, object_, corpus = self.memory.words_of(row)
                winner, loser, side = (
                    (one, other, first) if self.memory.first_won[row] else (other, one, second)
                )
                precedents.append(Precedent(winner, loser, prep, object_, corpus, distance, weight, side))
        return Call(first, second, float(verdict.metric_share[call]), share), precedents

    def taught(self, parsed: ParsedSentences, corrections: Sequence[Sentence]) -> Self:
        """A copy that remembers these sentences; `batch` is their tokens as the parser sees them."""
        ranking = self._rank(parsed)
        untaught = self._decide(ranking, self._vote(ranking))
        lessons = self.lessons.extended(corrections, untaught)
        # Where the metric was far off, its points say little of the case; the lesson covers it.
        precedents, _ = ranking.precedents(corrections, 2 * self.settings.close_margin)
        pairs = ranking.pairs
        shares = softmax_runs(ranking.scores / self.settings.temperature, pairs.starts)
        biases = self.biases.extended(ranking.keys, shares, pairs.targets(corrections) > 0, pairs.starts)
        return replace(self, memory=self.memory + precedents, lessons=lessons, biases=biases)

    @classmethod
    def train(cls, training: TrainingData, metric: Metric, held_out: Sequence[Sentence]) -> Self:
        """Remember the treebank's close calls. The metric must not have seen `held_out`."""
        counts = training.parts.counts
        trials = [
            (Ranking.of(parsed, metric, counts), gold)
            for parsed, gold in replace(training, treebank=held_out).parsed("Calibrating")
        ]
        margins = [margin for ranking, _ in trials for margin in ranking.margins]
        settings = Settings()
        if can_calibrate := len(margins) >= _FEWEST_TO_CALIBRATE:
            close_margin = np.quantile(margins, _SHARE_VOTED_ON, method="lower")
            settings = Settings(close_margin=float(min(close_margin, 10)))
        memories, closeness = zip(
            *(
                Ranking.of(parsed, metric, counts).precedents(gold, 2 * settings.close_margin)
                for parsed, gold in training.parsed("Storing precedents")
            ),
            strict=True,
        )
        kept = np.sort(np.argsort(np.concatenate(closeness), kind="stable")[:_MOST_PRECEDENTS])
        method = cls(counts, metric, reduce(add, memories).where(kept), settings)
        return method._calibrated(trials) if can_calibrate else method

    def _calibrated(self, trials: Sequence[tuple[Ranking, Sequence[Sentence]]]) -> Self:
        """Choose the temperature and ceiling under which right and wrong answers are likeliest."""
        temperatures, ceilings = np.arange(0.7, 4, 0.05), np.arange(0.9, 1, 0.002)
        likelihood = np.zeros((len(temperatures), len(ceilings)))
        for ranking, gold in trials:
            pairs, scores = ranking.pairs, self._vote(ranking).scores
            best = best_first(scores, pairs)[pairs.starts[:-1]]
            is_known = np.array([pp is not None for pp in pairs.phrases.labels(gold)], bool)
            is_right = (pairs.targets(gold)[best] > 0)[is_known]
            for row, temperature in enumerate(temperatures):
                confidence = (
                    ceilings[:, None] * softmax_runs(scores / temperature, pairs.starts)[best[is_known]]
                )
                likelihood[row] += np.log(np.where(is_right, confidence, 1 - confidence)).sum(axis=1)
        row, column = divmod(int(likelihood.argmax()), len(ceilings))
        fitted = replace(self.settings, temperature=float(temperatures[row]), ceiling=float(ceilings[column]))
        return replace(self, settings=fitted)

    def state(self) -> State:
        return {
            "settings": asdict(self.settings),
            "lessons": [asdict(lesson) for lesson in self.lessons.lessons],
            **nest("metric", self.metric.state()),
            **nest("leanings", self.biases.state()),
            **nest("memory", self.memory.state()),
        }

    @classmethod
    def from_state(cls, state: State, parts: ModelParts) -> Self:
        return cls(
            parts.counts,
            Metric.from_state(unnest("metric", state)),
            Memory.from_state(unnest("memory", state)),
            Settings(**state["settings"]),
            Lessons([Lesson(**fields) for fields in state["lessons"]]),
            FeatureBiases.from_state(unnest("leanings", state)),
        )
