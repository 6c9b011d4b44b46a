"""One sentence as HTML that wraps like any text: each word carries its own slice of the arcs above it."""

import re
from html import escape

from mbpa.sentence import PP, Sentence

SURE_FROM = 0.8
# In pixels.
_LEVEL = 9
_MOST_LEVELS = 12
_CONTROL = re.compile("[\x00-\x08\x0b-\x1f\x7f\ufffe\uffff\ud800-\udfff]")


def text(string: str) -> str:
    """Users' text, safe anywhere in HTML or XML."""
    return escape(_CONTROL.sub("\ufffd", string))


def drawn(sentence: Sentence) -> str:
    slices: list[list[tuple[int, str]]] = [[] for _ in sentence.tokens]
    for number, pp, anchor, level in _levelled(sentence.pps or []):
        style = "arc" if pp.confidence is None or pp.confidence >= SURE_FROM else "arc unsure"
        for token in range(min(anchor, pp.prep[0]), max(anchor, pp.prep[0]) + 1):
            if level < _MOST_LEVELS or token in (anchor, pp.prep[0]):
                slices[token].append(
                    (level, f'<g class="{style} n{number}">{_slice(token, pp.prep[0], anchor, level)}</g>')
                )
    words = []
    for token, (word, space, label) in enumerate(
        zip(sentence.tokens, sentence.spaces(), _labels(sentence), strict=True)
    ):
        height = _LEVEL * max((level for level, _ in slices[token]), default=0)
        shapes = "".join(shape for _, shape in slices[token])
        # The inner picture has its origin at the bottom, where the words are.
        above = (
            f'<svg height="{height + 8}" aria-hidden="true"><svg y="100%">{shapes}</svg></svg>'
            if shapes
            else ""
        )
        words.append(f'<span class="word">{above}<span{label}>{text(word)}{" " * space}</span></span>')
    return f'<p class="sentence">{"".join(words)}</p>'


def _labels(sentence: Sentence) -> list[str]:
    attributes = [""] * len(sentence.tokens)
    for kind, start, end in sentence.chunk_spans():
        for token in range(start, end):
            classes = [
                kind if kind in ("NP", "VP", "PP") else "other",
                *["opens"] * (token == start),
                *["closes"] * (token == end - 1),
            ]
            attributes[token] = f' class="{" ".join(classes)}" title="{text(kind)}"'
    return attributes


def _levelled(pps: list[PP]) -> list[tuple[int, PP, int, int]]:
    """Each PP with its number, its anchor and a height: an arc lies above shorter ones that it touches."""
    anchored = [(number, pp, pp.anchor) for number, pp in enumerate(pps) if pp.anchor is not None]
    heights: dict[int, int] = {}
    arcs = []
    for number, pp, anchor in sorted(anchored, key=lambda each: abs(each[1].prep[0] - each[2])):
        gaps = range(min(anchor, pp.prep[0]), max(anchor, pp.prep[0]))
        level = min(1 + max((heights.get(gap, 0) for gap in gaps), default=0), _MOST_LEVELS)
        heights |= dict.fromkeys(gaps, level)
        arcs.append((number, pp, anchor, level))
    return arcs


def _slice(token: int, prep: int, anchor: int, level: int) -> str:
    top = -_LEVEL * level - 6
    left, right = (
        "50%" if token == min(prep, anchor) else "0",
        "50%" if token == max(prep, anchor) else "100%",
    )
    shape = f'<line x1="{left}" x2="{right}" y1="{top}" y2="{top}"/>'
    if token in (prep, anchor):
        shape += f'<line x1="50%" x2="50%" y1="{top}" y2="-2"/>'
    return shape + '<svg x="50%"><path d="M0 0l-4 -7h8z"/></svg>' * (token == anchor)
