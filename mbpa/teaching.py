"""Teaching and forgetting: the lessons, and what each judge keeps of them."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from itertools import groupby
from pathlib import Path

import numpy as np

from mbpa.corpora.records import check_sentence
from mbpa.errors import InputError, MbpaError
from mbpa.methods.precedent.biases import FeatureBiases
from mbpa.methods.precedent.lessons import TAUGHT, Lesson, Lessons
from mbpa.methods.precedent.method import PrecedentMethod
from mbpa.methods.precedent.rereading import is_doubted
from mbpa.model.parts import Model
from mbpa.sentence import Sentence
from mbpa.text.batches import batched


def taught(
    model: Model, method: PrecedentMethod, corrections: Iterable[Sentence | Lesson], networks: Sequence[str]
) -> PrecedentMethod:
    """`networks` are those of the effort at which the user saw the answers that are corrected."""
    given = list(corrections)
    wordless = [each for each in given if isinstance(each, Lesson) and each.sentence is None]
    sentences = (each.sentence if isinstance(each, Lesson) else each for each in given)
    usable = [checked for each in sentences if each is not None and (checked := _checked(each)).pps]
    if not usable and not wordless:
        raise MbpaError("the corrections hold no PP with an anchor, so there is nothing to teach")
    method = replace(method, lessons=method.lessons.adopting(wordless))
    # Teaching one file twice changes nothing the second time.
    known = method.lessons
    new = [s for s in usable if any(known.is_new(s.tokens, pp) for pp in s.pps or ())]
    contested = {tuple(sentence.tokens) for sentence in new}
    for items in batched(s for s in usable if tuple(s.tokens) in contested):
        batch = model.tokenizer.split(items)
        readings = {name: model.parser_with(name).parse(_bare(batch)) for name in model.networks}
        first, *later = (method.untaught(readings[name]).sentences for name in networks)
        answers = [later[0][n] if later and is_doubted(each) else each for n, each in enumerate(first)]
        lessons = method.lessons.extended(batch, answers)
        method = replace(method.remembering(batch, list(readings.values())), lessons=lessons)
    return method


def without(model: Model, method: PrecedentMethod, ids: Collection[int]) -> PrecedentMethod:
    """The judges lose all that they were taught, and learn the remaining sentences again."""
    lessons = method.lessons.lessons
    if unknown := set(ids) - {lesson.id for lesson in lessons}:
        raise MbpaError(f"there is no lesson {min(unknown)}; `mbpa lessons` lists them")
    kept, judges = [lesson for lesson in lessons if lesson.id not in ids], {}
    # The precedents of format 1 cannot be made again, so they stay as long as a lesson with their words does.
    wordless = {
        (p.corpus, *p.preposition[-1:], p.object[0]) for p in (e.pattern for e in kept if e.sentence is None)
    }
    for network, judge in method.judges.items():
        rows = [
            row
            for row, (*_, preposition, object_, corpus) in enumerate(
                map(judge.memory.words_of, range(len(judge.memory)))
            )
            if not corpus.startswith(TAUGHT)
            or (corpus, *preposition.lower().split()[-1:], object_.lower()) in wordless
        ]
        judges[network] = replace(
            judge, memory=judge.memory.where(np.array(rows, np.int64)), biases=FeatureBiases.none()
        )
    method = replace(method, judges=judges, lessons=Lessons(kept, method.lessons.last_id))
    runs = groupby((each.sentence for each in kept if each.sentence), lambda s: (s.tokens, s.source))
    sentences = (
        Sentence(tokens, pps=[pp for s in run for pp in s.pps or ()], source=source)
        for (tokens, source), run in runs
    )
    for batch in map(model.tokenizer.split, batched(sentences)):
        method = method.remembering(
            batch, [model.parser_with(name).parse(_bare(batch)) for name in model.networks]
        )
    return method


def _bare(sentences: Sequence[Sentence]) -> list[Sentence]:
    return [Sentence(sentence.tokens) for sentence in sentences]


def _checked(correction: Sentence) -> Sentence:
    """With only the PPs that teach something, and named for the file that it came from."""
    if not isinstance(correction, Sentence):
        raise TypeError(f"a correction is a Sentence or a Lesson, not {type(correction).__name__}")
    check_sentence(correction)
    file = correction.read_from or correction.source
    pps = [pp if pp.is_pp else replace(pp, anchor=None) for pp in correction.pps or ()]
    for pp in pps:
        if pp.anchor is not None and (pp.prep[0] <= pp.anchor < pp.prep[1] or pp.anchor == pp.object):
            cause = f"the PP at token {pp.prep[0]} is its own anchor; give a token outside it"
            raise InputError(file, correction.line, cause)
    # A user who fixes `anchor` in extracted gold will not think of `accept`.
    pps = [
        pp if pp.anchor in pp.accept else replace(pp, accept=())
        for pp in pps
        if pp.anchor is not None or not pp.is_pp
    ]
    return replace(correction, pps=pps, source=TAUGHT + Path(file or "correction").name.removeprefix(TAUGHT))
