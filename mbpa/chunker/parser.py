"""The shallow parser: it fills in the tags, lemmas and chunks that sentences lack."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from mbpa.chunker.decoding import Decoder
from mbpa.chunker.german import GermanLemmatizer
from mbpa.chunker.lemmatizer import Lemmatizer
from mbpa.chunker.parsed import ParsedSentences
from mbpa.networks.trainable import STATE_WIDTH, TrainableNetwork
from mbpa.networks.vectors import Vectors
from mbpa.numeric.arrays import (
    Floats,
    Ints,
    State,
    gather_runs,
    nest,
    one_blas_thread,
    unnest,
)
from mbpa.sentence import Paragraph, Sentence
from mbpa.text.spelling import word_keys
from mbpa.text.tables import Column, TokenTable
from mbpa.text.tokenizer import Tokenizer

# This many sentences step through the network together; their gates just fit in the cache.
_SENTENCES_AT_ONCE = 48


@dataclass
class ShallowParser:
    tokenizer: Tokenizer
    vectors: Vectors
    network: TrainableNetwork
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

    def parse(self, sentences: Sequence[Sentence]) -> ParsedSentences:
        """Each sentence must have a token."""
        words = TokenTable(sentences)
        tags, chunks, states, embedded = self.tag_and_chunk(words)
        parsed = ParsedSentences(words, tags, self._lemmas(words, tags), chunks, states, embedded)
        parsed.bases = self.lemmatizer.bases(parsed)
        return parsed

    def tag_and_chunk(self, words: TokenTable) -> tuple[Column, Column, Floats, Floats]:
        network = self.network
        decoder = Decoder(network, words)
        hints = usable_tags(words, decoder.tags.ids, len(network.tags))
        states = np.empty((len(words), STATE_WIDTH), np.float32)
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
                decoder.decode(read, tokens, starts)
            decoder.supply_verbs(states)
        return decoder.tags, decoder.chunks, states, embedded

    def _lemmas(self, words: TokenTable, tags: Column) -> Column:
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
            TrainableNetwork.from_state(unnest("network", state)),
            GermanLemmatizer() if state["language"] == "de" else Lemmatizer(state["lemma_edits"]),
        )


def usable_tags(words: TokenTable, tags: Ints, known: int) -> Ints:
    """The given tags that the network can take as hints. Taggers disagree too much on "to"."""
    return np.where((tags < known) & (words.keys != word_keys(["to"])[0]), tags, -1)
