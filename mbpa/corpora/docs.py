"""spaCy's Doc: our annotation as spans and extension attributes, and back.

Anchors are stored as character offsets from the preposition. Those are plain numbers, which every
serializer keeps, and they stay right when Docs are joined or tokens merged.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from spacy.tokens import Doc, Span, Token

from mbpa.sentence import PP, Chunk, Sentence, iob_from_chunks

PPS, CHUNKS = "pp", "chunks"
# The record of a PP lies on the first token of its preposition.
_RECORD = "pp_record"
_STORED = ("pp_offset", "pp_confidence", _RECORD)


def _at(token: Token, offset: int) -> Token:
    start = token.idx + offset
    span = token.doc.char_span(start, start + 1, alignment_mode="expand")
    return span[0] if span else token


def token_anchor(token: Token) -> Token | None:
    offset = token._.pp_offset
    return None if offset is None else _at(token, offset)


def span_anchor(span: Span) -> Token | None:
    return token_anchor(span[0]) if len(span) else None


def span_confidence(span: Span) -> float | None:
    return span[0]._.pp_confidence if len(span) else None


def _register_extensions() -> None:
    for name in _STORED:
        Token.set_extension(name, default=None, force=True)
    Token.set_extension("pp_anchor", getter=token_anchor, force=True)
    Span.set_extension("pp_anchor", getter=span_anchor, force=True)
    Span.set_extension("pp_confidence", getter=span_confidence, force=True)


def annotate(doc: Doc, sentences: Iterable[tuple[Sentence, Sequence[int]]]) -> None:
    """Each sentence comes with the places of its tokens in the Doc. Earlier results are replaced."""
    # Writing to user_data gives what `token._.name = value` would, several times faster.
    data: dict[Any, Any] = doc.user_data
    for key in [key for key in data if isinstance(key, tuple) and not set(key).isdisjoint(_STORED)]:
        del data[key]
    starts = doc.to_array("IDX").tolist()
    pps, chunks = [], []
    for sentence, places in sentences:
        chunks += [Span(doc, places[a], places[b - 1] + 1, kind) for kind, a, b in sentence.chunk_spans()]
        for pp in sentence.pps or ():
            pps.append(Span(doc, places[pp.span[0]], places[pp.span[1] - 1] + 1, "PP"))
            own = starts[places[pp.prep[0]]]
            parts = [starts[places[token]] - own for token in (pp.prep[1] - 1, pp.object, *pp.accept)]
            data["._.", _RECORD, own, None] = (pp.step, *parts)
            for token in range(*pp.prep) if pp.anchor is not None else ():
                start = starts[places[token]]
                data["._.", "pp_offset", start, None] = starts[places[pp.anchor or 0]] - start
                data["._.", "pp_confidence", start, None] = pp.confidence
    doc.spans[PPS], doc.spans[CHUNKS] = pps, chunks


def sentence_at(doc: Doc, places: Sequence[int]) -> Sentence:
    """These tokens, with the tags, lemmas and parse that the Doc has for all of them."""
    tokens = [doc[place] for place in places]
    sentence = Sentence([token.text for token in tokens])
    if all(tags := [token.tag_ for token in tokens]):
        sentence.tags = tags
    if all(lemmas := [token.lemma_ for token in tokens]):
        sentence.lemmas = lemmas
    if all(relations := [token.dep_ for token in tokens]):
        number = {place: index for index, place in enumerate(places)}
        # A token that hangs on white space is taken to hang on what that hangs on.
        lifted = [next((number[a.i] for a in token.ancestors if a.i in number), -1) for token in tokens]
        sentence.heads, sentence.relations = lifted, relations
    return sentence


def annotated_sentences(doc: Doc) -> Iterator[tuple[Sentence, list[int]]]:
    """The Doc's sentences, or the whole Doc as one, with the chunks and PPs that it holds."""
    opening_at = {name: defaultdict[int, list[Span]](list) for name in (CHUNKS, PPS) if name in doc.spans}
    for name, by_start in opening_at.items():
        for span in filter(len, doc.spans[name]):
            by_start[span.start].append(span)
    for whole in doc.sents if doc.has_annotation("SENT_START") else [doc[:]]:
        if not (places := [token.i for token in whole if not token.is_space]):
            continue
        sentence, index = sentence_at(doc, places), {place: number for number, place in enumerate(places)}
        spans = {
            name: [span for place in places for span in by_start[place] if span.end - 1 in index]
            for name, by_start in opening_at.items()
        }
        if CHUNKS in spans:
            chunks = (Chunk(s.label_ or "NP", index[s.start], index[s.end - 1] + 1) for s in spans[CHUNKS])
            sentence.chunks = iob_from_chunks(chunks, len(places))
        if PPS in spans:
            sentence.pps = [_pp(span, index) for span in spans[PPS]]
        yield sentence, places


def _pp(span: Span, index: dict[int, int]) -> PP:
    first, start, last = span[0], index[span.start], index[span.end - 1]
    step, *offsets = first._.get(_RECORD) or (None, 0, span[-1].idx - first.idx)
    prep_last, object_, *accept = (index.get(_at(first, offset).i, last) for offset in offsets)
    anchor = token_anchor(first)
    head = None if anchor is None else index.get(anchor.i)
    return PP(
        (start, prep_last + 1),
        (start, last + 1),
        object_,
        head,
        first._.pp_confidence,
        step,
        accept=accept or (),
    )


_register_extensions()
