"""The attacher: one model and one of its methods, ready for text."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from mbpa.association.observations import count_text
from mbpa.chunker.batch import batched
from mbpa.chunker.vectors import Vectors
from mbpa.corpora.files import PathLike, expand
from mbpa.corpora.formats import Paths, as_list, read_any
from mbpa.corpora.records import check_sentence
from mbpa.corpora.text import paragraphs
from mbpa.errors import InputError, MbpaError
from mbpa.methods.explanation import Explanation
from mbpa.methods.precedent import PrecedentMethod
from mbpa.model import Model
from mbpa.parallel import Workers
from mbpa.progress import Track, silently
from mbpa.reattach import reattach
from mbpa.sentence import Paragraph, Sentence


class Sentences(list[Sentence]):
    """A list that draws itself in a notebook."""

    def _repr_html_(self) -> str:
        from mbpa.view.page import fragment

        return fragment(self)


class Attacher:
    """Get one from `mbpa.load` or `mbpa.train`. It never changes: teaching gives a new one."""

    def __init__(
        self, model: Model, method: str | None = None, *, min_confidence: float = 0, reattach: bool = False
    ) -> None:
        if not model.methods:
            raise MbpaError(f"{model.folder}: the model holds no method; train it again")
        self._model, self.method = model, method or model.methods[0]
        self.min_confidence, self.reattach = min_confidence, reattach
        self._method, self._parser = model.method(self.method), model.parser

    def __repr__(self) -> str:
        return f"<mbpa.Attacher method={self.method!r} language={self.language!r}>"

    @property
    def methods(self) -> list[str]:
        """All that the model holds."""
        return self._model.methods

    @property
    def language(self) -> str:
        return self._parser.language

    def using(self, method: str) -> "Attacher":
        """The same model with another of its methods."""
        return Attacher(self._model, method, min_confidence=self.min_confidence, reattach=self.reattach)

    def __call__(self, text: str) -> list[Sentence]:
        return next(self.pipe([text]))

    def pipe(self, texts: Iterable[str]) -> Iterator[list[Sentence]]:
        """The sentences of each text. Short texts share a batch, which is many times faster."""
        if isinstance(texts, str):
            raise TypeError("pipe takes many texts; for one, call the attacher itself")

        def items() -> Iterator[Sentence | Paragraph]:
            for text in texts:
                yield from paragraphs(text)
                yield Sentence([])  # marks the end of a text

        held = Sentences()
        for sentence in self.attach(items()):
            if sentence.tokens:
                held.append(sentence)
            else:
                yield held
                held = Sentences()

    def attach(self, sentences: Iterable[Sentence | Paragraph]) -> Iterator[Sentence]:
        """Copies of the sentences with their PPs. Tags, lemmas and chunks that they have are used."""
        for batch in batched(sentences):
            yield from self.attach_batch(batch)

    def attach_batch(self, items: Sequence[Sentence | Paragraph]) -> list[Sentence]:
        sentences = self._split(items)
        filled = [sentence for sentence in sentences if sentence.tokens]
        attached = self._method.attach(self._parser.parse(filled)) if filled else []
        return self._finished(sentences, attached)

    def explain(self, text: str | Iterable[Sentence]) -> list[Explanation]:
        """For each PP, its candidates and the precedents that voted."""
        items = paragraphs(text) if isinstance(text, str) else text
        return [explanation for batch in batched(items) for explanation in self.explain_batch(batch)[1]]

    def explain_batch(
        self, items: Sequence[Sentence | Paragraph]
    ) -> tuple[list[Sentence], list[Explanation]]:
        method, sentences = self._precedent("explain"), self._split(items)
        filled = [sentence for sentence in sentences if sentence.tokens]
        attached, explanations = method.explain(self._parser.parse(filled)) if filled else ([], [])
        sentences = self._finished(sentences, attached)
        kept = {id(pp) for sentence in attached for pp in sentence.pps or ()}
        return sentences, [explanation for explanation in explanations if id(explanation.pp) in kept]

    def teach(self, corrections: Iterable[Sentence]) -> "Attacher":
        """A new attacher that also remembers the anchors of these sentences."""
        method = self._precedent("be taught")
        usable = [_checked(correction) for correction in corrections]
        usable = [c for c in usable if any(pp.anchor is not None for pp in c.pps or ())]
        if not usable:
            raise MbpaError("the corrections hold no PP with an anchor, so there is nothing to teach")
        for items in batched(usable):
            batch = self._parser.sentences(items)
            method = method.taught(self._parser.parse([Sentence(s.tokens) for s in batch]), batch)
        return self._with(self._model.changed(precedent=method))

    def adapt(
        self, raw: Paths, *, jobs: int = 1, scheduler: str | None = None, track: Track = silently
    ) -> "Attacher":
        """A new attacher that knows the words and the preferences of this unlabelled text."""
        paths = rereadable(raw)
        vectors = Vectors.train(track(self._parser.tokenizer.texts(read_any(paths)), "Reading raw text"))
        if not len(vectors.frequencies):
            raise MbpaError(f"{paths[0]}: there is too little text to adapt to; give many thousands of words")
        parser = replace(self._parser, vectors=self._parser.vectors.merged(vectors))
        counts = count_text(parser, read_any(paths), workers=Workers(jobs, scheduler), track=track)
        return self._with(self._model.changed(parser=parser, counts=self._model.counts + counts))

    def save(self, path: PathLike) -> None:
        """Write the whole model, with all its methods, as a folder."""
        self._model.save(path)

    def _with(self, model: Model) -> "Attacher":
        return Attacher(model, self.method, min_confidence=self.min_confidence, reattach=self.reattach)

    def _precedent(self, action: str) -> PrecedentMethod:
        if not isinstance(self._method, PrecedentMethod):
            raise MbpaError(f"only the precedent method can {action}; use a model that was trained with it")
        return self._method

    def _split(self, items: Sequence[Sentence | Paragraph]) -> list[Sentence]:
        for item in items:
            if isinstance(item, Sentence):
                check_sentence(replace(item, pps=None) if item.pps else item)
            elif not isinstance(item, Paragraph):
                raise TypeError(f"expected a Sentence, not {type(item).__name__}; for text, use pipe")
            if self.reattach and (isinstance(item, Paragraph) or (item.tokens and not item.heads)):
                raise InputError(item.source, item.line, "there is no parse to reattach; give parsed CoNLL-U")
        return self._parser.sentences(items)

    def _finished(self, sentences: list[Sentence], attached: list[Sentence]) -> list[Sentence]:
        """Apply the options, and put the empty sentences back in their places."""
        for sentence in attached if self.reattach or self.min_confidence else ():
            sentence.pps = [pp for pp in sentence.pps or () if (pp.confidence or 0) >= self.min_confidence]
            if self.reattach:
                reattach(sentence)
        results = iter(attached)
        return [next(results) if sentence.tokens else replace(sentence, pps=[]) for sentence in sentences]


def load(
    path: PathLike | None = None,
    method: str | None = None,
    *,
    min_confidence: float = 0,
    reattach: bool = False,
) -> Attacher:
    """Open the bundled model, or the one in this folder.

    PPs under `min_confidence` are left out. With `reattach`, the heads of parsed sentences are rewritten.
    """
    return Attacher(Model.open(path), method, min_confidence=min_confidence, reattach=reattach)


def rereadable(raw: Paths) -> list[PathLike]:
    """Raw text is read once for its words and again for its phrases."""
    paths: list[PathLike] = list(expand(as_list(raw)))
    if not all(Path(path).is_file() for path in paths):
        raise MbpaError("raw text is read twice, so it cannot come from a pipe; save it to a file first")
    return paths


def _checked(correction: Sentence) -> Sentence:
    check_sentence(correction)
    file = correction.read_from or correction.source
    for pp in correction.pps or ():
        if pp.anchor is not None and (pp.prep[0] <= pp.anchor < pp.prep[1] or pp.anchor == pp.object):
            cause = f"the PP at token {pp.prep[0]} is its own anchor; give a token outside it"
            raise InputError(file, correction.line, cause)
    # A user who fixes `anchor` in extracted gold will not think of `accept`.
    pps = [pp if pp.anchor in pp.accept else replace(pp, accept=()) for pp in correction.pps or ()]
    return replace(correction, pps=pps, source=f"taught: {Path(file or 'correction').name}")
