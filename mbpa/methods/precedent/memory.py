"""The memory of precedents: close calls between two candidates, and which of them won."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from mbpa.numeric.arrays import Flags, Floats, Ints, State
from mbpa.text.tables import Column

VOTERS = 40
# A preposition with fewer precedents than this shares its search with the other rare ones.
_SMALLEST_SHELF = 150
_SHAPES = 4


class Contrasts(NamedTuple):
    """Calls between two candidates. A key describes the two in sentence order, with numbers from -1 to 1."""

    keys: Floats  # [call, width]
    preps: Ints  # [call] -> key
    shapes: Ints  # [call]: which of the two are verbs, as two bits; only like is compared with like


class Ballots(NamedTuple):
    """For each call, its voters (nearest first; -1 where there are too few) and their weights."""

    rows: Ints  # [call, voter] -> precedent
    distances: Floats  # [call, voter]
    weights: Floats  # [call, voter]
    share_for_first: Floats  # [call]; NaN where nobody voted


@dataclass
class Memory:
    """`words` has five strings for each precedent: both candidates, preposition, object, corpus."""

    contrasts: Contrasts
    first_won: Flags  # [precedent]
    words: Column
    # Stored keys are whole numbers of this many steps to 1, which fit in a byte.
    key_steps: int

    def __len__(self) -> int:
        return len(self.first_won)

    def __add__(self, other: "Memory") -> "Memory":
        return Memory(
            Contrasts._make(map(np.concatenate, zip(self.contrasts, other.contrasts, strict=True))),
            np.concatenate([self.first_won, other.first_won]),
            Column.of(self.words.strings() + other.words.strings()),
            self.key_steps,
        )

    def where(self, rows: Ints) -> "Memory":
        words = Column(self.words.names, self.words.ids.reshape(-1, 5)[rows].ravel())
        contrasts = Contrasts._make(column[rows] for column in self.contrasts)
        return Memory(contrasts, self.first_won[rows], Column.of(words.strings()), self.key_steps)

    def words_of(self, row: int) -> list[str]:
        return [self.words.at(5 * row + place) for place in range(5)]

    def vote(self, calls: Contrasts) -> Ballots:
        rows = np.full((len(calls.keys), VOTERS), -1)
        squares = np.full(rows.shape, np.inf, np.float32)
        own = calls.preps * _SHAPES + calls.shapes
        shelf_of = np.where(np.isin(own, list(self._shelves)), own, calls.shapes)
        for shelf in self._shelves.keys() & set(shelf_of.tolist()):
            members, keys, norms = self._shelves[shelf]
            asking = np.flatnonzero(shelf_of == shelf)
            for part in np.array_split(asking, 1 + len(asking) // 64):
                # A call's own norm, which does not change the order, is added later.
                nearest, values = _smallest(norms - 2 * (calls.keys[part] @ keys), min(VOTERS, len(members)))
                rows[part, : nearest.shape[1]], squares[part, : nearest.shape[1]] = members[nearest], values
        distances = np.sqrt(np.maximum(squares + (calls.keys**2).sum(axis=1, keepdims=True), 0))
        has_voter = rows >= 0
        furthest = np.where(has_voter, distances, 0).max(axis=1, keepdims=True) + 1e-6
        weights = np.exp(-2 * (distances / furthest) ** 2)
        with np.errstate(invalid="ignore"):
            weights /= weights.sum(axis=1, keepdims=True)
        return Ballots(rows, distances, weights, (weights * np.append(self.first_won, 0)[rows]).sum(axis=1))

    @cached_property
    def _shelves(self) -> dict[int, tuple[Ints, Floats, Floats]]:
        """Precedents by preposition and shape: their rows, their keys as columns, and the norms."""
        keys, preps, shapes = self.contrasts
        own = preps * _SHAPES + shapes
        _, inverse, sizes = np.unique(own, return_inverse=True, return_counts=True)
        shelf_of = np.where(sizes[inverse] >= _SMALLEST_SHELF, own, shapes)
        shelves: dict[int, tuple[Ints, Floats, Floats]] = {}
        for shelf in np.unique(shelf_of).tolist():
            members = np.flatnonzero(shelf_of == shelf)
            shelves[shelf] = members, np.ascontiguousarray(keys[members].T), (keys[members] ** 2).sum(axis=1)
        return shelves

    def state(self) -> State:
        keys, preps, shapes = self.contrasts
        return {
            "keys": np.rint(keys * self.key_steps).astype(np.int8),
            "preps": preps,
            "shapes": shapes,
            "first_won": self.first_won,
            "names": self.words.names,
            "words": self.words.ids,
        }

    @classmethod
    def from_state(cls, state: State, key_steps: int) -> "Memory":
        contrasts = Contrasts(state["keys"] / np.float32(key_steps), state["preps"], state["shapes"])
        return cls(contrasts, state["first_won"], Column(state["names"], state["words"]), key_steps)


def storable(keys: Floats, steps: int) -> Floats:
    return np.asarray(np.rint(keys * steps) / steps, np.float32)


def _smallest(values: Floats, count: int) -> tuple[Ints, Floats]:
    """The columns of each row's smallest values, and those values, in order. A tie goes to the earlier."""
    limits = np.partition(values, count - 1, axis=1)[:, count - 1, None]
    cells = np.flatnonzero(values <= limits)
    rows, found = cells // values.shape[1], values.ravel()[cells]
    chosen = np.lexsort((found, rows))[
        np.searchsorted(rows, np.arange(len(values)))[:, None] + np.arange(count)
    ]
    return cells[chosen] % values.shape[1], found[chosen]
