"""A limit on what YAML's aliases may repeat. A few lines of them can stand for millions."""

import yaml

from windkeep.errors import InputError

MAX_REPEATED_VALUES = 50_000


def check_aliases(text: str, name: str) -> None:
    """Refuse `text` before it is expanded. Mistakes of syntax are left to whoever loads it."""
    if "&" not in text or "*" not in text:
        return
    sizes: dict[str, int] = {}  # of each finished anchor, expanded
    unfinished: list[tuple[str | None, int]] = []  # each open collection's anchor, and its start
    count = repeated = 0
    try:
        for event in yaml.parse(text, Loader=yaml.SafeLoader):
            if isinstance(event, yaml.AliasEvent):
                line = event.start_mark.line + 1 if event.start_mark else 1
                if any(anchor == event.anchor for anchor, _ in unfinished):
                    raise InputError(f"{name}, line {line}: *{event.anchor} lies inside itself")
                count += sizes.get(str(event.anchor), 1)
                repeated += sizes.get(str(event.anchor), 1)
                if repeated > MAX_REPEATED_VALUES:
                    raise InputError(
                        f"{name}, line {line}: its aliases (*name) repeat more than the limit of "
                        f"{MAX_REPEATED_VALUES:,} keys and values"
                    )
            elif isinstance(event, yaml.CollectionStartEvent):
                unfinished.append((event.anchor, count))
                count += 1
            elif isinstance(event, yaml.CollectionEndEvent):
                anchor, start = unfinished.pop()
                if anchor is not None:
                    sizes[anchor] = count - start
            elif isinstance(event, yaml.ScalarEvent):
                count += 1
    except yaml.YAMLError:
        return
