"""What a PP says of its anchor: when, where, how, and so on."""

import numpy as np

from mbpa.networks.protocol import Syntax
from mbpa.numeric.arrays import Ints
from mbpa.tagset import ROLE_OF_FUNCTION, ROLES

# The training treebanks leave many a place and direction unmarked. Chosen on the sentences of wsj-dev.
_WEIGHTS = {"place": 30.0, "direction": 10.0}


def roles(syntax: Syntax, preps: Ints) -> list[str | None]:
    """The likeliest role at each of these tokens. Function tags that name one role pool their shares."""
    logits = syntax.functions[preps]
    odds, pooled = np.exp(logits - logits.max(axis=1, keepdims=True)), np.zeros((len(preps), len(ROLES)))
    for column, tag in enumerate(syntax.function_tags):
        pooled[:, ROLES.index(ROLE_OF_FUNCTION.get(tag))] += odds[:, column]
    pooled *= [_WEIGHTS.get(role or "", 1.0) for role in ROLES]
    return [ROLES[best] for best in pooled.argmax(axis=1).tolist()]
