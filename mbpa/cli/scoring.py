"""The commands that measure."""

import json
from typing import Annotated

from typer import Argument

import mbpa
from mbpa.cli import options, terminal
from mbpa.corpora.files import STDIN


def evaluate(
    gold: Annotated[
        list[str] | None, Argument(metavar="[GOLD]...", help="Treebanks, or jsonl with gold anchors.")
    ] = None,
    model: options.Model = None,
    method: options.Method = None,
    input_format: options.From = None,
    encoding: options.Encoding = None,
    as_json: options.Json = False,
) -> None:
    """Attach gold sentences from their tokens alone, and score the result."""
    attacher = mbpa.load(model, method)
    result = mbpa.evaluate(attacher, mbpa.extract(gold or [STDIN], format=input_format, encoding=encoding))
    if as_json:
        terminal.show(json.dumps({"method": attacher.method, **result.as_dict()}))
        return
    overall = (
        attacher.method,
        result.pps,
        result.accuracy,
        result.incorrect,
        result.not_retrieved,
        result.extra,
    )
    terminal.show(
        terminal.table(("method", "PPs", "correct %", "incorrect %", "not retrieved %", "extra %"), [overall])
    )
    steps = [(step, part["accuracy"], part["proportion"]) for step, part in result.steps.items()]
    terminal.show("\n" + terminal.table(("step", "accuracy %", "proportion %"), steps))
    calibration = f"the calibration error is {result.calibration_error:.3f}"
    terminal.show(f"\nThe surest 70% are {result.accuracy_of_surest_70:.2f}% correct; {calibration}.")
