"""Telling formats apart, and reading any of them."""

import os
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path

from mbpa.corpora import brackets, conll2000, conllu, jsonl, slashes, tables, text
from mbpa.corpora.files import COMPRESSED, PathLike, expand, read_lines, source_name
from mbpa.corpora.records import MOST_TOKENS, Item, check_sentence
from mbpa.errors import InputError, MbpaError
from mbpa.sentence import Paragraph, Sentence

Paths = PathLike | Iterable[PathLike]

FORMATS = (
    "text",
    "jsonl",
    "csv",
    "tsv",
    "tagged",
    "slash",
    "conll2000",
    "conllu",
    "brackets",
    "genia",
    "docbin",
)
EXTENSIONS = {
    ".jsonl": "jsonl", ".ndjson": "jsonl", ".json": "jsonl", ".csv": "csv", ".tsv": "tsv",
    ".conllu": "conllu", ".slash": "slash", ".mbsp": "slash", ".spacy": "docbin", ".xml": "genia",
    ".mrg": "brackets", ".ptb": "brackets", ".tree": "brackets", ".trees": "brackets",
}  # fmt: skip
_OPENINGS = {
    "jsonl": re.compile(r'\{\s*"'),
    "brackets": re.compile(r"\(\s*(\(|[A-Z][-A-Z0-9=]*\s*\()\s*[-A-Z(`][^\s()]*\s+[^\s)]"),
    "genia": re.compile(r"<(\?xml|!DOCTYPE Annotation|Annotation>|sentence[ >])"),
    "conllu": re.compile(r"1(-\d+)?((\t[^\t\n]*){7}|( +\S+){5} +(\d+|_)( +\S+){3}\s*$)", re.M),
    "conll2000": re.compile(r"-DOCSTART-|\S+[ \t]+[^\sa-z]+[ \t]+(O|[BI]-[A-Z]+)([ \t]+(-|\d+))?(\n|$)"),
    "slash": re.compile(r"[^\s/]+/[^\s/]+/(O|[BI]-[A-Z]+)(/[^\s/]+){4}(\s|$)"),
    "tagged": re.compile(r"(\S+/[^\s/a-z0-9]{1,8}[ \t]+){2}\S+/[^\s/a-z0-9]{1,8}(\s|$)"),
}
_LINES_TO_DETECT = 200


def extension(file: PathLike) -> str:
    """The extension, seen through that of any compression."""
    path = Path(os.fspath(file).lower())
    return (path.with_suffix("") if path.suffix in COMPRESSED else path).suffix


def detect(lines: list[str]) -> str:
    """The format that a file's first lines show."""
    stripped = [line.strip()[:1000] for line in lines if line.strip()]
    if stripped and stripped[0].startswith("# sent_id"):
        return "conllu"
    content = [line for line in stripped if not re.match(r"\*x\*|#(?!\s+#\s|/)", line)]
    opening = "\n".join(content[:5])
    return next((name for name, shape in _OPENINGS.items() if shape.match(opening)), "text")


@dataclass(frozen=True)
class Reader:
    """How to read files. Without `with_pps`, the anchors that they hold are not looked at."""

    format: str | None = None
    encoding: str | None = None
    text_column: str | None = None
    with_pps: bool = True

    def __post_init__(self) -> None:
        if self.format is not None and self.format not in FORMATS:
            raise MbpaError(f"there is no input format {self.format!r}; choose from {', '.join(FORMATS)}")

    def items(self, file: str) -> Iterator[Item]:
        """A bad record is yielded as its error; a fault that ends the file is raised."""
        for item in self._read(file, source_name(file)):
            try:
                if isinstance(item, Sentence) and len(item.tokens) > MOST_TOKENS:
                    check_sentence(item)
            except InputError as error:
                yield error
            else:
                yield item

    def read(self, paths: Paths) -> Iterator[Sentence | Paragraph]:
        """Stream files and folders: paragraphs of plain text, sentences of the other formats."""
        for file in expand(as_list(paths)):
            for item in self.items(file):
                if isinstance(item, InputError):
                    raise item
                yield item

    def _read(self, file: str, source: str) -> Iterator[Item]:
        name = self.format or EXTENSIONS.get(extension(file))
        # spaCy and the XML parser are imported only for their formats, to keep the start quick.
        if name == "docbin":
            from mbpa.corpora import docbin

            return docbin.read(file, source)
        lines: Iterator[str] = read_lines(file, self.encoding)
        if name is None:
            first = list(islice(lines, _LINES_TO_DETECT))
            name, lines = detect(first), chain(first, lines)
            if self.text_column and name != "jsonl":
                name = "csv"
        match name:
            case "genia":
                from mbpa.corpora import genia

                return genia.read(lines, source)
            case "jsonl":
                return jsonl.read(lines, source, with_pps=self.with_pps, text_column=self.text_column)
            case "csv" | "tsv":
                return tables.read(lines, source, text_column=self.text_column, tabs=name == "tsv")
            case "conllu":
                return conllu.read(lines, source, with_pps=self.with_pps)
            case "conll2000":
                return conll2000.read(lines, source)
            case "brackets":
                return brackets.read(lines, source)
            case "slash":
                return slashes.read(lines, source)
            case "tagged":
                return slashes.read_tagged(lines, source)
        return text.read(lines, source)


def read_any(paths: Paths, *, format: str | None = None) -> Iterator[Sentence | Paragraph]:
    return Reader(format, with_pps=False).read(paths)


def read_sentences(
    paths: Paths, *, format: str | None = None, encoding: str | None = None
) -> Iterator[Sentence]:
    """Stream the sentences of treebanks or jsonl files, with the annotation that they hold.

    Parameters
    ----------
    paths : path or iterable of paths
        Files, folders or globs, plain or compressed.
    format : str or None
        As for `--from`; by default it is detected.
    encoding : str or None
        By default it is detected.

    Yields
    ------
    Sentence
        With chunks and gold PPs, where the format has or implies them.

    Raises
    ------
    InputError
        At the first record that is broken, or is plain text.
    """
    for item in Reader(format, encoding).read(paths):
        if isinstance(item, Paragraph):
            cause = "this is plain text, but annotated sentences are needed; give a treebank or our jsonl"
            raise InputError(item.source, item.line, cause)
        yield item


def as_list(paths: Paths) -> list[PathLike]:
    return [paths] if isinstance(paths, str | os.PathLike) else list(paths)
