"""The spreadsheet that `mbpa review` writes and `mbpa teach` reads back."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

from mbpa.corpora.delimited import unguarded
from mbpa.errors import InputError
from mbpa.sentence import PP, Sentence

ANSWER = "correct"
# The last three count tokens of `sentence`. They are plain numbers, since a spreadsheet makes "4-5" a date.
COLUMNS = "sentence", "phrase", "anchor", ANSWER, "confidence", "count", "prep_start", "prep_end", "object_at"
_NOT_A_PP = ("not a pp", "no pp", "not pp")
_AGREEMENT = ("ok", "yes")
_NUMBERED = re.compile(r"(.+?)\s*#\s*([0-9]{1,4})")


def is_sheet(names: Sequence[str]) -> bool:
    return {"sentence", ANSWER, "prep_start", "prep_end"} <= set(names)


def row(sentence: Sentence, pp: PP, count: int) -> list[Any]:
    # Spaces part the tokens, so one within a token must be another kind.
    text = " ".join(re.sub(r"\s", "\xa0", token) or "_" for token in sentence.tokens)
    anchor = sentence.tokens[pp.anchor or 0]
    if len(places := _places(anchor, sentence.tokens, pp)) > 1:
        anchor += f"#{places.index(pp.anchor or 0) + 1}"
    return [text, sentence.written(pp.span), anchor, None, pp.confidence, count, *pp.prep, pp.object]


def corrections(cells: dict[str, str], source: str, line: int) -> Iterator[Sentence]:
    """None if the answer is empty: only what was looked at is taught."""
    if not (answer := unguarded(cells[ANSWER]).strip()):
        return
    tokens = [token.replace("\xa0", " ") for token in unguarded(cells["sentence"]).strip(" ").split(" ")]
    try:
        start, end, object_ = (int(re.sub(r"[.,]0*$", "", cells[name].strip())) for name in COLUMNS[-3:])
    except (ValueError, KeyError):
        start = end = object_ = -1
    if not 0 <= start < end <= object_ + 1 <= len(tokens):
        raise InputError(source, line, f"the row's sentence or numbers were changed; fill in only `{ANSWER}`")
    pp = PP((start, end), (start, object_ + 1), object_, is_pp=answer.lower() not in _NOT_A_PP)
    if answer.lower() in _AGREEMENT and not _places(answer, tokens, pp):
        answer = unguarded(cells.get("anchor", "")).strip()
    if pp.is_pp:
        pp.anchor = _anchor(answer, tokens, pp, source, line)
    yield Sentence(tokens, pps=[pp], source=source, line=line)


def _anchor(answer: str, tokens: Sequence[str], pp: PP, source: str, line: int) -> int:
    numbered = None if _places(answer, tokens, pp) else _NUMBERED.fullmatch(answer)
    word, number = (numbered[1], int(numbered[2])) if numbered else (answer, None)
    if not (places := _places(word, tokens, pp)):
        cause = (
            f"{word!r} is no word of this row's sentence outside the phrase; type one, or `ok`, or `not a PP`"
        )
        raise InputError(source, line, cause)
    if (len(places) > 1 and number is None) or not 1 <= (1 if number is None else number) <= len(places):
        times = {1: "once", 2: "twice"}.get(len(places), f"{len(places)} times")
        raise InputError(source, line, f"{word!r} occurs {times} in this row; type {word}#1 for the first")
    return places[(number or 1) - 1]


def _places(word: str, tokens: Sequence[str], pp: PP) -> list[int]:
    """Spreadsheets change capitals and apostrophes as one types."""

    def folded(text: str) -> str:
        return text.casefold().replace("’", "'").replace("\xa0", " ")

    return [
        at
        for at, token in enumerate(tokens)
        if folded(token) == folded(word) and not pp.prep[0] <= at <= pp.object
    ]
