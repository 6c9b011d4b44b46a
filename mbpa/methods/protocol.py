"""What every attachment method offers, and what it is given."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import ClassVar, Protocol, Self

from mbpa.chunker.parsed import ParsedSentences
from mbpa.chunker.parser import ShallowParser
from mbpa.chunker.phrases import PPTable
from mbpa.features.counts import Counts
from mbpa.numeric.arrays import State
from mbpa.runtime.progress import Track, silently
from mbpa.sentence import PP, Paragraph, Sentence
from mbpa.text.batches import batched


class ModelParts(Protocol):
    """The parts of a model that its methods have in common."""

    @property
    def parser(self) -> ShallowParser: ...

    @property
    def networks(self) -> list[str]: ...

    def parser_with(self, network: str) -> ShallowParser: ...

    @property
    def counts(self) -> Counts: ...


@dataclass
class TrainingData:
    """What a method is trained on."""

    parts: ModelParts
    treebank: Sequence[Sentence]
    raw: Callable[[], Iterable[Sentence | Paragraph]]
    learner: str = "knn"
    track: Track = silently
    support_verbs: list[tuple[str, str, str]] | None = None

    def parsed(self, description: str) -> Iterator[tuple[ParsedSentences, list[Sentence]]]:
        """The treebank as our parser sees it, since that is what attaching will get, and as it is."""
        parser = self.parts.parser
        for items in self.track(list(batched(self.treebank)), description):
            gold = parser.tokenizer.split(items)
            yield parser.parse([Sentence(sentence.tokens) for sentence in gold]), gold


class Method(Protocol):
    needs_counts: ClassVar[bool]

    def attach(self, parsed: ParsedSentences) -> list[Sentence]:
        """The batch's sentences, with an anchor for every PP that has a candidate."""

    def state(self) -> State: ...

    @classmethod
    def from_state(cls, state: State, parts: ModelParts) -> Self: ...


def with_pps(phrases: PPTable, pps: Sequence[PP]) -> list[Sentence]:
    """The batch's sentences, each with its own of these PPs."""
    sentences = phrases.chunks.parsed.sentences()
    found: list[list[PP]] = [[] for _ in sentences]
    for number, pp in zip(phrases.chunks.sentence[phrases.first].tolist(), pps, strict=True):
        found[number].append(pp)
    for sentence, own in zip(sentences, found, strict=True):
        sentence.pps = own
    return sentences
