"""Where the counts and the lexical classes lay in the first release. Users' pickles still name these."""

import importlib
import sys

_LEXICAL = "attraction", "links", "proximity", "quadruples", "roh", "search", "volk"

__path__: list[str] = []  # so that Python takes this for a package
for _name, _package in {"counts": "features", **dict.fromkeys(_LEXICAL, "methods.lexical")}.items():
    sys.modules[f"{__name__}.{_name}"] = importlib.import_module(f"mbpa.{_package}.{_name}")
