"""From an exported network to its judge: the counts' weights, the keys' axes, precedents and calibration."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from scipy.optimize import minimize

from mbpa.chunker.phrases import ChunkTable, find_phrases
from mbpa.features.candidates import best_first
from mbpa.features.metric import ASSOCIATIONS, associations
from mbpa.methods.precedent.judge import Judge
from mbpa.methods.precedent.pointer import PointerMetric, PointerScores
from mbpa.methods.precedent.training import train_judge
from mbpa.methods.protocol import TrainingData
from mbpa.numeric.arrays import softmax_runs, starts_of
from mbpa.sentence import Sentence

COMPONENTS = 31
SHARE_VOTED_ON, MOST_PRECEDENTS, VOTE_WEIGHT = 0.2, 40_000, 0.35
# The log odds of a close call have about this spread in a key, in steps, and all components together too.
_KEY_SPREAD = 36
# The held-out sentences are mostly biomedical, where counts help most; this keeps them modest elsewhere.
_RIDGE = 80.0


def judge_for(training: TrainingData, held_out: Sequence[Sentence]) -> Judge:
    """The network has learned from the treebank, so everything that is fitted is fitted on `held_out`."""
    nothing = np.zeros(ASSOCIATIONS, np.float32)
    metric, trial = PointerMetric(nothing, nothing, nothing, nothing), replace(training, treebank=held_out)
    metric = replace(metric, weights=_association_weights(trial, metric))
    metric = _with_axes(trial, metric)
    options = {
        "share_voted_on": SHARE_VOTED_ON,
        "most_precedents": MOST_PRECEDENTS,
        "vote_weight": VOTE_WEIGHT,
    }
    return train_judge(training, metric, held_out, pruned=True, **options)


def _scored(trial: TrainingData, metric: PointerMetric) -> Iterator[tuple[PointerScores, list[Sentence]]]:
    for parsed, gold in trial.parsed("Scoring held-out sentences"):
        found = find_phrases(ChunkTable(parsed, split_verbs=True), lenient=True)
        yield metric.score(found, trial.parts.counts, pruned=True), gold


def _association_weights(trial: TrainingData, metric: PointerMetric) -> np.ndarray:
    """Those under which the right anchors are likeliest, beside a free temperature."""
    columns, right, sizes = [], [], []
    for scored, gold in _scored(trial, metric):
        pairs = scored.pairs
        is_right = pairs.targets(gold) > 0
        is_known = np.bincount(pairs.pp, is_right) > 0
        measures = associations(pairs, trial.parts.counts)
        columns.append(np.column_stack([scored.scores, measures])[is_known[pairs.pp]])
        right.append(is_right[is_known[pairs.pp]])
        sizes.append(np.diff(pairs.starts)[is_known])
    table, is_right, starts = np.vstack(columns), np.concatenate(right), starts_of(np.concatenate(sizes))

    def loss(weights: np.ndarray) -> float:
        on_right = np.add.reduceat(softmax_runs(table @ weights, starts) * is_right, starts[:-1])
        return _RIDGE * (weights[1:] ** 2).sum() - np.log(on_right).sum()

    fitted = minimize(loss, np.eye(table.shape[1])[0], method="L-BFGS-B").x
    return (fitted[1:] / fitted[0]).astype(np.float32)


def _with_axes(trial: TrainingData, metric: PointerMetric) -> PointerMetric:
    """The principal components of the two best pairs, where there are two."""
    points, odds = [], []
    for scored, _ in _scored(trial, metric):
        order, starts = best_first(scored.scores, scored.pairs), scored.pairs.starts
        firsts = starts[:-1][np.diff(starts) > 1]
        earlier, later = np.sort([order[firsts], order[firsts + 1]], axis=0)
        points.append(np.hstack([scored.products(earlier), scored.products(later)]))
        odds.append(scored.scores[earlier] - scored.scores[later])
    points, odds = np.vstack(points), np.concatenate(odds)
    axes = np.linalg.eigh(np.cov(points.T))[1][:, ::-1][:, :COMPONENTS]
    axes = np.rint(127 * axes / np.abs(axes).max()).astype(np.float32)
    components = points @ axes
    close = odds[np.argsort(np.abs(odds))[: len(odds) // 2 + 1]]
    spreads = [np.sqrt(components.var(axis=0).sum())] * COMPONENTS + [close.std()]
    centre, scales = np.append(components.mean(axis=0), 0), _KEY_SPREAD / np.array(spreads).clip(1e-6)
    return replace(metric, axes=axes, centre=centre.astype(np.float32), scales=scales.astype(np.float32))
