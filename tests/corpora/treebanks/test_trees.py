import pytest

import mbpa
from mbpa.corpora.formats import Reader
from tests.support import SHARED, from_tree, links, needs_corpora

BATS = "(S (NP (NNS Bats)) (VP (VBP sleep) (PP (IN in) (NP (NNS caves)))) (. .))"


def read(tmp_path, text, name="trees.mrg"):
    (path := tmp_path / name).write_text(text, encoding="utf-8")
    return list(mbpa.extract(path))


@pytest.mark.parametrize(
    "text",
    [
        BATS,
        f"( {BATS} )",
        f"(TOP {BATS})",
        f"(ROOT\n{BATS})",
        f"(S1 {BATS})",
        f"*x* a banner *x*\n\n( {BATS} )\r\n",
        BATS.replace("(VP", "\n\n   (VP"),
        f"( {BATS[:-6]}) (. .) )",
        BATS.replace("(NP (NNS Bats))", "(CODE <a>) (NP-SBJ-1 (NNS Bats) (-NONE- *-1))"),
    ],
)
def test_layouts_give_one_sentence(tmp_path, text):
    (sentence,) = read(tmp_path, text, "no-extension")
    assert sentence.tokens == ["Bats", "sleep", "in", "caves", "."]
    assert sentence.chunks == ["B-NP", "B-VP", "B-PP", "B-NP", "O"]
    assert links(sentence) == [("in", "sleep")]


@pytest.mark.parametrize("broken", [f"{BATS})", BATS.replace("(NNS Bats)", "(NNS Bats) x")])
def test_a_broken_first_tree_does_not_take_its_neighbours_with_it(tmp_path, broken):
    (path := tmp_path / "trees.mrg").write_text(f"{broken}\n{BATS}\n# a remark\n{BATS}\n")
    items = list(Reader().items(str(path)))
    assert [item.line for item in items if isinstance(item, mbpa.InputError)] == [1]
    assert [item.line for item in items if isinstance(item, mbpa.Sentence)][-2:] == [2, 4]


def test_escapes():
    tree = r"(NP (NN oligo-LRB-T-RRB-) (CD 3\/4) (-NONE- *T*) (`` ``) (CODE -LRB-))"
    assert from_tree(tree).tokens == ["oligo(T)", "3/4", '"', "("]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"{BATS}\n(NP (DT a) stray (NN word))", "line 2: the word 'stray' has no tag"),
        (f"{BATS}\n(NP lone (NN word))", "line 2: the word 'lone' has no tag"),
        (f"( {BATS}\n( {BATS} )", r"line 1: the tree is never closed \(1 bracket missing"),
        (f"\n{BATS[:-2]}", r"line 2: the tree is never closed \(2 brackets missing"),
        (f"{BATS})", r"line 1: this `\)` closes nothing"),
        ("(S " * 500 + "(NN x)" + ")" * 500, "line 1: the tree is over 200 levels deep"),
    ],
)
def test_broken_trees_name_file_and_line(tmp_path, text, message):
    with pytest.raises(mbpa.InputError, match=f"trees.mrg, {message}"):
        read(tmp_path, text)


def test_the_deepest_tree_allowed_is_read():
    assert from_tree("(NP " * 198 + "(NN x)" + ")" * 198).tokens == ["x"]


@pytest.mark.parametrize(
    ("phrases", "expected"),
    [
        (
            "(PP (PP (IN under) (NP (NNS logs))) (CC and) (PP (IN behind) (NP (NNS rocks))))",
            [("under", "hide"), ("behind", "hide")],
        ),
        ("(PP (IN out) (PP (IN of) (NP (NN fear))))", [("out of", "hide")]),
        ("(PP (IN by) (S (NP (-NONE- *)) (VP (VBG digging) (NP (NNS holes)))))", [("by", "hide")]),
        ("(PRN (-LRB- -LRB-) (PP (IN at) (NP (NN night))) (-RRB- -RRB-))", [("at", "hide")]),
        ("(NP (NP (NNS piles)) (PP (IN of) (NP (NNS seeds))))", [("of", "piles")]),
        ("(ADVP (RB far) (PP (IN from) (NP (NN home))))", [("from", "far")]),
        ("(PP (IN for) (ADJP (JJ good)))", []),
        ("(PP (SYM -) (NP (CD 9)))", []),
    ],
)
def test_anchors(phrases, expected):
    assert links(from_tree(f"(S (NP (NNS Mice)) (VP (MD may) (VP (VB hide) {phrases})))")) == expected


def test_a_fronted_pp_accepts_the_verb_group_of_each_conjunct():
    verbs = "(VP (VP (VBD had) (VP (VBN sung))) (CC and) (VP (VBD danced)))"
    (pp,) = from_tree(f"(S (PP (IN At) (NP (NN dawn))) (NP (PRP we)) {verbs})").pps
    assert (pp.anchor, pp.accept, pp.kind) == (4, [3, 4, 6], "VP")


def test_chunks_follow_conll_2000():
    sentence = from_tree(
        "(S (NP (NP (NNP Ada) (POS 's)) (ADJP (RB very) (JJ old)) (NN cat)) (VP (VBZ has) (ADVP (RB long))"
        " (VP (VBN tried) (S (NP (-NONE- *)) (VP (TO to) (VP (VB slip) (PRT (RP out))))))))"
    )
    assert sentence.chunk_spans() == [("NP", 0, 1), ("NP", 1, 5), ("VP", 5, 10), ("PRT", 10, 11)]


GENIA = """<?xml version="1.0"?>
<!DOCTYPE Annotation>
<Annotation><sentence><cons cat="NP"><cons cat="NP"><tok cat="NN">Uptake</tok></cons><cons cat="NP"/>
<cons cat="PP"><tok cat="IN">of</tok> <cons cat="NP"><tok cat="NN">factor X&amp;Y</tok></cons></cons>
<tok cat="PERIOD">.</tok></cons></sentence></Annotation>
"""


def test_genia_xml(tmp_path):
    (sentence,) = read(tmp_path, "\n" + GENIA, "abstract")
    assert sentence.tokens == ["Uptake", "of", "factor X&Y", "."]
    assert sentence.tags[-1] == "."
    assert links(sentence) == [("of", "Uptake")]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (GENIA.replace("</sentence>", ""), "line 5: the XML is broken"),
        (GENIA.replace("Annotation>", 'a [<!ENTITY e "x">]>', 1), "line 2: XML entity declarations"),
        ("<html><p>Hello</p></html>", "line 1: this is plain text, but annotated sentences are needed"),
    ],
)
def test_bad_xml(tmp_path, text, message):
    with pytest.raises(mbpa.InputError, match=message):
        read(tmp_path, text, "a.xml")


@needs_corpora
def test_extraction_agrees_with_the_independent_gold():
    ours = {tuple(s.tokens): s for s in mbpa.extract(SHARED / "corpora/wsj-sample/eval")}
    gold = [s for s in mbpa.extract(SHARED / "bench/gold/wsj-dev.jsonl") if tuple(s.tokens) in ours]
    result = mbpa.Evaluation.of(gold, [ours[tuple(s.tokens)] for s in gold])
    assert result.pps > 1900
    assert result.accuracy > 99
