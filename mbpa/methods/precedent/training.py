"""Filling a judge's memory from a treebank, and calibrating it on held-out sentences."""

from collections.abc import Sequence
from dataclasses import replace
from functools import reduce
from operator import add

import numpy as np

from mbpa.features.candidates import best_first
from mbpa.methods.precedent.judge import Judge, Settings
from mbpa.methods.precedent.ranking import Metric, Ranking
from mbpa.methods.protocol import TrainingData
from mbpa.numeric.arrays import softmax_runs
from mbpa.sentence import Sentence

_FEWEST_TO_CALIBRATE = 100


def train_judge(
    training: TrainingData,
    metric: Metric,
    held_out: Sequence[Sentence],
    *,
    share_voted_on: float = 0.25,
    most_precedents: int = 60_000,
    vote_weight: float = 0.5,
    pruned: bool = False,
) -> Judge:
    """Remember the treebank's close calls. The metric must not have seen `held_out`."""
    counts = training.parts.counts
    trials = [
        (Ranking.of(parsed, metric, counts, pruned=pruned), gold)
        for parsed, gold in replace(training, treebank=held_out).parsed("Calibrating")
    ]
    margins = [margin for ranking, _ in trials for margin in ranking.margins]
    settings = Settings(vote_weight=vote_weight)
    if can_calibrate := len(margins) >= _FEWEST_TO_CALIBRATE:
        settings = replace(
            settings, close_margin=float(min(np.quantile(margins, share_voted_on, method="lower"), 10))
        )
    memories, closeness = zip(
        *(
            Ranking.of(parsed, metric, counts, pruned=pruned).precedents(gold, 2 * settings.close_margin)
            for parsed, gold in training.parsed("Storing precedents")
        ),
        strict=True,
    )
    kept = np.sort(np.argsort(np.concatenate(closeness), kind="stable")[:most_precedents])
    judge = Judge(metric, reduce(add, memories).where(kept), settings)
    return _calibrated(judge, trials) if can_calibrate else judge


def _calibrated(judge: Judge, trials: Sequence[tuple[Ranking, Sequence[Sentence]]]) -> Judge:
    """Choose the temperature and ceiling under which right and wrong answers are likeliest."""
    temperatures, ceilings = np.arange(0.7, 4, 0.05), np.arange(0.9, 1, 0.002)
    likelihood = np.zeros((len(temperatures), len(ceilings)))
    for ranking, gold in trials:
        pairs, scores = ranking.pairs, judge.vote(ranking).scores
        best = best_first(scores, pairs)[pairs.starts[:-1]]
        is_known = np.array([pp is not None for pp in pairs.phrases.labels(gold)], bool)
        is_right = (pairs.targets(gold)[best] > 0)[is_known]
        for row, temperature in enumerate(temperatures):
            confidence = ceilings[:, None] * softmax_runs(scores / temperature, pairs.starts)[best[is_known]]
            likelihood[row] += np.log(np.where(is_right, confidence, 1 - confidence)).sum(axis=1)
    row, column = divmod(int(likelihood.argmax()), len(ceilings))
    fitted = replace(judge.settings, temperature=float(temperatures[row]), ceiling=float(ceilings[column]))
    return replace(judge, settings=fitted)
