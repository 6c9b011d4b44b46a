"""Roh, Lee and Kim (2011): attachment weights for a parser. A weight of 1 means no preference."""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from mbpa.features.counts import ANY, SURE, Counts, HeadClass
from mbpa.methods.lexical.links import ATTACHED, Link, Links, noun_links, ratio, shared_out, verb_links
from mbpa.methods.lexical.quadruples import Classifier, Level, Quadruple
from mbpa.numeric.arrays import Flags, Floats, Ints

EXPONENT = 7
# How many observations the estimate one level more general is worth.
_PRIOR = 2.0


def probability(treebank: Counts, links: Links, *, lexical: bool = True) -> Floats:
    """P(D | head, preposition, distance), each level smoothed by the more general one before it."""
    levels: list[tuple[Ints | int, Ints | int]] = [(ANY, ANY), (ANY, links.prep), (links.head, links.prep)]
    estimate: Floats = np.full(len(links.head), 0.5)
    for head, prep in levels if lexical else levels[:2]:
        counts = treebank.get(links.head_class, head, prep, links.distance)
        estimate = (counts[:, ATTACHED] + _PRIOR * estimate) / (counts.sum(axis=1) + _PRIOR)
    return estimate


class Weights(Classifier):
    @abstractmethod
    def weights(self, links: Sequence[Link] | Links) -> Floats:
        """What a parser multiplies each link's score by.

        Parameters
        ----------
        links : sequence of Link
            The attachments to weigh.

        Returns
        -------
        array of shape (links,)
            1 means no preference.
        """

    def scores(self, links: Links) -> Floats:
        """What to compare when there is no parser to multiply the weights into.

        Parameters
        ----------
        links : Links
            The attachments, as keys.

        Returns
        -------
        array of shape (links,)
            The highest wins.
        """
        return self.weights(links)

    def levels(self) -> dict[str, Level]:
        """The decision levels, the most reliable first.

        Returns
        -------
        dict of str to callable
            One, which compares the two scores.
        """
        return {"weights": self._compare}

    def _compare(self, quadruples: Sequence[Quadruple]) -> Floats:
        nouns, verbs = self.scores(noun_links(quadruples)), self.scores(verb_links(quadruples))
        return ratio(nouns, nouns + verbs)


@dataclass
class Supervised(Weights):
    treebank: Counts

    def knows(self, links: Links) -> Flags:
        """Which links the treebank has seen.

        Parameters
        ----------
        links : Links
            The attachments, as keys.

        Returns
        -------
        array of shape (links,)
            True where head, preposition and distance occurred together.
        """
        return np.asarray(
            self.treebank.get(links.head_class, links.head, links.prep, links.distance).any(axis=1)
        )

    @abstractmethod
    def prior(self, links: Links) -> Floats:
        """What a parser would have to supply.

        Parameters
        ----------
        links : Links
            The attachments, as keys.

        Returns
        -------
        array of shape (links,)
            A factor for each.
        """

    def scores(self, links: Links) -> Floats:
        """What to compare when there is no parser to multiply the weights into.

        Parameters
        ----------
        links : Links
            The attachments, as keys.

        Returns
        -------
        array of shape (links,)
            The highest wins.
        """
        return self.prior(links) * self.weights(links)


class Bilexical(Supervised):
    """Roh, Lee and Kim's weight from the probability that a link holds.

    Parameters
    ----------
    treebank : Counts
        From `count_treebank` or `count_quadruples`.
    """

    def weights(self, links: Sequence[Link] | Links) -> Floats:
        """Equation 10: (P(D | h, d) + 0.5) ** n

        Parameters
        ----------
        links : sequence of Link
            The attachments to weigh.

        Returns
        -------
        array of shape (links,)
            1 means no preference.
        """
        return (probability(self.treebank, Links.of(links)) + 0.5) ** EXPONENT

    def prior(self, links: Links) -> Floats:
        """What a parser would have to supply.

        Parameters
        ----------
        links : Links
            The attachments, as keys.

        Returns
        -------
        array of shape (links,)
            All 1: the weight is a probability already.
        """
        return np.ones(len(links.head))


class Generative(Supervised):
    """Roh, Lee and Kim's weight from how much likelier a head makes its preposition.

    Parameters
    ----------
    treebank : Counts
        From `count_treebank` or `count_quadruples`.
    """

    def weights(self, links: Sequence[Link] | Links) -> Floats:
        """Equation 5, P(p | h, dist) / P(p | tag, dist); for an unseen pair, equation 6 with any PP.

        Parameters
        ----------
        links : sequence of Link
            The attachments to weigh.

        Returns
        -------
        array of shape (links,)
            1 means no preference.
        """
        links = Links.of(links)
        prep = np.where(self.knows(links), links.prep, ANY)
        occasions, of_tag = (
            self.treebank.get(links.head_class, head, ANY, links.distance).sum(axis=1)
            for head in (links.head, ANY)
        )
        attached, to_tag = (
            self.treebank.get(links.head_class, head, prep, links.distance)[:, ATTACHED]
            for head in (links.head, ANY)
        )
        # One count on each side keeps a single sighting from giving a weight of hundreds.
        weights: Floats = (attached + 1) / (occasions * ratio(to_tag, of_tag) + 1)
        return weights

    def prior(self, links: Links) -> Floats:
        """What a parser would have to supply.

        Parameters
        ----------
        links : Links
            The attachments, as keys.

        Returns
        -------
        array of shape (links,)
            The probability of the link, whatever its head.
        """
        return probability(self.treebank, links, lexical=False)


@dataclass
class Unsupervised(Weights):
    """Roh, Lee and Kim's equation 11, from raw text.

    Parameters
    ----------
    raw : Counts
        From `count_raw`.
    treebank : Counts or None
        For the ways of counting that need one.
    counting : float or {"tags", "preposition", "words"}
        How an ambiguous PP is shared out. A number is the verb's fixed share (their method 1 is 0.5); the
        others are methods 2 to 4, which need `treebank`.
    interpolation : float
        λ, the share of the estimate with the object.
    scale : float
        An exponent on the weight.
    """

    raw: Counts
    treebank: Counts | None = None
    counting: float | Literal["tags", "preposition", "words"] = 0.7
    interpolation: float = 0.1
    scale: float = 1.0

    def shares(self, links: Links, *, lexical: bool = True) -> Floats:
        """Each link's share of an ambiguous PP.

        Parameters
        ----------
        links : Links
            The attachments, as keys.
        lexical : bool
            Whether the head word may count.

        Returns
        -------
        array of shape (links,)
            From 0 to 1.

        Raises
        ------
        ValueError
            If the way of counting needs a treebank, and there is none.
        """
        if not isinstance(self.counting, str):
            return np.where(links.head_class == HeadClass.VERB, self.counting, 1 - self.counting)
        if self.treebank is None:
            raise ValueError(f"counting by {self.counting} needs a treebank's counts")
        # Where a PP is ambiguous, the noun is next to it and the verb is not.
        links = links._replace(distance=np.where(links.head_class == HeadClass.VERB, 2, 1))
        if self.counting == "tags":
            counts = self.treebank.get(links.head_class, ANY, ANY, links.distance)
            return ratio(counts[:, ATTACHED], counts.sum(axis=1))
        return probability(self.treebank, links, lexical=lexical and self.counting == "words")

    def triples(self, links: Sequence[Link] | Links) -> Floats:
        """The count of each (w, p, n2).

        Parameters
        ----------
        links : sequence of Link
            The attachments to weigh.

        Returns
        -------
        array of shape (links,)
            With the ambiguous occurrences shared out.
        """
        links = Links.of(links)
        return shared_out(self.raw.get(*links[:4]), self.shares(links))

    def weights(self, links: Sequence[Link] | Links) -> Floats:
        """(λ P(p, n2 | w) / P(p, n2 | tag) + (1 - λ) P(p | w) / P(p | tag)) ** scale

        Parameters
        ----------
        links : sequence of Link
            The attachments to weigh.

        Returns
        -------
        array of shape (links,)
            1 means no preference.
        """
        links = Links.of(links)
        word_share = ratio(
            self.raw.get(links.head_class, links.head)[:, SURE], self.raw.get(links.head_class)[:, SURE]
        )
        own, general = self.shares(links), self.shares(links, lexical=False)

        def against_tag(object_: Ints | int) -> Floats:
            observed = shared_out(self.raw.get(links.head_class, links.head, links.prep, object_), own)
            expected = word_share * shared_out(
                self.raw.get(links.head_class, ANY, links.prep, object_), general
            )
            return (observed + 0.5) / (expected + 0.5)

        mixed = self.interpolation * against_tag(links.object) + (1 - self.interpolation) * against_tag(ANY)
        return mixed**self.scale


@dataclass
class Combined(Weights):
    """A supervised and an unsupervised weight together.

    Parameters
    ----------
    supervised : Bilexical or Generative
        From a treebank.
    unsupervised : Unsupervised
        From raw text.
    backs_off : bool
        Whether the unsupervised one serves only for pairs that the treebank lacks.
    """

    supervised: Supervised
    unsupervised: Unsupervised
    backs_off: bool = False

    def weights(self, links: Sequence[Link] | Links) -> Floats:
        """The product of the two weights, or one of them.

        Parameters
        ----------
        links : sequence of Link
            The attachments to weigh.

        Returns
        -------
        array of shape (links,)
            1 means no preference.
        """
        links = Links.of(links)
        own, from_raw = self.supervised.weights(links), self.unsupervised.weights(links)
        return np.where(self.backs_off & self.supervised.knows(links), own, own * from_raw)

    def scores(self, links: Links) -> Floats:
        """What to compare when there is no parser to multiply the weights into.

        Parameters
        ----------
        links : Links
            The attachments, as keys.

        Returns
        -------
        array of shape (links,)
            The highest wins.
        """
        return self.supervised.prior(links) * self.weights(links)
