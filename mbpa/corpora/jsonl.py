"""JSON Lines: our own format, a sentence a line, or records with a field of text."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import orjson

from mbpa.corpora.records import Item, check_sentence, filled_lines, parsed
from mbpa.corpora.text import record_paragraphs
from mbpa.errors import InputError
from mbpa.sentence import PP, Paragraph, Sentence, Span

_OUR_FIELDS = ("tokens", "tags", "lemmas", "chunks", "pps", "offsets", "source")


def read(
    lines: Iterable[str], source: str, *, with_pps: bool = True, text_column: str | None = None
) -> Iterator[Item]:
    def parse(numbered: tuple[int, str]) -> Sequence[Sentence | Paragraph]:
        number, line = numbered
        try:
            record = orjson.loads(line)
            if not isinstance(record, dict):
                raise ValueError('this is no JSON object; write {"tokens": ["A", "sentence"]} on each line')
            if text_column or "tokens" not in record:
                return record_paragraphs(_pop_text(record, text_column), source, number, record)
            sentence = _sentence(record, source, number, with_pps)
        except orjson.JSONDecodeError as error:
            cause = f"this is not JSON ({error.msg}, column {error.colno}); give one object a line"
            raise InputError(source, number, cause) from None
        except ValueError as error:
            raise InputError(source, number, str(error)) from None
        check_sentence(sentence)
        if sentence.offsets and isinstance(record.get("source"), str):
            sentence.source, sentence.read_from = record["source"], source
        return [sentence]

    return parsed(filled_lines(lines), parse)


def dumps(sentence: Sentence) -> bytes:
    record: dict[str, Any] = {
        "tokens": sentence.tokens,
        "tags": sentence.tags,
        "lemmas": sentence.lemmas,
        "chunks": sentence.chunks,
        "pps": sentence.pps and [_pp_record(pp) for pp in sentence.pps],
        "offsets": sentence.offsets,
        "source": sentence.source if sentence.offsets else None,
    }
    known = {name: value for name, value in record.items() if value is not None}
    if sentence.fields:
        known |= renamed(sentence.fields, taken=_OUR_FIELDS if sentence.offsets else _OUR_FIELDS[:-1])
    try:
        return orjson.dumps(known, option=orjson.OPT_APPEND_NEWLINE)
    except orjson.JSONEncodeError as error:
        raise InputError(
            sentence.source, sentence.line, f"this cannot be written as JSON ({error})"
        ) from None


def renamed(fields: Mapping[str, Any], taken: Sequence[str]) -> dict[str, Any]:
    """The input's fields, under names that leave room for ours."""
    return {f"input_{name}" if name in taken else name: value for name, value in fields.items()}


def _pp_record(pp: PP) -> dict[str, Any]:
    record: dict[str, Any] = {"prep": pp.prep, "span": pp.span, "object": pp.object, "anchor": pp.anchor}
    if pp.step is not None or pp.confidence is not None:
        record["confidence"], record["step"] = pp.confidence, pp.step
    if pp.alternatives:
        record["alternatives"] = pp.alternatives
    if pp.accept:
        record["accept"], record["kind"] = pp.accept, pp.kind
    return record


def _pop_text(record: dict[str, Any], column: str | None) -> str:
    if (column or "text") not in record:
        wanted = f"`{column}`" if column else "`tokens` or `text`"
        raise ValueError(f"the record has no {wanted}; name the field with the text by --text-column")
    text = record.pop(column or "text")
    if text is not None and not isinstance(text, str):
        raise ValueError(f"`{column or 'text'}` is no string; name the field with the text by --text-column")
    return text or ""


def _sentence(record: dict[str, Any], source: str, line: int, with_pps: bool) -> Sentence:
    tokens, tags, lemmas, chunks = (_strings(record, name) for name in _OUR_FIELDS[:4])
    if tokens is None:
        raise ValueError("`tokens` must be a list of strings")
    sentence = Sentence(tokens, tags, lemmas, chunks, source=source, line=line)
    if offsets := _list(record, "offsets"):
        sentence.offsets = [_span(offset, "offsets") for offset in offsets]
    if with_pps and record.get("pps") is not None:
        sentence.pps = [_pp(pp) for pp in _list(record, "pps")]
    ours = _OUR_FIELDS if offsets else _OUR_FIELDS[:-1]
    sentence.fields = {name: value for name, value in record.items() if name not in ours} or None
    return sentence


def _list(record: dict[str, Any], name: str) -> list[Any]:
    value = record.get(name)
    if value is not None and not isinstance(value, list):
        raise ValueError(f"`{name}` must be a list")
    return value or []


def _strings(record: dict[str, Any], name: str) -> list[str] | None:
    value = record.get(name)
    if value is not None and not (isinstance(value, list) and set(map(type, value)) <= {str}):
        raise ValueError(f"`{name}` must be a list of strings")
    return value


def _pp(record: object) -> PP:
    if not isinstance(record, dict):
        raise ValueError('each PP must be an object, such as {"prep": [4, 5], "anchor": 3}')
    prep = _span(record.get("prep"), "prep")
    span = _span(record.get("span", list(prep)), "span")
    # A gold file may leave the object out; then the span's last token stands for it.
    pp = PP(prep, span, _integer(record.get("object", span[1] - 1), "object"))
    if record.get("anchor") is not None:
        pp.anchor = _integer(record["anchor"], "anchor")
    if record.get("confidence") is not None:
        pp.confidence = _number(record["confidence"])
    pp.accept = [_integer(index, "accept") for index in _list(record, "accept")] or ()
    pp.alternatives = [_alternative(pair) for pair in _list(record, "alternatives")] or ()
    pp.step, pp.kind = (v if isinstance(v := record.get(name), str) else None for name in ("step", "kind"))
    return pp


def _alternative(value: object) -> tuple[int, float]:
    if not isinstance(value, list) or len(value) != 2:
        raise ValueError(f"`alternatives` holds {value!r}; give [token, probability]")
    return _integer(value[0], "alternatives"), _number(value[1])


def _number(value: object) -> float:
    if not isinstance(value, int | float) or not 0 <= value <= 1:
        raise ValueError(f"{value!r} is no probability; give a number from 0 to 1")
    return value


def _integer(value: object, name: str) -> int:
    if isinstance(value, bool) or not isinstance(value, int):
        raise ValueError(f"`{name}` holds {value!r}; give a token index")
    return value


def _span(value: object, name: str) -> Span:
    if not isinstance(value, list) or len(value) != 2:
        raise ValueError(f"`{name}` is {value!r}; give [start, end)")
    return _integer(value[0], name), _integer(value[1], name)
