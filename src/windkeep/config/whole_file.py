"""Files that state a whole scenario, as `--cfg` prints them.

Most keys of such a file only repeat its case and its options. Taken as settings, they would undo
any other case or option, so only the file's differences count.
"""

from collections.abc import Callable
from typing import Any

from windkeep.config.trees import Tree
from windkeep.scenario import Scenario

_NAMED_BY_OPTION = ("strategy", "forecast")  # their key `name` says which option they came from


def is_whole(content: Tree) -> bool:
    required = (name for name, field in Scenario.model_fields.items() if field.is_required())
    return "defaults" not in content and all(content.get(name) is not None for name in required)


def stated_choices(content: Tree, usual: Tree, options: Callable[[str], list[str]]) -> Tree:
    """The options, other than the `usual` ones of its case, that the file's sections came from."""
    names = {
        group: content[group].get("name")
        for group in _NAMED_BY_OPTION
        if isinstance(content[group], dict)
    }
    return {g: name for g, name in names.items() if name in options(g) and name != usual.get(g)}


def differences(content: Tree, validated: Tree, written: Tree) -> Tree:
    """What `content` changes in a config, given that config both as validated and as written."""
    changes = {}
    for name, value in content.items():
        if name in validated and _same(value, validated[name]):
            continue
        # A number that stands for a distribution cannot take just one of its keys.
        if all(isinstance(tree.get(name), dict) for tree in (content, validated, written)):
            if below := differences(value, validated[name], written[name]):
                changes[name] = below
        else:
            changes[name] = value
    return changes


def with_removals(validated: Any, written: Any) -> Any:
    """`validated`, with null for each entry that was removed, lest the case bring it back."""
    if not (isinstance(validated, dict) and isinstance(written, dict)):
        return validated
    kept = {name: with_removals(value, written.get(name)) for name, value in validated.items()}
    return kept | {name: None for name in written if str(name) not in kept}


def _same(one: object, other: object) -> bool:
    return one == other and isinstance(one, bool) == isinstance(other, bool)
