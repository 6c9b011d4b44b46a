"""From the network's scores to tags and chunk labels."""

import numpy as np

from mbpa.networks.trainable import TrainableNetwork
from mbpa.numeric.arrays import Floats, Ints, gather_runs, kernel, run_of
from mbpa.tagset import Kind, WordClass, among, chunk_kinds, word_classes
from mbpa.text.spelling import word_keys
from mbpa.text.tables import TokenTable

# In logits. A missed preposition costs more than one too many.
_PREPOSITION_BONUS = 1.0
# Treebanks are full of verbless titles, so the network too readily reads a sentence as one.
_ONLY_VERB_BONUS = 3.0
_NEVER_PREPOSITIONS = (WordClass.FINITE_VERB, WordClass.PRONOUN, WordClass.NUMBER)


class Decoder:
    """Fills in the tags and chunks that a batch was not given."""

    def __init__(self, network: TrainableNetwork, words: TokenTable) -> None:
        self.network, self.words, labels = network, words, network.chunks
        self.tags, self.chunks = words.given("tags", network.tags), words.given("chunks", labels)
        self._is_bare = (self.tags.ids[words.starts[:-1]] < 0) & (self.chunks.ids[words.starts[:-1]] < 0)
        # A tag that came with the input is taken at its word.
        classes = word_classes(self.tags.names)
        self._is_never_prep = np.append(among(classes, _NEVER_PREPOSITIONS), False)[self.tags.ids]
        self._prep_columns = len(network.tags) + np.flatnonzero(chunk_kinds(labels) == Kind.PP)
        # For each I- label, the number of its B- label.
        self._opener = np.array(
            [labels.index(f"B{label[1:]}") if label[0] == "I" else -1 for label in labels]
        )
        self._bonus = np.array([_PREPOSITION_BONUS * (label == "B-PP") for label in labels], np.float32)

    def decode(self, states: Floats, tokens: Ints, starts: Ints) -> None:
        scores = self.network.scores(states)
        if len(barred := np.flatnonzero(self._is_never_prep[tokens])):
            scores[np.ix_(barred, self._prep_columns)] = -1e4
        paths = np.empty((len(tokens), len(self._opener)), np.int32)
        totals = np.empty((2, len(self._opener)), np.float32)
        _decode(
            scores, starts, self._opener, self._bonus, paths, totals, tokens, self.tags.ids, self.chunks.ids
        )

    def supply_verbs(self, states: Floats) -> None:
        """Give a sentence that has a full stop but no verb its likeliest finite verb, if one is near."""
        network, words, chunks = self.network, self.words, self.chunks
        finite = np.flatnonzero(word_classes(network.tags) == WordClass.FINITE_VERB)
        verbs = np.bincount(words.sentence_of, (chunk_kinds(chunks.names) == Kind.VP)[chunks.ids])
        has_stop = words.keys[words.starts[1:] - 1] == word_keys(["."])[0]
        lacking = np.flatnonzero(self._is_bare & has_stop & (verbs == 0))
        if not len(lacking) or not len(finite) or "B-VP" not in network.chunks:
            return
        tokens, starts = gather_runs(words.starts, lacking)
        of_tags, of_chunks = np.hsplit(network.scores(states[tokens]), [len(network.tags)])
        verb = network.chunks.index("B-VP")
        costs = np.maximum(
            of_tags.max(axis=1) - of_tags[:, finite].max(axis=1), of_chunks.max(axis=1) - of_chunks[:, verb]
        )
        best = np.lexsort((costs, run_of(starts)))[starts[:-1]]
        for place in best[(costs[best] < _ONLY_VERB_BONUS) & (best + 1 < starts[1:])]:
            token = tokens[place]
            self.tags.ids[token], chunks.ids[token] = finite[of_tags[place, finite].argmax()], verb
            if (opener := self._opener[chunks.ids[token + 1]]) >= 0:
                chunks.ids[token + 1] = opener


@kernel
def _best(scores: Floats, row: int, first: int, count: int) -> int:
    best, highest = 0, scores[row, first]
    for index in range(1, count):
        if scores[row, first + index] > highest:
            best, highest = index, scores[row, first + index]
    return best


@kernel
def _decode(
    scores: Floats,
    starts: Ints,
    opener: Ints,
    bonus: Floats,
    paths: Ints,
    totals: Floats,
    tokens: Ints,
    tags: Ints,
    chunks: Ints,
) -> None:
    """Fill in the best tags, and by Viterbi the best chunk labels in which I-X follows B-X or I-X."""
    labels = len(opener)
    tag_count = scores.shape[1] - labels
    for sentence in range(len(starts) - 1):
        start, end = starts[sentence], starts[sentence + 1]
        best, is_valid = -1, True
        for at in range(start, end):
            if tags[tokens[at]] < 0:
                tags[tokens[at]] = _best(scores, at, 0, tag_count)
            for label in range(labels):
                scores[at, tag_count + label] += bonus[label]
            previous, best = best, _best(scores, at, tag_count, labels)
            is_valid &= opener[best] < 0 or previous == best or previous == opener[best]
            paths[at, 0] = best
        # Nearly always the best labels fit together as they are.
        if is_valid:
            for at in range(start, end):
                if chunks[tokens[at]] < 0:
                    chunks[tokens[at]] = paths[at, 0]
            continue
        for at in range(start, end):
            now, before = at % 2, 1 - at % 2
            for label in range(labels):
                came, first = best, opener[label]
                if at == start:
                    total = np.float32(0 if first < 0 else -1e9)
                else:
                    if first >= 0:
                        came = label if totals[before, label] > totals[before, first] else first
                    total = totals[before, came] - totals[before, best]
                paths[at, label] = came
                totals[now, label] = total + scores[at, tag_count + label]
            best = _best(totals, now, 0, labels)
        for at in range(end - 1, start - 1, -1):
            if chunks[tokens[at]] < 0:
                chunks[tokens[at]] = best
            best = paths[at, best]
