"""What the memory stores, and how it votes."""

from dataclasses import replace

import numpy as np
import pytest

from mbpa import PP, Sentence
from mbpa.methods.precedent.memory import VOTERS, Contrasts, Memory
from mbpa.model.parts import Model
from mbpa.text.tables import Column
from tests.support import PROSE

MODEL = Model.open()
METHOD = MODEL.method("precedent")


def memory_of(keys, preps, shapes):
    return Memory(Contrasts(keys, preps, shapes), keys[:, 0] > 0.5, Column.of(["w"] * 5 * len(keys)), 127)


def test_the_nearest_of_the_same_kind_vote_by_distance():
    rng = np.random.default_rng(0)
    keys, shapes = rng.random((300, 64), np.float32), np.arange(300) % 2
    memory, queries = memory_of(keys, np.full(300, 7), shapes), rng.random((2, 64), np.float32)
    ballots = memory.vote(Contrasts(queries, np.full(2, 7), np.array([1, 2])))
    distances = np.where(shapes == 1, np.linalg.norm(keys - queries[0], axis=1), np.inf)
    nearest = np.argsort(distances)[:VOTERS]
    weights = np.exp(-2 * (distances[nearest] / distances[nearest[-1]]) ** 2)
    assert ballots.rows[0].tolist() == nearest.tolist()
    assert ballots.weights[0] == pytest.approx(weights / weights.sum(), abs=1e-5)
    assert ballots.share_for_first[0] == pytest.approx(ballots.weights[0] @ memory.first_won[nearest])
    assert (ballots.rows[1] == -1).all()


def test_a_common_preposition_has_its_own_voters_and_rare_ones_share_theirs():
    preps = np.repeat([7, 8, 9], [150, 20, 20])
    memory = memory_of(np.random.default_rng(0).random((190, 4), np.float32), preps, np.zeros(190, int))
    ballots = memory.vote(Contrasts(np.zeros((3, 4), np.float32), np.array([7, 8, 10]), np.zeros(3, int)))
    assert [set(preps[rows].tolist()) for rows in ballots.rows] == [{7}, {8, 9}, {8, 9}]


def test_the_vote_shares_out_the_best_two_candidates_in_sentence_order():
    ranking = METHOD.rank(MODEL.parser.parse([Sentence(s.split()) for s in PROSE.split(". ")]))
    judge = METHOD.judges[MODEL.networks[0]]
    verdict = replace(judge, settings=replace(judge.settings, close_margin=9, vote_weight=0.25)).vote(ranking)
    first, second = verdict.earlier, verdict.later
    assert len(first) > 5 and (first < second).all()
    assert ranking.pairs.pp[first].tolist() == ranking.pairs.pp[second].tolist() == verdict.close.tolist()
    before, after = np.exp(ranking.scores), np.exp(verdict.scores)
    both = before[first] + before[second]
    expected = 0.75 * before[first] / both + 0.25 * verdict.ballots.share_for_first
    assert after[first] + after[second] == pytest.approx(both, rel=1e-4)
    assert after[first] / both == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize(("anchor", "first_won"), [(1, True), (3, False)])
def test_a_precedent_is_the_right_anchor_against_its_strongest_rival(anchor, first_won):
    tokens = "I saw the man with the telescope .".split()
    gold = Sentence(tokens, pps=[PP((4, 5), (4, 7), 6, anchor)], source="ours")
    ranking = METHOD.rank(MODEL.parser.parse([Sentence(tokens)]))
    memory, (margin,) = ranking.precedents([gold], widest_margin=20)
    assert memory.words_of(0) == ["saw", "man", "with", "telescope", "ours"]
    assert (memory.first_won.tolist(), margin) == ([first_won], ranking.margins[0])
    assert len(ranking.precedents([gold], widest_margin=margin / 2)[0]) == 0
    assert len(ranking.precedents([Sentence(tokens, pps=[])], widest_margin=20)[0]) == 0
