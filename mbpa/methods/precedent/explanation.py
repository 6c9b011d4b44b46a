"""Why a PP got its anchor."""

from dataclasses import asdict, dataclass, field
from typing import Any, ClassVar

from mbpa.sentence import PP, Sentence, Step


@dataclass(frozen=True)
class Precedent:
    """A stored case that voted, or the lesson that decided.

    Parameters
    ----------
    anchor, rival : str
        The word that won in that case, and the one that lost; a lesson may have no rival.
    preposition, object : str
        The words of its PP.
    corpus : str
        Where it came from.
    distance : float
        How far it lies from the PP at hand.
    weight : float
        Its share of the vote.
    supports : int
        The token of the sentence at hand that it votes for.
    lesson : int or None
        Its id, if it is a lesson.
    """

    anchor: str
    rival: str | None
    preposition: str
    object: str
    corpus: str
    distance: float
    weight: float
    supports: int
    lesson: int | None = None


@dataclass(frozen=True)
class Call:
    """A close call between two tokens; both shares are those of the first."""

    first: int
    second: int
    metric_share: float
    vote_share: float


@dataclass
class Explanation:
    """Why a PP got its anchor.

    Parameters
    ----------
    sentence : Sentence
        The attached sentence.
    pp : PP
        One of its PPs.
    candidates : list of (int, float)
        Each token with its probability, best first, before any taught correction.
    call : Call or None
        If there was a vote: the two tokens, and the first's share before it and in it.
    precedents : list of Precedent
        Those that voted, nearest first.
    network : str or None
        The one whose reading decided: "recurrent", "transformer", or "trainable" from `mbpa train`.
    """

    COLUMNS: ClassVar = ("precedent", "attached to", "not to", "corpus", "distance", "votes for")

    sentence: Sentence
    pp: PP
    candidates: list[tuple[int, float]] = field(default_factory=list)
    call: Call | None = None
    precedents: list[Precedent] = field(default_factory=list)
    network: str | None = None

    @property
    def headline(self) -> str:
        """The phrase, its anchor and the confidence, in one line."""
        phrase, anchor = self.sentence.written(self.pp.span), self.pp.anchor
        if anchor is None:
            return f"{phrase} → nothing"
        return f"{phrase} → {self.sentence.tokens[anchor]} ({self.pp.confidence:.0%})"

    def precedent_rows(self, most: int) -> list[tuple[str, ...]]:
        """The nearest precedents, for a table.

        Parameters
        ----------
        most : int
            How many to give at most.

        Returns
        -------
        list of tuple of str
            A cell for each of COLUMNS.
        """
        tokens = self.sentence.tokens
        rows = []
        for each in self.precedents[:most]:
            words = [f"{each.preposition} {each.object}", each.anchor, each.rival or ""]
            # Headlines, and some sentences in training, are all in capitals.
            words = [word.lower() for word in words] if each.preposition.isupper() else words
            rows.append((*words, each.corpus, f"{each.distance:.2f}", tokens[each.supports]))
        return rows

    def as_dict(self) -> dict[str, Any]:
        """All of it, ready for JSON.

        Returns
        -------
        dict
            As `mbpa explain --json` writes it.
        """
        return {
            "tokens": self.sentence.tokens,
            **{name: getattr(self.pp, name) for name in ("prep", "span", "anchor", "confidence", "step")},
            "network": self.network,
            "summary": self.summary,
            "candidates": self.candidates,
            "call": self.call and asdict(self.call),
            "precedents": [asdict(precedent) for precedent in self.precedents],
        }

    @property
    def summary(self) -> str:
        """What decided, in a sentence or two."""
        read_by = f" The {self.network} network read the sentence." if self.network else ""
        return self._reason() + read_by

    def _reason(self) -> str:
        if self.pp.anchor is None:
            return "Nothing in the sentence could be its anchor."
        if self.pp.step == Step.PARSER:
            return "The parser's own choice was kept."
        if self.pp.step == Step.TAUGHT and not self.precedents:
            return "The taught sentences that share its words or its pattern tipped the balance."
        if self.pp.step == Step.TAUGHT:
            lesson = self.precedents[0]
            words = f"{lesson.anchor} … {lesson.preposition} {lesson.object}"
            return f'A taught correction decided: lesson {lesson.lesson}, "{words}".'
        if self.call is None and len(self.candidates) == 1:
            return "There was only one likely candidate, so there was no vote."
        if self.call is None:
            return "The call was clear, so there was no vote."
        call, tokens = self.call, self.sentence.tokens
        first, second = f'"{tokens[call.first]}"', f'"{tokens[call.second]}"'
        by_vote, by_metric = (
            first if share >= 0.5 else second for share in (call.vote_share, call.metric_share)
        )
        opening = f"A close call between {first} and {second}: the {len(self.precedents)} nearest precedents"
        if self.pp.anchor not in (call.first, call.second):
            return f'{opening} split their share, so "{tokens[self.pp.anchor]}" came out ahead.'
        if (call.vote_share >= 0.5) == (call.metric_share >= 0.5):
            return f"{opening} favoured {by_vote}, and so did the network."
        has_won = (self.pp.anchor == call.first) == (call.vote_share >= 0.5)
        outcome = "overturned" if has_won else "were outweighed by"
        return f"{opening} favoured {by_vote}, and {outcome} the network's choice of {by_metric}."
