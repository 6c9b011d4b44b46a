"""Where each corpus lies within the corpora folder, and how the raw text is shared out."""

from collections.abc import Iterator
from pathlib import Path

from mbpa.corpora.files import expand
from mbpa.corpora.formats import read_any
from mbpa.sentence import Paragraph

GENERAL = ("masc/train.mrg.xz", "ewt/train.conllu.xz", "gum/train.conllu.xz")
BIOMEDICAL = ("craft/train.mrg.xz", "genia/train")
RAW_GENERAL, RAW_BIOMEDICAL = "raw/general", "raw/biomedical"
# In the cache folder.
TEACHER_QUESTIONS, TEACHER_LABELS = "teacher-questions.jsonl", "teacher-labels.jsonl"


def general_text(corpora: Path, *, for_teacher: bool) -> Iterator[Paragraph]:
    """The paragraphs that the teacher may label, or the others.

    Only the others are counted: a PP must not see itself in the counts. The teacher gets half
    of the first file, which holds the many genres of the Open ANC, and a sixth of Wikipedia.
    """
    for number, file in enumerate(expand([corpora / RAW_GENERAL])):
        for index, paragraph in enumerate(read_any(file, format="text")):
            if isinstance(paragraph, Paragraph) and (index % (6 if number else 2) == 0) == for_teacher:
                yield paragraph
