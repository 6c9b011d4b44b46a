"""The attacher: one model and one of its methods, ready for text."""

import math
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import repeat
from pathlib import Path
from typing import Any

from mbpa.corpora.files import PathLike, expand
from mbpa.corpora.formats import Paths, as_list, read_any
from mbpa.corpora.records import check_sentence
from mbpa.corpora.text import paragraphs
from mbpa.errors import InputError, MbpaError
from mbpa.features.observations import count_text
from mbpa.frames.annotation import annotate
from mbpa.methods.precedent.explanation import Explanation
from mbpa.methods.precedent.method import Answers, PrecedentMethod
from mbpa.methods.precedent.rereading import is_doubted
from mbpa.model.parts import Model
from mbpa.reattach import reattach
from mbpa.runtime.parallel import Workers
from mbpa.runtime.progress import Track, silently
from mbpa.sentence import Paragraph, Sentence, Sentences, has_anchors
from mbpa.text.batches import batched


class Attacher:
    """A model and one of its methods. Get one from `mbpa.load` or `mbpa.train`.

    It never changes: teaching and adapting give a new one.

    Parameters
    ----------
    model : Model
        The opened model.
    method : str or None
        One of its methods; by default its best.
    effort : {"fast", "balanced", "best"}
        The recurrent network alone; the transformer too, where that one doubts; or the transformer on
        everything. A model with one network runs that one.
    min_confidence : float
        PPs that are less sure than this are left out.
    reattach : bool
        Whether to rewrite the heads of parsed sentences.

    Raises
    ------
    MbpaError
        If the model lacks the method.
    """

    def __init__(
        self,
        model: Model,
        method: str | None = None,
        *,
        effort: str = "balanced",
        min_confidence: float = 0,
        reattach: bool = False,
    ) -> None:
        if not model.methods:
            raise MbpaError(f"{model.folder}: the model holds no method; train it again")
        self._model, self.method = model, method or model.methods[0]
        self.min_confidence, self.reattach = min_confidence, reattach
        self.effort, self._networks = effort, model.networks_for(effort)
        # A damaged part is reported now. Only the network that rereads waits until it is needed.
        model.parser_with(self._networks[0])
        model.method(self.method)

    def __repr__(self) -> str:
        return f"<mbpa.Attacher method={self.method!r} effort={self.effort!r} language={self.language!r}>"

    @property
    def methods(self) -> list[str]:
        """The names of all the methods that the model holds, best first."""
        return self._model.methods

    @property
    def language(self) -> str:
        """The model's language: "en" or "de"."""
        return self._model.language

    def using(self, method: str) -> "Attacher":
        """The same model with another of its methods.

        Parameters
        ----------
        method : str
            One of `methods`.

        Returns
        -------
        Attacher
            With the same options.

        Raises
        ------
        MbpaError
            If the model lacks the method.
        """
        return Attacher(
            self._model,
            method,
            effort=self.effort,
            min_confidence=self.min_confidence,
            reattach=self.reattach,
        )

    def __call__(self, text: str) -> list[Sentence]:
        """Attach the PPs of one text.

        Parameters
        ----------
        text : str
            Running text; a blank line parts paragraphs.

        Returns
        -------
        list of Sentence
            With offsets into the text.
        """
        return next(self.pipe([text]))

    def pipe(self, texts: Iterable[str]) -> Iterator[list[Sentence]]:
        """Attach many texts. Short ones share a batch, which is many times faster than a call for each.

        Parameters
        ----------
        texts : iterable of str
            Read as the results are asked for. None and NaN are empty texts. From a pandas Series, each
            sentence gets the `label` of its text.

        Yields
        ------
        list of Sentence
            The sentences of each text, in order.

        Raises
        ------
        TypeError
            If `texts` is one string or a table, or holds anything but text.
        """
        if hasattr(texts, "columns"):
            raise TypeError('pipe takes texts, not a table; give it one column, such as table["text"]')
        if isinstance(texts, str):
            raise TypeError("pipe takes many texts; for one, call the attacher itself")

        labels: deque[Any] = deque()
        # A pandas Series, or anything like it.
        is_labelled = hasattr(texts, "index") and hasattr(texts, "items")

        def items() -> Iterator[Sentence | Paragraph]:
            for label, text in texts.items() if is_labelled else zip(repeat(None), texts):  # type: ignore[attr-defined]
                labels.append(label)
                yield from paragraphs(_as_text(text))
                yield Sentence([])  # marks the end of a text

        held = Sentences()
        for sentence in self.attach(items()):
            if sentence.tokens:
                sentence.label = labels[0]
                held.append(sentence)
            else:
                labels.popleft()
                yield held
                held = Sentences()

    def attach(self, sentences: Iterable[Sentence | Paragraph]) -> Iterator[Sentence]:
        """Attach sentences that are already tokenized.

        Parameters
        ----------
        sentences : iterable of Sentence
            Tags, lemmas and chunks that they have are used as they are.

        Yields
        ------
        Sentence
            A copy of each, with its PPs.

        Raises
        ------
        InputError
            If the columns of a sentence do not fit its tokens, or there is no parse to reattach.
        """
        for batch in batched(sentences):
            yield from self.attach_batch(batch)

    def attach_batch(self, items: Sequence[Sentence | Paragraph]) -> list[Sentence]:
        """Attach sentences as one batch, however many they are.

        Parameters
        ----------
        items : sequence of Sentence
            As for `attach`.

        Returns
        -------
        list of Sentence
            A copy of each, with its PPs.

        Raises
        ------
        InputError
            If the columns of a sentence do not fit its tokens, or there is no parse to reattach.
        """
        return self._answers(items, explain=False).sentences

    def explain(self, text: str | Iterable[Sentence]) -> list[Explanation]:
        """Attach, and tell what led to each decision.

        Parameters
        ----------
        text : str or iterable of Sentence
            Running text, or tokenized sentences.

        Returns
        -------
        list of Explanation
            For each PP, its candidates and the precedents that voted.

        Raises
        ------
        MbpaError
            If the method is not "precedent".
        """
        items = paragraphs(text) if isinstance(text, str) else text
        return [explanation for batch in batched(items) for explanation in self.explain_batch(batch)[1]]

    def explain_batch(
        self, items: Sequence[Sentence | Paragraph]
    ) -> tuple[list[Sentence], list[Explanation]]:
        """Explain sentences as one batch, however many they are.

        Parameters
        ----------
        items : sequence of Sentence
            As for `attach`.

        Returns
        -------
        list of Sentence
            A copy of each, with its PPs.
        list of Explanation
            One for each PP.

        Raises
        ------
        MbpaError
            If the method is not "precedent".
        """
        self._precedent("explain")
        return self._answers(items, explain=True)

    def teach(self, corrections: Iterable[Sentence]) -> "Attacher":
        """Learn corrected sentences at once, without retraining.

        Parameters
        ----------
        corrections : iterable of Sentence
            Each PP that has an anchor is taught.

        Returns
        -------
        Attacher
            A new one that also remembers these anchors.

        Raises
        ------
        InputError
            If a correction cannot be used.
        MbpaError
            If there is nothing to teach, or the method is not "precedent".
        """
        method = self._precedent("be taught")
        usable = [_checked(correction) for correction in corrections]
        usable = [c for c in usable if has_anchors([c])]
        if not usable:
            raise MbpaError("the corrections hold no PP with an anchor, so there is nothing to teach")
        for items in batched(usable):
            batch = self._model.tokenizer.split(items)
            bare = [Sentence(sentence.tokens) for sentence in batch]
            readings = {name: self._model.parser_with(name).parse(bare) for name in self._model.networks}
            first, *later = (method.untaught(readings[name]).sentences for name in self._networks)
            answers = [later[0][n] if later and is_doubted(each) else each for n, each in enumerate(first)]
            method = method.taught(batch, list(readings.values()), answers)
        return self._with(self._model.changed(precedent=method))

    def adapt(
        self, raw: Paths, *, jobs: int = 1, scheduler: str | None = None, track: Track = silently
    ) -> "Attacher":
        """Learn the words and the preferences of unlabelled text.

        Parameters
        ----------
        raw : path or iterable of paths
            Files, folders or globs.
        jobs : int
            How many processes count the text.
        scheduler : str or None
            The address of a Dask cluster to count on instead.
        track : callable
            Wraps the steps of each stage to show progress, as `rich.progress.track` does.

        Returns
        -------
        Attacher
            A new one, for that domain.

        Raises
        ------
        MbpaError
            If the text cannot be read twice, or there is too little.
        """
        paths = rereadable(raw)
        parser = self._model.parser
        network = parser.network.adapted(track(parser.tokenizer.texts(read_any(paths)), "Reading raw text"))
        parser = replace(parser, network=network)
        counts = count_text(parser, read_any(paths), workers=Workers(jobs, scheduler), track=track)
        if not counts:
            raise MbpaError(f"{paths[0]}: there is too little text to adapt to; give many thousands of words")
        changed = {} if network is self._model.parser.network else {network.name: network}
        return self._with(self._model.changed(counts=self._model.counts + counts, **changed))

    def save(self, path: PathLike) -> None:
        """Write the whole model, with all its methods.

        Parameters
        ----------
        path : path
            A new folder, or that of a model, which is replaced whole.

        Raises
        ------
        MbpaError
            If the folder holds anything but a model.
        """
        self._model.save(path)

    def _with(self, model: Model) -> "Attacher":
        return Attacher(
            model, self.method, effort=self.effort, min_confidence=self.min_confidence, reattach=self.reattach
        )

    def _precedent(self, action: str) -> PrecedentMethod:
        if not isinstance(method := self._model.method(self.method), PrecedentMethod):
            raise MbpaError(f"only the precedent method can {action}; use a model that was trained with it")
        return method

    def _split(self, items: Sequence[Sentence | Paragraph]) -> list[Sentence]:
        for item in items:
            if isinstance(item, Sentence):
                check_sentence(replace(item, pps=None) if item.pps else item)
            elif not isinstance(item, Paragraph):
                raise TypeError(f"expected a Sentence, not {type(item).__name__}; for text, use pipe")
            if self.reattach and (isinstance(item, Paragraph) or (item.tokens and not item.heads)):
                raise InputError(item.source, item.line, "there is no parse to reattach; give parsed CoNLL-U")
        return self._model.tokenizer.split(items)

    def _answers(self, items: Sequence[Sentence | Paragraph], *, explain: bool) -> Answers:
        sentences = self._split(items)
        filled = [sentence for sentence in sentences if sentence.tokens]
        attached, explanations = self._read(filled, self._networks, explain) if filled else ([], [])
        results, explained = iter(attached), {id(each.pp): each for each in explanations}
        sentences = [
            next(results) if sentence.tokens else replace(sentence, pps=[]) for sentence in sentences
        ]
        return Answers(
            sentences, [explained[id(pp)] for s in sentences for pp in s.pps or ()] if explain else []
        )

    def _read(self, sentences: list[Sentence], networks: Sequence[str], explain: bool) -> Answers:
        """With the first network; what that one doubts, the next reads again, and its analysis stands."""
        method, parsed = (
            self._model.method(self.method),
            self._model.parser_with(networks[0]).parse(sentences),
        )
        doubted = []
        if isinstance(method, PrecedentMethod):
            answers = method.untaught(parsed, explain=explain)
            if networks[1:]:
                doubted = [number for number, each in enumerate(answers.sentences) if is_doubted(each)]
            attached, explanations = method.corrected(answers, networks[0] if explain else None)
        else:
            attached, explanations = method.attach(parsed), []
        for sentence in attached if self.reattach or self.min_confidence else ():
            sentence.pps = [pp for pp in sentence.pps or () if (pp.confidence or 0) >= self.min_confidence]
            if self.reattach:
                reattach(sentence)
        annotate(parsed, attached)
        if doubted:
            del parsed  # it holds the first network's states
            again = self._read([sentences[number] for number in doubted], networks[1:], explain)
            explanations += again.explanations
            for number, sentence in zip(doubted, again.sentences, strict=True):
                attached[number] = sentence
        return Answers(attached, explanations)


def load(
    path: PathLike | None = None,
    method: str | None = None,
    *,
    effort: str = "balanced",
    min_confidence: float = 0,
    reattach: bool = False,
) -> Attacher:
    """Open a model.

    Parameters
    ----------
    path : path or None
        A model's folder; by default the bundled one.
    method : str or None
        One of its methods; by default its best.
    effort : {"fast", "balanced", "best"}
        The recurrent network alone; the transformer too, where that one doubts; or the transformer on
        everything. A model with one network runs that one.
    min_confidence : float
        PPs that are less sure than this are left out.
    reattach : bool
        Whether to rewrite the heads of parsed sentences.

    Returns
    -------
    Attacher
        Ready for text.

    Raises
    ------
    MbpaError
        If the model is missing or damaged, or lacks the method.
    """
    return Attacher(Model.open(path), method, effort=effort, min_confidence=min_confidence, reattach=reattach)


def rereadable(raw: Paths) -> list[PathLike]:
    """Raw text is read once for its words and again for its phrases."""
    paths: list[PathLike] = list(expand(as_list(raw)))
    if not all(Path(path).is_file() for path in paths):
        raise MbpaError("raw text is read twice, so it cannot come from a pipe; save it to a file first")
    return paths


def _as_text(text: object) -> str:
    if isinstance(text, str):
        return text
    # What pandas has in an empty cell.
    if text is None or (isinstance(text, float) and math.isnan(text)) or type(text).__name__ == "NAType":
        return ""
    raise TypeError(f"expected a text, not {type(text).__name__}; for tokens, use attach with a Sentence")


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
