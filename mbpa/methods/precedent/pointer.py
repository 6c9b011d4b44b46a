"""The metric of a pretrained network: where its pointer points, and what counts from raw text add."""

from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np

from mbpa.chunker.phrases import PPTable
from mbpa.features.candidates import Pairs
from mbpa.features.counts import Counts
from mbpa.features.metric import associations
from mbpa.networks.pretrained import Pointing, PretrainedReading
from mbpa.numeric.arrays import Flags, Floats, Ints, State, ranges, run_of, softmax_runs, starts_of
from mbpa.tagset import NOMINAL, Kind, WordClass, among
from mbpa.text.spelling import word_keys

_ANCHOR_KINDS = (Kind.NP, Kind.VP, Kind.ADJP, Kind.ADVP)
# Tokens less likely than this are far-fetched.
_LEAST_SHARE = 0.002
# A query times a key is rounded to steps of this size before it is projected, so that the sums are exact.
_PRODUCT_STEP = 64


@dataclass
class PointerScores:
    metric: "PointerMetric"
    pairs: Pairs
    scores: Floats  # [pair]
    reading: PretrainedReading
    queries: Floats  # [PP, size]

    def products(self, chosen: Ints) -> Floats:
        """[chosen pair, size]: the terms that add up to the pointer's score of the candidate's head."""
        pairs, chunks = self.pairs, self.pairs.chunks
        pp = pairs.pp[chosen]
        keys = self.reading.keys_of(
            chunks.head[pairs.candidate[chosen]], chunks.end[pairs.phrases.last[pp]] - 1
        )
        return np.rint(self.queries[pp] * keys / _PRODUCT_STEP)

    def keys(self, earlier: Ints, later: Ints) -> Floats:
        """The leading components of the two points, and the log odds, without which the vote is weak."""
        metric = self.metric
        components = np.hstack([self.products(earlier), self.products(later)]) @ metric.axes
        unscaled = np.column_stack([components, self.scores[earlier] - self.scores[later]])
        steps = np.rint((unscaled - metric.centre) * metric.scales).clip(-127, 127)
        return np.asarray(steps / metric.key_steps, np.float32)


@dataclass
class PointerMetric:
    # A power of two, so that distances between keys are exact.
    key_steps: ClassVar[int] = 128
    weights: Floats  # [ASSOCIATIONS]
    axes: Floats  # [2 * size, component]: whole numbers
    centre: Floats  # [component + 1]
    scales: Floats  # [component + 1]

    def score(self, found: PPTable, counts: Counts, *, pruned: bool) -> PointerScores:
        chunks, reading = found.chunks, found.chunks.parsed.reading
        assert isinstance(reading, PretrainedReading)
        pointing = reading.point(chunks.end[found.last] - 1)
        pp, candidate = run_of(pointing.starts), chunks.of_token[pointing.tokens]
        is_option = _can_be_anchor(found, pp, candidate, pointing)
        shares = softmax_runs(np.where(is_option, pointing.logits, np.float32(-1e4)), pointing.starts)
        kept = np.flatnonzero(is_option & (shares >= (_LEAST_SHARE if pruned else 0)))
        # The tokens of one chunk must not split its share.
        pp, candidate = pp[kept], candidate[kept]
        firsts = np.flatnonzero(np.diff(pp, prepend=-1) | np.diff(candidate, prepend=-1))
        scores = np.log(np.add.reduceat(shares[kept], firsts).clip(1e-30))
        numbers, pp, sizes = np.unique(pp[firsts], return_inverse=True, return_counts=True)
        pairs = Pairs(found.where(numbers), numbers, pp, candidate[firsts], starts_of(sizes))
        pairs.anchors = _anchors(pairs, pointing.tokens[kept], shares[kept], firsts)
        contested = pairs.where(np.flatnonzero(sizes > 1))
        scores[sizes[pp] > 1] += (associations(contested, counts) * self.weights).sum(axis=1)
        return PointerScores(self, pairs, scores, reading, pointing.queries[numbers])

    def state(self) -> State:
        return {
            "association_weights": self.weights,
            "axes": self.axes,
            "centre": self.centre,
            "scales": self.scales,
        }

    @classmethod
    def from_state(cls, state: State) -> Self:
        return cls(state["association_weights"], state["axes"], state["centre"], state["scales"])


def _can_be_anchor(found: PPTable, pp: Ints, candidate: Ints, pointing: Pointing) -> Flags:
    """[option]: a chunk outside the PP, whose head is in sight. A later PP's own words are no candidates."""
    chunks = found.chunks
    in_a_pp = np.zeros(len(chunks), np.bool_)
    in_a_pp[ranges(found.first, found.object + 1 - found.first)] = True
    is_placed = (candidate < found.first[pp]) | ~in_a_pp[candidate]
    head, tokens, starts = chunks.head[candidate], pointing.tokens, pointing.starts
    is_seen = (tokens[starts[:-1]][pp] <= head) & (head <= tokens[starts[1:] - 1][pp])
    allowed: Flags = among(chunks.kind, _ANCHOR_KINDS)[candidate] & is_placed & is_seen
    return allowed


def _anchors(pairs: Pairs, tokens: Ints, shares: Floats, firsts: Ints) -> Ints:
    """Each candidate's head; but where one NP holds several, as "salt and pepper" does, the likeliest."""
    chunks, words = pairs.chunks, pairs.chunks.parsed.words
    likeliest = tokens[np.lexsort((-shares, run_of(np.append(firsts, len(tokens)))))[firsts]]
    heads, classes = chunks.head[pairs.candidate], chunks.parsed.classes
    partings = np.cumsum((classes == WordClass.CONJUNCTION) | np.isin(words.keys, word_keys(list(",/()"))))
    is_own = (partings[likeliest] != partings[heads]) & among(
        classes[likeliest], (*NOMINAL, WordClass.NUMBER)
    )
    return np.where(is_own, likeliest, heads) - chunks.shift[pairs.candidate]
