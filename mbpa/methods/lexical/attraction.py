"""Foth and Menzel (2006): lexical attraction, and the penalties that a parser gets from it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from mbpa.features.counts import ANY, SURE, Counts, HeadClass
from mbpa.methods.lexical.links import Link, Links, exempting_of, noun_links, ratio, shared_out, verb_links
from mbpa.methods.lexical.quadruples import Classifier, Level, Quadruple
from mbpa.numeric.arrays import Floats

BACK_OFF_BELOW = 1000
# Each word starts with this many occurrences of an average word, or a rare one would repel everything.
_PRIOR = 10


def lexical_attraction(
    together: ArrayLike, word: ArrayLike, preposition: ArrayLike, utterances: float
) -> Floats:
    """LA(w, p) = (f_wp / t) / ((f_w / t) * (f_p / t))

    Parameters
    ----------
    together, word, preposition : array-like
        The frequencies f_wp, f_w and f_p.
    utterances : float
        Their total, t.

    Returns
    -------
    array
        The attractions; 0 where a word was never seen.
    """
    return ratio(np.multiply(together, utterances, dtype=float), np.multiply(word, preposition, dtype=float))


def penalty(attraction: ArrayLike) -> Floats:
    """What a parser multiplies a link's score by.

    Parameters
    ----------
    attraction : array-like
        Lexical attractions.

    Returns
    -------
    array
        From 0.8 for a link that was never seen to 1 for the strongest.
    """
    log3 = np.log(np.maximum(attraction, 1e-9)) / np.log(3)
    penalties: Floats = np.clip(1 - (2 - log3) / 50, 0.8, 1)
    return penalties


@dataclass
class Attraction(Classifier):
    """Foth and Menzel's lexical attraction.

    Parameters
    ----------
    raw, treebank : Counts or None
        Either will do. Given both, raw text stands in where the treebank has too little.
    noun_factor : float
        Raw text overrates verbs, so there the nouns' counts are multiplied by this.
    """

    raw: Counts | None = None
    treebank: Counts | None = None
    noun_factor: float = 2.0

    def attractions(self, links: Sequence[Link] | Links) -> Floats:
        """How strongly each head attracts its preposition.

        Parameters
        ----------
        links : sequence of Link
            The attachments to weigh.

        Returns
        -------
        array of shape (links,)
            1 means no more than chance.
        """
        links = Links.of(links)
        from_raw: Floats = np.zeros(len(links.head))
        if self.raw:
            factor = np.where(links.head_class == HeadClass.VERB, 1, self.noun_factor)
            from_raw = factor * _attractions(self.raw, links, is_raw=True)
        if not self.treebank:
            return from_raw
        is_rare = self.treebank.get(links.head_class, links.head)[:, SURE] < BACK_OFF_BELOW
        return np.where(is_rare & bool(self.raw), from_raw, _attractions(self.treebank, links, is_raw=False))

    def weights(self, links: Sequence[Link] | Links) -> Floats:
        """The penalty of each link.

        Parameters
        ----------
        links : sequence of Link
            The attachments to weigh.

        Returns
        -------
        array of shape (links,)
            From 0.8 to 1.
        """
        return penalty(self.attractions(links))

    def levels(self) -> dict[str, Level]:
        """The decision levels, the most reliable first.

        Returns
        -------
        dict of str to callable
            One, which compares the two attractions.
        """
        return {"attraction": self._compare}

    def _compare(self, quadruples: Sequence[Quadruple]) -> Floats:
        nouns, verbs = self.attractions(noun_links(quadruples)), self.attractions(verb_links(quadruples))
        return np.where(nouns + verbs > 0, ratio(nouns, nouns + verbs), np.nan)


def _attractions(counts: Counts, links: Links, *, is_raw: bool) -> Floats:
    """A clause, that is a verb group, counts as an utterance."""
    # The second column is the ambiguous PPs in raw text, but the rejected links in a treebank.
    share = exempting_of(links, 1.0) * is_raw
    together, general = (
        shared_out(counts.get(links.head_class, head, links.prep), share) for head in (links.head, ANY)
    )
    average = ratio(general, counts.get(links.head_class)[:, SURE])
    preposition = sum(counts.get(head_class, ANY, links.prep) for head_class in HeadClass) @ np.array(
        [1, 0.5 * is_raw]
    )
    word, utterances = counts.get(links.head_class, links.head)[:, SURE], counts.get(HeadClass.VERB)[0, SURE]
    return lexical_attraction(together + _PRIOR * average, word + _PRIOR, preposition, float(utterances))
