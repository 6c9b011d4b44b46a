"""The metric's ranking of each PP's candidates, and the contrast between the best two."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mbpa.chunker.parsed import ParsedSentences
from mbpa.chunker.phrases import ChunkTable, PPTable, find_phrases
from mbpa.features.candidates import NEARBY_CANDIDATES, Pairs, pair_up, plausible
from mbpa.features.counts import Counts
from mbpa.features.metric import instances
from mbpa.methods.precedent.memory import Contrasts, Memory, storable
from mbpa.methods.precedent.metric import Metric, MetricInputs, token_views
from mbpa.numeric.arrays import Floats, Ints, exact_kernel, one_blas_thread
from mbpa.sentence import Sentence
from mbpa.tagset import Kind
from mbpa.text.tables import Column


@dataclass
class Ranking:
    found: PPTable
    pairs: Pairs
    keys: Ints  # [pair, symbolic feature] -> key
    points: Floats  # [pair, width]
    scores: Floats  # [pair]

    @classmethod
    def of(
        cls, parsed: ParsedSentences, metric: Metric, counts: Counts, *, pruned: bool = False
    ) -> "Ranking":
        chunks = ChunkTable(parsed, split_verbs=True)
        found = find_phrases(chunks, lenient=True)
        pairs = plausible(pair_up(found, NEARBY_CANDIDATES)) if pruned else pair_up(found, NEARBY_CANDIDATES)
        keys, associations = instances(pairs, counts)
        heads, candidate = np.unique(chunks.head[pairs.candidate], return_inverse=True)
        preps, objects = chunks.end[pairs.phrases.last] - 1, chunks.head[pairs.phrases.object]
        of_head, of_prep, of_object = (
            token_views(tokens, parsed.states, parsed.embedded, parsed.words.forms.ids)
            for tokens in (heads, preps, objects)
        )
        rows = metric.features.index.find(keys)
        inputs = MetricInputs(
            rows, associations, candidate, pairs.pp, of_head, np.hstack([of_prep, of_object])
        )
        with one_blas_thread():
            scored = metric.forward(inputs)
        return cls(found, pairs, keys, scored.points, scored.scores)

    @cached_property
    def best_two(self) -> tuple[Ints, Ints]:
        """For each PP its best pair and the runner-up, which is the same if there is but one."""
        order, starts = best_first(self.scores, self.pairs), self.pairs.starts
        return order[starts[:-1]], order[np.minimum(starts[:-1] + 1, starts[1:] - 1)]

    @cached_property
    def margins(self) -> Floats:
        best, second = self.best_two
        return np.where(best == second, np.inf, self.scores[best] - self.scores[second])

    def contrasts(self, earlier: Ints, later: Ints) -> Contrasts:
        pairs = self.pairs
        is_verb = pairs.chunks.kind[pairs.candidate] == Kind.VP
        keys = np.hstack([self.points[earlier], self.points[later]])
        return Contrasts(
            keys, pairs.phrases.prep_keys[pairs.pp[earlier]], 2 * is_verb[earlier] + is_verb[later]
        )

    def precedents(self, gold: Sequence[Sentence], widest_margin: float) -> tuple[Memory, Floats]:
        """Each right candidate against its strongest wrong rival, and how close that call was."""
        pairs, chunks = self.pairs, self.pairs.chunks
        is_right = pairs.targets(gold) > 0
        firsts = pairs.starts[:-1]
        winner = best_first(np.where(is_right, self.scores, -np.inf), pairs)[firsts]
        loser = best_first(np.where(is_right, -np.inf, self.scores), pairs)[firsts]
        margins = np.abs(self.scores[winner] - self.scores[loser])
        kept = np.flatnonzero(is_right[winner] & ~is_right[loser] & (margins <= widest_margin))
        earlier, later = np.minimum(winner, loser)[kept], np.maximum(winner, loser)[kept]
        words = []
        phrases = pairs.phrases.where(kept)
        heads = pairs.anchors[earlier].tolist(), pairs.anchors[later].tolist()
        for pp, number, one, other in zip(phrases.pps(), chunks.sentence[phrases.first], *heads, strict=True):
            tokens, corpus = gold[number].tokens, gold[number].source or ""
            words += [tokens[one], tokens[other], gold[number].words(pp.prep), tokens[pp.object], corpus]
        keys, preps, shapes = self.contrasts(earlier, later)
        memory = Memory(Contrasts(storable(keys), preps, shapes), earlier == winner[kept], Column.of(words))
        return memory, margins[kept]


def best_first(scores: Floats, pairs: Pairs) -> Ints:
    """The pairs PP by PP, each PP's in falling order of score."""
    order = np.arange(len(scores))
    _sort_runs(order, scores.astype(np.float64), pairs.starts)
    return order


@exact_kernel
def _sort_runs(order: Ints, scores: Floats, starts: Ints) -> None:
    for run in range(len(starts) - 1):
        for pair in range(starts[run] + 1, starts[run + 1]):
            place = pair
            while place > starts[run] and scores[order[place - 1]] < scores[pair]:
                order[place] = order[place - 1]
                place -= 1
            order[place] = pair
