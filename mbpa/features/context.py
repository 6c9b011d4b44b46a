"""What the learned metric sees of a PP and a candidate, besides the network's states."""

import zlib
from typing import NamedTuple

import numpy as np

from mbpa.association.counts import AMBIGUOUS, ANY, SURE, Counts, Role
from mbpa.association.observations import clause_openers, roles, terms
from mbpa.chunker.spelling import SUFFIX_3
from mbpa.features.candidates import Pairs
from mbpa.numeric.arrays import Flags, Floats, Ints
from mbpa.numeric.keys import combine
from mbpa.tagset import Kind, WordClass

ASSOCIATIONS = 10
# The last features, which pair the preposition with a head word.
LEXICAL_FEATURES = 3
_BUCKETS = np.searchsorted([0, 1, 2, 3, 4, 5, 7, 9, 12, 16, 22, 30], np.arange(64))
_LARGEST_LOG_RATIO = 4


class Instances(NamedTuple):
    """A row for each pair: a key for each symbolic feature, and the measures from raw text."""

    keys: Ints
    associations: Floats


def instances(pairs: Pairs, counts: Counts) -> Instances:
    term = terms(pairs.units)
    features = _symbolic_features(pairs, term)
    keys = [combine(zlib.crc32(name.encode()), *columns) for name, columns in features.items()]
    return Instances(np.stack(keys, axis=1), _associations(pairs, term, counts))


def _symbolic_features(pairs: Pairs, term: Ints) -> dict[str, tuple[Ints | Flags, ...]]:
    units, phrases, batch = pairs.units, pairs.phrases, pairs.units.batch
    candidate, phrase, (gap_start, gap_end) = pairs.candidate, pairs.phrase, pairs.gap
    everywhere = np.arange(len(units))
    is_verb = units.kind == Kind.VP
    is_finite = is_verb & (batch.classes[units.start] == WordClass.FINITE_VERB)
    opens_clause = clause_openers(units)
    # How a unit shows in a pattern: its kind, or for punctuation and the like the word itself.
    symbol = np.where(units.kind == Kind.NONE, units.word, units.kind + 16 * is_finite + 32 * opens_clause)
    prep_at, governor = np.zeros((2, len(units)), np.int64)
    prep_at[phrases.first] = governor[phrases.object] = phrases.prep_keys
    opener, tag = batch.words.keys[units.start], batch.tags.keys[units.head]
    lemma = batch.lemmas.keys[units.head]
    suffix = batch.words.spelling[batch.words.forms.ids[units.head], SUFFIX_3]

    def around(*offsets: int) -> Ints:
        return combine(0, *(units.beside(symbol, everywhere, offset) for offset in offsets))

    def count(flags: Flags, most: int) -> Ints:
        return np.minimum(pairs.between(flags), most)

    def in_gap(unit: Ints) -> Ints:
        is_inside = (gap_start <= unit) & (unit < gap_end)
        return np.where(is_inside, symbol[np.clip(unit, 0, len(units) - 1)], -1)

    place = 2 * units.kind[candidate] + pairs.is_before
    prep, object_ = phrases.prep_keys[phrase], term[pairs.object]
    verbs, nouns = count(is_verb, 3), count(units.kind == Kind.NP, 5)
    commas, conjunctions = count(units.is_word(","), 3), count(units.word_class == WordClass.CONJUNCTION, 2)
    distance = _BUCKETS[np.minimum(gap_end - gap_start, 63)]
    is_adjacent = np.minimum(distance, 1)
    gap_opens = combine(0, in_gap(gap_start), in_gap(gap_start + 1))
    gap_closes = combine(0, in_gap(gap_end - 1), in_gap(gap_end - 2))
    next_prep = units.beside(prep_at, everywhere, 1)
    sentence_start = np.searchsorted(units.sentence, units.sentence[phrases.first])
    finite_so_far = np.cumsum(is_finite) - is_finite
    is_fronted = (finite_so_far[phrases.first] == finite_so_far[sentence_start])[phrase]
    twin = _previous_twin(pairs)[phrase]
    has_twin_between = pairs.is_before & (twin > candidate)
    return {
        "TOKENS_BETWEEN": (place, _BUCKETS[np.minimum(pairs.between(units.end - units.start), 63)]),
        "VERBS_AND_NOUNS_BETWEEN": (place, verbs, nouns),
        "CLAUSES_BETWEEN": (place, count(is_finite, 2), count(opens_clause, 2), is_fronted),
        "COMMAS_AND_CONJUNCTIONS_BETWEEN": (place, commas, conjunctions, np.minimum(verbs, 1)),
        "PPS_BETWEEN": (place, count(prep_at != 0, 3), count(units.is_word(":", ";", "--", "-", "–"), 1)),
        "BRACKETS_AND_QUOTES": (
            np.clip(units.depth[candidate] - units.depth[pairs.first], -1, 1),
            count(units.is_word("(", "["), 1),
            pairs.between(units.is_word('"')) % 2,
        ),
        "GAP_PATTERN": (place, gap_opens, gap_closes, np.minimum(distance, 5)),
        "GAP_OPENS": (place, gap_opens),
        "BEFORE_CANDIDATE": (place, around(-2, -1)[candidate], symbol[candidate]),
        "BEFORE_PP": (place, around(-2, -1)[pairs.first], is_adjacent),
        "AFTER_PP": (place, around(1, 2)[pairs.object], is_fronted),
        "CANDIDATE_TAGS": (place, tag[candidate], batch.tags.keys[units.start][candidate]),
        "PREP_DISTANCE": (place, prep, np.minimum(distance, 6)),
        "PREP_RANK": (place, prep, np.minimum(verbs, 2), np.minimum(nouns, 2)),
        "PREP_CANDIDATE_TAG": (prep, tag[candidate], pairs.is_before),
        "PREP_CANDIDATE_OPENER": (prep, opener[candidate]),
        "PREP_CANDIDATE_SUFFIX": (prep, suffix[candidate]),
        "PREP_GOVERNOR": (place, prep, governor[candidate]),
        "PREP_AFTER_CANDIDATE": (place, prep, next_prep[candidate], is_adjacent),
        "PREP_OBJECT_OPENER": (place, prep, opener[pairs.object]),
        "PREP_OBJECT_TAG": (place, prep, tag[pairs.object], next_prep[pairs.object] != 0),
        "SAME_PREP_BETWEEN": (place, has_twin_between, twin == candidate + 1, conjunctions),
        "LIKE_THE_OBJECT": (
            place,
            lemma[candidate] == lemma[pairs.object],
            tag[candidate] == tag[pairs.object],
        ),
        "CANDIDATE": (place, lemma[candidate], is_adjacent),
        "CANDIDATE_PREP": (units.kind[candidate], lemma[candidate], prep),
        "PREP_OBJECT": (units.kind[candidate], prep, object_),
        "CANDIDATE_PREP_OBJECT": (term[candidate], prep, object_),
    }


def _previous_twin(pairs: Pairs) -> Ints:
    """For each PP, the unit of the last earlier one with the same preposition, or -1."""
    keys, first = pairs.phrases.prep_keys, pairs.phrases.first
    order = np.argsort(keys, kind="stable")
    twins = np.full(len(keys), -1)
    twins[order[1:]] = np.where(keys[order[1:]] == keys[order[:-1]], first[order[:-1]], -1)
    return twins


def _associations(pairs: Pairs, term: Ints, counts: Counts) -> Floats:
    """Log ratios of observed to expected counts: 0 without evidence, and alike for any corpus size."""
    phrases, phrase = pairs.phrases, pairs.phrase
    prep, object_ = phrases.prep_keys, term[phrases.object]
    role, word = roles(pairs.units)[pairs.candidate], term[pairs.candidate]
    # Indexed by role, PP and column.
    with_prep = np.stack([counts.get(each, ANY, prep) for each in Role])
    with_object = np.stack([counts.get(each, ANY, prep, object_) for each in Role])
    object_rate = (with_object.sum(axis=(0, 2)) + 0.1) / (with_prep.sum(axis=(0, 2)) + 1)
    role_total = counts.get(np.array(Role))[:, SURE] + 1
    word_share = counts.get(role, word)[:, SURE] / role_total[role]
    pair = counts.get(role, word, prep[phrase])
    triple = counts.get(role, word, prep[phrase], object_[phrase])
    expected_pair = word_share[:, None] * with_prep[role, phrase]

    def ratio(observed: Floats, expected: Floats) -> Floats:
        return np.log((observed + 1) / (expected + 1))

    columns = [
        ratio(pair[:, SURE], expected_pair[:, SURE]),
        ratio(pair[:, AMBIGUOUS], expected_pair[:, AMBIGUOUS]),
        # Next to the PP, a verb is sure and a noun mostly ambiguous; this is how often it has one.
        np.log((pair.sum(axis=1) + 0.05 * 10) / (word_share * role_total[role] + 10) / 0.05),
        ratio(triple[:, SURE], pair[:, SURE] * object_rate[phrase]),
        ratio(triple.sum(axis=1), pair.sum(axis=1) * object_rate[phrase]),
        ratio(triple.sum(axis=1), word_share * with_object[role, phrase].sum(axis=1)),
        *ratio(with_object[:, :, SURE], with_prep[:, :, SURE] * object_rate)[:, phrase],
    ]
    return np.asarray(np.stack(columns, axis=1).clip(-_LARGEST_LOG_RATIO, _LARGEST_LOG_RATIO) / 2, np.float32)
