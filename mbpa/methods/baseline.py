"""The paper's baseline as a method of its own."""

from collections import defaultdict
from dataclasses import dataclass
from typing import ClassVar, Self

from mbpa.chunker.batch import Batch
from mbpa.chunker.phrases import Units, find_phrases
from mbpa.features.candidates import PAPER_REACH, pair_up
from mbpa.methods.base import Material, Shared
from mbpa.methods.rules import Decision, Rules, post_process, questions
from mbpa.numeric.arrays import State
from mbpa.sentence import Sentence, Step


@dataclass
class Baseline:
    """Its confidence is how often the rules were right for that preposition in training."""

    needs_counts: ClassVar[bool] = False
    rules: Rules
    accuracy: dict[str, float]

    @classmethod
    def train(cls, material: Material) -> Self:
        rules = Rules.train(material.treebank)
        results = defaultdict(list)
        for batch, gold in material.parsed("Counting the baseline's hits"):
            pairs = pair_up(find_phrases(Units(batch)), PAPER_REACH)
            targets = pairs.targets(gold)
            for question in questions(pairs):
                results[question.preposition].append(bool(targets[rules.anchor(question).pair]))
        return cls(rules, {word: (sum(hits) + 0.5) / (len(hits) + 1) for word, hits in results.items()})

    def attach(self, batch: Batch) -> list[Sentence]:
        found = find_phrases(Units(batch))
        pairs = pair_up(found, PAPER_REACH)
        asked = list(questions(pairs))
        decisions = [Decision(self.rules.anchor(question), Step.BASELINE) for question in asked]
        confidences = [self.accuracy.get(question.preposition, 0.5) for question in asked]
        return post_process(found, pairs, decisions, confidences)

    def state(self) -> State:
        return {"np_tendency": self.rules.np_tendency, "accuracy": self.accuracy}

    @classmethod
    def from_state(cls, state: State, shared: Shared) -> Self:
        return cls(Rules(state["np_tendency"]), state["accuracy"])
