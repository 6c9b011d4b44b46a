from dataclasses import replace

import pytest

import mbpa
from mbpa import PP, Sentence
from mbpa.attacher import Attacher
from mbpa.model.parts import Model
from tests.support import SHARED, links, needs_corpora

TEXT = (
    "The council approved a plan for the harbour in March. Visitors watched the birds with binoculars. "
    "She wrote a letter to the editor about taxes. We found traces of lead in the water near the school. "
    "He bought a house with a garden for his mother on the coast. They sell tickets at the door."
)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("In the morning sailors repaired the mast.", [("In", "repaired")]),
        ("Children like stories about dragons.", [("about", "stories")]),
        ("I have never been here before.", []),
        ("He was afraid of the dark.", [("of", "afraid")]),
        ("The cat jumped out of the box.", [("out of", "jumped")]),
        ("The match stopped because of the rain.", [("because of", "stopped")]),
        ("She left before the film ended.", []),
        ("They gave up the search.", []),
        ("We looked under the bed and behind the door.", [("under", "looked"), ("behind", "looked")]),
        ("She saved money by mending her coat.", [("by", "saved")]),
        ("We noted the body mass index (BMI) of each child.", [("of", "index")]),
    ],
)
def test_structural_kinds(attacher, text, expected):
    assert links(attacher(text)) == expected


@pytest.mark.parametrize("change", [str.upper, str.lower, lambda text: text.replace(" ", "\u00a0")])
def test_case_and_spaces_matter_little(attacher, change):
    clean, changed = ([pp.anchor for s in attacher(text) for pp in s.pps] for text in (TEXT, change(TEXT)))
    assert sum(a != b for a, b in zip(clean, changed, strict=True)) <= 2


def test_curly_quotes_change_nothing(attacher):
    straight = "She didn't see \"the end\" of Ada's film in Rome."
    curly = "She didn’t see “the end” of Ada’s film in Rome."
    assert attacher(curly)[0].pps == attacher(straight)[0].pps


def test_alternatives_are_ranked_below_the_anchor(attacher):
    pps = [pp for sentence in attacher(TEXT) for pp in sentence.pps]
    assert any(pp.alternatives for pp in pps)
    for pp in pps:
        shares = [pp.confidence, *(share for _, share in pp.alternatives)]
        assert shares == sorted(shares, reverse=True)
        assert sum(shares) <= 1.001
    sure = [pp for sentence in mbpa.load(min_confidence=0.9)(TEXT) for pp in sentence.pps]
    assert sure == [pp for pp in pps if pp.confidence >= 0.9] != pps


def test_explanations_show_what_decided(attacher):
    explanations = attacher.explain(TEXT)
    assert [each.pp for each in explanations] == [pp for s in attacher(TEXT) for pp in s.pps]
    assert {each.pp.step for each in explanations} == {"metric", "memory"}
    for each in explanations:
        assert each.candidates[0] == (each.pp.anchor, each.pp.confidence)
        assert ("no vote" in each.summary) == (each.pp.step == "metric") == (not each.precedents)
        if each.call:
            votes = sum(p.weight for p in each.precedents if p.supports == each.call.first)
            assert votes == pytest.approx(each.call.vote_share, abs=1e-4)


def test_the_vote_really_decides():
    model = Model.open()
    method = model.method("precedent")
    before = Attacher(model).explain(TEXT)
    method.memory = replace(method.memory, first_won=~method.memory.first_won)
    method.settings = replace(method.settings, vote_weight=1.0)
    changed = {
        a.pp.step
        for a, b in zip(before, Attacher(model).explain(TEXT), strict=True)
        if a.pp.anchor != b.pp.anchor
    }
    assert changed == {"memory"}


def correction(text, prep, anchor, object_):
    tokens = text.split()
    start, end = tokens.index(prep), tokens.index(object_)
    return Sentence(tokens, pps=[PP((start, start + 1), (start, end + 1), end, tokens.index(anchor))])


@pytest.mark.parametrize(
    ("text", "link", "object_", "elsewhere"),
    [
        # The call had seemed clear.
        ("He drank a cup of tea .", ("of", "drank"), "tea", "Later the guests drink some cups of hot tea."),
        # The right anchor was not among the best two.
        (
            "Nurses gave the boy a box of figs .",
            ("of", "Nurses"),
            "figs",
            "Two nurses sold a bag of dried figs.",
        ),
        # The chunker had missed the PP.
        ("They like apples .", ("like", "They"), "apples", "I think that they like red apples."),
        # The chunker had missed the anchor.
        ("We read the harbour report on fish .", ("on", "harbour"), "fish", "A harbour survey on fish came."),
    ],
)
def test_a_correction_is_learned_and_carries_over(attacher, text, link, object_, elsewhere):
    assert link not in links(attacher(text))
    taught = attacher.teach([correction(text, *link, object_)])
    assert link in links(taught(text))
    ((_, anchor),) = [each for each in links(taught(elsewhere)) if each[0] == link[0]]
    assert anchor.lower()[:2] == link[1].lower()[:2]
    assert "taught correction" in taught.explain(elsewhere)[-1].summary
    assert links(taught(TEXT)) == links(attacher(TEXT))


def test_a_later_correction_replaces_an_earlier_one_and_is_stored(attacher, tmp_path):
    text = "He drank a cup of tea ."
    taught = attacher.teach([correction(text, "of", "drank", "tea")])
    taught.save(tmp_path / "model")
    reloaded = mbpa.load(tmp_path / "model")
    assert reloaded(text + TEXT) == taught(text + TEXT)
    assert links(reloaded.teach([correction(text, "of", "cup", "tea")])(text)) == [("of", "cup")]


@needs_corpora
def test_accuracy_on_development_data(attacher):
    result = mbpa.evaluate(attacher, mbpa.extract(SHARED / "bench/gold/gum-dev.jsonl"))
    assert result.accuracy >= 86.5
    assert result.extra <= 10
    assert result.calibration_error < 0.03


@needs_corpora
def test_the_reported_structural_cases(attacher):
    cases = mbpa.extract(SHARED / "cases/attachments.jsonl")
    result = mbpa.evaluate(
        attacher, [s for s in cases if s.fields["kind"] not in ("ingredient", "instrument")]
    )
    assert (result.accuracy, result.extra) == (100, 0)
