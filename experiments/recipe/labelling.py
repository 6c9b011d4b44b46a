"""Choosing sentences of raw text, and having a network label them. The result is model-labelled."""

import heapq
import random
from collections.abc import Iterable, Iterator, Sequence
from itertools import takewhile
from typing import Any

import torch

import mbpa
from experiments.recipe.examples import Example
from experiments.recipe.fitting import batches_of, half_precision
from experiments.recipe.networks import Network
from mbpa.sentence import Paragraph, Sentence, chunks_from_iob, iob_from_chunks
from mbpa.text.pieces import plain

_LENGTHS = range(4, 56)
_SHARE_AT_RANDOM = 0.1
_OVERLAP = 8
_LEAST_ALTERNATIVE = 0.02


def stretches(tokens: Sequence[str]) -> set[int]:
    """A hash of each eight words in a row, or of all the words if there are fewer."""
    words = tuple(token.lower() for token in tokens if token.isalnum())
    return {hash(words[start : start + _OVERLAP]) for start in range(max(len(words) - _OVERLAP + 1, 1))}


def questions(
    attacher: mbpa.Attacher, text: Iterable[Paragraph], tokens: int, known: set[int], barred: set[int]
) -> list[list[str]]:
    """This many tokens of the sentences with most doubt for their length, a tenth favoured at random.

    `known` has the hashes of sentences to pass over, and `barred` the stretches of every test set.
    """
    rng, heap, held = random.Random(0), [], 0
    for sentence in attacher.attach(text):
        own = list(map(plain, sentence.tokens))
        if len(own) not in _LENGTHS or (key := hash(tuple(own))) in known or barred & stretches(own):
            continue
        known.add(key)
        doubt = sum(1 - (pp.confidence or 0) for pp in sentence.pps) / (len(own) + 5)
        heapq.heappush(heap, (doubt + (rng.random() < _SHARE_AT_RANDOM), "\t".join(own)))
        held += len(own)
        while held > tokens:
            held -= heapq.heappop(heap)[1].count("\t") + 1
    return [joined.split("\t") for _, joined in heap]


@torch.inference_mode()
def labelled(network: Network, sentences: Iterable[list[str]]) -> Iterator[dict[str, Any]]:
    """A row for each sentence, in the order of their lengths. Every PP chunk counts as a PP."""
    names = network.eval().labels
    for batch in batches_of(network, map(Example, sentences), 1200):
        with half_precision():
            encoded = network([example.tokens for example in batch])
            best = {
                name: layer(encoded.states).argmax(-1).tolist() for name, layer in network.classify.items()
            }
            heads = network.point["heads"](encoded)
            best["relations"] = network.relations(encoded.states, heads.argmax(-1)).argmax(-1).tolist()
            anchors = network.point["anchors"](encoded, heads).exp().topk(min(4, heads.shape[-1]))
        columns = heads.argmax(-1).tolist(), anchors.indices.tolist(), anchors.values.tolist()
        for number, (example, own_heads, places, shares) in enumerate(zip(batch, *columns, strict=True)):
            length = len(example.tokens)
            row = {name: [names[name][each] for each in rows[number][:length]] for name, rows in best.items()}
            chunks, roles, pps = chunks_from_iob(row["chunks"]), row.pop("roles"), []
            for _, start, end in (chunk for chunk in chunks if chunk.kind == "PP"):
                ranked = zip(places[end - 1], (round(share, 2) for share in shares[end - 1]), strict=True)
                anchor, confidence = next(ranked)
                others = list(takewhile(lambda other: other[1] >= _LEAST_ALTERNATIVE, ranked))
                pp = {
                    "prep": [start, end],
                    "anchor": anchor,
                    "confidence": confidence,
                    "alternatives": others,
                }
                pps.append(pp | {"role": roles[end - 1]})
            yield row | {
                "tokens": example.tokens,
                "chunks": iob_from_chunks(chunks, length),
                "heads": [-1 if head == token else head for token, head in enumerate(own_heads[:length])],
                "pps": pps,
            }


def contrasts_in_full(network: Network, contrasts: Sequence[Sentence]) -> Iterator[dict[str, Any]]:
    """The contrasts' own anchors, and the network's labels for the rest. Where they disagree, no heads."""
    by_tokens = {tuple(sentence.tokens): sentence.pps[0] for sentence in contrasts}
    for row in labelled(network, map(list, by_tokens)):
        wanted = by_tokens[tuple(row["tokens"])]
        for pp in row["pps"]:
            if pp["prep"][1] == wanted.prep[1]:
                row["heads"] = row["heads"] if pp["anchor"] == wanted.anchor else None
                pp.update(anchor=wanted.anchor, confidence=1.0, alternatives=[])
        yield row
