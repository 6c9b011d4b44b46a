"""spaCy's Doc and DocBin: our annotation as spans and extension attributes, and back.

Anchors are stored as character offsets from the preposition. Those are plain numbers, which every
serializer keeps, and they stay right when Docs are joined or tokens merged.
"""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from spacy.tokens import Doc, DocBin, Span, Token
from spacy.vocab import Vocab

from mbpa.corpora.records import Item
from mbpa.corpora.text import record_paragraphs
from mbpa.errors import InputError
from mbpa.sentence import PP, Chunk, Sentence, iob_from_chunks

PPS, CHUNKS = "pp", "chunks"
# The record of a PP lies on the first token of its preposition.
_RECORD = "pp_record"


def _at(token: Token, offset: int) -> Token:
    start = token.idx + offset
    span = token.doc.char_span(start, start + 1, alignment_mode="expand")
    return span[0] if span else token


def token_anchor(token: Token) -> Token | None:
    offset = token.doc.user_data.get(("._.", "pp_offset", token.idx, None))
    return None if offset is None else _at(token, offset)


def span_anchor(span: Span) -> Token | None:
    return token_anchor(span[0]) if len(span) else None


def span_confidence(span: Span) -> float | None:
    return span[0]._.pp_confidence if len(span) else None


def register_extensions() -> None:
    for name in ("pp_offset", "pp_confidence", _RECORD):
        Token.set_extension(name, default=None, force=True)
    Token.set_extension("pp_anchor", getter=token_anchor, force=True)
    Span.set_extension("pp_anchor", getter=span_anchor, force=True)
    Span.set_extension("pp_confidence", getter=span_confidence, force=True)


def annotate(doc: Doc, sentences: Iterable[tuple[Sentence, Sequence[int]]]) -> None:
    """Each sentence comes with the places of its tokens in the Doc. Earlier results are replaced."""
    data, starts = doc.user_data, doc.to_array("IDX").tolist() if len(doc) else []
    for key in [
        k for k in data if isinstance(k, tuple) and k[1:2] in (("pp_offset",), ("pp_confidence",), (_RECORD,))
    ]:
        del data[key]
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
    sentences = doc.sents if doc.has_annotation("SENT_START") else [doc[:]]
    groups = [places for span in sentences if (places := [t.i for t in span if not t.is_space])]
    home = {
        place: (number, index) for number, group in enumerate(groups) for index, place in enumerate(group)
    }
    found = [sentence_at(doc, places) for places in groups]
    chunks: list[list[Chunk]] = [[] for _ in groups]
    pps: list[list[PP]] = [[] for _ in groups]

    def inside(*tokens: Token) -> tuple[int, list[int]] | None:
        homes = [home.get(token.i, (-1, -1)) for token in tokens]
        return (
            (homes[0][0], [index for _, index in homes])
            if {n for n, _ in homes} == {homes[0][0]} - {-1}
            else None
        )

    for span in doc.spans.get(CHUNKS, ()):
        if len(span) and (where := inside(span[0], span[-1])):
            chunks[where[0]].append(Chunk(span.label_ or "NP", where[1][0], where[1][1] + 1))
    for span in doc.spans.get(PPS, ()):
        if not len(span):
            continue
        step, *offsets = doc.user_data.get(("._.", _RECORD, span[0].idx, None)) or (
            None,
            0,
            span[-1].idx - span[0].idx,
        )
        anchor = token_anchor(span[0])
        if where := inside(
            span[0], span[-1], anchor or span[0], *(_at(span[0], offset) for offset in offsets)
        ):
            start, last, head, prep_last, object_, *accept = where[1]
            confidence = doc.user_data.get(("._.", "pp_confidence", span[0].idx, None))
            pp = PP(
                (start, prep_last + 1), (start, last + 1), object_, head if anchor else None, confidence, step
            )
            pp.accept = accept or ()
            pps[where[0]].append(pp)
    for sentence, places, own_chunks, own_pps in zip(found, groups, chunks, pps, strict=True):
        sentence.chunks = iob_from_chunks(own_chunks, len(places)) if CHUNKS in doc.spans else None
        sentence.pps = own_pps if PPS in doc.spans else None
        yield sentence, places


def read(file: str, source: str) -> Iterator[Item]:
    """A DocBin is one compressed block, so it is read whole. `line` counts its Docs."""
    try:
        data = Path(file).read_bytes()
        for number, doc in enumerate(DocBin().from_bytes(data).get_docs(Vocab()) if data else (), 1):
            if len(doc) > 1 and not doc.has_annotation("SENT_START"):
                if not doc.has_annotation("TAG"):
                    yield from record_paragraphs(doc.text, source, number, {})
                    continue
            for sentence, _ in annotated_sentences(doc):
                sentence.source, sentence.line = source, number
                yield sentence
    except Exception as error:  # spaCy and msgpack raise a dozen kinds for a damaged file
        cause = f"this is no readable DocBin ({type(error).__name__}); write it again with DocBin.to_disk"
        raise InputError(source, None, cause) from None


def dumps(sentences: Iterable[Sentence]) -> bytes:
    """A Doc for each sentence."""
    vocab, docs = Vocab(), DocBin(store_user_data=True)
    for sentence in sentences:
        if not (length := len(sentence.tokens)):
            continue
        heads = sentence.heads and [own if head < 0 else head for own, head in enumerate(sentence.heads)]
        doc = Doc(
            vocab,
            [token or "_" for token in sentence.tokens],
            [*sentence.spaces()[:-1], False],
            tags=sentence.tags,
            lemmas=sentence.lemmas,
            heads=heads,
            deps=sentence.relations,
            sent_starts=None if heads else [token == 0 for token in range(length)],
        )
        annotate(doc, [(sentence, range(length))])
        doc.user_data.update(sentence.fields or {})
        docs.add(doc)
    data = docs.to_bytes()
    return len(data).to_bytes(8, "little") + data


def joined(pieces: bytes) -> bytes:
    """One DocBin from what `dumps` wrote, each piece of which opens with its length."""
    docs, start = DocBin(store_user_data=True), 0
    while start < len(pieces):
        end = start + 8 + int.from_bytes(pieces[start : start + 8], "little")
        docs.merge(DocBin(store_user_data=True).from_bytes(pieces[start + 8 : end]))
        start = end
    return docs.to_bytes()
