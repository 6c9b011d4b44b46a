"""How long jobs tell their caller how far they are."""

from collections.abc import Iterable
from typing import Protocol, TypeVar

_Item = TypeVar("_Item")


class Track(Protocol):
    """Wraps the steps of a stage, as `rich.progress.track` does."""

    def __call__(self, steps: Iterable[_Item], description: str, /) -> Iterable[_Item]: ...


def silently(steps: Iterable[_Item], description: str, /) -> Iterable[_Item]:
    return steps
