"""What chunked text shows about attachment without any labels (Volk 2002; Roh et al. 2011)."""

from collections.abc import Iterable, Sequence
from functools import partial

import numpy as np

from mbpa.association.counts import AMBIGUOUS, ANY, SURE, Counts, Role, Tally, count_keys
from mbpa.chunker.batch import batched
from mbpa.chunker.parser import ShallowParser
from mbpa.chunker.phrases import Phrases, Units, find_phrases, latest
from mbpa.chunker.spelling import word_keys
from mbpa.numeric.arrays import Flags, Ints
from mbpa.parallel import Workers
from mbpa.progress import Track, silently
from mbpa.sentence import Paragraph, Sentence
from mbpa.tagset import Kind, WordClass, among

NAME, PRONOUN, NUMBER, YEAR = "<name>", "<pronoun>", "<number>", "<year>"
# As the object of a key without a preposition, this marks the total of all PPs.
EVERY_PREPOSITION = 1
_VERB_FINAL_LANGUAGES = ("de",)
_ROLES = np.full(len(Kind), Role.ADJECTIVE, np.int64)
_ROLES[[Kind.NP, Kind.VP]] = Role.NOUN, Role.VERB


def count_text(
    parser: ShallowParser,
    text: Iterable[Sentence | Paragraph],
    *,
    workers: Workers = Workers(),
    fewest: int = 2,
    track: Track = silently,
) -> Counts:
    """Stream raw text into counts, keeping the keys that were seen at least `fewest` times."""
    tallies = workers.map(partial(_tally, parser), batched(text))
    return Counts.of(track(tallies, "Counting raw text"), fewest=fewest)


def _tally(parser: ShallowParser, items: Sequence[Sentence | Paragraph]) -> Tally:
    sentences = [sentence for sentence in parser.sentences(items) if sentence.tokens]
    return observe(find_phrases(Units(parser.parse(sentences))), parser.language)


def roles(units: Units) -> Ints:
    return _ROLES[units.kind]


def terms(units: Units) -> Ints:
    """What each unit is counted as: its head's lemma, or the class of a name, pronoun or number."""
    name, pronoun, number, year, four_digits = word_keys([NAME, PRONOUN, NUMBER, YEAR, "0000"])
    keys = units.batch.bases.keys[units.head]
    keys[units.word_class == WordClass.NAME] = name
    keys[units.word_class == WordClass.PRONOUN] = pronoun
    keys[units.word_class == WordClass.NUMBER] = number
    keys[units.word == four_digits] = year
    return keys


def clause_openers(units: Units) -> Flags:
    is_relative = units.batch.classes[units.start] == WordClass.WH_WORD
    opens: Flags = (units.kind == Kind.SBAR) | is_relative | units.is_word(";", ":")
    return opens


def rivals(phrases: Phrases, language: str) -> tuple[Ints, Ints]:
    """The verb and the noun (or adjective) that compete for each PP; -1 where there is none."""
    units = phrases.units
    opens = clause_openers(units) | (np.diff(units.sentence, prepend=-1) != 0)
    is_verb = units.kind == Kind.VP
    is_nominal = among(units.kind, (Kind.NP, Kind.ADJP))
    if language in _VERB_FINAL_LANGUAGES:
        # The main verb may stand anywhere in the clause, and commas set clauses off.
        clause = np.cumsum(opens | units.is_word(","))
        verb_of = np.full(clause.max(initial=0) + 1, -1)
        np.maximum.at(verb_of, clause[is_verb], np.flatnonzero(is_verb))
        is_after_noun = units.beside(is_nominal, phrases.first, -1) == 1
        return verb_of[clause[phrases.first]], np.where(is_after_noun, phrases.first - 1, -1)
    clause_start = latest(opens)[phrases.first]
    verb, noun = latest(is_verb)[phrases.first], latest(is_nominal)[phrases.first]
    verb[verb < clause_start] = -1
    noun[noun < np.maximum(verb, clause_start)] = -1
    return verb, noun


def observe(phrases: Phrases, language: str) -> Tally:
    units = phrases.units
    role, term = roles(units), terms(units)
    heads = np.flatnonzero(among(units.kind, (Kind.NP, Kind.VP, Kind.ADJP, Kind.ADVP)))
    keys = [count_keys(role[heads], term[heads]), count_keys(role[heads])]
    is_ambiguous = [np.zeros(2 * len(heads), np.bool_)]
    verb, noun = rivals(phrases, language)
    prep, object_ = phrases.prep_keys, term[phrases.object]
    for anchor in (verb, noun):
        has = anchor >= 0
        for word in (term[anchor[has]], ANY):
            for with_object in (object_[has], ANY):
                keys.append(count_keys(role[anchor[has]], word, prep[has], with_object))
                is_ambiguous.append(((verb >= 0) & (noun >= 0))[has])
        # The total over all prepositions, for the noun factor.
        keys.append(count_keys(role[anchor[has]], ANY, ANY, EVERY_PREPOSITION))
        is_ambiguous.append(is_ambiguous[-1])
    opening = (verb < 0) & (noun < 0)
    for with_object in (object_[opening], ANY):
        keys.append(count_keys(Role.OPENING, ANY, prep[opening], with_object))
        is_ambiguous.append(np.zeros(opening.sum(), np.bool_))
    ambiguous = np.concatenate(is_ambiguous)
    counts = np.empty((len(ambiguous), 2), np.uint32)
    counts[:, SURE], counts[:, AMBIGUOUS] = ~ambiguous, ambiguous
    return Tally.of(np.concatenate(keys), counts)
