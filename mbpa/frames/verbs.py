"""A frame for each main verb and copula, read from the tree."""

from itertools import pairwise
from typing import Any

import numpy as np

from mbpa.chunker.parsed import ParsedSentences
from mbpa.frames.extents import with_closing_marks
from mbpa.frames.tree import Tree, left_edges, right_edges
from mbpa.numeric.arrays import Flags, Ints
from mbpa.sentence import Frame, Span
from mbpa.text.spelling import word_keys

# A verb with one of these relations is an auxiliary, a modifier, or part of another word.
_NO_CLAUSE = "aux", "amod", "compound", "case", "mark", "fixed", "flat", "goeswith", "cc"
_NEGATIONS = "not", "n't", "nt", "never"
_LONGEST_CHAIN = 4


def frames(
    parsed: ParsedSentences, tree: Tree, phrase_heads: Ints, ends: Ints, anchored: Ints
) -> list[list[Frame]]:
    """For each sentence, as yet without PPs. The `anchored` verbs get a frame whatever the tree says.

    `phrase_heads` and `ends` are [token] -> token, with every PP on its anchor and as long as its extent.
    """
    words, is_copula = parsed.words, np.zeros(len(ends), np.bool_)
    is_copula[tree.copula[tree.copula >= 0]] = True
    objects = tree.child(tree.has("obj"))
    is_main = tree.is_verb & (~tree.has(*_NO_CLAUSE) | (tree.subject >= 0)) | is_copula
    is_main[anchored] = True
    verbs = np.flatnonzero(is_main)
    # In Universal Dependencies, a copula's clause hangs on its predicate.
    clause, shift = (
        np.where(is_copula[verbs], tree.heads[verbs], verbs),
        words.starts[words.sentence_of[verbs]],
    )
    subject, object_ = _subjects(tree, objects)[clause], objects[verbs]
    predicate = np.where(is_copula[verbs], clause, -1)
    lefts, rights = left_edges(phrase_heads, np.arange(len(ends))), right_edges(phrase_heads, ends)

    def local(tokens: Ints) -> list[int | None]:
        return [None if token < 0 else token for token in np.where(tokens < 0, -1, tokens - shift).tolist()]

    def spans(heads: Ints) -> list[Span | None]:
        has = np.flatnonzero(heads >= 0)
        head, verb, result = heads[has], verbs[has], list[Any]([None]) * len(heads)
        start = np.where(head > verb, np.maximum(lefts[head], verb + 1), lefts[head])
        end = with_closing_marks(words, start, rights[head])
        end = np.where(head < verb, np.minimum(end, verb), end)
        for number, first, last in zip(
            has.tolist(), (start - shift[has]).tolist(), (end - shift[has]).tolist(), strict=True
        ):
            result[number] = first, last
        return result

    is_negation = tree.has("advmod") & np.isin(words.keys, word_keys(_NEGATIONS))
    made = list(
        map(
            Frame, local(verbs), local(subject), local(object_), [[] for _ in range(len(verbs))],
            local(predicate),
            spans(subject), spans(object_), spans(predicate),
            *(_conjuncts(tree, heads, shift) for heads in (subject, object_)),
            local(tree.child(tree.has("compound:prt"))[verbs]),
            _is_passive(parsed, tree)[verbs].tolist(),
            (tree.child(is_negation)[clause] >= 0).tolist(),
        )
    )  # fmt: skip
    return [made[first:last] for first, last in pairwise(np.searchsorted(verbs, words.starts).tolist())]


def _subjects(tree: Tree, objects: Ints) -> Ints:
    """[token] -> its own subject, or the one understood in "cut and ate" and in "asked her to stay"."""
    subjects, is_complement = tree.subject.copy(), tree.has("xcomp")
    sharing = np.flatnonzero((subjects < 0) & (is_complement | tree.has("conj")))
    above = tree.heads[sharing]
    controllers = np.where(objects >= 0, objects, tree.child(tree.has("iobj")))[above]
    controllers[~is_complement[sharing]] = -1
    for _ in range(_LONGEST_CHAIN):
        subjects[sharing] = np.where(controllers >= 0, controllers, subjects[above])
    return np.where(subjects == np.arange(len(subjects)), -1, subjects)


def _is_passive(parsed: ParsedSentences, tree: Tree) -> Flags:
    """A participle with no auxiliary is passive where it modifies a noun or a clause, or joins a passive."""
    is_passive = tree.child(tree.has("aux:pass", "nsubj:pass", "obl:agent")) >= 0
    is_participle = np.array([tag == "VBN" for tag in parsed.tags.names])[parsed.tags.ids]
    is_bare = is_participle & (tree.child(tree.has("aux")) < 0) & (tree.subject < 0)
    is_passive |= is_bare & tree.has("acl", "advcl")
    passives: Flags = is_passive | (is_bare & tree.has("conj") & is_passive[tree.heads])
    return passives


def _conjuncts(tree: Tree, heads: Ints, shift: Ints) -> list[list[int]]:
    later = np.flatnonzero(tree.has("conj") & (tree.heads < np.arange(len(tree.heads))))
    later = later[np.argsort(tree.heads[later], kind="stable")]
    firsts, lasts = (np.searchsorted(tree.heads[later], heads, side) for side in ("left", "right"))
    conjuncts: list[list[int]] = [[] for _ in range(len(heads))]
    for number in np.flatnonzero(firsts < lasts).tolist():
        conjuncts[number] = (later[firsts[number] : lasts[number]] - shift[number]).tolist()
    return conjuncts
