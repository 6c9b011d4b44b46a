"""The questions as a page, as a sheet, or as jsonl."""

import base64
import hashlib
from collections.abc import Callable, Sequence
from dataclasses import replace
from importlib.resources import files

from mbpa.corpora import delimited, jsonl, sheet
from mbpa.corpora.fields import as_json
from mbpa.review.selection import Question


def as_jsonl(questions: Sequence[Question]) -> bytes:
    """A sentence holds only the PPs that are asked about; `counts` has how often each came up."""
    by_sentence: dict[object, list[Question]] = {}
    for question in questions:
        own = question.sentence
        by_sentence.setdefault((own.source, own.line, *own.tokens), []).append(question)
    sentences = []
    for asked in by_sentence.values():
        asked.sort(key=lambda question: question.pp.prep)
        fields = {**(asked[0].sentence.fields or {}), "counts": [question.count for question in asked]}
        sentences.append(replace(asked[0].sentence, pps=[question.pp for question in asked], fields=fields))
    return jsonl.dumps(sentences)


def as_sheet(questions: Sequence[Question]) -> bytes:
    """With a byte-order mark, without which Excel would not read UTF-8."""
    rows = (sheet.row(question.sentence, question.pp, question.count) for question in questions)
    return "\ufeff".encode() + delimited.written([sheet.COLUMNS, *rows])


def as_page(questions: Sequence[Question]) -> bytes:
    records = [
        {
            "tokens": each.sentence.tokens,
            "spaces": each.sentence.spaces(),
            **{name: getattr(each.pp, name) for name in ("prep", "span", "object", "anchor", "confidence")},
            "others": [token for token, _ in each.pp.alternatives[:3]],
            "count": each.count,
            "place": ", line ".join(str(part) for part in (each.sentence.source, each.sentence.line) if part),
        }
        for each in questions
    ]
    # Inside a script element, only "<" could end the data.
    data, folder = as_json(records).replace(b"<", b"\\u003c"), files(__package__)
    script = (folder / "page.js").read_bytes().replace(b"\r\n", b"\n")
    blanks = {
        b"SCRIPT_HASH": base64.b64encode(hashlib.sha256(script).digest()),
        b"PAGE_ID": hashlib.sha256(data).hexdigest()[:16].encode(),
        b"PAGE_SCRIPT": script,
        b"QUESTIONS": data,  # last, so that users' text is never taken for a blank
    }
    page = (folder / "page.html").read_bytes()
    for blank, value in blanks.items():
        page = page.replace(b"{{" + blank + b"}}", value)
    return page


WRITERS: dict[str, Callable[[Sequence[Question]], bytes]] = {
    ".html": as_page,
    ".csv": as_sheet,
    ".jsonl": as_jsonl,
}
