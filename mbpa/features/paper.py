"""The 14 features of section 2.3 of Van Asch and Daelemans (2009)."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from mbpa.chunker.batch import Column
from mbpa.chunker.phrases import Phrases
from mbpa.features.candidates import Pairs
from mbpa.numeric.arrays import Flags, Ints, starts_of
from mbpa.tagset import Kind, WordClass, plain_preposition

Symbols = NDArray[np.object_]
NOTHING = "-"
UNKNOWN_TENDENCY = 50


def prepositions(phrases: Phrases) -> Symbols:
    """The lemma of each PP's preposition: of its last word, if it has several."""
    forms = _at(phrases.units.batch.words.forms, phrases.units.end[phrases.first] - 1)
    return np.array([plain_preposition(form) for form in forms], object)


def paper_features(pairs: Pairs, np_tendency: Mapping[str, int]) -> dict[str, Symbols]:
    """`np_tendency` is the percentage of each preposition's PPs that had an NP anchor in training."""
    units, phrases, batch = pairs.units, pairs.phrases, pairs.units.batch
    candidate_end, object_end = units.end[pairs.candidate] - 1, units.end[pairs.object] - 1
    prep_start = units.start[pairs.first]
    has_previous = prep_start > batch.words.starts[units.sentence[pairs.first]]
    is_comma = np.array([form == "," for form in batch.words.forms.names], bool)[batch.words.forms.ids]
    is_other_mark = (batch.classes == WordClass.PUNCTUATION) & ~is_comma
    preps = prepositions(phrases)
    governing = np.full(len(units), NOTHING, object)
    governing[phrases.object] = preps
    opens_pp = np.zeros(len(units), np.bool_)
    opens_pp[phrases.first] = True
    tendencies = np.array([np_tendency.get(prep, UNKNOWN_TENDENCY) for prep in preps], np.int64)

    def tokens_between(flags: Flags) -> Symbols:
        return _symbols(pairs.between(np.diff(starts_of(flags)[units.end], prepend=0)))

    return {
        "COMMAS_BETWEEN": tokens_between(is_comma),
        "OTHER_PUNCTUATION_BETWEEN": tokens_between(is_other_mark),
        "TOKEN_DISTANCE": _symbols(candidate_end - prep_start),
        "CANDIDATE_PREPOSITION": governing[pairs.candidate],
        "CANDIDATE_LEMMA": _at(batch.lemmas, candidate_end, lower=True),
        "CANDIDATE_TAG": _at(batch.tags, candidate_end),
        "PREVIOUS_LEMMA": np.where(has_previous, _at(batch.lemmas, prep_start - 1, lower=True), NOTHING),
        "PREVIOUS_TAG": np.where(has_previous, _at(batch.tags, prep_start - 1), NOTHING),
        "PREPOSITION": preps[pairs.phrase],
        "OBJECT_LEMMA": _at(batch.lemmas, object_end, lower=True),
        "OBJECT_TAG": _at(batch.tags, object_end),
        "NPS_BETWEEN": _symbols(pairs.between(units.kind == Kind.NP)),
        "PPS_BETWEEN": _symbols(pairs.between(opens_pp)),
        "NP_TENDENCY": _symbols(tendencies[pairs.phrase]),
    }


def _at(column: Column, tokens: Ints, *, lower: bool = False) -> Symbols:
    names = [name.lower() for name in column.names] if lower else column.names
    return np.array(names, object)[column.ids[tokens]]


def _symbols(numbers: Ints) -> Symbols:
    return numbers.astype(str).astype(object)
