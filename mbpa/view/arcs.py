"""One sentence as SVG: its chunks, and an arc from each preposition to its anchor."""

import re
from html import escape
from itertools import accumulate

from mbpa.sentence import PP, Sentence

# In pixels. The font is monospace, so widths are known without measuring.
_CHARACTER, _GAP, _LEVEL, _MARGIN = 9, 14, 24, 8
_COLOURS = {"NP": "#dbeafe", "VP": "#dcfce7", "PP": "#fef3c7"}
_OTHER_COLOUR, _INK, _SURE, _UNSURE = "#ececf1", "#1f2937", "#1d4ed8", "#b45309"
_SURE_FROM = 0.8
_CONTROL = re.compile("[\x00-\x08\x0b-\x1f\x7f\ufffe\uffff]")


def text(string: str) -> str:
    """Users' text, safe anywhere in HTML or XML."""
    return escape(_CONTROL.sub("\ufffd", string))


def svg(sentence: Sentence) -> str:
    widths = [max(len(token), 1) * _CHARACTER for token in sentence.tokens]
    lefts = list(accumulate((width + _GAP for width in widths), initial=_MARGIN))
    middles = [left + width / 2 for left, width in zip(lefts, widths, strict=False)]
    arcs = _levelled(sentence.pps or [])
    base = _MARGIN + 6 + _LEVEL * max((level for *_, level in arcs), default=0)
    parts = []
    for kind, start, end in sentence.chunk_spans():
        left, width = lefts[start] - 4, lefts[end] - lefts[start] - _GAP + 8
        colour = _COLOURS.get(kind, _OTHER_COLOUR)
        parts.append(f'<rect x="{left}" y="{base}" width="{width}" height="26" rx="5" fill="{colour}"/>')
        parts.append(_label(left + width / 2, base + 39, kind, 10, "#6b7280"))
    for token, middle in zip(sentence.tokens, middles, strict=True):
        parts.append(_label(middle, base + 18, token, 15, _INK))
    for pp, anchor, level in arcs:
        parts.append(
            _arc(sentence, pp, middles[pp.prep[0]], middles[anchor], base - 2, base - level * _LEVEL)
        )
    size = f'width="{lefts[-1]}" height="{base + 46}"'
    font = 'font-family="ui-monospace,Menlo,Consolas,monospace" text-anchor="middle"'
    return f'<svg xmlns="http://www.w3.org/2000/svg" {size} {font} role="img">{"".join(parts)}</svg>'


def _levelled(pps: list[PP]) -> list[tuple[PP, int, int]]:
    """Each PP with its anchor and a height: an arc lies above the shorter ones that it overlaps."""
    anchored = [(pp, pp.anchor) for pp in pps if pp.anchor is not None]
    heights: dict[int, int] = {}
    arcs = []
    for pp, anchor in sorted(anchored, key=lambda pair: abs(pair[0].prep[0] - pair[1])):
        gaps = range(min(anchor, pp.prep[0]), max(anchor, pp.prep[0]))
        level = 1 + max((heights.get(gap, 0) for gap in gaps), default=0)
        heights |= dict.fromkeys(gaps, level)
        arcs.append((pp, anchor, level))
    return arcs


def _arc(sentence: Sentence, pp: PP, start: float, end: float, bottom: float, top: float) -> str:
    is_sure = pp.confidence is None or pp.confidence >= _SURE_FROM
    colour, dashes = (_SURE, "") if is_sure else (_UNSURE, ' stroke-dasharray="5 3"')
    bend = min(10, abs(end - start) / 2) * (1 if end > start else -1)
    path = f"M{start} {bottom}V{top + 10}q0 -10 {bend} -10H{end - bend}q{bend} 0 {bend} 10V{bottom - 5}"
    title = f"{sentence.words(pp.span)} → {sentence.tokens[pp.anchor or 0]}"
    label = (
        ""
        if pp.confidence is None
        else _label((start + end) / 2, top - 4, f"{pp.confidence:.0%}", 10, colour)
    )
    return (
        f'<g class="arc"><title>{text(title)}</title>'
        f'<path d="{path}" fill="none" stroke="{colour}" stroke-width="1.5"{dashes}/>'
        f'<path d="M{end} {bottom}l-4 -7h8z" fill="{colour}"/>{label}</g>'
    )


def _label(x: float, y: float, content: str, size: int, colour: str) -> str:
    return f'<text x="{x}" y="{y}" font-size="{size}" fill="{colour}">{text(content)}</text>'
