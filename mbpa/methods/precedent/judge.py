"""Deciding on one network's reading: its metric ranks the candidates, and precedents vote on close calls."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import NamedTuple, Self

import numpy as np

from mbpa.features.candidates import best_first
from mbpa.features.metric import symbolic_keys
from mbpa.methods.precedent.biases import FeatureBiases
from mbpa.methods.precedent.explanation import Call, Explanation, Precedent
from mbpa.methods.precedent.memory import Ballots, Memory
from mbpa.methods.precedent.metric import TrainableMetric
from mbpa.methods.precedent.pointer import PointerMetric
from mbpa.methods.precedent.ranking import Metric, Ranking
from mbpa.methods.protocol import with_pps
from mbpa.numeric.arrays import Floats, Ints, State, nest, softmax_runs, unnest
from mbpa.sentence import Sentence, Step

_LEAST_ALTERNATIVE = 0.01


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
class Judge:
    metric: Metric
    memory: Memory
    settings: Settings
    biases: FeatureBiases = field(default_factory=FeatureBiases.none)

    def vote(self, ranking: Ranking) -> Verdict:
        """Share out the probability of the best two candidates anew, by metric and vote together."""
        weight, scores = self.settings.vote_weight, ranking.scores.copy()
        close = np.flatnonzero((ranking.margins < self.settings.close_margin) & (weight > 0))
        earlier, later = np.sort(np.stack(ranking.best_two)[:, close], axis=0)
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
            scores = voted + self.settings.temperature * self.biases.shifts(symbolic_keys(ranking.pairs))
            before, after = (best_first(each, ranking.pairs)[firsts] for each in (voted, scores))
            tipped = np.flatnonzero(before != after)
        return Verdict(scores, close, earlier, later, metric_share, ballots, tipped)

    def decide(self, ranking: Ranking, verdict: Verdict) -> list[Sentence]:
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

    def explain(self, ranking: Ranking, verdict: Verdict, sentences: Sequence[Sentence]) -> list[Explanation]:
        """What led to each PP of the sentences that `decide` gave."""
        pairs, network = ranking.pairs, ranking.found.chunks.parsed.reading.network
        explanations = [Explanation(s, pp, network=network) for s in sentences for pp in s.pps or ()]
        probabilities, order = self._probabilities(ranking, verdict.scores), best_first(verdict.scores, pairs)
        choices = list(zip(pairs.anchors[order].tolist(), probabilities[order].tolist(), strict=True))
        for number, start, end in zip(pairs.numbers, pairs.starts, pairs.starts[1:], strict=False):
            explanations[number].candidates = choices[start:end]
        for call, number in enumerate(pairs.numbers[verdict.close]):
            if (each := explanations[number]).pp.step == Step.MEMORY:
                each.call, each.precedents = self._voters(ranking, verdict, call)
        return explanations

    def taught(self, ranking: Ranking, corrections: Sequence[Sentence]) -> Self:
        """A copy with these sentences among its precedents and in its biases."""
        # Where the metric was far off, its points say little of the case; the lesson covers it.
        precedents, _ = ranking.precedents(corrections, 2 * self.settings.close_margin)
        pairs = ranking.pairs
        shares = softmax_runs(ranking.scores / self.settings.temperature, pairs.starts)
        biases = self.biases.extended(
            symbolic_keys(pairs), shares, pairs.targets(corrections) > 0, pairs.starts
        )
        return replace(self, memory=self.memory + precedents, biases=biases)

    def _probabilities(self, ranking: Ranking, scores: Floats) -> Floats:
        tempered = scores.astype(np.float64) / self.settings.temperature
        return (self.settings.ceiling * softmax_runs(tempered, ranking.pairs.starts)).round(4)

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

    def state(self) -> State:
        return {
            "settings": asdict(self.settings),
            **nest("metric", self.metric.state()),
            **nest("leanings", self.biases.state()),
            **nest("memory", self.memory.state()),
        }

    @classmethod
    def from_state(cls, state: State) -> Self:
        kind = PointerMetric if "metric.axes" in state else TrainableMetric
        return cls(
            kind.from_state(unnest("metric", state)),
            Memory.from_state(unnest("memory", state), kind.key_steps),
            Settings(**state["settings"]),
            FeatureBiases.from_state(unnest("leanings", state)),
        )
