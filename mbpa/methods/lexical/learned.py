"""Learners for quadruples: our k-NN, and a stack of everything that we know about one."""

from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from scipy import sparse
from sklearn.ensemble import HistGradientBoostingClassifier
from sklearn.feature_extraction import FeatureHasher
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import KFold, cross_val_predict

from mbpa.errors import MbpaError
from mbpa.features.counts import ANY, Counts, HeadClass
from mbpa.learners.knn import KNNClassifier
from mbpa.methods.lexical.links import noun_links, verb_links
from mbpa.methods.lexical.quadruples import Classifier, Level, Quadruple
from mbpa.networks.protocol import Network
from mbpa.numeric.arrays import Floats

# Tuned on the development set of Ratnaparkhi, Reynar and Roukos.
KNN_SETTINGS: dict[str, Any] = {"metric": "overlap", "weighting": "gain_ratio", "k": 1}
_FOLDS = 5
_FEWEST_OF_A_CLASS = 20

Opinion = Callable[[Sequence[Quadruple]], Floats]


class NearestQuadruples(Classifier):
    def __init__(self, training: Sequence[Quadruple], **settings: Any) -> None:
        labels = [bool(quadruple.is_noun) for quadruple in training]
        self.knn = KNNClassifier(**(settings or KNN_SETTINGS)).fit([q[:4] for q in training], labels)

    def levels(self) -> dict[str, Level]:
        return {"neighbours": self._vote}

    def _vote(self, quadruples: Sequence[Quadruple]) -> Floats:
        is_noun, shares = self.knn.classify([quadruple[:4] for quadruple in quadruples])
        noun_share = shares @ self.knn.classes_
        return np.where(is_noun, np.maximum(noun_share, 0.5), np.minimum(noun_share, 0.499))


class Stack(Classifier):
    """Boosted trees over raw counts, a linear model of the words and their vectors, and `opinion`."""

    def __init__(
        self, training: Sequence[Quadruple], counts: Counts, network: Network, opinion: Opinion
    ) -> None:
        labels = np.array([bool(quadruple.is_noun) for quadruple in training])
        if min(labels.sum(), (~labels).sum()) < _FEWEST_OF_A_CLASS:
            raise MbpaError(
                f"the combined method needs {_FEWEST_OF_A_CLASS} quadruples of each label; give more"
            )
        self.counts, self.network, self.opinion = counts, network, opinion
        self.prepositions = [word for word, _ in Counter(q.preposition for q in training).most_common(12)]
        self.linear = LogisticRegression(C=0.4, solver="liblinear", dual=True, random_state=0)
        words = self._words(training)
        # The trees must see how the linear model does on quadruples that it has not learned.
        unseen = cross_val_predict(self.linear, words, labels, cv=KFold(_FOLDS), method="decision_function")
        self.linear.fit(words, labels)
        self.trees = HistGradientBoostingClassifier(
            learning_rate=0.04, max_iter=200, max_leaf_nodes=12, min_samples_leaf=60, early_stopping=False
        ).fit(self._measures(training, unseen), labels)

    def levels(self) -> dict[str, Level]:
        return {"combined": self._estimate}

    def _estimate(self, quadruples: Sequence[Quadruple]) -> Floats:
        measures = self._measures(quadruples, self.linear.decision_function(self._words(quadruples)))
        shares: Floats = self.trees.predict_proba(measures)[:, 1]
        return shares

    def _words(self, quadruples: Sequence[Quadruple]) -> Any:
        tuples = FeatureHasher(2**18, input_type="string").transform(
            [
                f"{n} {p} {words}"
                for n, words in enumerate(("", v, n1, n2, (v, n1), (v, n2), (n1, n2), (v, n1, n2)))
            ]
            + [f"v {v}", f"n1 {n1}", f"n2 {n2}"]
            for v, n1, p, n2, *_ in quadruples
        )
        forms = [form for q in quadruples for form in q.forms or (q.verb, q.noun, q.object)]
        vectors = sparse.csr_matrix(self.network.word_vectors(forms).reshape(len(quadruples), -1))
        by_preposition = [
            sparse.diags([float(q.preposition == word) for q in quadruples]) @ vectors
            for word in self.prepositions
        ]
        return sparse.hstack([tuples, vectors, *by_preposition], format="csr")

    def _measures(self, quadruples: Sequence[Quadruple], linear: Floats) -> Floats:
        columns = [linear, self.opinion(quadruples)]
        for links in (noun_links(quadruples), verb_links(quadruples)):
            word = self.counts.get(links.head_class, links.head)[:, :1] + 1
            general = self.counts.get(links.head_class, ANY, links.prep) + 1
            pair, triple = (self.counts.get(*links[:size]) + 0.1 for size in (3, 4))
            with_object = self.counts.get(links.head_class, ANY, links.prep, links.object) + 0.1
            columns += [*np.log(np.hstack([pair / word, triple / word, with_object / general])).T]
        opening = self.counts.get(HeadClass.OPENING, ANY, links.prep, links.object)[:, 0] + 0.1
        differences = [noun - verb for noun, verb in zip(columns[2:8], columns[8:], strict=True)]
        return np.column_stack([*columns, *differences, np.log(opening / with_object.sum(axis=1))])
