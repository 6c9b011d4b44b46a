"""Foth and Menzel (2006): lexical attraction, and the penalties that a parser gets from it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from mbpa.association.counts import ANY, SURE, Counts, Role
from mbpa.association.links import Link, Links, exempting_of, noun_links, ratio, shared_out, verb_links
from mbpa.association.quadruples import Classifier, Level, Quadruple
from mbpa.numeric.arrays import Floats

BACK_OFF_BELOW = 1000
# Each word starts with this many occurrences of an average word, or a rare one would repel everything.
_PRIOR = 10


def lexical_attraction(
    together: ArrayLike, word: ArrayLike, preposition: ArrayLike, utterances: float
) -> Floats:
    """LA(w, p) = (f_wp / t) / ((f_w / t) * (f_p / t))"""
    return ratio(np.multiply(together, utterances, dtype=float), np.multiply(word, preposition, dtype=float))


def penalty(attraction: ArrayLike) -> Floats:
    """From 0.8 for a link that was never seen to 1 for the strongest."""
    log3 = np.log(np.maximum(attraction, 1e-9)) / np.log(3)
    penalties: Floats = np.clip(1 - (2 - log3) / 50, 0.8, 1)
    return penalties


@dataclass
class Attraction(Classifier):
    """From raw text, from a treebank, or given both, from raw text where the treebank has too little.

    Raw text overrates verbs, so there the nouns' counts are multiplied by `noun_factor`.
    """

    raw: Counts | None = None
    treebank: Counts | None = None
    noun_factor: float = 2.0

    def attractions(self, links: Sequence[Link] | Links) -> Floats:
        links = Links.of(links)
        from_raw: Floats = np.zeros(len(links.head))
        if self.raw:
            factor = np.where(links.role == Role.VERB, 1, self.noun_factor)
            from_raw = factor * _attractions(self.raw, links, is_raw=True)
        if not self.treebank:
            return from_raw
        is_rare = self.treebank.get(links.role, links.head)[:, SURE] < BACK_OFF_BELOW
        return np.where(is_rare & bool(self.raw), from_raw, _attractions(self.treebank, links, is_raw=False))

    def weights(self, links: Sequence[Link] | Links) -> Floats:
        """The penalty of each link."""
        return penalty(self.attractions(links))

    def levels(self) -> dict[str, Level]:
        return {"attraction": self._compare}

    def _compare(self, quadruples: Sequence[Quadruple]) -> Floats:
        nouns, verbs = self.attractions(noun_links(quadruples)), self.attractions(verb_links(quadruples))
        return np.where(nouns + verbs > 0, ratio(nouns, nouns + verbs), np.nan)


def _attractions(counts: Counts, links: Links, *, is_raw: bool) -> Floats:
    """A clause, that is a verb group, counts as an utterance."""
    # The second column is the ambiguous PPs in raw text, but the rejected links in a treebank.
    share = exempting_of(links, 1.0) * is_raw
    together, general = (
        shared_out(counts.get(links.role, head, links.prep), share) for head in (links.head, ANY)
    )
    average = ratio(general, counts.get(links.role)[:, SURE])
    preposition = sum(counts.get(role, ANY, links.prep) for role in Role) @ np.array([1, 0.5 * is_raw])
    word, utterances = counts.get(links.role, links.head)[:, SURE], counts.get(Role.VERB)[0, SURE]
    return lexical_attraction(together + _PRIOR * average, word + _PRIOR, preposition, float(utterances))
