"""Keys that can be typed on a command line, from a project's free text."""

import re
from collections.abc import Collection

from windkeep.io.tables.headings import fold

YAML_SUFFIXES = (".yaml", ".yml")


def as_key(text: str, kind: str) -> str:
    """`Jack-up 2.yaml` gives jack_up_2. `kind` goes before a name that starts with no letter."""
    stem = re.sub(r"\.ya?ml$", "", fold(text))
    key = re.sub(r"[^a-z0-9]+", "_", stem).strip("_")[:80]
    return key if key[:1].isalpha() else f"{kind}_{key}".rstrip("_")


def unused(name: str, taken: Collection[str]) -> str:
    numbered = (f"{name}_{number}" for number in range(2, len(taken) + 2))
    return next(x for x in (name, *numbered) if x not in taken)
