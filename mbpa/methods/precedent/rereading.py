"""Which sentences a slower network should read again."""

from mbpa.sentence import Sentence

# Doubt for each token, since the cost goes by tokens. Chosen on the development sets.
MOST_DOUBT = 0.026
# A short sentence has little but meaning to go by, where the quick network is too sure; and it is cheap.
_FREE_TOKENS = 6


def is_doubted(sentence: Sentence) -> bool:
    """Whether its PPs' chances of being wrong add up to too much for its length."""
    doubt = sum(1 - pp.confidence for pp in sentence.pps or () if pp.confidence is not None)
    return doubt > MOST_DOUBT * max(len(sentence.tokens) - _FREE_TOKENS, 1)
