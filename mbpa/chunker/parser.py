"""The shallow parser: it fills in the tags, lemmas and chunks that sentences lack."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from mbpa.chunker.batch import Batch, Column, Words
from mbpa.chunker.german import GermanLemmatizer
from mbpa.chunker.lemmatizer import Lemmatizer
from mbpa.chunker.network import STATE_WIDTH, Network
from mbpa.chunker.spelling import word_keys
from mbpa.chunker.tokenizer import Tokenizer
from mbpa.chunker.vectors import Vectors
from mbpa.numeric.arrays import (
    Floats,
    Ints,
    State,
    gather_runs,
    kernel,
    nest,
    one_blas_thread,
    unnest,
)
from mbpa.sentence import Paragraph, Sentence
from mbpa.tagset import WordClass, among, word_classes

# This many sentences step through the network together; their gates just fit in the cache.
_SENTENCES_AT_ONCE = 32
# Added to the logit of B-PP: a missed preposition costs more than one too many.
_PREPOSITION_BONUS = 1.0
_NEVER_PREPOSITIONS = (WordClass.FINITE_VERB, WordClass.PRONOUN, WordClass.NUMBER)


@dataclass
class ShallowParser:
    tokenizer: Tokenizer
    vectors: Vectors
    network: Network
    lemmatizer: Lemmatizer

    @property
    def language(self) -> str:
        return self.tokenizer.language

    def sentences(self, items: Iterable[Sentence | Paragraph]) -> list[Sentence]:
        """Split the paragraphs; sentences stay as they are."""
        sentences: list[Sentence] = []
        for item in items:
            sentences += self.tokenizer.sentences(item) if isinstance(item, Paragraph) else [item]
        return sentences

    def parse(self, sentences: Sequence[Sentence]) -> Batch:
        """Each sentence must have a token."""
        words = Words(sentences)
        tags, chunks, states, embedded = self.tag_and_chunk(words)
        batch = Batch(words, tags, self._lemmas(words, tags), chunks, states, embedded)
        batch.bases = self.lemmatizer.bases(batch)
        return batch

    def tag_and_chunk(self, words: Words) -> tuple[Column, Column, Floats, Floats]:
        network = self.network
        tags, chunks = words.given("tags", network.tags), words.given("chunks", network.chunks)
        hints = usable_tags(words, tags.ids, len(network.tags))
        # A tag that came with the input is taken at its word.
        has_tags = bool((tags.ids >= 0).any())
        is_never_prep = np.append(among(word_classes(tags.names), _NEVER_PREPOSITIONS), False)[tags.ids]
        states = np.empty((len(words), STATE_WIDTH), np.float32)
        opener, bonus = _chunk_rules(network.chunks)
        longest_first = np.argsort(-np.diff(words.starts), kind="stable")
        with one_blas_thread():
            vectors = self.vectors.at(self.vectors.rows(words.spelling))
            embedded = network.embed(network.rows(words.spelling), vectors)
            word_gates = network.word_gates(embedded)
            for first in range(0, len(longest_first), _SENTENCES_AT_ONCE):
                group = longest_first[first : first + _SENTENCES_AT_ONCE]
                tokens, starts = gather_runs(words.starts, group)
                read = network.read(word_gates, words.forms.ids[tokens], hints[tokens], starts)
                states[tokens] = read
                paths = np.empty((len(tokens), len(opener)), np.int32)
                totals = np.empty((2, len(opener)), np.float32)
                scores = network.scores(read)
                if has_tags and "B-PP" in network.chunks:
                    scores[is_never_prep[tokens], len(network.tags) + network.chunks.index("B-PP")] = -1e4
                _decode(scores, starts, opener, bonus, paths, totals, tokens, tags.ids, chunks.ids)
        return tags, chunks, states, embedded

    def _lemmas(self, words: Words, tags: Column) -> Column:
        given = words.given("lemmas")
        missing = np.flatnonzero(given.ids < 0)
        pairs = words.forms.ids[missing].astype(np.int64) * len(tags.names) + tags.ids[missing]
        distinct, pair_of = np.unique(pairs, return_inverse=True)
        forms, pair_tags = np.divmod(distinct, len(tags.names))
        asked = zip(
            Column(words.forms.names, forms).strings(), Column(tags.names, pair_tags).strings(), strict=True
        )
        given.ids[missing] = len(given.names) + pair_of
        return Column(given.names + list(map(self.lemmatizer.__getitem__, asked)), given.ids)

    def state(self) -> State:
        return {
            "language": self.language,
            "special_cases": sorted(self.tokenizer.special_cases),
            "lemma_edits": self.lemmatizer.edits,
            **nest("vectors", self.vectors.state()),
            **nest("network", self.network.state()),
        }

    @classmethod
    def from_state(cls, state: State) -> "ShallowParser":
        return cls(
            Tokenizer(state["language"], state["special_cases"]),
            Vectors.from_state(unnest("vectors", state)),
            Network.from_state(unnest("network", state)),
            GermanLemmatizer() if state["language"] == "de" else Lemmatizer(state["lemma_edits"]),
        )


def usable_tags(words: Words, tags: Ints, known: int) -> Ints:
    """The given tags that the network can take as hints. Taggers disagree too much on "to"."""
    return np.where((tags < known) & (words.keys != word_keys(["to"])[0]), tags, -1)


def _chunk_rules(labels: Sequence[str]) -> tuple[Ints, Floats]:
    """For each I- label the number of its B- label (else -1), and each label's bonus."""
    openers = [labels.index("B" + label[1:]) if label[0] == "I" else -1 for label in labels]
    bonus = [_PREPOSITION_BONUS * (label == "B-PP") for label in labels]
    return np.array(openers, np.int64), np.array(bonus, np.float32)


@kernel
def _best(scores: Floats, count: int) -> int:
    best = 0
    for index in range(1, count):
        if scores[index] > scores[best]:
            best = index
    return best


@kernel
def _decode(
    scores: Floats,
    starts: Ints,
    opener: Ints,
    bonus: Floats,
    paths: Ints,
    totals: Floats,
    tokens: Ints,
    tags: Ints,
    chunks: Ints,
) -> None:
    """Fill in the best tags, and by Viterbi the best chunk labels in which I-X follows B-X or I-X."""
    labels = len(opener)
    tag_count = scores.shape[1] - labels
    for sentence in range(len(starts) - 1):
        start, end = starts[sentence], starts[sentence + 1]
        best = 0
        for at in range(start, end):
            if tags[tokens[at]] < 0:
                tags[tokens[at]] = _best(scores[at], tag_count)
            now, before = at % 2, 1 - at % 2
            for label in range(labels):
                came, first = best, opener[label]
                if at == start:
                    total = np.float32(0 if first < 0 else -1e9)
                else:
                    if first >= 0:
                        came = label if totals[before, label] > totals[before, first] else first
                    total = totals[before, came] - totals[before, best]
                paths[at, label] = came
                totals[now, label] = total + scores[at, tag_count + label] + bonus[label]
            best = _best(totals[now], labels)
        for at in range(end - 1, start - 1, -1):
            if chunks[tokens[at]] < 0:
                chunks[tokens[at]] = best
            best = paths[at, best]
