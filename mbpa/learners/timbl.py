"""TiMBL itself, behind the interface of our k-NN classifier."""

import os
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mbpa.errors import import_extra
from mbpa.learners.knn import KNNClassifier
from mbpa.learners.knn_search import search
from mbpa.numeric.arrays import Floats

_FLAGS = {
    "overlap": "-mO", "mvdm": "-mM", "none": "-w0", "gain_ratio": "-w1", "information_gain": "-w2",
    "majority": "-dZ", "inverse_distance": "-dID", "inverse_linear": "-dIL", "exponential": "-dED:{alpha}",
}  # fmt: skip


class TimblClassifier(KNNClassifier):
    """Classes and distributions come from TiMBL. It gets values as numbers, so any text is safe."""

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        api = import_extra("timblapi", "timbl").TimblAPI
        super().fit(X, y)
        table, labels = self._start_fit(X, y)
        flags = " ".join(_FLAGS[choice] for choice in (self.metric, self.weighting, self.voting))
        options = f"{flags.format(alpha=self.alpha)} -k{self.k} -L{self.min_frequency}"
        with tempfile.TemporaryDirectory() as folder, _quietly():
            path = Path(folder, "instances")
            np.savetxt(path, np.column_stack([self._encode(table), labels]), "%d")
            self._timbl = api(f"-F Columns {options} +vS +vdb +vdi", "")
            if not self._timbl.learn(str(path)):
                raise RuntimeError(f"TiMBL could not learn with {options}")
        return self

    def classify(self, X: ArrayLike) -> tuple[NDArray[Any], Floats]:
        queries = self._encode(self._queries(X)).tolist()
        winners = np.zeros(len(queries), np.int64)
        distributions = np.zeros((len(queries), len(self.classes_)))
        is_tie = np.zeros(len(queries), np.bool_)
        if self.voting == "inverse_linear" and queries:
            # To break a tie TiMBL makes room for one more neighbour, and that spoils these votes for good.
            distances, class_counts = search(self._space, np.array(queries), self.k)
            votes = self._votes(distances, class_counts)
            is_tie = (votes >= votes.max(axis=1, keepdims=True) * (1 - 1e-9)).sum(axis=1) > 1
            classes, distributions[is_tie] = super().classify(self._queries(X)[is_tie])
            winners[is_tie] = np.searchsorted(self.classes_, classes)
        with _quietly():
            for row in np.flatnonzero(~is_tie).tolist():
                query = queries[row]
                _, winner, shares, _ = self._timbl.classify3(" ".join(map(str, query)) + " ?", True, 0)
                winners[row] = int(winner)
                for label, share in shares.items():
                    distributions[row, int(label)] = share
        return self.classes_[winners], distributions


@contextmanager
def _quietly() -> Iterator[None]:
    """TiMBL's C++ code reports on standard output, where our results go."""
    sys.stdout.flush()
    saved = os.dup(1)
    try:
        with open(os.devnull, "wb") as nowhere:
            os.dup2(nowhere.fileno(), 1)
        yield
    finally:
        os.dup2(saved, 1)
        os.close(saved)
