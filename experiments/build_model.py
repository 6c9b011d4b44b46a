"""Build the bundled model from the openly licensed corpora.

    python -m experiments.build_model CORPORA CACHE [-o mbpa/models/en]

Each stage is kept in CACHE, so a second run goes on where the first stopped. Without the
teacher's labels in CACHE it builds the treebank-only model, and the list of sentences that the
teacher should label.
"""

import argparse
import gc
import pickle
import random
import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import cached_property
from itertools import chain, islice
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from experiments import data
from mbpa.chunker.conventions import varied
from mbpa.chunker.parser import ShallowParser
from mbpa.chunker.training import fit, untrained_parser
from mbpa.corpora import jsonl
from mbpa.corpora.formats import read_any, read_sentences
from mbpa.features.counts import Counts
from mbpa.features.observations import count_text
from mbpa.methods.precedent.method import PrecedentMethod
from mbpa.methods.precedent.metric import Metric
from mbpa.methods.precedent.metric_training import fit_metric
from mbpa.methods.precedent.ranking import Ranking
from mbpa.methods.protocol import TrainingData
from mbpa.model.parts import BUNDLED, Model, method_class
from mbpa.networks.vectors import Vectors
from mbpa.numeric.descent import Weights
from mbpa.numeric.embeddings import Embeddings
from mbpa.runtime.atomic import replacing
from mbpa.runtime.parallel import Workers
from mbpa.sentence import Paragraph, Sentence
from mbpa.text.batches import batched
from mbpa.text.tokenizer import Tokenizer
from mbpa.training import split_off

SEED = 0
# From the development sets: the held-out fit, 1.3, left the model too modest on general text.
TEMPERATURE = 1.2
# Sentences for the other methods: the time of `paper` grows with its memory.
SAMPLES = {"baseline": 10_000, "paper": 3_000, "maxent": 8_000}

_Stage = TypeVar("_Stage")


def log_progress(steps: Iterable[Any], description: str) -> Iterator[Any]:
    started = logged = time.time()
    for number, step in enumerate(steps):
        if time.time() - logged > 30:
            logged = time.time()
            print(f"{description}: step {number}, {logged - started:.0f} s", flush=True)
        yield step


def mean(one: Weights, other: Weights) -> Weights:
    return {name: (one[name] + other[name]) / 2 for name in one}


def mean_table(one: Embeddings, other: Embeddings) -> Embeddings:
    keys = np.union1d(one.index.keys, other.index.keys)
    values = sum(table.summed(table.index.find(keys)[:, None]) for table in (one, other))
    return Embeddings.of(keys, values / 2).quantized()


class Recipe:
    def __init__(self, corpora: Path, cache: Path, jobs: int) -> None:
        self.corpora, self.cache, self.workers = corpora, cache, Workers(jobs)

    def stage(self, name: str, build: Callable[[], _Stage]) -> _Stage:
        path = self.cache / f"{name}.pickle"
        if not path.exists():
            started = time.time()
            path.write_bytes(pickle.dumps(build()))
            print(f"{name}: built in {time.time() - started:.0f} s", flush=True)
        return pickle.loads(path.read_bytes())

    @cached_property
    def treebanks(self) -> dict[str, list[Sentence]]:
        names = data.GENERAL + data.BIOMEDICAL
        return self.stage("treebanks", lambda: {n: list(read_sentences(self.corpora / n)) for n in names})

    @cached_property
    def gold(self) -> list[Sentence]:
        for name, sentences in self.treebanks.items():
            for sentence in sentences:
                sentence.source = name.partition("/")[0].upper()
        return varied(chain.from_iterable(self.treebanks.values()), SEED)

    @cached_property
    def vectors(self) -> Vectors:
        def build() -> Vectors:
            text = read_any(
                [self.corpora / data.RAW_GENERAL, self.corpora / data.RAW_BIOMEDICAL], format="text"
            )
            return Vectors.train(Tokenizer("en").texts(text))

        return self.stage("vectors", build)

    @cached_property
    def first_parser(self) -> ShallowParser:
        def build() -> ShallowParser:
            parser = untrained_parser(self.gold, Tokenizer("en"), self.vectors, SEED)
            return fit(parser, self.gold, epochs=2, seed=SEED, track=log_progress)

        return self.stage("first_parser", build)

    @cached_property
    def counts(self) -> Counts:
        def count(text: Iterable[Sentence | Paragraph]) -> Counts:
            return count_text(self.first_parser, text, workers=self.workers, track=log_progress)

        general = data.general_text(self.corpora, for_teacher=False)
        # Half of the biomedical text is enough beside its large treebanks.
        biomedical = islice(read_any(self.corpora / data.RAW_BIOMEDICAL, format="text"), 0, None, 2)
        return self.stage("general_counts", lambda: count(general)) + self.stage(
            "biomedical_counts", lambda: count(biomedical)
        )

    @cached_property
    def treebank_networks(self) -> tuple[ShallowParser, Metric]:
        return self.stage(
            "treebank_networks",
            lambda: fit_metric(
                self.first_parser,
                self.counts,
                split_off(self.gold)[0],
                epochs=4,
                seed=SEED,
                track=log_progress,
            ),
        )

    @cached_property
    def silver(self) -> list[Sentence]:
        return varied(read_sentences(self.cache / data.TEACHER_LABELS), SEED)

    @cached_property
    def taught_networks(self) -> tuple[ShallowParser, Metric]:
        """Trained on the treebanks and the teacher's labels together."""

        def build() -> tuple[ShallowParser, Metric]:
            sentences = split_off(self.gold)[0] + self.silver
            return fit_metric(
                self.first_parser, self.counts, sentences, epochs=5, seed=SEED, track=log_progress
            )

        return self.stage("taught_networks", build)

    @cached_property
    def final_networks(self) -> tuple[ShallowParser, Metric]:
        """The teacher's labels are all general text, so a last round gives biomedical text its share."""

        def build() -> tuple[ShallowParser, Metric]:
            (parser, metric), gold = self.taught_networks, split_off(self.gold)[0]
            sentences = gold + [s for s in gold if s.source in ("CRAFT", "GENIA")] + self.silver[::2]
            return fit_metric(
                parser, self.counts, sentences, epochs=2.5, seed=SEED, start=metric, track=log_progress
            )

        return self.stage("final_networks", build)

    @cached_property
    def averaged_networks(self) -> tuple[ShallowParser, Metric]:
        """The mean of the weights before and after the last round is better than either."""
        (early_parser, early_metric), (parser, metric) = self.taught_networks, self.final_networks
        early, late = early_parser.network, parser.network
        network = replace(
            late,
            spelling=mean_table(early.spelling, late.spelling),
            weights=mean(early.weights, late.weights),
        )
        averaged = Metric(
            mean_table(early_metric.features, metric.features), mean(early_metric.weights, metric.weights)
        )
        return replace(parser, network=network), averaged

    def model(self, parser: ShallowParser, metric: Metric) -> Model:
        model = Model.of(parser, self.counts)
        learning, held_out = split_off(self.gold)
        training_data = TrainingData(model, [s for s in learning if s.pps], list, track=log_progress)
        precedent = PrecedentMethod.train(training_data, metric, held_out)
        precedent.settings = replace(precedent.settings, temperature=TEMPERATURE)
        model.add("precedent", precedent)
        for name, size in SAMPLES.items():
            sample = random.Random(SEED).sample(training_data.treebank, size)
            model.add(name, method_class(name).train(replace(training_data, treebank=sample)))
        return model

    def write_questions(self) -> None:
        """The sentences on which the treebank-only model is least sure, token for token."""
        parser, metric = self.treebank_networks
        doubts = []
        for items in log_progress(batched(data.general_text(self.corpora, for_teacher=True)), "Choosing"):
            sentences = [s for s in parser.sentences(items) if 5 <= len(s.tokens) <= 50]
            ranking = Ranking.of(parser.parse(sentences), metric, self.counts)
            sentence_of = ranking.pairs.chunks.sentence[ranking.pairs.phrases.first]
            doubt = np.bincount(sentence_of, np.exp(-ranking.margins / 2), len(sentences))
            doubts += [
                (share / (len(s.tokens) + 5), s.tokens) for share, s in zip(doubt, sentences, strict=True)
            ]
        with replacing(self.cache / data.TEACHER_QUESTIONS) as stream:
            stream.writelines(jsonl.dumps(Sentence(tokens)) for _, tokens in sorted(doubts, reverse=True))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("corpora", type=Path)
    parser.add_argument("cache", type=Path)
    parser.add_argument("-o", "--output", type=Path, default=BUNDLED)
    parser.add_argument("--jobs", type=int, default=2)
    arguments = parser.parse_args()
    gc.disable()
    arguments.cache.mkdir(parents=True, exist_ok=True)
    recipe = Recipe(arguments.corpora, arguments.cache, arguments.jobs)
    if (arguments.cache / data.TEACHER_LABELS).exists():
        recipe.model(*recipe.averaged_networks).save(arguments.output)
    else:
        recipe.model(*recipe.treebank_networks).save(arguments.output)
        recipe.write_questions()
        print("This model lacks the teacher's labels: run experiments.teacher, then this again.")


if __name__ == "__main__":
    main()
