"""The commands that write a model: train and adapt."""

from typing import Annotated

from typer import Argument, Option

import mbpa
from mbpa.cli import options, terminal
from mbpa.cli.destination import check_output, lessons_of, writing_model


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
    check_output(output, keeps=[])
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
    with writing_model(output):
        check_output(output, keeps=[])
        attacher.save(output)
    terminal.say(f"Wrote {output}, with the methods {', '.join(attacher.methods)}.")


def adapt(
    raw: Annotated[list[str], Argument(metavar="RAW", help="Unlabelled text of the new domain.")],
    output: options.NewModel,
    model: options.Model = None,
    jobs: options.Jobs = 1,
    scheduler: options.Scheduler = None,
) -> None:
    """Fold unlabelled text from a new domain into a model."""
    with writing_model(output):
        attacher = mbpa.load(model)
        check_output(output, keeps=lessons_of(attacher))
        attacher.adapt(raw, jobs=jobs, scheduler=scheduler, track=terminal.track).save(output)
    terminal.say(f"Wrote {output}.")
