"""Cutting a stream of sentences and paragraphs into batches, always at the same places."""

from collections.abc import Iterable, Iterator

from mbpa.sentence import Paragraph, Sentence

# Large enough to spread the cost of each array operation, small enough for a modest memory.
BATCH_TOKENS = 50_000
_CHARACTERS_PER_TOKEN = 5


def size_of(item: Sentence | Paragraph) -> int:
    """About how many tokens the item has; never 0, so that a run of empty ones fills a batch too."""
    return 1 + (len(item.text) // _CHARACTERS_PER_TOKEN if isinstance(item, Paragraph) else len(item.tokens))


def batched(items: Iterable[Sentence | Paragraph]) -> Iterator[list[Sentence | Paragraph]]:
    held: list[Sentence | Paragraph] = []
    size = 0
    for item in items:
        held.append(item)
        if (size := size + size_of(item)) >= BATCH_TOKENS:
            yield held
            held, size = [], 0
    if held:
        yield held
