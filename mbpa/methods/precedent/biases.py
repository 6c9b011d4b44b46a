"""What taught sentences say in bulk: for each feature, how far the metric was off where it occurred.

The errors are only added up, so nothing is retrained and the order of teaching does not matter.
A feature's bias is one Newton step: its summed error over its summed variance.
"""

from dataclasses import dataclass

import numpy as np

from mbpa.features.metric import LEXICAL_FEATURES
from mbpa.numeric.arrays import Flags, Floats, Ints, State, run_of
from mbpa.numeric.keys import MISSING, KeyIndex

# Tuned on GENIA's development set. The structural features overlap, so each gets little.
_LEXICAL_STEP, _STRUCTURAL_STEP = 0.45, 0.05
_PRIOR_VARIANCE = 0.6
# A few corrections are a sample of errors, not of the domain. At this many PPs the biases count half.
_HALF_TRUST = 1200


@dataclass
class FeatureBiases:
    index: KeyIndex
    sums: Floats  # [row of the index, 2]: the sums of the errors and of the variances
    pps: int

    @classmethod
    def none(cls) -> "FeatureBiases":
        return cls(KeyIndex(np.zeros(0, np.int64)), np.zeros((0, 2), np.float32), 0)

    def extended(self, keys: Ints, shares: Floats, is_right: Flags, starts: Ints) -> "FeatureBiases":
        """With these pairs added; `shares` are the metric's probabilities, PP by PP from `starts`."""
        phrase = run_of(starts)
        on_right = np.bincount(phrase, shares * is_right)
        known = np.flatnonzero(on_right[phrase] > 0)
        errors = (shares * is_right)[known] / on_right[phrase[known]] - shares[known]
        added = np.repeat(np.stack([errors, (shares * (1 - shares))[known]], axis=1), keys.shape[1], axis=0)
        merged, row = np.unique(np.concatenate([self.index.keys, keys[known].ravel()]), return_inverse=True)
        sums = np.stack([np.bincount(row, column) for column in np.vstack([self.sums, added]).T], axis=1)
        return FeatureBiases(KeyIndex(merged), sums.astype(np.float32), self.pps + int((on_right > 0).sum()))

    def shifts(self, keys: Ints) -> Floats:
        """What to add to each pair's logit."""
        if not self.pps:
            return np.zeros(len(keys), np.float32)
        rows = self.index.find(keys)
        biases = np.where(rows == MISSING, 0, self.sums[rows, 0] / (self.sums[rows, 1] + _PRIOR_VARIANCE))
        steps = np.full(keys.shape[1], _STRUCTURAL_STEP)
        steps[-LEXICAL_FEATURES:] = _LEXICAL_STEP
        return np.asarray(biases @ steps / (1 + (_HALF_TRUST / self.pps) ** 4), np.float32)

    def state(self) -> State:
        return {"keys": self.index.packed(), "sums": self.sums, "pps": self.pps}

    @classmethod
    def from_state(cls, state: State) -> "FeatureBiases":
        return cls(KeyIndex.unpack(state["keys"]), state["sums"], state["pps"])
