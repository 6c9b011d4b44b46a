"""A model stored in format 1 must give the same answers in every later release.

tests/format-1 was trained on the toy corpus with every method and then taught. Never rebuild it.
"""

import json
from pathlib import Path

import pytest

import mbpa

STORED = Path(__file__).with_name("format-1")
ANSWERS = json.loads(STORED.with_suffix(".json").read_text())


@pytest.mark.parametrize("method", ANSWERS["methods"])
def test_format_1_gives_its_recorded_answers(method):
    pps = [pp for sentence in mbpa.load(STORED, method)(ANSWERS["text"]) for pp in sentence.pps]
    anchors, steps, confidences = zip(*ANSWERS["methods"][method], strict=True)
    assert [(pp.anchor, pp.step) for pp in pps] == list(zip(anchors, steps, strict=True))
    assert [pp.confidence for pp in pps] == pytest.approx(confidences, abs=0.002)
