"""Long sentences as overlapping windows, so that time and memory grow linearly with their length."""

from typing import NamedTuple

import numpy as np

from mbpa.numeric.arrays import Ints, ranges

# With four pieces to a token, this still fits the transformer's 512 places.
LONGEST_WINDOW = 100
_STRIDE = 50
# A window answers for a token only if it shows this much before it: most anchors lie that way.
_LEFT_CONTEXT = 35


class Windows(NamedTuple):
    """Nearly every window is a whole sentence."""

    start: Ints  # [window] -> token
    length: Ints  # [window]
    home: Ints  # [token] -> the window that answers for it

    @classmethod
    def of(cls, starts: Ints) -> "Windows":
        """`starts` is [sentence + 1] -> token."""
        lengths = np.diff(starts)
        counts = 1 + np.maximum(-((LONGEST_WINDOW - lengths) // _STRIDE), 0)
        sentence, rank = np.repeat(np.arange(len(counts)), counts), ranges(np.zeros_like(counts), counts)
        start = starts[sentence] + rank * _STRIDE
        homes = np.diff(start + _LEFT_CONTEXT * (rank > 0), append=starts[-1])
        length = np.minimum(starts[sentence + 1] - start, LONGEST_WINDOW)
        return cls(start, length, np.repeat(np.arange(len(start)), homes))

    def padded(self, chosen: Ints) -> Ints:
        """[window, place] -> token. A window that is shorter than the others repeats its last."""
        lengths = self.length[chosen, None]
        return self.start[chosen, None] + np.minimum(np.arange(lengths.max()), lengths - 1)
