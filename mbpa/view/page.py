"""Self-contained HTML: no scripts, and nothing to fetch."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from mbpa.methods.precedent.explanation import Explanation
from mbpa.sentence import Sentence
from mbpa.view.arcs import svg, text

_PRECEDENTS_SHOWN = 5
_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #1f2937; background: #fff; margin: 1.5rem 2rem }
section { border-bottom: 1px solid #e5e7eb; padding: .6rem 0; content-visibility: auto }
summary { cursor: pointer; color: #4b5563 }
details > p, details > table { margin: .3rem 0 .5rem 1.1rem }
table { border-collapse: collapse; margin: .5rem 0 }
th, td { padding: .1rem 1.2rem .1rem 0; text-align: left; font-variant-numeric: tabular-nums }
th { border-bottom: 1px solid #d1d5db; font-weight: 600 }
img { max-width: 100% }
"""
FOOTER = "</body>\n</html>\n"


def header(title: str) -> str:
    return (
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"<title>{text(title)}</title>\n<style>{_STYLE}</style>\n</head>\n<body>\n"
    )


def fragment(sentences: Iterable[Sentence], explanations: Iterable[Explanation] = ()) -> str:
    details = defaultdict(list)
    for explanation in explanations:
        details[id(explanation.sentence)].append(_details(explanation))
    return "".join(
        f'<section><div style="overflow-x:auto;background:#fff">{svg(sentence)}</div>'
        f"{''.join(details[id(sentence)])}</section>\n"
        for sentence in sentences
        if sentence.tokens
    )


def table(columns: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    head = "".join(f"<th>{text(column)}</th>" for column in columns)
    body = "".join(f"<tr>{''.join(f'<td>{text(str(cell))}</td>' for cell in row)}</tr>" for row in rows)
    return f"<table><tr>{head}</tr>{body}</table>"


def _details(explanation: Explanation) -> str:
    rows = explanation.precedent_rows(_PRECEDENTS_SHOWN)
    return (
        f"<details><summary>{text(explanation.headline)}</summary><p>{text(explanation.summary)}</p>"
        f"{table(Explanation.COLUMNS, rows) if rows else ''}</details>"
    )
