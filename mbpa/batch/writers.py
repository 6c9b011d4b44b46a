"""The output formats, as functions from a batch of sentences to bytes."""

import bz2
import gzip
import lzma
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from mbpa.corpora import conll2000, conllu, jsonl, rrr, slashes, tables
from mbpa.corpora.formats import EXTENSIONS, extension
from mbpa.errors import MbpaError
from mbpa.methods.precedent.explanation import Explanation
from mbpa.sentence import Sentence
from mbpa.view import page

# The extension that each format gets in a folder of outputs.
OUTPUTS = {
    "table": ".txt", "jsonl": ".jsonl", "csv": ".csv", "tsv": ".tsv", "conllu": ".conllu",
    "conll2000": ".conll", "slash": ".slash", "docbin": ".spacy", "html": ".html",
    "quadruples": ".rrr",
}  # fmt: skip
_BY_EXTENSION = {
    **{suffix: name for suffix, name in EXTENSIONS.items() if name in OUTPUTS},
    **{suffix: name for name, suffix in OUTPUTS.items()},
    ".htm": "html",
    ".conll2000": "conll2000",
}
_BY_SENTENCE: dict[str, Callable[[Sentence], bytes]] = {
    "jsonl": jsonl.dumps, "conllu": conllu.dumps, "conll2000": conll2000.dumps, "slash": slashes.dumps,
}  # fmt: skip
_DELIMITERS = {"csv": ",", "tsv": "\t"}
# Streams of these formats may be joined end to end, so each batch is compressed on its own.
_COMPRESSORS: dict[str, Callable[[bytes], bytes]] = {
    ".gz": partial(gzip.compress, compresslevel=5, mtime=0),
    ".bz2": bz2.compress,
    ".xz": partial(lzma.compress, preset=2),
}


@dataclass(frozen=True)
class Writer:
    format: str
    compression: str = ""
    language: str = "en"

    def __post_init__(self) -> None:
        if self.format not in OUTPUTS:
            raise MbpaError(f"there is no output format {self.format!r}; choose from {', '.join(OUTPUTS)}")
        if self.format == "docbin" and self.compression:
            raise MbpaError(f"a DocBin is compressed already; leave {self.compression} out of the name")

    @classmethod
    def for_file(cls, path: Path, format: str | None) -> "Writer":
        suffix = extension(path)
        if not format and suffix and suffix not in _BY_EXTENSION:
            raise MbpaError(
                f"{path}: {suffix} names no output format; use --to, or one of {' '.join(OUTPUTS.values())}"
            )
        compression = path.suffix.lower() if path.suffix.lower() in _COMPRESSORS else ""
        return cls(format or _BY_EXTENSION.get(suffix, "jsonl"), compression)

    def dumps(
        self,
        sentences: Sequence[Sentence],
        explanations: Sequence[Explanation] = (),
        *,
        carried: Sequence[str] = (),
        is_first: bool = True,
        is_last: bool = True,
    ) -> bytes:
        """A piece of an output. `carried` names the input's fields that get columns of their own."""
        if self.format in _BY_SENTENCE:
            data = b"".join(map(_BY_SENTENCE[self.format], sentences))
        elif delimiter := _DELIMITERS.get(self.format):
            data = tables.header(carried, delimiter) * is_first + tables.dumps(sentences, carried, delimiter)
        elif self.format == "html":
            body = page.fragment(sentences, explanations)
            data = (page.header("PP attachments") * is_first + body + page.FOOTER * is_last).encode()
        elif self.format == "quadruples":
            data = _quadruples(sentences, self.language)
        elif self.format == "docbin":
            from mbpa.corpora import docbin

            data = docbin.dumps(sentences)
        else:
            data = "".join(map(_table, sentences)).encode(errors="replace")
        return _COMPRESSORS[self.compression](data) if self.compression else data

    @property
    def join(self) -> Callable[[bytes], bytes] | None:
        """How to make the pieces into one file, if putting them end to end is not enough."""
        if self.format != "docbin":
            return None
        from mbpa.corpora import docbin

        return docbin.joined


def printable(text: str) -> str:
    """Control characters in a text must not steer the terminal."""
    return text if text.isprintable() else "".join(c if c.isprintable() else "\ufffd" for c in text)


def _quadruples(sentences: Sequence[Sentence], language: str) -> bytes:
    """A row's id is the line on which its sentence starts."""
    from mbpa.chunker.parsed import ParsedSentences
    from mbpa.chunker.phrases import ChunkTable, find_phrases
    from mbpa.methods.lexical.quadruples import labelled

    usable = [sentence for sentence in sentences if sentence.pps and sentence.tags and sentence.chunks]
    rows = [
        rrr.Row(str(usable[number].line), forms[0], forms[1], preposition, forms[2], is_noun)
        for number, (_, _, preposition, _, is_noun, forms) in (
            labelled(find_phrases(ChunkTable(ParsedSentences.as_given(usable))), usable, language)
            if usable
            else ()
        )
        if forms
    ]
    return b"".join(map(rrr.dumps, rows))


def _table(sentence: Sentence) -> str:
    if not sentence.tokens:
        return ""
    rows = [("phrase", "anchor", "confidence", "step")]
    for pp in sentence.pps or ():
        anchor = "-" if pp.anchor is None else sentence.tokens[pp.anchor]
        confidence = "" if pp.confidence is None else f"{pp.confidence:.2f}"
        rows.append((sentence.words(pp.span), anchor, confidence, pp.step or ""))
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ["  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
    return "\n".join(map(printable, [sentence.text, *(lines if sentence.pps else ["  (no PP)"])])) + "\n\n"
