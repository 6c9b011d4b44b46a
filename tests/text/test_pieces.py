import pytest
from hypothesis import given
from hypothesis import strategies as st

from mbpa.model.parts import Model
from mbpa.text.pieces import UNKNOWN, plain

PIECES = Model.open().parser.network.encoder.pieces


def test_a_long_word_keeps_its_first_two_and_last_two_pieces():
    assert [PIECES.vocabulary[piece] for piece in PIECES.of("One-two-THREE")] == ["one", "-", "-", "three"]
    assert [plain(token) for token in ("“", "n’t", "-LRB-", "``")] == ['"', "n't", "(", '"']


@pytest.fixture(scope="module")
def oracle():
    tokenizers = pytest.importorskip("tokenizers", reason="the tokenizers library is not installed")
    tokenizer = tokenizers.Tokenizer(tokenizers.models.WordPiece(PIECES.ids, unk_token=UNKNOWN))
    tokenizer.normalizer = tokenizers.normalizers.BertNormalizer()
    tokenizer.pre_tokenizer = tokenizers.pre_tokenizers.BertPreTokenizer()
    return tokenizer


@given(st.lists(st.text("abeinrstEZ019-'./$é ßÖα漢—\u00ad", max_size=12), max_size=30))
def test_pieces_are_those_of_the_tokenizers_library(oracle, tokens):
    for token in tokens:
        ids = oracle.encode(token).ids or [PIECES.ids[UNKNOWN]]
        assert PIECES.of(token) == (ids if len(ids) <= 4 else ids[:2] + ids[-2:])
