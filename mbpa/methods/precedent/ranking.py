"""A metric's ranking of each PP's candidates, and the contrast between the best two."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, Protocol

import numpy as np

from mbpa.chunker.parsed import ParsedSentences
from mbpa.chunker.phrases import ChunkTable, PPTable, find_phrases
from mbpa.features.candidates import Pairs, best_first
from mbpa.features.counts import Counts
from mbpa.methods.precedent.memory import Contrasts, Memory, storable
from mbpa.numeric.arrays import Floats, Ints, State
from mbpa.sentence import Sentence
from mbpa.tagset import Kind
from mbpa.text.tables import Column


class Scores(Protocol):
    """What a metric says of the PPs of a batch."""

    pairs: Pairs
    scores: Floats  # [pair]: logits

    def keys(self, earlier: Ints, later: Ints) -> Floats:
        """[call, width]: where the call between these two pairs lies among the precedents."""


class Metric(Protocol):
    """Turns one network's reading into a score and a point for each pair."""

    # A stored key is a whole number of this many steps to 1.
    key_steps: ClassVar[int]

    def score(self, found: PPTable, counts: Counts, *, pruned: bool) -> Scores:
        """`pruned` leaves out the candidates that all but never win."""

    def state(self) -> State: ...


@dataclass
class Ranking:
    found: PPTable
    pairs: Pairs
    scores: Floats  # [pair]
    keys: Callable[[Ints, Ints], Floats]
    key_steps: int

    @classmethod
    def of(
        cls, parsed: ParsedSentences, metric: Metric, counts: Counts, *, pruned: bool = False
    ) -> "Ranking":
        found = find_phrases(ChunkTable(parsed, split_verbs=True), lenient=True)
        scored = metric.score(found, counts, pruned=pruned)
        return cls(found, scored.pairs, scored.scores, scored.keys, metric.key_steps)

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
        keys = self.keys(earlier, later)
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
        memory = Memory(
            Contrasts(storable(keys, self.key_steps), preps, shapes),
            earlier == winner[kept],
            Column.of(words),
            self.key_steps,
        )
        return memory, margins[kept]
