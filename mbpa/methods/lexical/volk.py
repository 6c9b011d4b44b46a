"""Volk (2002): co-occurrence values from raw text, the back-off model, and their cascade."""

from collections import Counter
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from mbpa.features.counts import ANY, SURE, Counts
from mbpa.features.observations import EVERY_PREPOSITION
from mbpa.methods.lexical.links import (
    NEVER_AMBIGUOUS,
    Link,
    Links,
    exempting_of,
    noun_links,
    ratio,
    shared_out,
    verb_links,
)
from mbpa.methods.lexical.quadruples import Classifier, Level, Quadruple, compared
from mbpa.numeric.arrays import Floats

# An ambiguous PP counts half for the verb and half for the noun.
_HALF = 0.5
# A mined support-verb unit is frequent, and its verb has this share of the PP's occurrences.
_UNIT_FREQUENCY, _UNIT_SHARE = 10, 0.3
# Places in (verb, noun, object); the preposition is part of every tuple.
_BACKOFF_LEVELS: dict[str, list[tuple[int, ...]]] = {
    "supervised quadruple": [(0, 1, 2)],
    "supervised triples": [(0, 1), (0, 2), (1, 2)],
    "supervised pairs": [(0,), (1,), (2,)],
    "supervised preposition": [()],
}

_Values = Callable[[Links], Floats]
SupportVerbs = Collection[tuple[str, str, str]]


@dataclass
class Cooccurrence(Classifier):
    """Volk's (2002) co-occurrence values, which need no labels.

    Parameters
    ----------
    counts : Counts
        From `count_raw`.
    support_verbs : collection of (verb, preposition, noun) or None
        By default they are mined.
    frequency_floor : int
        A word must occur more often than this.
    triple_floor : float
        A triple must occur this often.
    """

    counts: Counts
    support_verbs: SupportVerbs | None = None
    frequency_floor: int = 10
    triple_floor: float = 5

    def pair_values(self, links: Links) -> Floats:
        """cooc(W, P) = freq(W, P) / freq(W)

        Parameters
        ----------
        links : Links
            The attachments, as keys.

        Returns
        -------
        array of shape (links,)
            0 below the floors.
        """
        return ratio(_halved(self.counts.get(*links[:3]), links), self._frequencies(links))

    def triple_values(self, links: Links) -> Floats:
        """cooc(W, P, N2) = freq(W, P, N2) / freq(W)

        Parameters
        ----------
        links : Links
            The attachments, as keys.

        Returns
        -------
        array of shape (links,)
            0 below the floors.
        """
        together = _halved(self.counts.get(*links[:4]), links)
        return ratio(together * (together >= self.triple_floor), self._frequencies(links))

    def expected_values(self, links: Links) -> Floats:
        """What to assume for a word that has no value.

        Parameters
        ----------
        links : Links
            The attachments, as keys.

        Returns
        -------
        array of shape (links,)
            That of the average word, less the more often this one was seen without the preposition.
        """
        average = ratio(
            _halved(self.counts.get(links.head_class, ANY, links.prep), links),
            self.counts.get(links.head_class)[:, SURE],
        )
        return average * self.frequency_floor / (self.frequency_floor + self._frequencies(links))

    @property
    def noun_factor(self) -> float:
        """cooc(all V, all P) / cooc(all N, all P)"""
        with_of = Links.of([Link("", is_verb, NEVER_AMBIGUOUS, "") for is_verb in (True, False)])
        of = self.counts.get(with_of.head_class, ANY, with_of.prep)
        others = self.counts.get(with_of.head_class, ANY, ANY, EVERY_PREPOSITION) - of
        with_pps = shared_out(others, _HALF) + _halved(of, with_of)
        verbs, nouns = ratio(with_pps, self.counts.get(with_of.head_class)[:, SURE])
        return float(verbs / nouns) if verbs and nouns else 1.0

    def levels(self) -> dict[str, Level]:
        """The decision levels, the most reliable first.

        Returns
        -------
        dict of str to callable
            Support verbs, triples, pairs, and the two thresholds.
        """
        return {
            "support verb unit": self._support_verb_units,
            "triple comparison": partial(self._compare, self.triple_values, self.triple_values),
            "pair comparison": partial(self._compare, self.pair_values, self.pair_values),
            # A value's threshold is what its rival can be expected to have.
            "noun threshold": partial(self._compare, self.pair_values, self.expected_values),
            "verb threshold": partial(self._compare, self.expected_values, self.pair_values),
        }

    def _frequencies(self, links: Links) -> Floats:
        frequencies = self.counts.get(links.head_class, links.head)[:, SURE]
        return np.where(frequencies > self.frequency_floor, frequencies, 0)

    def _compare(self, of_noun: _Values, of_verb: _Values, quadruples: Sequence[Quadruple]) -> Floats:
        return compared(of_noun(noun_links(quadruples)) * self.noun_factor, of_verb(verb_links(quadruples)))

    def _support_verb_units(self, quadruples: Sequence[Quadruple]) -> Floats:
        if self.support_verbs is not None:
            is_unit = np.array([(q.verb, q.preposition, q.object) in self.support_verbs for q in quadruples])
        else:
            verbs = verb_links(quadruples)
            own = self.counts.get(*verbs[:4])
            with_any_verb = self.counts.get(verbs.head_class, ANY, verbs.prep, verbs.object).sum(axis=1)
            # Only sure positions show that it is the verb, not its usual object, that takes the PP.
            is_unit = (own[:, SURE] >= _UNIT_FREQUENCY) & (own.sum(axis=1) >= _UNIT_SHARE * with_any_verb)
        return np.where(is_unit, 0.05, np.nan)


def _halved(counts: Floats, links: Links) -> Floats:
    return shared_out(counts, exempting_of(links, _HALF))


class Backoff(Classifier):
    """Collins and Brooks (1995): the share of noun attachments among the fullest tuples seen.

    Parameters
    ----------
    training : sequence of Quadruple
        With `is_noun`.
    """

    def __init__(self, training: Sequence[Quadruple]) -> None:
        self._seen, self._with_noun = Counter[object](), Counter[object]()
        for quadruple in training:
            tuples = [each for level in _BACKOFF_LEVELS for each in _tuples(quadruple, level)]
            self._seen.update(tuples)
            self._with_noun.update(tuples if quadruple.is_noun else ())

    def levels(self) -> dict[str, Level]:
        """The decision levels, the most reliable first.

        Returns
        -------
        dict of str to callable
            Quadruples, triples, pairs, and the preposition alone.
        """
        return {level: partial(self._estimate, level) for level in _BACKOFF_LEVELS}

    def _estimate(self, level: str, quadruples: Sequence[Quadruple]) -> Floats:
        tuples = [_tuples(quadruple, level) for quadruple in quadruples]
        with_noun, seen = (
            np.array([sum(counter[each] for each in own) for own in tuples])
            for counter in (self._with_noun, self._seen)
        )
        # As in their paper, an even split backs off further.
        return np.where(2 * with_noun == seen, np.nan, ratio(with_noun, seen))


def _tuples(quadruple: Quadruple, level: str) -> list[object]:
    words = quadruple.verb, quadruple.noun, quadruple.object
    return [(places, quadruple.preposition, *(words[p] for p in places)) for places in _BACKOFF_LEVELS[level]]


@dataclass
class Cascade(Classifier):
    """The ten levels of Volk's (2002) section 5; the tenth is the verb by default.

    Parameters
    ----------
    cooccurrence : Cooccurrence
        From raw text.
    backoff : Backoff
        From labelled quadruples.
    """

    cooccurrence: Cooccurrence
    backoff: Backoff
    defaults_to_noun = False

    def levels(self) -> dict[str, Level]:
        """The decision levels, the most reliable first.

        Returns
        -------
        dict of str to callable
            Those of its two parts, interleaved.
        """
        unsupervised, supervised = (
            list(self.cooccurrence.levels().items()),
            list(self.backoff.levels().items()),
        )
        return dict(unsupervised[:1] + supervised[:2] + unsupervised[1:] + supervised[2:])
