"""Many sentences as flat arrays, the form in which they pass through every stage."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain

import numpy as np

from mbpa.chunker.spelling import WORD, spelling_keys, word_keys
from mbpa.chunker.vectors import Numbering
from mbpa.numeric.arrays import Floats, Ints, run_of, starts_of
from mbpa.sentence import Paragraph, Sentence
from mbpa.tagset import word_classes

# Large enough to spread the cost of each array operation, small enough for a modest memory.
BATCH_TOKENS = 50_000
_CHARACTERS_PER_TOKEN = 5


@dataclass
class Column:
    """A string for each token, held as an index into the distinct strings."""

    names: list[str]
    ids: Ints

    @classmethod
    def of(cls, strings: Iterable[str], known: Sequence[str] = ()) -> "Column":
        """The `known` names keep their numbers."""
        numbers = Numbering((name, number) for number, name in enumerate(known))
        ids = np.fromiter(map(numbers.__getitem__, strings), np.int32)
        return cls(list(numbers), ids)

    def strings(self) -> list[str]:
        strings: list[str] = np.array(self.names, object)[self.ids].tolist()
        return strings

    def at(self, token: int) -> str:
        name: str = self.names[self.ids[token]]
        return name

    @cached_property
    def keys(self) -> Ints:
        """The word key of each token's string."""
        return word_keys(self.names)[self.ids]


class Words:
    """The tokens of some sentences, none of them empty."""

    def __init__(self, sentences: Sequence[Sentence]) -> None:
        self.sentences = sentences
        self.starts = starts_of(len(sentence.tokens) for sentence in sentences)
        self.forms = Column.of(chain.from_iterable(sentence.tokens for sentence in sentences))
        self.spelling = spelling_keys(self.forms.names)

    def __len__(self) -> int:
        return len(self.forms.ids)

    @cached_property
    def keys(self) -> Ints:
        return self.spelling[:, WORD][self.forms.ids]

    @cached_property
    def sentence_of(self) -> Ints:
        return run_of(self.starts)

    def given(self, name: str, known: Sequence[str] = ()) -> Column:
        """The tags, lemmas or chunks that the sentences came with; -1 where they had none."""
        columns = [getattr(sentence, name) for sentence in self.sentences]
        present = Column.of(chain.from_iterable(filter(None, columns)), known)
        ids = np.full(len(self), -1, np.int32)
        ids[np.array([bool(column) for column in columns], bool)[self.sentence_of]] = present.ids
        return Column(present.names, ids)


@dataclass
class Batch:
    """Sentences that have been tagged, lemmatized and chunked."""

    words: Words
    tags: Column
    lemmas: Column
    chunks: Column
    # What the network made of each token in its sentence, and of each distinct word alone.
    states: Floats
    embedded: Floats
    # The lemmas as counts go by them: in German, compounds are cut down and verbs rejoined.
    bases: Column = field(init=False)

    def __post_init__(self) -> None:
        self.bases = self.lemmas

    @classmethod
    def as_given(cls, sentences: Sequence[Sentence]) -> "Batch":
        """Sentences that have their tags and chunks, with no network run over them."""
        words, nothing = Words(sentences), np.zeros(0, np.float32)
        return cls(words, words.given("tags"), words.forms, words.given("chunks"), nothing, nothing)

    @cached_property
    def classes(self) -> Ints:
        return word_classes(self.tags.names)[self.tags.ids]

    def sentences(self) -> list[Sentence]:
        """Copies of the sentences with their new columns, and as yet no PPs."""
        tags, lemmas, chunks = self.tags.strings(), self.lemmas.strings(), self.chunks.strings()
        starts = self.words.starts.tolist()
        return [
            # dataclasses.replace would take several times as long.
            Sentence(
                s.tokens, tags[a:b], lemmas[a:b], chunks[a:b], [], s.heads, s.relations,
                s.offsets, s.source, s.line, s.fields, s.conllu_rows,
            )
            for s, a, b in zip(self.words.sentences, starts, starts[1:], strict=False)
        ]  # fmt: skip


def size_of(item: Sentence | Paragraph) -> int:
    """About how many tokens the item has; never 0, so that a run of empty ones fills a batch too."""
    return 1 + (len(item.text) // _CHARACTERS_PER_TOKEN if isinstance(item, Paragraph) else len(item.tokens))


def batched(items: Iterable[Sentence | Paragraph]) -> Iterator[list[Sentence | Paragraph]]:
    held: list[Sentence | Paragraph] = []
    size = 0
    for item in items:
        held.append(item)
        if (size := size + size_of(item)) >= BATCH_TOKENS:
            yield held
            held, size = [], 0
    if held:
        yield held
