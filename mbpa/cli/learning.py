"""The commands that write a model: train, teach and adapt."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import mbpa
from mbpa.cli import options, terminal
from mbpa.corpora.files import STDIN


def train(
    treebanks: Annotated[
        list[str], Argument(metavar="TREEBANK", help="Brackets, GENIA XML, CoNLL-U or our jsonl.")
    ],
    output: options.NewModel,
    methods: Annotated[
        list[str] | None,
        Option(
            "--method",
            metavar="NAME",
            help="May be repeated; by default precedent. The baseline is always added.",
        ),
    ] = None,
    chunks: options.Chunks = None,
    raw: options.Raw = None,
    learner: Annotated[str, Option(metavar="knn|timbl", help="The k-NN behind the paper method.")] = "knn",
    language: options.Language = "en",
    support_verbs: options.SupportVerbs = None,
    seed: options.Seed = 0,
    jobs: options.Jobs = 1,
) -> None:
    """Build a model from your own treebank, and from nothing else."""
    _check_output(output)
    attacher = mbpa.train(
        treebanks,
        methods=[*(methods or ["paper" if learner == "timbl" else "precedent"]), "baseline"],
        chunks=chunks or (),
        raw=raw or (),
        learner=learner,
        language=language,
        support_verbs=support_verbs,
        seed=seed,
        jobs=jobs,
        track=terminal.track,
    )
    attacher.save(output)
    terminal.say(f"Wrote {output}, with the methods {', '.join(attacher.methods)}.")


def teach(
    output: options.NewModel,
    corrections: Annotated[
        list[str] | None,
        Argument(metavar="CORRECTIONS", help="Our jsonl with the anchors fixed, or a treebank."),
    ] = None,
    model: options.Model = None,
    effort: options.Effort = "balanced",
    input_format: options.From = None,
    encoding: options.Encoding = None,
) -> None:
    """Add corrected sentences to the memory, without retraining."""
    _check_output(output)
    sentences = list(mbpa.extract(corrections or [STDIN], format=input_format, encoding=encoding))
    mbpa.load(model, "precedent", effort=effort).teach(sentences).save(output)
    pps = sum(pp.anchor is not None for sentence in sentences for pp in sentence.pps or ())
    terminal.say(f"Wrote {output}. PPs taught: {pps:,}.")


def adapt(
    raw: Annotated[list[str], Argument(metavar="RAW", help="Unlabelled text of the new domain.")],
    output: options.NewModel,
    model: options.Model = None,
    jobs: options.Jobs = 1,
    scheduler: options.Scheduler = None,
) -> None:
    """Fold unlabelled text from a new domain into a model."""
    _check_output(output)
    mbpa.load(model).adapt(raw, jobs=jobs, scheduler=scheduler, track=terminal.track).save(output)
    terminal.say(f"Wrote {output}.")


def _check_output(output: str) -> None:
    """Before the work, not after it."""
    from mbpa.model.storage import check_destination

    check_destination(Path(output))
