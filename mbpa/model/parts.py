"""A model: a shallow parser, counts from raw text, and the methods that were trained on them."""

import importlib
import shutil
from collections.abc import Callable
from pathlib import Path
from typing import Any

from mbpa.chunker.parser import ShallowParser
from mbpa.corpora.files import PathLike
from mbpa.errors import MbpaError
from mbpa.features.counts import Counts
from mbpa.methods.protocol import Method
from mbpa.model import storage
from mbpa.numeric.arrays import State
from mbpa.runtime.atomic import drafting

BUNDLED = Path(__file__).parents[1] / "models" / "en"
# Each method's module and class. A model's default is the first of these that it holds.
METHODS = {
    "precedent": "precedent.method.PrecedentMethod",
    "paper": "paper.classifier.Paper",
    "maxent": "paper.classifier.Maxent",
    "bilexical": "lexical.method.BilexicalMethod",
    "generative": "lexical.method.GenerativeMethod",
    "cascade": "lexical.method.CascadeMethod",
    "backoff": "lexical.method.BackoffMethod",
    "cooccurrence": "lexical.method.CooccurrenceMethod",
    "attraction": "lexical.method.AttractionMethod",
    "proximity": "lexical.method.ProximityMethod",
    "baseline": "paper.baseline.Baseline",
}
_PARSER, _COUNTS = "parser", "counts"


def method_class(name: str) -> Any:
    if name not in METHODS:
        raise MbpaError(f"there is no method {name!r}; choose from {', '.join(METHODS)}")
    module, _, attribute = METHODS[name].rpartition(".")
    return getattr(importlib.import_module(f"mbpa.methods.{module}"), attribute)


class Model:
    """Its parts are read from the folder when they are first needed."""

    def __init__(self, parts: dict[str, Any], folder: Path | None = None) -> None:
        self._parts, self.folder = parts, folder

    @classmethod
    def of(cls, parser: ShallowParser, counts: Counts) -> "Model":
        return cls({_PARSER: parser, _COUNTS: counts})

    @classmethod
    def open(cls, path: PathLike | None = None) -> "Model":
        folder = BUNDLED if path is None else Path(path)
        files = storage.read_manifest(folder)["files"]
        parts = dict.fromkeys(Path(file).stem for file in files if file.endswith(".npz"))
        return cls({_PARSER: None, _COUNTS: None, **parts}, folder.resolve())

    @property
    def parser(self) -> ShallowParser:
        parser: ShallowParser = self._part(_PARSER, ShallowParser.from_state)
        return parser

    @property
    def counts(self) -> Counts:
        counts: Counts = self._part(_COUNTS, Counts.from_state)
        return counts

    @property
    def methods(self) -> list[str]:
        return [name for name in METHODS if name in self._parts]

    def method(self, name: str) -> Method:
        kind = method_class(name)
        if name not in self._parts:
            held = ", ".join(self.methods)
            raise MbpaError(f"this model holds {held}, but not {name}; use `mbpa train --method {name}`")
        method: Method = self._part(name, lambda state: kind.from_state(state, self))
        return method

    def add(self, name: str, method: Method) -> None:
        self._parts[name] = method

    def changed(self, **parts: Any) -> "Model":
        """A copy with other parts, whose methods all read the copy's parser and counts."""
        model = Model.of(parts.get(_PARSER, self.parser), parts.get(_COUNTS, self.counts))
        for name in self.methods:
            model.add(name, method_class(name).from_state(parts.get(name, self.method(name)).state(), model))
        return model

    def save(self, path: PathLike) -> None:
        storage.check_destination(Path(path))
        with drafting(Path(path)) as folder:
            folder.mkdir()
            for name, part in self._parts.items():
                if part is None and self.folder:
                    for file in self.folder.glob(f"{name}.*"):
                        shutil.copyfile(file, folder / file.name)
                else:
                    storage.write_part(folder / f"{name}.npz", part.state())
            storage.write_manifest(folder, {"language": self.parser.language, "methods": self.methods})

    def _part(self, name: str, build: Callable[[State], Any]) -> Any:
        if self._parts[name] is None and self.folder:
            path = self.folder / f"{name}.npz"
            with storage.reporting_damage(path):
                self._parts[name] = build(storage.read_part(path))
        return self._parts[name]
