"""The bundled model on the gold files: accuracy, the memory's vote, teaching, and reattaching.

python -m experiments.accuracy SHARED [scores] [vote] [teach] [reattach]
"""

import argparse
import random
import tempfile
import time
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import mbpa
from experiments import data
from mbpa import PP, Evaluation, Sentence
from mbpa.attacher import Attacher
from mbpa.cli.terminal import table
from mbpa.evaluation.parses import parse_pps
from mbpa.model.parts import Model

Gold = dict[str, list[Sentence]]


def scores(gold: Gold, _: Path) -> None:
    attacher, rows = mbpa.load(), []
    for name, sentences in gold.items():
        own = mbpa.evaluate(attacher, sentences)
        details = own.not_retrieved, own.extra, own.accuracy_of_surest_70, f"{own.calibration_error:.3f}"
        others = [
            mbpa.evaluate(attacher.using(method), sentences).accuracy for method in attacher.methods[1:]
        ]
        rows.append((name, own.accuracy, *details, *others))
    print(
        table(
            ("gold", "precedent", "not retrieved", "extra", "surest 70", "ECE", *attacher.methods[1:]), rows
        )
    )


def vote(gold: Gold, _: Path) -> None:
    model, results = Model.open(), defaultdict(list)
    method = model.method("precedent")
    for weight in (method.settings.vote_weight, 0.0, 1.0):
        method.settings = replace(method.settings, vote_weight=weight)
        for name, sentences in gold.items():
            results[name].append(mbpa.evaluate(Attacher(model), sentences))
    rows = [
        (name, *(r.accuracy for r in own), own[0].steps["memory"]["proportion"])
        for name, own in results.items()
    ]
    print(table(("gold", "default", "vote off", "vote alone", "voted on %"), rows))


def teach(gold: Gold, _: Path) -> None:
    attacher, rows = mbpa.load(), []
    before = {name: mbpa.evaluate(attacher, sentences) for name, sentences in gold.items()}
    for name in (name for name in gold if name.endswith("-dev")):
        mistaken = sorted({outcome.sentence for outcome in before[name].outcomes if not outcome.is_correct})
        lessons = [gold[name][number] for number in random.Random(0).sample(mistaken, 100)]
        started = time.perf_counter()
        taught = attacher.teach(lessons)
        taken = time.perf_counter() - started
        losses = [
            before[other].accuracy - mbpa.evaluate(taught, gold[other]).accuracy
            for other in gold
            if other != name
        ]
        moved = list(_transplanted(attacher, lessons, gold[name]))
        carried = [mbpa.evaluate(each, moved).accuracy for each in (attacher, taught)]
        rows.append((name, taken, mbpa.evaluate(taught, lessons).accuracy, max(losses), len(moved), *carried))
    print(
        table(
            ("taught from", "seconds", "then right", "worst loss", "new sentences", "before", "after"), rows
        )
    )


def _transplanted(attacher: Attacher, lessons: list[Sentence], hosts: list[Sentence]) -> Iterator[Sentence]:
    """Each corrected anchor, preposition and object, put in place of those of another real sentence.

    The host's PP has an anchor of the same tag on the same side, and is not next to it.
    """
    rng, slots = random.Random(0), defaultdict(list)
    for gold, parsed in zip(hosts, attacher.attach(Sentence(s.tokens) for s in hosts), strict=True):
        found = {pp.prep: pp for pp in parsed.pps}
        for pp in gold.pps:
            if pp.prep in found and pp.prep[1] - pp.prep[0] == 1 and abs(pp.anchor - pp.prep[0]) > 1:
                slots[parsed.tags[pp.anchor], pp.anchor < pp.prep[0]].append(
                    (gold, pp, found[pp.prep].object)
                )
    parses = list(attacher.attach(Sentence(s.tokens) for s in lessons))
    for number, wanted, answer, is_correct in Evaluation.of(lessons, parses).outcomes:
        tokens = lessons[number].tokens
        fitting = slots[parses[number].tags[wanted.anchor], wanted.anchor < wanted.prep[0]]
        fitting = [slot for slot in fitting if slot[0].tokens != tokens]
        if answer and not is_correct and wanted.prep[1] - wanted.prep[0] == 1 and fitting:
            host, pp, object_ = rng.choice(fitting)
            words = list(host.tokens)
            for there, here in (
                (pp.anchor, wanted.anchor),
                (pp.prep[0], wanted.prep[0]),
                (object_, answer.object),
            ):
                words[there] = tokens[here]
            yield Sentence(words, pps=[PP(pp.prep, pp.prep, object_, pp.anchor, accept=pp.accept)])


def reattach(gold: Gold, cache: Path) -> None:
    import spacy
    from spacy.tokens import Doc, DocBin

    from mbpa.corpora.docs import sentence_at

    def of_parse(doc: Doc) -> Sentence:
        sentence = sentence_at(doc, range(len(doc)))
        return replace(sentence, pps=parse_pps(sentence, [token.pos_ for token in doc]))

    parser, nlp, rows = data.small_spacy_pipeline(exclude=["ner"]), spacy.blank("en"), []
    component, attacher = nlp.add_pipe("mbpa", config={"reattach": True}), mbpa.load()
    for name, sentences in gold.items():
        if not (saved := cache / f"{name}.spacy").exists():
            bare = (
                Doc(parser.vocab, s.tokens, sent_starts=[i == 0 for i in range(len(s.tokens))])
                for s in sentences
            )
            DocBin(docs=parser.pipe(bare)).to_disk(saved)
        docs = list(DocBin().from_disk(saved).get_docs(nlp.vocab))
        parses = list(map(of_parse, docs))
        outputs = (
            parses,
            map(of_parse, component.pipe(docs)),
            attacher.attach(Sentence(s.tokens) for s in parses),
            attacher.attach(Sentence(s.tokens, s.tags, s.lemmas) for s in parses),
        )
        rows.append((name, *(Evaluation.of(sentences, output).accuracy for output in outputs)))
    print(table(("gold", "spaCy", "reattached", "mbpa, own tags", "mbpa, spaCy's tags"), rows))


def main() -> None:
    tasks = {task.__name__: task for task in (scores, vote, teach, reattach)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("shared", type=Path)
    parser.add_argument("names", nargs="+", choices=tasks)
    parser.add_argument("--gold", default="*", help="a pattern for the gold files, such as '*-dev'")
    parser.add_argument("--cache", type=Path, default=Path(tempfile.gettempdir()), help="for spaCy's parses")
    arguments = parser.parse_args()
    files = sorted((arguments.shared / "bench/gold").glob(f"{arguments.gold}.jsonl"))
    gold = {file.stem: list(mbpa.extract(file)) for file in files}
    for name in arguments.names:
        tasks[name](gold, arguments.cache)


if __name__ == "__main__":
    main()
