"""Volk (2001): co-occurrence values from a search engine's document counts."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from mbpa.methods.lexical.links import NEVER_AMBIGUOUS
from mbpa.methods.lexical.quadruples import Classifier, Level, Quadruple, compared
from mbpa.methods.lexical.search import SearchEngine
from mbpa.numeric.arrays import Floats

_NEAR = 10
# In English "noun preposition" also matches the verb's PPs, which follow its object. Tuned on dev.
_PAIR_NOUN_FACTOR = {"en": 0.3, "de": 1.0}
_DETERMINERS = {"en": ("", "the", "a"), "de": ("", "der", "die", "das", "dem", "den", "einer", "einem")}

# The documents in which a word occurs with the quadruple's PP; the flag says that it is the verb.
_Query = Callable[[str, Quadruple, bool], int]


@dataclass
class Proximity(Classifier):
    """Volk's (2001) method: triples are compared, and then held against a threshold.

    Parameters
    ----------
    engine : SearchEngine
        What counts the documents.
    language : {"en", "de"}
        For determiners and word order.
    threshold : float
        What a value must pass to decide alone.
    min_difference : float
        Values closer than this factor decide nothing.
    lemmas : bool
        Whether to search for the lemma as well as the form.
    phrases : bool
        Whether to use the tighter queries of his section 3.3.
    pairs : bool
        Whether the word and the preposition alone decide the rest.
    """

    engine: SearchEngine
    language: str = "en"
    threshold: float = 0.001
    min_difference: float = 1.0
    lemmas: bool = True
    phrases: bool = True
    pairs: bool = True

    def values(self, quadruples: Sequence[Quadruple], query: _Query | None = None) -> tuple[Floats, Floats]:
        """freq(X, P, N2) / freq(X), each summed over form and lemma.

        Parameters
        ----------
        quadruples : sequence of Quadruple
            What to search for.
        query : callable or None
            Counts documents for (word, quadruple, is_verb); by default those with the triple.

        Returns
        -------
        (array, array)
            The values of the nouns, and of the verbs.
        """
        ask = query or self._triple

        def value(quadruple: Quadruple, is_verb: bool) -> float:
            lemma = quadruple.verb if is_verb else quadruple.noun
            form = quadruple.forms[not is_verb].lower() if quadruple.forms else lemma
            words = {form, lemma} if self.lemmas and not lemma.startswith("<") else {form}
            alone = sum(self.engine.count([word]) for word in words)
            return sum(ask(word, quadruple, is_verb) for word in words) / alone if alone else 0.0

        nouns, verbs = (np.array([value(q, is_verb) for q in quadruples]) for is_verb in (False, True))
        return nouns, verbs

    def levels(self) -> dict[str, Level]:
        """The decision levels, the most reliable first.

        Returns
        -------
        dict of str to callable
            As the options choose them.
        """
        levels: dict[str, Level] = {
            "triple comparison": partial(self._compare, self._triple),
            "triple threshold": self._exceed,
        }
        if self.phrases:
            levels = {"never ambiguous": _of_goes_to_the_noun, **levels}
        return levels | ({"pair comparison": self._compare_pairs} if self.pairs else {})

    def _triple(self, word: str, quadruple: Quadruple, is_verb: bool) -> int:
        preposition, object_ = (
            quadruple.preposition,
            quadruple.forms[2] if quadruple.forms else quadruple.object,
        )
        # Queries with a preposition are slow, so first see whether the two words ever meet.
        if not self.engine.count([word, object_], _NEAR + len(preposition.split()) + 1):
            return 0
        if not self.phrases:
            return self.engine.count([word, preposition, object_], _NEAR)
        if not is_verb:
            return self.engine.count([f"{word} {preposition}", object_], 2)
        phrases = (f"{preposition} {determiner} {object_}" for determiner in _DETERMINERS[self.language])
        return sum(self.engine.count([word, phrase], _NEAR) for phrase in phrases)

    def _pair(self, word: str, quadruple: Quadruple, is_verb: bool) -> int:
        # A German verb is seldom next to its PP.
        if is_verb and self.language != "en":
            return self.engine.count([word, quadruple.preposition], 3)
        return self.engine.count([f"{word} {quadruple.preposition}"])

    def _compare(self, query: _Query, quadruples: Sequence[Quadruple]) -> Floats:
        return self._if_far_apart(compared(*self.values(quadruples, query)))

    def _compare_pairs(self, quadruples: Sequence[Quadruple]) -> Floats:
        nouns, verbs = self.values(quadruples, self._pair)
        nouns = nouns * _PAIR_NOUN_FACTOR[self.language]
        return self._if_far_apart(
            np.where(nouns + verbs > 0, nouns / np.maximum(nouns + verbs, 1e-12), np.nan)
        )

    def _if_far_apart(self, shares: Floats) -> Floats:
        is_clear = np.maximum(shares, 1 - shares) >= self.min_difference / (1 + self.min_difference)
        return np.where(is_clear, shares, np.nan)

    def _exceed(self, quadruples: Sequence[Quadruple]) -> Floats:
        nouns, verbs = self.values(quadruples)
        only_noun, only_verb = (
            (nouns > self.threshold) & (verbs == 0),
            (verbs > self.threshold) & (nouns == 0),
        )
        return np.select([only_noun, only_verb], [0.75, 0.25], np.nan)


def _of_goes_to_the_noun(quadruples: Sequence[Quadruple]) -> Floats:
    return np.array([0.99 if q.preposition == NEVER_AMBIGUOUS else np.nan for q in quadruples])
