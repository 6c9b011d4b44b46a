"""The format versions. Each older one is brought up to date as its parts are read."""

from mbpa.numeric.arrays import State, nest, unnest

FORMAT = 2
# Format 1 had one network, which lay in the parser's file.
_ONLY_NETWORK = "trainable"


def upgraded_from_1(states: dict[str, State]) -> dict[str, State]:
    """Given those of "parser" and "precedent" that a format 1 model has, the parts that replace them."""
    parser = states["parser"]
    upgraded = {
        "parser": {name: value for name, value in parser.items() if "." not in name}
        | {"networks": [_ONLY_NETWORK]},
        _ONLY_NETWORK: unnest("network", parser) | nest("vectors", unnest("vectors", parser)),
    }
    if "precedent" in states:
        judge = {name: value for name, value in states["precedent"].items() if name != "lessons"}
        lessons = states["precedent"]["lessons"]
        upgraded["precedent"] = {
            "networks": [_ONLY_NETWORK],
            "lessons": lessons,
            **nest(_ONLY_NETWORK, judge),
        }
    return upgraded
