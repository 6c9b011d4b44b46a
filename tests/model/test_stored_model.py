"""A stored model of any format must give the same answers in every later release.

format-1 and format-2 were trained on the toy corpus and then taught. Never rebuild them.
"""

import json
from pathlib import Path

import pytest

import mbpa

HERE = Path(__file__).parent
ANSWERS = {name: json.loads((HERE / f"{name}.json").read_text()) for name in ("format-1", "format-2")}


@pytest.mark.parametrize(
    ("name", "method"), [(name, m) for name in ANSWERS for m in ANSWERS[name]["methods"]]
)
def test_a_stored_model_gives_its_recorded_answers(name, method):
    pps = [pp for sentence in mbpa.load(HERE / name, method)(ANSWERS[name]["text"]) for pp in sentence.pps]
    anchors, steps, confidences = zip(*ANSWERS[name]["methods"][method], strict=True)
    assert [(pp.anchor, pp.step) for pp in pps] == list(zip(anchors, steps, strict=True))
    assert [pp.confidence for pp in pps] == pytest.approx(confidences, abs=0.002)


def test_format_2_keeps_its_lessons_with_their_sentences():
    lessons = mbpa.load(HERE / "format-2").lessons()
    assert [(each.id, each.anchor, each.sentence.tokens[0]) for each in lessons] == [
        (1, "ate", "Ada"),
        (2, None, "They"),
    ]
