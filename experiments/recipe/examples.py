"""Training sentences for the networks, from treebanks and from model-labelled text."""

import random
import sys
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

import orjson

from mbpa.corpora import brackets
from mbpa.corpora.files import expand, read_lines
from mbpa.corpora.formats import read_sentences
from mbpa.corpora.treebanks.tree import dependency_heads
from mbpa.corpora.treebanks.tree_anchors import sentence_from_tree
from mbpa.sentence import Sentence
from mbpa.tagset import ROLE_OF_FUNCTION
from mbpa.text.pieces import plain

LONGEST = 70
# The only subtypes of UD's relations that the networks tell apart.
SUBTYPES = {"nsubj:pass", "obl:agent", "nmod:poss", "compound:prt", "acl:relcl", "aux:pass"}
_ARTICLES = {"a", "an", "the"}
# How often a sentence is rewritten in each of the ways that people also write.
_NO_COMMA, _NO_ARTICLES, _NO_ARTICLES_IN_A_COMMAND, _NO_FULL_STOP = 0.3, 0.02, 0.25, 0.03
_LOWER_CASE, _UPPER_CASE = 0.02, 0.01


class Link(NamedTuple):
    """One PP. A treebank's has `accept`, the tokens that count as right; a model's has only `shares`."""

    prep: int  # the preposition's last token
    shares: Sequence[tuple[int, float]]  # (anchor, probability), best first
    accept: Sequence[int] = ()
    role: str | None = None


@dataclass(slots=True)
class Example:
    """A column is None where the source does not say. A root is its own head."""

    tokens: list[str]
    tags: list[str] | None = None
    chunks: list[str] | None = None
    heads: list[int] | None = None
    relations: list[str] | None = None
    penn_heads: list[int] | None = None
    links: list[Link] = field(default_factory=list)
    has_roles: bool = False


def read_treebank(path: Path) -> list[Sentence]:
    """Sentences from brackets also get `heads`, by the head rules, and a mark that they have roles."""
    if ".mrg" not in path.name:
        return list(read_sentences(path))
    sentences = []
    for tree, line in brackets.trees(read_lines(str(path)), path.name):
        sentence = sentence_from_tree(tree, path.name, line)
        sentences.append(replace(sentence, heads=dependency_heads(tree)))
    return sentences


def from_sentence(sentence: Sentence) -> Example:
    heads = sentence.heads and [own if head < 0 else head for own, head in enumerate(sentence.heads)]
    example = Example(list(map(plain, sentence.tokens)), sentence.tags, sentence.chunks)
    if sentence.relations:
        example.heads = heads
        example.relations = [r if r in SUBTYPES else r.partition(":")[0] for r in sentence.relations]
    else:
        example.penn_heads = heads
    example.has_roles = ".mrg" in (sentence.source or "")
    example.links = [
        Link(pp.prep[1] - 1, [(pp.anchor, 1.0)], pp.accept or [pp.anchor], pp.role)
        for pp in sentence.pps or ()
        if pp.anchor is not None
    ]
    return example


def read_labelled(paths: Iterable[Path]) -> Iterator[Example]:
    """Rows as `labelling` writes them."""
    for line in (line for file in expand(paths) for line in read_lines(file)):
        row = orjson.loads(line)
        tags, chunks, relations = (list(map(sys.intern, row[key])) for key in ("tags", "chunks", "relations"))
        heads = row["heads"] and [own if head < 0 else head for own, head in enumerate(row["heads"])]
        links = [
            Link(
                pp["prep"][1] - 1,
                [(pp["anchor"], pp["confidence"]), *map(tuple, pp["alternatives"])],
                role=ROLE_OF_FUNCTION.get(pp["role"]),
            )
            for pp in row["pps"]
        ]
        tokens = [sys.intern(plain(token)) for token in row["tokens"]]
        yield Example(tokens, tags, chunks, heads, heads and relations, None, links, has_roles=True)


def rewritten(example: Example, rng: random.Random) -> Example:
    """Now and then as in a recipe, a headline or a hasty message: edited text is most of the data."""
    tokens, tags, unwanted = example.tokens, example.tags or [""], set()
    if example.links and example.links[0].prep == 0 and "," in tokens and rng.random() < _NO_COMMA:
        comma = tokens.index(",")
        if comma < example.links[0].shares[0][0] and tokens.count(",") == 1:
            unwanted.add(comma)
    if rng.random() < (_NO_ARTICLES_IN_A_COMMAND if tags[0] == "VB" else _NO_ARTICLES):
        unwanted |= {place for place, token in enumerate(tokens) if token.lower() in _ARTICLES}
    if tokens[-1] == "." and rng.random() < _NO_FULL_STOP:
        unwanted.add(len(tokens) - 1)
    if unwanted:
        example = _without(example, unwanted)
    if (draw := rng.random()) < _LOWER_CASE + _UPPER_CASE:
        recase = str.lower if draw < _LOWER_CASE else str.upper
        example = replace(example, tokens=list(map(recase, example.tokens)))
    return example


def _without(example: Example, unwanted: set[int]) -> Example:
    """A token that anything hangs on stays, and so does the first, which bears the capital."""
    needed = {0, *(example.heads or ()), *(example.penn_heads or ())}
    needed |= {token for link in example.links for token in (link.prep, *dict(link.shares))}
    kept = [place for place in range(len(example.tokens)) if place not in unwanted or place in needed]
    moved = {old: new for new, old in enumerate(kept)}

    def column(values: list | None) -> list | None:
        return values and [values[place] for place in kept]

    def pointers(heads: list[int] | None) -> list[int] | None:
        return heads and [moved[heads[place]] for place in kept]

    chunks = list(example.chunks or ())
    for place in range(1, len(chunks)):
        if place - 1 not in moved and chunks[place - 1][0] == "B" and chunks[place][0] == "I":
            chunks[place] = chunks[place - 1]
    links = [
        Link(moved[prep], [(moved[a], p) for a, p in shares], [moved[a] for a in accept if a in moved], role)
        for prep, shares, accept, role in example.links
    ]
    return Example(
        column(example.tokens),
        column(example.tags),
        column(chunks or None),
        pointers(example.heads),
        column(example.relations),
        pointers(example.penn_heads),
        links,
        example.has_roles,
    )
