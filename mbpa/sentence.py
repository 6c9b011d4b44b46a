"""The plain data that every stage passes on. Indices start at 0 and spans are [start, end)."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from itertools import pairwise
from typing import Any, NamedTuple

Span = tuple[int, int]


class Step(StrEnum):
    """What chose an anchor."""

    CLASSIFIER = "classifier"
    BASELINE = "baseline"
    ENTROPY = "entropy"
    CONSECUTIVE = "consecutive"
    PARENTHESES = "parentheses"
    METRIC = "metric"
    MEMORY = "memory"
    TAUGHT = "taught"
    PARSER = "parser"
    TEACHER = "teacher"


class Chunk(NamedTuple):
    """A base phrase, such as an NP or a verb group."""

    kind: str
    start: int
    end: int


@dataclass(slots=True)
class PP:
    """A prepositional phrase. `object` and `anchor` are head tokens."""

    prep: Span
    span: Span
    object: int
    anchor: int | None = None
    confidence: float | None = None
    step: str | None = None
    # The other likely anchors with their probabilities, best first.
    alternatives: Sequence[tuple[int, float]] = ()
    # In gold data: every token that counts as the right anchor, and the anchor's type.
    accept: Sequence[int] = ()
    kind: str | None = None

    @property
    def is_soft(self) -> bool:
        """Whether, as a training label, it stands for its probabilities rather than one anchor."""
        return self.step == Step.TEACHER


@dataclass(slots=True)
class Sentence:
    """Tokens with what is known of them. `chunks` holds an IOB label for each token."""

    tokens: list[str]
    tags: list[str] | None = None
    lemmas: list[str] | None = None
    chunks: list[str] | None = None
    # None means that nobody has looked for PPs; an empty list, that there are none.
    pps: list[PP] | None = None
    # From a dependency parse: each token's head (-1 for the root) and relation.
    heads: list[int] | None = None
    relations: list[str] | None = None
    offsets: list[Span] | None = None
    source: str | None = None
    line: int | None = field(default=None, compare=False)
    # The file that `line` counts in, where `source` names an earlier one that the text came from.
    read_from: str | None = field(default=None, compare=False, repr=False, kw_only=True)
    # What the input's record held besides, to be carried through to the output.
    fields: dict[str, Any] | None = None
    conllu_rows: list[str] | None = field(default=None, compare=False, repr=False)

    def words(self, span: Span) -> str:
        """The tokens of a span, with spaces between."""
        return " ".join(self.tokens[span[0] : span[1]])

    def chunk_spans(self) -> list[Chunk]:
        """The chunks as spans."""
        return chunks_from_iob(self.chunks or ())

    def spaces(self) -> list[bool]:
        """Whether white space follows each token."""
        if not self.offsets:
            return [True] * len(self.tokens)
        return [this[1] < following[0] for this, following in pairwise(self.offsets)] + [True]

    @property
    def text(self) -> str:
        """The tokens, spaced as in the source if that is known."""
        return "".join(token + " " * space for token, space in zip(self.tokens, self.spaces(), strict=True))[
            :-1
        ]

    def _repr_html_(self) -> str:
        from mbpa.view.page import fragment

        return fragment([self])


class Paragraph(NamedTuple):
    """Text that is not yet tokenized. `start` is its character offset in the source."""

    text: str
    start: int = 0
    source: str | None = None
    line: int | None = None
    fields: dict[str, Any] | None = None


def chunks_from_iob(labels: Iterable[str]) -> list[Chunk]:
    """Read IOB labels leniently: a chunk may open with `I-`."""
    chunks: list[Chunk] = []
    for index, label in enumerate(labels):
        if label == "O":
            continue
        kind = label[2:]
        if label[0] == "I" and chunks and chunks[-1].end == index and chunks[-1].kind == kind:
            chunks[-1] = Chunk(kind, chunks[-1].start, index + 1)
        else:
            chunks.append(Chunk(kind, index, index + 1))
    return chunks


def iob_from_chunks(chunks: Iterable[Chunk], length: int) -> list[str]:
    """The label of each token, with every chunk opening on `B-`."""
    labels = ["O"] * length
    for kind, start, end in chunks:
        labels[start:end] = [f"B-{kind}"] + [f"I-{kind}"] * (end - start - 1)
    return labels


def is_iob(label: str) -> bool:
    return label == "O" or (label[:2] in ("B-", "I-") and len(label) > 2)
