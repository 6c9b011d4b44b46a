"""Maximum entropy over symbolic features: the paper's eager learner."""

import warnings
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mbpa.numeric.arrays import Floats, Ints, State, starts_of
from mbpa.numeric.blas import one_blas_thread


class MaxentClassifier:
    """Trained by scikit-learn; the fitted weights are kept as plain arrays."""

    classes_: NDArray[Any]

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        from scipy.sparse import csr_matrix
        from sklearn.exceptions import ConvergenceWarning
        from sklearn.linear_model import LogisticRegression

        table = np.asarray(X, object)
        self._values = [sorted(set(column)) for column in table.T.tolist()]
        columns = self._columns(table)
        row_starts = np.arange(0, columns.size + 1, table.shape[1])
        one_hot = csr_matrix((np.ones(columns.size), columns.ravel(), row_starts))
        self.classes_ = np.unique(y)
        # The last two rows are the intercept, and zeros for a value that was never seen.
        self._weights = np.zeros((one_hot.shape[1] + 2, len(self.classes_)), np.float32)
        if len(self.classes_) > 1:
            with one_blas_thread(), warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
                fitted = LogisticRegression(C=0.5, max_iter=150).fit(one_hot, y)
            self._weights[:-1, -len(fitted.coef_) :] = np.vstack([fitted.coef_.T, fitted.intercept_])
        return self

    def classify(self, X: ArrayLike) -> tuple[NDArray[Any], Floats]:
        scores = self._weights[self._columns(np.asarray(X, object))].sum(axis=1) + self._weights[-2]
        odds = np.exp(scores - scores.max(axis=1, keepdims=True))
        return self.classes_[scores.argmax(axis=1)], odds / odds.sum(axis=1, keepdims=True)

    def _columns(self, table: NDArray[np.object_]) -> Ints:
        columns = np.empty(table.shape, np.int64)
        for feature, first in enumerate(starts_of(map(len, self._values))[:-1].tolist()):
            numbers = {value: number for number, value in enumerate(self._values[feature], first)}
            columns[:, feature] = [numbers.get(value, -1) for value in table[:, feature]]
        return columns

    def state(self) -> State:
        return {"classes": self.classes_.tolist(), "values": self._values, "weights": self._weights}

    @classmethod
    def from_state(cls, state: State) -> "MaxentClassifier":
        learner = cls()
        learner.classes_, learner._values = np.array(state["classes"]), state["values"]
        learner._weights = state["weights"]
        return learner
