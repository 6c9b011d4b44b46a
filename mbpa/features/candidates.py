"""Which chunks a PP might modify."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from mbpa.chunker.phrases import Phrases, Units
from mbpa.chunker.spelling import word_keys
from mbpa.numeric.arrays import Flags, Floats, Ints, starts_of
from mbpa.sentence import Sentence
from mbpa.tagset import Kind, among


class Reach(NamedTuple):
    """How many of the nearest chunks of these kinds are candidates, on each side of the PP."""

    kinds: tuple[Kind, ...]
    before: int
    after: int


# The paper takes every NP and VP; the limit only keeps time linear in endless sentences.
PAPER_REACH = (Reach((Kind.NP, Kind.VP), 40, 40),)
NEARBY = (Reach((Kind.NP, Kind.ADJP, Kind.ADVP), 8, 1), Reach((Kind.VP,), 5, 3))
# Beside the anchor itself, the gold accepts its conjuncts and the rest of its verb group.
_MERELY_ACCEPTED = 0.35


@dataclass
class Pairs:
    """Each PP with each of its candidates, in sentence order. Every PP here has a candidate."""

    phrases: Phrases
    # Each PP's number among all that were found.
    numbers: Ints
    phrase: Ints
    candidate: Ints
    starts: Ints

    def __len__(self) -> int:
        return len(self.candidate)

    @property
    def units(self) -> Units:
        return self.phrases.units

    @cached_property
    def first(self) -> Ints:
        """The unit that opens each pair's PP."""
        return self.phrases.first[self.phrase]

    @cached_property
    def object(self) -> Ints:
        return self.phrases.object[self.phrase]

    @cached_property
    def is_before(self) -> Flags:
        return self.candidate < self.first

    @cached_property
    def gap(self) -> tuple[Ints, Ints]:
        """The units between the candidate and the PP, as [start, end)."""
        return np.minimum(self.candidate, self.object) + 1, np.maximum(self.candidate, self.first)

    @cached_property
    def anchors(self) -> Ints:
        """Each candidate's head, as an index into its sentence."""
        units = self.units
        return units.head[self.candidate] - units.batch.words.starts[units.sentence[self.candidate]]

    def between(self, values: Flags | Ints) -> Ints:
        """The sum of a value of each unit over the gap."""
        running = starts_of(values.astype(np.int64, copy=False))
        return running[self.gap[1]] - running[self.gap[0]]

    def targets(self, labelled: Sequence[Sentence]) -> Floats:
        """How right each candidate is: above 0 if the gold accepts it, or a labelling model's probability.

        A PP that the labels lack, or whose anchor is no candidate, gets only zeros.
        """
        units = self.units
        shifts = units.batch.words.starts.tolist()
        unit_of = np.repeat(np.arange(len(units)), units.end - units.start).tolist()
        heads, candidates, starts = units.head.tolist(), self.candidate.tolist(), self.starts.tolist()
        targets = [0.0] * len(self)
        labels = self.phrases.labels(labelled)
        for number, sentence in enumerate(units.sentence[self.phrases.last].tolist()):
            if (pp := labels[number]) is None or pp.anchor is None:
                continue
            shift, first = shifts[sentence], starts[number]
            own = candidates[first : starts[number + 1]]
            if pp.accept:
                for place, unit in enumerate(own, first):
                    if heads[unit] - shift in pp.accept:
                        targets[place] = 1.0 if unit == unit_of[shift + pp.anchor] else _MERELY_ACCEPTED
                continue
            shares = [(pp.anchor, pp.confidence or 1), *pp.alternatives] if pp.is_soft else [(pp.anchor, 1)]
            for token, share in shares:
                if (unit := unit_of[shift + token]) in own:
                    targets[first + own.index(unit)] += share
        return np.array(targets, np.float32)


def pair_up(phrases: Phrases, reaches: Sequence[Reach]) -> Pairs:
    units = phrases.units
    nobody = len(units)
    sentence_of = np.append(units.sentence, -1)
    columns = []
    for kinds, before, after in reaches:
        eligible = np.concatenate(
            [[nobody] * before, np.flatnonzero(among(units.kind, kinds)), [nobody] * after]
        )
        inner = eligible[before : len(eligible) - after]
        left = np.searchsorted(inner, phrases.first)[:, None] + np.arange(before)
        right = np.searchsorted(inner, phrases.object, "right")[:, None] + before + np.arange(after)
        columns += [eligible[left], eligible[right]]
    table = np.hstack(columns).astype(np.int64)
    table[sentence_of[table] != units.sentence[phrases.first, None]] = nobody
    table.sort(axis=1)
    numbers = np.flatnonzero(table[:, 0] != nobody)
    is_candidate = table[numbers] != nobody
    return Pairs(
        phrases.where(numbers),
        numbers,
        np.nonzero(is_candidate)[0],
        table[numbers][is_candidate],
        starts_of(is_candidate.sum(axis=1)),
    )


def plausible(pairs: Pairs) -> Pairs:
    """Without the two fifths of the pairs that all but never win. Every PP keeps a candidate."""
    units, phrases, is_before = pairs.units, pairs.phrases, pairs.is_before
    is_verb = units.kind[pairs.candidate] == Kind.VP
    verbs, others = pairs.between(units.kind == Kind.VP), pairs.between(among(units.kind, NEARBY[0].kinds))
    previous = units.beside(units.kind, phrases.first, -1, outside=Kind.NONE)
    follows_a_head = among(previous, (Kind.NP, Kind.VP, Kind.ADJP))[pairs.phrase]
    is_of = (phrases.prep_keys == word_keys(["of"])[0])[pairs.phrase]
    keep = np.where(is_before, is_verb | (verbs < 2), ~follows_a_head | (is_verb & (verbs == 0)))
    keep &= ~(is_of & follows_a_head) | (is_before & (verbs == 0) & (is_verb | (others < 3)))
    phrase = pairs.phrase[keep]
    return Pairs(phrases, pairs.numbers, phrase, pairs.candidate[keep], starts_of(np.bincount(phrase)))
