"""The lexical-association systems of Volk, of Foth and Menzel, and of Roh, Lee and Kim.

They classify quadruples, and give a parser weights for its links. What `__all__` names is public.
"""

from mbpa.association.attraction import Attraction, lexical_attraction, penalty
from mbpa.association.counts import Counts
from mbpa.association.links import Link, count_quadruples
from mbpa.association.observations import count_text
from mbpa.association.proximity import Proximity
from mbpa.association.quadruples import Choice, Quadruple, from_rows
from mbpa.association.roh import Bilexical, Combined, Generative, Unsupervised
from mbpa.association.search import FullTextIndex, SearchEngine
from mbpa.association.volk import Backoff, Cascade, Cooccurrence
from mbpa.corpora import rrr
from mbpa.corpora.files import PathLike
from mbpa.corpora.formats import Paths, read_any, read_sentences
from mbpa.methods.base import Material
from mbpa.methods.lexical import count_treebank as _count_treebank
from mbpa.model import Model
from mbpa.parallel import Workers

__all__ = [
    "Attraction", "Backoff", "Bilexical", "Cascade", "Choice", "Combined", "Cooccurrence", "FullTextIndex",
    "Generative", "Link", "Proximity", "Quadruple", "SearchEngine", "Unsupervised", "count_quadruples",
    "count_raw", "count_treebank", "lexical_attraction", "penalty", "read_quadruples",
]  # fmt: skip


def read_quadruples(paths: Paths, *, model: PathLike | None = None) -> list[Quadruple]:
    """A file in the RRR format, with words reduced to lemmas and classes by the model's parser."""
    return from_rows(rrr.read(paths), Model.open(model).parser)


def count_raw(paths: Paths, *, model: PathLike | None = None, jobs: int = 1) -> Counts:
    """The counts of raw text, as the model's parser chunks it. Counts can be added with `+`."""
    return count_text(Model.open(model).parser, read_any(paths), workers=Workers(jobs), fewest=1)


def count_treebank(paths: Paths, *, model: PathLike | None = None) -> Counts:
    """How often each link of a treebank is the attachment, and how often not."""
    return _count_treebank(Material(Model.open(model), [s for s in read_sentences(paths) if s.tokens], list))
