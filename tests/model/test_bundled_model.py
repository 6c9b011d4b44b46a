"""A ruined bundled model fails here, also without the corpora."""

from pathlib import Path

import pytest

import mbpa


def gold():
    for line in Path(__file__).with_name("sentences.txt").read_text().splitlines()[1:]:
        words = line.split()
        prep, anchor = (next(n for n, word in enumerate(words) if word[0] == mark) for mark in "[{")
        pp = mbpa.PP((prep, prep + 1), (prep, prep + 1), prep, anchor)
        yield mbpa.Sentence([word.strip("[]{}") for word in words], pps=[pp])


# Always choosing the verb scores 55.
@pytest.mark.parametrize(("effort", "floor"), [("fast", 85), ("balanced", 90), ("best", 90)])
def test_each_effort_keeps_its_floor(effort, floor):
    result = mbpa.evaluate(mbpa.load(effort=effort), gold())
    assert result.pps == 40 and result.accuracy >= floor
